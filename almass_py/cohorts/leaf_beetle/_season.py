"""One season, from the spring adults to next spring's, and its rows of the result tables."""

import math

import numpy as np
from numpy.typing import NDArray

from almass_py.cohorts._results import Columns
from almass_py.cohorts.leaf_beetle._fields import CROPS, DENSITY_CLASSES, Fields, per_square_foot
from almass_py.cohorts.leaf_beetle._generation import INSTAR_1, INSTAR_4, LARVAE, STAGES, SUMMER_ADULT, Generation
from almass_py.cohorts.leaf_beetle._parameters import LeafBeetleParameters
from almass_py.cohorts.leaf_beetle._spring_adults import OATS, WAITING, WHEAT, spring_season
from almass_py.cohorts.leaf_beetle._temperature import Floats, Temperatures
from almass_py.core import day_of_year


class Season:
    """The spring adults are followed to their end at once, as the season's total of eggs sets larval mortality."""

    def __init__(self, beetles: float, parameters: LeafBeetleParameters, fields: Fields, days: Temperatures) -> None:
        self.beetles, self.parameters, self.fields, self.days = beetles, parameters, fields, days
        self.day_numbers = day_of_year(parameters.season_start) + np.arange(len(days.mean))
        self.spring = spring_season(beetles, parameters, fields, days)
        self.generation = Generation(self.spring.eggs, parameters, fields, days)

    def daily(self) -> Columns:
        larvae = self._larvae_per_square_foot
        return {
            "day": self.day_numbers,
            "spring_adult": self.spring.adults.sum(axis=1),
            **dict(zip(STAGES, self.generation.alive.sum(axis=2).T, strict=True)),
            "overwintering_adult": self.beetles * (1 - self.spring.emerged) + self._entering_diapause().cumsum(),
            "adults_in_wheat": self.spring.adults[:, WHEAT],
            "adults_in_oats": self.spring.adults[:, OATS],
            "adults_waiting": self.spring.adults[:, WAITING],
            "eggs_laid": self.spring.eggs.sum(axis=1),
            "larvae_per_ft2": larvae(),
            "wheat_larvae_per_ft2": larvae(self.fields.in_wheat),
            "oats_larvae_per_ft2": larvae(~self.fields.in_wheat),
            "temperature_f": self.days.mean,
            "degree_days_f": self.days.degree_days,
        }

    def by_field(self) -> Columns:
        return {
            "crop": np.array(CROPS)[self.fields.crop],
            "density_class": np.tile(DENSITY_CLASSES, len(CROPS)),
            "eggs_per_ft2": self.generation.eggs_per_square_foot,
            "instar_1_mortality": self.generation.mortality[INSTAR_1],
            "instar_4_mortality": self.generation.mortality[INSTAR_4],
            "summer_adults": self._leaving_the_soil().sum(axis=0),
        }

    def annual(self) -> Columns:
        eggs, in_diapause = self.spring.eggs.sum(), self._entering_diapause().sum()
        summer_adults, larvae = self._leaving_the_soil().sum(axis=1), self._larvae_per_square_foot()
        next_spring = in_diapause * (1 - self.parameters.winter_mortality)
        return {
            "generation_index": _ratio(next_spring, self.beetles),
            "eggs_per_female": _ratio(2 * eggs, self.beetles),
            "summer_survival": _ratio(in_diapause, summer_adults.sum()),
            "spring_adults": self.beetles,
            "eggs_laid": eggs,
            "summer_adults": summer_adults.sum(),
            "next_spring_adults": next_spring,
            "peak_larvae_per_ft2": larvae.max(),
            "emergence_day": self._first_day(self.spring.emerged >= 0.5),
            "peak_larvae_day": self._first_day((larvae == larvae.max()) & (larvae > 0)),
            "first_summer_adult_day": self._first_day(summer_adults > 0),
        }

    def _leaving_the_soil(self) -> Floats:
        return self.generation.entering[:-1, SUMMER_ADULT]

    def _entering_diapause(self) -> Floats:
        return self.generation.entering[1:, -1].sum(axis=1)

    def _larvae_per_square_foot(self, fields: NDArray[np.bool_] | slice = slice(None)) -> Floats:
        larvae = self.generation.alive[:, LARVAE, fields].sum(axis=(1, 2))
        return per_square_foot(larvae, self.fields.square_feet[fields].sum())

    def _first_day(self, holds: NDArray[np.bool_]) -> float:
        return float(self.day_numbers[holds.argmax()]) if holds.any() else math.nan


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else 0.0
