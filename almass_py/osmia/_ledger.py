"""The year's bookkeeping. It holds whole numbers only, so that sums do not depend on their order."""

import numpy as np

from almass_py.core import DAYS_PER_YEAR, Row, kernel
from almass_py.machinery import Indices, Record, Rows
from almass_py.osmia._base import CAUSES, COCOON, DAY_SLOTS, EGG, MISSED_EMERGENCE, NEVER, STAGES, SURVIVED

_TOTALS = (
    *("daughters_laid", "parasitised", "female_cocoons_formed", "female_cocoons_lost", "female_cocoons_wintered"),
    *("nests_with_cells", "cells_squared", "nests_abandoned", "dispersals"),
    *("patches_found", "patch_distance_m", "pollen_collected_ug"),
)

LEDGER = np.dtype(
    [
        ("entries", np.int64, (len(STAGES), DAY_SLOTS)),
        ("exits", np.int64, (len(STAGES), DAY_SLOTS)),  # to the next stage; males leave the model as they emerge
        ("deaths", np.int64, (len(STAGES), DAY_SLOTS)),
        ("causes", np.int64, (len(STAGES), len(CAUSES))),
        ("stage_days", np.int64, len(STAGES)),  # of those that completed the stage
        *((name, np.int64) for name in _TOTALS),
    ]
)


def new_ledger() -> Row:
    return Record(LEDGER)


def sum_of(ledgers: list[Row]) -> Row:
    return np.sum([ledger.data.view(np.int64) for ledger in ledgers], axis=0).view(LEDGER)[0]


@kernel
def book_death(ledger: Row, stage: int, cause: int, day: int) -> None:
    ledger.deaths[stage, day] += 1
    ledger.causes[stage, cause] += 1


@kernel
def book_completion(ledger: Row, stage: int, day: int, days_in_stage: int) -> None:
    ledger.exits[stage, day] += 1
    ledger.stage_days[stage] += days_in_stage


@kernel
def book_summer(rows: Indices, cells: Rows, ledger: Row) -> None:
    """What becomes of newly laid eggs this year. The stages that a bee does not live to see are struck out."""
    for row in rows:
        cell = cells[row]
        ledger.daughters_laid += cell.is_female
        ledger.parasitised += cell.parasite != SURVIVED
        stage = EGG
        ledger.entries[EGG, cell.entered[EGG]] += 1
        while stage < COCOON and cell.entered[stage + 1] < cell.last_day:
            ends = cell.entered[stage + 1]
            book_completion(ledger, stage, ends, ends - cell.entered[stage])
            ledger.entries[stage + 1, ends] += 1
            stage += 1
        if cell.last_day != NEVER:
            book_death(ledger, stage, cell.fate, cell.last_day)
        ledger.female_cocoons_formed += stage == COCOON and _is_healthy_daughter(cell)
        for later in range(stage + 1, COCOON + 1):
            cell.entered[later] = NEVER


@kernel
def book_winter(cells: Rows, nests: Rows, ledger: Row) -> None:
    """What becomes of all that is in the nests on 1 January. Days of entry become last year's."""
    for row in range(len(cells)):
        cell, stage = cells[row], COCOON
        while cell.entered[stage] == NEVER:
            stage -= 1
        if cell.last_day == NEVER:  # no cocoon sleeps through a second winter
            cell.last_day, cell.fate = DAYS_PER_YEAR, MISSED_EMERGENCE
        ledger.entries[stage, 0] += 1  # day 0 holds what was carried over
        if cell.fate == SURVIVED:
            formed = cell.entered[COCOON]  # unknown for the starting cocoons
            book_completion(ledger, COCOON, cell.last_day, cell.last_day + DAYS_PER_YEAR - formed if formed else 0)
        else:
            book_death(ledger, stage, cell.fate, cell.last_day)
        if stage == COCOON and _is_healthy_daughter(cell):
            ledger.female_cocoons_wintered += 1
            ledger.female_cocoons_lost += cell.fate != SURVIVED
        nests[cell.nest].last_day = max(nests[cell.nest].last_day, cell.last_day)
        for earlier in range(stage + 1):
            cell.entered[earlier] -= DAYS_PER_YEAR


@kernel
def _is_healthy_daughter(cell: Row) -> bool:
    return cell.is_female and cell.parasite == SURVIVED
