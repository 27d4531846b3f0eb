"""A user's rules, written with public names alone, against what each must do to the results."""

from typing import ClassVar

import numpy as np
import pytest

from almass_py import Run
from almass_py.core import declare
from almass_py.osmia import (
    Egg,
    Female,
    ForageMask,
    InCocoon,
    Larva,
    Nest,
    OsmiaParameters,
    OsmiaPopulationManager,
    PolygonEntry,
)
from almass_py.scenario import simulate
from tests.osmia.worlds import NO_LOSSES, SPRAY, assert_same_results, deaths, farmland, paradise, steady_weather


def model_with(**classes):
    return type("Model", (OsmiaPopulationManager,), classes)


@pytest.fixture
def steady(tmp_path):
    return lambda **options: paradise(tmp_path, steady_weather(tmp_path), **{"starting_cocoons": 600, **options})


def run_to(scenario, day, **options):
    run = Run(scenario, **options)
    for _ in range(day):
        run.simulation.step()
    return run


class Slowing(OsmiaParameters):
    halving_dose: float = declare(20.0, "ng", "Dose that halves her intake", source="Assumed")


class Slowed(Female):
    def forage(self):
        super().forage()
        self.intake_mg /= 1 + self.dose_ng() / self.parameters.halving_dose


def test_a_dose_that_slows_foraging_changes_only_sprayed_runs_on_any_threads():
    model = model_with(female_class=Slowed, parameter_class=Slowing)
    assert_same_results(simulate(farmland(years=1), model=model), simulate(farmland(years=1)))
    sprayed = farmland(years=1, applications=[SPRAY | {"rate_g_ha": 5}])
    slowed = simulate(sprayed, model=model)
    assert slowed.annual.pollen_collected_g[0] < 0.9 * simulate(sprayed).annual.pollen_collected_g[0]
    assert_same_results(slowed, simulate(sprayed, model=model, threads=3))


def test_the_doses_that_a_rule_reads_are_those_of_the_table():
    run, largest, damage = Run(farmland(years=1, applications=[SPRAY | {"rate_g_ha": 2}])), 0, 0
    for day in range(200):
        run.simulation.step()
        for female in run.population.bees("female") if day % 10 == 0 else ():
            largest, damage = max(largest, female.dose_ng(route="oral")), max(damage, female.damage())
    assert largest == pytest.approx(run.finish().doses.set_index("route").max_ng["oral"], rel=0.05)
    assert damage > 0


@pytest.mark.parametrize("change", ["assign", "in place", "by mask", "by another name"])
def test_every_way_to_change_a_column_takes_effect(steady, change):
    class Barren(Female):
        def calculate_egg_load(self):
            super().calculate_egg_load()
            load = self.egg_load
            if change == "assign":
                self.egg_load = 2
            elif change == "in place":
                self.egg_load -= load - 2
            elif change == "by mask":
                self.egg_load[load > 0] = 2
            else:
                np.minimum(load, 2, out=load)

    results = simulate(steady(female_mortality=0), model=model_with(female_class=Barren))
    assert results.annual.eggs_per_female[0] == 2


def test_own_draws_are_uniform_and_deaths_are_booked(steady):
    class Hunted(Female):
        def forage(self):
            super().forage()
            self[self.draw("bird") < 0.1].die()

    scenario = steady(female_mortality=0, nests_possible=50, starting_cocoons=2000, lifespan=10)
    results = simulate(scenario, model=model_with(female_class=Hunted))
    assert deaths(results, cause="own_rule") / 2000 == pytest.approx(1 - 0.9**8, abs=0.035)  # days 3 to 10 at work
    assert deaths(results, stage="female") == 2000 and results.daily.female.iloc[-1] == 0


class MarkedEgg(Egg):
    own_columns: ClassVar = {"mothers_mass": np.float32}

    def develop(self):
        super().develop()
        self.mothers_mass = self.mothers.mass_mg


class Heiress(Female):
    def init(self, cocoons):
        super().init(cocoons)
        self.mass_mg = np.where(cocoons.mothers_mass > 0, cocoons.mothers_mass, 120)


def test_an_own_column_of_brood_lasts_through_winter_threads_and_a_checkpoint():
    scenario, model = farmland(), model_with(egg_class=MarkedEgg, female_class=Heiress)
    whole = simulate(scenario, model=model)
    assert whole.annual.mean_female_mass_mg.tolist() == [120] * 3
    resumed = simulate(scenario, model=model, threads=2, start=run_to(scenario, 365, model=model).checkpoint())
    assert_same_results(whole, resumed)


