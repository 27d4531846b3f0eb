"""Filling cells and laying eggs (the paper's "Provisioning" and "Parasitism")."""

from almass_py.core import Row, derive, from_quantiles, kernel, purpose, uniform
from almass_py.machinery import Indices, Rows, row_at
from almass_py.osmia._base import (
    BOMBYLID,
    CLEPTOPARASITE,
    COCOON,
    EGG,
    EGGS_SPENT,
    NEVER,
    NO_NEST,
    SURVIVED,
    UNPOISONED,
)

_EGG = purpose("egg")
_SURPLUS = purpose("use of surplus pollen")
_PARASITE = purpose("parasite")

HOURS_PER_CELL = 4.5  # 3 h 40 min of provisioning and 50 min of building (Raw 1972)
GAVE_UP = -1  # in place of the cells still planned


@kernel
def provision_cells(rows: Indices, females: Rows, hours: int) -> None:
    for place in range(len(rows)):
        female = row_at(females, rows, place)
        female.store_mg += female.intake_mg
        female.banked_hours += hours
        female.open_days += 1


@kernel
def lay_eggs(rows: Indices, females: Rows, day: int, rules: Row, cells: Rows, layings: Rows) -> tuple[int, int]:
    """Each closes as many cells as she can, while there is room to note them. Returns the females and eggs done."""
    laid = 0
    for done, row in enumerate(rows):
        female = row_at(females, rows, done)
        while female.nest != NO_NEST and female.cells_planned > 0 and female.eggs_laid < female.egg_load:
            if laid == min(len(cells), len(layings)):
                return done, laid
            laying = layings[laid]
            laying.mother, laying.open_days = row, female.open_days
            if not _close_cell(female, cells[laid], day, rules):
                break
            laid += 1
    return len(rows), laid


@kernel
def _close_cell(female: Row, cell: Row, day: int, rules: Row) -> bool:
    """The two stopping rules: the cell is complete, or it has been open too long. True if she lays an egg."""
    complete = female.store_mg >= _target(female, rules) and female.banked_hours >= HOURS_PER_CELL
    if not complete:
        if female.open_days < rules.cell_days_max:
            return False
        if female.store_mg < rules.son_provision_min or female.store_mg == 0:
            female.cells_planned = GAVE_UP
            return False
        if female.store_mg < rules.daughter_provision_min:
            female.daughters_planned = 0  # this cell and all later ones get sons
    _lay_egg(female, cell, day, rules)
    female.store_mg = female.store_mg - cell.provision_mg if complete else 0
    female.banked_hours = female.banked_hours - HOURS_PER_CELL if complete else 0
    female.open_days = 0
    return True


@kernel
def _target(female: Row, rules: Row) -> float:
    if female.daughters_planned == 0:
        return max(rules.son_provision, rules.son_provision_min)
    return min(max(female.target_mg, rules.daughter_provision_min), rules.daughter_provision_max)


@kernel
def _lay_egg(female: Row, cell: Row, day: int, rules: Row) -> None:
    cell.key = derive(female.key, _EGG, female.eggs_laid)
    cell.nest, cell.is_female = female.nest, female.daughters_planned > 0
    cell.provision_mg = _provision(female, cell, rules)
    cell.last_day, cell.fate, cell.parasite, cell.poisoned_stage = NEVER, SURVIVED, SURVIVED, UNPOISONED
    cell.entered[EGG] = day
    for stage in range(EGG + 1, COCOON + 1):
        cell.entered[stage] = NEVER
    female.eggs_laid += 1
    female.cells_planned -= 1
    female.daughters_planned -= cell.is_female
    female.target_mg -= female.target_step_mg


@kernel
def _provision(female: Row, cell: Row, rules: Row) -> float:
    """The target, and mostly a small part of any surplus."""
    available = min(female.store_mg, rules.daughter_provision_max if cell.is_female else rules.son_provision_max)
    target = min(_target(female, rules), available)
    return target + from_quantiles(rules.surplus_shares, uniform(cell.key, _SURPLUS, 0)) * (available - target)


@kernel
def draw_parasites(rows: Indices, cells: Rows, layings: Rows, first_row: int, rules: Row) -> None:
    for row in rows:
        cells[row].parasite = _parasite(cells[row], layings[row - first_row].open_days, rules)


@kernel
def _parasite(cell: Row, open_days: int, rules: Row) -> int:
    risk = min(rules.parasitism_per_hour * 24 * max(open_days, rules.cell_days_min), 1.0)
    draw = uniform(cell.key, _PARASITE, 0)
    if draw >= risk:
        return SURVIVED
    return BOMBYLID if draw < risk * rules.bombylid_share else CLEPTOPARASITE


@kernel
def end_the_day(rows: Indices, females: Rows, day: int, done: Indices) -> int:
    """One without eggs dies. Lists those whose nest is finished or given up."""
    count = 0
    for place, row in enumerate(rows):
        female = row_at(females, rows, place)
        if female.eggs_laid >= female.egg_load:
            female.last_day, female.fate = day, EGGS_SPENT
        elif female.cells_planned <= 0:
            done[count] = row
            count += 1
    return count
