"""A table that was read: columns by name, and the place of each row for messages."""

import functools
import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from almass_py.core import InputError, suggestion
from almass_py.tables._numbers import EMPTY_MARKS, decimal_marks, readings
from almass_py.tables._written import unguarded

_PROBLEMS_SHOWN = 5


def column_name(heading: str) -> str:
    """A heading as we compare it: "Nest Density " is "nest_density"."""
    return re.sub(r"[\s_-]+", "_", heading.strip().lstrip("#").strip().casefold())


class Table:
    """The rows of a CSV file or a sheet. `columns` are in small letters with underscores; `headings` as written."""

    def __init__(
        self,
        source: str,
        headings: Sequence[str],
        cells: Sequence[Sequence[str]],
        lines: Sequence[int],
        *,
        separator: str | None = None,
    ) -> None:
        """`cells` holds a sequence per heading, and `lines` each row's line number. A sheet has no `separator`."""
        self.source = source
        self.headings = tuple(heading.strip() for heading in headings)
        self.columns = tuple(map(column_name, headings))
        self.guesses: dict[str, str] = {}  # by column, of those whose numbers were read
        self._cells = cells
        self._lines = lines
        self._separator = separator

    def __len__(self) -> int:
        return len(self._lines)

    def __repr__(self) -> str:
        return f"<Table {self.source}: {len(self)} rows of {', '.join(self.columns)}>"

    def has(self, name: str) -> bool:
        return column_name(name) in self.columns

    def where(self, row: int) -> str:
        """The place of a row, counted from 0, as a message names it."""
        return f"{self.source}, {'line' if self._separator else 'row'} {self._lines[row]}"

    def text(self, name: str) -> list[str]:
        """A column's cells without the space around them."""
        cells = self._column(name)
        cleaned = {cell: unguarded(cell.strip()) for cell in set(cells)}
        return list(map(cleaned.__getitem__, cells))

    def numbers(self, name: str, *, words: Mapping[str, float] | None = None) -> NDArray[np.float64]:
        """A column's numbers, NaN where a cell is empty. A cell that is no number, or could be two, is refused.

        `words` gives the value of cells such as "trace", in small letters.
        """
        values, unreadable = self.readable_numbers(name, words=words)
        if problems := unreadable[:_PROBLEMS_SHOWN]:
            if len(unreadable) > _PROBLEMS_SHOWN:
                more = len(unreadable) - _PROBLEMS_SHOWN
                problems.append(f"{self.source}: likewise in {more} more rows of '{name}'.")
            raise InputError(*problems)
        return values

    def readable_numbers(
        self, name: str, *, words: Mapping[str, float] | None = None
    ) -> tuple[NDArray[np.float64], list[str]]:
        """As `numbers`, but a cell that cannot be read is NaN, and has a message in the list."""
        cells = self._column(name)
        spellings = set(cells)  # long columns repeat few values
        values, faults = {}, {}
        for cell in sorted(spellings):
            try:
                word = cell.strip().casefold()
                values[cell] = words[word] if words and word in words else self._number(cell, name)
            except InputError as error:
                values[cell], faults[cell] = np.nan, str(error)
        rows = [row for row, cell in enumerate(cells) if cell in faults] if faults else []
        numbers = np.fromiter(map(values.__getitem__, cells), np.float64, len(cells))
        return numbers, [f"{self.where(row)}: {faults[cells[row]]}" for row in rows]

    def without(self, rows: Collection[int]) -> "Table":
        """The table less some rows, counted from 0. The others keep their line numbers."""
        kept = sorted(set(range(len(self))).difference(rows))
        cells = [[column[row] for row in kept] for column in self._cells]
        return Table(self.source, self.headings, cells, [self._lines[row] for row in kept], separator=self._separator)

    def _number(self, cell: str, name: str) -> float:
        cell = cell.strip()
        if cell.casefold() in EMPTY_MARKS:
            return np.nan
        found = readings(cell)
        if not found:
            raise InputError(f"'{cell[:40]}' in column '{name}' is not a number. Correct it, or leave the cell empty.")
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        if mark := self._decimal_mark(cell):
            if self._separator and mark not in self._marks:
                self.guesses[name] = (
                    f"{self.source}: '{cell}' in column '{name}' is taken as {found[mark]:g}, although no other number "
                    "shows whether that mark is a decimal one. If it separates thousands, remove it."
                )
            return found[mark]
        raise InputError(
            f"'{cell}' in column '{name}' could be {found['.']:g} or {found[',']:g}. "
            "Write numbers with a decimal point and without thousands separators."
        )

    def _decimal_mark(self, cell: str) -> str | None:
        """How to read a cell like "1,234" or "1.234": as the rest of the table is written."""
        if "." in cell and (self._separator is None or "," not in self._marks):
            return "."
        if len(self._marks) == 1 and self._separator:
            return next(iter(self._marks))
        return "," if self._separator == ";" and not self._marks else None

    @functools.cached_property
    def _marks(self) -> set[str]:
        return decimal_marks(set().union(*self._cells))

    def _column(self, name: str) -> Sequence[str]:
        wanted = column_name(name)
        if wanted not in self.columns:
            raise InputError(f"{self.source} has no column '{name}'. {suggestion(name, self.columns)}")
        if self.columns.count(wanted) > 1:
            raise InputError(f"{self.source} has more than one column '{name}'. Rename or remove all but one.")
        return self._cells[self.columns.index(wanted)]
