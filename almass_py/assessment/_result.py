"""An assessment, and the folder that holds it."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from almass_py import plots
from almass_py.assessment._earlier import with_verdicts
from almass_py.assessment._record import Record, as_record
from almass_py.assessment._story import Story
from almass_py.assessment._verdicts import rows_of_case
from almass_py.core import InputError, suggestion
from almass_py.design import ALL, AS_GIVEN, Findings, Values, where
from almass_py.results import RECORD as RUN_RECORD, read_arrays

_LOSSES = "losses.npz"


class Assessment(Findings):
    """Treatments against their control. `record` is the contents of study.json.

    Each table is also an attribute: `case_verdicts`, `case_effects`, `pairs`, `effects`, `summary`, `means`, `runs`,
    `failures`, and where the study has them `chances`, `drivers`, `draws`, `uses`, `inputs`, `risk_cases`, `harm`,
    `contrasts`, `aor`, `deaths`, `doses`, `margins` and `margin_trials`. `losses[landscape, treatment]` is the
    control's census minus the treatment's, as an array of [year, row, column].
    """

    _RECORD = "study.json"
    _TEXT_COLUMNS = ("note", "verdict", "reason", "needs", "source")
    record: Record

    def __init__(self, record: Any, tables: dict[str, pd.DataFrame], losses: dict[tuple[str, str], Values]) -> None:
        super().__init__(record, tables)
        self.losses = losses

    @property
    def findings(self) -> dict[str, str]:
        """For each treatment, the answer in plain sentences."""
        return {story.treatment: str(story) for story in stories(self)}

    @property
    def verdicts(self) -> dict[str, str]:
        """For each treatment "met", "exceeded" or "undecided": the worst of any landscape, weather or assumption."""
        return {story.treatment: story.verdict for story in stories(self)}

    def plot(self, endpoint: str | None = None, *, landscape: str = ALL, weather: str = ALL) -> plots.Figure:
        """An endpoint through the years, and the effects on it with their intervals. By default the first."""
        labels = self.record["endpoints"]
        endpoint = endpoint or next(iter(labels))
        if endpoint not in labels:
            raise InputError(f"unknown endpoint '{endpoint}'. {suggestion(endpoint, labels)}")
        both = self.rows_of("means", landscape, weather), self.rows_of("effects", landscape, weather)
        means, effects = (table[table["endpoint"] == endpoint] for table in both)
        return plots.trajectories(means, effects, labels[endpoint], self.record["threshold"])

    def plot_aor(self, *, landscape: str = ALL, weather: str = ALL) -> plots.Figure:
        """Each treatment's change in abundance against its change in occupancy."""
        if "aor" not in self.tables:
            raise InputError("This assessment has no AOR, which needs a model with a map and a year with a census.")
        return plots.aor_plot(self.rows_of("aor", landscape, weather).query("chosen"), self.record["threshold"])

    def plot_harm(self) -> plots.Figure:
        """Each treatment's losses, from the adults to the population, in its worst landscape and weather."""
        rows = [
            {"treatment": story.treatment, "row": name, **loss[["effect", "low", "high"]]}
            for story in stories(self)
            for name, loss in story.losses.by_name().items()
        ]
        return plots.effect_bars(pd.DataFrame(rows), self.record["treatments"], self.record["threshold"])

    def plot_chances(self) -> plots.Figure:
        """The loss in each draw of a study with uncertainty, in each treatment's worst landscape and weather."""
        if "draws" not in self.tables:
            raise InputError('This assessment drew no unknowns. Add uncertainty = "standard" to its study.')
        rows = pd.concat(rows_of_case(self.draws, story.treatment, story.site) for story in stories(self))
        return plots.drawn_losses(rows, self.record["threshold"])

    def plot_cases(self, by: str = "assumption") -> plots.Figure:
        """The first endpoint's worst year: under each "assumption" at its worst site, or at each "site" as given."""
        if by not in (known := ("assumption", "site")):
            raise InputError(f"unknown way to tell cases apart, '{by}'. {suggestion(by, known)}")
        cases = pd.concat(story.cases for story in stories(self))
        names = cases["assumption"]
        if by == "site":
            cases = cases[names == AS_GIVEN]
            names = cases.apply(lambda row: where(row["landscape"], row["weather"]).removeprefix(" in "), axis=1)
        rows = cases.assign(row=names).sort_values("effect").drop_duplicates(["treatment", "row"])
        rows = rows.sort_values("row", key=lambda column: column.map(list(names).index), kind="stable")
        return plots.effect_bars(rows, self.record["treatments"], self.record["threshold"])

    def rows_of(self, table: str, landscape: str = ALL, weather: str = ALL) -> pd.DataFrame:
        """A table's rows for one landscape and weather, or else the pooled ones."""
        rows = self.tables[table]
        names = {"landscape": self.record["landscapes"], "weather": self.record["weathers"]}
        for kind, name in zip(names, (landscape, weather), strict=True):
            if name not in (known := [ALL, *names[kind]]):
                raise InputError(f"unknown {kind} '{name}'. {suggestion(name, known)}")
            if kind in rows:
                rows = rows[rows[kind] == name]
        return rows

    @classmethod
    def check_folder(cls, folder: Path, *, force: bool) -> None:
        if (folder / RUN_RECORD).exists():
            raise InputError(
                f"{folder} holds the results of a single run, which share file names. Choose another --out."
            )
        stopped_as_it_wrote = (folder / "effects.csv").exists() and not (folder / cls._RECORD).exists()
        super().check_folder(folder, force=force or stopped_as_it_wrote)

    @classmethod
    def _read(cls, folder: Path, record: dict[str, Any], tables: dict[str, pd.DataFrame]) -> Self:
        keys = record.pop("losses")
        arrays = read_arrays(folder / _LOSSES) if keys else {}
        return cls(as_record(record), tables, {tuple(key): arrays[f"arr_{index}"] for index, key in enumerate(keys)})

    def _write(self, folder: Path) -> dict[str, Any]:
        if self.losses:
            np.savez_compressed(folder / _LOSSES, *self.losses.values(), allow_pickle=False)
        return super()._write(folder) | {"losses": list(self.losses)}

    def __repr__(self) -> str:
        record, told = self.record, [f"{treatment}. {finding}" for treatment, finding in self.findings.items()]
        if not self.complete:
            told.insert(0, f"INCOMPLETE: {len(self.failures)} of the runs failed; see `failures`")
        title = f"Assessment of {record['model']}; years: {record['years']}, replicates: {record['replicates']}"
        return self._described(title, *told)


def stories(assessment: Assessment) -> list[Story]:
    tables = with_verdicts(assessment.record, assessment.tables)
    return [Story(assessment.record, tables, treatment) for treatment in assessment.record["treatments"]]
