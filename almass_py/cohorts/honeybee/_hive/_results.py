"""The tables, summary and charts of a colony with stores."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from almass_py.cohorts._results import Columns, by_day
from almass_py.cohorts.honeybee._climate import DAYS
from almass_py.cohorts.honeybee._hive import _state
from almass_py.cohorts.honeybee._hive._parameters import ColonyParameters
from almass_py.cohorts.honeybee._hive._state import FOOD_FLOWS, FULL_DAY_HOURS, MG_PER_KG, Floats
from almass_py.cohorts.honeybee._results import WORKER_ENDPOINTS, worker_figures
from almass_py.core import spell_day
from almass_py.machinery import Rows

_SUMMED = ("emerged", "starved", "poisoned", "brood_poisoned", *(f"{name}_kg" for name in FOOD_FLOWS))

ENDPOINTS = {
    "mean_workers": "Mean number of workers",
    **WORKER_ENDPOINTS,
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
        "day": DAYS[kept],
        "colony_size": workers + books["drones"],
        "workers": workers,
        "house_bees": workers - foragers,
        **{name: books[name] for name in (*_state.ADULTS, *_state.BROOD)},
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
        **{name: books[name] for name in _state.EVENTS},
        **{f"{name}_kg": books[name] / MG_PER_KG for name in FOOD_FLOWS},
    }


def residue_columns(daily: Columns, books: Rows, residues: Rows, substances: Sequence[str]) -> Columns:
    """A row for each day and substance."""
    return {
        **{name: daily[name].repeat(len(substances)) for name in ("year", "day")},
        "substance": np.tile(np.array(substances, object), len(books)),
        "honey_ug_kg": _ug_kg(residues["in_honey"], books["honey"][:, None]).ravel(),
        "pollen_ug_kg": _ug_kg(residues["in_pollen"], books["pollen"][:, None]).ravel(),
        **{f"{name}_ng": residues[name].ravel() for name in _state.DOSES},
        **{f"{name}_ug": residues[name].ravel() / 1000 for name in _state.RESIDUE_FLOWS},
    }


def _ug_kg(ng: Floats, mg: Floats) -> Floats:
    return np.divide(1000 * ng, mg, out=np.zeros(ng.shape), where=mg > 1)


def annual_row(daily: Columns, ledger: Columns) -> Columns:
    return {
        "year": daily["year"][0],
        "mean_workers": daily["workers"].mean(),
        **worker_figures(daily["workers"]),
        "final_honey_kg": daily["honey_kg"][-1],
        **{name: ledger[name].sum() for name in _SUMMED},
    }


def summarise(tables: Mapping[str, pd.DataFrame], parameters: ColonyParameters) -> dict[str, Any]:
    annual = dict(zip(tables["annual"].columns, tables["annual"].to_numpy(float).T, strict=True))
    daily = {name: tables["daily"][name].to_numpy() for name in ("year", "day", "workers", "honey_kg")}
    workers = daily["workers"]
    dead = np.flatnonzero(workers == 0)
    summary: dict[str, Any] = {
        "mean_workers": float(workers.mean()),
        **worker_figures(workers),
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
