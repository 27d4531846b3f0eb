"""Random spots around a place, tried one after another until one will do."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Key, Row, kernel, nth, signed, unsigned
from almass_py.machinery._blocks import Land, expect_block_at, expect_polygon_at, polygon_at
from almass_py.machinery._flights import wrapped
from almass_py.machinery._groups import GROUP, MEMBERS, form_group, room_for
from almass_py.machinery._pattern import NOWHERE, Found
from almass_py.machinery._table import Indices, Rows

SPOTS = 4096
SPOT = np.dtype([("east", np.int16), ("south", np.int16), ("distance_m", np.float32)])

Places = tuple[Indices, Indices]  # an x and a y for each row
_OWN_PLACES = np.zeros(0, np.int32), np.zeros(0, np.int32)

_LOOKS = np.dtype(
    [
        *MEMBERS,
        *((name, np.uint32, GROUP) for name in ("busy", "east", "south")),  # the members that still look, and where
        ("draw", np.uint64, GROUP),
    ],
    align=True,
)


class Spots(NamedTuple):
    land: Land
    steps: Rows  # SPOTS of them, equally likely
    tries: int

    def around(
        self,
        rows: Indices,
        table: Rows,
        what_for: Key,
        day: int,
        worth: NDArray,
        enough: float,
        at: Places | None = None,
    ) -> Found:
        """For each row the first spot that will do. One does with the chance of its polygon's worth / `enough`."""
        found = np.empty(len(rows), np.int32), np.empty(len(rows))
        if len(rows):
            _look(rows, table, at or _OWN_PLACES, what_for, day, self, worth, float(enough), room_for(_LOOKS), *found)
        return found


@kernel
def _look(
    rows: Indices,
    table: Rows,
    at: Places,
    what_for: Key,
    day: int,
    spots: Spots,
    worth: NDArray[np.float32],
    enough: float,
    group: Row,
    polygon: Indices,
    distance: NDArray[np.float64],
) -> None:
    for start in range(0, len(rows), GROUP):
        busy = unsigned(form_group(rows, table, start, what_for, day, group))
        for member in range(busy):
            group.busy[member] = member
            if len(at[0]):
                group.x[member], group.y[member] = at[0][unsigned(start) + member], at[1][unsigned(start) + member]
        for number in range(spots.tries):
            _aim(group, busy, number, spots)
            busy = _take_those_that_do(group, busy, spots, worth, enough, polygon[start:], distance[start:])
        for member in group.busy[:busy]:
            polygon[unsigned(start) + member], distance[unsigned(start) + member] = NOWHERE, 0.0


@kernel
def _aim(group: Row, busy: int, number: int, spots: Spots) -> None:
    land = spots.land
    for place in range(busy):
        member = group.busy[place]
        draw = group.draw[place] = nth(group.key[member], number)
        step = spots.steps[draw % np.uint64(SPOTS)]
        x = group.east[place] = wrapped(signed(group.x[member]) + step.east, land.width)
        y = group.south[place] = wrapped(signed(group.y[member]) + step.south, land.height)
        expect_block_at(land, signed(x), signed(y))
    for place in range(busy):
        expect_polygon_at(land, signed(group.east[place]), signed(group.south[place]))


@kernel
def _take_those_that_do(
    group: Row, busy: int, spots: Spots, worth: NDArray, enough: float, polygon: Indices, distance: NDArray
) -> int:
    """Returns the number of those who look on."""
    left = unsigned(0)
    for place in range(busy):
        member, draw = group.busy[place], group.draw[place]
        seen = polygon[member] = polygon_at(spots.land, group.east[place], group.south[place])
        distance[member], group.busy[left] = spots.steps[draw % np.uint64(SPOTS)].distance_m, member
        left += unsigned(not worth[unsigned(seen)] > signed(draw >> np.uint64(32)) * 2.0**-32 * enough)
    return left
