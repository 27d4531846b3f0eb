"""Finding the header in a file, and reading the rows below it."""

import itertools
import operator
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from almass_py.core import InputError
from almass_py.tables._aligned import placed_cells, spaced_headings
from almass_py.tables._numbers import readings
from almass_py.tables._sheets import MAX_COLUMNS, Row, Sheet, TextSheet, check_cells, sheets_of
from almass_py.tables._table import Table, column_name
from almass_py.tables._text import read_bytes

_ROWS_SEARCHED = 200
_NOTES_AT_AN_END = 5
_MOST_MISFITS = 10_000
_NUMBER_OR_DATE = re.compile(r"[-+]?\.?\d[-+\d.,:/ TZ]*")
_VALUE_WITH_A_HASH = re.compile(r"#(?:N/A|NV$|REF!|VALUE!|DIV/0!|NAME\?|[0-9A-Fa-f]{6}$)")  # an error or a colour


@dataclass(frozen=True)
class Header:
    """The row of a sheet that names its columns, with the rows `above` it and the first few `below`."""

    sheet: Sheet
    line: int
    cells: list[str]
    score: int
    above: list[list[str]]
    below: list[list[str]]
    next_rows: list[Row]  # the very first below, with any comments

    @property
    def looks_like_data(self) -> bool:
        """Whether a file starts with a row that is mostly numbers, as it does if its header is missing."""
        first = [cell for cell in (self.cells if self.score == 0 else []) if cell.strip()]
        return len(first) > 1 and 2 * sum(bool(_NUMBER_OR_DATE.fullmatch(cell.strip())) for cell in first) >= len(first)

    @property
    def names(self) -> list[str]:
        return [column_name(cell) for cell in self.cells]


def read_table(
    path: str | os.PathLike[str], *, columns: Iterable[str] = (), optional: Iterable[str] = (), sheet: str | None = None
) -> Table:
    """Read a CSV, TSV or Excel table. Its header is the row that names all `columns`, in any letter case."""
    path = Path(path)
    needed = [column_name(name) for name in columns]
    known = {*needed, *map(column_name, optional)}
    sheets = sheets_of(read_bytes(path), str(path), sheet)
    headers = find_headers(sheets, lambda cells: len(known.intersection(map(column_name, cells))))
    if not headers:
        raise InputError(f"{path} is empty. It needs a header row{' with ' if needed else ''}{', '.join(needed)}.")
    complete = [header for header in headers if set(needed) <= set(header.names)]
    if not complete:
        best = headers[0]
        if best.looks_like_data:
            raise InputError(
                f"{best.sheet.source} has no column headings: the header row is missing, and line {best.line} already "
                f"holds values. Add a first row that names {', '.join(needed)}."
            )
        raise InputError(
            f"{best.sheet.source} has no column {', '.join(repr(name) for name in needed if name not in best.names)}. "
            f"Line {best.line} has: {', '.join(filter(None, best.cells))[:200]}. "
            f"The header row must name {', '.join(needed)}."
        )
    titles = [header.sheet.title for header in complete if header.score == complete[0].score]
    if len(titles) > 1:
        raise InputError(f"{path} has such a table on sheets {', '.join(titles)}. Name the sheet, or keep only one.")
    return read_rows(complete[0], is_note=_is_units_or_total)


def _is_units_or_total(cells: Sequence[str]) -> bool:
    filled = [cell.strip().casefold() for cell in cells if cell.strip()]
    if filled and filled[0].rstrip(":") in ("total", "grand total", "sum"):
        return all(map(readings, filled[1:]))
    return all(cell == "-" or cell[0] + cell[-1] in ("()", "[]") for cell in filled)


def find_headers(sheets: Sequence[Sheet], score: Callable[[list[str]], int]) -> list[Header]:
    """The likeliest header of a text, or of each sheet of a workbook, best first. `score` counts known names."""
    headers = [header for sheet in sheets if (header := _find_header(sheet, score))]
    headers.sort(key=_merit, reverse=True)
    if headers and _width(headers[0].cells) > MAX_COLUMNS:
        raise InputError(
            f"{headers[0].sheet.source}, line {headers[0].line} has more than the limit of {MAX_COLUMNS:,} columns. "
            "Keep those you need."
        )
    return headers[:1] if sheets and sheets[0].separator else headers


def _merit(header: Header) -> tuple[bool, bool, bool, int, int]:
    width, widths_below = _width(header.cells), [len(cells) for cells in header.below[:3]]
    # Spaces split titles and headings too, so they count as the separator only if nothing else does.
    by_mark = header.sheet.separator != " " and width > 1
    if header.sheet.separator == " ":
        fits = all(below == width for below in widths_below)
    else:  # a comma in a title splits none of the rows
        fits = width == 1 or not header.sheet.separator or max(widths_below, default=2) > 1
    return header.score > 0 and fits, header.score > 1, by_mark, header.score, width if fits else 0


