"""Survival tables with a row for each group and day, as morse has, or with the blocks of openGUTS and BeeGUTS."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from almass_py.core import InputError
from almass_py.laboratory._groups import Numbers
from almass_py.tables import Header, Sheet, Table, column_name, find_headers, read_bytes, read_rows, readings, sheets_of

MAX_ROWS, MAX_GROUPS = 20_000, 200
_MAX_BYTES, _MAX_CELLS = 10_000_000, 200_000
_COLUMNS = {
    "group": "group|treatment",
    "day": "days?|time|hours?",
    "alive": "alive|survivors|n_?surv|n_alive",
    "exposure": "exposure|dose|conc|concentration",
    "replicate": "replicate|rep|cage",
    "test": "test|route|test_type",
    "unit": "units?|(?:exposure|dose)_units?",
}
_NEEDED = ("day", "alive", "exposure")
_DAYS_IN = {"": 1, "d": 1, "day": 1, "days": 1, "h": 1 / 24, "hr": 1 / 24, "hour": 1 / 24, "hours": 1 / 24}
_BLOCKS = ("survival_time", "concentration_unit", "concentration_time")


class Entry(NamedTuple):
    """A number of one group on one day, and where it stands."""

    day: float
    value: float
    where: str


class Written(NamedTuple):
    """A group as its file has it. `test` and `unit` are empty if the file does not say."""

    name: str
    test: str
    unit: str
    guesses: tuple[str, ...]
    counts: list[Entry]
    exposures: list[Entry]


def read_written(path: Path) -> list[Written]:
    headers = find_headers(sheets_of(read_bytes(path, _MAX_BYTES), str(path)), _score)
    usable = [header for header in headers if header.score >= len(_NEEDED)]
    if len(usable) > 1:
        raise InputError(f"{path} has survival tables on several sheets. Save each as a file, and name them all.")
    if not usable:
        found = f" Line {headers[0].line} has: {', '.join(filter(None, headers[0].cells))[:200]}." if headers else ""
        raise InputError(
            f"{path} is no survival table.{found} It needs the columns group, {', '.join(_NEEDED)}, or morse's "
            "replicate, time, Nsurv, conc, or openGUTS's layout, which starts at 'Survival time [d]'."
        )
    (header,) = usable
    if next(itertools.islice((line for line, cells in header.sheet.rows() if any(cells)), MAX_ROWS, None), None):
        raise InputError(f"{path} has more than the limit of {MAX_ROWS} rows. Keep the tests of one substance.")
    return list(_in_blocks(header.sheet) if _block(header.cells) else _in_rows(header))


def _score(cells: list[str]) -> int:
    if len(cells) > 1 and _block(cells) == "survival_time":
        return len(_NEEDED)
    return len({_column(cell)[0] for cell in cells}.intersection(_NEEDED))


def _column(heading: str) -> tuple[str | None, str]:
    """Which of our columns a heading is, and the unit in it: "Dose (µg/bee/day)" or "exposure_ug"."""
    word, unit = re.fullmatch(r"([^(\[,]*)(.*)", heading.strip(), re.DOTALL).groups()  # type: ignore[union-attr]
    for name, spellings in _COLUMNS.items():
        if re.fullmatch(spellings, column_name(word)):
            return name, unit.strip("()[], ") or ("h" if column_name(word).startswith("hour") else "")
    if found := re.fullmatch(r"(?:exposure|dose)_(?:in_)?([nuμm]g(?![a-z]).*)", column_name(word)):
        return "exposure", found[1].replace("_", " ")
    return None, ""


def _in_rows(header: Header) -> Iterator[Written]:
    if all(len(cells) == len(header.cells) + 1 and cells[0] == str(row) for row, cells in enumerate(header.below, 1)):
        header = replace(header, cells=["", *header.cells])  # R's write.table gives its row numbers no heading
    keep = [place for place, cell in enumerate(header.cells) if place == 0 or _column(cell)[0]]
    table = read_rows(header, keep=keep, is_note=_is_total)
    headings: dict[str, str] = {}
    units = {}
    for heading in table.headings:
        name, unit = _column(heading)
        if name in headings:
            raise InputError(f"{table.source}: '{headings[name]}' and '{heading}' are both the {name}. Rename one.")
        if name:
            headings[name], units[name] = heading, unit
    if len(table) and _is_units(first := {name: table.text(heading)[0] for name, heading in headings.items()}):
        units |= {name: cell.strip("()[] ") for name, cell in first.items() if cell.strip("()[]- ")}
        table = table.without([0])
    if re.search("%|percent|share|proportion|fraction", units["alive"], re.IGNORECASE):
        raise InputError(f"{table.source}: '{headings['alive']}' is a share. Give the number of animals alive.")
    units["exposure"] = units["exposure"] or _doubtful_unit(headings["exposure"], header.above)
    days = _days(table, headings["day"], units["day"])
    alive, exposure = table.numbers(headings["alive"]), table.numbers(headings["exposure"])
    words = {name: table.text(headings[name]) for name in ("group", "replicate", "test", "unit") if name in headings}
    if "group" not in words:
        words["group"] = _groups_of(words.pop("replicate", [""] * len(table)), days, exposure)
    groups: dict[str, Written] = {}
    for row in range(len(table)):
        cells, where = {name: column[row] for name, column in words.items()}, table.where(row)
        if np.isnan([days[row], alive[row], exposure[row]]).all():
            continue  # a remark
        if not cells["group"]:
            raise InputError(f"{where} has no group. Name the group or the replicate in every row.")
        name = " ".join(f"{cells['group']} {cells.get('replicate', '')}".split())
        test, unit = cells.get("test", ""), cells.get("unit") or units["exposure"]
        group = groups.setdefault(name.casefold(), Written(name, test, unit, (*table.guesses.values(),), [], []))
        if (test and test.casefold() != group.test.casefold()) or (cells.get("unit") and unit != group.unit):
            raise InputError(f"{where}: the test or unit of '{name}' differs from that in its first row. Keep to one.")
        _add(group.counts, days[row], alive[row], where)
        _add(group.exposures, days[row], exposure[row], where)
    yield from groups.values()


def _groups_of(replicates: list[str], days: Numbers, exposure: Numbers) -> list[str]:
    """For a table without groups. In morse a replicate is a group, unless its label comes again at each dose."""
    starts = {(name, level) for name, day, level in zip(replicates, days, exposure, strict=True) if day == 0 <= level}
    if any(replicates) and len(starts) == len({name for name, _ in starts}):
        return replicates
    return ["" if np.isnan(level) else f"{level:g} {name}" for name, level in zip(replicates, exposure, strict=True)]


def _is_total(cells: Sequence[str]) -> bool:
    return any(cell.strip().casefold().rstrip(":") in ("total", "grand total", "sum") for cell in cells)


def _doubtful_unit(heading: str, above: list[list[str]]) -> str:
    """Without a unit, an exposure is in ng a bee a day, unless its heading or a title hints at something else."""
    if named := re.search(r"\b(?:[uμm]g\b[\w/.]*|pp[mb]\b)", " ".join(map(" ".join, above)).casefold()):
        return f"{named[0]} (by the title)"
    return "an unnamed concentration" if column_name(heading).startswith("conc") else ""


def _is_units(cells: dict[str, str]) -> bool:
    return not any(readings(cells[name]) for name in ("day", "alive", "exposure"))


def _is_filled(cells: list[str]) -> bool:
    return any(cell.strip() for cell in cells) and not cells[0].lstrip().startswith("#")


def _add(entries: list[Entry], day: float, value: float, where: str) -> None:
    if np.isnan(value):
        return
    if np.isnan(day):
        raise InputError(f"{where} has no day. Give the days since the test began.")
    entries.append(Entry(float(day), float(value), where))


def _days(table: Table, heading: str, unit: str) -> Numbers:
    times, unit = table.numbers(heading), unit or "d" * ("day" in heading.casefold())
    if unit.casefold() not in _DAYS_IN:
        raise InputError(f"{table.source}: time is in '{unit}'. Give it in days or hours.")
    if not unit and (times >= 24).any():
        raise InputError(f"{table.source}: '{heading}' could be in days or hours. Add [d] or [h] to that heading.")
    if not unit:
        table.guesses["unit"] = f"{table.source}: '{heading}' is taken to be in days. For hours, add [h] to it."
    return times * _DAYS_IN[unit.casefold()]


def _block(cells: list[str]) -> str | None:
    start = column_name(" ".join(cells[:2]))
    return next((block for block in _BLOCKS if start.startswith(block)), None)


def _in_blocks(sheet: Sheet) -> Iterator[Written]:
    blocks: dict[str, list[tuple[int, list[str]]]] = {}
    rows = []  # the description, above the first block
    for line, cells in sheet.rows():
        block = _block(cells) if cells else None
        if block in blocks:
            raise InputError(f"{sheet.source}, line {line} starts a second test. Keep one in a file, and name both.")
        if block:
            rows = blocks[block] = []
        if _is_filled(cells):
            rows.append((line, cells))
    if "concentration_time" not in blocks:
        raise InputError(f"{sheet.source} has no exposure. Add a block that starts at 'Concentration time [d]'.")
    unit_line = " ".join(blocks["concentration_unit"][0][1]) if "concentration_unit" in blocks else ""
    unit = " ".join(re.sub(r"(?i)^\s*concentration.unit\w*\s*:?", "", unit_line).split())
    counts, guessed = _columns_of(blocks["survival_time"], sheet)
    exposures, also_guessed = _columns_of(blocks["concentration_time"], sheet)
    by_folded = {column_name(name): entries for name, entries in exposures.items()}
    if by_folded.keys() != set(map(column_name, counts)):
        raise InputError(
            f"{sheet.source}: survival is given for {', '.join(counts)[:200]}, but exposure for "
            f"{', '.join(exposures)[:200]}. Head the columns of both blocks with the same groups."
        )
    for name, entries in counts.items():
        yield Written(
            name, "", unit or "an unnamed unit", guessed + also_guessed, entries, by_folded[column_name(name)]
        )


def _columns_of(block: list[tuple[int, list[str]]], sheet: Sheet) -> tuple[dict[str, list[Entry]], tuple[str, ...]]:
    (line, heading), *rows = block
    if sheet.separator == " ":  # which also splits the first heading
        words = 3 if heading[2:] and heading[2].startswith(("[", "(")) else 2
        heading = [" ".join(heading[:words]), *heading[words:]]
    names = [name.strip() for name in heading]
    while not names[-1]:
        names.pop()
    if len(names) > MAX_GROUPS + 1 or len(names) * len(rows) > _MAX_CELLS:
        raise InputError(
            f"{sheet.source}, line {line} starts a block past the limit of {MAX_GROUPS} groups or {_MAX_CELLS:,} "
            "numbers. Keep the tests of one substance."
        )
    if "" in names or len(set(map(column_name, names))) < len(names):
        raise InputError(f"{sheet.source}, line {line}: every column needs a name of its own.")
    for line, cells in rows:
        if any(cell.strip() for cell in cells[len(names) :]) or (sheet.separator == " " and len(cells) < len(names)):
            raise InputError(f"{sheet.source}, line {line} should have {len(names)} cells. Write - for a missing one.")
    columns = [[cells[place] if place < len(cells) else "" for _, cells in rows] for place in range(len(names))]
    table = Table(sheet.source, names, columns, [line for line, _ in rows], separator=sheet.separator)
    unit = re.search(r"[\[(](.*)[\])]", names[0])
    days = _days(table, names[0], unit[1].strip() if unit else "")
    found: dict[str, list[Entry]] = {name: [] for name in names[1:]}
    for name, entries in found.items():
        for row, value in enumerate(table.numbers(name)):
            _add(entries, days[row], value, table.where(row))
    return found, (*table.guesses.values(),)
