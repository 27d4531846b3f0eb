"""Whether the joined series agrees with itself and with the sun. The limits are assumed."""

from collections.abc import Iterator

import numpy as np

from almass_py.core import DAYS_PER_YEAR, InputError
from almass_py.weather._clock import spell_zone
from almass_py.weather._gaps import in_long_runs, runs
from almass_py.weather._join import Series
from almass_py.weather._record import Position
from almass_py.weather._settings import SUSPECT, WeatherSettings, how_to_set
from almass_py.weather._units import OUR_UNITS, Floats, Mask

_LONGEST_FLAT, _LONGEST_UNCHANGED = 14, 30  # days
_A_LITTLE, _FAR = 1, 8  # °C outside the extremes: they are often read over other hours than the mean
_WIDEST_USUAL_RANGE = 25  # °C
_ODD_YEAR = {"rain": 3.5, "wind": 1.75}  # times the usual year, or as many times less
_ODD_YEAR_WARMTH = 6  # °C
_WARMEST_HOUR, _WARMEST_HOUR_PLAY = 14.5, 2.5  # solar time


def mend_temperatures(series: Series, settings: WeatherSettings, source: str) -> None:
    """Judge the daily mean, minimum and maximum against each other. They may come from different files."""
    if not {"tmin", "tmax"} <= series.daily.keys():
        return
    low, high = series.daily["tmin"], series.daily["tmax"]
    mean = series.daily.setdefault("temperature", np.full(len(low), np.nan))
    years = series.first_year + np.arange(len(low)) // DAYS_PER_YEAR
    in_use = (years >= (settings.first_year or 0)) & (years <= (settings.last_year or years[-1]))
    for name in series.daily.keys() & {"rain", "wind"}:  # a year without one of them will not be used
        if getattr(settings, f"assume_{name}") is None and not (name == "wind" and "wind_max" in series.daily):
            in_use &= np.isin(years, years[~np.isnan(series.daily[name])])
    known = in_use & ~np.isnan(high - low)
    if (flat := in_long_runs((low == high) & known, _LONGEST_FLAT)).any() and _changes_daily(low[flat]):
        np.copyto(mean, low, where=flat & np.isnan(mean))
        low[flat] = high[flat] = np.nan
        series.notices.append(
            f"The minimum temperature equals the maximum {_when(series, flat)}, so both are taken as the mean. "
            f"If the temperature was really constant, set {how_to_set(assume_daily_range=0)}."
        )
    if (crossed := (low > high) & known).any():
        told = f"the minimum temperature is above the maximum {_when(series, crossed)}."
        if crossed.sum() > known.sum() / 2:
            raise InputError(f"{source}: {told} Check which file or column holds which.")
        series.notices.append(f"In {source}, {told} They are swapped there.")
    _check_mean(series, known & ~np.isnan(mean + low), source)


def _changes_daily(values: Floats) -> bool:
    """Weather does, and an incubator does not."""
    return bool(np.mean(np.diff(values) != 0) > 0.2)


def _check_mean(series: Series, known: Mask, source: str) -> None:
    mean, low, high = (series.daily[name] for name in ("temperature", "tmin", "tmax"))
    beyond = np.where(known, np.maximum(np.fmin(low, high) - mean, mean - np.fmax(low, high)), 0)
    outside = beyond > _A_LITTLE
    told = f"{source}: the mean temperature is not between the minimum and the maximum"
    advice = "Check that the columns hold what they say. One in another unit needs it in its heading, as in 'tmax (F)'."
    if outside.sum() > known.sum() / 3:
        raise InputError(f"{told} {_when(series, outside)}. {advice}")
    if outside.sum() > known.sum() / 20:
        series.notices.append(f"{SUSPECT}{told} {_when(series, outside)}. {advice}")
    elif (slips := beyond > _FAR).any():
        mean[slips] = np.nan
        series.notices.append(f"{told} {_when(series, slips)}. It is taken as halfway between them there.")


def _when(series: Series, days: Mask) -> str:
    count = int(days.sum())
    return f"on {f'{count:,} days, first on ' * (count > 1)}{series.date(int(days.argmax()))}"


