"""Weather in tables with a header: plain CSV and Excel, and the downloads of many providers."""

import re
from dataclasses import replace

import numpy as np

from almass_py.core import InputError
from almass_py.tables import Header, Sheet, Table, column_name, find_headers, lines_of, read_rows, text_sheets
from almass_py.weather import _dssat
from almass_py.weather._clock import Clock
from almass_py.weather._columns import Column
from almass_py.weather._dates import (
    MINUTES_PER_DAY,
    Times,
    UndatedRowsError,
    days_from_parts,
    fixed_offset,
    in_years_asked_for,
    is_note,
    read_times,
    with_time_of_day,
)
from almass_py.weather._dwd import Metadata
from almass_py.weather._headings import Role, count_known, find_roles, is_dated, provider_of, with_statistics_named
from almass_py.weather._preamble import (
    facts_above,
    number_within,
    rows_of_units,
    unit_in_a_column,
    unit_in_remarks,
    unit_in_rows,
)
from almass_py.weather._providers import DWD, Provider
from almass_py.weather._record import NotWeatherError, Record
from almass_py.weather._settings import SUSPECT, WeatherSettings, how_to_set
from almass_py.weather._units import VARIABLES, Mask

Roles = dict[str, Role]

_TIME_ROLES = ("date", "year", "month", "day", "day_of_year", "hour")
_WIND_PARTS = ("wind_east", "wind_north")
_NO_VALUE = "m missing mq x err error ? * ** *** **** ***** --- ---- / // /// //// inf -inf #value! #div/0! #wert!"
_MISSING_WORDS = dict.fromkeys(_NO_VALUE.split(), np.nan)
_TRACE_WORDS = dict.fromkeys(("t", "tr", "trace", "ip", "<0.1", "<0,1", "<0.05", "<0,05"), 0.0)
_ROWS_TO_A_SLIP = 400  # a word or a bad date may mean something, so only a long series may lose a few unread
_APSIM_MARK = "[weather.met.weather]"


def read_text_table(text: str, name: str, settings: WeatherSettings, metadata: Metadata) -> Record:
    is_apsim = _APSIM_MARK in text[:5000].casefold()
    if is_apsim:
        text = re.sub(r"!.*", "", text)
    elif _dssat.is_dssat(text):
        text = _dssat.as_table(lines_of(text, name), name)
    elif "utc_offset_seconds" in text[:500]:
        text = _longest_block(text)
    record = read_sheet(weather_headers(text_sheets(text, name), name, settings)[0], settings, metadata)
    if is_apsim:
        record.format = "APSIM"
        record.position = record.position[0], record.position[1] or None  # APSIM needs no longitude, so it is often 0
    return record


def _longest_block(text: str) -> str:
    """Open-Meteo puts current, hourly and daily tables in one file. Blank all but the longest."""
    location, *blocks = re.split(r"(?m)^(?=\"?time\b)", text)
    longest = max(blocks, key=lambda block: block.count("\n"), default="")
    return location + "".join(block if block is longest else "\n" * block.count("\n") for block in blocks)


def weather_headers(sheets: list[Sheet], name: str, settings: WeatherSettings) -> list[Header]:
    """The headers that have a date and a weather variable."""
    found = find_headers(sheets, lambda cells: count_known(cells, settings.columns))
    headers = list(map(with_statistics_named, found))
    dated = [header for header in headers if is_dated(find_roles(header, settings.columns))]
    if usable := [header for header in dated if variables_of(header, settings)]:
        return usable
    if not headers:
        raise NotWeatherError(f"{name} is empty. Give a file with a year of weather or more.")
    if headers[0].looks_like_data:
        raise NotWeatherError(
            f"{name}: the header row is missing, for line {headers[0].line} already holds values. Add a first line "
            f"that names its {len(headers[0].cells)} columns in their order, with names such as date, tmin, tmax, "
            "temperature, rain and wind, and any unit in brackets, as in wind (km/h)."
        )
    role = "temperature" if dated else "date"
    raise NotWeatherError(
        f"{name} is not weather in a known format, and has no "
        f"{role} column. Line {headers[0].line} has: {', '.join(filter(None, headers[0].cells))[:200]}. A plain table "
        "has date (or time), temperature (or tmin and tmax), rain and wind. For other headings set, for example, "
        f"{how_to_set(**{f'columns_{role}': 'HEADING'})}."
    )


def variables_of(header: Header, settings: WeatherSettings) -> list[str]:
    roles = find_roles(header, settings.columns)
    return [name for name in VARIABLES if name in roles or (name == "wind" and roles.keys() >= {*_WIND_PARTS})]


