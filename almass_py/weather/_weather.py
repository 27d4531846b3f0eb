"""The weather of a run: a year for every year number."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from almass_py.core import InputError, day_of_year
from almass_py.weather._climates import Generated
from almass_py.weather._measured import Measured
from almass_py.weather._replicates import crop_year_notices, years_ahead
from almass_py.weather._year import WeatherYear

SPRING = slice(day_of_year("04-01") - 1, day_of_year("06-30"))
_YEARS_KEPT = 64
_GENERATED_YEARS_SHOWN = 10


class Weather:
    """Made by `load_weather`. `years` is the number of distinct years in files, and None for a climate.

    `fixed_because` says why all replicates have the same weather, and is None if they differ.
    """

    def __init__(
        self,
        source: Measured | Generated,
        *,
        latitude: float | None,
        longitude: float | None,
        warming: float,
        description: str,
        notices: tuple[str, ...] = (),
        fixed_because: str | None = None,
        crop_years: Sequence[int] = (),
    ) -> None:
        self.fixed_because = fixed_because
        self.replicate = 0
        self.latitude = latitude
        self.longitude = longitude
        self.description = f"{description}, warmed by {warming:g} °C" if warming else description
        self.notices = notices
        self.years = len(source.years) if isinstance(source, Measured) else None
        self._skipped = source.skip_years if isinstance(source, Measured) else 0
        self._crop_years = tuple(crop_years)
        self._source = source
        self._warming = warming
        self._kept: dict[int, WeatherYear] = {}

    def __repr__(self) -> str:
        return f"<Weather: {self.description}>"

    def for_replicate(self, replicate: int) -> Weather:
        """The same files as another replicate meets them. A climate's years follow from its `key` instead."""
        other = copy.copy(self)
        other.replicate = replicate
        return other

    @property
    def ahead(self) -> int:
        """How many years further into the files this replicate starts than replicate 0."""
        return years_ahead(self.replicate, self.years) if self.years and not self.fixed_because else 0

    def year(self, number: int) -> WeatherYear:
        """In replicate 0, year 1 is the first after any `skip_years`. The series repeats in both directions."""
        index = self._source.index(number + self.ahead)
        if index not in self._kept:
            if len(self._kept) >= _YEARS_KEPT:
                self._kept.clear()
            self._kept[index] = WeatherYear(self._source.days(index), self.latitude, self._warming, self.longitude)
        return self._kept[index]

    def distinct_starts(self, replicates: int) -> int:
        """How many different courses of weather so many replicates meet."""
        return 1 if self.fixed_because else min(replicates, self.years or replicates)

    def notices_for(self, years: int) -> tuple[str, ...]:
        """The notices for a run of so many years."""
        return *self.notices, *crop_year_notices(self._crop_years, self._calendar_years(), years), *self._repeats(years)

    def notices_for_replicates(self, replicates: int) -> tuple[str, ...]:
        """What a study must say if its replicates do not each have weather of their own."""
        if self.distinct_starts(replicates) >= replicates:
            return ()
        if not self.fixed_because:
            return (
                f"The {replicates} replicates share {self.years} years of weather, so they say no more about other "
                f"years than {self.years} would.",
            )
        fix = "Give more years" if self.years == 1 else "To vary them, set vary_start = true under [weather]"
        return (
            f"All replicates have the same weather, because {self.fixed_because}. "
            f"The result holds for that weather alone, and other years may reverse it. {fix}.",
        )

    def _calendar_years(self) -> list[int]:
        """Those of a dated series, from this run's year 1 on."""
        if not isinstance(source := self._source, Measured) or source.typical:
            return []
        return [source.series.first_year + source.index(self.ahead + 1 + done) for done in range(len(source.years))]

    def _repeats(self, years: int) -> Iterator[str]:
        if self.years is not None and years + self._skipped > self.years:
            length = f"{self.years} year{'s' * (self.years > 1)}"
            length += f" ({self._skipped} skipped at the start)" if self._skipped else ""
            yield f"The weather covers {length} and the run {years}, so the series repeats."

    def summary(self) -> pd.DataFrame:
        """A row for each year of the series, or for ten of a climate. Spring is April to June."""
        numbers = range(1, (self.years or _GENERATED_YEARS_SHOWN) + 1)
        return pd.DataFrame([_summarise(number, self.year(number)) for number in numbers])


def _summarise(number: int, year: WeatherYear) -> dict[str, float]:
    row = {
        "year": year.calendar_year or number,
        "temperature_c": round(float(year.temperature.mean()), 1),
        "spring_temperature_c": round(float(year.temperature[SPRING].mean()), 1),
    }
    with suppress(InputError):  # what was not loaded is left out
        row["rain_mm"] = round(float(year.rain.sum()))
    with suppress(InputError):
        row["wind_m_s"] = round(float(year.wind.mean()), 1)
    with suppress(InputError):
        hours = year.flying_hours()
        row["flying_hours"] = int(hours.sum())
        row["spring_flying_hours"] = int(hours[SPRING].sum())
        row["spring_flying_days"] = int(np.count_nonzero(hours[SPRING]))
    return row
