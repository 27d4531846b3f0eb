"""A run of attempts, each of which succeeds with the chance of the polygon where it is made.

Attempts whose draw is too high even for the best polygon within reach are skipped, eight at a time. On a crowded map
that is nearly all of them. Most others end at the bound of their block, and only the rest read the map.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Key, Row, kernel, nth, signed, unsigned
from almass_py.landscape import Landscape
from almass_py.machinery._bits import in_grid
from almass_py.machinery._blocks import FINE_SHIFT, Land, expect_block_at, expect_polygon_at, land_of, polygon_at
from almass_py.machinery._bounds import TILE_SHIFT, BoundKeeper, Bounds, bound_within_reach
from almass_py.machinery._flights import Flights, flight_columns, look_up_flights, shifted
from almass_py.machinery._groups import GROUP, MEMBERS, form_group, list_bits, list_flagged, room_for
from almass_py.machinery._table import Indices, Rows

NONE_LEFT = -1

_BOUND_BITS = 7
_EACH_BYTE = np.uint64(0x0101010101010101)
_GATHER_TOP_BITS = np.uint64(0x0002040810204081)
_WORDS = 3
_AT_ONCE = 8 * _WORDS
_TOP_BITS = _EACH_BYTE << np.uint64(_BOUND_BITS)
_M2_PER_SEARCHER = 10_000

_ATTEMPTS = np.dtype(
    [
        *MEMBERS,
        ("best_chance", np.uint64, GROUP),
        ("hopeful", np.uint32, GROUP + 1),  # a bit for each attempt
        # The hopeful attempts, as listed.
        *flight_columns(GROUP * _AT_ONCE),
        *((name, np.uint32, GROUP * _AT_ONCE) for name in ("attempt", "east", "south", "likely")),
        *((name, np.uint8, GROUP * _AT_ONCE) for name in ("leading", "is_likely")),
    ],
    align=True,
)


class Chances(NamedTuple):
    land: Land
    by_polygon: NDArray[np.float64]  # may be lowered between updates
    bounds: Bounds  # rounded up to _BOUND_BITS
    shift: int  # from metres to the blocks of the bounds


class ChanceMap:
    """A chance for each polygon, kept ready for attempts. Several may share that of one, their keeper."""

    def __init__(self, landscape: Landscape, reach: float, searchers: float) -> None:
        """Fine bounds spare many `searchers` their reads, but cost a few more to keep up than they save."""
        shift = FINE_SHIFT if searchers * _M2_PER_SEARCHER > landscape.raster.size else TILE_SHIFT - 1
        self._bounds = BoundKeeper(landscape, shift, reach, np.uint8)
        self._rounded = np.zeros(len(landscape.polygons), np.uint8)
        self.chances = Chances(land_of(landscape), np.zeros(len(landscape.polygons)), self._bounds.bounds, shift)

    def open_only(self, polygons: NDArray[np.intp], keepers: NDArray[np.intp]) -> None:
        self._open = polygons.astype(np.uint32), keepers.astype(np.uint32)
        self._rounded[:] = self.chances.by_polygon[:] = 0

    def update(self, by_keeper: NDArray[np.float64]) -> None:
        if _take_chances(*self._open, by_keeper, self.chances.by_polygon, self._rounded):
            self._bounds.update(self._rounded)

    def close(self, is_full: NDArray[np.bool_]) -> None:
        _close(*self._open, is_full, self.chances.by_polygon)


@kernel
def _take_chances(polygons: NDArray, keepers: NDArray, given: NDArray, chances: NDArray, rounded: NDArray) -> int:
    """Returns the number of those that have changed when rounded up."""
    changed = 0
    for place, polygon in enumerate(polygons):
        chance = chances[polygon] = min(given[keepers[place]], 1.0) if given[keepers[place]] > 0 else 0.0
        before, rounded[polygon] = rounded[polygon], np.ceil(chance * (1 << _BOUND_BITS))
        changed += rounded[polygon] != before
    return changed


@kernel
def _close(polygons: NDArray, keepers: NDArray, is_full: NDArray[np.bool_], chances: NDArray[np.float64]) -> None:
    for place, polygon in enumerate(polygons):
        chances[polygon] *= not is_full[keepers[place]]


class Tries(NamedTuple):
    """Attempt 0 is made where one is, and each other a flight away from there."""

    what_for: Key
    day: int
    first: Indices  # for each row
    last: int
    flights: Flights


def first_successes(rows: Indices, table: Rows, tries: Tries, chances: Chances) -> NDArray[np.int32]:
    """For each row the number of the first attempt that succeeds, or NONE_LEFT, and then its x and its y."""
    found = np.empty((3, len(rows)), np.int32)
    _attempt(rows, table, tries, chances, room_for(_ATTEMPTS), found)
    return found


@kernel
def _attempt(rows: Indices, table: Rows, tries: Tries, chances: Chances, group: Row, found: Indices) -> None:
    for start in range(0, len(rows), GROUP):
        size = unsigned(form_group(rows, table, start, tries.what_for, tries.day, group))
        for member in range(size):
            group.best_chance[member] = bound_within_reach(chances.bounds, group.x[member], group.y[member])
            place = unsigned(start) + member
            found[0, place], found[1, place], found[2, place] = NONE_LEFT, 0, 0
        for window in range(0, tries.last + 1, _AT_ONCE):
            _mark_hopeful(group, size, window, tries.first, unsigned(start), tries.last)
            hopeful = _list_hopeful(group, size, window)
            likely = _list_likely(group, hopeful, window, tries.flights, chances)
            _read_the_map(group, likely, window, chances, unsigned(start), found)


@kernel
def _mark_hopeful(group: Row, size: int, window: int, first: Indices, start: int, last: int) -> None:
    """A bit for each attempt whose draw is low enough for the best place within reach.

    One subtraction compares eight: a byte loses its top bit if it is below `best_chance`. One product gathers those.
    """
    up_to_last = np.uint64((1 << min(last + 1 - window, _AT_ONCE)) - 1)
    for member in range(size):
        hopeful = np.uint64(0)
        for word in range(_WORDS):
            bits = nth(group.key[member], 2 * ((window >> 3) + word))
            below = ~((bits | _TOP_BITS) - group.best_chance[member] * _EACH_BYTE) & _TOP_BITS
            hopeful |= (below * _GATHER_TOP_BITS) >> np.uint64(56) << np.uint64(8 * word)
        passed = np.uint64(min(max(first[start + member] - window, 0), _AT_ONCE))
        group.hopeful[member] = (hopeful & up_to_last) >> passed << passed


@kernel
def _list_hopeful(group: Row, size: int, window: int) -> int:
    """Each member's in their order, with their draws.

    An attempt's uniform draw starts with `leading`, a byte of a word that eight share, and goes on with the half
    of `draw` that its flight leaves.
    """
    hopeful, group.hopeful[size] = unsigned(0), 0
    for member in range(0, signed(size), 2):
        two = np.uint64(group.hopeful[member]) | np.uint64(group.hopeful[member + 1]) << np.uint64(32)
        hopeful = list_bits(two, 32 * member, group.attempt, hopeful)
    for entry in range(hopeful):
        one = unsigned(group.attempt[entry] >> 5)
        group.draw[entry], group.east[entry], group.south[entry] = group.key[one], group.x[one], group.y[one]
    for entry in range(hopeful):
        key, number = group.draw[entry], window + (signed(group.attempt[entry]) & 31)
        group.leading[entry] = (nth(key, 2 * (number >> 3)) & ~_TOP_BITS) >> np.uint64(8 * (number & 7))
        group.draw[entry] = nth(key, 2 * number + 1)
    return hopeful


@kernel
def _list_likely(group: Row, hopeful: int, window: int, flights: Flights, chances: Chances) -> int:
    """Those whose draw is also low enough for the block in which their flight ends."""
    land, bounds, shift = chances.land, chances.bounds.by_block, np.uint64(chances.shift)
    look_up_flights(group, hopeful, flights, land)
    for entry in range(hopeful):
        flies = window + (signed(group.attempt[entry]) & 31) > 0
        x = group.east[entry] = shifted(group.east[entry], signed(group.across[entry]) * flies, land.width)
        y = group.south[entry] = shifted(group.south[entry], signed(group.down[entry]) * flies, land.height)
        group.likely[entry] = (y >> shift) * np.uint64(bounds.shape[1]) + (x >> shift)
    for entry in range(hopeful):
        group.is_likely[entry] = group.leading[entry] < in_grid(bounds, group.likely[entry])
    return list_flagged(group.is_likely, hopeful, group.likely)


@kernel
def _read_the_map(group: Row, likely: int, window: int, chances: Chances, start: int, found: Indices) -> None:
    for entry in group.likely[:likely]:
        expect_block_at(chances.land, signed(group.east[entry]), signed(group.south[entry]))
    for entry in group.likely[:likely]:
        expect_polygon_at(chances.land, signed(group.east[entry]), signed(group.south[entry]))
    for entry in group.likely[:likely]:
        x, y = signed(group.east[entry]), signed(group.south[entry])
        place = start + unsigned(group.attempt[entry] >> 5)
        draw = (group.leading[entry] + signed(group.draw[entry] >> np.uint64(32)) * 2.0**-32) / (1 << _BOUND_BITS)
        if draw < chances.by_polygon[np.uint64(polygon_at(chances.land, x, y))] and found[0, place] == NONE_LEFT:
            found[0, place], found[1, place], found[2, place] = window + (signed(group.attempt[entry]) & 31), x, y
