"""Random flights on the torus, looked up in tables. The lowest 32 bits of a draw choose the bearing and the length."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Key, kernel, signed
from almass_py.landscape import Landscape
from almass_py.machinery._bits import bits_if
from almass_py.machinery._blocks import Land

_COMPASS_LENGTHS = 512
_LENGTH_BITS, _FRACTION_BITS = 12, 7
_BEARING_BITS = 13  # about 1 m apart after 1.4 km
_LENGTHS, _FRACTIONS = 1 << _LENGTH_BITS, 1 << _FRACTION_BITS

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
    return Flights(np.zeros((0, 2), np.int32), limits, _bearings(1 << _BEARING_BITS).astype(np.float32))


def compass_steps(distances: NDArray[Any], landscape: Landscape) -> NDArray[np.int32]:
    """Steps (east, south) for each distance in turn, in eight directions clockwise from north, on the torus."""
    steps = np.rint(distances[:, None, None] * _bearings(8)).reshape(-1, 2)
    return (steps % [landscape.width, landscape.height]).astype(np.int32)


def _bearings(count: int) -> NDArray[np.float64]:
    angles = np.arange(count) * np.pi / (count // 2)
    return np.column_stack([np.sin(angles), -np.cos(angles)])


@kernel
def fly(x: int, y: int, flights: Flights, land: Land, draw: Key) -> tuple[np.uint64, np.uint64]:
    """Where a flight from here ends."""
    east, south = flight_step(flights, land, draw)
    return shifted(x, east, land.width), shifted(y, south, land.height)


@kernel
def flight_step(flights: Flights, land: Land, draw: Key) -> tuple[int, int]:
    """East and south, for `shifted`."""
    if len(flights.steps):
        flight = draw & np.uint64(8 * _COMPASS_LENGTHS - 1)
        return signed(flights.steps[flight, 0]), signed(flights.steps[flight, 1])
    bearing, bits = draw & np.uint64((1 << _BEARING_BITS) - 1), draw >> np.uint64(_BEARING_BITS)
    shorter, beyond = bits & np.uint64(_LENGTHS - 1), signed(bits >> np.uint64(_LENGTH_BITS)) & (_FRACTIONS - 1)
    length = flights.lengths[shorter]
    length += (flights.lengths[shorter + np.uint64(1)] - length) * np.float32(beyond) * np.float32(1 / _FRACTIONS)
    east, south = np.rint(length * flights.bearings[bearing, 0]), np.rint(length * flights.bearings[bearing, 1])
    return signed(wrapped(signed(east), land.width)), signed(wrapped(signed(south), land.height))


@kernel
def wrapped(position: int, length: int) -> np.uint64:
    position += length & position >> 63
    position -= length & bits_if(position >= length)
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
