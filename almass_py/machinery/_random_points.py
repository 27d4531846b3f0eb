"""Drawing a cell by its worth where much of the land has a value, so that a few random points soon find one."""

import math

import numpy as np

from almass_py.core import Row, kernel, nth, signed, unsigned
from almass_py.machinery._bits import bits_if, in_grid, lowest_bit
from almass_py.machinery._blocks import FINE_SHIFT, Land, expect_polygon_at, polygon_at
from almass_py.machinery._flights import shifted
from almass_py.machinery._groups import GROUP
from almass_py.machinery._pattern import NOWHERE, Pattern
from almass_py.machinery._weights import Weights

_POINTS, _POINTS_AT_ONCE = 32, 16
_LOW_BITS = np.uint64((1 << 20) - 1)
_TO_FINE, _OWN = np.uint64(FINE_SHIFT), unsigned(GROUP * _POINTS)

POINT_COLUMNS = (
    # The points that only the map's own cells can settle, and from `_OWN` on those of the member in hand.
    *((name, np.float64, (GROUP + 1) * _POINTS) for name in ("away", "least")),
    *((name, np.uint32, (GROUP + 1) * _POINTS) for name in ("east", "south", "whose")),
    ("block", np.uint32, _POINTS_AT_ONCE),
    ("only", np.int32, _POINTS_AT_ONCE),
    ("value", np.float32, _POINTS_AT_ONCE),
)


@kernel
def draw_from_points(group: Row, size: int, pattern: Pattern, weights: Weights) -> None:
    """Each takes the first of its random points whose polygon has the least value that the point's draw asks for."""
    doubts = unsigned(0)
    for member in range(size):
        for first in range(0, _POINTS, _POINTS_AT_ONCE):
            mixed = _read_blocks(group, member, _random_points(group, member, first, pattern, weights), weights)
            doubts = _add_doubts(group, member, mixed, doubts, weights.land)
            if group.polygon[member] != NOWHERE:
                break
    while doubts:
        doubts -= unsigned(1)
        polygon = polygon_at(weights.land, signed(group.east[doubts]), signed(group.south[doubts]))
        if weights.by_polygon[np.uint64(polygon)] > group.least[doubts]:
            group.polygon[group.whose[doubts]], group.distance[group.whose[doubts]] = polygon, group.away[doubts]


@kernel
def _random_points(group: Row, member: int, first: int, pattern: Pattern, weights: Weights) -> np.uint64:
    """Cells of the square around a member. Returns a bit for each that is in reach, and could be kept."""
    key, x, y, land, highest = group.key[member], group.x[member], group.y[member], weights.land, weights.highest[0]
    side, hopeful = 2 * pattern.reach + 1, np.uint64(0)
    for point in range(unsigned(_POINTS_AT_ONCE)):
        bits = nth(key, -1 - first - signed(point))
        east = (signed(bits & _LOW_BITS) * side >> 20) - pattern.reach
        south = (signed(bits >> np.uint64(20) & _LOW_BITS) * side >> 20) - pattern.reach
        distance = math.sqrt(east * east + south * south)
        least = (signed(bits >> np.uint64(40)) + 0.5) * 2.0**-24 * highest * (1 + pattern.cost_per_m * distance)
        group.away[_OWN + point], group.least[_OWN + point] = distance, least
        across = group.east[_OWN + point] = shifted(x, east + (land.width & east >> 63), land.width)
        down = group.south[_OWN + point] = shifted(y, south + (land.height & south >> 63), land.height)
        could = np.uint64((distance <= pattern.reach) & (least < highest))
        group.block[point] = ((down >> _TO_FINE) * np.uint64(land.blocks.shape[1]) + (across >> _TO_FINE)) * could
        hopeful |= could << point
    return hopeful


@kernel
def _read_blocks(group: Row, member: int, hopeful: np.uint64, weights: Weights) -> np.uint64:
    """Take the first point that is kept in a block of one polygon. Returns a bit for each before it in other blocks."""
    mixed = kept = np.uint64(0)
    for point in range(unsigned(_POINTS_AT_ONCE)):
        only = group.only[point] = in_grid(weights.land.blocks, group.block[point])
        group.value[point] = weights.by_polygon[np.uint64(only & bits_if(only >= 0))]
    for point in range(unsigned(_POINTS_AT_ONCE)):
        mixed |= np.uint64(group.only[point] < 0) << point
        kept |= np.uint64(group.value[point] > group.least[_OWN + point]) << point
    kept &= hopeful & ~mixed
    if kept:
        point = unsigned(lowest_bit(kept))
        group.polygon[member], group.distance[member] = group.only[point], group.away[_OWN + point]
    return mixed & hopeful & (kept ^ (kept - np.uint64(1)))


@kernel
def _add_doubts(group: Row, member: int, points: np.uint64, doubts: int, land: Land) -> int:
    while points:
        point, points = _OWN + unsigned(lowest_bit(points)), points & (points - np.uint64(1))
        x, y = group.east[doubts], group.south[doubts] = group.east[point], group.south[point]
        group.away[doubts], group.least[doubts], group.whose[doubts] = group.away[point], group.least[point], member
        expect_polygon_at(land, signed(x), signed(y))
        doubts += unsigned(1)
    return doubts
