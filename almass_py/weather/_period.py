"""Weather that need only cover a few weeks, such as a logger's record of a trial."""

import datetime
from dataclasses import dataclass

import numpy as np

from almass_py.core import DAYS_PER_YEAR, InputError, day_of_year
from almass_py.weather._gaps import GAPS_NAMED, how_to_assume, in_long_runs, runs
from almass_py.weather._join import Series
from almass_py.weather._settings import WeatherSettings
from almass_py.weather._units import Mask

_MOST_DAYS_MISSING_AT_AN_END = 1  # a logger is set up and taken down in the middle of a day
_LARGEST_SHARE_FILLED = 0.2


@dataclass(frozen=True)
class Period:
    """The days of one calendar year that must have been measured."""

    first: datetime.date
    last: datetime.date

    def __post_init__(self) -> None:
        if self.first > self.last or self.first.year != self.last.year:
            raise InputError(f"The days from {self} must run forwards, within one calendar year. Correct the dates.")

    def __str__(self) -> str:
        return f"{self.first:%Y-%m-%d} to {self.last:%Y-%m-%d}"

    def days_in(self, series: Series) -> slice:
        start = (self.first.year - series.first_year) * DAYS_PER_YEAR
        first, last = (day_of_year(f"{date:%m-%d}".replace("02-29", "02-28")) for date in (self.first, self.last))
        return slice(start + first - 1, start + last)


def year_of(period: Period, series: Series, missing: dict[str, Mask], settings: WeatherSettings, source: str) -> range:
    """The period's year, counted from the series' first. Gaps in the period that are too long to fill are refused."""
    year, days = period.first.year - series.first_year, period.days_in(series)
    if not 0 <= year < series.years or missing["temperature"][days].all():
        known = np.flatnonzero(~missing["temperature"])
        held = f"runs from {series.date(known[0])} to {series.date(known[-1])}" if len(known) else "has no whole day"
        raise InputError(f"{source} {held}, but the weather of {period} is needed. Correct the dates or the file.")
    problems = []
    for name, mask in missing.items():
        if _too_many(mask[days], settings.max_gap_days):
            gaps = [(days.start + start, days.start + end - 1) for start, end in runs(mask[days])][:GAPS_NAMED]
            named = ", ".join(f"from {series.date(first)} to {series.date(last)}" for first, last in gaps)
            advice = f", or {how_to_assume(name)}" if name in ("rain", "wind") else ""
            problems.append(f"{source} lacks {name} {named}, but must cover {period}. Add a file that has it{advice}.")
    if problems:
        raise InputError(*problems)
    return range(year, year + 1)


def _too_many(within: Mask, longest_short: int) -> bool:
    return bool(
        within.all()
        or max(within.argmin(), within[::-1].argmin()) > _MOST_DAYS_MISSING_AT_AN_END
        or in_long_runs(within, longest_short).any()
        or within[1:-1].sum() > _LARGEST_SHARE_FILLED * len(within)
    )


def fill_the_rest(period: Period, series: Series, missing: dict[str, Mask]) -> None:
    """Give unmeasured days outside the period its mean temperature and wind, and no rain."""
    days = period.days_in(series)
    outside = np.ones(series.years * DAYS_PER_YEAR, bool)
    outside[days] = False
    for name, values in series.daily.items():
        known = values[days][~np.isnan(values[days])]
        if len(known):
            unmeasured = missing[name if name in missing else "temperature"]
            values[outside & unmeasured] = 0 if name == "rain" else known.mean()
    start = days.start - days.start % DAYS_PER_YEAR
    if any((mask & outside)[start : start + DAYS_PER_YEAR].any() for mask in missing.values()):
        series.notices.append(
            f"Only the weather of {period} is needed. Other days without a measurement are taken as dry, with that "
            "period's mean temperature and wind."
        )
