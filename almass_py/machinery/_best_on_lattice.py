"""The best point of a square lattice around a place, found without reading most of them."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from almass_py.core import kernel, signed
from almass_py.machinery._blocks import FINE_SHIFT, polygon_at
from almass_py.machinery._bounds import COARSE_SHIFT, bound_within_reach
from almass_py.machinery._pattern import NOWHERE, Found, Pattern, Values, discount, neighbours_together
from almass_py.machinery._table import Indices, Rows

_BLOCK, _FINE = 1 << COARSE_SHIFT, 1 << FINE_SHIFT
_ANY = 1 << 32  # above every polygon

# The best point so far: its worth, its squared distance negated, and its polygon. A greater one is better.
_Find = tuple[float, int, int]


def best_on_lattice(rows: Indices, table: Rows, pattern: Pattern, values: Values, found: Found) -> None:
    """The best point around the `x` and `y` of each row."""
    x, y = table["x"][rows], table["y"][rows]
    _search_lattices(neighbours_together(x, y), x, y, pattern, values, *found)


@kernel
def _search_lattices(
    order: NDArray[np.intp], x: Indices, y: Indices, pattern: Pattern, values: Values, polygon: Indices, distance: Any
) -> None:
    for place in order:
        polygon[place], distance[place] = _search_lattice(x[place], y[place], pattern, values)


@kernel
def _search_lattice(x: int, y: int, pattern: Pattern, values: Values) -> tuple[int, float]:
    """A block of the map is read only if it could hold a better point than is known."""
    height, width = values.land.height, values.land.width
    best = (0.0, 0, NOWHERE)
    top = bound_within_reach(values.bounds, x, y)
    if top == 0:
        return NOWHERE, 0.0
    for south in (signed(y), y - height, y + height):  # the start on the map, and as seen from across its edges
        for east in (signed(x), x - width, x + width):
            if -pattern.reach <= east < width + pattern.reach and -pattern.reach <= south < height + pattern.reach:
                best = _search_blocks(east, south, top, best, pattern, values)
    return best[2], math.sqrt(-best[1])


@kernel
def _search_blocks(x: int, y: int, top: float, best: _Find, pattern: Pattern, values: Values) -> _Find:
    """Blocks are taken in rings from the inside out. Reading the most promising first leaves few with a chance."""
    rows, columns = values.bounds.by_block.shape
    middle_row, middle_column = y >> COARSE_SHIFT, x >> COARSE_SHIFT
    for scouting in (True, False):
        bar, found_row, found_column = best, -1, -1
        for ring in range((pattern.reach >> COARSE_SHIFT) + 2):
            if not _promise(top, (max(ring - 1, 0) * _BLOCK) ** 2, pattern) > bar:
                break
            for row in range(max(middle_row - ring, 0), min(middle_row + ring + 1, rows)):
                stride = 1 if abs(row - middle_row) == ring else 2 * ring
                for column in range(middle_column - ring, middle_column + ring + 1, stride):
                    if not 0 <= column < columns:
                        continue
                    bound = values.bounds.by_block[np.uint64(row), np.uint64(column)]
                    if bound < bar[0] or bound == 0:
                        continue
                    nearest = _gap(x, column * _BLOCK, _BLOCK) ** 2 + _gap(y, row * _BLOCK, _BLOCK) ** 2
                    promise = _promise(bound, nearest, pattern)
                    if promise > bar and scouting:
                        bar, found_row, found_column = promise, row, column
                    elif promise > bar:
                        bar = best = _search_block(x, y, row, column, bound, best, pattern, values)
        if found_row >= 0:
            bound = values.bounds.by_block[found_row, found_column]
            best = _search_block(x, y, found_row, found_column, bound, best, pattern, values)
    return best


@kernel
def _promise(value: float, squared_distance: int, pattern: Pattern) -> _Find:
    """No point of this value, this far away or farther, is a better find."""
    worth = value * discount(math.sqrt(squared_distance), pattern)
    return worth if squared_distance <= pattern.reach**2 else -1.0, -squared_distance, _ANY


@kernel
def _gap(position: int, start: int, side: int) -> int:
    return max(start - position, position - start - (side - 1), 0)


@kernel
def _search_block(
    x: int, y: int, row: int, column: int, bound: float, best: _Find, pattern: Pattern, values: Values
) -> _Find:
    for top in range(row * _BLOCK, min((row + 1) * _BLOCK, values.land.height), _FINE):
        for left in range(column * _BLOCK, min((column + 1) * _BLOCK, values.land.width), _FINE):
            only = values.land.blocks[top >> FINE_SHIFT, left >> FINE_SHIFT]
            value, gap = bound if only < 0 else values.by_polygon[only], _gap(x, left, _FINE)
            for south in range(top + (y - top) % pattern.step, min(top + _FINE, values.land.height), pattern.step):
                if value > 0 and _promise(value, gap**2 + (south - y) ** 2, pattern) > best:
                    best = _search_row(x, y, left, south, best, pattern, values)
    return best


@kernel
def _search_row(x: int, y: int, left: int, south: int, best: _Find, pattern: Pattern, values: Values) -> _Find:
    for east in range(left + (x - left) % pattern.step, min(left + _FINE, values.land.width), pattern.step):
        polygon = polygon_at(values.land, east, south)
        value = values.by_polygon[np.uint64(polygon)]
        if value >= best[0] and value > 0:
            worth, nearness, _ = _promise(value, (east - x) ** 2 + (south - y) ** 2, pattern)
            if (worth, nearness, polygon) > best:
                best = (worth, nearness, polygon)
    return best
