"""Nectar, syrup and pollen, and the residues that come with them.

Bees eat the day's nectar and syrup first, and a part of their pollen fresh. What is left over mixes into the store, and
what is lacking comes out of it. So a spray reaches them at once, and again, diluted, whenever they eat their stores.
"""

from almass_py.cohorts.honeybee._hive._appetite import drone_sugar, worker_pollen, worker_sugar
from almass_py.cohorts.honeybee._hive._state import (
    CAPPING,
    DRONES,
    HATCHING,
    MG_PER_KG,
    POLLEN,
    SUGAR,
    SUGAR_IN_HONEY,
    WORKERS,
    Hive,
    Outdoors,
)
from almass_py.core import Row, kernel
from almass_py.machinery import Rows

_DAYS_TO_REFILL_POLLEN = 5.0  # assumed
_MOST_FED_FOR_WINTER = 1e6  # mg of sugar a day; assumed


@kernel
def gather_and_eat(hive: Hive, rules: Row, day: Row, outdoors: Outdoors, book: Row, residues: Rows) -> None:
    sugar_need, pollen_need = _needs(hive, rules, day, book)
    nectar, syrup, winter_syrup = _sugar_brought(hive, rules, day, book, sugar_need, outdoors.feeders.sum())
    wanted = pollen_need + (rules.pollen_store_kg * MG_PER_KG - hive.stores[POLLEN]) / _DAYS_TO_REFILL_POLLEN
    pollen = max(0.0, min(wanted, book.gathering * day.flight * rules.pollen_gathered, day.most_pollen))
    sugar = nectar + syrup + winter_syrup
    book.sugar_gathered, book.sugar_fed, book.pollen_gathered = nectar, syrup + winter_syrup, pollen
    book.sugar_eaten = min(sugar_need, sugar + hive.stores[SUGAR])
    book.pollen_eaten = min(pollen_need, pollen + hive.stores[POLLEN])
    book.sugar_met = book.sugar_eaten / sugar_need if sugar_need > 0 else 1.0
    book.pollen_met = book.pollen_eaten / pollen_need if pollen_need > 0 else 1.0
    book.fresh_nectar_share = nectar / max(sugar, book.sugar_eaten) if nectar > 0 else 0.0
    for substance, residue in enumerate(residues):
        with_sugar = nectar * outdoors.food[SUGAR, substance] + _in_syrup(outdoors, syrup, substance)
        with_pollen = pollen * outdoors.food[POLLEN, substance]
        residue.in_sugar_eaten = _mix(hive, SUGAR, substance, sugar, with_sugar, book.sugar_eaten, rules, residue)
        residue.in_pollen_eaten = _mix(hive, POLLEN, substance, pollen, with_pollen, book.pollen_eaten, rules, residue)
    hive.stores[SUGAR] = max(0.0, hive.stores[SUGAR] + sugar - book.sugar_eaten)
    hive.stores[POLLEN] = max(0.0, hive.stores[POLLEN] + pollen - book.pollen_eaten)


@kernel
def _needs(hive: Hive, rules: Row, day: Row, book: Row) -> tuple[float, float]:
    """The whole colony's sugar and pollen."""
    workers = hive.bees[:, WORKERS:].sum()
    if workers == 0:
        return 0.0, 0.0
    foraging, nursing = book.foragers / workers, book.nurses / workers
    rations = hive.brood[HATCHING:CAPPING].sum() / (CAPPING - HATCHING)
    sugar = workers * worker_sugar(foraging, nursing, rules, day) + hive.bees[:, DRONES].sum() * drone_sugar(rules, day)
    pollen = workers * worker_pollen(foraging, nursing, rules, day)
    return sugar + rations * rules.larva_sugar, pollen + rations * rules.larva_pollen


