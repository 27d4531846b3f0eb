"""An assessment, and the folder that holds it."""

from __future__ import annotations

import json
import os
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.assessment._earlier import with_verdicts
from almass_py.assessment._record import as_record
from almass_py.assessment._story import Story
from almass_py.assessment._verdicts import rows_of_case
from almass_py.core import InputError, atomic_folder, check_out_folder, suggestion
from almass_py.design import ALL, AS_GIVEN, where
from almass_py.results import RECORD as RUN_RECORD, opened, read_arrays, write_json
from almass_py.tables import write_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
RECORD = "study.json"
_LOSSES = "losses.npz"


class Assessment:
    """Treatments against their control. `record` is the contents of study.json.

    Each table is also an attribute: `case_verdicts`, `case_effects`, `pairs`, `effects`, `summary`, `means`, `runs`,
    `failures`, and where the study has them `chances`, `drivers`, `draws`, `uses`, `inputs`, `risk_cases`, `harm`,
    `contrasts`, `aor`, `deaths`, `doses`, `margins` and `margin_trials`. `losses[landscape, treatment]` is the
    control's census minus the treatment's, as an array of [year, row, column].
    """

    def __init__(
        self, record: dict[str, Any], tables: dict[str, pd.DataFrame], losses: dict[tuple[str, str], NDArray[Any]]
    ) -> None:
        self.record = record
        self.tables = tables
        self.losses = losses

    @property
    def complete(self) -> bool:
        """Whether every run succeeded. If not, `failures` says which did not, and why."""
        return self.record["complete"]

    @property
    def notices(self) -> tuple[str, ...]:
        return (*self.record["warnings"], *self.record["execution"])

    @property
    def findings(self) -> dict[str, str]:
        """For each treatment, the answer in plain sentences."""
        return {story.treatment: str(story) for story in stories(self)}

    @property
    def verdicts(self) -> dict[str, str]:
        """For each treatment "met", "exceeded" or "undecided": the worst of any landscape, weather or assumption."""
        return {story.treatment: story.verdict for story in stories(self)}

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = self.__dict__.get("tables", {})
        if name not in tables:
            raise AttributeError(f"This assessment has no table '{name}'. It has: {', '.join(tables)}.")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def plot(self, endpoint: str | None = None, *, landscape: str = ALL, weather: str = ALL) -> Figure:
        """An endpoint through the years, and the effects on it with their intervals. By default the first."""
        from almass_py.plots import trajectories

        labels = self.record["endpoints"]
        endpoint = endpoint or next(iter(labels))
        if endpoint not in labels:
            raise InputError(f"unknown endpoint '{endpoint}'. {suggestion(endpoint, labels)}")
        both = self.rows_of("means", landscape, weather), self.rows_of("effects", landscape, weather)
        means, effects = (table[table["endpoint"] == endpoint] for table in both)
        return trajectories(means, effects, labels[endpoint], self.record["threshold"])

    def plot_aor(self, *, landscape: str = ALL, weather: str = ALL) -> Figure:
        """Each treatment's change in abundance against its change in occupancy."""
        from almass_py.plots import aor_plot

        if "aor" not in self.tables:
            raise InputError("This assessment has no AOR, which needs a model with a map and a year with a census.")
        return aor_plot(self.rows_of("aor", landscape, weather).query("chosen"), self.record["threshold"])

    def plot_harm(self) -> Figure:
        """Each treatment's losses, from the adults to the population, in its worst landscape and weather."""
        from almass_py.plots import effect_bars

        rows = [
            {"treatment": story.treatment, "row": name, **loss[["effect", "low", "high"]]}
            for story in stories(self)
            for name, loss in story.losses.by_name().items()
        ]
        return effect_bars(pd.DataFrame(rows), self.record["treatments"], self.record["threshold"])

    def plot_chances(self) -> Figure:
        """The loss in each draw of a study with uncertainty, in each treatment's worst landscape and weather."""
        from almass_py.plots import drawn_losses

        if "draws" not in self.tables:
            raise InputError('This assessment drew no unknowns. Add uncertainty = "standard" to its study.')
        rows = pd.concat(rows_of_case(self.draws, story.treatment, story.site) for story in stories(self))
        return drawn_losses(rows, self.record["threshold"])

    def plot_cases(self, by: str = "assumption") -> Figure:
        """The first endpoint's worst year: under each "assumption" at its worst site, or at each "site" as given."""
        from almass_py.plots import effect_bars

        if by not in (known := ("assumption", "site")):
            raise InputError(f"unknown way to tell cases apart, '{by}'. {suggestion(by, known)}")
        cases = pd.concat(story.cases for story in stories(self))
        names = cases["assumption"]
        if by == "site":
            cases = cases[names == AS_GIVEN]
            names = cases.apply(lambda row: where(row["landscape"], row["weather"]).removeprefix(" in "), axis=1)
        rows = cases.assign(row=names).sort_values("effect").drop_duplicates(["treatment", "row"])
        rows = rows.sort_values("row", key=lambda column: column.map(list(names).index), kind="stable")
        return effect_bars(rows, self.record["treatments"], self.record["threshold"])

    def rows_of(self, table: str, landscape: str = ALL, weather: str = ALL) -> pd.DataFrame:
        """A table's rows for one landscape and weather, or else the pooled ones."""
        rows = self.tables[table]
        for kind, name in (("landscape", landscape), ("weather", weather)):
            if name not in (known := [ALL, *self.record.get(f"{kind}s", ())]):
                raise InputError(f"unknown {kind} '{name}'. {suggestion(name, known)}")
            if kind in rows:
                rows = rows[rows[kind] == name]
        return rows

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the tables and study.json. `almass_py.assess(study, out=folder)` adds the report."""
        with assessment_folder(self, Path(folder), force=force):
            pass

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> Assessment:
        """Open a folder that an assessment wrote."""
        with opened(Path(folder) / RECORD, FORMAT_VERSION, "assessment") as (record, tables):
            keys, _ = record.pop("losses"), record.pop("files")
            arrays = read_arrays(Path(folder) / _LOSSES) if keys else {}
            losses = {tuple(key): arrays[f"arr_{index}"] for index, key in enumerate(keys)}
        return cls(record, {name: _with_text_columns(table) for name, table in tables.items()}, losses)

    def __repr__(self) -> str:
        record = self.record
        lines = [f"Assessment of {record['model']}; years: {record['years']}, replicates: {record['replicates']}"]
        if not self.complete:
            lines.append(f"  INCOMPLETE: {len(self.failures)} of the runs failed; see `failures`")
        for treatment, finding in self.findings.items():
            lines += textwrap.wrap(f"{treatment}. {finding}", 110, initial_indent="  ", subsequent_indent="    ")
        return "\n".join([*lines, f"  tables: {', '.join(self.tables)}"])


def stories(assessment: Assessment) -> list[Story]:
    record = as_record(assessment.record)
    tables = with_verdicts(record, assessment.tables)
    return [Story(record, tables, treatment) for treatment in record["treatments"]]


def _with_text_columns(table: pd.DataFrame) -> pd.DataFrame:
    """An empty column of a CSV file does not say that it is text."""
    texts = ("note", "verdict", "reason", "needs", "source")
    return table.assign(**{name: table[name].astype(object).fillna("") for name in texts if name in table})


def check_assessment_folder(folder: Path, *, force: bool) -> None:
    """An assessment with failed runs is not finished: repeating the command tries them again."""
    check_out_folder(folder, RECORD, force=force or _earlier_record(folder).get("complete") is False)
    if (folder / RUN_RECORD).exists():
        raise InputError(f"{folder} holds the results of a single run, which share file names. Choose another --out.")
    if not (folder / "effects.csv").exists():  # another command's report
        check_out_folder(folder, "report.html", force=force)


@contextmanager
def assessment_folder(assessment: Assessment, folder: Path, *, force: bool) -> Iterator[Path]:
    """A scratch folder for further files. All then replace an earlier assessment; the user's other files stay."""
    check_assessment_folder(folder, force=force)
    earlier = _earlier_record(folder).get("files", ())
    with atomic_folder(folder, RECORD) as scratch:
        yield scratch
        for name, table in assessment.tables.items():
            write_table(table, scratch / f"{name}.csv")
        if assessment.losses:
            np.savez_compressed(scratch / _LOSSES, *assessment.losses.values(), allow_pickle=False)
        files = sorted(file.name for file in scratch.iterdir())
        contents = {"tables": list(assessment.tables), "losses": list(assessment.losses), "files": files}
        write_json(scratch / RECORD, {"format_version": FORMAT_VERSION, **assessment.record, **contents})
    for file in list(folder.iterdir()):
        if file.name in earlier and file.name not in files:
            file.unlink()


def _earlier_record(folder: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((folder / RECORD).read_bytes()))
    return {}
