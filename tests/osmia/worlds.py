"""Small worlds in which the bee's rules can be worked out by hand."""

import numpy as np
import pandas as pd

from almass_py import Scenario
from almass_py.landscape import Landscape

FARMLAND = {
    "years": 3,
    "landscape": {"style": "mixed", "size_km": 1},
    "weather": {"climate": "netherlands"},
    "parameters": {"starting_cocoons": 600, "nest_density_scale": 0.0003},
}
SPRAY = {"substance": "dimethoate_honey_bee", "crop": "oilseed_rape", "day": "mid-flowering", "rate_g_ha": 200}
NO_LOSSES = dict.fromkeys(
    ("egg_mortality", "larva_mortality", "prepupa_mortality", "pupa_mortality", "parasitism_per_hour"), 0
) | {"winter_mortality_slope": 0}


def farmland(**values):
    return Scenario.parse(FARMLAND).with_values({name.replace("__", "."): value for name, value in values.items()})


def paradise(folder, weather, *, pollen=10, years=1, side=200, **parameters):
    """One polygon with pollen all year and more nest sites than the bees can fill."""
    Landscape(np.zeros((side, side), np.uint16), pd.DataFrame({"habitat": ["bare"]})).save(folder / "site", force=True)
    landscape = {
        "path": folder / "site",
        "habitats": [{"habitat": "bare", "nests_min": 1000, "nests_max": 1000}],
        "plants": [{"plant": "everlasting", "first_day": 1, "last_day": 365}],
        "flowers": [{"habitat": "bare", "plant": "everlasting", "pollen_mg_m2": pollen}],
    }
    parameters = {"starting_cocoons": 2000, "nest_density_scale": 1, **parameters}
    return Scenario.parse({"years": years, "landscape": landscape, "weather": weather, "parameters": parameters})


def steady_weather(folder, temperature=20.0, hours=10):
    """A year of daily means with a given number of flying hours; each is one value or 365."""
    days = {"date": pd.date_range("2001-01-01", "2001-12-31"), "temperature": temperature, "flying_hours": hours}
    pd.DataFrame({**days, "rain": 0.0, "wind": 1.0}).to_csv(folder / "steady.csv", index=False)
    return {"path": folder / "steady.csv", "latitude": 52}


def deaths(results, **where):
    chosen = results.deaths
    for column, value in where.items():
        chosen = chosen[chosen[column] == value]
    return chosen["count"].sum()


def assert_same_results(one, other):
    assert one.tables.keys() == other.tables.keys()
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True, obj=name)
    for name in one.maps.keys() & other.maps.keys() & {"census", "density", "treated", "applied", "reached"}:
        np.testing.assert_array_equal(one.maps[name], other.maps[name], err_msg=name)
