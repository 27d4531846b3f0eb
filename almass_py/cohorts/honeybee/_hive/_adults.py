"""The adults' tasks and deaths.

The oldest workers forage and the youngest nurse. A summer bee dies of flying or of age within weeks. Winter bees do
not age, so they die a few at a time until spring, and then as each takes her turn at foraging.
"""

import math

import numpy as np

from almass_py.cohorts.honeybee._hive._poisoning import kill
from almass_py.cohorts.honeybee._hive._state import (
    DRONE_LIFE,
    DRONES,
    LONGEST_LIFE,
    SUMMER_BEE_PRIME,
    WORKERS,
    Hive,
)
from almass_py.core import Row, kernel
from almass_py.machinery import Rows
from almass_py.pesticides import share_of_work

_CLUSTERING_TEMPERATURE = 10.0  # °C; assumed


@kernel
def divide_labour(hive: Hive, rules: Row, day: Row, sublethal: Rows, book: Row) -> None:
    wanted = rules.forager_share * day.foraging * hive.bees[:, WORKERS:].sum()
    for age in range(LONGEST_LIFE - 1, -1, -1):
        cohort = _workers_aged(hive, age)
        foragers = min(cohort, wanted)
        hive.foraging[age] = foragers / cohort if cohort > 0 else 0.0
        wanted -= foragers
        book.foragers += foragers
        if foragers > 0 and not hive.has_foraged[age]:
            _form_crews(hive, age, cohort)
    wanted = hive.brood.sum() / rules.brood_per_nurse
    for age in range(LONGEST_LIFE):
        cohort = _workers_aged(hive, age)
        nurses = min(cohort * (1 - hive.foraging[age]), wanted)
        hive.nursing[age] = nurses / cohort if cohort > 0 else 0.0
        wanted -= nurses
        book.nurses += nurses
        for crew in range(WORKERS, hive.bees.shape[1] if cohort > 0 else 0):
            fit = hive.bees[age, crew]
            fit *= share_of_work(hive.impairments[age, crew], sublethal) if fit > 0 else 0.0
            book.gathering += fit * hive.foraging[age]
            book.tending += fit * (1 - hive.foraging[age])


@kernel
def _form_crews(hive: Hive, age: int, workers: float) -> None:
    hive.has_foraged[age] = True
    for crew in range(WORKERS, hive.bees.shape[1]):
        _copy(hive, age, WORKERS, age, crew)
        hive.bees[age, crew] = workers * hive.crews[crew]


@kernel
def _copy(hive: Hive, age: int, group: int, to_age: int, to_group: int) -> None:
    hive.bees[to_age, to_group], hive.spared[to_age, to_group] = hive.bees[age, group], hive.spared[age, group]
    for substance in range(hive.bodies.shape[2] if hive.bees[age, group] > 0 else 0):
        hive.bodies[to_age, to_group, substance] = hive.bodies[age, group, substance]
        hive.impairments[to_age, to_group, substance] = hive.impairments[age, group, substance]


@kernel
def _workers_aged(hive: Hive, age: int) -> float:
    workers = 0.0
    for crew in range(WORKERS, hive.bees.shape[1]):
        workers += hive.bees[age, crew]
    return workers


@kernel
def lose_adults(hive: Hive, rules: Row, day: Row, book: Row) -> None:
    """To flight, to age, to life indoors, to cold in a small cluster and to hunger."""
    indoors = rules.hive_mortality
    if day.temperature < _CLUSTERING_TEMPERATURE:
        indoors *= 1 + (rules.small_cluster / max(hive.bees.sum(), 1.0)) ** 2
    for_drones, starving = math.exp(-indoors), rules.neglect_mortality * (1 - book.sugar_met)
    for age in range(LONGEST_LIFE):
        if _workers_aged(hive, age) + hive.bees[age, DRONES] == 0:
            continue
        ageing = rules.summer_bee_mortality * (1 - hive.wintering[age]) * (age >= SUMMER_BEE_PRIME)
        for_workers = math.exp(-indoors - ageing - rules.forager_mortality * day.flight * hive.foraging[age])
        for group in range(hive.bees.shape[1]):
            if starving > 0:
                book.starved += kill(hive, age, group, hive.bees[age, group] * (1 - starving))
            surviving = for_drones if group == DRONES else for_workers
            book.died += kill(hive, age, group, hive.bees[age, group] * surviving)


@kernel
def grow_older(hive: Hive, day: Row, book: Row) -> None:
    for group in range(hive.bees.shape[1]):
        book.died += kill(hive, (DRONE_LIFE if group == DRONES else LONGEST_LIFE) - 1, group, 0.0)
    for age in range(LONGEST_LIFE - 1, 0, -1):
        hive.wintering[age], hive.has_foraged[age] = hive.wintering[age - 1], hive.has_foraged[age - 1]
        for group in range(hive.bees.shape[1]):
            _copy(hive, age - 1, group, age, group)
    hive.wintering[0], hive.has_foraged[0] = day.wintering, False
    for group in range(hive.bees.shape[1]):
        hive.bees[0, group], hive.spared[0, group] = 0, 1
        for substance in range(hive.bodies.shape[2]):
            hive.bodies[0, group, substance] = hive.bodies[LONGEST_LIFE, group, substance]
            hive.impairments[0, group, substance] = 0


@kernel
def count_adults(hive: Hive, rules: Row, book: Row) -> None:
    """A colony that has become too small dies with its brood."""
    if hive.bees[:, WORKERS:].sum() < rules.collapse_workers:
        for age, group in np.ndindex(hive.bees.shape):
            book.died += kill(hive, age, group, 0.0)
        book.brood_lost += hive.brood.sum()
        hive.brood[:] = 0
    book.workers = hive.bees[:, WORKERS:].sum()
    for age in range(LONGEST_LIFE):
        book.winter_bees += _workers_aged(hive, age) * hive.wintering[age]
    book.drones = hive.bees[:, DRONES].sum()
