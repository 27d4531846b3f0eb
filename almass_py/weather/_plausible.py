"""Whether a column's values are believable in a unit, and in which unit they would be.

The limits are assumed: they are meant to lie beyond the climate of nearly all farmland.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from almass_py.weather._columns import Column, Rows, are_few, describe_impossible, in_our_units
from almass_py.weather._dates import MINUTES_PER_DAY
from almass_py.weather._hours import MEAN_OVER_MAX_WIND
from almass_py.weather._units import VARIABLES, Conversion, Floats, conversion


class Grade(IntEnum):
    ODD = 1  # worth a word only if nothing gives the unit
    SUSPECT = 2
    SURE = 3
    IMPOSSIBLE = 4


class Doubt(NamedTuple):
    grade: Grade
    text: str


_SEASONS = 180  # days: in fewer, a dry or calm spell says nothing of the unit
_WHOLE_YEAR = 330
_TO_THE_MEAN = {"tmin": 5, "tmax": -5}  # °C
_USUAL = {"rain": 700, "wind": 3.3}  # mm a year, m/s
# The units to try, each with a handicap: how much farther from the usual a commoner unit may be and still be named.
_CANDIDATES = {
    "temperature": {"C": 0, "F": 0.1, "K": 0.1, "0.1C": 0.2, "0.1F": 0.3, "0.1K": 0.3, "0.01C": 0.4},
    "rain": {
        "mm": 0,
        "inch": 0,
        "0.1mm": 0,
        "m": 0,
        "kg/m2/s": 0,
        "mm/day": 0.2,
        "mm/h": 1.5,
        "cm": 0.7,
        "0.01inch": 1,
    },
    "wind": {"m/s": 0, "km/h": 0, "knots": 0.6, "mph": 0.65, "0.1m/s": 0, "km/day": 0},
    "flying_hours": {},
}
_COUNTED_IN_TENTHS = 1.5  # the further handicap of tenths, if the values have decimals


def doubt(name: str, column: Column, unit: str, rows: Rows) -> Doubt | None:
    """What speaks against reading a column in a unit."""
    known = conversion(quantity := VARIABLES[name].quantity, unit)
    assert known is not None
    values, impossible, _ = in_our_units(name, column, known, rows)
    if not are_few(impossible, column.values, rows):
        return Doubt(Grade.IMPOSSIBLE, describe_impossible(name, column, unit, impossible, rows))
    used = rows.in_use & ~np.isnan(values)
    if not used.any() or quantity == "flying_hours":
        return None
    if quantity == "temperature":
        found = _of_temperature(values[used], _TO_THE_MEAN.get(name, 0), rows, foreign=known != Conversion(1))
    elif quantity == "wind":
        found = _of_wind(values[used], MEAN_OVER_MAX_WIND if name == "wind_max" else 1, rows)
    else:
        found = _of_rain(values[used], rows.minutes[used] // MINUTES_PER_DAY, rows)
    return found and Doubt(found.grade, f"read in {unit}, column '{column.heading}' {found.text}")


def _of_temperature(values: Floats, to_the_mean: float, rows: Rows, *, foreign: bool) -> Doubt | None:
    mean, warm = values.mean(), np.percentile(values, 90)
    if mean + to_the_mean > 31:
        grade = Grade.SURE if mean + to_the_mean > 36 else Grade.SUSPECT
        return Doubt(grade, f"averages {mean:.0f} °C, which is implausibly high")
    # Tenths taken twice leave even the maximum near 0, so that the allowance for a minimum must not hide them.
    cold = warm + to_the_mean < 5 or (foreign and np.abs(values).max() < 4)
    if cold and np.ptp(values) > 0 and (foreign or rows.days_covered(values) > _WHOLE_YEAR):
        grade = Grade.SURE if rows.days_covered(values) > _WHOLE_YEAR else Grade.SUSPECT
        return Doubt(grade, f"seldom passes {warm:.1f} °C, which is implausibly low")
    return None


def _of_wind(values: Floats, to_the_mean: float, rows: Rows) -> Doubt | None:
    mean, told = values.mean() * to_the_mean, f"averages {values.mean():.2g} m/s of wind"
    if mean > 5.7:
        grade = Grade.SURE if mean > 15 else Grade.SUSPECT if mean > 9 else Grade.ODD
        return Doubt(grade, f"{told}, which is implausibly high for farmland")
    if mean < 1 and rows.days_covered(values) > _SEASONS:
        return Doubt(Grade.SURE if 0 < mean < 0.6 else Grade.SUSPECT, f"{told}, which is implausibly low")
    return None


def _of_rain(values: Floats, days: np.ndarray, rows: Rows) -> Doubt | None:
    covered = rows.days_covered(values)
    yearly = values.sum() / covered * 365
    told = f"gives {float(f'{yearly:.3g}'):,g} mm of rain a year"
    if covered <= _SEASONS:
        high = covered >= 14 and yearly > 15 * 365
        return (
            Doubt(Grade.SUSPECT, f"gives {yearly / 365:.0f} mm of rain a day, which is implausibly high")
            if high
            else None
        )
    if yearly > 2500:
        sure = yearly > 12_000 or (yearly > 5000 and not (values % 1).any())
        return Doubt(
            Grade.SURE if sure else Grade.SUSPECT if yearly > 3500 else Grade.ODD, f"{told}, which is implausibly high"
        )
    if yearly < 150:
        daily = np.bincount(days - days.min(), values)
        # A desert has a few real showers. A wrong unit has an ordinary number of wet days, all with next to nothing.
        sure = yearly < 80 and np.count_nonzero(daily) > 0.07 * covered and np.percentile(daily, 99.7) < 6
        return Doubt(Grade.SURE if sure else Grade.SUSPECT, f"{told}, which is implausibly low")
    return None


def likely_units(columns: dict[str, Column], rows: Rows, favourite: str | None = None) -> list[str]:
    """The units in which all these columns of one quantity are believable, the likeliest first."""
    name, column = next(iter(columns.items()))
    quantity, raw = VARIABLES[name].quantity, column.values[~np.isnan(column.values)]
    scores: dict[str, float] = {}
    seen = set()
    for unit, handicap in _CANDIDATES[quantity].items():
        known = conversion(quantity, unit)
        assert known is not None
        scale = known.for_rows(rows.interval)
        if scale in seen or any(doubt(one, values, unit, rows) for one, values in columns.items()):
            continue
        seen.add(scale)
        scores[unit] = handicap - (unit == favourite) + _COUNTED_IN_TENTHS * (unit[0] == "0" and (raw % 1).any())
        converted = in_our_units(name, column, known, rows)[0]
        mean = np.nanmean(converted) if np.isfinite(converted).any() else np.nan
        if quantity in _USUAL and mean > 0:
            size = mean * (365 * MINUTES_PER_DAY / rows.interval if quantity == "rain" else 1)
            scores[unit] += abs(np.log(size / _USUAL[quantity]))
    close = [unit for unit, score in scores.items() if score < min(scores.values()) + 1.2 or unit == favourite]
    return sorted(close, key=scores.__getitem__)
