"""The cocoons of the first 1 January, those that are released, and last year's nests on land that has changed."""

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Key, Row, derive, generator, kernel, purpose, uniform
from almass_py.landscape import Landscape
from almass_py.machinery import Rows, Table, land_of, polygons_at, random_places
from almass_py.osmia._base import CELL, NEST, NEVER, NO_STATION, SURVIVED, UNPOISONED
from almass_py.osmia._stations import Stations

_FOUNDER = purpose("starting cocoon")
_MASS = purpose("starting mass")
_PLACE = purpose("starting place")
_RELEASED_MASS_MG = 92.6, 17.4  # mean and SD of 597 females (A. Bednarska, in Duan, Ziółkowska and Topping)


def starting_cocoons(
    wanted: int, capacity: NDArray[np.int64], landscape: Landscape, rules: Row, key: Key
) -> tuple[Rows, Rows]:
    """Cells and nests: one female to a nest, shared among the polygons in proportion to their capacity."""
    slots, count = np.append(0, np.cumsum(capacity)), min(wanted, int(capacity.sum()))
    offset = generator(key, "starting polygons").integers(slots[-1]) if count else 0
    by_polygon = np.diff((slots.astype(object) * count + int(offset)) // int(max(slots[-1], 1))).astype(np.int64)
    cells, nests = np.zeros(count, CELL), np.zeros(count, NEST)
    _found(by_polygon, rules, key, cells, nests)
    random_places(nests, landscape, _PLACE)
    return cells, nests


@kernel
def _found(by_polygon: NDArray[np.int64], rules: Row, key: Key, cells: Rows, nests: Rows) -> None:
    index = 0
    for polygon in range(len(by_polygon)):
        for slot in range(by_polygon[polygon]):
            cell, nest = cells[index], nests[index]
            cell.key = nest.key = derive(derive(key, _FOUNDER, polygon), _FOUNDER, slot)
            cell.nest, cell.is_female, cell.last_day = index, True, NEVER
            cell.parasite, cell.fate, cell.poisoned_stage = SURVIVED, SURVIVED, UNPOISONED
            span = rules.daughter_provision_max - rules.daughter_provision_min
            cell.provision_mg = rules.daughter_provision_min + span * uniform(cell.key, _MASS, 0)
            nest.polygon, nest.station, nest.cells_built = polygon, NO_STATION, 1
            index += 1


def add_released(
    cells: Table, nests: Table, stations: Stations, chosen: slice, rules: Row, key: Key, year: int
) -> None:
    """The cocoons that are put out at some of the stations this year, in a box for each."""
    for number in np.flatnonzero(stations.released)[chosen]:
        station, count = stations.rows[number], int(stations.released[number])
        draws = generator(key, "released cocoons", station["key"], year)
        box, released = np.zeros(1, NEST), np.zeros(count, CELL)
        box["key"], box["x"], box["y"] = draws.integers(2**63), station["x"], station["y"]
        box["station"], box["is_release"] = number, True
        box["polygon"] = polygons_at(land_of(stations.landscape), box["x"], box["y"])
        mass = draws.normal(*_RELEASED_MASS_MG, count).clip(rules["female_mass_min"], rules["female_mass_max"])
        released["provision_mg"] = (mass - rules["mass_constant"]) / rules["mass_slope"]
        released["key"], released["nest"] = draws.integers(2**63, size=count), nests.size
        released["is_female"], released["last_day"] = True, NEVER
        released["parasite"], released["fate"], released["poisoned_stage"] = SURVIVED, SURVIVED, UNPOISONED
        for table, rows in ((nests, box), (cells, released)):
            places = table.extend(len(rows))
            table.buffer[places] = rows


def fit_to_land(nests: Rows, capacity: NDArray[np.int64], keeper: NDArray[np.intp], landscape: Landscape) -> None:
    """Find each nest's polygon again. Where a change has left fewer slots than nests, the excess is destroyed."""
    nests["polygon"] = polygons_at(land_of(landscape), nests["x"], nests["y"])
    polygon, is_natural = keeper[nests["polygon"]], (nests["station"] == NO_STATION) & ~nests["destroyed"]
    at_risk = np.flatnonzero(
        (np.bincount(polygon[is_natural], minlength=len(capacity)) > capacity)[polygon] & is_natural
    )
    at_risk = at_risk[np.lexsort((nests["key"][at_risk], polygon[at_risk]))]
    polygon = polygon[at_risk]
    nests["destroyed"][at_risk] = np.arange(len(polygon)) - np.searchsorted(polygon, polygon) >= capacity[polygon]