@kernel
def _sugar_brought(
    hive: Hive, rules: Row, day: Row, book: Row, need: float, offered: float
) -> tuple[float, float, float]:
    """In nectar, from the scenario's feeders, and as winter feed. A feeder in the hive is emptied first.

    Impaired bees lose only the surplus. If they also brought less than is eaten, harm would shield the colony.
    """
    room = max(0.0, rules.honey_room_kg * SUGAR_IN_HONEY * MG_PER_KG - hive.stores[SUGAR]) + need
    thirst = (hive.bees[:, WORKERS:].sum() - book.foragers) * rules.syrup_taken
    syrup = max(0.0, min(offered, thirst, room))
    book.sugar_refused = offered - syrup if need > 0 else 0.0
    hunger = max(0.0, 1 - hive.stores[SUGAR] / (rules.hungry_below_kg * SUGAR_IN_HONEY * MG_PER_KG))
    nectar = min(book.foragers * day.flight * day.nectar * (1 + hunger / 2), day.most_sugar, room - syrup)
    if nectar > need:
        nectar = need + (nectar - need) * min(1.0, book.gathering / book.foragers)
    lacking = day.fed_up_to - (hive.stores[SUGAR] + syrup + nectar - need) if day.fed_up_to > 0 else 0.0
    return nectar, syrup, max(0.0, min(lacking, _MOST_FED_FOR_WINTER, thirst - syrup, room - syrup - nectar))


@kernel
def _in_syrup(outdoors: Outdoors, taken_mg: float, substance: int) -> float:
    """The feeders are emptied in their order, so that a weak one never keeps the bees from a strong one."""
    ng = 0.0
    for feeder, offered in enumerate(outdoors.feeders):
        ng += min(offered, taken_mg) * outdoors.in_feeders[feeder, substance]
        taken_mg = max(0.0, taken_mg - offered)
    return ng


@kernel
def _mix(
    hive: Hive, food: int, substance: int, fresh_mg: float, fresh_ng: float, eaten_mg: float, rules: Row, residue: Row
) -> float:
    """Take one substance through a meal and into the store. Returns the ng in each mg that is eaten."""
    unmixed_mg = min(fresh_mg, eaten_mg * (1.0 if food == SUGAR else rules.fresh_pollen_share))
    unmixed_ng = fresh_ng * unmixed_mg / fresh_mg if fresh_mg > 0 else 0.0
    mixed_mg = hive.stores[food] + fresh_mg - unmixed_mg
    mixed_ng = max(0.0, hive.stored_ng[food, substance] + fresh_ng - unmixed_ng)
    from_store_ng = mixed_ng * min(1.0, (eaten_mg - unmixed_mg) / mixed_mg) if mixed_mg > 0 else 0.0
    hive.stored_ng[food, substance] = (mixed_ng - from_store_ng) * rules.residue_kept
    residue.brought_in += fresh_ng
    residue.decayed += (mixed_ng - from_store_ng) * (1 - rules.residue_kept)
    return (unmixed_ng + from_store_ng) / eaten_mg if eaten_mg > 0 else 0.0


@kernel
def harvest(hive: Hive, day: Row, book: Row, residues: Rows) -> None:
    if hive.stores[SUGAR] <= day.harvested_down_to:
        return
    book.sugar_harvested = hive.stores[SUGAR] - day.harvested_down_to
    for substance, residue in enumerate(residues):
        residue.harvested = hive.stored_ng[SUGAR, substance] * book.sugar_harvested / hive.stores[SUGAR]
        hive.stored_ng[SUGAR, substance] -= residue.harvested
    hive.stores[SUGAR] = day.harvested_down_to


@kernel
def count_stores(hive: Hive, book: Row, residues: Rows) -> None:
    book.honey, book.pollen = hive.stores[SUGAR] / SUGAR_IN_HONEY, hive.stores[POLLEN]
    for substance, residue in enumerate(residues):
        residue.in_honey, residue.in_pollen = hive.stored_ng[SUGAR, substance], hive.stored_ng[POLLEN, substance]
