"""Our rules for staying at a nest station, and for finding one. Neither depends on the polygon in which it stands."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Row, kernel, purpose, uniform
from almass_py.machinery import Indices, Land, Neighbourhoods, Rows, distance_between, neighbours_of
from almass_py.osmia._base import NO_STATION

_STAYING = purpose("staying at her station")
_DISCOVERY = purpose("finding a station")
_AMONG_MANY = purpose("stations that she could pass")
_NEAREST_M = 10.0  # a nearer station is no easier to find
_MOST_COMPARED = 64  # among more stations, each of these stands for several


class Standing(NamedTuple):
    """This year's stations."""

    x: NDArray[np.int32]
    y: NDArray[np.int32]
    width_m: NDArray[np.float64]  # of the strip within which a passing female notices it
    widest_m: float
    free: NDArray[np.int64]  # holes, this morning
    near: Neighbourhoods


@kernel
def find_stations(
    rows: Indices, females: Rows, stations: Standing, land: Land, day: int, rules: Row, found: Indices
) -> None:
    for place, row in enumerate(rows):
        female = females[row]
        if _stays(female, stations, rules):
            found[place] = female.station
        else:
            found[place] = _discovered(female, stations, land, day, rules)


@kernel
def _stays(female: Row, stations: Standing, rules: Row) -> bool:
    """Some leave the station at which they emerged. One who has nested there stays while it has room."""
    own = female.station
    if own == NO_STATION or stations.x[own] != female.x or stations.y[own] != female.y or stations.free[own] <= 0:
        return False
    return female.nests_started > 0 or uniform(female.key, _STAYING, 0) < rules.station_fidelity


@kernel
def _discovered(female: Row, stations: Standing, land: Land, day: int, rules: Row) -> int:
    """Her day's search leads outwards in any bearing, so she passes a station by its share of the circle around her."""
    start, near = neighbours_of(female.x, female.y, stations.near)
    draw = uniform(female.key, _DISCOVERY, day)
    if draw >= near * stations.widest_m / (2 * math.pi * _NEAREST_M):
        return NO_STATION  # whichever they are
    compared, first = min(near, _MOST_COMPARED), int(uniform(female.key, _AMONG_MANY, day) * near)
    draw *= compared / near
    for step in range(compared):
        station = stations.near.points[start + (first + step) % near]
        distance = distance_between(female.x, female.y, stations.x[station], stations.y[station], land)
        has_left_it = station == female.station and distance == 0
        if distance <= rules.typical_homing_distance and stations.free[station] > 0 and not has_left_it:
            draw -= stations.width_m[station] / (2 * math.pi * max(distance, _NEAREST_M))
            if draw < 0:
                return station
    return NO_STATION
