"""Sublethal harm, where one known dose reaches every female."""

import numpy as np
import pytest

from almass_py import InputError
from almass_py.osmia import Female, OsmiaPopulationManager
from almass_py.scenario import simulate
from tests.osmia.test_poisoning import ALL_OUT_AND_AT_WORK, DAY
from tests.osmia.worlds import NO_LOSSES, SPRAY, assert_same_results, farmland, paradise, steady_weather

GONE_IN_A_DAY = {"pollen_rud": 0, "nectar_rud": 0, "surface_dt50_days": 0.01}
HARMLESS = {"effect_model": "none", **GONE_IN_A_DAY}


def touched(folder, doses_ng, flying_day=DAY, **substances):
    """Each takes a dose of each substance from the plants on DAY, and is out to work on `flying_day` too."""
    days = np.arange(1, 366)
    weather = steady_weather(folder, hours=np.where(days == flying_day, 4, 0.0) + (days == DAY) * (flying_day != DAY))
    uses = [{"substance": name, "crop": "bare", "day": "03-26", "rate_g_ha": doses_ng} for name in substances]
    values = {"applications": uses, "substances": substances, "overspray_chance": 0, "doses_follow_hours": False}
    return paradise(folder, weather, starting_cocoons=6000, **NO_LOSSES, **ALL_OUT_AND_AT_WORK).with_values(values)


def share_at_work(scenario, day=DAY):
    at_work = {}

    class Watched(Female):
        def forage(self):
            super().forage()
            at_work[self.day] = (self.intake_mg > 0).mean()

    class Model(OsmiaPopulationManager):
        female_class = Watched

    simulate(scenario, model=Model)
    return at_work[day]


@pytest.mark.parametrize(("dose", "days_later", "share"), [(10, 0, 1 / 2), (30, 0, 1 / 10), (40, 10, 1 / 2)])
def test_work_follows_the_dose_and_returns_with_the_half_life(tmp_path, dose, days_later, share):
    own = HARMLESS | {"sublethal_ed50_ng": 10, "sublethal_slope": 2, "sublethal_half_life_days": 5}
    scenario = touched(tmp_path, dose, DAY + days_later, own=own)
    assert share_at_work(scenario, DAY + days_later) == pytest.approx(share, abs=0.02)


def test_two_substances_add_as_toxic_units(tmp_path):
    own = HARMLESS | {"sublethal_ed50_ng": "0.01 µg"}
    assert share_at_work(touched(tmp_path, 5, one=own, two=own)) == pytest.approx(1 / 2, abs=0.02)


def test_switched_on_it_acts_at_dimethoates_share_of_the_ld50_in_osmia(tmp_path):
    own = GONE_IN_A_DAY | {"contact_ld50_ng": 13_200, "tested_on": "honey bee"}
    off = touched(tmp_path, 25, own=own)
    assert share_at_work(off) == 1
    on = touched(tmp_path, 25, own=own | {"sublethal": True})
    assert share_at_work(on) == pytest.approx(share_at_work(touched(tmp_path, 25, dimethoate=GONE_IN_A_DAY)), abs=0.001)
    assert share_at_work(on) < 0.9


def test_it_needs_a_dose_or_an_ld50(tmp_path):
    with pytest.raises(InputError, match="Give sublethal_ed50_ng"):
        touched(tmp_path, 1, own=HARMLESS | {"sublethal": True}).check()


def test_a_day_of_rest_brings_no_cell_nearer(tmp_path):
    scenario = paradise(tmp_path, steady_weather(tmp_path), **ALL_OUT_AND_AT_WORK)
    own = {"effect_model": "none", "sublethal_ed50_ng": 1e-6}
    use = {"substance": "own", "crop": "bare", "day": "01-01", "rate_g_ha": 1000}
    annual = simulate(scenario.with_values({"applications": [use], "substances.own": own})).annual
    assert (annual.eggs_laid[0], annual.nests_abandoned[0], annual.pesticide_deaths[0]) == (0, 0, 0)


def test_threads_change_nothing_and_no_dose_equals_the_control():
    sprayed = farmland(years=1, applications=[SPRAY | {"substance": "dimethoate"}], preset="assessment")
    harmed = simulate(sprayed)
    assert_same_results(harmed, simulate(sprayed, threads=2))
    lethal_only = simulate(sprayed.with_values({"substances.dimethoate.sublethal": False}))
    assert harmed.annual.eggs_laid[0] < lethal_only.annual.eggs_laid[0]
    control = simulate(farmland(years=1, preset="assessment"))
    assert simulate(sprayed.with_values({"applications.0.rate_g_ha": 0})).annual.equals(control.annual)
