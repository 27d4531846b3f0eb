"""Our rule for looking at the flowers near a place: a few glances, mostly close by, until one finds enough."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Key, derive, kernel, nth, signed
from almass_py.machinery import Indices, Land, Rows, polygon_at, row_at, wrapped
from almass_py.osmia._base import NO_PATCH
from almass_py.osmia._forage_masks import Patches
from almass_py.osmia._parameters import OsmiaParameters

_SPOTS = 4096
_SPOT = np.dtype([("east", np.int16), ("south", np.int16), ("distance_m", np.float32)])

Places = tuple[Indices, Indices]  # an x and a y for each female
_HOME = np.zeros(0, np.int32), np.zeros(0, np.int32)  # where each is


class Glances(NamedTuple):
    land: Land
    spots: Rows  # equally likely
    number: int

    @classmethod
    def of(cls, parameters: OsmiaParameters, land: Land) -> "Glances":
        spots = _spots(parameters.near_distance, parameters.typical_homing_distance)
        return cls(land, spots, parameters.near_glances)

    def around(
        self, rows: Indices, females: Rows, what_for: Key, day: int, worth: NDArray, enough: float, at: Places = _HOME
    ) -> Patches:
        """Each takes the first spot that will do, as one does with the chance of its polygon's worth over `enough`."""
        found = Patches.room_for(len(rows))
        _glance(rows, females, at, what_for, day, self, worth, float(enough), found)
        return found


@functools.lru_cache(maxsize=8)
def _spots(mean_m: float, reach_m: float) -> Rows:
    """The chance of looking at a cell falls exponentially with its distance. They lie on a sunflower's spiral."""
    from scipy.special import gammainc, gammaincinv

    shares = (np.arange(_SPOTS) + 0.5) / _SPOTS * gammainc(2, 2 * reach_m / mean_m)
    distances, bearings = gammaincinv(2, shares) * mean_m / 2, np.arange(_SPOTS) * np.pi * (3 - 5**0.5)
    spots = np.zeros(_SPOTS, _SPOT)
    spots["east"], spots["south"] = np.rint(distances * np.sin(bearings)), np.rint(distances * np.cos(bearings))
    spots["distance_m"] = distances
    return spots


@kernel
def _glance(
    rows: Indices,
    females: Rows,
    at: Places,
    what_for: Key,
    day: int,
    glances: Glances,
    worth: NDArray[np.float32],
    enough: float,
    found: Patches,
) -> None:
    land = glances.land
    for place in range(len(rows)):
        female = row_at(females, rows, place)
        x, y = (at[0][place], at[1][place]) if len(at[0]) else (female.x, female.y)
        found.polygon[place], found.distance_m[place], draws = NO_PATCH, 0.0, derive(female.key, what_for, day)
        for glance in range(glances.number):
            bits = nth(draws, glance)
            spot, needed = glances.spots[bits % np.uint64(_SPOTS)], signed(bits >> np.uint64(32)) * 2.0**-32 * enough
            east, south = wrapped(signed(x) + spot.east, land.width), wrapped(signed(y) + spot.south, land.height)
            polygon = polygon_at(land, signed(east), signed(south))
            if worth[polygon] > needed:
                found.polygon[place], found.distance_m[place] = polygon, spot.distance_m
                break
