"""From a file to text, whatever program saved it."""

import codecs
import io
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from almass_py.core import InputError

MAX_BYTES = 300_000_000
MAX_LINES, MAX_LINE_LENGTH = 3_000_000, 100_000

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark is the start of this one
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MOST_ACCENTS_IN_A_ROW = 3
_NOT_TEXT = "is not a text file. Save it as plain text or CSV."
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0e-\x19]")


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ending in a plain newline."""
    return decode(read_bytes(Path(path)), os.fspath(path))


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    with reading_file(path):
        check_size(path.stat().st_size, str(path), limit)
        with path.open("rb") as file:
            content = file.read() if path.is_file() else file.read((limit or MAX_BYTES) + 1)  # a pipe has no size
        check_size(len(content), str(path), limit)
        return content


@contextmanager
def reading_file(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Is it open in another program?") from None


@contextmanager
def located(where: object) -> Iterator[None]:
    """Put a file or a place in front of each problem that the block raises."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{where}: {problem}" if where else problem for problem in error.problems)) from None


def file_version(path: Path) -> tuple[int, int] | None:
    """Part of the key under which a file's contents are kept, so that an edited file is read again."""
    with suppress(OSError):
        return path.stat().st_size, path.stat().st_mtime_ns
    return None


def check_size(size: int, name: str, limit: int | None = None) -> None:
    if size > (limit := limit or MAX_BYTES):
        raise InputError(f"{name} holds more than the limit of {limit // 10**6} MB. Keep only the part you need.")


def lines_of(text: str, name: str) -> list[str]:
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{name} has more than the limit of {MAX_LINES:,} lines. Keep only the part you need.")
    lines = text.split("\n")
    if len(longest := max(lines, key=len)) > MAX_LINE_LENGTH:
        raise InputError(
            f"{name}, line {lines.index(longest) + 1} is longer than the limit of {MAX_LINE_LENGTH:,} characters. "
            "Give a table with each row on a line of its own, and only the columns you need."
        )
    return lines


def decode(content: bytes, name: str) -> str:
    encoding = _encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{name} is damaged or cut short: it is not valid {encoding}. Save it again.") from None
        text = _decode_windows(content, name)
    text = text.rstrip("\x00\x1a")  # padding, and the end mark of DOS
    if "\x00" in text or _CONTROL_CHARACTERS.search(text, 0, 4096):
        raise InputError(f"{name} {_NOT_TEXT}")
    if "\r" in text:
        text = io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)
    if text[:100].lstrip().startswith("```"):  # copied from a page with its code fence
        text = re.sub(r"(?m)^```\w*$", "", text)
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\ufeff", ""))


def _decode_windows(content: bytes, name: str) -> str:
    """Read what is not UTF-8 as Windows-1252. Whole words of such bytes come from another alphabet's code page."""

    def as_utf8(run: re.Match[bytes]) -> bytes:
        with suppress(UnicodeDecodeError):
            return run[0].decode("utf-8").encode()
        with suppress(UnicodeDecodeError):
            if len(run[0]) <= _MOST_ACCENTS_IN_A_ROW:
                return run[0].decode("cp1252").encode()
        line = content.count(b"\n", 0, run.start()) + 1
        raise InputError(f"{name}, line {line} is not text in an encoding that can be told. Save the file as UTF-8.")

    if _CONTROL_CHARACTERS.search(content[:4096].decode("latin-1").rstrip("\x00")):
        raise InputError(f"{name} {_NOT_TEXT}")
    return re.sub(rb"[\x80-\xff]+", as_utf8, content).decode("utf-8")


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKED_ENCODINGS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of every Latin letter.
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > len(content[:400]) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
