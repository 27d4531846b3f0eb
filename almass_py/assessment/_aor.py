"""The abundance-occupancy relationship (Høye, Skov and Topping 2012) of a scenario against its baseline."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from almass_py import plots
from almass_py.core import InputError, Problems, atomic_folder, check_out_folder
from almass_py.design import Labels, Values, paired_effect, percent, record_of
from almass_py.probes import AOR_CELLS_M
from almass_py.results import RECORD, Results
from almass_py.tables import read_table, write_table

MEASURES = ["occupancy", "abundance"]
_TABLE = "aor_changes.csv"
_BEST_OCCUPANCY = 0.5
_TELLING_OCCUPANCY = (0.05, 0.95)
_ALMASS_FILES = ("AOR_Probe.txt", "NWordOutputPrb.txt")
_COUNTS = [f"{name}{size}" for size in AOR_CELLS_M for name in ("cells", "occupied")]
_TOTALS = ("total_no", "total_no.")

Source = Results | str | os.PathLike[str]


@dataclass(frozen=True, repr=False)
class AorComparison:
    """`table` has a row for each cell size. The changes are shares of the baseline, at the chosen `cell_m`."""

    table: pd.DataFrame
    cell_m: int
    abundance_change: float
    occupancy_change: float
    notices: tuple[str, ...]

    @property
    def finding(self) -> str:
        """The result as a sentence."""
        abundance, occupancy = (percent(one, signed=True) for one in (self.abundance_change, self.occupancy_change))
        return f"In {self.cell_m} m cells, abundance changes by {abundance} and occupancy by {occupancy}."

    def plot(self) -> plots.Figure:
        """Change in abundance against change in occupancy."""
        return plots.aor_plot(self.table[self.table["chosen"]].assign(treatment="scenario"))

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the table as aor_changes.csv, and the plot as aor.png."""
        check_out_folder(Path(folder), _TABLE, force=force)
        with atomic_folder(Path(folder), _TABLE) as scratch:
            write_table(self.table, scratch / _TABLE)
            self.plot().savefig(scratch / "aor.png", dpi=150)

    def __repr__(self) -> str:
        return f"<AorComparison: {self.finding}>"


def compare_aor(
    baseline: Source, scenario: Source, *, cell_m: int | None = None, years: Collection[int] = ()
) -> AorComparison:
    """Compare two runs: `Results`, run folders, or ALMaSS's AOR files or the folders that hold them.

    By default the cell size is the one that the baseline fills nearest to half, and all shared years count.
    """
    problems, censuses = Problems(), []
    if cell_m is not None and cell_m not in AOR_CELLS_M:
        problems.add(f"there are no cells of {cell_m} m. Choose from: {', '.join(map(str, AOR_CELLS_M))}.")
    for role, source in (("baseline", baseline), ("scenario", scenario)):
        with problems.collect():
            censuses.append(_censuses(source, role))
    problems.raise_if_any()
    before, after = censuses
    notices = list(_mismatches(before, after))
    shared = _shared_years(before, after, years)
    control, treated = (mean_census(one[one["year"].isin(shared)]) for one in censuses)
    if not control.any():
        raise InputError(
            f"The baseline is empty: {_name(baseline, 'it')} counts no animals, so there is nothing to compare with. "
            "Count on a day when they are active (G_AOROUTPUT_DAY in ALMaSS, or day under [aor])."
        )
    cell_m = cell_m or best_cell(control[np.newaxis])
    table = aor_changes(treated[np.newaxis], control[np.newaxis], cell_m).dropna(axis="columns", how="all")
    chosen = table[table["chosen"]].iloc[0]
    notices += saturation_notices(chosen["control_occupancy"], cell_m)
    changes = float(chosen["abundance_change"]), float(chosen["occupancy_change"])
    return AorComparison(table, cell_m, *changes, tuple(notices))


def mean_census(censuses: pd.DataFrame) -> Values:
    """The mean of each measure, as [cell size, measure]."""
    return censuses.groupby("cell_m")[MEASURES].mean().reindex(AOR_CELLS_M).to_numpy(float)


def best_cell(control: Values) -> int:
    """The cell size that the control, as [replicate, cell size, measure], fills nearest to half."""
    occupancy = pd.DataFrame(control[..., 0]).mean().fillna(0).to_numpy()
    return AOR_CELLS_M[int(np.argmin(np.abs(occupancy - _BEST_OCCUPANCY)))]


def aor_changes(treated: Values, control: Values, cell_m: int, alike: Labels | None = None) -> pd.DataFrame:
    """A row for each cell size, from arrays of [replicate, cell size, measure]."""
    found = paired_effect(treated, control, alike)
    table = pd.DataFrame({"cell_m": AOR_CELLS_M, "chosen": np.equal(AOR_CELLS_M, cell_m)})
    for index, measure in enumerate(MEASURES):
        names = f"{measure}_change", f"{measure}_low", f"{measure}_high", f"control_{measure}", f"treated_{measure}"
        for name, values in zip(names, found, strict=False):
            table[name] = values[:, index]
    return table.assign(score=table["occupancy_change"] + table["abundance_change"])


