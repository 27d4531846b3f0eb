"""One season of bees and nectar: equations 3 to 11 of Friedman and Shmida (1995).

The bees' choice is kept as each species' `attention`: its share of the bees over its share of the flowers. That is
the only form in which the equations use it, and it stays finite as a species becomes rare.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.cohorts.pollination_market._parameters import PollinationMarketParameters
from almass_py.core import Row, kernel

Floats = NDArray[np.float64]
Table = NDArray[np.void]

DAILY_RECORD = ("effective_visits", "bee_share", "nectar_crop")
BLOOM_DAYS = 3
_FIRST_CROP_HOURS = 2
_NIGHT_RATE = 0.5

_FLOWER = np.dtype([(name, float) for name in ("share", "rate", "capacity", "visibility", "crop", "attention")])
_DAY = np.dtype([(name, float) for name in DAILY_RECORD])


class Bees(NamedTuple):
    """The parameters that the kernels read."""

    foraging_hours: float
    periods_per_day: int
    trip_hours: float
    landing_hours: float
    sucking_hours: float
    bee_capacity: float
    minoring: float
    persistence: float


class Season:
    """The flowers of one year and their naive bees. `days[day, species]` holds what `forage` found."""

    def __init__(self, shares: Floats, parameters: PollinationMarketParameters) -> None:
        self._parameters = parameters
        self._present = shares > 0
        self._flowers = flowers = np.zeros(self._present.sum(), _FLOWER)
        flowers["share"] = shares[self._present]
        flowers["rate"] = parameters.by_species("nectar_rate")[self._present]
        flowers["capacity"] = parameters.by_species("nectar_capacity")[self._present]
        flowers["crop"] = np.minimum(_FIRST_CROP_HOURS * flowers["rate"], flowers["capacity"])
        flowers["visibility"] = _visibility(parameters.by_species("display")[self._present], flowers["share"])
        flowers["attention"] = flowers["visibility"]
        self.days = np.zeros((parameters.season_days, len(shares)), _DAY)
        self.highest_removal = 0.0

    def forage(self) -> None:
        given = self._parameters
        bees = Bees(*(getattr(given, name) for name in Bees._fields))
        days = np.zeros((given.season_days, len(self._flowers)), _DAY)
        self.highest_removal = _forage(self._flowers, bees, _bees_per_open_flower(given), days)
        self.days[:, self._present] = days


def _visibility(display: Floats, shares: Floats) -> Floats:
    """Eq. 3 per flower. If no species has a display, all are found alike."""
    relative = display / display.max() if display.any() else np.ones_like(display)
    return relative / (relative @ shares)


def _bees_per_open_flower(parameters: PollinationMarketParameters) -> Floats:
    day = np.arange(1, parameters.season_days + 1)
    cohorts_in_bloom = np.minimum(np.minimum(day, day[::-1]), BLOOM_DAYS)
    if parameters.reading == "as-printed":
        return parameters.bees_per_flower / cohorts_in_bloom
    return parameters.bees_per_flower * (BLOOM_DAYS + 1 - cohorts_in_bloom)


@kernel
def _forage(flowers: Table, bees: Bees, bees_per_flower: Floats, days: Table) -> float:
    """Fill `days`, and return the highest share of a nectar crop that the bees asked for in one period."""
    highest_removal = 0.0
    period_hours, night_hours = bees.foraging_hours / bees.periods_per_day, 24 - bees.foraging_hours
    for day in range(len(days)):
        for period in range(bees.periods_per_day):
            hours = period_hours if period < bees.periods_per_day - 1 else _NIGHT_RATE * night_hours
            richest = 0.0
            for flower in flowers:
                richest = max(richest, flower.crop)
            total_choice = 0.0
            for species in range(len(flowers)):
                flower = flowers[species]
                removal = _visit(flower, bees, bees_per_flower[day], days[day, species])
                highest_removal = max(highest_removal, removal)
                flower.attention = _learn(flower, bees, richest)
                total_choice += flower.attention * flower.share
                flower.crop = min(max(1 - removal, 0.0) * flower.crop + hours * flower.rate, flower.capacity)
            for flower in flowers:  # eq. 5; with nothing at all to go by, the bees visit at random
                flower.attention = flower.attention / total_choice if total_choice > 0 else 1.0
    return highest_removal


@kernel
def _visit(flower: Row, bees: Bees, bees_per_flower: float, today: Row) -> float:
    """Record a period, and return its visits per flower (eq. 7). A bout's first brings no pollen (eqs. 8 and 11)."""
    hours = bees.trip_hours * flower.crop + bees.bee_capacity * (bees.landing_hours + bees.sucking_hours * flower.crop)
    visits_per_unit_carried = bees_per_flower * flower.attention * (bees.foraging_hours / bees.periods_per_day) / hours
    today.effective_visits += visits_per_unit_carried * max(bees.bee_capacity - flower.crop, 0.0)
    today.bee_share += flower.attention * flower.share * (1 / bees.periods_per_day)
    today.nectar_crop += flower.crop * (1 / bees.periods_per_day)
    return visits_per_unit_carried * bees.bee_capacity


@kernel
def _learn(flower: Row, bees: Bees, richest_crop: float) -> float:
    """Eq. 4: habit, display and the nectar found."""
    reward = flower.crop / richest_crop if richest_crop > 0 else 0.0
    appeal = bees.minoring * flower.visibility + (1 - bees.minoring) * reward
    return bees.persistence * flower.attention + (1 - bees.persistence) * appeal
