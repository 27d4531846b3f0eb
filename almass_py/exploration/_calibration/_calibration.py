"""The result of a calibration."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from almass_py import plots
from almass_py.core import InputError, write_text
from almass_py.design import Findings, listed
from almass_py.exploration._calibration._identifiability import CONFOUNDED, UNDETERMINED
from almass_py.exploration._experiment import with_factors
from almass_py.exploration._plan import ExplorationRecord
from almass_py.plugins import Plugin
from almass_py.scenario import PARAMETER_FILE_VERSION, Scenario, portable

_HEADING = """\
# Made by `almass calibrate`: the scenario's own parameters, and the fitted ones.
# To use it, write file = "parameters.toml" under a scenario's [parameters]. Other keys there override these.
"""


class CalibrationRecord(ExplorationRecord):
    values: dict[str, Any]
    cost: float
    trials: int
    replicates: dict[str, int]  # how many were "fitted" and "judged"


class Calibration(Findings):
    """The fitted `values`, the `scenario` that has them, and tables on the fit."""

    _RECORD = "calibration.json"
    _TEXT_COLUMNS = ("trades_off_with", "unit", "landscape", "period", "source")
    record: CalibrationRecord
    estimates: pd.DataFrame  # each factor's, with its 95 % interval and whether the patterns determine it
    fit: pd.DataFrame  # each pattern, fitted or held out, beside what the model gives before and after the fit

    def __init__(self, record: Any, tables: dict[str, pd.DataFrame], plugin: Plugin | None = None) -> None:
        super().__init__(record, tables)
        self._plugin = plugin

    @property
    def scenario(self) -> Scenario:
        """The study's scenario with the fitted values."""
        if "plugin" in self.record and self._plugin is None:
            raise InputError(
                "This fit used your own code, which results cannot load. "
                "Write Scenario.load(FILE, model=...).with_values(calibration.values)."
            )
        return with_factors(Scenario.parse(self.record["scenario"], model=self._plugin), self.values)

    @property
    def values(self) -> dict[str, Any]:
        """The fitted value of each factor, as `Scenario.with_values` takes them."""
        return dict(self.record["values"])

    @property
    def finding(self) -> str:
        """The answer in plain sentences."""
        kinds = {"fitted": self.fit["met"][self.fit["fitted"]], "held-out": self.fit["met"][~self.fit["fitted"]]}
        counts = [f"{met.sum()} of {len(met)} {kind} patterns" for kind, met in kinds.items() if len(met)]
        sentences = [f"The fit meets {listed(counts)}."]
        sentences += [f"The data cannot tell {listed(group)} apart." for group in self._confounded_groups()]
        if vague := self.estimates.loc[self.estimates["verdict"] == UNDETERMINED, "factor"].tolist():
            sentences.append(f"The data say little about {listed(vague)}.")
        return " ".join(sentences)

    def plot(self) -> plots.Figure:
        """How far the model is from each pattern, before and after the fit."""
        return plots.draw_fit(self.fit)

    def _confounded_groups(self) -> list[list[str]]:
        groups: list[set[str]] = []
        for row in self.estimates[self.estimates["verdict"] == CONFOUNDED].itertuples():
            group = {row.factor, *row.trades_off_with.split(", ")}
            joined = group.union(*(other for other in groups if other & group))
            groups = [*(other for other in groups if not other & group), joined]
        return [[name for name in self.estimates["factor"] if name in group] for group in groups]

    def _write(self, folder: Path) -> dict[str, Any]:
        stored = {"format_version": PARAMETER_FILE_VERSION, "parameters": portable(self.scenario.parameters, None)}
        write_text(folder / "parameters.toml", _HEADING + tomli_w.dumps(stored))
        return super()._write(folder)

    def __repr__(self) -> str:
        return self._described(f"Calibration of {self.record['model']}", self.finding)
