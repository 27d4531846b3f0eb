"""Simulating a share of the bees. Nest sites, starting cocoons and shared pollen are scaled together.

A polygon that holds three nests cannot hold a tenth of them, and rounding would take most thin hedges off the map. So
small polygons of one habitat that lie close together share their slots: each stays a place to nest.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Key, generator, kernel
from almass_py.landscape import Farmland
from almass_py.machinery import middles
from almass_py.osmia._parameters import OsmiaParameters

FEW_FEMALES = 500  # simulated in a year; chance alone then moves a count by a tenth

# Simulated nest sites in the square kilometre of a typical one. Among fewer, chance leaves some squares crowded and
# others empty, and a depleted population refills them too slowly. From `python -m benchmarks.sample`.
_FEW_NEIGHBOURS = 80

_SLOTS_WANTED, _FOUNDERS_WANTED = 2000, 1000
_LEAST_SAMPLE = 0.01
_SLOTS_TO_STAND_ALONE = 4
_POOL_SIDES_M = (150, 300, 600)  # over the root of the sample; a pool that is still small joins a wider one


def mean_capacity(farmland: Farmland, parameters: OsmiaParameters) -> float:
    """The nests that a landscape is expected to hold."""
    return float(_expected_slots(farmland, parameters).sum())


def _neighbouring_slots(farmland: Farmland, parameters: OsmiaParameters) -> float:
    """Half of all nest sites lie in a square kilometre with at least so many."""
    east, south = (axis.astype(np.int64) // 1000 for axis in middles(farmland.landscape))
    by_square = np.sort(np.bincount(south * (east.max() + 1) + east, _expected_slots(farmland, parameters)))
    return float(by_square[np.searchsorted(np.cumsum(by_square), by_square.sum() / 2)])


def _expected_slots(farmland: Farmland, parameters: OsmiaParameters) -> NDArray[np.float64]:
    natural = farmland.landscape.polygons["area_m2"].to_numpy() * farmland.nest_density.mean(axis=1)
    return natural * parameters.nest_density_scale + farmland.nest_boxes


def least_sample(farmland: Farmland, parameters: OsmiaParameters) -> float:
    """One bee in so many, leaving enough for chance to add little to what the weather does."""
    times = min(
        mean_capacity(farmland, parameters) / _SLOTS_WANTED,
        _neighbouring_slots(farmland, parameters) / _FEW_NEIGHBOURS,
        parameters.starting_cocoons / _FOUNDERS_WANTED,
        1 / _LEAST_SAMPLE,
    )
    return 1 / max(math.floor(times), 1)


def thinness_notices(farmland: Farmland, parameters: OsmiaParameters, sample: float) -> Iterator[str]:
    if sample < 1 and sample * _neighbouring_slots(farmland, parameters) < _FEW_NEIGHBOURS:
        yield (
            f"Most simulated nest sites have fewer than {_FEW_NEIGHBOURS} others in their square kilometre. So thin a "
            'sample can misstate a loss by a tenth or more. Use a larger one, or sample = "auto" in a study.'
        )


def pools(farmland: Farmland, capacity: NDArray[np.int64], sample: float) -> NDArray[np.intp]:
    """For each polygon, the one that keeps its slots: itself, or the first of the small ones that it shares with."""
    keeper = np.arange(len(capacity))
    for side_m in _POOL_SIDES_M if sample < 1 else ():
        in_its_pool = np.bincount(keeper, capacity, len(capacity))[keeper]
        small = np.flatnonzero((capacity > 0) & (in_its_pool * sample < _SLOTS_TO_STAND_ALONE))
        east, south = (axis[small] // (side_m / math.sqrt(sample)) for axis in middles(farmland.landscape))
        square = (south * (east.max(initial=0) + 1) + east).astype(np.int64)
        alike = 2 * (square * len(farmland.habitats.names) + farmland.habitat[small]) + (farmland.nest_boxes[small] > 0)
        _, first, pool = np.unique(alike, return_index=True, return_inverse=True)
        keeper[small] = small[first[pool]]
    return keeper


def scaled(slots: NDArray[np.floating], key: Key, name: str) -> NDArray[np.int64]:
    """Rounded at random, by a draw that each polygon keeps."""
    return (slots + generator(key, name).random(len(slots))).astype(np.int64)


@kernel
def demand_of_all(demand: int, females: int, sample: float) -> float:
    """On a patch, as a simulated female meets it: she counts as one, and each of the others for many."""
    return demand * ((1 + (females - 1) / sample) / females)
