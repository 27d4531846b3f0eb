"""The rules of egg, larva, prepupa and pupa (the paper's "Development in the nest", "Mortality" and "Parasitism").

All brood shares one temperature, so a cell's whole summer is settled on the day that its egg is laid. Each stage gets
its last day, and each danger the day on which it would kill. The earliest death counts.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import DAYS_PER_YEAR, Row, kernel, purpose, signed, uniform
from almass_py.machinery import Indices, Rows, first_past
from almass_py.osmia._base import (
    BACKGROUND,
    BOMBYLID,
    BOMBYLID_CHAIN,
    EGG,
    LARVA,
    NEVER,
    POISONED_PROVISION,
    PREPUPA,
    SURVIVED,
)

_DEATH = purpose("death in the nest")
_PREPUPAL_NEED = purpose("prepupal need")

PREPUPAL_NEED_VARIES_BY = 0.1


class Timetable(NamedTuple):
    """One stage in one year, by day."""

    progress: NDArray[np.float64]  # since 1 January
    ends: NDArray[np.int64]  # by the day on which it began; for prepupae, of the quickest

    @classmethod
    def of(cls, daily_progress: NDArray[np.float64], need: float) -> "Timetable":
        """A stage ends on the day when its summed progress passes its need. The excess is dropped."""
        progress = running_sum(daily_progress)
        # Sums of tenths of a degree often equal the need, which must not count as passing it.
        ends = np.searchsorted(progress, progress + need + 1e-9, side="right")
        return cls(progress, np.minimum(ends, NEVER).astype(np.int64))


def running_sum(daily: NDArray[np.float64]) -> NDArray[np.float64]:
    """The sum up to the end of each day, from day 0 to NEVER."""
    return np.cumsum(np.concatenate([[0], daily, [0]]), dtype=np.float64)


@kernel
def develop(rows: Indices, cells: Rows, stage: int, timetable: Timetable) -> None:
    for row in rows:
        cells[row].entered[stage + 1] = timetable.ends[cells[row].entered[stage]]


@kernel
def develop_prepupae(rows: Indices, cells: Rows, timetable: Timetable, mean_need: float) -> None:
    for row in rows:
        cell = cells[row]
        need = mean_need * (1 + PREPUPAL_NEED_VARIES_BY * (2 * uniform(cell.key, _PREPUPAL_NEED, 0) - 1))
        began = cell.entered[PREPUPA]
        cell.entered[PREPUPA + 1] = first_past(timetable.progress, began, need, timetable.ends[began], NEVER)


@kernel
def draw_hazards(rows: Indices, cells: Rows, layings: Rows) -> None:
    """How much daily mortality, summed over its stages, each of today's eggs outlives."""
    for place, row in enumerate(rows):
        layings[place].hazard_left = -math.log(1 - uniform(cells[row].key, _DEATH, 0))


@kernel
def face_mortality(rows: Indices, cells: Rows, layings: Rows, first_row: int, stage: int, hazard: float) -> None:
    """A bee enters a stage at the end of one day, and may first die in it on the next."""
    for row in rows:
        cell, laying = cells[row], layings[row - first_row]
        began = signed(cell.entered[stage])
        at_risk = (cell.entered[stage + 1] - began) * hazard
        if laying.hazard_left < at_risk and began < cell.last_day:
            die(cell, began + 1 + int(laying.hazard_left / hazard), BACKGROUND)
        laying.hazard_left -= at_risk


@kernel
def die_of_parasites(rows: Indices, cells: Rows) -> None:
    for row in rows:
        cell = cells[row]
        if cell.parasite != SURVIVED:
            die(cell, cell.entered[LARVA + 1], cell.parasite)


@kernel
def kill_subsequent_cells(rows: Indices, cells: Rows, nests: Rows) -> None:
    """A bombylid on its way out kills every cell that has by then been built between it and the entrance."""
    for row in rows:
        cell = cells[row]
        nest = nests[cell.nest]
        if cell.entered[EGG] < nest.bombylid_day:
            if cell.fate == POISONED_PROVISION and cell.last_day == nest.bombylid_day:
                cell.fate = BOMBYLID_CHAIN
            die(cell, nest.bombylid_day, BOMBYLID_CHAIN)
        elif cell.fate == BOMBYLID:
            nest.bombylid_day = cell.last_day


@kernel
def die(cell: Row, day: int, cause: int) -> None:
    """Unless it is dead by then, or has emerged."""
    if day < cell.last_day or (day == cell.last_day and cell.fate == SURVIVED and day <= DAYS_PER_YEAR):
        cell.last_day, cell.fate = day, cause


@kernel
def die_each(rows: Indices, cells: Rows, days: NDArray[np.int64], causes: NDArray[np.int64]) -> None:
    for place, row in enumerate(rows):
        die(cells[row], days[place], causes[place])
