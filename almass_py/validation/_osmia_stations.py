"""Six field studies with nest stations, as plain scenarios on generated maps in the German climate.

None of their maps or spray records could be had. A fit uses other `maps` than those that it is judged on.
"""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from almass_py.scenario import Scenario, simulate

Figures = dict[str, float]
Values = Mapping[str, Any]

_RAPE_COVERS = np.linspace(0.06, 0.65, 12)
_ARABLE = 0.85  # of the style "intensive"
_IN_RAPE = {"beside": "oilseed_rape", "release": "flowering"}

# Honey bee LD50s from OpenFoodTox; the other two endpoints, and the residues of the second study, are from memory.
_CLOTHIANIDIN = {"oral_ld50_ng": 3.79, "contact_ld50_ng": 27.5, "chronic_ldd50_ng": 1.38, "larval_noed_ng": 5.28}
_SEED_RESIDUES_NG_G = {"oilseed_rape": (1.7, 1.3), "spring_rape": (13.9, 10.3)}  # in pollen and in nectar

# Label rates in g/ha and half-lives in days, from memory. Residues per unit dose are those of dimethoate.
_SPRAYS = {"azoxystrobin": (200, 3.0), "boscalid": (100, 3.0), "acetamiprid": (24, 2.0)}
_HARMLESS = {"effect_model": "none", "pollen_rud": 67.7, "nectar_rud": 0.87}


def measure(parameters: Values) -> Figures:
    studies = (peters, rundloef, misiewicz, colonisation, ruddle, beside_rape)
    return {name: figure for study in studies for name, figure in study(parameters).items()}


def peters(parameters: Values) -> Figures:
    """750 females at the edge of treated winter rape, and as many 100 m from it."""
    release = {**_IN_RAPE, "holes": 1600, "female_cocoons": 750}
    stations = [{"name": "edge", **release}, {"name": "away", "distance_m": 100, **release}]
    control, treated = _seed_treatment(parameters, "oilseed_rape", 0.27, stations)
    residues, diet = treated["provisions"], control["station_diet"]
    return {
        "peters_change": treated["stations"]["cells"].sum() / control["stations"]["cells"].sum() - 1,
        "peters_ng_g": np.average(residues["ng_g"], weights=residues["cells"]),
        "peters_rape": diet.loc[diet["plant"] == "oilseed_rape", "share"].sum() / len(control["stations"]),
    }


def rundloef(parameters: Values) -> Figures:
    """Twelve females at each of eight fields of treated spring rape."""
    stations = [{**_IN_RAPE, "beside": "spring_rape", "count": 2, "holes": 100, "female_cocoons": 12}]
    control, treated = (run["stations"] for run in _seed_treatment(parameters, "spring_rape", 0.1, stations))
    return {
        "rundloef_control": (control["nests"] > 0).mean(),
        "rundloef_treated": (treated["nests"] > 0).mean(),
        "rundloef_change": treated["cells"].sum() / control["cells"].sum() - 1,
    }


def misiewicz(parameters: Values, maps: range = range(1, 13)) -> Figures:
    """A station at the edge of rape on each of 12 maps, whose rape is all sprayed once in flower."""
    sprays: dict[str, Any] = {
        "applications": [
            {"substance": name, "crop": "oilseed_rape", "rate_g_ha": rate, "bbch": [61, 69]}
            for name, (rate, _) in _SPRAYS.items()
        ],
        "substances": {
            name: _HARMLESS | dict.fromkeys(("pollen_dt50_days", "nectar_dt50_days", "surface_dt50_days"), days)
            for name, (_, days) in _SPRAYS.items()
        },
    }
    stations = [{**_IN_RAPE, "holes": 300, "female_cocoons": 100}]
    runs = _pooled(
        _run(parameters, seed, _farms("oilseed_rape", cover), stations, **sprays)
        for seed, cover in zip(maps, itertools.cycle(_RAPE_COVERS))
    )
    shares = runs["station_diet"].pivot(index="map", columns="plant", values="share")
    shares = shares.reindex(columns=["oilseed_rape", "oak", "buttercup", "creeping_buttercup"]).fillna(0)
    residues = runs["provisions"].eval("sum = ng_g * cells").groupby(["substance", "map"])[["sum", "cells"]].sum()
    return {
        **{f"rape_{name}": shares["oilseed_rape"].agg(name) for name in ("median", "min", "max")},
        "oak_median": shares["oak"].median(),
        "buttercup_median": (shares["buttercup"] + shares["creeping_buttercup"]).median(),
        **(residues["sum"] / residues["cells"]).groupby("substance").median().to_dict(),
    }


