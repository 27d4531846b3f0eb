"""Eggs, larvae and pupae, of which a colony rears only as many as its nurses and its pollen allow."""

import math

from almass_py.cohorts.honeybee._hive._state import (
    CAPPING,
    DRONE_EMERGENCE,
    DRONES,
    HATCHING,
    POLLEN,
    WORKER_EMERGENCE,
    WORKERS,
    Hive,
)
from almass_py.core import Row, kernel


@kernel
def lose_brood(hive: Hive, rules: Row, book: Row) -> None:
    """Eggs and larvae die at their usual rate, and of whichever is shortest: nurses, sugar or pollen."""
    cells = hive.brood.sum()
    tended = min(1.0, book.tending * rules.brood_per_nurse / cells) if cells > 0 else 1.0
    neglect = 1 - min(tended, book.sugar_met, book.pollen_met)
    survival = rules.brood_survival ** (1 / CAPPING) * (1 - rules.neglect_mortality * neglect)
    for age in range(CAPPING):
        for caste in (DRONES, WORKERS):
            book.brood_lost += hive.brood[age, caste] * (1 - survival)
            hive.brood[age, caste] *= survival


@kernel
def emerge(hive: Hive, book: Row) -> None:
    """The oldest pupae become adults, and all other brood grows a day older."""
    workers, drones = hive.brood[WORKER_EMERGENCE - 1, WORKERS], hive.brood[DRONE_EMERGENCE - 1, DRONES]
    hive.bees[0, DRONES], hive.bees[0, WORKERS] = drones, workers
    book.emerged = workers + drones
    hive.brood[WORKER_EMERGENCE - 1, WORKERS] = 0
    for age in range(DRONE_EMERGENCE - 1, 0, -1):
        for caste in (DRONES, WORKERS):
            hive.brood[age, caste] = hive.brood[age - 1, caste]


@kernel
def lay(hive: Hive, rules: Row, day: Row, book: Row) -> None:
    """The lower of what the queen can lay and what the house bees can rear, with the corner between them rounded."""
    rearing = book.tending * rules.brood_per_nurse / WORKER_EMERGENCE
    eggs = day.eggs * rearing / math.hypot(day.eggs, rearing) if day.eggs * rearing > 0 else 0.0
    reserve = rules.pollen_reserve_days * book.pollen_eaten
    eggs *= (hive.stores[POLLEN] / math.hypot(hive.stores[POLLEN], reserve)) ** 2 if reserve > 0 else 1.0
    eggs *= min(book.sugar_met, book.pollen_met)
    hive.brood[0, DRONES] = book.drone_eggs = eggs * day.drone_share
    hive.brood[0, WORKERS] = book.worker_eggs = eggs - book.drone_eggs


@kernel
def count_brood(hive: Hive, book: Row) -> None:
    book.eggs = hive.brood[:HATCHING, WORKERS].sum()
    book.larvae = hive.brood[HATCHING:CAPPING, WORKERS].sum()
    book.pupae = hive.brood[CAPPING:, WORKERS].sum()
    book.drone_brood = hive.brood[:, DRONES].sum()
