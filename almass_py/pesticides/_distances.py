"""The exact distance from every cell of one tile of the map to the nearest sprayed cell, and the sums of its effect.

A Euclidean distance transform is separable: first the gap to the nearest source in each column, then the least of
gap² + step² along each row. Cut off at the reach, both passes are short loops over integers, which the processor does
many at a time. The lowest bits of each number say which field that source belongs to.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import kernel, signed, unsigned
from almass_py.machinery import Indices, Land, Rows, copy_window, lowest_bit

REACH_M = 50
OUT_OF_REACH = (REACH_M + 1) ** 2  # no squared distance is given as more
TILE_M = 128

SUM = np.dtype([("source", np.int32), ("receiver", np.int32), ("total", np.float64)], align=True)

_FIELD_BITS = 18
_FIELD, _ONE_METRE = (1 << _FIELD_BITS) - 1, 1 << _FIELD_BITS
_FAR = (REACH_M + 1) << _FIELD_BITS
_UNTREATED, _OFF_THE_MAP = _FAR, _FAR + 1
_SPARE_M = 5  # of a margin
_NONE = -1


class Workspace(NamedTuple):
    """For one tile after another. The window is a tile with a margin."""

    land: Land
    squared_buffer: int
    by_squared_distance: NDArray[np.float64]
    polygons: NDArray[np.int32]  # of the tile, and a block more to the east
    gaps: NDArray[np.int32]  # of the window
    to_untreated: NDArray[np.int32]
    squares: Indices  # of one row
    nearest: Indices
    ids: Indices  # by polygon, and last for what lies off the map
    field: Indices  # likewise: its place among the window's treated ones
    latest: Indices  # by polygon: its last sum
    earlier: Indices  # by sum: another of the same receiver
    sums: Rows

    @classmethod
    def of(cls, land: Land, polygons: int, buffer_m: float, by_squared_distance: NDArray[np.float64]) -> "Workspace":
        """The value by distance must be 0 at `OUT_OF_REACH`."""
        side, cells = TILE_M + 2 * margin_for(buffer_m), TILE_M**2
        field = np.append(np.full(polygons, _UNTREATED), _OFF_THE_MAP).astype(np.int32)
        return cls(
            land,
            int((buffer_m + 0.5) ** 2),
            by_squared_distance,
            np.empty((TILE_M, TILE_M + 16), np.int32),
            np.empty((side, side), np.int32),
            np.empty((side, side), np.int32),
            np.empty(side, np.int32),
            np.empty(side, np.int32),
            np.append(np.arange(polygons), _NONE).astype(np.int32),
            field,
            np.full(polygons, _NONE, np.int32),
            np.empty(cells, np.int32),
            np.empty(cells, SUM),
        )


def margin_for(buffer_m: float) -> int:
    """What lies farther from a tile cannot matter to it. It is a whole number of the map's blocks."""
    return -(-(REACH_M + int(buffer_m + 0.5) + _SPARE_M) // 16) * 16


@kernel
def sum_by_pair(left: int, top: int, treated: Indices, work: Workspace) -> int:
    """For each polygon of a tile, the sum over its cells of a value by the distance to the nearest sprayed cell.

    Distances are between centres. A cell of a treated polygon is sprayed unless its centre is within the buffer of
    untreated land. There is a sum for each treated polygon that is nearest, and their number is returned.
    """
    margin, count = (len(work.gaps) - TILE_M) // 2, 0
    for place, polygon in enumerate(treated):
        work.field[polygon] = place
    copy_window(work.land, left, top, work.ids, work.polygons)
    copy_window(work.land, left - margin, top - margin, work.field, work.gaps)
    if work.squared_buffer:
        _spare_the_buffer(work, margin - REACH_M)
    _spread_down_columns(work.gaps, margin, REACH_M)
    for y in range(TILE_M):
        if _squared_distances(work.gaps[margin + y], margin, REACH_M, work):
            count = _add_row(work.polygons[y], work.nearest[margin:], treated, work, count)
    for polygon in treated:
        work.field[polygon] = _UNTREATED
    for entry in range(count):
        work.latest[work.sums[entry].receiver] = _NONE
    return count


@kernel
def _spare_the_buffer(work: Workspace, margin: int) -> None:
    """Cells near untreated land cease to be sources, except in a margin that is out of the tile's reach."""
    side, gaps, reach = len(work.gaps), work.to_untreated, int(np.sqrt(work.squared_buffer))
    for y in range(side):
        for x in range(unsigned(side)):
            gaps[y, x] = 0 if work.gaps[y, x] == _UNTREATED else _FAR
    _spread_down_columns(gaps, margin, reach)
    beyond = np.int32((work.squared_buffer + 1) * _ONE_METRE)
    for y in range(margin, side - margin):
        row, nearest = work.gaps[y], work.nearest
        if _has_source(row) and _squared_distances(gaps[y], margin, reach, work):
            for x in range(unsigned(margin), unsigned(side - margin)):
                row[x] = max(row[x], np.int32(_FAR * (nearest[x] < beyond)))


@kernel
def _spread_down_columns(gaps: NDArray[np.int32], margin: int, reach: int) -> None:
    """From 0 at sources and `_FAR` elsewhere, to the distance from the nearest in its column, between the margins."""
    for y in range(margin - reach + 1, len(gaps) - margin):
        _step_from(gaps[y - 1], gaps[y])
    for y in range(len(gaps) - margin + reach - 2, margin - 1, -1):
        _step_from(gaps[y + 1], gaps[y])


@kernel
def _step_from(neighbour: Indices, row: Indices) -> None:
    for x in range(unsigned(len(row))):
        row[x] = min(row[x], np.int32(neighbour[x] + _ONE_METRE))


@kernel
def _has_source(gaps: Indices) -> bool:
    least: Any = np.int32(_FAR)
    for x in range(unsigned(len(gaps))):
        least = min(least, gaps[x])
    return least < _FAR


@kernel
def _squared_distances(gaps: Indices, margin: int, reach: int, work: Workspace) -> bool:
    """Fill `nearest` between the margins of a row, exactly up to `reach`. False if the row has no source in reach."""
    if not _has_source(gaps):
        return False
    squares, nearest, widest = work.squares, work.nearest, np.int32(0)
    # Unsigned indices and 32-bit numbers are what lets the compiler vectorise these loops.
    for x in range(unsigned(len(gaps))):
        gap = np.int32(gaps[x] >> _FIELD_BITS)
        squares[x] = nearest[x] = np.int32(gap * gap << _FIELD_BITS | gaps[x] & _FIELD)
    for x in range(unsigned(margin), unsigned(len(gaps) - margin)):
        widest = max(widest, gaps[x])
    inner = nearest[margin : len(gaps) - margin]
    for step in range(1, min(reach, signed(widest) >> _FIELD_BITS) + 1):
        west, east, across = squares[margin - step :], squares[margin + step :], np.int32(step * step * _ONE_METRE)
        for x in range(unsigned(len(inner))):
            inner[x] = _lesser(inner[x], np.int32(_lesser(west[x], east[x]) + across))
    return True


@kernel
def _lesser(one: Any, other: Any) -> Any:
    """Newer versions of numba do not vectorise a loop that calls `min`."""
    return one if one < other else other


@kernel
def _add_row(polygons: Indices, nearest: Indices, treated: Indices, work: Workspace, count: int) -> int:
    """Stretch by stretch of one polygon and one nearest field."""
    left = unsigned(0)
    for first in range(unsigned(0), unsigned(TILE_M), unsigned(64)):
        ends = np.uint64(1 << 63)
        for bit in range(unsigned(64)):
            x, after = first + bit, first + bit + unsigned(1)
            ends |= np.uint64((polygons[x] != polygons[after]) | ((nearest[x] ^ nearest[after]) & _FIELD != 0)) << bit
        while ends:
            end, ends, total = first + unsigned(lowest_bit(ends) + 1), ends & (ends - np.uint64(1)), 0.0
            for x in range(left, end):
                total += work.by_squared_distance[np.uint64(nearest[x] >> _FIELD_BITS)]
            if total > 0 and polygons[left] != _NONE:
                receiver = polygons[left]
                source = treated[nearest[left] & _FIELD] if work.field[receiver] == _UNTREATED else receiver
                count = _add_to_pair(source, receiver, total, work, count)
            left = end
    return count


@kernel
def _add_to_pair(source: int, receiver: int, amount: float, work: Workspace, count: int) -> int:
    entry = signed(work.latest[receiver])
    while entry != _NONE and work.sums[entry].source != source:
        entry = signed(work.earlier[entry])
    if entry == _NONE:
        entry, work.earlier[count], work.latest[receiver] = count, work.latest[receiver], count
        work.sums[entry].source, work.sums[entry].receiver, work.sums[entry].total = source, receiver, 0.0
    work.sums[entry].total += amount
    return max(count, entry + 1)
