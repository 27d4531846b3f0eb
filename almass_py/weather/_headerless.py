"""Formats whose columns are known by their place: EPW, GHCN-Daily and ALMaSS's .pre."""

import calendar
import re
from collections.abc import Sequence

import numpy as np

from almass_py.core import InputError
from almass_py.tables import Table, lines_of
from almass_py.weather._clock import Clock
from almass_py.weather._columns import Column
from almass_py.weather._dates import MINUTES_PER_DAY, Times, days_from_parts, with_time_of_day
from almass_py.weather._preamble import number_within
from almass_py.weather._record import Record
from almass_py.weather._settings import WeatherSettings, how_to_set
from almass_py.weather._units import OUR_UNITS, VARIABLES, Ints

_EPW_FIELDS = {"year": 0, "month": 1, "day": 2, "hour": 3, "temperature": 6, "wind": 21, "rain": 33}
_ANY_COMMON_YEAR = 2001
_GHCN_LINE = re.compile(r"[A-Z]{2}[A-Z0-9_-]{9}(\d{4})(0[1-9]|1[0-2])([A-Z][A-Z0-9*]{3})[ \d-]{4}\d")
_GHCN_ELEMENTS = {
    "TAVG": ("temperature", "0.1 °C"),
    "TMIN": ("tmin", "0.1 °C"),
    "TMAX": ("tmax", "0.1 °C"),
    "PRCP": ("rain", "0.1 mm"),
    "AWND": ("wind", "0.1 m/s"),
}
_PRE_DAILY = ("year", "month", "day", "temperature", "wind", "rain")
_PRE_HOURLY = ("year", "month", "day", "hour", "temperature", "wind", "direction", "rain", "soil", "snow", "rh", "sun")
_PRE_START = re.compile(r"\s*(?:[^\d\s][^\n]*\n\s*)?(\d{1,9})[ \t]*\n")
_GROWTH_CURVES = re.compile(r"\s*\d+\s+\d+\s+99999\s")

Rows = list[tuple[int, list[str]]]


def _table(name: str, rows: Rows, fields: dict[str, int]) -> Table:
    if not rows:
        raise InputError(f"{name} has a header but no rows of weather. It may be cut short: copy it again.")
    cells = [[row[place] if place < len(row) else "" for _, row in rows] for place in fields.values()]
    return Table(name, list(fields), cells, [line for line, _ in rows], separator=" ")


def _days(table: Table) -> Ints:
    return days_from_parts(table.numbers("year"), table.numbers("month"), table.numbers("day"), table.where)


def _columns(table: Table) -> dict[str, Column]:
    names = filter(VARIABLES.__contains__, table.columns)
    return {name: Column(name, OUR_UNITS[VARIABLES[name].quantity], table.numbers(name)) for name in names}


def is_epw(text: str) -> bool:
    return text[:100].lstrip().upper().startswith("LOCATION,") and "DATA PERIODS" in text[:20_000].upper()


def read_epw(text: str, name: str, settings: WeatherSettings) -> Record:
    lines = [(number, line.split(",")) for number, line in enumerate(lines_of(text, name), 1) if line.strip(", \t")]
    last_of_header = next((place for place, (_, cells) in enumerate(lines) if "DATA PERIODS" in cells[0].upper()), 7)
    rows = lines[last_of_header + 1 :]
    table = _table(name, rows, _EPW_FIELDS)
    latitude, longitude, zone = _epw_place(lines[0][1])
    record = Record(name, "EPW", (latitude, longitude), Clock(None if zone is None else round(zone * 60)))
    days = _days(table)
    record.typical_year = bool(np.any(np.abs(np.diff(days)) > 300))  # its months come from different years
    if record.typical_year:
        month, day = table.numbers("month"), table.numbers("day")
        kept = ~((month == 2) & (day == 29))
        table = _table(name, [row for row, keep in zip(rows, kept, strict=True) if keep], _EPW_FIELDS)
        days = days_from_parts(np.full(len(table), _ANY_COMMON_YEAR), month[kept], day[kept], table.where)
    record.fill(with_time_of_day(days, table.text("hour"), table.where), _columns(table), table.where, settings)
    for variable in ("rain", "wind"):  # the format has no blanks, and many of its writers put 0 for what they lack
        if variable in record.values and not (record.values[variable] > 0).any():
            del record.values[variable]
            record.findings.notices.pop(variable, None)
            record.findings.tell(variable, f"{name} gives 0 for the {variable} all year, which means not measured.")
    return record


def _epw_place(cells: list[str]) -> tuple[float | None, float | None, float | None]:
    """Latitude, longitude and zone are fields 7 to 9, unless a name holds commas or fields were dropped or added."""
    found = []
    for start in range(2, len(cells) - 2):
        latitude, longitude, zone = map(number_within, cells[start : start + 3], (90, 180, 14))
        if latitude is not None and longitude is not None and zone is not None:
            fits_zone = abs((longitude / 15 - zone + 12) % 24 - 12) < 3.5
            decimal = "." in cells[start]  # which the station's number before it is not
            merit = decimal and start == 6, decimal and fits_zone, start == 6, fits_zone
            found.append((merit, (latitude, longitude, zone)))
    return max(found)[1] if found else (None, None, None)


