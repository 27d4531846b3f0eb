"""The rules for finding a nest site, and for dispersal (the paper's "Movement" and "Nesting"). The map is a torus."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from almass_py.core import derive, kernel, purpose, signed
from almass_py.machinery import (
    Chances,
    Flights,
    Indices,
    Land,
    Rows,
    Tries,
    distance_between,
    first_successes,
    fly,
    polygon_at,
    wrapped,
)
from almass_py.osmia._base import NO_STATION

_SEARCH = purpose("nest search")
_RANK = purpose("rank for a nest slot")
_DISPERSAL = purpose("dispersal")

CLAIM = np.dtype(
    [
        ("rank", np.uint64),  # the lowest wins a contested slot
        ("female", np.int32),
        ("attempt", np.int32),
        ("x", np.int32),
        ("y", np.int32),
        ("polygon", np.int32),
        ("station", np.int32),
        ("granted", np.bool_),
    ],
    align=True,
)


NO_STATIONS = np.zeros(0, np.int32)  # in place of a station for each female


class SlotsHeld(NamedTuple):
    """The nests that stand."""

    by_polygon: NDArray[np.int32]
    by_station: NDArray[np.int32]

    @classmethod
    def by(cls, nests: Rows, polygons: int, stations: int) -> "SlotsHeld":
        is_natural = nests["station"] == NO_STATION
        natural, in_holes = nests["polygon"][is_natural], nests["station"][~is_natural & ~nests["is_release"]]
        counts = np.bincount(natural, minlength=polygons), np.bincount(in_holes, minlength=stations)
        return cls(*(count.astype(np.int32) for count in counts))


class Sites(NamedTuple):
    """What a female's search for a nest site meets."""

    chances: Chances  # by polygon: that a site there will do
    short_flights: Flights
    long_flights: Flights


class NestLocations(NamedTuple):
    """For each female, the number of the attempt that found a site, or -1, and where the site is."""

    attempt: NDArray[np.int32]
    x: NDArray[np.int32]
    y: NDArray[np.int32]

    @classmethod
    def checked(cls, found: Sequence[ArrayLike], females: int) -> "NestLocations":
        """What a user's rule returned, in the form that kernels take."""
        columns = [np.ascontiguousarray(column, np.int32) for column in found]
        if [column.shape for column in columns] != [(females,)] * 3:
            raise ValueError("find_nest_location must return attempt, x and y, each with a value for every female.")
        return cls(*columns)


def find_sites(rows: Indices, females: Rows, first: Indices, sites: Sites, day: int, attempts: int) -> NestLocations:
    """Attempt 0 is where she is. The others are short flights, each from there. She takes the first that will do."""
    tries = Tries(_SEARCH, day, first, attempts, sites.short_flights)
    return NestLocations(*first_successes(rows, females, tries, sites.chances))


@kernel
def nesting_chance(sites: Sites, x: int, y: int) -> float:
    """The chance that a nest site at this place will do. For kernels; the place may lie beyond the map's edge."""
    land = sites.chances.land
    return sites.chances.by_polygon[polygon_at(land, x % land.width, y % land.height)]


@kernel
def claim_sites(
    rows: Indices,
    females: Rows,
    first: Indices,
    found: NestLocations,
    stations: Indices,
    land: Land,
    day: int,
    claims: Rows,
    left: Indices,
) -> int:
    """Each who found a site claims it, and the others are listed in `left`. Returns the number of claims."""
    claimed = 0
    for place, row in enumerate(rows):
        station = stations[place] if len(stations) else NO_STATION
        if found.attempt[place] < first[place] and station == NO_STATION:
            left[place - claimed] = row
            continue
        claim = claims[claimed]
        claim.female, claim.attempt, claim.station = row, found.attempt[place], station
        claim.x, claim.y = wrapped(signed(found.x[place]), land.width), wrapped(signed(found.y[place]), land.height)
        claimed += 1
    for place in range(claimed):
        claim = claims[place]
        claim.rank = derive(females[claim.female].key, _RANK, day)
        claim.polygon = polygon_at(land, signed(claim.x), signed(claim.y))
    return claimed


def disperse(rows: Indices, females: Rows, sites: Sites, day: int) -> None:
    fly(rows, females, _DISPERSAL, day, sites.long_flights, sites.chances.land)


@kernel
def move_in(claims: Rows, granted: NDArray[np.intp], females: Rows, nests: Indices, land: Land) -> None:
    for place in range(len(granted)):
        claim = claims[granted[place]]
        female = females[claim.female]
        female.x, female.y, female.nest = claim.x, claim.y, nests[place]
        female.station = claim.station
        if female.nests_started == 0:
            female.first_nest_distance_m = distance_between(female.x, female.y, female.natal_x, female.natal_y, land)