def read_sheet(header: Header, settings: WeatherSettings, metadata: Metadata | None = None) -> Record:
    roles, provider = find_roles(header, settings.columns), provider_of(header)
    kept = [role for role in (*_TIME_ROLES, *VARIABLES, *_WIND_PARTS, "latitude", "longitude") if role in roles]
    headings = {role: header.cells[roles[role].place].strip() for role in kept}
    flags = {column_name(provider.flags.heading.format(one)) for one in headings.values() if provider.flags}
    unit_rows, after_line = rows_of_units(header, roles[kept[0]].place)
    misfits: list[str] = []
    table = read_rows(
        header,
        keep=[roles[role].place for role in kept] + [at for at, name in enumerate(header.names) if name in flags],
        is_note=lambda cells: is_note(cells[0]),
        misfits=misfits,
        after_line=after_line,
    )
    record = Record(table.source, provider.name, unit_systems=provider.units, has_headings=True)
    if misfits:
        _lose(len(misfits), misfits[0], table, record.notices)
    if not len(table):
        raise InputError(f"{table.source} has no dated rows under its header. Give a year of weather or more.")
    on_time = _remarks_on_time(header, roles, unit_rows)
    table, times = _dated_rows(table, headings, settings, _order_in(on_time), record.notices)
    facts = facts_above(header.above)
    _take_position(facts, table, headings, record)
    _take_clock([*on_time, facts.get("zone", "")], facts, provider, record)
    if provider is DWD and metadata:
        record.clock = metadata.clock(headings.values(), times.minutes)
        record.position = metadata.position or record.position
    columns = {
        role: _with_unit(column, role, roles[role], header, unit_rows, provider)
        for role, column in _numbers(table, headings, record).items()
    }
    _tell_rivals(roles, columns, record)
    _apply_flags(provider, table, columns, in_years_asked_for(times.minutes, settings), record)
    if "wind" not in columns and columns.keys() >= {*_WIND_PARTS}:
        east, north = (columns[part] for part in _WIND_PARTS)
        columns["wind"] = replace(
            east, heading=f"{east.heading}, {north.heading}", values=np.hypot(east.values, north.values)
        )
    if provider.hourly_rain and "rain" in columns:
        columns["rain"] = replace(columns["rain"], covers=10 if column_name(headings["rain"]) == "rws_10" else 60)
    record.fill(times, {name: columns[name] for name in VARIABLES if name in columns}, table.where, settings)
    _place_hours(provider, times, record)
    return record


def _place_hours(provider: Provider, times: Times, record: Record) -> None:
    labels_the_end = provider.labels_the_end and len(record.steps) > len(times.minutes) / 2
    if record.hourly and record.utc_offset is not None and labels_the_end:
        record.utc_offset += 1
    has_hours = times.hour_ending or (times.offsets is None and (times.minutes % MINUTES_PER_DAY).any())
    if provider.hourly_rain and has_hours and not record.hourly:
        record.notices.append(
            f"{SUSPECT}{record.source} has one hour's row for each day, which is taken as the whole day's weather. "
            "If it holds only that hour's, download all the hours."
        )


def _tell_rivals(roles: Roles, columns: dict[str, Column], record: Record) -> None:
    for name, column in columns.items():
        if rival := roles[name].rival:
            record.findings.tell(
                name,
                f"{SUSPECT}{record.source}: the {name} is read from '{column.heading}', but '{rival}' could be meant "
                f"too. Name the right one, as in {how_to_set(**{f'columns_{name}': column.heading})}.",
            )


def _apply_flags(provider: Provider, table: Table, columns: dict[str, Column], in_use: Mask, record: Record) -> None:
    for name, column in columns.items():
        if (flags := provider.flags) and table.has(heading := flags.heading.format(column.heading)):
            for notice in flags.apply(table.text(heading), column.values, in_use, table.source, column.heading):
                record.findings.tell(name, notice)


def _lose(count: int, first: str, table: Table, notices: list[str]) -> None:
    """Leave out a few rows of a long series. More refuse the file."""
    if count * _ROWS_TO_A_SLIP > len(table):
        raise InputError(first)
    notices.append(f"{first} {f'That row and {count - 1} like it are' if count > 1 else 'That row is'} left out.")