def is_ghcn(text: str) -> bool:
    return bool(_GHCN_LINE.match(text[:200].lstrip()))


def read_ghcn(text: str, name: str, settings: WeatherSettings) -> Record:
    """Values that failed NOAA's quality checks, or are flagged P for "missing, presumed zero", count as missing."""
    days: dict[tuple[int, int, int], dict[str, float]] = {}
    lines: dict[tuple[int, int, int], int] = {}
    station = text.lstrip()[:11]
    for number, line in enumerate(lines_of(text, name), 1):
        start = _GHCN_LINE.match(line)
        if line.strip() and not (start and line.startswith(station) and len(line) >= 266):
            raise InputError(f"{name}, line {number} is not a whole GHCN-Daily line of {station}. Download it again.")
        if not start or start[3] not in _GHCN_ELEMENTS:
            continue
        year, month = int(start[1]), int(start[2])
        for day in range(1, calendar.monthrange(year, month)[1] + 1):
            entry = line[13 + 8 * day : 21 + 8 * day].ljust(8)
            if not re.fullmatch(r" *-?[0-9]+", entry[:5]):
                raise InputError(f"{name}, line {number}: '{entry[:5]}' for day {day} is not a number. Correct it.")
            lines.setdefault((year, month, day), number)
            is_measured = entry[6] == " " and entry[5] != "P"
            days.setdefault((year, month, day), {})[start[3]] = int(entry[:5]) if is_measured else np.nan
    if not days:
        raise InputError(f"{name} has none of the elements {', '.join(_GHCN_ELEMENTS)}. Choose another station.")
    line_numbers = list(lines.values())

    def where(row: int) -> str:
        return f"{name}, the month from line {line_numbers[row]}"

    columns = {
        variable: Column(element, unit, np.array([values.get(element, np.nan) for values in days.values()], float))
        for element, (variable, unit) in _GHCN_ELEMENTS.items()
    }
    # TAVG is often a mean of the UTC day, and in some years only. It stands in where the extremes are missing.
    columns["temperature"].values[(columns["tmin"].values > -9999) & (columns["tmax"].values > -9999)] = np.nan
    years, months, days_of_month = np.array(list(days), float).T
    record = Record(name, "GHCN-Daily")
    record.fill(Times(days_from_parts(years, months, days_of_month, where) * MINUTES_PER_DAY), columns, where, settings)
    return record


def is_pre(text: str) -> bool:
    """A count on a line of its own, followed by a dated row, a second count (hourly) or a growth curve."""
    start = _PRE_START.match(text[:2000])
    return bool(start and re.match(r"\s*(?:\d{4}\s+\d+\s+\d+\s|\d+[ \t]*\n|\Z)", text[start.end() : 4000]))


def read_pre(text: str, name: str, settings: WeatherSettings) -> Record:
    if _GROWTH_CURVES.match(text):
        raise InputError(f"{name} holds ALMaSS's crop growth curves, not weather. Give the file of MAP_WEATHER_FILE.")
    rows = [(number, line.split()) for number, line in enumerate(lines_of(text, name), 1) if line.strip()]
    rows = rows if rows[0][1][0].isdecimal() else rows[1:]
    hourly = rows[0][1] == ["2"] and len(rows) > 1 and len(rows[1][1]) == 1
    (count_line, (count,)), rows = (rows[1], rows[3:]) if hourly else (rows[0], rows[1:])
    if count.lstrip("0") != str(len(rows)):
        raise InputError(
            f"{name}, line {count_line} announces {count} rows, but {len(rows)} follow. "
            "Correct the count, or copy the file again if it was cut short."
        )
    record = Record(name, "ALMaSS")
    fields = _PRE_HOURLY if hourly else (*_PRE_DAILY, *settings.pre_columns)
    _check_pre_widths(rows, fields, record, described=hourly or bool(settings.pre_columns))
    table = _table(name, rows, {field: place for place, field in enumerate(fields)})
    columns, days = _columns(table), _days(table)
    columns["wind"].values[columns["wind"].values == -1] = np.nan  # how ralmass marks wind that it does not have
    times = with_time_of_day(days, table.text("hour"), table.where) if hourly else Times(days * MINUTES_PER_DAY)
    record.fill(times, columns, table.where, settings)
    return record


def _check_pre_widths(rows: Rows, fields: Sequence[str], record: Record, *, described: bool) -> None:
    width = len(fields) if described else max(len(fields), len(rows[0][1]))
    for line, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"{record.source}, line {line} has {len(cells)} values where {width} are expected "
                f"({' '.join(fields)}). Correct the line, or the list of optional columns (pre_columns)."
            )
    if width > len(fields):
        record.notices.append(
            f"{record.source} has {width - len(fields)} columns after the rain, which are not used. To use them, name "
            f"them all, as in {how_to_set(pre_columns=['tmin', 'tmax'])}."
        )
