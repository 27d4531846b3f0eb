"""The best of the listed points around a place, found without reading most of them."""

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Row, kernel, signed, unsigned
from almass_py.machinery._bits import in_grid
from almass_py.machinery._blocks import Land, expect_block_at, expect_polygon_at, polygon_at
from almass_py.machinery._bounds import COARSE_SHIFT
from almass_py.machinery._flights import shifted
from almass_py.machinery._groups import room_for
from almass_py.machinery._pattern import NOWHERE, Found, Pattern, Values, neighbours_together, place_of
from almass_py.machinery._table import Indices, Rows

_SEARCHES, _POINTS = 16, 160  # at once
_TO_COARSE, _ONE, _TWO = np.uint64(COARSE_SHIFT), unsigned(1), unsigned(2)
_POINT_BITS = (1 << 16) - 1

_LISTED = np.dtype(
    [
        ("promise", np.int64, (_SEARCHES, _POINTS)),  # the highest rank that each unread point could have
        ("block", np.uint32, _POINTS),
        ("bound", np.float32, _POINTS),
        ("best", np.int64, _SEARCHES),
        *((name, np.int32, _SEARCHES) for name in ("x", "y", "polygon")),
        *((name, np.uint32, _SEARCHES) for name in ("busy", "point", "east", "south")),  # as listed in `busy`
    ],
    align=True,
)


def best_of_listed(rows: Indices, table: Rows, pattern: Pattern, values: Values, found: Found) -> None:
    """The best point around the `x` and `y` of each row."""
    x, y, discounts = table["x"][rows], table["y"][rows], 1 / (1 + pattern.cost_per_m * pattern.distances)
    _search_listed(neighbours_together(x, y), x, y, pattern, discounts, values, room_for(_LISTED), *found)


@kernel
def _search_listed(
    order: NDArray[np.intp],
    x: Indices,
    y: Indices,
    pattern: Pattern,
    discounts: NDArray[np.float64],
    values: Values,
    group: Row,
    polygon: Indices,
    distance: NDArray[np.float64],
) -> None:
    """Each search reads its most promising point, until none is left that could beat the best."""
    for start in range(0, len(order), _SEARCHES):
        members = order[start : start + _SEARCHES]
        for member, place in enumerate(members):
            group.x[member], group.y[member] = x[place], y[place]
            group.best[member], group.polygon[member] = _POINT_BITS, NOWHERE
        for first in range(0, len(discounts), _POINTS):
            busy = len(members)
            for member in range(busy):
                _note_promises(group, unsigned(member), first, pattern, discounts, values)
                group.busy[member] = member
            while busy:
                busy = _choose_points(group, busy, first, pattern, values.land)
                _read_points(group, busy, discounts, values)
        for member, place in enumerate(members):
            polygon[place], distance[place] = (
                group.polygon[member],
                pattern.distances[~group.best[member] & _POINT_BITS],
            )


@kernel
def _rank(worth: float, point: int) -> int:
    """A whole number that is higher for the better point, and for the nearer of equals."""
    return signed(np.float64(worth).view(np.int64)) & ~_POINT_BITS | ~signed(point) & _POINT_BITS


@kernel
def _note_promises(
    group: Row, member: int, first: int, pattern: Pattern, discounts: NDArray[np.float64], values: Values
) -> None:
    """In three loops, because the first and the last can then take many points in one instruction."""
    x, y, bounds = group.x[member], group.y[member], values.bounds.by_block
    count, skipped = unsigned(min(len(discounts) - first, _POINTS)), unsigned(first)
    for point in range(count):
        east = shifted(x, signed(in_grid(pattern.points, _TWO * (skipped + point))), values.land.width)
        south = shifted(y, signed(in_grid(pattern.points, _TWO * (skipped + point) + _ONE)), values.land.height)
        group.block[point] = np.uint32(south >> _TO_COARSE) * np.uint32(bounds.shape[1]) + (east >> _TO_COARSE)
    for point in range(count):
        group.bound[point] = in_grid(bounds, group.block[point])
    for point in range(count):
        group.promise[member, point] = _rank(group.bound[point] * discounts[skipped + point], skipped + point)
    for point in range(count, unsigned(_POINTS)):
        group.promise[member, point] = 0


@kernel
def _choose_points(group: Row, busy: int, first: int, pattern: Pattern, land: Land) -> int:
    """Returns the number of searches that go on."""
    left = 0
    for place in range(unsigned(busy)):
        member, highest = group.busy[place], 0
        for point in range(unsigned(_POINTS)):
            highest = max(highest, group.promise[member, point])
        if highest > group.best[member]:
            point = unsigned(~highest & _POINT_BITS)
            east, south = place_of(point, group.x[member], group.y[member], pattern, land)
            expect_block_at(land, signed(east), signed(south))
            group.busy[left], group.point[left], group.east[left], group.south[left] = member, point, east, south
            left += 1
    for place in range(unsigned(left)):
        group.promise[group.busy[place], group.point[place] - unsigned(first)] = 0
        expect_polygon_at(land, signed(group.east[place]), signed(group.south[place]))
    return left


@kernel
def _read_points(group: Row, busy: int, discounts: NDArray[np.float64], values: Values) -> None:
    for place in range(unsigned(busy)):
        member, point = group.busy[place], group.point[place]
        polygon = polygon_at(values.land, signed(group.east[place]), signed(group.south[place]))
        rank = _rank(values.by_polygon[np.uint64(polygon)] * discounts[point], point)
        if rank > group.best[member]:
            group.best[member], group.polygon[member] = rank, polygon
