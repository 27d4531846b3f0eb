"""A share of the bees stands for them all. `benchmarks/sample.py` measures the bias of effects."""

import numpy as np
import pandas as pd
import pytest

from almass_py import InputError, Run, Scenario, Study
from almass_py.landscape import Landscape
from almass_py.scenario import simulate, spin_up
from tests.osmia.worlds import SPRAY, assert_same_results, farmland, paradise, steady_weather


def test_all_counts_are_those_of_the_whole_population():
    scenario = farmland(years=2, starting_cocoons=4000, nest_density_scale=0.002, applications=[SPRAY])
    whole, part = simulate(scenario), simulate(scenario.with_values({"sample": 0.25}))
    for name in ("annual", "daily", "flows", "deaths", "probes"):
        sums = [results.tables[name].select_dtypes("number").drop(columns="year").sum() for results in (whole, part)]
        large = sums[0] > 3000
        pd.testing.assert_series_equal(sums[1][large], sums[0][large], rtol=0.25, obj=name)
    assert part.maps["census"].sum(axis=(1, 2)).tolist() == part.annual.females_emerged.tolist()
    assert part.annual.pollen_collected_g[0] == pytest.approx(whole.annual.pollen_collected_g[0], rel=0.15)
    assert part.doses.bees[0] == part.annual.females_emerged[0]
    assert any("One bee in 4 was simulated" in notice for notice in part.notices)


def test_hedges_too_thin_for_one_sampled_nest_all_stay_places_to_nest(tmp_path):
    """Each of 2,500 scraps of hedge holds 2 nests, and so a fifth of a sampled one."""
    south, east = np.indices((1000, 1000))
    raster = np.where((south % 20 < 2) & (east % 20 < 10), 1 + south // 20 * 50 + east // 20, 0).astype(np.uint16)
    Landscape(raster, pd.DataFrame({"habitat": ["bare"] + ["hedge"] * 2500})).save(tmp_path / "site")
    landscape = {"path": tmp_path / "site", "habitats": [{"habitat": "hedge", "nests_min": 100, "nests_max": 100}]}
    nests = Run(Scenario.parse({"sample": 0.1, "landscape": landscape, "weather": {"climate": "netherlands"}}))
    nests = nests.population.nest_manager
    nests.update_nesting()
    assert nests.capacity.sum() == pytest.approx(500, abs=5)
    assert (nests.sites.chances.by_polygon[1:] > 0).mean() > 0.98


def test_shared_pollen_is_scaled_with_the_bees(tmp_path):
    crowded = paradise(tmp_path, steady_weather(tmp_path), pollen=4, pollen_depletion=True, starting_cocoons=5000)
    whole, part = (simulate(crowded.with_values({"sample": share})) for share in (1, 0.1))
    busy_days = (whole.daily.female > 0).sum()
    assert whole.annual.pollen_collected_g[0] <= busy_days * 200 * 200 * 4 / 1000
    assert part.annual.pollen_collected_g[0] == pytest.approx(whole.annual.pollen_collected_g[0], rel=0.05)


def test_a_sample_is_the_same_on_threads_warns_of_few_bees_and_keeps_to_its_own_checkpoints():
    scenario = farmland(years=2, sample=0.2, preset="assessment")
    results = simulate(scenario)
    assert_same_results(results, simulate(scenario, threads=3))
    assert any("fewer than 500 females were simulated" in notice for notice in results.notices)
    with pytest.raises(InputError, match="same sample"):
        simulate(scenario, start=spin_up(scenario.with_values({"sample": 1}), 1))


def test_auto_leaves_thousands_of_bees_in_the_smallest_landscape():
    scenario = farmland(starting_cocoons=50_000, nest_density_scale=0.005)
    slots = Run(scenario).population.nest_manager.capacity.sum()
    alone = Study.parse({"scenario": scenario, "sample": "auto"})
    assert 1600 < alone.variant().sample * slots < 3200 < slots / 3
    beside = Study.parse({"scenario": scenario, "sample": "auto", "landscapes": {"large": {"size_km": 2}, "same": {}}})
    assert beside.variant(landscape="large").sample == alone.variant().sample
    assert Study.parse({"scenario": farmland(), "sample": "auto"}).variant().sample == 1


@pytest.mark.parametrize(("in_one_wood", "one_in"), [(True, 6), (False, 3)])
def test_auto_keeps_more_of_nest_sites_that_are_spread_thinly(tmp_path, in_one_wood, one_in):
    """12,250 nest sites on 49 km²: all in one place, or 250 in each square kilometre."""
    raster = np.zeros((7000, 7000), np.uint16)
    for scrap in range(49):
        south, east = (place * (10 if in_one_wood else 1000) + 400 for place in divmod(scrap, 7))
        raster[south : south + 10, east : east + 10] = 1 + scrap
    Landscape(raster, pd.DataFrame({"habitat": ["bare"] + ["hedge"] * 49})).save(tmp_path / "site")
    landscape = {"path": tmp_path / "site", "habitats": [{"habitat": "hedge", "nests_min": 2.5, "nests_max": 2.5}]}
    parameters = {"nest_density_scale": 1, "starting_cocoons": 50_000}
    scenario = Scenario.parse({"landscape": landscape, "weather": {"climate": "netherlands"}, "parameters": parameters})
    chosen = Study.parse({"scenario": scenario, "sample": "auto"}).variant()
    assert chosen.sample == pytest.approx(1 / one_in)
    for sampled, warned in ((chosen, False), (scenario.with_values({"sample": 1 / 6}), not in_one_wood)):
        assert any("So thin a sample" in notice for notice in Run(sampled).notices) == warned


def test_a_model_that_cannot_be_sampled_says_so():
    with pytest.raises(InputError, match="cannot simulate a share"):
        Scenario.parse({"model": "honeybee", "sample": 0.5}).check()
