"""How pesticides reach each cohort. What a dose then does is the pesticides package's matter."""

from typing import NamedTuple

from almass_py.cohorts.honeybee._hive._appetite import drone_sugar, worker_pollen, worker_sugar
from almass_py.cohorts.honeybee._hive._doses import LARVAL, book_workers, dose_class
from almass_py.cohorts.honeybee._hive._state import (
    CAPPING,
    DRONES,
    HATCHING,
    LONGEST_LIFE,
    SUGAR,
    WORKERS,
    Hive,
    Outdoors,
)
from almass_py.core import Row, kernel
from almass_py.machinery import Rows
from almass_py.pesticides import bear_the_day, impairment_after, larval_mortality, take_doses

_NECTAR, _CONTACT = 0, 1
_LEAST_COHORT = 0.05  # bees


class Toxicity(NamedTuple):
    """A row of each table for each substance."""

    lethal: Rows
    sublethal: Rows


@kernel
def kill(hive: Hive, age: int, group: int, left: float) -> float:
    """Leave so many of a cohort alive, and return the number of the dead."""
    left = left if left > _LEAST_COHORT else 0.0
    dead, hive.bees[age, group] = max(0.0, hive.bees[age, group] - left), left
    if group != DRONES:
        book_workers(hive.doses, hive.bodies[age, group], dead)
    return dead


@kernel
def poison_adults(
    hive: Hive, rules: Row, day: Row, outdoors: Outdoors, toxicity: Toxicity, book: Row, residues: Rows
) -> None:
    """Each cohort takes the day's doses. Damage goes on through days without any."""
    if len(residues) == 0:
        return
    _send_crews(hive, outdoors, book)
    for age in range(LONGEST_LIFE):
        for group in range(hive.bees.shape[1]):
            if hive.bees[age, group] == 0:
                continue
            bodies, impairments = hive.bodies[age, group], hive.impairments[age, group]
            foraging, nursing = hive.foraging[age] * (group != DRONES), hive.nursing[age]
            for substance, residue in enumerate(residues):
                if group == DRONES:
                    oral = drone_sugar(rules, day) * book.sugar_met * residue.in_sugar_eaten
                else:
                    richer = outdoors.met[group, _NECTAR, substance] - outdoors.food[SUGAR, substance]
                    oral = _oral_dose(foraging, nursing, richer, rules, day, book, residue)
                residue.eaten += hive.bees[age, group] * oral
                contact = foraging * outdoors.met[group, _CONTACT, substance]
                take_doses(bodies[substance], oral, contact, 0.0)
                harm = toxicity.sublethal[substance]
                impairments[substance] = impairment_after(impairments[substance], harm, oral, contact)
            spared = 1 / (1 + bear_the_day(bodies, toxicity.lethal))
            if spared < hive.spared[age, group]:
                book.poisoned += kill(hive, age, group, hive.bees[age, group] * spared / hive.spared[age, group])
                hive.spared[age, group] = spared
    for substance, residue in enumerate(residues):
        residue.forager_oral = _oral_dose(1.0, 0.0, 0.0, rules, day, book, residue) * (book.foragers > 0)
        residue.nurse_oral = _oral_dose(0.0, 1.0, 0.0, rules, day, book, residue) * (book.nurses > 0)
        for trip, share in enumerate(outdoors.trips):
            residue.forager_contact += share * outdoors.contact[trip, substance] * (book.foragers > 0)


@kernel
def _oral_dose(foraging: float, nursing: float, richer: float, rules: Row, day: Row, book: Row, residue: Row) -> float:
    """All share the hive's food, but a forager's fresh nectar is her own, `richer` in residue than the mean."""
    own_nectar = foraging * worker_sugar(1.0, 0.0, rules, day) * book.fresh_nectar_share
    with_sugar = worker_sugar(foraging, nursing, rules, day) * residue.in_sugar_eaten + own_nectar * richer
    with_pollen = worker_pollen(foraging, nursing, rules, day) * residue.in_pollen_eaten
    return max(0.0, with_sugar) * book.sugar_met + with_pollen * book.pollen_met


@kernel
def _send_crews(hive: Hive, outdoors: Outdoors, book: Row) -> None:
    """Share out the day's trips among the crews, in order. When one crew dies, the next takes over its flowers."""
    met = outdoors.met
    met[:] = 0
    start = 0.0
    for crew in range(WORKERS, hive.bees.shape[1]):
        share = 0.0
        for age in range(LONGEST_LIFE if book.foragers > 0 else 0):
            share += hive.bees[age, crew] * hive.foraging[age] / book.foragers
        first = 0.0
        for trip in range(len(outdoors.trips) if share > 0 else 0):
            last = first + outdoors.trips[trip]
            part = max(0.0, min(last, start + share) - max(first, start)) / share
            for substance in range(met.shape[2]):
                met[crew, _NECTAR, substance] += part * outdoors.nectar[trip, substance]
                met[crew, _CONTACT, substance] += part * outdoors.contact[trip, substance]
            first = last
        start += share


@kernel
def poison_larvae(hive: Hive, rules: Row, toxicity: Toxicity, book: Row, residues: Rows) -> None:
    """A larva's fate is settled when her cell is capped, by all that she has eaten."""
    if len(residues) == 0:
        return
    sugar = rules.larva_sugar * book.sugar_met / (CAPPING - HATCHING)
    pollen = rules.larva_pollen * book.pollen_met / (CAPPING - HATCHING)
    food_mg = max(rules.larva_sugar / rules.nectar_sugar_share + rules.larva_pollen, 1e-9)
    capped = hive.brood[CAPPING - 1, WORKERS]
    for substance, residue in enumerate(residues):
        meal = (sugar * residue.in_sugar_eaten + pollen * residue.in_pollen_eaten) / food_mg
        for age in range(CAPPING - 1, HATCHING - 1, -1):
            residue.eaten += meal * food_mg * (hive.brood[age, DRONES] + hive.brood[age, WORKERS])
            hive.larval_food[age, substance] = hive.larval_food[age - 1, substance] + meal
        residue.larva = hive.larval_food[CAPPING - 1, substance] * food_mg * (capped > 0)
        hive.doses[substance, LARVAL, dose_class(residue.larva)] += capped
    if hive.larval_food[CAPPING - 1].sum() == 0:
        return
    surviving = 1 - larval_mortality(toxicity.lethal, hive.larval_food[CAPPING - 1], food_mg)
    for caste in (DRONES, WORKERS):
        book.brood_poisoned += hive.brood[CAPPING - 1, caste] * (1 - surviving)
        hive.brood[CAPPING - 1, caste] *= surviving