def _find_header(sheet: Sheet, score: Callable[[list[str]], int]) -> Header | None:
    rows: list[Row] = []
    with suppress(InputError):  # a wrong separator can leave a quote open; the right one is checked when it is read
        rows.extend(row for row in itertools.islice(sheet.rows(), _ROWS_SEARCHED) if _width(row[1]))
    if not rows:
        return None
    scores = [score(cells[:MAX_COLUMNS]) for _, cells in rows]
    if max(scores):
        best = max(range(len(rows)), key=lambda row: (scores[row], -row))
    else:  # titles are narrower than the table
        widths = [0 if _is_comment(cells) else _width(cells) for _, cells in rows]
        usual = max(set(widths), key=lambda width: (width > 0, widths.count(width), width))
        best = next(row for row, width in enumerate(widths) if width >= usual)
    above, below = [cells for _, cells in rows[:best]], [cells for _, cells in rows[best + 1 :]]
    line, headings = rows[best]
    if isinstance(sheet, TextSheet) and sheet.separator == " ":
        headings = spaced_headings(sheet.lines[line - 1])
    data = [cells for cells in below if not _is_comment(cells)]
    return Header(sheet, line, headings, scores[best], above, data, rows[best + 1 :][:_NOTES_AT_AN_END])


def _width(cells: list[str]) -> int:
    return sum(1 for cell in cells if cell.strip())


def _is_comment(cells: list[str]) -> bool:
    start = cells[0].strip()
    return start.startswith("#") and not _VALUE_WITH_A_HASH.match(start)


def read_rows(
    header: Header,
    *,
    keep: Sequence[int] | None = None,
    is_note: Callable[[Sequence[str]], bool] | None = None,
    misfits: list[str] | None = None,
    after_line: int = 0,
) -> Table:
    """The table under a header: the columns at the places `keep`, or all named ones.

    A few rows at either end, such as units and totals, are left out if `is_note` says so of their kept cells.
    Given a list of `misfits`, rows whose cells do not fit the columns are described there and left out.
    """
    keep = [place for place, cell in enumerate(header.cells) if cell.strip()] if keep is None else keep
    pick = operator.itemgetter(*keep, 0)  # the extra cell makes it return a tuple for one column too
    lines, rows, faults, width = [], [], dict[int, str](), max(keep, default=0) + 1
    if header.sheet.separator:
        check_cells(len(keep) * header.sheet.length, header.sheet.source)
    for line, cells in _data_rows(header, faults, short_is_a_fault=misfits is not None):
        if len(faults) > _MOST_MISFITS:
            raise InputError(next(fault for line, fault in faults.items() if line > after_line))
        if line > after_line:
            lines.append(line)
            rows.append(pick(cells if len(cells) >= width else cells + [""] * (width - len(cells))))
            if not header.sheet.separator:  # a workbook's own count of its rows cannot be trusted
                check_cells(len(keep) * len(rows), header.sheet.source)
    for end in (0, -1) * _NOTES_AT_AN_END:
        if is_note and rows and is_note(rows[end][:-1]):
            faults.pop(lines[end], None)
            del rows[end], lines[end]
    if faults := {line: fault for line, fault in faults.items() if line > after_line}:
        if misfits is None:
            raise InputError(next(iter(faults.values())))
        misfits += faults.values()
    columns = [list(map(operator.itemgetter(place), rows)) for place in range(len(keep))]
    headings = [header.cells[place] for place in keep]
    table = Table(header.sheet.source, headings, columns, lines, separator=header.sheet.separator)
    return table.without([row for row, line in enumerate(lines) if line in faults]) if faults else table


def _data_rows(header: Header, faults: dict[int, str], *, short_is_a_fault: bool) -> Iterator[Row]:
    """The rows that hold values. Those that do not fit the header are also entered in `faults`, by line."""
    sheet, width = header.sheet, len(header.cells)
    text = sheet.lines if isinstance(sheet, TextSheet) and sheet.separator == " " else None
    as_repeated, last_whole = None, list[str]()
    for line, cells in sheet.rows():
        as_repeated = cells if line == header.line else as_repeated
        start = cells[0].strip() if cells else ""
        is_data = start[:1].isalnum() or (_width(cells) and not _is_comment(cells))
        if not is_data or line <= header.line or cells == as_repeated:
            continue
        if text and len(cells) == width:
            last_whole = [text[line - 1]]
        elif text and len(cells) < width:
            if placed := placed_cells(text[line - 1], width, text[header.line - 1], last_whole):
                cells = placed
            elif short_is_a_fault:
                faults[line] = _misfit(header, line, cells, "Which is blank cannot be told: write NA in its place.")
        elif len(cells) > width and sheet.separator and _width(cells[width:]):
            fix = f"Put quotes around cells that hold {sheet.separator!r}, and write numbers with a decimal point."
            faults[line] = _misfit(header, line, cells, fix)
        yield line, cells


def _misfit(header: Header, line: int, cells: list[str], fix: str) -> str:
    return f"{header.sheet.source}, line {line} has {len(cells)} cells, but the header has {len(header.cells)}. {fix}"
