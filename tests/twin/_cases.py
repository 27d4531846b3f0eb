"""The situations in which engine and twin are compared. Each is two years on a generated map or among hedges."""

import functools
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from almass_py.landscape import Habitats, Landscape
from almass_py.pesticides import built_in_substances
from almass_py.scenario import Scenario

HONEY_BEES = "dimethoate_honey_bee"
SITUATIONS = ("plentiful", "capacity", "scarce", "spray")
CLIMATES = {"paper": "netherlands", "recalibrated": "germany", "assessment": "netherlands"}
CASES = (
    *(f"{preset}/{situation}" for preset in ("paper", "recalibrated") for situation in SITUATIONS),
    *("paper/harsh", "assessment/spray", "assessment/hedges"),
    *("assessment/far", "assessment/stations", "assessment/brood", "recalibrated/fading"),
)
# More cocoons start where fewer bees are born, so that each case takes about as long.
COCOONS = {"plentiful": 250, "capacity": 350, "scarce": 450, "spray": 750, "harsh": 400, "hedges": 500}
COCOONS |= {"far": 500, "stations": 300, "brood": 300, "fading": 450}


@functools.cache
def _straight_hedges() -> tempfile.TemporaryDirectory:
    """Two from north to south, 3 m wide and in lengths of 50 m, on 2 x 2 km of bare ground."""
    south, east = np.indices((2000, 2000))
    raster = np.where(east % 1000 < 3, 1 + south // 50 + 40 * (east // 1000), 0)
    folder = tempfile.TemporaryDirectory()
    Landscape(raster, pd.DataFrame({"habitat": ["bare", *["hedge"] * 80]})).save(Path(folder.name) / "site")
    return folder


def scenario_of(case: str, cocoons: int | None = None) -> Scenario:
    preset, situation = case.split("/")
    cocoons = cocoons or COCOONS[situation]
    data: dict[str, Any] = {
        "years": 2,
        "seed": CASES.index(case) + 1,  # so that no two cases share their luck
        "landscape": {"size_km": 2},
        "weather": {"climate": CLIMATES[preset]},
        "parameters": {"preset": preset, "starting_cocoons": cocoons},
    }
    habitats = Habitats.default()
    if situation == "capacity":
        data["landscape"]["size_km"] = 4  # on a smaller torus, a flight that is too long comes round again
        # About 1.5 slots for each starting cocoon. Densities without a range keep the luck of a few large woods out.
        data["parameters"]["nest_density_scale"] = 9e-9 * cocoons
        data["landscape"]["habitats"] = [
            {"habitat": name, "nests_min": density, "nests_max": density}
            for name, density in zip(habitats.names, habitats.nest_density.mean(axis=1).tolist(), strict=True)
        ]
    if situation == "scarce":
        data["landscape"]["flowers"] = [
            {"habitat": row.habitat, "plant": row.plant, "pollen_mg_m2": row.pollen_mg_m2 / 20}
            for row in habitats.flowers.itertuples()
        ]
    if situation in ("spray", "far"):
        spray = {"substance": HONEY_BEES, "crop": "oilseed_rape", "rate_g_ha": 120}
        data["applications"] = [{**spray, "day": day} for day in ("mid-flowering", "end-of-flowering")]
        model = "guts-it" if preset == "recalibrated" else "guts-sd"
        # Larvae are made far more sensitive than they are known to be, so that enough of them die to compare.
        data["substances"] = {HONEY_BEES: {"effect_model": model, "larval_intercept": 0.2}}
    if situation == "hedges":  # nest sites and pollen both run short, however many cocoons start
        data["landscape"] = {"path": Path(_straight_hedges().name) / "site"}
        left = cocoons / 2000
        data["parameters"] |= {"nest_density_scale": 2e-6 * cocoons}
        data["parameters"] |= {"pollen_left_by_competitors": left, "pollen_to_intake": 0.8 / left}
    if situation == "far":  # each rule that looks at the flowers nearby is switched off
        data["parameters"] |= dict.fromkeys(("forage_near", "site_by_flowers", "nectar_apart"), False)
        data["parameters"] |= {"rape_preference": 0.18}
    if situation == "stations":  # easy to find, so that a few wild bees colonise them
        release = {"beside": "arable", "count": 4, "female_cocoons": cocoons // 8, "release": "04-20"}
        data["stations"] = [
            {"name": "release", "holes": cocoons // 5, "emptied": True, **release},
            {"name": "trap", "holes": 400, "beside": "arable", "count": 12},
        ]
        data["parameters"] |= {"station_width": 100, "crop_appeal": 2, "starting_cocoons": cocoons // 2}
        data["parameters"] |= {"mud_transfer": 1, "rich_flowers": 600}  # so that she passes many by
        data["applications"] = [{"substance": HONEY_BEES, "crop": "oilseed_rape", "method": "seed", "rate_g_ha": 10}]
        data["substances"] = {HONEY_BEES: {"seed_pollen_rud": 0.1, "seed_nectar_rud": 0.1}}
    if situation == "brood":  # two substances on the seed, each too weak to kill a female, that harm larvae too
        values = built_in_substances()[HONEY_BEES].model_dump(exclude_none=True, exclude_unset=True)
        values |= {"seed_pollen_rud": 0.1, "seed_nectar_rud": 0.1, "larval_intercept": -0.6}
        data["substances"] = dict.fromkeys(("one", "other"), values)
        seed = {"crop": "oilseed_rape", "method": "seed", "rate_g_ha": 1100}
        data["applications"] = [{"substance": name, **seed} for name in data["substances"]]
        data["landscape"]["rotation"] = ["oilseed_rape", "wheat"]
        data["parameters"] |= {"nest_decay": 0.05, "carry_over_loss": 0.6}
    if situation == "fading":  # wheat and barley take turns to bear the richest flowers, for two days each
        plants = [{"plant": f"p{day}", "first_day": day, "last_day": day + 1} for day in range(90, 180, 2)]
        data["landscape"]["plants"] = plants
        data["landscape"]["flowers"] = [
            {"habitat": ("wheat", "barley")[turn % 2], "plant": plant["plant"], "pollen_mg_m2": 1000}
            for turn, plant in enumerate(plants)
        ]
    if situation == "harsh":  # brings out the rare deaths: in winter, unfinished, and too late to emerge
        data["parameters"] |= {
            "pupa_degree_days": 1150,
            "prewinter_threshold": 10,
            "winter_mortality_constant": 5,
            "winter_mortality_slope": 0.3,
            "aspect_delay_max": 40,
            "emergence_last_day": 140,
        }
    return Scenario.parse(data)
