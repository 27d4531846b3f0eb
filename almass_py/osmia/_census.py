"""Who is alive at the end of a day, and where."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from almass_py.core import InputError, suggestion
from almass_py.machinery import Indices, Table
from almass_py.osmia._base import FEMALE, STAGES
from almass_py.osmia._bee import OsmiaBase
from almass_py.osmia._brood import in_stage
from almass_py.osmia._female import Female
from almass_py.osmia._lineages import Lineages
from almass_py.osmia._nest import Nest


def count(parts: Sequence[Lineages], name: str) -> int:
    stage = _stage(name)
    if stage == FEMALE:
        return sum(len(part.living) for part in parts)
    net = (part.ledger["entries"][stage] - part.ledger["exits"][stage] - part.ledger["deaths"][stage] for part in parts)
    return sum(int(by_day[: part.days_done + 1].sum()) for by_day, part in zip(net, parts, strict=True))


def positions(parts: Sequence[Lineages], name: str) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    stage, x, y = _stage(name), [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
    for part in parts:
        for table, rows in _alive(part, stage):
            places, chosen = (table.rows, rows) if stage == FEMALE else (part.nests.rows, table.rows["nest"][rows])
            x.append(places["x"][chosen])
            y.append(places["y"][chosen])
    return np.concatenate(x), np.concatenate(y)


def bees(parts: Sequence[Lineages], name: str) -> Iterator[OsmiaBase]:
    stage = _stage(name)
    for part in parts:
        for table, rows in _alive(part, stage):
            yield from part.bees(stage, rows, table)


def nests(parts: Sequence[Lineages]) -> Iterator[Nest]:
    for part in parts:
        yield from part.some_nests(_standing(part))


def nest_positions(parts: Sequence[Lineages]) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    x, y = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
    for part in parts:
        rows = _standing(part)
        x.append(part.nests.rows["x"][rows])
        y.append(part.nests.rows["y"][rows])
    return np.concatenate(x), np.concatenate(y)


def nearest_female(parts: Sequence[Lineages], x: float, y: float) -> Female | None:
    east, south = positions(parts, "female")
    if not len(east):
        return None
    keys = np.concatenate([part.females.rows["key"][part.living] for part in parts])
    return female(parts, int(keys[np.hypot(east - x, south - y).argmin()]))


def female(parts: Sequence[Lineages], key: int) -> Female | None:
    for part in parts:
        if len(rows := np.flatnonzero(part.females.rows["key"] == np.uint64(key))):
            return next(iter(part.bees(FEMALE, rows.astype(np.int32))))
    return None


def _standing(part: Lineages) -> Indices:
    rows = part.nests.rows
    return np.flatnonzero(rows["is_open"] | (rows["last_day"] > part.days_done)).astype(np.int32)


def _alive(part: Lineages, stage: int) -> list[tuple[Table, Indices]]:
    if stage == FEMALE:
        return [(part.females, part.living.copy())]
    tables = part.wintering, part.brood
    return [(table, np.flatnonzero(in_stage(table.rows, stage, part.days_done)).astype(np.int32)) for table in tables]


def _stage(name: str) -> int:
    if name not in STAGES:
        raise InputError(f"unknown stage '{name}'. {suggestion(name, STAGES)}")
    return STAGES.index(name)
