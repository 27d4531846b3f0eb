"""The result tables, from each year's ledger."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.core import DAYS_PER_YEAR, Row, day_of_year
from almass_py.osmia._base import CAUSES, EGG, FEMALE, NEVER, POISONED_PROVISION, STAGES
from almass_py.osmia._doses import daily_dose_percentiles, dose_percentiles
from almass_py.osmia._ledger import sum_of
from almass_py.osmia._lineages import Lineages
from almass_py.osmia._station_counts import COUNTED
from almass_py.osmia._station_records import station_tables

_DAYS = slice(1, NEVER)
_FLOWS = ("entries", "exits", "deaths")
_COUNTS = {
    *STAGES,
    *(f"{stage}_{flow}" for stage in STAGES for flow in _FLOWS),
    *("nests", "count", "bees", "exposed", "females_emerged", "females_nesting", "eggs_laid", "female_cocoons"),
    *("nests_built", "nests_abandoned", "pollen_collected_g", "pesticide_deaths"),
    *COUNTED,
    *(f"station_{name}" for name in COUNTED),
}
_SEASON = slice(day_of_year("04-01") - 1, day_of_year("06-30"))


class Records:
    """`whole` turns a count of simulated bees into one of the whole population."""

    def __init__(self, whole: Callable[[Any], Any]) -> None:
        self._whole = whole
        self._nests: list[int] = []
        self._columns: dict[str, dict[str, list[NDArray[Any]]]] = defaultdict(lambda: defaultdict(list))

    def note_nests(self, nests: int) -> None:
        self._nests.append(nests)

    def close_year(self, year: int, parts: Sequence[Lineages], nest_capacity: int) -> None:
        ledger, hours = sum_of([part.ledger for part in parts]), parts[0].year.flying_hours
        alive = np.cumsum(ledger["entries"] - ledger["exits"] - ledger["deaths"], axis=1)[:, _DAYS]
        day = np.arange(1, DAYS_PER_YEAR + 1)
        counts = dict(zip(STAGES, alive, strict=True))
        self._add("daily", year, {"day": day, **counts, "nests": self._nests, "flying_hours": hours})
        flows = {f"{stage}_{flow}": ledger[flow][index, _DAYS] for index, stage in enumerate(STAGES) for flow in _FLOWS}
        self._add("flows", year, {"day": day, **flows})
        stage, cause = np.nonzero(ledger["causes"])
        names = {"stage": np.array(STAGES)[stage], "cause": np.array(CAUSES)[cause]}
        self._add("deaths", year, {**names, "count": ledger["causes"][stage, cause]})
        annual = (
            _emergence(ledger, parts) | _reproduction(ledger, parts) | _development(ledger) | _movement(ledger, parts)
        )
        annual["nest_slots_held"] = _ratio(self._nests[-1], nest_capacity)
        annual["flying_hours_april_june"] = hours[_SEASON].sum()
        annual |= _misfortunes(ledger, parts)
        if (stations := parts[0].year.stations).names:
            found = dict(station_tables(stations, parts))
            annual |= {f"station_{name}": found["stations"][name].sum() for name in COUNTED}
            for table, columns in found.items():
                self._add(table, year, columns)
        self._add("annual", year, {name: [value] for name, value in annual.items()})
        plants, diet = np.array(parts[0].year.season.plants), parts[0].year.pasture.diet_ug
        eaten = np.argsort(-diet, kind="stable")[: np.count_nonzero(diet)]
        self._add("diet", year, {"plant": plants[eaten], "share": diet[eaten] / diet.sum()})
        if spraying := parts[0].year.spraying:
            burdens = [part.burdens for part in parts]
            for table, percentiles in (("doses", dose_percentiles), ("daily_doses", daily_dose_percentiles)):
                self._add(table, year, percentiles(spraying.names, burdens, int(annual["eggs_laid"])))
        self._nests = []

    def _add(self, table: str, year: int, columns: Mapping[str, Any]) -> None:
        rows = len(next(iter(columns.values())))
        for name, values in {"year": np.full(rows, year), **columns}.items():
            values = np.array(values)
            self._columns[table][name].append(self._whole(values) if name in _COUNTS else values)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            table: pd.DataFrame({name: np.concatenate(years) for name, years in columns.items()})
            for table, columns in self._columns.items()
        }


def _emergence(ledger: Row, parts: Sequence[Lineages]) -> dict[str, Any]:
    by_day = np.cumsum(ledger["entries"][FEMALE])
    emerged = by_day[-1]
    onset, median, end = np.searchsorted(by_day, emerged * np.array([0.01, 0.5, 0.99])) if emerged else [np.nan] * 3
    mass, mass_squared = (_exact_sum(_of_females(parts, "mass_mg") ** power) for power in (1, 2))
    return {
        "females_emerged": emerged,
        "emergence_onset_day": float(onset),
        "emergence_median_day": float(median),
        "emergence_end_day": float(end),
        "mean_female_mass_mg": _ratio(mass, emerged),
        "sd_female_mass_mg": _spread(mass, mass_squared, emerged),
        "cocoon_loss": _ratio(ledger["female_cocoons_lost"], ledger["female_cocoons_wintered"]),
    }


def _reproduction(ledger: Row, parts: Sequence[Lineages]) -> dict[str, Any]:
    emerged, eggs, nests = (
        ledger["entries"][FEMALE].sum(),
        ledger["entries"][EGG, _DAYS].sum(),
        ledger["nests_with_cells"],
    )
    return {
        "females_nesting": np.count_nonzero(_of_females(parts, "eggs_laid")),
        "eggs_laid": eggs,
        "eggs_per_female": _ratio(eggs, emerged),
        "female_share": _ratio(ledger["daughters_laid"], eggs),
        "nests_built": nests,
        "nests_per_female": _ratio(nests, emerged),
        "nests_abandoned": ledger["nests_abandoned"],
        "cells_per_nest": _ratio(eggs, nests),
        "sd_cells_per_nest": _spread(eggs, ledger["cells_squared"], nests),
        "parasitised_share": _ratio(ledger["parasitised"], eggs),
        "pollen_collected_g": ledger["pollen_collected_ug"] / 1e6,
        "female_cocoons": ledger["female_cocoons_formed"],
        "pesticide_deaths": ledger["causes"][:, POISONED_PROVISION:].sum(),
    }


def _development(ledger: Row) -> dict[str, float]:
    completed = ledger["exits"].sum(axis=1) * (ledger["stage_days"] > 0)
    return {f"{STAGES[stage]}_days": _ratio(ledger["stage_days"][stage], completed[stage]) for stage in range(FEMALE)}


def _movement(ledger: Row, parts: Sequence[Lineages]) -> dict[str, float]:
    nested = int(np.count_nonzero(_of_females(parts, "nests_started")))
    return {
        "dispersals_per_female": _ratio(ledger["dispersals"], ledger["entries"][FEMALE].sum()),
        "first_nest_distance_m": _ratio(_exact_sum(_of_females(parts, "first_nest_distance_m")), nested),
        "patch_distance_m": _ratio(ledger["patch_distance_m"], ledger["patches_found"]),
    }


def _misfortunes(ledger: Row, parts: Sequence[Lineages]) -> dict[str, float]:
    """Nestless are those who lived to look for a nest site, and never found one."""
    emerged, started = ledger["entries"][FEMALE].sum(), _of_females(parts, "nests_started")
    searched = _of_females(parts, "first_working_day") < _of_females(parts, "last_day")
    return {
        "poisoned_share": _ratio(ledger["causes"][FEMALE, POISONED_PROVISION:].sum(), emerged),
        "nestless_share": _ratio(int(np.count_nonzero(searched & (started == 0))), emerged),
    }


def _of_females(parts: Sequence[Lineages], column: str) -> NDArray[np.float64]:
    return np.concatenate([part.females.rows[column] for part in parts], dtype=np.float64)


def _exact_sum(values: NDArray[np.float64]) -> float:
    """In whole thousandths, so that the order of the females does not matter."""
    return np.rint(values * 1000).astype(np.int64).sum() / 1000


def _ratio(total: float, count: float) -> float:
    return total / count if count else np.nan


def _spread(total: float, total_of_squares: float, count: float) -> float:
    return max(total_of_squares / count - (total / count) ** 2, 0) ** 0.5 if count else np.nan
