"""Which column holds what, judged by its heading."""

import functools
import re
from collections.abc import Container
from dataclasses import replace
from typing import NamedTuple

from almass_py.core import InputError
from almass_py.tables import Header, column_name
from almass_py.weather._dates import fixed_offset
from almass_py.weather._providers import OPEN_METEO, PLAIN, PROVIDERS, SMHI, Provider
from almass_py.weather._settings import Columns, how_to_set
from almass_py.weather._units import VARIABLES, conversion

# What loggers add to a heading: HOBO its serial numbers, and Campbell the statistic after the unit.
_LOGGERS_SUFFIX = re.compile(r"(?i)\s*\((?:LGR|SEN) S/N.*\)$|(?<=_mm|_ms|_in)_(?:tot|avg)$")
# Beside a plain column for the same thing, these short headings mean something else, or are left over.
_NO_SIGN_BESIDE = {"rain": {"tp", "pr"}, "wind": {"u10"}}
_POSITION = ("latitude", "longitude")  # these also head the small table above some headers
_ALL_ROLES = [role for one in (PLAIN, *PROVIDERS) for role in one.headings.items() if role[0] not in _POSITION]
_ALL_NAMES = {name for _, names in _ALL_ROLES for name in names.split()}


class Role(NamedTuple):
    """A column's place, the unit in its heading, and whether that heading is one of its provider's own."""

    place: int
    unit: str
    providers: bool = False
    rival: str = ""  # another heading that could be meant


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


@functools.cache
def _ranked(names: str) -> dict[str, int]:
    return {name: rank for rank, name in reversed(list(enumerate(names.split())))}


@functools.lru_cache(maxsize=256)
def _readings(heading: str) -> list[tuple[str, str]]:
    """The ways to split a heading into a name and a unit: "Rain (mm)", "rain_mm", "wind speed, km/h"."""
    heading = _LOGGERS_SUFFIX.sub("", heading.strip().lstrip("#").strip()[:200])
    if bracketed := re.fullmatch(r"(.*)[(\[](.*)[)\]]", heading, re.DOTALL):
        whole = _letters(heading), ""
        is_name = any(whole[0] in _ranked(names) for names in PLAIN.headings.values())  # "Temperature (max)"
        return [whole] if is_name else [whole, (_letters(bracketed[1]), bracketed[2].strip())]
    breaks = list(re.finditer(r"[\s_,./]+(?:in\s+)?|(?=°)", heading))[::-1]
    return [(_letters(heading), ""), *((_letters(heading[: at.start()]), f" {heading[at.end() :]}") for at in breaks)]


def _match(heading: str, role: str, names: str) -> tuple[int, str] | None:
    """How good a name the heading is for a role (0 is best), and the unit in it."""
    for name, unit in _readings(heading):
        # Without brackets, what follows the name must be a unit: "wind direction" is not wind.
        if name in _ranked(names) and (not unit.startswith(" ") or _is_unit(role, unit)):
            return _ranked(names)[name], unit.strip()
    return None


def _is_unit(role: str, unit: str) -> bool:
    if role in VARIABLES:
        return conversion(VARIABLES[role].quantity, unit) is not None
    return role in ("date", "hour") and (_letters(unit) in ("local", "lst") or fixed_offset(unit) is not None)


def count_known(cells: list[str], chosen: Columns) -> int:
    """How much a row looks like the header of a weather table."""
    named = {column_name(heading) for heading in chosen.model_dump().values() if heading}
    return sum(_is_known(cell) or column_name(cell) in named for cell in cells if re.search(r"[^\W\d]", cell))


def _is_known(cell: str) -> bool:
    if len(cell) >= 80 or not any(name in _ALL_NAMES for name, _ in _readings(cell)):
        return False
    return any(_match(cell, role, names) for role, names in _ALL_ROLES)


def provider_of(header: Header) -> Provider:
    if any(cell.strip().casefold() == "utc_offset_seconds" for row in header.above for cell in row):
        return OPEN_METEO
    names = {*map(_letters, header.cells), *map(str.strip, header.cells)}
    for role, short in _NO_SIGN_BESIDE.items():
        if any(_match(cell, role, PLAIN.headings[role]) for cell in header.cells):
            names -= short
    signed = (one for one in PROVIDERS if any(set(signature.split()) <= names for signature in one.signatures))
    return next(signed, PLAIN)


def with_statistics_named(header: Header) -> Header:
    """SMHI heads a minimum, a maximum and a mean alike, and tells them apart above the table, in the same order."""
    if provider_of(header) is not SMHI:
        return header
    described = [[cell.strip() for cell in row[:2]] for row in header.above if len(row) > 1]
    cells: list[str] = []
    for cell in map(str.strip, header.cells):
        own = next((row for row in described if row[0] == cell), None)
        if own and (extreme := re.match(r"(min|max)\b", described.pop(described.index(own))[1])):
            cells.append(f"{cell} {extreme[1]}")
        else:
            cells.append(f"{cells[-1]} {cell}" if cells and cell == "Kvalitet" else cell)
    return replace(header, cells=cells)


def find_roles(header: Header, chosen: Columns) -> dict[str, Role]:
    """The column of each role that the table has."""
    provider, headings, source = provider_of(header), header.cells, header.sheet.source
    roles = _chosen_roles(headings, chosen, provider)
    taken = {role.place for role in roles.values()}
    for known in (provider,) if provider.fixed or provider is PLAIN else (provider, PLAIN):
        for role, names in known.headings.items():
            matches = sorted(
                (*match, place)
                for place, heading in enumerate(headings)
                if role not in roles and place not in taken and (match := _match(heading, role, names))
            )
            if len(matches) > 1 and matches[0][0] == matches[1][0] and role not in _POSITION:
                first, second = (headings[place].strip() for _, _, place in matches[:2])
                choose = f", or set {how_to_set(**{f'columns_{role}': first})}" if role in Columns.model_fields else ""
                raise InputError(f"{source}: both '{first}' and '{second}' could be the {role}. Remove one{choose}.")
            if matches:
                _, unit, place = matches[0]
                rival = headings[matches[1][2]].strip() if known is PLAIN and len(matches) > 1 else ""
                roles[role] = Role(place, unit, known is not PLAIN, rival)
    if not is_dated(roles) and (alone := [role for role in ("day", "hour") if role in roles]):
        roles["date"] = roles.pop(alone[0])  # "day" or "time" on its own holds the date
    return roles


def is_dated(roles: Container[str]) -> bool:
    return "date" in roles or ("year" in roles and ("day" in roles or "day_of_year" in roles))


def _chosen_roles(headings: list[str], chosen: Columns, provider: Provider) -> dict[str, Role]:
    roles = {}
    for role, wanted in chosen.model_dump(exclude_none=True).items():
        for place, heading in enumerate(headings):
            readings = _readings(heading)
            if column_name(wanted) == column_name(heading) or _letters(wanted) in dict(readings[1:2]):
                units = [unit.strip() for _, unit in readings if _is_unit(role, unit)]
                units += re.findall(r"(?i)(?<![a-z])(?:bft|beaufort)", heading)  # no speed, and refused as such
                if role not in roles or column_name(wanted) == column_name(heading):
                    roles[role] = Role(place, units[-1] if units else "", provider is not PLAIN)
    return roles
