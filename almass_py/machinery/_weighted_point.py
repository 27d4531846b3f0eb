"""A cell within reach of a place, drawn in proportion to its polygon's value and discounted for distance.

Every 1 m cell takes part. Where random points find none, a piece of the map is drawn from the tiles around, and a
cell's distance is then that of its block's middle.
"""

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Key, Row, kernel, nth, signed, unsigned
from almass_py.machinery._bits import bits_if
from almass_py.machinery._blocks import FINE_SHIFT
from almass_py.machinery._bounds import TILE_SHIFT
from almass_py.machinery._flights import distance_between
from almass_py.machinery._groups import GROUP, MEMBERS, form_group, list_flagged, room_for
from almass_py.machinery._pattern import NOWHERE, Found, Pattern, discount
from almass_py.machinery._random_points import POINT_COLUMNS, draw_from_points
from almass_py.machinery._table import Indices, Rows
from almass_py.machinery._weights import Weights

_SIDE, _TILE = 1 << FINE_SHIFT, 1 << TILE_SHIFT
_TRIES = 24  # after which every piece nearby is read
_LOW_BITS = np.uint64((1 << 20) - 1)

# A run of groups of pieces, from `begin` to before `end`, and the weight of the runs before it.
_RUN = np.dtype([("begin", np.uint32), ("end", np.uint32), ("before", np.float64)])

_DRAWS = np.dtype(
    [
        *MEMBERS,
        *((name, np.float64, GROUP) for name in ("distance", "total")),
        *((name, np.int32, GROUP) for name in ("polygon", "runs")),
        ("busy", np.uint32, GROUP),  # lists the members that have found nothing yet; the rest is in its order
        *((name, np.int64, GROUP) for name in ("low", "among")),  # of a bisection
        ("sought", np.float64, GROUP),
        *((name, np.uint32, GROUP) for name in ("drawn", "listed")),
        ("goes_on", np.uint8, GROUP),
        *POINT_COLUMNS,
    ],
    align=True,
)


