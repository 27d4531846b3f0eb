"""Nests. A nest holds its slot in a polygon until it is both closed and empty."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np

from almass_py.core import Row, derive, kernel, purpose, signed
from almass_py.machinery import Batch, Indices, Land, Rows, polygon_at, row_at
from almass_py.osmia._base import COCOON, NO_STATION
from almass_py.osmia._bee import OnTheMap
from almass_py.osmia._brood import InNest, in_stage
from almass_py.osmia._development import kill_subsequent_cells
from almass_py.osmia._nest_search import SlotsHeld

_NEST = purpose("nest")


class Nest(OnTheMap):
    """A batch of nests, or a single nest, whose `cells` then holds the living brood, innermost first."""

    polygon: Any
    station: Any
    is_open: Any
    cells_built: Any
    cells: tuple[InNest, ...]

    def create(self, females: Batch) -> None:
        """Each female opens one where she is, and it takes a slot of that polygon or a hole of her station."""
        part = self._part
        _open(self.rows, self.table, females.rows, females.table, part.year.sites.chances.land, part.slots_held)
        part.nests_standing += len(self)

    def kill_all_subsequent_cells(self, eggs: Batch) -> None:
        """A bombylid that leaves its host kills the cells nearer the entrance. There is a nest for each egg."""
        kill_subsequent_cells(eggs.rows, eggs.table, self.table)

    def add_eggs(self, eggs: Batch) -> None:
        """Each egg's fate is settled, and with it the time for which its nest is occupied."""
        _add_eggs(eggs.rows, eggs.table, self.table)

    def close(self) -> None:
        """No more cells are added, and the slot will be released when the last is empty."""
        _close(self.rows, self.table, self.day, self._part.ledger)
        self._part.releases.add(self.rows, self.table["last_day"])

    def release(self) -> None:
        """Give the slots back to their polygons."""
        _release(self.rows, self.table, self._part.slots_held)
        self._part.nests_standing -= len(self)

    def __iter__(self) -> Iterator[Self]:
        part, day = self._part, self._part.days_done
        cells: dict[int, list[InNest]] = {row: [] for row in self.rows.tolist()}
        for table in (part.wintering, part.brood):
            ours = np.isin(table.rows["nest"], self.rows)
            for stage in range(COCOON + 1):
                rows = np.flatnonzero(ours & in_stage(table.rows, stage, day)).astype(np.int32)
                for bee in part.bees(stage, rows, table):
                    cells[bee.nest].append(bee)
        for nest in super().__iter__():
            vars(nest)["cells"] = tuple(sorted(cells[nest.rows[0]], key=lambda bee: bee.rows[0]))
            yield nest

    def _rule_for(self, name: str) -> str | None:
        return "A nest follows its mother and its brood. Override create, close or release in a subclass of Nest."

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "cells":
            raise AttributeError(f"Nest.cells cannot be set. {self._rule_for(name)}")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        if not self._seen:
            return f"<{type(self).__name__}: a batch of {len(self):,}>"
        state = "open" if self.is_open else "closed"
        return f"<Nest at ({self.x}, {self.y}), {state}, {len(self.cells)} of {self.cells_built} cells alive>"


@kernel
def _open(rows: Indices, nests: Rows, mothers: Indices, females: Rows, land: Land, slots_held: SlotsHeld) -> None:
    for place, row in enumerate(rows):
        nest, female = nests[row], row_at(females, mothers, place)
        nest.key, nest.is_open = derive(female.key, _NEST, female.nests_started), True
        nest.x, nest.y, nest.polygon = female.x, female.y, polygon_at(land, signed(female.x), signed(female.y))
        nest.station = female.station
    for row in rows:
        _hold(nests[row], 1, slots_held)


@kernel
def _add_eggs(rows: Indices, cells: Rows, nests: Rows) -> None:
    for row in rows:
        nest = nests[cells[row].nest]
        nest.last_day = max(nest.last_day, cells[row].last_day)
        nest.cells_built += 1


@kernel
def _close(rows: Indices, nests: Rows, day: int, ledger: Row) -> None:
    for place in range(len(rows)):
        nest = row_at(nests, rows, place)
        nest.is_open, nest.last_day = False, max(nest.last_day, day)
        ledger.nests_with_cells += nest.cells_built > 0
        ledger.cells_squared += nest.cells_built * nest.cells_built


@kernel
def _release(rows: Indices, nests: Rows, slots_held: SlotsHeld) -> None:
    for place in range(len(rows)):
        _hold(row_at(nests, rows, place), -1, slots_held)


@kernel
def _hold(nest: Row, change: int, held: SlotsHeld) -> None:
    if nest.station == NO_STATION:
        held.by_polygon[nest.polygon] += change
    elif not nest.is_release:
        held.by_station[nest.station] += change
