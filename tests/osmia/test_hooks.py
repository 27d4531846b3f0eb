"""Adding a process, as a researcher would."""

import numpy as np
import pytest

from almass_py.osmia import Egg, Female, InCocoon, Larva, OsmiaPopulationManager, PolygonEntry
from almass_py.scenario import simulate
from tests.osmia.worlds import NO_LOSSES, deaths, farmland, paradise, steady_weather


def model_with(**members):
    return type("Model", (OsmiaPopulationManager,), members)


def test_each_living_female_takes_the_daily_step_whatever_the_weather(tmp_path):
    steps = []

    class Frail(Female):
        def live_day(self):
            steps.append(len(self))
            self[self.draw("cold night") < 0.01].die()

    scenario = paradise(tmp_path, steady_weather(tmp_path, hours=0), female_mortality=0)
    results = simulate(scenario, model=model_with(female_class=Frail))
    assert sum(steps) == results.daily["female"].sum()
    assert deaths(results, cause="own_rule") == pytest.approx(2000 * (1 - 0.99**60), rel=0.08)


@pytest.mark.parametrize(
    ("kind", "stage", "day"),
    [(InCocoon, "cocoon", 20), (Female, "female", 130), (Egg, "egg", None), (Larva, "larva", None)],
)
def test_die_means_the_same_for_all_stages(tmp_path, kind, stage, day):
    def flows(*arguments, **named):
        def develop(self):
            kind.develop(self)
            self.die(*arguments, **named)

        model = model_with(**{f"{stage}_class": type("Doomed", (kind,), {"develop": develop})})
        scenario = paradise(
            tmp_path, steady_weather(tmp_path), starting_cocoons=20, female_mortality=0, nests_possible=50, **NO_LOSSES
        )
        results = simulate(scenario, model=model)
        assert set(results.deaths.query("stage == @stage")["cause"]) == {"winter"}
        return results.flows.set_index("day")[f"{stage}_deaths"]

    assert flows("winter").equals(flows(cause="winter"))
    if day:
        assert flows(day, "winter").equals(named := flows(day=day, cause="winter")) and named[day] == 20


def test_a_polygon_entry_sees_the_season_the_day_and_the_parameters():
    class Late(PolygonEntry):
        def nesting_chance(self):
            is_open = self.day >= self.season.bloom("oilseed_rape")[1] - self.parameters.prenesting_days
            return super().nesting_chance() * is_open

    usual, late = (
        simulate(farmland(years=1), model=model_with(polygon_entry_class=one)) for one in (PolygonEntry, Late)
    )
    first_eggs = [results.flows.query("egg_entries > 0")["day"].min() for results in (usual, late)]
    assert first_eggs[1] > first_eggs[0] + 20


def test_a_relative_has_its_own_preferences():
    scenario = farmland(years=1, preset="assessment")
    usual, other = (simulate(scenario, model=model_with(preferences=liked)) for liked in ({}, {"oak": 0}))
    assert "oak" in set(usual.diet["plant"]) - set(other.diet["plant"])


def test_replacing_a_step_drops_no_other_rule():
    class Steady(Female):
        def forage(self):
            self.intake_mg = 20.0 * self.flying_hours * (self.patch >= 0)

        def provision_cell(self):
            self.store_mg += self.intake_mg
            self.banked_hours += self.flying_hours
            self.open_days += 1

    spray = {"substance": "dimethoate", "crop": "oilseed_rape", "rate_g_ha": 20, "bbch": [61, 69]}
    scenario = farmland(years=1, applications=[spray])
    harmed, spared = (
        simulate(scenario.with_values({"substances.dimethoate.sublethal": on}), model=model_with(female_class=Steady))
        for on in (True, False)
    )
    assert harmed.annual["eggs_laid"].item() < 0.95 * spared.annual["eggs_laid"].item()
    assert np.any(harmed.doses.query("stage == 'larva'")["exposed"]) and len(harmed.diet)
