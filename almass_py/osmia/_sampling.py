"""Simulating a share of the bees. Nest sites, starting cocoons and shared pollen are scaled together.

A polygon that holds three nests cannot hold a tenth of them, and rounding would take most thin hedges off the map. So
small polygons of one habitat that lie close together share their slots: each stays a place to nest.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Key, generator, kernel
from almass_py.landscape import Farmland
from almass_py.machinery import middles
from almass_py.osmia._parameters import OsmiaParameters
from almass_py.osmia._station_settings import Station

FEW_FEMALES = 500  # simulated in a year; chance alone then moves a count by a tenth

# Simulated nest sites in the square kilometre of a typical one. Among fewer, chance leaves some squares crowded and
# others empty, and a depleted population refills them too slowly. From `python -m benchmarks.sample`.
_FEW_NEIGHBOURS = 80

_SLOTS_WANTED, _FOUNDERS_WANTED = 2000, 1000
_FEW_HOLES, _FEW_RELEASED = 10, 200  # simulated in a station, and in all stations of a table
_LEAST_SAMPLE = 0.01
_SLOTS_TO_STAND_ALONE = 4
_POOL_SIDES_M = (150, 300, 600)  # over the root of the sample; a pool that is still small joins a wider one


def box_slots(farmland: Farmland, parameters: OsmiaParameters) -> NDArray[np.int64]:
    """The holes of nest boxes that count as sites of their polygon, and so need not be found."""
    return farmland.nest_boxes * (not parameters.box_discovery)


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
    return natural * parameters.nest_density_scale + box_slots(farmland, parameters)


def least_sample(farmland: Farmland, parameters: OsmiaParameters, stations: Sequence[Station] = ()) -> float:
    """One bee in so many, leaving enough for chance to add little to what the weather does."""
    times = min(
        mean_capacity(farmland, parameters) / _SLOTS_WANTED,
        _neighbouring_slots(farmland, parameters) / _FEW_NEIGHBOURS,
        parameters.starting_cocoons / _FOUNDERS_WANTED,
        1 / _LEAST_SAMPLE,
        *map(_thinnest_for, stations),
    )
    return 1 / max(math.floor(times), 1)


def _thinnest_for(station: Station) -> float:
    """The most bees for which a simulated one may stand. Few wild bees find a station, so it needs them all."""
    return min(station.holes / _FEW_HOLES, station.female_cocoons * station.count / _FEW_RELEASED)


def thinness_notices(
    farmland: Farmland, parameters: OsmiaParameters, sample: float, stations: Sequence[Station]
) -> Iterator[str]:
    if thin := [station.name for station in stations if sample < 1 and sample * _thinnest_for(station) < 1]:
        yield (
            f"One simulated nest stands for {1 / sample:.3g}, so the counts of the stations '{thin[0]}' are coarse, "
            "and more of them are empty than would be. Use their mean, or set sample = 1."
        )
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


def entries_for(keeper: NDArray[np.intp], capacity: NDArray[np.int64], *, whole: bool) -> tuple[NDArray, NDArray]:
    """The polygons that the rules for nest slots are shown, and for every polygon the place of its own among them.

    A user's rules get the `whole` map. Ours need only the keepers, and one polygon for all that have no slot.
    """
    if whole:
        return np.arange(len(keeper)), keeper
    return np.unique(np.where(capacity > 0, keeper, capacity.argmin()), return_inverse=True)


def scaled(slots: NDArray[np.floating], key: Key, name: str) -> NDArray[np.int64]:
    """Rounded at random, by a draw that each polygon keeps."""
    return (slots + generator(key, name).random(len(slots))).astype(np.int64)


@kernel
def demand_of_all(demand: int, females: int, sample: float) -> float:
    """On a patch, as a simulated female meets it: she counts as one, and each of the others for many."""
    return demand * ((1 + (females - 1) / sample) / females)
