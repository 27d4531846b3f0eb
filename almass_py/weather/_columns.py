"""A file's columns of numbers: their values in our units, and the few that cannot be right."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from almass_py.weather._dates import MINUTES_PER_DAY, Where
from almass_py.weather._settings import how_to_set
from almass_py.weather._units import OUR_UNITS, VARIABLES, Conversion, Floats, Ints, Mask, conversion

FEW = 0.02  # the share of a column's values that may be blanked as slips
_FEW_CROSSED_EXTREMES = 0.05  # stations read minimum and maximum over different hours, so these are commoner
_NINES = (99, 99.9, 99.99, 999, 999.9, 9999, 9999.9, 99999)
_MISSING_CODES = (*_NINES, *(-code for code in _NINES))
TRACE = -0.1  # providers mark a trace of rain with this, or with -1 tenth; models leave tiny negative sums
_SPIKE = 25  # °C above both neighbours, or below both
_ORDINARY_FROST = -10
_OUT_OF_LINE = 5  # °C


@dataclass(frozen=True)
class Column:
    """Values as the file has them. `unit` is empty if neither the file nor its provider gives one.

    A unit is "stated" beside the values or fixed by the format, or else only "implied" by a remark or by the headings.
    """

    heading: str
    unit: str
    values: Floats
    standing: Literal["stated", "implied"] = "stated"
    was_total: bool = False
    covers: int | None = None  # the minutes of rain in a row, if the provider fixes them

    def share_covered(self, rows: "Rows") -> float:
        """Below 1 if the rows were thinned, and the rain of the others is lost."""
        known = conversion("rain", self.unit)
        if not self.covers or self.was_total or rows.interval == MINUTES_PER_DAY or (known and known.per_minutes):
            return 1
        return min(self.covers / rows.interval, 1)


@dataclass(frozen=True)
class Rows:
    """When a file's rows were measured, which of them lie in the years asked for, and how to name one."""

    minutes: Ints
    interval: int
    in_use: Mask
    where: Where

    def first_of(self, marked: Mask) -> str:
        return self.where(int(marked.argmax()))

    def days_covered(self, values: Floats) -> float:
        return len(values) * self.interval / MINUTES_PER_DAY


@dataclass
class Findings:
    """By variable, as they matter only if it is needed: what refuses the file, and what is told."""

    faults: dict[str, list[str]] = field(default_factory=dict)
    notices: dict[str, list[str]] = field(default_factory=dict)

    def refuse(self, name: str, *texts: str) -> None:
        self.faults.setdefault(name, []).extend(texts)

    def tell(self, name: str, text: str) -> None:
        self.notices.setdefault(name, []).append(text)


def and_more(marked: Mask) -> str:
    others = int(marked.sum()) - 1
    return f" (and in {others:,} more row{'s' * (others > 1)})" if others else ""


def is_an_ordinary_frost(name: str, values: Floats, code: float) -> bool:
    """Whether one of the user's `missing_values`, such as -1 for the rain, is a real temperature in this column."""
    marked, others = values == code, np.flatnonzero((values != code) & ~np.isnan(values))
    if VARIABLES[name].quantity != "temperature" or not (_ORDINARY_FROST <= code < 0 and marked.any() and len(others)):
        return False
    return bool(np.median(np.abs(code - np.interp(np.flatnonzero(marked), others, values[others]))) < _OUT_OF_LINE)


def in_our_units(name: str, column: Column, unit: Conversion, rows: Rows) -> tuple[Floats, Mask, Mask]:
    """The values, NaN where they are missing. Also those that are impossible, and those guessed to be codes."""
    variable, raw = VARIABLES[name], column.values
    factor, addend = (unit.factor, unit.addend) if column.was_total else unit.for_rows(rows.interval)
    values = raw * factor / (1 if unit.per_minutes else column.share_covered(rows)) + addend
    if name == "rain":
        values = np.where((values < 0) & (np.maximum(raw, values.round(6)) >= TRACE), 0, values)
    impossible = (values.round(6) < variable.low) | (values.round(6) > variable.high)
    coded = np.isin(raw, _MISSING_CODES)
    # A possible value, such as 99.9 mm, is a code only if it recurs, far beyond all else.
    guessed = coded & ~impossible & (np.abs(raw) > 1.5 * np.abs(raw[~coded & ~np.isnan(raw)]).max(initial=0))
    guessed &= guessed.sum() > 1
    return np.where(impossible | guessed, np.nan, values), impossible & ~coded & rows.in_use, guessed & rows.in_use


def are_few(marked: Mask, column: Floats, rows: Rows, share: float = FEW) -> bool:
    return bool(marked.sum() <= share * np.count_nonzero(~np.isnan(column) & rows.in_use))


def describe_impossible(name: str, column: Column, unit: str, impossible: Mask, rows: Rows) -> str:
    variable = VARIABLES[name]
    return (
        f"{rows.first_of(impossible)}: {column.values[impossible][0]:g} in column '{column.heading}' is implausible "
        f"in {unit}{and_more(impossible)}: {name} lies between {variable.low} and {variable.high} "
        f"{OUR_UNITS[variable.quantity]}"
    )


def blank_spikes(name: str, heading: str, values: Floats, rows: Rows, findings: Findings) -> None:
    rise, fall = values[1:-1] - values[:-2], values[1:-1] - values[2:]
    in_a_row = np.abs(rows.minutes[2:] - rows.minutes[:-2]) == 2 * rows.interval
    spikes = np.zeros(len(values), bool)
    spikes[1:-1] = in_a_row & ((np.minimum(rise, fall) > _SPIKE) | (np.maximum(rise, fall) < -_SPIKE))
    if (spikes := spikes & rows.in_use).any() and are_few(spikes, values, rows):
        findings.tell(
            name,
            f"{rows.first_of(spikes)}: {values[spikes][0]:g} °C in column '{heading}' is over {_SPIKE} °C from both "
            f"its neighbours{and_more(spikes)}. It is taken as missing.",
        )
        values[spikes] = np.nan


def blank_crossed_extremes(
    values: dict[str, Floats], columns: dict[str, Column], rows: Rows, findings: Findings
) -> None:
    if not {"tmin", "tmax"} <= values.keys() or not (crossed := (values["tmin"] > values["tmax"]) & rows.in_use).any():
        return
    told = f"{rows.first_of(crossed)}: the minimum temperature is above the maximum{and_more(crossed)}."
    if are_few(crossed, values["tmin"], rows, _FEW_CROSSED_EXTREMES):
        values["tmin"][crossed] = values["tmax"][crossed] = np.nan
        findings.tell("tmin", f"{told} Both are taken as missing.")
    elif are_few(crossed, values["tmin"], rows, 0.9):
        findings.refuse("tmin", f"{told} Correct those rows, or empty the cells.")
    else:
        swapped = how_to_set(columns_tmin=columns["tmax"].heading, columns_tmax=columns["tmin"].heading)
        findings.refuse("tmin", f"{told} If the columns are swapped, set {swapped}.")
