"""The searches that skip most of the map, against plain ones that read every point."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from almass_py import Simulation
from almass_py.landscape import Farmland, Landscape, generate_landscape
from almass_py.machinery import Batch, Table, first_past, land_of, polygon_at, polygons_at
from almass_py.osmia import ForageMask, ForageMaskDetailed, ForageRange, OsmiaNestManager, OsmiaParameters
from almass_py.osmia._base import ADULT
from almass_py.osmia._nest_search import CLAIM, NO_STATIONS, claim_sites, disperse, find_sites


@pytest.fixture(scope="module")
def land():
    """Its sides are no multiple of any block."""
    whole = generate_landscape(style="mixed", size_km=2)
    return Landscape(np.array(whole.raster[:1811, :1537]), whole.polygons[["habitat"]])


def females_at(x, y, count):
    females = np.zeros(count, ADULT)
    females["key"], females["x"], females["y"] = np.random.default_rng(0).integers(2**63, size=count), x, y
    return Batch(Table.of(females, {}), np.arange(count, dtype=np.int32), 100)


def surveyed_mask(kind, land, pollen, parameters):
    mask, pollen = kind(parameters, land), pollen.astype(np.float32)
    mask.begin_year(SimpleNamespace(best_liked_on=lambda day, enough: pollen))
    mask.survey(1, pollen, residues=False)
    return mask


def best_patch(x, y, mask):
    return tuple(column[0] for column in mask.search(females_at(x, y, 1)))


def spokes(reach, points):
    distances = np.arange(points) * (reach // (points - 1))
    distance, angle = np.meshgrid(distances, np.radians(np.arange(0, 360, 45)), indexing="ij")
    return np.rint(distance * np.sin(angle)).ravel(), np.rint(-distance * np.cos(angle)).ravel(), distance.ravel()


def lattice(reach, step):
    east, south = np.meshgrid(*[np.arange(-(reach // step), reach // step + 1) * step] * 2)
    inside = np.hypot(east, south) <= reach
    return east[inside], south[inside], np.hypot(east, south)[inside]


@pytest.mark.parametrize("flight_time", [False, True])
@pytest.mark.parametrize("share_in_flower", [0.01, 0.4])
@pytest.mark.parametrize(
    ("step", "reach", "points"), [(None, 660, 20), (None, 150, 2), (None, 900, 61), (1, 150, 20), (7, 660, 20)]
)
def test_forage_masks_find_the_best_and_nearest_point(land, step, reach, points, share_in_flower, flight_time):
    random = np.random.default_rng(1)
    polygons = len(land.polygons)
    pollen = random.choice([0.9, 1.5, 2.0, 40.0], polygons) * (random.random(polygons) < share_in_flower)
    parameters = OsmiaParameters(
        typical_homing_distance=reach, forage_steps=points, detailed_mask_step=step or 1, flight_time=flight_time
    )
    mask = surveyed_mask(ForageMaskDetailed if step else ForageMask, land, pollen, parameters)
    east, south, distance = lattice(reach, step) if step else spokes(reach, points)
    worth = np.where(pollen > 1, np.minimum(pollen, 3.125) if flight_time else pollen, 0)
    on_flowers = 600 / (600 + 2 * distance / 3) if flight_time else 1
    places = np.array([(0, 0), (1536, 1810), *random.integers([1537, 1811], size=(40, 2))])
    for x, y, patch, found_at in zip(*places.T, *mask.search(females_at(*places.T, len(places))), strict=True):
        seen = land.raster[(y + south.astype(int)) % 1811, (x + east.astype(int)) % 1537]
        value = worth[seen] * on_flowers
        best = np.lexsort((distance, -value))[0]
        if value[best] == 0:
            assert patch == -1
        else:
            assert (found_at, worth[patch]) == pytest.approx((distance[best], worth[seen[best]]))
            assert step or patch == seen[best]


@pytest.mark.parametrize("kind", [ForageMask, ForageMaskDetailed, ForageRange])
def test_an_appeal_that_is_no_number_counts_as_none(land, kind):
    class WithGaps(kind):
        def appeal(self, day, pollen):
            return np.where(pollen > 0, super().appeal(day, pollen), np.float32("nan"))

    random = np.random.default_rng(7)
    pollen, females = (
        random.choice([0, 0, 2, 3], len(land.polygons)),
        females_at(*random.integers(1537, size=(2, 99)), 99),
    )
    found = [surveyed_mask(mask, land, pollen, OsmiaParameters()).search(females) for mask in (kind, WithGaps)]
    np.testing.assert_array_equal(*found)


def test_the_first_day_past_a_need_is_found_although_the_sum_may_fall_again():
    sums = np.cumsum(np.random.default_rng(8).normal(0.2, 1, 101))
    for since in range(100):
        expected = next((day for day in range(since + 1, 100) if sums[day] - sums[since] > 3), 100)
        assert first_past(sums, since, 3.0, since + 1, 100) == expected


def test_the_detailed_mask_finds_a_strip_that_lies_between_the_spokes():
    raster = np.zeros((2000, 2000), np.uint16)
    raster[700:702, 1100:1200] = 1
    land = Landscape(raster, pd.DataFrame({"habitat": ["bare", "hedge"]}))
    masks = [
        surveyed_mask(kind, land, np.array([0, 5.0]), OsmiaParameters()) for kind in (ForageMask, ForageMaskDetailed)
    ]
    found = [best_patch(1000, 1000, mask) for mask in masks]
    assert found == [(-1, 0), (1, pytest.approx(np.hypot(100, 299)))]


@pytest.mark.parametrize(("x", "y", "reach"), [(700, 900, 300), (3, 1800, 300), (1500, 20, 660), (200, 200, 1200)])
def test_the_range_draws_every_cell_in_reach_by_its_worth_and_distance(land, x, y, reach):
    random = np.random.default_rng(4)
    pollen = random.choice([0, 0, 1.5, 3.0], len(land.polygons))
    mask = surveyed_mask(ForageRange, land, pollen, OsmiaParameters(typical_homing_distance=reach, flight_time=True))
    south, east = (np.abs(axis - here) for axis, here in zip(np.indices(land.raster.shape), (y, x), strict=True))
    distance = np.hypot(np.minimum(east, 1537 - east), np.minimum(south, 1811 - south))
    weight = pollen[land.raster] * (distance <= reach) * 600 / (600 + 2 * distance / 3)
    expected = np.bincount(land.raster.ravel(), weight.ravel(), len(pollen)) / weight.sum()
    found = mask.search(females_at(x, y, 200_000))
    shares = np.bincount(found.polygon, minlength=len(pollen)) / 200_000
    assert np.abs(shares - expected).sum() < 0.05
    assert found.distance_m.mean() == pytest.approx((distance * weight).sum() / weight.sum(), rel=0.01)


def test_the_range_finds_one_cell_although_a_whole_field_lies_just_beyond_reach():
    raster = np.zeros((3000, 3000), np.uint16)
    raster[1123, 1457], raster[2020:2200, 2020:2200] = 1, 2
    land = Landscape(raster, pd.DataFrame({"habitat": ["bare", "hedge", "hedge"]}))
    mask = surveyed_mask(ForageRange, land, np.array([0, 5.0, 5.0]), OsmiaParameters())
    assert set(mask.search(females_at(1500, 1500, 50)).polygon) == {1}
    assert set(mask.search(females_at(100, 2600, 50)).polygon) == {-1}


def test_flights_in_any_bearing_have_the_lengths_of_the_beta_distribution_in_every_direction():
    land = Landscape(np.zeros((3000, 3000), np.uint16), pd.DataFrame({"habitat": ["hedge"]}))
    sites = OsmiaNestManager(Simulation(), OsmiaParameters(nest_search="any_bearing"), Farmland(land)).sites
    females = females_at(10, 2990, 360_000)
    disperse(females.rows, females.table, sites, 100)
    east, south = (females.x - 10 + 1500) % 3000 - 1500, (females.y - 2990 + 1500) % 3000 - 1500
    lengths = np.hypot(east, south) / 1430
    assert (lengths.mean(), lengths.std()) == pytest.approx((10 / 15, (50 / 15**2 / 16) ** 0.5), rel=0.005)
    by_degree, _ = np.histogram(np.degrees(np.arctan2(east, south)), np.arange(-180, 181))
    assert np.abs(by_degree - 1000).max() < 160


def test_a_flight_that_is_longer_than_the_map_goes_round_it():
    def ends_on(height, width):
        land = Landscape(np.zeros((height, width), np.uint16), pd.DataFrame({"habitat": ["hedge"]}))
        sites = OsmiaNestManager(Simulation(), OsmiaParameters(nest_search="any_bearing"), Farmland(land)).sites
        females = females_at(3, 4, 20_000)
        disperse(females.rows, females.table, sites, 100)
        return np.array([females.x, females.y])

    np.testing.assert_array_equal(ends_on(7, 49), ends_on(7 * 500, 49 * 70) % [[49], [7]])


@pytest.mark.parametrize("id_type", [np.uint16, np.uint32])
def test_the_map_in_blocks_keeps_every_cell(land, id_type):
    spread = 1 if id_type is np.uint16 else 300
    raster = land.raster[:611, :333].astype(id_type) * id_type(spread)
    blocks = land_of(Landscape(raster, pd.DataFrame({"habitat": ["bare"] * (int(raster.max()) + 1)})))
    assert [[polygon_at(blocks, x, y) for x in range(333)] for y in range(611)] == raster.tolist()
    np.testing.assert_array_equal(polygons_at(blocks, *np.indices(raster.shape)[::-1]), raster)
    assert 0.05 < (blocks.blocks < 0).mean() < 0.95


def surveyed(land, held_share):
    manager = OsmiaNestManager(Simulation(), OsmiaParameters(), Farmland(land))
    manager.begin_year([(manager.capacity * held_share).astype(np.int32)])
    manager.update_nesting()
    return manager


def claims_of(manager, x, y, count, first=0, last=20):
    females, claims, first = females_at(x, y, count), np.zeros(count, CLAIM), np.full(count, first, np.int32)
    sites = manager.sites
    found = find_sites(females.rows, females.table, first, sites, 100, last)
    return claims[
        : claim_sites(
            females.rows, females.table, first, found, NO_STATIONS, sites.chances.land, 100, claims, first.copy()
        )
    ]


@pytest.mark.parametrize(("first", "last"), [(0, 20), (0, 0), (7, 24), (30, 75)])
@pytest.mark.parametrize("free_share", [0.5, 0.02, 0.004])
def test_a_nest_search_succeeds_as_often_as_so_many_independent_attempts(free_share, first, last):
    land = Landscape(np.zeros((300, 300), np.uint16), pd.DataFrame({"habitat": ["hedge"]}))
    manager = surveyed(land, 1 - free_share)
    chance = 1 - manager.nests_by_polygon[0] / manager.capacity[0]
    attempts = np.bincount(
        claims_of(manager, 5, 5, 400_000, first, last)["attempt"] - first, minlength=last + 1 - first
    )
    expected = 400_000 * chance * (1 - chance) ** np.arange(last + 1 - first)
    assert (np.abs(attempts - expected) < 4.5 * np.sqrt(expected) + 1).all()


def test_bounds_change_no_nest_search(land):
    held = np.random.default_rng(2).choice([1, 0.98, 0.5], len(land.polygons), p=[0.98, 0.015, 0.005])
    x, y = np.random.default_rng(3).integers([1537, 1811], size=(200_000, 2)).T
    manager = surveyed(land, held)
    bounded = claims_of(manager, x, y, len(x))
    for grid in manager.sites.chances.bounds:
        grid.fill(128)
    assert len(bounded) > 50
    np.testing.assert_array_equal(bounded, claims_of(manager, x, y, len(x)))


def test_a_search_does_not_depend_on_who_else_searches(land):
    random = np.random.default_rng(6)
    females = females_at(*random.integers([1537, 1811], size=(1001, 2)).T, 1001)
    first, sites = random.integers(0, 40, 1001, np.int32), surveyed(land, 0.5).sites
    mask = surveyed_mask(ForageRange, land, random.choice([0, 0, 0, 3.0], len(land.polygons)), OsmiaParameters())

    def searched(some):
        sites_found = find_sites(females.rows[some], females.table, first[some], sites, 100, 50)
        return np.array([*sites_found, *mask.search(females[some])])

    alone = np.hstack([searched([row]) for row in range(1001)])
    np.testing.assert_array_equal(searched(np.arange(1001)), alone)
    assert 0 < (alone[0] >= 0).mean() < 1


def test_the_last_slots_go_to_the_lowest_ranks_in_any_order():
    land = Landscape(np.zeros((30, 30), np.uint16), pd.DataFrame({"habitat": ["hedge"]}))
    claims = claims_of(surveyed(land, 0), 5, 5, 500)
    for order in (claims, claims[::-1].copy()):
        manager = surveyed(land, 0)
        manager.settle_claims([order[:100], order[100:]])
        assert sorted(order["rank"][order["granted"]]) == sorted(claims["rank"])[: manager.capacity[0]]
