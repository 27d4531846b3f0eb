"""The days of a year as a colony feels them: in one of the paper's two climates, or in the user's weather."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.cohorts.honeybee._parameters import HoneybeeParameters
from almass_py.core import DAYS_PER_YEAR, day_of_year
from almass_py.species import Environment


class _Extremes(NamedTuple):
    temperature: tuple[float, float]
    day_length: tuple[float, float]


# The paper states only these extremes, in °C and hours. The first is the standard run's.
CLIMATES = {
    "beepop-midwest": _Extremes(temperature=(0, 31), day_length=(9.1, 15.25)),
    "beepop-southwest": _Extremes(temperature=(0, 39), day_length=(10, 14.5)),
}
DAYS = np.arange(1, DAYS_PER_YEAR + 1)
_COLDEST_DAY = day_of_year("01-15")
_SHORTEST_DAY = day_of_year("12-21")
_KM_H_PER_M_S = 3.6


class Days(NamedTuple):
    """Mean temperature (°C), day length (h) and whether foragers fly, for each day of a year."""

    temperature: NDArray[np.float64]
    day_length: NDArray[np.float64]
    flying: NDArray[np.bool_]


def days_of(year: int, environment: Environment, parameters: HoneybeeParameters) -> Days:
    if environment.weather is None:
        temperature, day_length = published_year(environment.climate)
        wind = rain = np.zeros(DAYS_PER_YEAR)
    else:
        weather = environment.weather.year(year)
        temperature, day_length, wind, rain = weather.temperature, weather.day_length, weather.wind, weather.rain
    flying = (
        (temperature > parameters.flight_min_temperature)
        & (wind * _KM_H_PER_M_S < parameters.flight_max_wind_km_h)
        & (rain < parameters.flight_max_rain_mm)
    )
    return Days(temperature, day_length, flying)


def published_year(climate: str | None) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The mean temperature and the length of each day."""
    extremes = CLIMATES[climate or next(iter(CLIMATES))]
    temperature = _yearly_wave(*extremes.temperature, lowest_on=_COLDEST_DAY)
    return temperature, _yearly_wave(*extremes.day_length, lowest_on=_SHORTEST_DAY)


def between(first: str, last: str) -> NDArray[np.bool_]:
    """For each day, whether it lies from one date to another. They may span the new year."""
    return (DAYS - day_of_year(first)) % DAYS_PER_YEAR <= (day_of_year(last) - day_of_year(first)) % DAYS_PER_YEAR


def _yearly_wave(low: float, high: float, *, lowest_on: int) -> NDArray[np.float64]:
    angle = 2 * np.pi * (DAYS - lowest_on) / DAYS_PER_YEAR
    return low + (high - low) * (1 - np.cos(angle)) / 2


def daylight_notices(days: Days, parameters: HoneybeeParameters) -> Iterator[str]:
    """Warn of a latitude that the paper's day-length equation or its peak season was not made for."""
    summers = [extremes.day_length[1] for extremes in CLIMATES.values()]
    longest = days.day_length.max()
    if not min(summers) - 0.5 <= longest <= max(summers) + 0.5:
        yield (
            f"The longest day here has {longest:.1f} h; BEEPOP was published for {min(summers)} to {max(summers)} h. "
            "Its laying rate is a cubic in day length, so treat the colony's size as an extrapolation."
        )
    southern = days.day_length[_SHORTEST_DAY - 1] > days.day_length.mean()
    if southern and parameters.peak_season == HoneybeeParameters.peak_season:
        yield (
            "South of the equator, June to December misses the summer peak. "
            'Set peak_season = ["12-01", "06-30"], and run two years or more.'
        )
