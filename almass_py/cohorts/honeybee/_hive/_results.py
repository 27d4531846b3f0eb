"""The tables, summary and charts of a colony with stores."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.cohorts.honeybee._hive._state import FULL_DAY_HOURS, MG_PER_KG, Floats
from almass_py.cohorts.honeybee._results import by_day
from almass_py.core import DAYS_PER_YEAR, spell_day
from almass_py.machinery import Rows

Columns = dict[str, NDArray[Any]]

_BEES = (
    "foragers",
    "nurses",
    "winter_bees",
    "drones",
    "eggs",
    "larvae",
    "pupae",
    "drone_brood",
    "worker_eggs",
    "drone_eggs",
)
_EVENTS = ("emerged", "died", "starved", "poisoned", "brood_lost", "brood_poisoned")
_FOOD = (
    "sugar_gathered",
    "sugar_fed",
    "sugar_refused",
    "sugar_eaten",
    "sugar_harvested",
    "pollen_gathered",
    "pollen_eaten",
)
_SUMMED = ("emerged", "starved", "poisoned", "brood_poisoned", *(f"{name}_kg" for name in _FOOD))
_RESIDUE_FLOWS = ("brought_in", "eaten", "harvested", "decayed", "in_honey", "in_pollen")
_DOSES = ("forager_oral", "forager_contact", "nurse_oral", "larva")

ENDPOINTS = {
    "mean_workers": "Mean number of workers",
    "most_workers": "Most workers on any day",
    "final_workers": "Workers on 31 December",
    "fewest_workers": "Fewest workers on any day",
    "emerged": "Bees reared",
    "sugar_harvested_kg": "Sugar in the honey harvested (kg)",
    "sugar_fed_kg": "Sugar fed (kg)",
}
SUMMARY_LABELS = {
    **ENDPOINTS,
    "poisoned": "Adults poisoned",
    "brood_poisoned": "Larvae poisoned",
    "final_honey_kg": "Honey on 31 December (kg)",
    "collapse_year": "Year of collapse",
    "collapse_day": "Day of collapse (day of year)",
}
CHARTS = (
    by_day(
        "Adults",
        "Adult bees",
        {"foragers": "Foragers", "house_bees": "House and winter bees", "drones": "Drones"},
        kind="stacked",
    ),
    by_day("Worker brood", "Cells", {"pupae": "Pupae", "larvae": "Larvae", "eggs": "Eggs"}, kind="stacked"),
    by_day("Stores", "kg", {"honey_kg": "Honey", "pollen_kg": "Pollen"}, caption="A sudden fall is a harvest."),
    by_day(
        "Residues in the stores",
        "µg/kg",
        {"honey_ug_kg": "Honey", "pollen_ug_kg": "Pollen"},
        table="residues",
        caption="All substances together. residues.csv has each.",
    ),
)


def daily_columns(year: int, days: Rows, books: Rows, residues: Rows, kept: slice) -> Columns:
    """Of the days `kept` of one year."""
    days, books, residues = days[kept], books[kept], residues[kept]
    workers = books["workers"]
    foragers = np.minimum(books["foragers"], workers)
    return {
        "year": np.full(len(books), year),
        "day": np.arange(1, DAYS_PER_YEAR + 1)[kept],
        "colony_size": workers + books["drones"],
        "workers": workers,
        "house_bees": workers - foragers,
        **{name: books[name] for name in _BEES},
        "foragers": foragers,
        "worker_brood": books["eggs"] + books["larvae"] + books["pupae"],
        **{f"{name}_kg": books[name] / MG_PER_KG for name in ("honey", "pollen")},
        "honey_ug_kg": _ug_kg(residues["in_honey"].sum(axis=1), books["honey"]),
        "pollen_ug_kg": _ug_kg(residues["in_pollen"].sum(axis=1), books["pollen"]),
        "temperature": days["temperature"],
        "flying_hours": days["flight"] * FULL_DAY_HOURS,
    }


def ledger_columns(daily: Columns, books: Rows) -> Columns:
    """What each day added to the colony and its stores, and took from them."""
    return {
        **{name: daily[name] for name in ("year", "day")},
        **{name: books[name] for name in _EVENTS},
        **{f"{name}_kg": books[name] / MG_PER_KG for name in _FOOD},
    }


def residue_columns(daily: Columns, books: Rows, residues: Rows, substances: Sequence[str]) -> Columns:
    """A row for each day and substance."""
    return {
        **{name: daily[name].repeat(len(substances)) for name in ("year", "day")},
        "substance": np.tile(np.array(substances, object), len(books)),
        "honey_ug_kg": _ug_kg(residues["in_honey"], books["honey"][:, None]).ravel(),
        "pollen_ug_kg": _ug_kg(residues["in_pollen"], books["pollen"][:, None]).ravel(),
        **{f"{name}_ng": residues[name].ravel() for name in _DOSES},
        **{f"{name}_ug": residues[name].ravel() / 1000 for name in _RESIDUE_FLOWS},
    }


def _ug_kg(ng: Floats, mg: Floats) -> Floats:
    return np.divide(1000 * ng, mg, out=np.zeros(ng.shape), where=mg > 1)


def annual_columns(daily: Columns, ledger: Columns) -> Columns:
    workers = daily["workers"]
    row = {
        "year": daily["year"][0],
        "mean_workers": workers.mean(),
        "most_workers": workers.max(),
        "final_workers": workers[-1],
        "fewest_workers": workers.min(),
        "final_honey_kg": daily["honey_kg"][-1],
        **{name: ledger[name].sum() for name in _SUMMED},
    }
    return {name: np.array([value]) for name, value in row.items()}


def joined(years: Sequence[Columns]) -> pd.DataFrame:
    return pd.DataFrame({name: np.concatenate([year[name] for year in years]) for name in years[0]}, copy=False)


def summarise(tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    annual = dict(zip(tables["annual"].columns, tables["annual"].to_numpy(float).T, strict=True))
    daily = {name: tables["daily"][name].to_numpy() for name in ("year", "day", "workers", "honey_kg")}
    workers = daily["workers"]
    dead = np.flatnonzero(workers == 0)
    summary: dict[str, Any] = {
        "mean_workers": float(workers.mean()),
        "most_workers": float(workers.max()),
        "final_workers": float(workers[-1]),
        "fewest_workers": float(workers.min()),
        **{name: float(annual[name].sum()) for name in ("emerged", "poisoned", "brood_poisoned")},
        "final_honey_kg": float(annual["final_honey_kg"][-1]),
        **{name: float(annual[name].sum()) for name in ("sugar_harvested_kg", "sugar_fed_kg")},
        "collapse_year": int(daily["year"][dead[0]]) if len(dead) else None,
        "collapse_day": int(daily["day"][dead[0]]) if len(dead) else None,
    }

    def when(row: Any) -> str:
        return spell_day(daily["day"][row]) + (f" of year {daily['year'][row]}" if daily["year"][-1] > 1 else "")

    fate = f"ends with {workers[-1]:,.0f} workers and {summary['final_honey_kg']:.0f} kg of honey"
    if len(dead):
        fate = f"{'dies' if daily['honey_kg'][dead[0]] > 0.01 else 'starves'} on {when(dead[0])}"
    return {
        "finding": f"The colony peaks at {workers.max():,.0f} workers on {when(workers.argmax())} and {fate}."
    } | summary
