"""Dates and times as people spell them, read as minutes since 1970 on the file's own clock."""

import datetime
import itertools
import operator
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from almass_py.core import InputError
from almass_py.weather._date_codes import full_years, respelled
from almass_py.weather._settings import FIRST_YEAR, LAST_YEAR, WeatherSettings, how_to_set, time_zone
from almass_py.weather._units import Floats, Ints, Mask

MINUTES_PER_DAY = 1440
Where = Callable[[int], str]

_EPOCH = datetime.date(1970, 1, 1)
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
# The starts of the months' names in English, Dutch, German and Danish.
_MONTHS = "jan|jän feb mar|mär|maa|mrt apr may|mei|mai|maj jun jul aug sep oct|okt nov dec|dez"
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_TIME_OF_DAY = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>[0-5]\d)(?:[:.]?\d\d(?:[.,]\d+)?)?)?\s*(?:(?P<half>[ap])\.?m\.?)?\s*"
    r"(?P<zone>[a-z]{0,4} ?(?:[-+][\d:]+)?)(?: ?(?:[(\[].*[)\]]|utc))?"
)
_DATE_AND_ZONE = re.compile(r"(\d{4}-\d\d-\d\d) ?(?:z|utc|[-+]\d\d:?\d\d)")
# Hours ahead of UTC. Those that stand for two zones, such as CST and IST, are left out.
_ZONE_NAMES = {"wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3}
_ZONE_NAMES |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_DATE_AND_TIME = re.compile(
    r"(\d{8})[t:]?(\d\d.*)|(.*?\d),?(?:t|\s+)(\d\d?(?:[:h]\d\d.*|\.\d\d|\s*[ap]m)|(?<=\dt)\d\d)"
)
_MODEL_CALENDAR = "Write dates like 2021-05-31, and convert a climate model's 360-day calendar to the real one."


class UndatedRowsError(InputError):
    """Rows whose date or time cannot be read. The message names the first."""

    rows: Sequence[int] = ()


def _undated(rows: Sequence[int], where: Where, problem: str) -> UndatedRowsError:
    error = UndatedRowsError(f"{where(rows[0])}: {problem}")
    error.rows = rows
    return error


def _rows_with(cells: Sequence[str], wanted: set[str]) -> list[int]:
    return [row for row, cell in enumerate(cells) if cell in wanted]


def fixed_offset(name: str) -> int | None:
    """The minutes ahead of UTC of "CET", "Z" or "GMT+02:00"."""
    name = name.strip().casefold()
    zone = time_zone(name) if re.match(r"utc?|gmt|z$|[-+]", name) else None
    return minutes_ahead(zone, None) if zone else 60 * _ZONE_NAMES[name] if name in _ZONE_NAMES else None


@dataclass(frozen=True)
class Times:
    """`offsets` are the minutes that each row's clock is ahead of UTC, if the rows say so."""

    minutes: Ints
    offsets: Ints | None = None
    hour_ending: bool = False  # hours run from 1 to 24
    taken_for: str = ""  # how dates were read that leave their century or their code open


def is_note(cell: str) -> bool:
    """Whether a cell of the date column holds a unit, "Total" or a remark instead."""
    cell = re.sub(r"(?<=\d) ?[(\[].*", "", _WEEKDAY.sub("", cell.strip().casefold()))
    words = [word for word in re.findall(r"[^\W\d]{3,}", cell) if fixed_offset(word) is None]
    return not re.search(r"\d", cell) or bool(re.match(r"\W*(?:utc|gmt)", cell)) or None in map(_month, words)


def read_times(
    dates: Sequence[str], hours: Sequence[str] | None, order: str | None, where: Where, near_year: int | None = None
) -> Times:
    """The times of rows that give a date, with the time of day in the same cell or in `hours`."""
    distinct = list(dict.fromkeys(dates))
    codes, taken_for = respelled(distinct, near_year)
    halves = {cell: _split(codes.get(cell, cell).casefold()) for cell in distinct}
    day_cells = list(map(operator.itemgetter(0), map(halves.__getitem__, dates)))
    days = _days(day_cells, order, where, near_year)
    times = with_time_of_day(days, [halves[cell][1] for cell in dates] if hours is None else hours, where)
    if not re.search(r"\d{4}", day_cells[0]):
        taken_for = "one run of two-digit years"
    elif re.fullmatch(r"\d{5}", day_cells[0]):
        taken_for = "a spreadsheet's day numbers"
    return replace(times, taken_for=taken_for)


def read_dates(cells: Sequence[str], where: Where) -> list[datetime.date]:
    """The dates in a column of some other table, which has no setting for their order."""
    try:
        minutes = read_times(cells, None, None, where).minutes
    except InputError as error:
        raise InputError(re.sub(r"(?<=is ambiguous\. ).*", "Write dates like 2021-05-31.", str(error))) from None
    return [_EPOCH + datetime.timedelta(days) for days in (minutes // MINUTES_PER_DAY).tolist()]


def _split(cell: str) -> tuple[str, str]:
    if zoned := _DATE_AND_ZONE.fullmatch(cell):
        return zoned[1], "0"
    if both := _DATE_AND_TIME.fullmatch(cell):
        return both[1] or both[3], both[2] or both[4]
    if re.fullmatch(r"\d{5}[.,]\d+", cell):  # a spreadsheet's day number
        day, minute = divmod(round(float(cell.replace(",", ".")) * MINUTES_PER_DAY), MINUTES_PER_DAY)
        return str(day), f"{minute // 60}:{minute % 60:02}"
    return cell, "0"


def with_time_of_day(days: Ints, cells: Sequence[str], where: Where) -> Times:
    readings = {cell: _time_of_day(cell.strip().casefold()) for cell in dict.fromkeys(cells)}
    clock = {cell: reading for cell, reading in readings.items() if reading}
    if len(clock) < len(readings):
        rows = _rows_with(cells, readings.keys() - clock.keys())
        raise _undated(rows, where, f"'{cells[rows[0]][:40]}' is not a time of day. Write it like 14:00.")
    minutes = np.fromiter((clock[cell][0] for cell in cells), np.int64, len(cells))
    zoned = [cell for cell, (_, offset) in clock.items() if offset is not None]
    if 0 < len(zoned) < len(clock):
        raise InputError(f"{where(cells.index(zoned[0]))} states a time zone, but other rows do not. Make them agree.")
    offsets = np.array([clock[cell][1] for cell in cells]) if zoned else None
    return Times(days * MINUTES_PER_DAY + minutes, offsets, bool(minutes.max() == MINUTES_PER_DAY))


def _time_of_day(cell: str) -> tuple[int, int | None] | None:
    if not (parts := _TIME_OF_DAY.fullmatch(re.sub(r"[.,]0$", "", cell))):
        return None
    hour = int(parts["hour"])
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"] == "p")
    minutes = hour * 60 + int(parts["minute"] or 0)
    offset = fixed_offset(parts["zone"]) if parts["zone"].strip() else None
    if minutes > MINUTES_PER_DAY or (parts["zone"].strip() and offset is None):
        return None
    return minutes, offset


def minutes_ahead(zone: datetime.tzinfo, moment: datetime.datetime | None) -> int:
    return (zone.utcoffset(moment) or datetime.timedelta()) // datetime.timedelta(minutes=1)


def _days(cells: Sequence[str], order: str | None, where: Where, near_year: int | None) -> Ints:
    fields = {cell: _fields(cell) for cell in dict.fromkeys(cells)}
    in_doubt = [cell for cell, (_, certain) in fields.items() if not certain]
    orders = [order] if order else ["dmy", "mdy", "ymd"] if in_doubt else ["ymd"]
    readings = {one: _reading(fields, one, near_year) for one in orders}
    failures = {one: [cell for cell, day in days.items() if day is None] for one, days in readings.items()}
    if all(failures.values()):
        fewest = min(failures.values(), key=len)
        rows = _rows_with(cells, set(fewest))
        raise _undated(
            rows,
            where,
            f"'{cells[rows[0]][:40]}' is not a date from {FIRST_YEAR} to {LAST_YEAR}, written as the others are. "
            + (_MODEL_CALENDAR if any("-02-30" in cell for cell in fewest) else "Write dates like 2021-05-31."),
        )
    possible = [readings[one] for one in orders if not failures[one]]
    if len(possible) > 1 and len(fields) > 31:
        possible = [days for days in possible if _share_consecutive(list(days.values())) > 0.95] or possible
    if any(days != possible[0] for days in possible):
        raise InputError(
            f"{where(cells.index(in_doubt[-1]))}: in '{in_doubt[-1]}' the order of day and month is ambiguous. "
            f'Set {how_to_set(date_order="dmy")}, or "mdy" or "ymd".'
        )
    days = np.fromiter(map(possible[0].__getitem__, cells), np.int64, len(cells))
    if 0 < len(in_doubt) < len(fields) and np.any(np.diff(days) < 0) and np.any(np.diff(days) > 0):
        raise InputError(
            f"{where(cells.index(in_doubt[0]))}: dates are written in two ways and are out of order, so a spreadsheet "
            "may have swapped day and month in some. Write them all like 2021-05-31."
        )
    return days


def _share_consecutive(days: list) -> float:
    return sum(abs(after - before) == 1 for before, after in itertools.pairwise(days)) / (len(days) - 1)


def _fields(cell: str) -> tuple[list[int], str | None]:
    """The three numbers of a date, and their order if the spelling leaves no doubt."""
    if re.fullmatch(r"\d\d(?:\W\d{3}){2}", cell):  # 20210531 with a spreadsheet's thousands separators
        cell = re.sub(r"\W", "", cell)
    if re.fullmatch(r"\d{8}(?:[.,]0)?", cell) and FIRST_YEAR <= int(cell[:4]) <= LAST_YEAR:
        return [int(cell[:4]), int(cell[4:6]), int(cell[6:8])], "ymd"
    if re.fullmatch(r"\d{5}", cell):
        date = _EXCEL_EPOCH + datetime.timedelta(days=int(cell))
        return [date.year, date.month, date.day], "ymd"
    words = re.findall(r"\d{1,4}|[^\W\d_]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", _WEEKDAY.sub("", cell)))
    numbers = [int(word) if word.isdecimal() else _month(word) or -1 for word in words]
    if len(words) != 3 or len(words[0]) == 4 * words[0].isdecimal():
        return numbers, "ymd"
    return numbers, "mdy" if words[0].isalpha() else "dmy" if words[1].isalpha() else None


def _month(word: str) -> int | None:
    return next((number for number, starts in enumerate(_MONTHS.split(), 1) if re.match(starts, word)), None)


def _reading(fields: dict[str, tuple[list[int], str | None]], order: str, near_year: int | None) -> dict[str, Any]:
    """The day of each cell, or None, if those that leave it open are in this order."""
    parts = {
        cell: dict(zip(certain or order, numbers, strict=True))
        for cell, (numbers, certain) in fields.items()
        if len(numbers) == 3
    }
    years = full_years((one["y"] for one in parts.values()), near_year)
    days = dict.fromkeys(fields)
    for cell, one in parts.items():
        with suppress(ValueError):
            if FIRST_YEAR <= (year := years.get(one["y"], one["y"])) <= LAST_YEAR:
                days[cell] = (datetime.date(year, one["m"], one["d"]) - _EPOCH).days
    return days


def days_from_parts(year: Floats, month: Floats | None, day: Floats, where: Where) -> Ints:
    """Days since 1970. Without `month`, `day` counts from 1 January."""
    parts = np.array([year, np.ones_like(day) if month is None else month, day])
    valid = ((parts >= [[FIRST_YEAR], [1], [1]]) & (parts <= [[LAST_YEAR], [12], [366]])).all(axis=0)
    years, months, days = np.where(valid, parts, 1).astype(np.int64)
    start = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    dates = start.astype("datetime64[D]") + (days - 1)
    period = "datetime64[Y]" if month is None else "datetime64[M]"
    valid &= (dates.astype(period) == start.astype(period)) & (parts == [years, months, days]).all(axis=0)
    if not valid.all():
        row = int(valid.argmin())
        spelled = " ".join(f"{part[row]:g}" for part in (year, month, day) if part is not None)
        problem = f"'{spelled}' is not a date from {FIRST_YEAR} to {LAST_YEAR}. Correct it."
        raise _undated(np.flatnonzero(~valid).tolist(), where, problem)
    return dates.astype(np.int64)


def calendar_years(days: Ints) -> Ints:
    return days.astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64) + 1970


def in_years_asked_for(minutes: Ints, settings: WeatherSettings) -> Mask:
    years = calendar_years(minutes // MINUTES_PER_DAY)
    return (years >= (settings.first_year or FIRST_YEAR)) & (years <= (settings.last_year or LAST_YEAR))


def spell_date(day: int) -> str:
    return str(np.datetime64(int(day), "D"))
