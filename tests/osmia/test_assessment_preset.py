"""With the preset `assessment`, no answer hangs on what should not matter. benchmarks/foraging.py has larger runs."""

import pytest

from almass_py.scenario import simulate
from benchmarks.foraging import SPRAY, cut, hedges, orchard_country, population, rape_at, scenario_on, turned

LAND = orchard_country(size_km=1)


def first_year(land, folder, preset="assessment", **landscape):
    scenario = scenario_on(land, folder, preset, **landscape).with_values({"years": 1, "starting_cocoons": 3000})
    return simulate(scenario.with_values({"applications": [SPRAY]})).annual.iloc[0]


@pytest.mark.parametrize(("preset", "jumps"), [("assessment", False), ("field", True)])
def test_an_orchard_spray_kills_as_many_whichever_crop_is_richer(tmp_path, preset, jumps):
    poorer, richer = (
        first_year(LAND, tmp_path / str(ratio), preset, flowers=rape_at(ratio))["poisoned_share"]
        for ratio in (1 / 3, 3)
    )
    assert poorer > 0.05
    assert (richer != pytest.approx(poorer, rel=0.05)) == jumps


@pytest.mark.parametrize("redraw", [turned, lambda land: cut(land, 100)], ids=["turned", "cut"])
def test_the_same_land_drawn_otherwise_gives_the_same_population(tmp_path, redraw):
    plants = [{"plant": "apple", "first_day": 119, "last_day": 133}]  # or each part of an orchard has its own spray day
    one, other = (
        first_year(land, tmp_path / name, plants=plants) for name, land in (("one", LAND), ("other", redraw(LAND)))
    )
    assert other["female_cocoons"] == pytest.approx(one["female_cocoons"], rel=0.05)


@pytest.mark.slow  # the map that is turned, above, is its short form
def test_a_hedge_holds_as_many_bees_in_any_bearing(tmp_path):
    north_south, aslant = (population(scenario_on(hedges(slope), tmp_path / str(slope)), 3) for slope in (0, 0.5))
    assert aslant == pytest.approx(north_south, rel=0.05)
