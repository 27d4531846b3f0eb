"""Random flights on the torus, looked up in tables. The lowest 32 bits of a draw choose the bearing and the length."""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Key, Row, kernel, signed, unsigned
from almass_py.landscape import Landscape
from almass_py.machinery._blocks import Land
from almass_py.machinery._groups import GROUP, MEMBERS, form_group, room_for
from almass_py.machinery._table import Indices, Rows

_COMPASS_LENGTHS = 512
_LENGTH_BITS, _FRACTION_BITS = 12, 7
_BEARING_BITS = 13  # about 1 m apart after 1.4 km
_LENGTHS, _FRACTIONS, _BEARINGS = 1 << _LENGTH_BITS, 1 << _FRACTION_BITS, 1 << _BEARING_BITS

# From shares of all flights, the lengths in metres that those shares do not exceed.
Quantiles = Callable[[NDArray[np.float64]], NDArray[np.float64]]


class Flights(NamedTuple):
    """Either every flight is listed in `steps`, or a bearing is joined to a length between two listed ones."""

    steps: NDArray[np.int32]
    lengths: NDArray[np.float32]
    bearings: NDArray[np.float32]


def compass_flights(lengths: Quantiles, landscape: Landscape) -> Flights:
    """Flights in eight directions."""
    steps = compass_steps(lengths((np.arange(_COMPASS_LENGTHS) + 0.5) / _COMPASS_LENGTHS), landscape)
    return Flights(steps, np.zeros(0, np.float32), np.zeros((0, 2), np.float32))


def free_flights(lengths: Quantiles) -> Flights:
    """Flights that can end on any cell within reach."""
    limits = lengths(np.linspace(0, 1, _LENGTHS + 1)).astype(np.float32)
    return Flights(np.zeros((0, 2), np.int32), limits, _free_bearings())


def compass_steps(distances: NDArray[Any], landscape: Landscape) -> NDArray[np.int32]:
    """Steps (east, south) for each distance in turn, in eight directions clockwise from north, on the torus."""
    steps = np.rint(distances[:, None, None] * _bearings(8)).reshape(-1, 2)
    return (steps % [landscape.width, landscape.height]).astype(np.int32)


@functools.cache
def _free_bearings() -> NDArray[np.float32]:
    return _bearings(_BEARINGS).astype(np.float32)


def _bearings(count: int) -> NDArray[np.float64]:
    angles = np.arange(count) * np.pi / (count // 2)
    return np.column_stack([np.sin(angles), -np.cos(angles)])


def flight_columns(flights: int) -> tuple[tuple[str, Any, int], ...]:
    """What a group needs for `look_up_flights`."""
    kinds = {"draw": np.uint64, "across": np.uint32, "down": np.uint32, "east_m": np.float32, "south_m": np.float32}
    return tuple((name, kind, flights) for name, kind in kinds.items())


_FLYING = np.dtype([*MEMBERS, *flight_columns(GROUP)], align=True)


def fly(rows: Indices, table: Rows, what_for: Key, day: int, flights: Flights, land: Land) -> None:
    """Move the `x` and `y` of each row by one flight, which is drawn by its `key`."""
    _fly(rows, table, what_for, day, flights, land, room_for(_FLYING))


@kernel
def _fly(rows: Indices, table: Rows, what_for: Key, day: int, flights: Flights, land: Land, group: Row) -> None:
    for start in range(0, len(rows), GROUP):
        size = unsigned(form_group(rows, table, start, what_for, day, group))
        for member in range(size):
            group.draw[member] = group.key[member]
        look_up_flights(group, size, flights, land)
        for member in range(size):
            row = table[np.uint32(rows[unsigned(start) + member])]
            row.x = shifted(group.x[member], signed(group.across[member]), land.width)
            row.y = shifted(group.y[member], signed(group.down[member]), land.height)


@kernel
def look_up_flights(group: Row, count: int, flights: Flights, land: Land) -> None:
    """For each `draw`, the steps `across` and `down` that `shifted` takes."""
    if len(flights.steps):
        for entry in range(count):
            flight = group.draw[entry] & np.uint64(8 * _COMPASS_LENGTHS - 1)
            group.across[entry], group.down[entry] = flights.steps[flight, 0], flights.steps[flight, 1]
        return
    for entry in range(count):
        bearing, bits = group.draw[entry] & np.uint64(_BEARINGS - 1), group.draw[entry] >> np.uint64(_BEARING_BITS)
        shorter, beyond = bits & np.uint64(_LENGTHS - 1), signed(bits >> np.uint64(_LENGTH_BITS)) & (_FRACTIONS - 1)
        length = flights.lengths[shorter]
        length += (flights.lengths[shorter + np.uint64(1)] - length) * np.float32(beyond) * np.float32(1 / _FRACTIONS)
        group.east_m[entry] = length * flights.bearings[bearing, 0]
        group.south_m[entry] = length * flights.bearings[bearing, 1]
    for entry in range(count):
        group.across[entry] = on_the_torus(group.east_m[entry], land.width)
        group.down[entry] = on_the_torus(group.south_m[entry], land.height)


@kernel
def on_the_torus(metres: float, length: int) -> int:
    """The nearest cell along one axis. It needs no division of whole numbers, which are done one at a time."""
    whole = np.float64(np.rint(metres))
    return np.int32(whole - length * np.floor((whole + 0.5) * (1 / length)))  # type: ignore[return-value]


@kernel
def wrapped(position: int, length: int) -> np.uint64:
    position += length & position >> 63
    position -= length & (length - 1 - position) >> 63
    return np.uint64(position if np.uint64(position) < np.uint64(length) else position % length)


@kernel
def shifted(position: int, step: int, length: int) -> np.uint64:
    """A step along one axis of the torus, where steps are kept between 0 and the length."""
    moved = np.uint64(signed(position) + step)
    return min(moved, moved - np.uint64(length))  # unsigned, so the second is huge unless the step crossed the edge


@kernel
def distance_between(x: int, y: int, other_x: int, other_y: int, land: Land) -> float:
    """By the shortest way on the torus."""
    east, south = abs(x - other_x), abs(y - other_y)
    return math.sqrt(min(east, land.width - east) ** 2 + min(south, land.height - south) ** 2)
