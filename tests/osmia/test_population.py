"""What must hold for the whole population, whatever happens to it."""

import gc
import weakref

import mesa
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from almass_py import InputError
from almass_py.osmia import Egg, Female, OsmiaParameters, OsmiaPopulationManager
from almass_py.results import Checkpoint
from almass_py.scenario import Run, simulate, spin_up
from tests.osmia.worlds import SPRAY, assert_same_results, deaths, farmland

STAGES = OsmiaPopulationManager.stages
EVERYTHING_ON = {"applications": [SPRAY], "pollen_depletion": True, "flight_time": True, "egg_threshold_rule": True}


def test_each_days_count_is_yesterdays_plus_entries_less_exits_and_deaths():
    """The counts are taken from the bees' own rows, and the flows from the ledger."""
    run, counted = Run(farmland(applications=[SPRAY], pupa_degree_days=1300, winter_mortality_constant=5)), []
    for _ in range(3 * 365):
        run.simulation.step()
        counted.append([len(run.population.positions(stage)[0]) for stage in STAGES])
    results = run.finish()
    for index, stage in enumerate(STAGES):
        entries, exits, dead = (results.flows[f"{stage}_{flow}"] for flow in ("entries", "exits", "deaths"))
        count = np.array(counted)[:, index]
        np.testing.assert_array_equal(np.diff(count, prepend=600 * (stage == "cocoon")), entries - exits - dead)
        np.testing.assert_array_equal(count, results.daily[stage])
        assert dead.sum() == deaths(results, stage=stage) > 0
    assert deaths(results, cause="unfinished_by_winter") > 0


def test_no_polygon_ever_holds_more_nests_than_its_capacity():
    run = Run(farmland(starting_cocoons=5000), threads=2)
    manager, raster = run.population.nest_manager, run.population.environment.farmland.landscape.raster
    fullest = 0
    for day in range(2 * 365):
        run.simulation.step()
        assert (manager.nests_by_polygon <= manager.capacity).all()
        fullest = max(fullest, manager.nests_by_polygon.sum() / manager.capacity.sum() * (day > 365))
        if day % 120 == 0:
            nests = list(run.population.nests())
            standing = np.bincount([raster[nest.y, nest.x] for nest in nests], minlength=len(manager.capacity))
            np.testing.assert_array_equal(standing, manager.nests_by_polygon)
            assert all(nest.is_open or nest.cells for nest in nests)
    assert fullest > 0.97
    assert f"nest sites for {manager.capacity.sum():,} of the 5,000" in run.notices[-1]


@pytest.mark.parametrize(("options", "threads"), [({}, 2), (EVERYTHING_ON, 3)])
def test_threads_change_nothing(options, threads):
    scenario = farmland(starting_cocoons=6000, nest_density_scale=0.002, years=2, **options)
    assert_same_results(simulate(scenario), simulate(scenario, threads=threads))


def test_another_seed_or_replicate_differs():
    year = farmland(years=1)
    runs = simulate(year), simulate(farmland(years=1, seed=2)), simulate(year, replicate=1)
    assert len({run.annual.eggs_laid.sum() for run in runs}) == 3


def test_a_zero_rate_is_exactly_the_control():
    treated = simulate(farmland(applications=[SPRAY | {"rate_g_ha": 0}]))
    assert treated.tables.pop("doses").exposed.sum() == 0
    assert treated.tables.pop("daily_doses").exposed.sum() == 0
    assert_same_results(simulate(farmland()), treated)


def test_a_stored_checkpoint_goes_on_exactly_as_the_unbroken_run(tmp_path):
    scenario = farmland(**EVERYTHING_ON)
    broken = Run(scenario, threads=2, record_season=False)
    broken.simulation.run_year()
    broken.checkpoint().save(tmp_path / "checkpoint.npz")
    assert_same_results(simulate(scenario), simulate(scenario, start=Checkpoint.load(tmp_path / "checkpoint.npz")))


def test_cocoons_die_where_a_treatment_takes_their_habitat_away():
    start = spin_up(farmland(), 2)
    change = {"kind": "replace", "habitat": "hedge", "by": "wheat"}
    control, treated = simulate(farmland(), start=start), simulate(farmland(landscape__changes=[change]), start=start)
    assert control.daily.year.min() == 1
    assert deaths(treated, cause="habitat_loss") == control.daily.cocoon[0] - treated.daily.cocoon[0] > 0
    with pytest.raises(InputError, match="map of another size"):
        simulate(farmland(landscape__size_km=0.5), start=start)


@settings(max_examples=15)
@given(st.data())
def test_any_parameters_in_range_keep_the_books(data):
    numbers = [one for one in OsmiaParameters.declarations() if one.kind in (int, float)]
    chosen = data.draw(st.lists(st.sampled_from(numbers[1:]), min_size=3, max_size=6, unique=True))
    values = {one.name: data.draw(st.sampled_from(one.within)) for one in chosen}
    try:
        results = simulate(farmland(years=2, starting_cocoons=50, applications=[SPRAY], **values))
    except InputError as refusal:
        assert any(name in str(refusal) for name in values)
        return
    assert (results.daily >= 0).all(axis=None)
    assert results.daily.query("day == 365").female.sum() == 0
    assert results.flows.filter(like="_deaths").sum(axis=None) == deaths(results)


def test_a_script_can_read_single_bees_and_collect_data_with_mesa():
    run = Run(farmland())
    collector = mesa.DataCollector(model_reporters={"females": lambda _: run.population.count("female")})
    while not run.population.count("egg"):
        run.simulation.step()
        collector.collect(run.simulation)
    female, egg = next(run.population.bees("female")), next(run.population.bees("egg"))
    assert isinstance(female, Female) and 25 <= female.mass_mg <= 200
    assert isinstance(egg, Egg) and egg.entered[0] == run.simulation.calendar.day - 1
    entry = run.population.nest_manager.entry(next(run.population.nests()).polygon)
    assert 1 <= entry.nests <= entry.capacity
    collected = collector.get_model_vars_dataframe().females
    assert collected.tolist() == run.finish().daily.female[: len(collected)].tolist()


def test_a_finished_run_leaves_nothing_in_memory():
    run = Run(farmland(years=1))
    run.finish()
    simulation = weakref.ref(run.simulation)
    del run
    gc.collect()
    assert simulation() is None
