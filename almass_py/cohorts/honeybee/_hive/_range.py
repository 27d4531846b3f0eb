"""Where on the map a colony's nectar and pollen come from.

A polygon's share of a day's food goes with its area and with the square root of its flowers, as she likes them: a
colony does not give up all other plants for the richest. The share falls exponentially with distance. The colony ranges
only as far as it must to have a set amount on offer, so it stays near in spring, and flies far when little flowers.
"""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.cohorts.honeybee._hive._state import MG_PER_KG, Floats
from almass_py.landscape import Landscape, Point, Tastes, YearOfFood
from almass_py.machinery import polygons_by_tile

# All assumed. She takes pollen from the wind-pollinated plants that shed it in masses only when little else flowers.
TASTES = Tastes(
    {"oak": 0.1, "beech": 0.05, "birch": 0.02, "hazel": 0.5, "maize": 0.1, "vine": 0.01, "buttercup": 0.2}
    | {"creeping_buttercup": 0.2, "sunflower": 0.2, "meadowsweet": 0.5},
    others=1.0,
)
# The distances over which a flower's appeal falls to 1/e. Where flowers are even, the mean flight is twice as long.
REACHES_M = np.geomspace(250, 1250, 5)
_TILE_M, _RING_M = 64, 16


class Surroundings(NamedTuple):
    """The map as seen from one hive. Each table is by reach and polygon."""

    area: Floats  # m², discounted by distance
    metres: Floats  # the same, times the distance

    @classmethod
    def of(cls, landscape: Landscape, hive: Point) -> "Surroundings":
        """Each polygon's area is spread evenly over the tiles that it touches, so that no hedge is missed."""
        tiles, polygons = polygons_by_tile(landscape, _TILE_M, 0)
        south, east = np.divmod(tiles, -(-landscape.width // _TILE_M))
        rings = (np.hypot((east + 0.5) * _TILE_M - hive.x, (south + 0.5) * _TILE_M - hive.y) // _RING_M).astype(np.intp)
        area = landscape.polygons["area_m2"].to_numpy()
        per_tile = area / np.maximum(np.bincount(polygons, minlength=len(area)), 1)
        metres = (np.arange(rings.max() + 1) + 0.5) * _RING_M
        appeal = np.exp(-metres / REACHES_M[:, None])

        def by_polygon(by_ring: Floats) -> Floats:
            return np.array([np.bincount(polygons, row.take(rings), len(area)) for row in by_ring]) * per_tile

        return cls(by_polygon(appeal), by_polygon(appeal * metres))


class Sources:
    """The sources of one food through a year. Days count from 0.

    `on_offer_mg` is what the colony has at its longest reach, and `off_the_map` the share of each day's flights that
    would end beyond the map. The land there is taken to be like the map, whose polygons supply that food too.
    """

    def __init__(self, food: YearOfFood, around: Surroundings, appeal_of_cover: Floats, sought_kg: float) -> None:
        self._food, self._around = food, around
        on_the_map = np.minimum(around.area.sum(axis=1) / (2 * np.pi * REACHES_M**2), 1)
        area = self._by_kind(around.area)
        on_offer = food.amount @ area.T / on_the_map
        reaches = _reaches_needed(on_offer, sought_kg * MG_PER_KG)
        self.on_offer_mg: Floats = on_offer[:, -1]
        self._appeal = np.sqrt(food.amount) * appeal_of_cover[food.cover_of_kind]
        in_reach = self._appeal @ area.T
        self.off_the_map: Floats = reaches @ (1 - on_the_map)
        self._weights = np.divide(reaches, in_reach, out=np.zeros_like(reaches), where=in_reach > 0)

    def shares_on(self, day: int) -> Floats:
        """By polygon. They add up to 1, or to 0 if nothing flowers."""
        return self._appeal[day][self._food.kind_of_polygon] * (self._weights[day] @ self._around.area)

    def sward_share_on(self, day: int) -> NDArray[np.float32]:
        return self._sward_shares[day][self._food.kind_of_polygon]

    @functools.cached_property
    def _sward_shares(self) -> NDArray[np.float32]:
        return (self._food.in_sward / np.maximum(self._food.amount, 1e-300)).astype(np.float32)

    def share_from(self, chosen: NDArray[np.bool_]) -> Floats:
        """By day, the share that comes from some polygons."""
        return self._by_day(self._around.area * chosen)

    def mean_distance_m(self) -> Floats:
        return self._by_day(self._around.metres)

    def by_polygon(self, gathered: Floats) -> Floats:
        """Trace each day's amount to its sources, and add up the year."""
        by_kind = (self._weights * gathered[:, None]).T @ self._appeal
        return (by_kind[:, self._food.kind_of_polygon] * self._around.area).sum(axis=0)

    def _by_day(self, by_polygon: Floats) -> Floats:
        return (self._appeal @ self._by_kind(by_polygon).T * self._weights).sum(axis=1)

    def _by_kind(self, by_polygon: Floats) -> Floats:
        kinds = len(self._food.cover_of_kind)
        return np.array([np.bincount(self._food.kind_of_polygon, row, kinds) for row in by_polygon])


def _reaches_needed(in_reach: Floats, sought: float) -> Floats:
    """By day, weights for the two reaches between which the amount sought lies, or for the shortest or the longest."""
    logs = np.log(np.maximum(in_reach, 1e-300))
    steps = (np.log(max(sought, 1e-300)) - logs[:, :-1]) / np.maximum(np.diff(logs), 1e-12)
    place = np.clip(steps, 0, 1).sum(axis=1)
    return np.maximum(1 - np.abs(place[:, None] - np.arange(len(REACHES_M))), 0)
