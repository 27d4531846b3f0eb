"""A colony's daily records, and the tables, summary and charts that are made of them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.cohorts._results import Columns, by_day, stacked
from almass_py.cohorts.honeybee._climate import between
from almass_py.cohorts.honeybee._parameters import HoneybeeParameters
from almass_py.core import spell_day


class Record(NamedTuple):
    """The colony at the end of a day."""

    year: int
    day: int
    house_bees: float
    foragers: float
    drones: float
    worker_brood: float
    drone_brood: float
    worker_eggs: float
    drone_eggs: float
    sperm_used: float
    temperature: float
    day_length: float
    flying: int
    census: int


WORKER_ENDPOINTS = {
    "most_workers": "Most workers on any day",
    "final_workers": "Workers on 31 December",
    "fewest_workers": "Fewest workers on any day",
}
ENDPOINTS = {
    "peak_colony_size": "Peak colony size (adult bees)",
    **WORKER_ENDPOINTS,
    "eggs_laid": "Eggs laid",
    "drone_egg_share": "Share of eggs that are drones",
}
SUMMARY_LABELS = {
    **ENDPOINTS,
    "peak_year": "Year of the peak",
    "peak_day": "Day of the peak (day of year)",
    "sperm_used": "Share of the queen's sperm used",
    "collapse_year": "Year of collapse",
    "collapse_day": "Day of collapse (day of year)",
}


CHARTS = (
    by_day(
        "Colony growth",
        "Adult bees",
        {"foragers": "Foragers", "house_bees": "House bees", "drones": "Drones"},
        kind="stacked",
        caption="The top edge is the colony's size, as in Figure 2 of the paper.",
    ),
    by_day("Egg laying", "Eggs a day", {"worker_eggs": "Worker eggs", "drone_eggs": "Drone eggs"}),
    by_day(
        "Workers and foragers",
        "Share of adult bees (%)",
        {"worker_percent": "All workers", "forager_percent": "Foragers"},
        caption="As in Figures 4 and 5 of the paper. The workers' share falls when the queen runs short of sperm.",
    ),
)


def tabulate(records: Sequence[Record], parameters: HoneybeeParameters) -> dict[str, pd.DataFrame]:
    daily = _daily_columns(records)
    years = np.unique(daily["year"])
    rows = [
        _year_row({name: column[daily["year"] == year] for name, column in daily.items()}, parameters) for year in years
    ]
    return {"daily": pd.DataFrame(daily, copy=False), "annual": stacked(rows)}


def _daily_columns(records: Sequence[Record]) -> Columns:
    kinds = list(Record.__annotations__.items())
    table = np.array(records, dtype=kinds)
    daily = {name: table[name].copy() for name, _ in kinds}
    workers = daily["house_bees"] + daily["foragers"]
    size = workers + daily["drones"]
    divisor = np.where(size > 0, size, 1)
    return {
        "year": daily["year"],
        "day": daily["day"],
        "colony_size": size,
        "workers": workers,
        **daily,
        "worker_percent": 100 * (workers / divisor),
        "forager_percent": 100 * (daily["foragers"] / divisor),
    }


def _year_row(days: Columns, parameters: HoneybeeParameters) -> dict[str, Any]:
    peak = _peak_index(days, parameters)
    drone_eggs = days["drone_eggs"].sum()
    eggs = days["worker_eggs"].sum() + drone_eggs
    return {
        "year": days["year"][0],
        "peak_colony_size": days["colony_size"][peak],
        "peak_day": days["day"][peak],
        **worker_figures(days["workers"]),
        "eggs_laid": eggs,
        "drone_egg_share": drone_eggs / eggs if eggs else 0.0,
        "sperm_used": days["sperm_used"][-1],
        "flying_days": days["flying"].sum(),
    }


def worker_figures(workers: NDArray[np.float64]) -> dict[str, float]:
    return dict(zip(WORKER_ENDPOINTS, map(float, (workers.max(), workers[-1], workers.min())), strict=True))


def _peak_index(days: Columns, parameters: HoneybeeParameters) -> int:
    """The largest census of the peak season. A year without one gives its largest day."""
    counted = (days["census"] == 1) & between(*parameters.peak_season)[days["day"] - 1]
    return int(np.argmax(np.where(counted | ~counted.any(), days["colony_size"], -1)))


def summarise(tables: Mapping[str, pd.DataFrame], parameters: HoneybeeParameters) -> dict[str, Any]:
    annual = dict(zip(tables["annual"].columns, tables["annual"].to_numpy(float).T, strict=True))
    best = np.argmax(annual["peak_colony_size"])
    eggs = float(annual["eggs_laid"].sum())
    collapse_year, collapse_day = _collapse(tables["daily"], parameters.collapse_workers)
    summary: dict[str, Any] = {
        "peak_colony_size": float(annual["peak_colony_size"][best]),
        "peak_year": int(annual["year"][best]),
        "peak_day": int(annual["peak_day"][best]),
        **worker_figures(tables["daily"]["workers"].to_numpy()),
        "eggs_laid": eggs,
        "drone_egg_share": float(annual["drone_egg_share"] @ annual["eggs_laid"]) / eggs if eggs else 0.0,
        "sperm_used": float(annual["sperm_used"][-1]),
        "collapse_year": collapse_year,
        "collapse_day": collapse_day,
    }
    return {"finding": _finding(summary, parameters, last_year=int(annual["year"][-1])), **summary}


def _collapse(daily: pd.DataFrame, threshold: float) -> tuple[int, int] | tuple[None, None]:
    """The year and day from which the workers stay below the threshold."""
    viable = daily["workers"].to_numpy() >= threshold
    if viable[-1]:
        return None, None
    row = np.flatnonzero(viable)[-1] + 1 if viable.any() else 0
    return int(daily["year"].iloc[row]), int(daily["day"].iloc[row])


def _finding(summary: Mapping[str, Any], parameters: HoneybeeParameters, last_year: int) -> str:
    def when(event: str) -> str:
        return spell_day(summary[f"{event}_day"]) + (f" of year {summary[f'{event}_year']}" if last_year > 1 else "")

    if summary["collapse_year"] is None:
        fate = (
            f"ends {f'year {last_year}' if last_year > 1 else 'the year'} with {summary['final_workers']:,.0f} workers"
        )
    else:
        fate = f"has fewer than {parameters.collapse_workers:,.0f} workers from {when('collapse')}"
    return f"The colony peaks at {summary['peak_colony_size']:,.0f} adult bees on {when('peak')} and {fate}."
