"""Our own CSV files: safe to open in a spreadsheet, and read back exactly."""

import io
import os
import re
from pathlib import Path
from typing import Any

import pandas as pd

from almass_py.core import InputError, write_text

# A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*(?:[=@\t\r]|[-+](?!\d+(?:\.\d+)?\Z))")
_NEEDS_QUOTES = re.compile(r'[",;\t\n\r]|^[\s#\ufeff]')
_NOT_PLAINLY_TEXT = re.compile(r"\s*(?:[-+.\d]|inf|nan|true|false|$)", re.IGNORECASE)
_CELL = re.compile(r'("(?:[^"]|"")*"|[^,\n]*)([,\n]|\Z)')
_NUMERIC_KINDS = ("integer", "floating", "mixed-integer-float", "boolean")


def write_table(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write a table, without its index, as UTF-8 CSV. The file appears whole or not at all."""
    header = ",".join(_text_cell(str(name)) for name in frame.columns)
    rows = map(",".join, zip(*(_cells(column) for _, column in frame.items()), strict=True))
    write_text(Path(path), "\n".join([header, *rows, ""]))


def _cells(column: pd.Series) -> list[str]:
    present = column.notna().tolist()
    values: Any = column.to_numpy() if column.dtype == "float32" else column.tolist()
    if pd.api.types.infer_dtype(column) in _NUMERIC_KINDS or not any(present):
        return [str(value) if there else "" for value, there in zip(values, present, strict=True)]
    texts = [str(value) if there else "" for value, there in zip(values, present, strict=True)]
    quote = bool(_NOT_PLAINLY_TEXT.match(texts[0]))  # quotes tell the reader that "007" is text
    cells = {text: _text_cell(text, quote=quote) for text in set(texts)}
    return [cells[text] for text in texts]


def _text_cell(text: str, *, quote: bool = False) -> str:
    text = f"'{text}" if _FORMULA.match(text) else text
    return '"' + text.replace('"', '""') + '"' if quote or _NEEDS_QUOTES.search(text) else text


def unguarded(cell: str) -> str:
    """A cell without the apostrophe that kept it from being a formula."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def read_written_table(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Read a file that `write_table` wrote. Numbers come back to the last bit; missing text comes back empty."""
    exact = {"float_precision": "round_trip"} if pd.__version__.startswith(("2.", "3.0.")) else {}  # later the default
    try:
        text = Path(path).read_bytes().decode("utf-8-sig")
        if not text.strip():
            return pd.DataFrame()
        frame = pd.read_csv(
            io.StringIO(text, newline=""),
            dtype=dict.fromkeys(_quoted_in_first_row(text), str),
            keep_default_na=False,
            na_values=[""],
            skip_blank_lines=False,
            low_memory=False,
            **exact,
        )
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the name and the folder.") from None
    except ValueError as error:
        raise InputError(f"{path} was changed after almass_py wrote it ({str(error).strip()}). Run again.") from None
    for name, column in frame.items():
        if len(column) and pd.api.types.infer_dtype(column) in ("string", "empty"):
            frame[name] = column.fillna("").map(unguarded)
    return frame.rename(columns=unguarded)


def _quoted_in_first_row(text: str) -> list[int]:
    rows: list[list[bool]] = [[]]
    for cell in _CELL.finditer(text):
        rows[-1].append(cell[1].startswith('"'))
        if cell[2] != ",":
            if len(rows) == 2:
                break
            rows.append([])
    return [place for place, quoted in enumerate(rows[-1]) if quoted]