def test_brood_stages_can_be_lengthened_and_killed(steady):
    class Late(Larva):
        def develop(self):
            super().develop()
            self.ends += 3

        def face_mortality(self):
            sons = self[~self.is_female]
            sons.die(sons.began + 1)

    results = simulate(steady(**NO_LOSSES), model=model_with(larva_class=Late))
    year = results.annual.iloc[0]
    assert year.larva_days == 28 + 3
    assert deaths(results, stage="larva", cause="own_rule") == round(year.eggs_laid * (1 - year.female_share))


def test_cocoons_nests_entries_and_masks_have_steps_too(steady):
    counts = {"created": 0, "released": 0}

    class Punctual(InCocoon):
        def develop(self):
            self.ends = 100

    class Counted(Nest):
        def create(self, females):
            super().create(females)
            counts["created"] += len(self)

        def release(self):
            super().release()
            counts["released"] += len(self)

    class Few(PolygonEntry):
        @classmethod
        def draw_capacities(cls, farmland, parameters, key):
            return np.array([700])

    class Distant(ForageMask):
        def search(self, females):
            return np.zeros(len(females), int), np.full(len(females), 77.0)

    model = model_with(cocoon_class=Punctual, nest_class=Counted, polygon_entry_class=Few, forage_mask_class=Distant)
    results = simulate(steady(), model=model)
    year = results.annual.iloc[0]
    assert (year.emergence_onset_day, year.emergence_end_day, year.patch_distance_m) == (100, 100, 77)
    assert results.daily.nests.max() == 700
    assert 600 + counts["created"] - counts["released"] == results.daily.nests.iloc[-1]


def test_a_users_step_leads_on_to_that_of_the_preset():
    class Same(Female):
        def disperse(self):
            super().disperse()

    scenario = farmland(years=1, preset="cpp")
    assert_same_results(simulate(scenario, model=model_with(female_class=Same)), simulate(scenario))


def test_setting_a_females_attribute_from_a_script_takes_effect(steady):
    run = Run(steady())
    for _ in range(150):
        run.simulation.step()
        for female in run.population.bees("female"):
            female.egg_load = 0
            assert female.egg_load == 0
    assert run.finish().annual.eggs_laid[0] == 0


def test_what_cannot_be_set_says_how_and_a_bee_stays_as_she_was_taken(steady):
    run = run_to(steady(), 100)
    female, egg, nest = (
        next(run.population.bees("female")),
        next(run.population.bees("egg")),
        next(run.population.nests()),
    )
    refused = [
        (female, "last_day", "die"),
        (female, "intake_mg", "forage"),
        (female, "nest", "leave_nest"),
        (female, "key", "Override"),
        (female, "egg_lode", "egg_load"),
        (egg, "provision_mg", "settled when it is laid"),
        (egg, "x", "settled"),
        (nest, "is_open", "subclass of Nest"),
        (nest, "cells", "subclass of Nest"),
    ]
    for owner, name, advice in refused:
        with pytest.raises(AttributeError, match=advice):
            setattr(owner, name, 1)
    for name, value in [("x", 200), ("patch", 1), ("egg_load", 1.5), ("store_mg", np.nan), ("store_mg", [1, 2])]:
        with pytest.raises(ValueError, match=name):
            setattr(female, name, value)
    laid = female.eggs_laid
    female.die()
    run.simulation.step()
    assert female.eggs_laid == laid and female.key not in [other.key for other in run.population.bees("female")]
    with pytest.raises(AttributeError, match="has passed"):
        female.egg_load = 3


def test_a_rule_for_some_of_the_eggs_finds_each_ones_own_nest(steady):
    class SomeEggs(Nest):
        def kill_all_subsequent_cells(self, eggs):
            super().kill_all_subsequent_cells(eggs[eggs.draw("walls") < 0.5])

    class SomeOfBoth(Nest):
        def kill_all_subsequent_cells(self, eggs):
            thin = eggs.draw("walls") < 0.5
            Nest.kill_all_subsequent_cells(self[thin], eggs[thin])

    scenario = steady(parasitism_per_hour=0.005, bombylid_share=1.0)
    results = [simulate(scenario, model=model_with(nest_class=nest)) for nest in (SomeEggs, SomeOfBoth)]
    assert_same_results(*results)
    assert (results[0].deaths.cause == "bombylid_chain").any()
