"""The colony as tables of cohorts, and the rows that tell it about a day and record what it did."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.cohorts.honeybee._hive._doses import DOSE_CLASSES, TESTS
from almass_py.cohorts.honeybee._hive._parameters import ColonyParameters
from almass_py.cohorts.honeybee._hive._settings import ColonyCounts
from almass_py.core import Row
from almass_py.machinery import Record, Rows
from almass_py.pesticides import BODY

Floats = NDArray[np.float64]

HATCHING, CAPPING, WORKER_EMERGENCE, DRONE_EMERGENCE = 3, 9, 21, 24  # days from laying
LONGEST_LIFE, DRONE_LIFE = 300, 30  # days; assumed
SUMMER_BEE_PRIME = 28  # days; assumed
FULL_DAY_HOURS = 12
MG_PER_KG = 1e6
SUGAR_IN_HONEY = 0.8  # assumed

DRONES, WORKERS = 0, 1  # of `bees`, the first group is drones, and the others are crews of workers
SUGAR, POLLEN = 0, 1
# On a map some foragers meet a sprayed field and others do not, so that a mean dose would misjudge the deaths.
# A cohort that starts to forage is therefore split into crews, of which the first works the most poisonous flowers.
CREWS_ON_A_MAP = (0.03, 0.07, 0.15, 0.3, 0.45)
ONE_CREW = (1.0,)

_USUAL_WINTER_COLONY = ColonyCounts(adults=10_000, honey_kg=18, pollen_kg=1)


def _columns(*names: str) -> np.dtype[np.void]:
    return np.dtype([(name, np.float64) for name in names])


# What weather, season, map and beekeeper allow. `flight` is in full days, and food is in mg.
DAY = _columns(
    "flight", "temperature", "eggs", "drone_share", "foraging", "wintering", "nectar", "most_sugar", "most_pollen",
    "fed_up_to", "harvested_down_to",
)  # fmt: skip
# What happened. `tending` and `gathering` count unimpaired bees, and `sugar_met` and `pollen_met` are shares of need.
ADULTS = ("foragers", "nurses", "winter_bees", "drones")
BROOD = ("eggs", "larvae", "pupae", "drone_brood", "worker_eggs", "drone_eggs")
EVENTS = ("emerged", "died", "starved", "poisoned", "brood_lost", "brood_poisoned")
SUGAR_FLOWS = ("sugar_gathered", "sugar_fed", "sugar_refused", "sugar_eaten", "sugar_harvested")
FOOD_FLOWS = (*SUGAR_FLOWS, "pollen_gathered", "pollen_eaten")
_WORK = ("tending", "gathering", "sugar_met", "pollen_met", "fresh_nectar_share")
BOOK = _columns("workers", *ADULTS, *BROOD, *EVENTS, "honey", "pollen", *FOOD_FLOWS, *_WORK)
# The same for each substance, in ng. The first two are what a mg of the day's food holds.
RESIDUE_FLOWS = ("brought_in", "eaten", "harvested", "decayed", "in_honey", "in_pollen")
DOSES = ("forager_oral", "forager_contact", "nurse_oral", "larva")
RESIDUE_BOOK = _columns("in_sugar_eaten", "in_pollen_eaten", *RESIDUE_FLOWS, *DOSES)
_RULES = _columns(*(one.name for one in ColonyParameters.declarations() if one.kind is float), "residue_kept")


class Hive(NamedTuple):
    """Everything that the colony carries from day to day. A cohort's place in a table is its age in days."""

    bees: Floats  # by age and group
    bodies: Rows  # by age, group and substance. One more age stays clean, as a pattern for the newly emerged
    impairments: Floats  # by age, group and substance
    spared: Floats  # by age and group, the share that its doses so far have not killed
    brood: Floats  # by age, for DRONES and WORKERS
    larval_food: Floats  # by age and substance: the ng eaten so far, for each mg that a larva eats in all
    stores: Floats  # mg of SUGAR and POLLEN
    stored_ng: Floats  # in each of those, by substance
    wintering: Floats  # by age, 1 for winter bees and 0 for summer bees
    has_foraged: NDArray[np.bool_]  # by age. Until then, all its workers are in the first crew
    foraging: Floats  # by age, the share of a cohort's time that goes to this task today
    nursing: Floats
    crews: Floats  # the share of new foragers that joins each group
    doses: Floats  # this year's bees by substance, test and class of dose

    @classmethod
    def empty(cls, crews: tuple[float, ...], substances: int) -> "Hive":
        groups = LONGEST_LIFE, WORKERS + len(crews)
        return cls(
            bees=np.zeros(groups),
            bodies=np.zeros((LONGEST_LIFE + 1, groups[1], substances), BODY),
            impairments=np.zeros((*groups, substances)),
            spared=np.ones(groups),
            brood=np.zeros((DRONE_EMERGENCE, 2)),
            larval_food=np.zeros((CAPPING, substances)),
            stores=np.zeros(2),
            stored_ng=np.zeros((2, substances)),
            wintering=np.zeros(LONGEST_LIFE),
            has_foraged=np.zeros(LONGEST_LIFE, bool),
            foraging=np.zeros(LONGEST_LIFE),
            nursing=np.zeros(LONGEST_LIFE),
            crews=np.array([0, *crews]),
            doses=np.zeros((substances, len(TESTS), DOSE_CLASSES)),
        )

    def stock(self, counts: ColonyCounts | None, wintering: Floats) -> None:
        """Fill it as counted, or as on 1 January. `wintering` is that of the days before today, the latest first."""
        counts = counts or _USUAL_WINTER_COLONY
        stages = {(0, HATCHING): counts.eggs, (HATCHING, CAPPING): counts.larvae}
        stages[CAPPING, WORKER_EMERGENCE] = counts.pupae
        given = {ages: cells for ages, cells in stages.items() if cells is not None}
        usual = sum(given.values()) / max(1, sum(last - first for first, last in given))
        for first, last in stages:
            self.brood[first:last, WORKERS] = given[first, last] / (last - first) if (first, last) in given else usual
        self.wintering[:] = wintering[:LONGEST_LIFE]
        # In summer they are of the last few weeks. Winter bees are of all the days since the last summer bees emerged.
        ages = range(max(SUMMER_BEE_PRIME, int(np.cumprod(self.wintering == 1).sum())))
        self.bees[ages, WORKERS] = counts.adults / len(ages)
        self.stores[:] = counts.honey_kg * SUGAR_IN_HONEY * MG_PER_KG, counts.pollen_kg * MG_PER_KG


class Outdoors(NamedTuple):
    """The residues that the colony meets today. Trips are sorted into classes, the most poisonous first."""

    food: Floats  # ng in a mg of pollen, or with a mg of sugar, by SUGAR or POLLEN and substance
    trips: Floats  # the share of each class
    nectar: Floats  # by class and substance: ng with a mg of sugar
    contact: Floats  # likewise, ng on a forager
    feeders: Floats  # mg of sugar in each, the one with most residue first
    in_feeders: Floats  # by feeder and substance: ng with a mg of sugar
    met: Floats  # room for what each crew meets, with nectar and by contact, of each substance


def rules_from(parameters: ColonyParameters, risk: float) -> Row:
    """The parameters as a row that kernels read by name, for a colony whose foragers run `risk` times the usual."""
    rules = Record(_RULES)
    for name in (_RULES.names or ())[:-1]:
        rules[name] = getattr(parameters, name)
    rules["forager_mortality"] *= risk
    rules["residue_kept"] = 0.5 ** (1 / (parameters.store_half_life_days or np.inf))
    return rules
