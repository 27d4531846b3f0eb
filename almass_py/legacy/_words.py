"""ALMaSS's usual text file: words between white space, with a count before each list."""

import itertools
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from almass_py.core import InputError
from almass_py.tables import decode, read_bytes, read_text

Integers = NDArray[np.int64]

LARGEST_INTEGER = 2**31 - 1
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.][0-9]*)?|[.][0-9]+)(?:[eE][-+]?[0-9]+)?")
# What R and spreadsheets put round and between the words.
_AS_SPACE = str.maketrans('";', "  ")
_MOST_COMMENTED_BYTES, _WORDS_BEFORE_A_TABLE = 10_000_000, 100_000


def read_commented(path: Path) -> str:
    """The text of a file whose comments or captions may be in any code page."""
    content = read_bytes(path, _MOST_COMMENTED_BYTES)
    try:
        return decode(content, str(path))
    except InputError:
        return decode(re.sub(rb"[\x80-\xff]", b"?", content), str(path))


def number(word: str) -> float | None:
    return float(word) if _NUMBER.fullmatch(word) and abs(float(word)) < float("inf") else None


def integer(word: str) -> int | None:
    """Also "20.0", and "1e+05" as R writes it."""
    value = number(word)
    return int(value) if value is not None and value.is_integer() and abs(value) <= LARGEST_INTEGER else None


class Words:
    """A file's words, taken from the front."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._text = read_text(path).translate(_AS_SPACE)
        self.words = self._text.split(maxsplit=_WORDS_BEFORE_A_TABLE)  # the rest waits until its count is checked
        self._next = 0

    @property
    def left(self) -> int:
        return len(self.words) - self._next

    def first_line(self) -> list[str]:
        return self._text.lstrip()[:1000].partition("\n")[0].split()

    def where(self, index: int | None = None) -> str:
        """The place of a word, by default of the last one taken."""
        before = self._next - 1 if index is None else index
        for word in itertools.islice(re.finditer(r"\S+", self._text), max(before, 0), None):
            return f"{self.path}, line {self._text.count(chr(10), 0, word.start()) + 1}"
        return str(self.path)

    def peek(self) -> str:
        return self.words[self._next]

    def word(self, what: str) -> str:
        if not self.left:
            raise InputError(
                f"{self.path} ends where {what} is due. Add it, or copy the file again if it is cut short."
            )
        self._next += 1
        return self.words[self._next - 1]

    def integer(self, what: str, low: int = -LARGEST_INTEGER, high: int = LARGEST_INTEGER) -> int:
        word = self.word(what)
        if (value := integer(word)) is None:
            raise InputError(f"{self.where()}: '{word[:40]}' stands where {what} is due. {_fix(word)}")
        if not low <= value <= high:
            raise InputError(f"{self.where()}: {what} is {value:,}. Give a number from {low:,} to {high:,}.")
        return value

    def rows(self, count: int, columns: tuple[str, ...]) -> "Rows":
        """The rest of the file, which must be so many rows."""
        self.words = self._text.split(maxsplit=self._next + count * len(columns))
        if self.left != count * len(columns):
            raise InputError(self._misfit(count, columns))
        start, self._next = self._next, len(self.words)
        return Rows(self, start, columns)

    def _misfit(self, count: int, columns: tuple[str, ...]) -> str:
        seen = 0
        for line, text in enumerate(re.finditer(r"(?m)^.*", self._text), 1):
            width = len(text[0].split(maxsplit=_WORDS_BEFORE_A_TABLE))
            if seen >= self._next and width % len(columns):
                return (
                    f"{self.path}, line {line} has {width} values where {len(columns)} are due ({' '.join(columns)}). "
                    "Correct the line, with spaces or tabs between values, or copy the file again if it is cut short."
                )
            seen += width
        return (
            f"{self.path} announces {count:,} rows, but {(seen - self._next) / len(columns):,.0f} follow. "
            "Correct the count, or copy the file again if it is cut short."
        )


class Rows:
    """A table within `Words`."""

    def __init__(self, words: Words, start: int, columns: tuple[str, ...]) -> None:
        self._source, self._start, self._columns = words, start, columns

    def text(self, column: str) -> list[str]:
        return self._source.words[self._start + self._columns.index(column) :: len(self._columns)]

    def readable_numbers(self, column: str) -> NDArray[np.float64]:
        """NaN where a word is not a number."""
        words = self.text(column)
        if not re.search(r"[^-+.eE0-9]", "".join(words)):
            with suppress(ValueError):
                return np.array(words, np.float64)
        return np.array([number(word) for word in words], np.float64)

    def numbers(self, column: str) -> NDArray[np.float64]:
        values = self.readable_numbers(column)
        self._refuse(column, ~np.isfinite(values), "a number with a decimal point")
        return values

    def integers(self, column: str) -> Integers:
        values = self.readable_numbers(column)
        self._refuse(column, ~(np.abs(values) <= LARGEST_INTEGER) | (values != np.round(values)), "a whole number")
        return values.astype(np.int64)

    def _refuse(self, column: str, wrong: NDArray[np.bool_], kind: str) -> None:
        if wrong.any():
            word = self.text(column)[int(wrong.argmax())]
            raise InputError(f"{self.place(wrong)}: {column} is '{word[:40]}'. Write {kind}.")

    def place(self, wrong: NDArray[np.bool_]) -> str:
        """The first of some rows, and how many more there are."""
        others = int(wrong.sum()) - 1
        first = self._source.where(self._start + int(wrong.argmax()) * len(self._columns))
        return first + (f" (and {others:,} more)" if others else "")


def repeated(values: Integers) -> NDArray[np.bool_]:
    """The entries that have come before."""
    again = np.ones(len(values), bool)
    again[np.unique(values, return_index=True)[1]] = False
    return again


def _fix(word: str) -> str:
    if word.startswith(("#", "//")):
        return "Remove the comment, which this file cannot have."
    return "Put spaces or tabs between values, not commas." if "," in word else "Write a whole number."
