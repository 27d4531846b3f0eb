"""Our rules for choosing among nest sites by their flowers. `females` is a batch, and `found` has a site for each."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from almass_py.machinery import Indices
from almass_py.osmia._base import NO_STATION
from almass_py.osmia._nest_search import NestLocations
from almass_py.osmia._station_search import Standing

_FIRST_SITE, _OTHER_SITE, _STATION = range(3)  # her looks of one day


def compared(females: Any, found: NestLocations) -> NestLocations:
    """One whose site lacks flowers goes on to the next that will do, and takes that if it has them."""
    if not len(finders := (found.attempt >= 0).nonzero()[0]):
        return found
    unsure = finders[~females[finders].sees_flowers(found.x[finders], found.y[finders], _FIRST_SITE)]
    if len(unsure):
        searching, passed = females[unsure], found.attempt[unsure]
        other = NestLocations.checked(searching.find_nest_location(passed + 1), len(unsure))
        better = (other.attempt > passed).nonzero()[0]
        better = better[searching[better].sees_flowers(other.x[better], other.y[better], _OTHER_SITE)]
        for column, others in zip(found, other, strict=True):
            column[unsure[better]] = others[better]
    return found


def passing_by(females: Any, station: Indices, standing: Standing, found: NestLocations) -> NDArray[np.intp]:
    """Those whose station lacks flowers, if it is new to them or if they found a site that has flowers."""
    # She looks at her site with the glances of her second look, so one that she took for its flowers still has them.
    places = np.flatnonzero(station != NO_STATION)
    visitors, x, y = females[places], standing.x[station[places]], standing.y[station[places]]
    is_new = (visitors.x != x) | (visitors.y != y)
    has_better = (found.attempt[places] >= 0) & visitors.sees_flowers(found.x[places], found.y[places], _OTHER_SITE)
    return places[(is_new | has_better) & ~visitors.sees_flowers(x, y, _STATION)]


def at_stations(found: NestLocations, station: Indices, standing: Standing) -> NestLocations:
    """A station comes before her first attempt, so one who is refused there still has them all."""
    places = np.flatnonzero(station != NO_STATION)
    found.attempt[places] = -1
    found.x[places], found.y[places] = standing.x[station[places]], standing.y[station[places]]
    return found
