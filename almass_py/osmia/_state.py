"""The population on 1 January as a checkpoint stores it: named columns, apart from their layout in memory."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from almass_py.core import InputError
from almass_py.machinery import Rows, Table
from almass_py.osmia._base import CELL, FEMALE, NEST, NEVER, NO_STATION, SURVIVED, UNPOISONED
from almass_py.osmia._stations import Stations
from almass_py.osmia._wintering import AUTUMN

_STORED = {
    "cell": (CELL, ("key", "nest", "provision_mg", "entered", "is_female")),
    "nest": (NEST, ("key", "x", "y", "cells_built")),
    "autumn": (AUTUMN, ("prewinter_degree_days", "winter_degree_days")),
}

Columns = Mapping[str, DTypeLike]


def pack_state(
    parts: Sequence[tuple[Table, Table]], autumn: Rows, stations: Stations, sample: float
) -> dict[str, NDArray[Any]]:
    """From the cells and nests of each part of the population."""
    cells, nests = zip(*parts, strict=True)
    state = {
        "map_size": np.array(stations.landscape.raster.shape),
        **({"sample": np.array(sample)} if sample < 1 else {}),
    }
    for (kind, (_, columns)), pieces in zip(_STORED.items(), (cells, nests, [Table.of(autumn, {})]), strict=True):
        for column in (*columns, *pieces[0].own):
            state[f"{kind}_{column}"] = np.concatenate([table.column(column) for table in pieces])
    if ((parasite := np.concatenate([table.column("parasite") for table in cells])) != SURVIVED).any():
        state["cell_parasite"] = parasite
    if (weakened := np.concatenate([table.column("poisoned_stage") for table in cells]) == FEMALE).any():
        state["cell_weakened"] = weakened
    if ((station := np.concatenate([table.column("station") for table in nests])) != NO_STATION).any():
        state["nest_station"], state["station_keys"] = station, stations.rows["key"].copy()
    first_nests = np.cumsum([0, *(table.size for table in nests[:-1])], dtype=np.int32)
    state["cell_nest"] += np.repeat(first_nests, [table.size for table in cells])
    return state


def unpack_state(
    state: Mapping[str, NDArray[Any]], stations: Stations, sample: float, own: tuple[Columns, Columns]
) -> tuple[Table, Table, Rows]:
    """`own` has the columns that users added to cells and to nests."""
    landscape = stations.landscape
    if tuple(state["map_size"]) != landscape.raster.shape:
        raise InputError("The checkpoint or spin-up comes from a map of another size. Use the same map for both.")
    if float(state.get("sample", 1)) != sample:
        raise InputError("The checkpoint or spin-up simulated another share of the bees. Use the same sample for both.")
    tables = [_table(state, kind, columns) for kind, columns in zip(_STORED, (*own, {}), strict=True)]
    cells, nests, autumn = (table.rows for table in tables)
    cells["last_day"], cells["fate"] = NEVER, SURVIVED
    cells["parasite"] = state.get("cell_parasite", SURVIVED)
    cells["poisoned_stage"] = np.where(state.get("cell_weakened", False), FEMALE, UNPOISONED)
    nests["station"] = NO_STATION
    if "nest_station" in state:  # those of a station that this run lacks are lost with it
        ours = state["nest_station"] != NO_STATION
        nests["station"][ours] = stations.numbers_of(state["station_keys"])[state["nest_station"][ours]]
        nests["destroyed"] = ours & (nests["station"] == NO_STATION)
    sound = (nests["x"] >= 0) & (nests["x"] < landscape.width) & (nests["y"] >= 0) & (nests["y"] < landscape.height)
    if not (sound.all() and ((cells["nest"] >= 0) & (cells["nest"] < len(nests))).all()):
        raise InputError("The checkpoint has nests off the map, or cells without a nest. Run from the start.")
    return tables[0], tables[1], autumn


def _table(state: Mapping[str, NDArray[Any]], kind: str, own: Columns) -> Table:
    dtype, columns = _STORED[kind]
    table = Table.of(np.zeros(len(state[f"{kind}_{columns[0]}"]), dtype), own)
    for column in (*columns, *(name for name in own if f"{kind}_{name}" in state)):
        table.column(column)[:] = state[f"{kind}_{column}"]
    return table