def saturation_notices(occupancy: float, cell_m: int) -> Iterator[str]:
    low, high = _TELLING_OCCUPANCY
    filled = f"AOR: the baseline fills {percent(occupancy)} of the {cell_m} m cells"
    if occupancy == 0:
        yield "AOR: the baseline is empty on the census day. Set day under [aor] to one when the animals are active."
    elif occupancy > high:
        yield (
            f"{filled}. It is saturated, so occupancy can hardly change, and a loss shows as abundance. "
            "If roaming animals fill the map, count them at their homes: at_home = true under [aor]."
        )
    elif occupancy < low:
        yield f"{filled}. With so few, occupancy follows the number of animals or groups more than their range."


def _shared_years(before: pd.DataFrame, after: pd.DataFrame, wanted: Collection[int]) -> set[int]:
    shared = set(before["year"]) & set(after["year"])
    if not shared or not set(wanted) <= shared:
        have = [f"{one['year'].min()} to {one['year'].max()}" for one in (before, after)]
        lacking = f"year {min(set(wanted) - shared)}" if wanted else "any one year"
        raise InputError(
            f"The two do not both have a census in {lacking}: the baseline has years {have[0]}, and the scenario "
            f"{have[1]}. Compare years that both have."
        )
    return set(wanted) or shared


def _mismatches(before: pd.DataFrame, after: pd.DataFrame) -> Iterator[str]:
    if set(before["cells"]) != set(after["cells"]):
        cells = " and ".join(f"{one['cells'].max():,}" for one in (before, after))
        raise InputError(f"The maps differ: they have {cells} cells of {AOR_CELLS_M[0]} m. Compare runs on one map.")
    if set(before["day"]) != set(after["day"]):
        yield "The two were counted on different days of the year, which may itself change the counts."
    if set(before["at_home"]) != set(after["at_home"]):
        yield "Only one of the two is known to count the animals at home ([aor] at_home), which changes the counts."
    if set(before["year"]) != set(after["year"]):
        yield "Only the years that both have are compared."


def _name(source: Source, otherwise: str) -> str:
    return otherwise if isinstance(source, Results) else str(source)


def _censuses(source: Source, role: str) -> pd.DataFrame:
    """Rows as in a run's aor.csv, and whether the animals were counted `at_home`."""
    if isinstance(source, Results) or (Path(source) / RECORD).is_file():
        results = source if isinstance(source, Results) else Results.load(source)
        if "aor" not in results.tables:
            raise InputError(f"{_name(source, f'The {role}')} is a run of {results.model}, which has no map or AOR.")
        at_home = record_of(results).get("scenario", {}).get("aor", {}).get("at_home", False)
        censuses = results.aor.assign(at_home=at_home)
    else:
        censuses = _read_almass_file(_file_in(Path(source))).assign(at_home=False)
    if censuses.empty:
        raise InputError(
            f"The {role} is empty: {_name(source, 'it')} holds no census. Run it past its first census day "
            "(in ALMaSS, with G_AOROUTPUT_USED set to true)."
        )
    return censuses


def _file_in(path: Path) -> Path:
    if not path.is_dir():
        return path
    for name in _ALMASS_FILES:
        if (path / name).is_file():
            return path / name
    raise InputError(f"{path} holds neither {RECORD} nor {_ALMASS_FILES[0]}. Give a run's folder, or an AOR file.")


def _read_almass_file(path: Path) -> pd.DataFrame:
    table = read_table(path, columns=["year", "day", *_COUNTS], optional=_TOTALS)
    total = next(filter(table.has, _TOTALS), None)
    if total is None:
        raise InputError(f"{table.source} has no column Total_no. Give the file as ALMaSS wrote it.")
    counts = pd.DataFrame({name: table.numbers(name) for name in ("year", "day", total, *_COUNTS)})
    sound = ((counts >= 0) & (counts % 1 == 0)).all(axis="columns")
    for size in AOR_CELLS_M:
        occupied, cells = counts[f"occupied{size}"], counts[f"cells{size}"]
        sound &= (occupied <= np.minimum(cells, counts[total])) & ((occupied > 0) == (counts[total] > 0)) & (cells > 0)
    if not sound.all():
        raise InputError(
            f"{table.where(int(sound.argmin()))}: the counts are missing or impossible. Each is a whole number, and "
            "no more cells are occupied than there are cells or animals. Correct or remove the row."
        )
    counts = counts.astype(int)
    by_size = (
        {
            "year": counts["year"],
            "day": counts["day"] + 1,  # ALMaSS numbers days from 0
            "cell_m": size,
            "cells": counts[f"cells{size}"],
            "occupancy": counts[f"occupied{size}"] / counts[f"cells{size}"],
            "abundance": counts[total] / counts[f"occupied{size}"].clip(lower=1),
        }
        for size in AOR_CELLS_M
    )
    return pd.concat(map(pd.DataFrame, by_size), ignore_index=True)