def _numbers(table: Table, headings: dict[str, str], record: Record) -> dict[str, Column]:
    columns = {}
    for role in filter((*VARIABLES, *_WIND_PARTS).__contains__, headings):
        name = "wind" if role in _WIND_PARTS else role
        words = _MISSING_WORDS | (_TRACE_WORDS if role == "rain" else {})
        try:
            values, unreadable = table.readable_numbers(headings[role], words=words)
            if len(unreadable) * _ROWS_TO_A_SLIP > len(table):
                table.numbers(headings[role], words=words)
        except InputError as error:
            record.findings.refuse(name, *error.problems)
            continue
        if unreadable:
            others = f" and {len(unreadable) - 1} like it are" if unreadable[1:] else " is"
            record.findings.tell(name, f"{unreadable[0]} That cell{others} taken as missing.")
        columns[role] = Column(headings[role], "", values)
    return columns


def _with_unit(
    column: Column, name: str, role: Role, header: Header, unit_rows: list[list[str]], provider: Provider
) -> Column:
    """In this order: the heading, a row of units, a fixed format, a remark, and the provider's sets of units."""
    quantity = "wind" if name in _WIND_PARTS else VARIABLES[name].quantity
    if (
        unit := role.unit
        or unit_in_rows(unit_rows, header, role.place, quantity)
        or unit_in_a_column(header, column.heading)
    ):
        return replace(column, unit=unit)
    if provider.fixed:
        return replace(column, unit=provider.units[0].get(quantity, ""))
    unit = unit_in_remarks([*header.above, *unit_rows], column.heading, quantity)
    return (
        replace(column, unit=unit, standing="implied")
        if unit or (role.providers and quantity != "flying_hours")
        else column
    )


def _dated_rows(
    table: Table, headings: dict[str, str], settings: WeatherSettings, order: str | None, notices: list[str]
) -> tuple[Table, Times]:
    how = settings.date_order or order, settings.first_year or settings.last_year
    for _ in ("dates", "times of day"):
        try:
            return table, _times(table, headings, *how)
        except UndatedRowsError as error:
            _lose(len(error.rows), str(error), table, notices)
            table = table.without(error.rows)
    return table, _times(table, headings, *how)


def _times(table: Table, headings: dict[str, str], order: str | None, near_year: int | None) -> Times:
    hours = table.text(headings["hour"]) if "hour" in headings else None
    hours = hours if hours and any(hours) else None
    if "date" in headings:
        return read_times(table.text(headings["date"]), hours, order, table.where, near_year)
    year = table.numbers(headings["year"])
    if "month" in headings and "day" in headings:
        days = days_from_parts(year, table.numbers(headings["month"]), table.numbers(headings["day"]), table.where)
    else:
        days = days_from_parts(year, None, table.numbers(headings.get("day_of_year") or headings["day"]), table.where)
    return with_time_of_day(days, hours, table.where) if hours else Times(days * MINUTES_PER_DAY)


def _remarks_on_time(header: Header, roles: Roles, unit_rows: list[list[str]]) -> list[str]:
    """What stands in place of a unit for the date and the hour, such as "dd/mm/yyyy" or "UTC"."""
    found = [roles[name] for name in ("date", "hour") if name in roles]
    below = [row[role.place] for role in found for row in unit_rows if len(row) == len(header.cells)]
    return [remark.strip("()[]# ").casefold() for remark in (*(role.unit for role in found), *below)]


def _order_in(remarks: list[str]) -> str | None:
    spellings = (re.match(r"(d|m|y)+\W(d|m|y)+\W(d|m|y)+", remark) for remark in remarks)
    orders = ("".join(parts.groups()) for parts in spellings if parts)
    return next((order for order in orders if order in ("dmy", "mdy", "ymd")), None)


def _take_clock(remarks: list[str], facts: dict[str, str], provider: Provider, record: Record) -> None:
    if (seconds := number_within(facts.get("utc_offset_seconds", ""), 14 * 3600)) is not None:
        record.clock = Clock(round(seconds / 60))
    elif zones := [remark for remark in remarks if fixed_offset(remark) is not None]:
        # People write CET for their wall clock too, summer time and all.
        record.clock = Clock(fixed_offset(zones[0]), only_usual=not zones[0].startswith(("utc", "gmt")))
    elif provider.utc:
        record.clock = Clock(0, only_usual=provider is DWD or not provider.fixed)


def _take_position(facts: dict[str, str], table: Table, headings: dict[str, str], record: Record) -> None:
    if "lat" not in facts and {"latitude", "longitude"} <= headings.keys():
        facts = {"lat": table.text(headings["latitude"])[-1], "lon": table.text(headings["longitude"])[-1]}
        record.position_in_rows = True
    north, east = number_within(facts.get("lat", ""), 90), number_within(facts.get("lon", ""), 360)
    record.position = north, None
    if east is not None and east >= -180 and (north is not None or "lat" not in facts):
        record.position = north, east - 360 if east > 180 else east
