"""Text files and the sheets of workbooks, both as rows of cells."""

import csv
import datetime
import io
import itertools
import operator
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from almass_py.core import InputError, suggestion
from almass_py.tables._text import check_size, decode, lines_of

Row = tuple[int, list[str]]  # the line number and the cells

MAX_COLUMNS, MAX_CELLS = 1000, 20_000_000
_LEAST_CELLS_IN_A_ROW = 10  # so that endless empty rows reach the limit too
_END = "\x00"  # follows the last line, and a quote left open swallows it; decoded text never holds it


@dataclass(frozen=True)
class TextSheet:
    """Text, read with one separator. A space stands for any run of spaces and tabs."""

    source: str
    lines: list[str]
    separator: str
    has_quotes: bool
    title: str = ""

    def rows(self) -> Iterator[Row]:
        if self.has_quotes:
            return self._quoted_rows()
        split = operator.methodcaller("split", None if self.separator == " " else self.separator)
        return enumerate(map(split, self.lines), start=1)

    @property
    def length(self) -> int:
        return len(self.lines)

    def _quoted_rows(self) -> Iterator[Row]:
        lines = (f"{line}\n" for line in self.lines)
        if self.separator == " ":
            lines = (line.replace("\t", " ").strip() for line in lines)
        reader = csv.reader(itertools.chain(lines, [_END]), delimiter=self.separator, skipinitialspace=True)
        line = 1
        try:
            for cells in reader:
                if reader.line_num > len(self.lines):
                    if cells == [_END]:
                        return
                    break
                yield line, cells
                line = reader.line_num + 1
        except csv.Error:
            pass
        raise InputError(f'{self.source}, line {line}: a cell never ends. Close or remove the quote (") there.')


@dataclass(frozen=True)
class ExcelSheet:
    source: str
    worksheet: Any
    title: str
    length: int  # rows, as the workbook claims
    separator: None = None

    def rows(self) -> Iterator[Row]:
        self.worksheet.reset_dimensions()  # some programs write wrong ones
        cells = 0
        with _reading_workbook(self.source):
            for line, values in enumerate(self.worksheet.iter_rows(values_only=True), start=1):
                check_cells(cells := cells + max(len(values), _LEAST_CELLS_IN_A_ROW), self.source)
                yield line, [_spell(value) for value in values]


Sheet = TextSheet | ExcelSheet


def check_cells(count: int, name: str) -> None:
    if count > MAX_CELLS:
        raise InputError(f"{name} has more than the limit of {MAX_CELLS:,} cells. Keep the rows and columns you need.")


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04") and b"xl/workbook" in content


def refuse_other_workbooks(content: bytes, name: str) -> None:
    if content.startswith(b"\xd0\xcf\x11\xe0") or b"vnd.oasis.opendocument" in content[:100]:
        raise InputError(f"{name} is an .xls, .ods or password-protected workbook. Save it as .xlsx or CSV.")


def sheets_of(content: bytes, name: str, sheet: str | None = None) -> list[Sheet]:
    """The ways to read a file: each sheet of a workbook (or the one named), or text with each separator."""
    if is_workbook(content):
        return _excel_sheets(content, name, sheet)
    refuse_other_workbooks(content, name)
    if sheet is not None:
        raise InputError(f"{name} is not a workbook, so it has no sheet '{sheet}'. Leave the sheet out.")
    return text_sheets(decode(content, name), name)


def text_sheets(text: str, name: str) -> list[Sheet]:
    lines = lines_of(text, name)
    return [TextSheet(name, lines, separator, '"' in text) for separator in "\t;,| "]


def _excel_sheets(content: bytes, name: str, sheet: str | None) -> list[Sheet]:
    import openpyxl

    with _reading_workbook(name), warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
        check_size(sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist()), name)
        worksheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
    chosen = [page for page in worksheets if sheet is None or page.title.strip().casefold() == sheet.strip().casefold()]
    if not chosen:
        titles = [page.title for page in worksheets]
        raise InputError(f"{name} has no sheet '{sheet}'. {suggestion(str(sheet), titles)}")
    return [ExcelSheet(f"{name}, sheet {page.title}", page, page.title, page.max_row or 0) for page in chosen]


@contextmanager
def _reading_workbook(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{name} is damaged ({error}). Open it in a spreadsheet and save it again.") from None


def _spell(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime):
        value = (value + datetime.timedelta(milliseconds=500)).replace(microsecond=0)  # Excel stores fractions of days
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else str(value)
