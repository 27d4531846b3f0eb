"""A part of the population that one thread looks after: some nests, the bees in them and all their descendants.

It holds their tables and hands out batches, but has no rule. Parts meet only when they compete for nest slots or
pollen. Every draw is keyed, so the split changes no result.
"""

from typing import Any

import numpy as np

from almass_py.core import Row, kernel
from almass_py.machinery import Agenda, Indices, Rows, Table
from almass_py.osmia._base import ADULT, CELL, COCOON, DAY_SLOTS, EGG, FEMALE, LAYING, NEVER, NO_NEST
from almass_py.osmia._development import draw_hazards
from almass_py.osmia._foraging import add_up_demand
from almass_py.osmia._ledger import book_death, book_summer, book_winter, new_ledger
from almass_py.osmia._nest_search import CLAIM, SlotsHeld
from almass_py.osmia._poisoning import Burdens
from almass_py.osmia._provision_residues import residues_mg_kg
from almass_py.osmia._provisioning import lay_eggs
from almass_py.osmia._station_books import StationBooks
from almass_py.osmia._wintering import cull
from almass_py.osmia._year import Year

_MOST_CELLS_RESERVED = 1 << 23


class Lineages:
    """Made on 1 January from the cells and nests that were carried over; lasts one year."""

    def __init__(self, wintering: Table, nests: Table, year: Year, spare: Rows | None = None) -> None:
        self.year, self.ledger = year, new_ledger()
        self.wintering, self.nests, self.nests_standing = wintering, nests, nests.size
        nests.rows["last_day"] = 0
        self.releases = Agenda(DAY_SLOTS)
        polygons = len(year.sites.chances.by_polygon)
        self.slots_held = SlotsHeld.by(nests.rows, polygons, len(year.stations))
        self.station_books = StationBooks(len(year.stations.names), len(year.spraying.toxicity) if year.spraying else 0)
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

    def spared_cocoons(self) -> Any:
        """Those that live through 1 January."""
        rows = np.empty(self.wintering.size, np.int32)
        return self.bees(COCOON, rows[: cull(self.wintering.rows, self.nests.rows, rows)])

    def new_females(self, count: int) -> Any:
        self.females = Table.of(np.zeros(count, ADULT), self.year.stage_classes[FEMALE].own_columns)
        self.burdens = Burdens.clean(count, self.year.spraying)
        return self.bees(FEMALE, np.arange(count, dtype=np.int32))

    def await_spring(self) -> None:
        """Book the winter. With the longest-lived females first, the living stay close together in memory."""
        book_winter(self.wintering.rows, self.nests.rows, self.ledger)
        self.releases.add(np.arange(self.nests.size, dtype=np.int32), self.nests.rows["last_day"])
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

    def alive(self) -> Any:
        return self.bees(FEMALE, self.living)

    def nesters(self) -> Any:
        return self.bees(FEMALE, self.at_home())

    def nestless(self) -> Any:
        return self.bees(FEMALE, self.living[self.females.buffer["nest"][self.living] == NO_NEST])

    def note_demand(self) -> None:
        if self.year.parameters.pollen_depletion:
            self.demand.fill(0)
            add_up_demand(self.at_home(), self.females.buffer, *self.demand)

    def begin_laying(self) -> None:
        self.first_laid_today, self.layings.size = self.brood.size, 0
        self.collected_ug.fill(0)

    def lay_eggs(self, waiting: Indices) -> None:
        """Run the rule for laying, and make more room whenever it has filled the tables."""
        brood, layings, year = self.brood, self.layings, self.year
        while len(waiting):
            for table in (brood, layings):
                table.reserve(len(waiting))
            room = brood.buffer[brood.size :], layings.buffer[layings.size :]
            done, laid = lay_eggs(waiting, self.females.buffer, year.calendar.day, year.rules, *room)
            brood.size, layings.size, waiting = brood.size + laid, layings.size + laid, waiting[done:]

    def todays_eggs(self) -> Any:
        rows = np.arange(self.first_laid_today, self.brood.size, dtype=np.int32)
        draw_hazards(rows, self.brood.buffer, self.layings.buffer)
        return self.bees(EGG, rows)

    def nests_of(self, eggs: Any) -> Any:
        return self.some_nests(self.brood.rows["nest"][eggs.rows[0] :].copy())

    def residues_in(self, rows: Indices, mothers: Indices) -> Any:
        """In mg/kg, by cell and substance, for some of today's cells."""
        return residues_mg_kg(
            self.brood.rows["provision_mg"][rows], mothers, self.females.buffer, self.burdens, self.year
        )

    def book_eggs(self, eggs: Any) -> None:
        if self.station_books.named:
            ours = self.station_books.is_named(self.nests.rows["station"][self.brood.rows["nest"][eggs.rows]])
            self.station_books.cells.append(rows := eggs.rows[ours])
            self.station_books.residues_mg_kg.append(self.residues_in(rows, self.layings.rows["mother"][ours]))
        book_summer(eggs.rows, self.brood.buffer, self.ledger)

    def count_the_living(self) -> Any:
        """Today's new females join them, and act from tomorrow. Returns today's dead that leave a nest open, if any."""
        day = self.days_done = self.year.calendar.day
        in_use, self.nests_left = self._rows_in_use, False
        self._rows_in_use -= self._due_to_die[day]
        if not self.females_alive and not self._emerging[day]:
            return None
        self._listed = list(_roll_call(self.females.buffer[:in_use], day, self.ledger, self._lists))
        self.females_alive = self._listed[0]
        return self.bees(FEMALE, self._lists[3, : self._listed[3]]) if self._listed[3] else None

    def emptied_nests(self) -> Any:
        """Those that are closed and whose last cell is left today, if any."""
        self.nests_left = False  # the dead are in no list
        return self.some_nests(empty) if len(empty := self.releases.due(self.year.calendar.day)) else None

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
