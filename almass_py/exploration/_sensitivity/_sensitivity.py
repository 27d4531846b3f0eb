"""The result of a sensitivity analysis."""

from __future__ import annotations

import pandas as pd

from almass_py import plots
from almass_py.core import InputError, suggestion
from almass_py.design import Findings, listed
from almass_py.exploration._plan import ExplorationRecord

RANKED_BY = ("at_low", "at_high", "mu_star", "total")
_FACTORS_NAMED = 3
_WORTH_NAMING = 0.05  # of the largest influence


class SensitivityRecord(ExplorationRecord):
    method: str
    design: str
    samples: int
    replicates: int


class Sensitivity(Findings):
    """The `indices` of each factor for each endpoint, and the tables `endpoints`, `factors` and `samples`."""

    _RECORD = "sensitivity.json"
    _TEXT_COLUMNS = ("effect_of", "unit", "meaning")
    record: SensitivityRecord
    indices: pd.DataFrame  # a row for each endpoint, factor and index, with its 95 % interval

    @property
    def finding(self) -> str:
        """The answer in plain sentences."""
        return self.finding_for(None)

    def ranking(self, endpoint: str | None = None) -> pd.DataFrame:
        """The factors of one endpoint, by default the first, in order of influence. Each index is a column."""
        rows = self.indices_of(endpoint)
        names = list(rows["index"].unique())
        table = rows.pivot(index="factor", columns="index", values="value").loc[rows["factor"].unique(), names]
        leading = rows[rows["index"].isin(RANKED_BY)]
        return table.rename_axis(columns=None).assign(distinct=leading.groupby("factor")["distinct"].any())

    def plot(self, endpoint: str | None = None, *, most: int = 20) -> plots.Figure:
        """The `most` influential factors of one endpoint, by default the first."""
        rows = self.indices_of(endpoint)
        return plots.draw_ranking(rows[rows["rank"] <= most], self._label(endpoint))

    def indices_of(self, endpoint: str | None) -> pd.DataFrame:
        known = self.endpoints["endpoint"].tolist()
        if endpoint is not None and endpoint not in known:
            raise InputError(f"unknown endpoint '{endpoint}'. {suggestion(endpoint, known)}")
        return self.indices[self.indices["endpoint"] == (endpoint or known[0])]

    def _label(self, endpoint: str | None) -> str:
        return self.endpoints.set_index("endpoint")["label"][self.indices_of(endpoint)["endpoint"].iloc[0]]

    def finding_for(self, endpoint: str | None) -> str:
        ranking, label = self.ranking(endpoint), self._label(endpoint)
        distinct = ranking.index[ranking["distinct"]].tolist()
        clearly = " beyond the noise of replicates" * (self.record["replicates"] > 1)
        if not distinct:
            return f"{label}: no factor was found to change it{clearly}."
        sizes = ranking.filter(RANKED_BY).abs().max(axis="columns")[distinct]
        named = sizes.index[sizes >= _WORTH_NAMING * sizes.max()].tolist()[:_FACTORS_NAMED]
        return (
            f"{label}: most sensitive to {listed(named)}. "
            f"Factors that change it{clearly}: {len(distinct)} of {len(ranking)}."
        )

    def __repr__(self) -> str:
        return self._described(f"Sensitivity of {self.record['model']}", self.finding)
