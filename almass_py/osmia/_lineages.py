"""A part of the population that one thread looks after: some nests, the bees in them and all their descendants.

It holds their tables and hands out batches, but has no rule. Parts meet only when they compete for nest slots or
pollen. Every draw is keyed, so the split changes no result.
"""

from typing import Any

import numpy as np

from almass_py.core import Row, kernel
from almass_py.machinery import Agenda, Indices, Rows, Table
from almass_py.osmia._base import ADULT, CELL, COCOON, DAY_SLOTS, FEMALE, LAYING, NEVER, NO_NEST
from almass_py.osmia._ledger import book_death, new_ledger
from almass_py.osmia._nest_search import CLAIM
from almass_py.osmia._poisoning import Burdens
from almass_py.osmia._year import Year

_MOST_CELLS_RESERVED = 1 << 23
_NOBODY = np.empty(0, np.int32)


class Lineages:
    """Made on 1 January from the cells and nests that were carried over; lasts one year."""

    def __init__(self, wintering: Table, nests: Table, year: Year, spare: Rows | None = None) -> None:
        self.year, self.ledger = year, new_ledger()
        self.wintering, self.nests, self.nests_standing = wintering, nests, nests.size
        nests.rows["last_day"] = 0
        self.releases = Agenda(DAY_SLOTS)
        polygons = len(year.sites.chances.by_polygon)
        self.slots_held = np.bincount(nests.rows["polygon"], minlength=polygons).astype(np.int32)
        self.demand, self.collected_ug = np.zeros((2, polygons), np.int64), np.zeros(polygons, np.int64)
        self.claims, self.days_done = np.empty(0, CLAIM), 0
        own_columns = {name: values.dtype for name, values in wintering.own.items()}
        self.brood = Table.of(np.empty(0, CELL) if spare is None else spare, own_columns, size=0)
        self.layings, self.first_laid_today = Table.of(np.empty(0, LAYING), {}), 0
        self.females, self.females_due = Table.of(np.empty(0, ADULT), {}), False
        self.females_alive = 0
        self.spare: Rows | None = None
        self.nests_left = False  # since the lists of workers were made

    def bees(self, stage: int, rows: Indices, table: Table | None = None) -> Any:
        """A batch of this year's brood, of last year's cocoons or of females."""
        usual = self.females if stage == FEMALE else self.wintering if stage == COCOON else self.brood
        return self.year.stage_classes[stage](self, table or usual, rows)

    def some_nests(self, rows: Indices) -> Any:
        return self.year.nest_class(self, self.nests, rows)

    def new_females(self, count: int) -> Any:
        self.females = Table.of(np.zeros(count, ADULT), self.year.stage_classes[FEMALE].own_columns)
        self.burdens = Burdens.clean(count, self.year.spraying)
        return self.bees(FEMALE, np.arange(count, dtype=np.int32))

    def await_females(self) -> None:
        """With the longest-lived first, the living stay close together in memory all season."""
        self.females = self.females.take(np.argsort(-self.females.rows["last_day"], kind="stable"))
        self.females_due, self._rows_in_use = True, self.females.size
        self.ledger["entries"][FEMALE] = np.bincount(self.females.rows["emerged"], minlength=DAY_SLOTS)
        self._emerging = self.ledger["entries"][FEMALE].tolist()
        self._due_to_die = np.bincount(self.females.rows["last_day"], minlength=NEVER).tolist()
        self._lists, self._listed = np.empty((4, self.females.size + 1), np.int32), [0, 0, 0, 0]
        if not len(self.brood.buffer):
            self.brood.reserve(min(int(self.females.rows["egg_load"].clip(0).sum()), _MOST_CELLS_RESERVED))

    @property
    def living(self) -> Indices:
        return self._lists[0, : self._listed[0]]

    @property
    def seekers(self) -> Indices:
        """Today's workers that began the day without a nest."""
        return self._lists[1, : self._listed[1]]

    def at_home(self) -> Indices:
        """Today's workers that have a nest."""
        if self.nests_left:
            rows, self._listed[2] = self._lists[2, : self._listed[2]], 0
            self.add_nesters(rows[self.females.buffer["nest"][rows] != NO_NEST])
            self.nests_left = False
        return self._lists[2, : self._listed[2]]

    def add_nesters(self, rows: Indices) -> None:
        self._lists[2, self._listed[2] :][: len(rows)] = rows
        self._listed[2] += len(rows)

    def count_the_living(self, day: int) -> Indices:
        """Today's new females join them, and act from tomorrow. Returns today's dead that leave a nest open."""
        self.days_done, self.nests_left = day, False
        if not self.females_alive and not self._emerging[day]:
            self._rows_in_use -= self._due_to_die[day]
            return _NOBODY
        self._listed = list(_roll_call(self.females.buffer[: self._rows_in_use], day, self.ledger, self._lists))
        self._rows_in_use -= self._due_to_die[day]
        self.females_alive = self._listed[0]
        return self._lists[3, : self._listed[3]]

    def carry_over(self) -> tuple[Table, Table]:
        """On 31 December: keep only the cells that hold a living bee, and their nests."""
        occupied = self.nests.rows["last_day"] == NEVER
        cells = self.brood.take(np.flatnonzero(self.brood.rows["last_day"] == NEVER))
        cells.rows["nest"] = (np.cumsum(occupied, dtype=np.int32) - 1).take(cells.rows["nest"])
        self.wintering, self.nests = cells, self.nests.take(np.flatnonzero(occupied))
        # Next year's brood takes over the memory, which the system would otherwise have to supply again.
        self.spare, self.brood = self.brood.buffer, self.brood.take(np.zeros(0, np.intp))
        return self.wintering, self.nests


def split(cells: Table, nests: Table, parts: int) -> list[tuple[Table, Table]]:
    """Deal the nests out in turn, each with its cells."""
    dealt = []
    for part in range(parts):
        own_cells = cells.take(np.flatnonzero(cells.rows["nest"] % parts == part))
        own_cells.rows["nest"] //= parts
        dealt.append((own_cells, nests.take(np.arange(part, nests.size, parts))))
    return dealt


@kernel
def _roll_call(females: Rows, day: int, ledger: Row, lists: Indices) -> tuple[int, int, int, int]:
    """Book today's dead. List the living, tomorrow's workers without and with a nest, and the dead with one."""
    living, seekers, nesters, bereft = lists[0], lists[1], lists[2], lists[3]
    alive = seeking = nesting = dead = 0
    for index in range(len(females)):
        female = females[index]
        if female.last_day == day:
            book_death(ledger, FEMALE, female.fate, day)
            bereft[dead] = index
            dead += female.nest != NO_NEST
        works = (female.first_working_day <= day + 1) & (female.last_day > day + 1)
        living[alive] = seekers[seeking] = nesters[nesting] = index
        alive += (female.emerged <= day) & (female.last_day > day)
        seeking += works & (female.nest == NO_NEST)
        nesting += works & (female.nest != NO_NEST)
    return alive, seeking, nesting, dead
