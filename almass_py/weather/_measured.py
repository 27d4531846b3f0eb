"""From the records of files to whole years of weather without gaps."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from almass_py.core import DAYS_PER_YEAR, InputError, Problems
from almass_py.weather._consistency import doubts, mend_temperatures
from almass_py.weather._gaps import (
    EXAMPLE_ASSUMPTIONS,
    LONGEST_HOURLY_GAP,
    bridge,
    how_to_assume,
    in_long_runs,
    usable_years,
)
from almass_py.weather._hours import MEAN_OVER_MAX_WIND, estimated_range
from almass_py.weather._join import Series, join
from almass_py.weather._period import Period, fill_the_rest, year_of
from almass_py.weather._record import Position, Record
from almass_py.weather._settings import SUSPECT, WeatherSettings, how_to_set
from almass_py.weather._units import OUR_UNITS, VARIABLES, Floats, Mask
from almass_py.weather._year import Days


@dataclass(frozen=True)
class Measured:
    """Whole years of weather from files, as a source of years for `Weather`."""

    series: Series
    years: range  # counted from the first of the series
    typical: bool
    skip_years: int

    def index(self, year: int) -> int:
        return self.years[(year - 1 + self.skip_years) % len(self.years)]

    def days(self, index: int) -> Days:
        days = slice(index * DAYS_PER_YEAR, (index + 1) * DAYS_PER_YEAR)
        return Days(
            {name: values[days] for name, values in self.series.daily.items()},
            {name: values[days] for name, values in self.series.hourly.items()},
            self.series.clock_ahead,
            None if self.typical else self.series.first_year + index,
        )


def measure(
    records: list[Record],
    needs: Collection[str],
    settings: WeatherSettings,
    position: Position,
    period: Period | None = None,
) -> Measured:
    source = " + ".join(path.name for path in settings.path)
    held = {name for record in records for name in (*record.values, *record.findings.faults)}
    needs = _needs_met(needs, held)
    variables = {name for name, variable in VARIABLES.items() if variable.quantity in needs}
    _check_variables(records, needs, variables, held, settings, source)
    series = join([record for record in records if variables & record.values.keys()], variables, position[1])
    series.notices[:0] = [
        text
        for record in records
        for name in VARIABLES
        if name in variables
        for text in record.findings.notices.get(name, ())
    ]
    mend_temperatures(series, settings, source)
    bridged_hours = _summarise_hours(series)
    from_max = _complete_from_related(series, needs)
    missing = {name: np.isnan(series.daily[name]) for name in needs}
    measured = {name: ~mask for name, mask in missing.items()}
    assumed = {}
    for name in filter(EXAMPLE_ASSUMPTIONS.__contains__, needs):
        if (value := getattr(settings, f"assume_{name}")) is not None:
            series.daily[name][missing[name]] = value
            assumed[name], missing[name] = missing[name], np.zeros_like(missing[name])
    try:
        if period is None:
            years = usable_years(series, missing, settings, source)
        else:
            years = year_of(period, series, missing, settings, source)
    except InputError as error:  # what was taken as missing may be the cause
        raise InputError(*error.problems, *dict.fromkeys(series.notices)) from None
    for name, gaps in missing.items():
        bridge(name, series.daily[name], gaps)
    days = slice(years.start * DAYS_PER_YEAR, years.stop * DAYS_PER_YEAR)
    told = days if period is None else period.days_in(series)
    _note_filled(series, told, bridged_hours, missing)
    _note_assumed(series, told, assumed, from_max, settings)
    if period is not None:
        fill_the_rest(period, series, missing)
    _complete_extremes(series, days, missing["temperature"], settings)
    series.notices += doubts(series, told, measured, position)
    return Measured(series, years, records[0].typical_year, settings.skip_years)


def _needs_met(needs: Collection[str], held: set[str]) -> list[str]:
    """Flying hours in the file stand in for the rain and wind that it does not have."""
    others = [name for name in ("rain", "wind") if name in needs]
    if len(others) == 2 and "flying_hours" in held:
        return ["temperature", *(name for name in others if name in held), "flying_hours"]
    return ["temperature", *others]


def _check_variables(
    records: list[Record], needs: list[str], variables: set[str], held: set[str], settings: WeatherSettings, source: str
) -> None:
    problems = Problems()
    for record in records:
        problems.add(
            *(fault for name, faults in record.findings.faults.items() if name in variables for fault in faults)
        )
    if "temperature" not in held and not {"tmin", "tmax"} <= held:
        problems.add(f"{source} has no temperature, nor both tmin and tmax. {_how_to_add('temperature', records)}.")
    for name in filter(EXAMPLE_ASSUMPTIONS.__contains__, needs):
        if not any(VARIABLES[one].quantity == name for one in held) and getattr(settings, f"assume_{name}") is None:
            why = "".join(f"{text} " for record in records for text in record.findings.notices.get(name, ()))
            problems.add(f"{source} has no {name}. {why}{_how_to_add(name, records)}, or {how_to_assume(name)}.")
    problems.raise_if_any()


def _how_to_add(name: str, records: list[Record]) -> str:
    by_heading = f", or name its column, as in {how_to_set(**{f'columns_{name}': 'HEADING'})}"
    return "Add a file or sheet that has it" + by_heading * any(record.has_headings for record in records)


def _daily(series: Series, name: str) -> Floats:
    return series.daily.setdefault(name, np.full(series.years * DAYS_PER_YEAR, np.nan))


def _summarise_hours(series: Series) -> dict[str, Mask]:
    """Bridge gaps of a few hours, and take the daily values of whole days from their hours. Gives the hours bridged."""
    bridged = {}
    for name, hours in series.hourly.items():
        gaps = np.isnan(hours.ravel())
        gaps &= ~in_long_runs(gaps, LONGEST_HOURLY_GAP)
        bridge(name, hours.ravel(), gaps)
        bridged[name] = gaps.reshape(-1, 24)
        summaries = {name: hours.sum(axis=1) if name == "rain" else hours.mean(axis=1)}
        if name == "temperature":
            summaries |= {"tmin": hours.min(axis=1), "tmax": hours.max(axis=1)}
        for daily_name, values in summaries.items():
            np.copyto(_daily(series, daily_name), values, where=~np.isnan(values))
    return bridged


def _complete_from_related(series: Series, needs: list[str]) -> Mask:
    """Take a missing mean from the extremes. Gives the days whose wind comes from its maximum."""
    for name in needs:
        _daily(series, name)
    temperature = series.daily["temperature"]
    np.copyto(temperature, (_daily(series, "tmin") + _daily(series, "tmax")) / 2, where=np.isnan(temperature))
    if (strongest := series.daily.pop("wind_max", None)) is None:
        return np.zeros(len(temperature), bool)
    from_max = np.isnan(series.daily["wind"]) & ~np.isnan(strongest)
    series.daily["wind"][from_max] = MEAN_OVER_MAX_WIND * strongest[from_max]
    return from_max


def _count(number: int, unit: str) -> str:
    return f"{number:,} {unit}{'s' * (number != 1)}"


def _note_filled(series: Series, days: slice, hours: dict[str, Mask], missing: dict[str, Mask]) -> None:
    for name, gaps in missing.items():
        counts = {"hour": int(hours[name][days].sum()) if name in hours else 0, "day": int(gaps[days].sum())}
        if amount := " and ".join(_count(number, unit) for unit, number in counts.items() if number):
            first = days.start + int((gaps | hours[name].any(axis=1) if name in hours else gaps)[days].argmax())
            how = "as dry" if name == "rain" else "by interpolation"
            doubt = SUSPECT * (name in hours and _is_thinned(hours[name][days]))
            series.notices.append(f"{doubt}Gaps in {name} were filled {how}: {amount}, first on {series.date(first)}.")


def _is_thinned(filled: Mask) -> bool:
    """Whether over a fifth of the hours of some year were filled, as where a station once reported every third."""
    return any(filled[day : day + DAYS_PER_YEAR].mean() > 0.2 for day in range(0, len(filled), DAYS_PER_YEAR))


def _note_assumed(
    series: Series, days: slice, assumed: dict[str, Mask], from_max: Mask, settings: WeatherSettings
) -> None:
    for name, mask in assumed.items():
        if count := int(mask[days].sum()):
            when = "every day" if mask[days].all() else f"{_count(count, 'day')} without a measurement"
            value = getattr(settings, f"assume_{name}")
            series.notices.append(f"{name.capitalize()} is assumed to be {value:g} {OUR_UNITS[name]} on {when}.")
    if count := int(from_max[days].sum()):
        series.notices.append(
            f"On {_count(count, 'day')} only the maximum wind is known. "
            f"The mean is taken as {MEAN_OVER_MAX_WIND} of it."
        )


def _complete_extremes(series: Series, days: slice, filled: Mask, settings: WeatherSettings) -> None:
    mean, low, high = (series.daily[name][days] for name in ("temperature", "tmin", "tmax"))
    unknown = np.isnan(low) | np.isnan(high)
    if settings.assume_daily_range is None:
        spread = estimated_range(mean, series.daily["rain"][days] if "rain" in series.daily else None)
        how = "estimated from the mean and the season"
    else:
        spread = np.full(len(mean), settings.assume_daily_range)
        how = f"assumed to be {settings.assume_daily_range:g} °C apart"
    np.copyto(low, np.fmin(mean - spread / 2, high), where=np.isnan(low))
    np.copyto(high, np.fmax(mean + spread / 2, low), where=np.isnan(high))
    low[:], high[:] = np.minimum(low, high), np.maximum(low, high)  # they may come from different stations
    if count := int((unknown & ~filled[days]).sum()):
        series.notices.append(f"Minimum and maximum temperature are {how} on {_count(count, 'day')}.")
