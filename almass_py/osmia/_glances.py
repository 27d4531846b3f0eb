"""Our rule for looking at the flowers near a place: a few glances, mostly close by, until one finds enough."""

import functools

import numpy as np
from scipy.special import gammainc, gammaincinv

from almass_py.machinery import SPOT, SPOTS, Land, Rows, Spots
from almass_py.osmia._parameters import OsmiaParameters


def glances_of(parameters: OsmiaParameters, land: Land) -> Spots:
    return Spots(land, _spots(parameters.near_distance, parameters.typical_homing_distance), parameters.near_glances)


@functools.lru_cache(maxsize=8)
def _spots(mean_m: float, reach_m: float) -> Rows:
    """The chance of looking at a cell falls exponentially with its distance. They lie on a sunflower's spiral."""
    shares = (np.arange(SPOTS) + 0.5) / SPOTS * gammainc(2, 2 * reach_m / mean_m)
    distances, bearings = gammaincinv(2, shares) * mean_m / 2, np.arange(SPOTS) * np.pi * (3 - 5**0.5)
    spots = np.zeros(SPOTS, SPOT)
    spots["east"], spots["south"] = np.rint(distances * np.sin(bearings)), np.rint(distances * np.cos(bearings))
    spots["distance_m"] = distances
    return spots
