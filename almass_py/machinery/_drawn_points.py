"""Points of a pattern, drawn one after another until one is worth enough. Bounds rule out most of them unread."""

import math

import numpy as np

from almass_py.core import Key, Row, kernel, signed, uniform, unsigned
from almass_py.machinery._bits import in_grid, lowest_bit
from almass_py.machinery._blocks import polygon_at
from almass_py.machinery._bounds import COARSE_SHIFT
from almass_py.machinery._flights import on_the_torus
from almass_py.machinery._groups import room_for
from almass_py.machinery._pattern import NOWHERE, Pattern, Values, discount, place_of
from almass_py.machinery._record import Record

_AT_ONCE = 32
_POINTS = np.dtype(
    [
        *((name, np.float64, _AT_ONCE) for name in ("draw", "distance", "bound")),
        *((name, np.int32, _AT_ONCE) for name in ("x", "y")),
    ],
    align=True,
)


def room_for_points() -> Record:
    """The working space that `next_point` needs."""
    return room_for(_POINTS)


@kernel
def next_point(
    x: int, y: int, pattern: Pattern, values: Values, least: float, draws: tuple[Key, Key, int, int], room: Row
) -> tuple[int, int, float]:
    """The number, polygon and distance of the first point in reach that is worth `least`, or a hair less.

    `draws` has their key and purpose, and the first number to try and the one to stop at. Without any it is NOWHERE.
    """
    key, what_for, start, stop = draws
    for first in range(start, stop, _AT_ONCE):
        for point in range(unsigned(_AT_ONCE)):
            room.draw[point] = uniform(key, what_for, first + signed(point))
        _place_points(x, y, pattern, values, room)
        hopeful = _hopeful_points(pattern, values, least * (1 - 1e-9), room)
        while hopeful:
            bit, hopeful = lowest_bit(hopeful), hopeful & (hopeful - np.uint64(1))
            polygon, distance = polygon_at(values.land, signed(room.x[bit]), signed(room.y[bit])), room.distance[bit]
            if values.by_polygon[polygon] * discount(distance, pattern) >= least * (1 - 1e-9) and first + bit < stop:
                return first + bit, polygon, distance
    return stop, NOWHERE, 0.0


@kernel
def _place_points(x: int, y: int, pattern: Pattern, values: Values, room: Row) -> None:
    if len(pattern.points):
        for point in range(unsigned(_AT_ONCE)):
            listed = unsigned(room.draw[point] * len(pattern.points))
            room.x[point], room.y[point] = place_of(listed, x, y, pattern, values.land)
            room.distance[point] = pattern.distances[listed]
        return
    steps = pattern.reach // pattern.step
    side = 2.0 * steps + 1
    for point in range(unsigned(_AT_ONCE)):
        drawn = np.floor(room.draw[point] * (side * side))
        row = np.floor((drawn + 0.5) * (1 / side))
        east, south = (drawn - row * side - steps) * pattern.step, (row - steps) * pattern.step
        room.x[point] = on_the_torus(x + east, values.land.width)
        room.y[point] = on_the_torus(y + south, values.land.height)
        room.distance[point] = math.sqrt(east * east + south * south)


@kernel
def _hopeful_points(pattern: Pattern, values: Values, least: float, room: Row) -> np.uint64:
    """A bit for each whose block could be worth enough."""
    bounds, hopeful = values.bounds.by_block, np.uint64(0)
    for point in range(unsigned(_AT_ONCE)):
        block = (room.y[point] >> COARSE_SHIFT) * bounds.shape[1] + (room.x[point] >> COARSE_SHIFT)
        room.bound[point] = in_grid(bounds, unsigned(block))
    for point in range(unsigned(_AT_ONCE)):
        enough = room.bound[point] >= least * (1 + pattern.cost_per_m * room.distance[point])
        hopeful |= np.uint64(enough & (room.bound[point] > 0) & (room.distance[point] <= pattern.reach)) << np.uint64(
            point
        )
    return hopeful
