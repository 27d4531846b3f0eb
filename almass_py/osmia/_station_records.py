"""What is found in the stations: nests and cells, the plants in their provisions, and their residues."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.osmia._base import EGG
from almass_py.osmia._lineages import Lineages
from almass_py.osmia._station_counts import COUNTED
from almass_py.osmia._stations import Stations

_NG_G_PER_MG_KG = 1000

Columns = dict[str, NDArray[Any]]


def station_tables(stations: Stations, parts: Sequence[Lineages]) -> Iterator[tuple[str, Columns]]:
    """One year's rows of each table. Cells are summed in the order of their keys, which no thread changes."""
    names, year = np.array(stations.names), parts[0].year
    cells = pd.concat(map(_cells, parts)).sort_values("key")
    counts = _counts(stations, cells)
    if len(observed := stations.observed):
        observed = observed[observed["year"] == year.calendar.year].set_index("station").reindex(counts["station"])
        counts |= {f"observed_{name}": observed[name].to_numpy(float) for name in COUNTED}
    yield "stations", counts
    loads = np.concatenate([load for part in parts for load in part.station_books.loads], axis=1)
    loads = pd.Series(loads[3]).groupby(list(loads[:3])).sum()
    station, day, patch = (loads.index.get_level_values(level).to_numpy() for level in range(3))
    by_plant = np.zeros((len(names), len(year.season.plants)))
    shares = year.season.plant_shares(patch, day, preferred=year.mask.follows_preference)
    np.add.at(by_plant, station, shares * loads.to_numpy()[:, None])
    station, plant = np.nonzero(by_plant)
    share, plants = by_plant[station, plant] / by_plant.sum(axis=1)[station], np.array(year.season.plants)[plant]
    order = np.lexsort((-share, station))
    yield "station_diet", {"station": names[station][order], "plant": plants[order], "share": share[order]}
    if year.spraying:
        yield "provisions", _residues(cells, names, year.spraying.names)


def _cells(part: Lineages) -> pd.DataFrame:
    rows = np.concatenate(part.station_books.cells)
    cells, residues = part.brood.rows[rows], np.concatenate(part.station_books.residues_mg_kg, dtype=np.float64)
    mass = cells["provision_mg"].astype(np.float64)
    nests = part.nests.rows[cells["nest"]]
    columns: dict[Any, Any] = {"key": cells["key"], "nest": nests["key"], "station": nests["station"]}
    columns |= {"day": cells["entered"][:, EGG], "is_female": cells["is_female"], "mg": mass}
    return pd.DataFrame(columns | dict(enumerate(residues.T * mass)))


def _counts(stations: Stations, cells: pd.DataFrame) -> Columns:
    """A row for each station that stood. Its place is in the map's coordinates."""
    stood = np.flatnonzero(stations.rows["holes"][: len(stations.names)])
    rows, landscape = stations.rows[stood], stations.landscape

    def total(station: Any, weights: Any = None) -> NDArray[Any]:
        return np.bincount(station, weights, len(stations))[stood]

    daughters, sons = cells[cells["is_female"]], cells[~cells["is_female"]]
    with np.errstate(invalid="ignore"):
        daughter_mg, son_mg = (total(sex["station"], sex["mg"]) / total(sex["station"]) for sex in (daughters, sons))
    return {
        "station": np.array(stations.names)[stood],
        "nests": total(cells.drop_duplicates("nest")["station"]),
        "cells": total(cells["station"]),
        "daughters": total(daughters["station"]),
        "daughter_provision_mg": daughter_mg,
        "son_provision_mg": son_mg,
        "holes": rows["holes"],
        "released": rows["cocoons"],
        "x": landscape.west + rows["x"] + 0.5,
        "y": landscape.north - rows["y"] - 0.5,
    }


def _residues(cells: pd.DataFrame, names: NDArray[Any], substances: Sequence[str]) -> Columns:
    """As if a station's provisions of one day were pooled on that day."""
    by_day = cells.assign(cells=1).groupby(["station", "day"])[["cells", "mg", *range(len(substances))]].sum()
    station, day = (by_day.index.get_level_values(level).to_numpy(np.int64) for level in range(2))
    ng_g = by_day[list(range(len(substances)))].to_numpy() / by_day[["mg"]].to_numpy() * _NG_G_PER_MG_KG
    return {
        "station": names[station].repeat(len(substances)),
        "day": day.repeat(len(substances)),
        "substance": np.tile(substances, len(by_day)),
        "cells": by_day["cells"].to_numpy().repeat(len(substances)),
        "ng_g": ng_g.ravel(),
    }