def trap_nests(parameters: Values, maps: range, *, emptied: bool) -> pd.DataFrame:
    """Traps that stand in years 4 to 8, among wild bees that have settled."""
    stations = [{"beside": "arable", "count": 10, "holes": 1836, "years": [4, 5, 6, 7, 8], "emptied": emptied}]
    land = {"style": "mixed", "size_km": 1.4}
    runs = (_run(parameters, seed, land, stations, wild=20_000, years=8, sample=0.25) for seed in maps)
    return _pooled(runs)["stations"]


def colonisation(parameters: Values) -> Figures:
    """Empty traps that keep their cocoons for five years."""
    runs = trap_nests(parameters, range(1, 7), emptied=False)
    first, last = (runs.loc[runs["year"] == year, "cells"] for year in (4, 8))
    return {
        "colonised_first": first.mean(),
        "colonised_last": last.mean(),
        "colonised_growth": (last.mean() / first.mean()) ** 0.25,
    }


def ruddle(parameters: Values) -> Figures:
    """Releases in six untreated fields of rape."""
    stations = [{**_IN_RAPE, "holes": 800, "female_cocoons": 200}]
    runs = _pooled(_run(parameters, seed, {"style": "mixed", "size_km": 1.4}, stations) for seed in range(1, 7))
    found = runs["stations"].eval("each = cells / released")
    return {
        **{f"released_{name}": found["each"].agg(name) for name in ("mean", "min", "max")},
        "son_provision_mg": found["son_provision_mg"].mean(),
    }


def beside_rape(parameters: Values) -> Figures:
    """Empty traps in grassland at the edge of rape, and the same places where wheat has taken the place of rape.

    The traps are large, so that a sample of the wild bees gives enough colonists to compare.
    """
    traps = {"holes": 20_000, "emptied": True, "years": [2, 3]}
    land = {"style": "mixed", "size_km": 2, "rotate": False}
    without = land | {"changes": [{"kind": "replace", "habitat": "oilseed_rape", "by": "wheat"}]}
    cells = np.zeros(2)
    for seed in range(1, 4):
        edges = [{"beside": "oilseed_rape", "on": "grassland", "distance_m": 10, "count": 12, **traps}]
        found = _run(parameters, seed, land, edges, wild=40_000, years=3, sample=0.2)["stations"]
        places = found.drop_duplicates("station").itertuples()
        same = [{"name": place.station, "at": (place.x, place.y), **traps} for place in places]
        others = _run(parameters, seed, without, same, wild=40_000, years=3, sample=0.2)["stations"]
        cells += found["cells"].sum(), others["cells"].sum()
    return {"gain_beside_rape": cells[0] / cells[1] - 1}


def _seed_treatment(parameters: Values, crop: str, cover: float, stations: list[Any]) -> list[dict[str, pd.DataFrame]]:
    """The tables of four maps untreated, and treated. At 1 kg/ha a residue per unit dose is the residue in mg/kg."""
    pollen, nectar = np.divide(_SEED_RESIDUES_NG_G[crop], 1000)
    treatment: dict[str, Any] = {
        "applications": [{"substance": "clothianidin", "crop": crop, "method": "seed", "rate_g_ha": 1000}],
        "substances": {
            "clothianidin": _CLOTHIANIDIN
            | {"tested_on": "honey bees", "seed_pollen_rud": pollen, "seed_nectar_rud": nectar}
        },
    }
    return [
        _pooled(_run(parameters, seed, _farms(crop, cover), stations, **keys) for seed in range(1, 5))
        for keys in ({}, treatment)
    ]


def _farms(crop: str, cover: float) -> dict[str, Any]:
    """A map is no larger than her range, so that its cover is also that around each station."""
    share = cover / _ARABLE
    return {"style": "intensive", "size_km": 1.4, "crop_shares": {crop: share, "wheat": 1 - share}}


def _run(parameters: Values, seed: int, land: Values, stations: list[Any], wild: int = 0, **keys: Any) -> Any:
    keys |= {"landscape": {**land, "seed": seed}, "weather": {"climate": "germany"}, "stations": stations}
    scenario = Scenario.parse(
        {"years": 1, "seed": seed, "parameters": {**parameters, "starting_cocoons": wild}, **keys}
    )
    return {name: table.assign(map=seed) for name, table in simulate(scenario).tables.items()}


def _pooled(runs: Any) -> dict[str, pd.DataFrame]:
    runs = list(runs)
    return {name: pd.concat([run[name] for run in runs], ignore_index=True) for name in runs[0]}