def doubts(series: Series, days: slice, measured: dict[str, Mask], position: Position) -> list[str]:
    """`measured` marks, by variable, the days whose value is neither filled in nor assumed."""
    daily = {name: np.where(mask, series.daily[name], np.nan)[days] for name, mask in measured.items()}
    found = [*_stuck(series, daily, days.start), *_odd_years(series, daily, days.start)]
    found += _seasons(daily["temperature"], position)
    if "temperature" in series.hourly:
        found += _time_of_day(series, series.hourly["temperature"][days], position[1])
    if (spread := np.mean((series.daily["tmax"] - series.daily["tmin"])[days])) > _WIDEST_USUAL_RANGE:
        found.append(f"minimum and maximum temperature lie {spread:.0f} °C apart on average. Check their units.")
    return [SUSPECT + text for text in found]


def _stuck(series: Series, daily: dict[str, Floats], start: int) -> Iterator[str]:
    for name in ("temperature", "wind"):
        if name in daily and np.mean(unchanged := np.diff(daily[name]) == 0) < 0.5:
            for first, end in runs(in_long_runs(unchanged, _LONGEST_UNCHANGED))[:1]:
                yield (
                    f"the {name} stays at {daily[name][first]:g} {OUR_UNITS[name]} from {series.date(start + first)} "
                    f"to {series.date(start + end)}. If the sensor was stuck or absent, empty those cells."
                )


def _odd_years(series: Series, daily: dict[str, Floats], start: int) -> Iterator[str]:
    """Downloads that were pasted together can change their unit part of the way through."""
    for name, values in daily.items():
        if name not in (*_ODD_YEAR, "temperature") or len(values) < 2 * DAYS_PER_YEAR:
            continue
        by_year = values.reshape(-1, DAYS_PER_YEAR)
        whole = np.flatnonzero(np.isnan(by_year).mean(axis=1) < 0.2)
        if len(whole) < 2:
            continue
        means = np.nanmean(by_year[whole], axis=1) * (DAYS_PER_YEAR if name == "rain" else 1)
        usual = np.sort(means)[len(means) // 2]
        if name == "temperature":
            odd = np.abs(means - usual) > _ODD_YEAR_WARMTH
        else:
            odd = (means > usual * _ODD_YEAR[name]) | (means * _ODD_YEAR[name] < usual)
        if odd.any():
            years = series.first_year + start // DAYS_PER_YEAR + whole[odd]
            others = f" ({len(years) - 1} more years are as odd)" * (len(years) > 1)
            yield (
                f"the {name} of {years[0]} is {means[odd][0]:.3g} {OUR_UNITS[name]}, where other years have "
                f"{usual:.3g}{others}. Check whether the unit or the station changes, or zeros stand for gaps."
            )


def _seasons(temperature: Floats, position: Position) -> Iterator[str]:
    latitude, longitude = position
    if latitude is None or len(temperature) < DAYS_PER_YEAR:
        return
    by_year = temperature.reshape(-1, DAYS_PER_YEAR)
    winter, summer = by_year[:, :59], by_year[:, 181:243]
    if np.isnan(winter).all() or np.isnan(summer).all():
        return
    swing = np.nanmean(summer) - np.nanmean(winter)
    told = f"July and August are {abs(swing):.0f} °C {'warmer' if swing > 0 else 'colder'} than January and February"
    told += f", which does not fit latitude {latitude:g}."
    if abs(latitude) < 18 and abs(swing) > 12 and longitude is not None and 23 < longitude * np.sign(swing) < 75:
        yield f"{told} If it is swapped with the longitude, set {how_to_set(latitude=longitude, longitude=latitude)}."
    elif abs(latitude) < 15 and abs(swing) > 12:
        yield f"{told} Check it."
    elif abs(latitude) > 23 and swing * np.sign(latitude) < -4:
        yield f"{told} For the other hemisphere, set {how_to_set(latitude=-latitude)}."


def _time_of_day(series: Series, hours: Floats, longitude: float | None) -> Iterator[str]:
    whole = hours[~np.isnan(hours).any(axis=1)]
    if len(whole) < 10:
        return
    wave = whole.mean(axis=0) @ np.exp(2j * np.pi * (np.arange(24) + 0.5 - series.clock_ahead) / 24) / 12
    late = (np.angle(wave) * 12 / np.pi - _WARMEST_HOUR + 12) % 24 - 12
    if abs(wave) > 1 and abs(late) > _WARMEST_HOUR_PLAY:
        fix = "Check the clock, and give the longitude."
        if longitude is not None:
            zone = spell_zone(60 * ((round(series.files_clock + late) + 12) % 24 - 12))
            fix = f"Check the longitude and the clock, which may be about {how_to_set(time_zone=zone)}."
        yield f"the days are warmest at {(_WARMEST_HOUR + late) % 24:.0f} o'clock by the sun. {fix}"
