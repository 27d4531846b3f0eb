"""What each day of a year allows the colony: by weather, by season, and by what its beekeeper does."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from almass_py.cohorts.honeybee._climate import DAYS, between, published_year
from almass_py.cohorts.honeybee._hive._parameters import ColonyParameters
from almass_py.cohorts.honeybee._hive._settings import Feeding
from almass_py.cohorts.honeybee._hive._state import DAY, FULL_DAY_HOURS, MG_PER_KG, SUGAR_IN_HONEY, Floats
from almass_py.cohorts.honeybee._queen import warmth_factor
from almass_py.core import DAYS_PER_YEAR, day_of_year
from almass_py.machinery import Rows
from almass_py.species import Environment

_MID_MONTHS = [day_of_year(f"{month}-15") for month in range(1, 13)]
_DEARTH_FROM = 20  # °C; assumed
_DRONE_SHARE = 0.033  # of the eggs: the most that BEEPOP's eq. 3 gives
_DRONE_SEASON = 0.8  # drones are reared while `laying_season` is above this; assumed


def days_of(year: int, environment: Environment, parameters: ColonyParameters) -> Rows:
    """A `DAY` for each day. Its `eggs` are still a share of the queen's potential."""
    if environment.weather is None:
        temperature, day_length = published_year(environment.climate)
        hours: NDArray[Any] = day_length * (temperature > parameters.flight_min_temperature)
    else:
        weather = environment.weather.year(year)
        temperature = weather.temperature
        hours = weather.flying_hours(min_temperature=parameters.flight_min_temperature)
    laying, foraging = _by_day(parameters.laying_season), _by_day(parameters.foraging_season)
    days = np.zeros(DAYS_PER_YEAR, DAY)
    days["flight"], days["temperature"] = hours / FULL_DAY_HOURS, temperature
    days["eggs"] = laying * [warmth_factor(mean) for mean in temperature.tolist()]
    days["drone_share"] = _DRONE_SHARE * (laying > _DRONE_SEASON)
    dearth = np.clip((temperature - _DEARTH_FROM) * parameters.dearth_per_degree, 0, 1)
    days["foraging"], days["nectar"] = foraging, _by_day(parameters.nectar_season) * (1 - dearth)
    days["wintering"] = _by_day(parameters.winter_bee_season)
    days["most_sugar"] = days["most_pollen"] = days["harvested_down_to"] = np.inf
    return days


def add_beekeeper(days: Rows, parameters: ColonyParameters) -> None:
    sugar_in_a_kg = SUGAR_IN_HONEY * MG_PER_KG
    harvests = [day_of_year(day) - 1 for day in parameters.harvest_days]
    days["harvested_down_to"][harvests] = parameters.honey_left_kg * sugar_in_a_kg
    days["fed_up_to"] = parameters.least_honey_kg * sugar_in_a_kg * (parameters.flower_share is None)
    days["fed_up_to"][between(*parameters.winter_feeding)] = parameters.winter_honey_kg * sugar_in_a_kg


def sugar_offered(feedings: Sequence[Feeding], year: int) -> Floats:
    """In mg, by day and feeder."""
    by_feeder = [feeding.sugar_kg_day * MG_PER_KG * _feeding_days(feeding, year) for feeding in feedings]
    return np.reshape(by_feeder, (-1, DAYS_PER_YEAR)).T


def _feeding_days(feeding: Feeding, year: int) -> NDArray[np.bool_]:
    begun_this_year = day_of_year(feeding.first) <= DAYS
    is_due = np.where(begun_this_year, feeding.applies_in(year), feeding.applies_in(year - 1))
    return between(feeding.first, feeding.last) & is_due


def _by_day(by_month: Sequence[float]) -> Floats:
    return np.interp(DAYS, _MID_MONTHS, by_month, period=DAYS_PER_YEAR)