def draw_points(
    rows: Indices, table: Rows, what_for: Key, day: int, pattern: Pattern, weights: Weights, found: Found
) -> None:
    """For each row, by its `key` and around its `x` and `y`: the cell's polygon and distance, or NOWHERE."""
    runs = np.empty((GROUP, 2 * (2 * pattern.reach // _TILE + 5)), _RUN)
    _draw(rows, table, what_for, day, pattern, weights, room_for(_DRAWS), runs, *found)


@kernel
def _draw(
    rows: Indices,
    table: Rows,
    what_for: Key,
    day: int,
    pattern: Pattern,
    weights: Weights,
    group: Row,
    runs: Rows,
    polygon: Indices,
    distance: NDArray[np.float64],
) -> None:
    by_points = weights.highest[0] > 0 and 2 * pattern.reach < min(weights.land.width, weights.land.height)
    for start in range(0, len(rows), GROUP):
        size = unsigned(form_group(rows, table, start, what_for, day, group))
        for member in range(size):
            group.polygon[member], group.distance[member] = NOWHERE, 0.0
        if by_points:
            draw_from_points(group, size, pattern, weights)
        _draw_from_tiles(group, size, pattern, weights, runs)
        for member in range(size):
            place = unsigned(start) + member
            polygon[place], distance[place] = group.polygon[member], group.distance[member]


@kernel
def _draw_from_tiles(group: Row, size: int, pattern: Pattern, weights: Weights, runs: Rows) -> None:
    """For those that have found nothing yet. A draw from the tiles around is kept by its discount."""
    for member in range(size):
        group.goes_on[member], group.busy[member] = False, member
        if group.polygon[member] == NOWHERE:
            x, y = signed(group.x[member]), signed(group.y[member])
            group.runs[member], group.total[member] = _runs_around(x, y, pattern.reach, weights, runs[member])
            group.goes_on[member] = group.total[member] > 0
    busy = size
    for attempt in range(_TRIES + 1):
        busy = list_flagged(group.goes_on, busy, group.listed)
        for place in range(busy):
            group.busy[place] = group.busy[group.listed[place]]
        if busy == 0 or attempt == _TRIES:
            break
        _try_pieces(group, busy, attempt, pattern, weights, runs)
    for member in group.busy[:busy]:
        x, y, key = signed(group.x[member]), signed(group.y[member]), group.key[member]
        found = _from_every_piece(x, y, pattern, weights, key, runs[member], group.runs[member])
        group.polygon[member], group.distance[member] = found


@kernel
def _try_pieces(group: Row, busy: int, attempt: int, pattern: Pattern, weights: Weights, runs: Rows) -> None:
    """Each draws a run, a group of pieces in that, and a piece in that."""
    pieces = weights.pieces
    for place in range(busy):
        member = group.busy[place]
        weight = _share(nth(group.key[member], 2 * attempt + 1)) * group.total[member]
        run = _run_at(weight, runs[member], group.runs[member])
        group.low[place], group.among[place] = run.begin, run.end - run.begin
        group.sought[place] = weight - run.before + weights.so_far[run.begin]
    _bisect(group, busy, weights.so_far[1:])
    for place in range(busy):
        chosen = unsigned(group.low[place])
        first, end = pieces.first_piece[chosen], pieces.first_piece[chosen + np.uint64(1)]
        group.drawn[place], group.low[place], group.among[place] = pieces.polygon[chosen], first, end - first
        group.sought[place] = pieces.cells_so_far[np.uint64(end - 1)]
    for place in range(busy):
        group.sought[place] *= signed(nth(group.key[group.busy[place]], 2 * attempt) & _LOW_BITS) * 2.0**-20
    _bisect(group, busy, pieces.cells_so_far)
    for place in range(busy):
        member, polygon = group.busy[place], group.drawn[place]
        distance = _distance_to(group.low[place], signed(group.x[member]), signed(group.y[member]), weights)
        group.polygon[member], group.distance[member] = polygon, distance
        too_far = _share(nth(group.key[member], 2 * attempt)) >= discount(distance, pattern)
        group.goes_on[place] = too_far | (distance > pattern.reach) | (weights.by_polygon[polygon] <= 0)


@kernel
def _bisect(group: Row, busy: int, sums: NDArray) -> None:
    """Move each `low` on to the first of the next `among` running sums that is above `sought`, or to the last."""
    most = 0
    for place in range(busy):
        most = max(most, group.among[place])
    while most > 1:
        most -= most >> 1
        for place in range(busy):
            low, half = group.low[place], group.among[place] >> 1
            group.low[place] += half & bits_if(sums[np.uint64(low + half - (half > 0))] <= group.sought[place])
            group.among[place] -= half


@kernel
def _share(bits: Key) -> float:
    return signed(bits >> np.uint64(20)) * 2.0**-44


@kernel
def _runs_around(x: int, y: int, reach: int, weights: Weights, runs: Rows) -> tuple[int, float]:
    """The runs that fill the tiles around a place, and their weight."""
    left, columns, across = _tiles_around(x, reach, weights.land.width)
    top, rows, down = _tiles_around(y, reach, weights.land.height)
    count, total = 0, 0.0
    for step in range(rows):
        start = (top + step - down * (top + step >= down)) * across
        for first, last in ((left, min(left + columns, across)), (0, left + columns - across)):
            if last > first:
                run, first_group = runs[np.uint64(count)], weights.pieces.first_group
                run.begin, run.end = first_group[np.uint64(start + first)], first_group[np.uint64(start + last)]
                run.before, weight = total, weights.so_far[run.end] - weights.so_far[run.begin]
                count, total = count + (weight > 0), total + weight
    return count, total


@kernel
def _tiles_around(position: int, reach: int, length: int) -> tuple[int, int, int]:
    """Along one axis of the torus: the first tile within reach, how many are, and how many there are in all."""
    tiles, reach = (length + _TILE - 1) >> TILE_SHIFT, reach + 1
    if 2 * (reach + _TILE) >= length:
        return 0, tiles, tiles
    low, high = position - reach, position + reach
    first, last = (low + length * (low < 0)) >> TILE_SHIFT, (high - length * (high >= length)) >> TILE_SHIFT
    return first, last - first + 1 + tiles * (last < first), tiles


@kernel
def _run_at(weight: float, runs: Rows, count: int) -> Row:
    passed = 0
    for later in range(1, count):
        passed += runs[np.uint64(later)].before <= weight
    return runs[np.uint64(passed)]


@kernel
def _distance_to(index: int, x: int, y: int, weights: Weights) -> float:
    piece, land = weights.pieces.rows[np.uint64(index)], weights.land
    east = min(signed(piece.column) * _SIDE + _SIDE // 2, land.width - 1)
    south = min(signed(piece.row) * _SIDE + _SIDE // 2, land.height - 1)
    return distance_between(x, y, east, south, land)


@kernel
def _from_every_piece(
    x: int, y: int, pattern: Pattern, weights: Weights, key: Key, runs: Rows, count: int
) -> tuple[int, float]:
    """Each piece in turn replaces the one chosen so far, by its share of the weight so far."""
    found, total, pieces = (NOWHERE, 0.0), 0.0, weights.pieces
    for run in range(count):
        for group in range(signed(runs[run].begin), signed(runs[run].end)):
            polygon = signed(pieces.polygon[group])
            value = weights.by_polygon[polygon]
            for piece in range(pieces.first_piece[group], pieces.first_piece[group + 1] if value > 0 else 0):
                distance = _distance_to(piece, x, y, weights)
                weight = value * pieces.rows[piece].cells * discount(distance, pattern) * (distance <= pattern.reach)
                total += weight
                if _share(nth(key, 2 * _TRIES + piece)) * total < weight:
                    found = polygon, distance
    return found
