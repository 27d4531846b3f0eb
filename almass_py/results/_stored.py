"""What every folder of results has: a JSON record with a version, which lists its CSV tables."""

import json
import math
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.core import InputError, atomic_folder, check_format_version, write_text
from almass_py.tables import read_written_table

REPORT = "report.html"


@contextmanager
def opened(path: Path, newest_version: int, what: str) -> Iterator[tuple[dict[str, Any], dict[str, pd.DataFrame]]]:
    """The record at `path` and its tables. Damage that is met within the block becomes a message too."""
    if not path.is_file():
        raise InputError(f"{path.parent} holds no {what}: {path.name} is missing. Give the command's --out folder.")
    try:
        record = json.loads(path.read_bytes())
        check_format_version(record.pop("format_version", None), newest_version, path)
        yield record, {name: read_written_table(path.with_name(f"{name}.csv")) for name in record.pop("tables")}
    except InputError:
        raise
    except (OSError, EOFError, ValueError, KeyError, AttributeError, TypeError, BadZipFile, zlib.error) as error:
        raise InputError(f"{path.parent}: the results are damaged ({error}). Make them again with --force.") from None


@contextmanager
def replacing(record: Path) -> Iterator[Path]:
    """A scratch folder that replaces all the results which `record` lists, and leaves the user's other files there."""
    outdated = {REPORT, *earlier_record(record).get("files", ())}
    with atomic_folder(record.parent, record.name) as scratch:
        yield scratch
        outdated -= {file.name for file in scratch.iterdir()}
    for file in list(record.parent.iterdir()):
        if file.name in outdated:
            file.unlink()


def earlier_record(path: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads(path.read_bytes()))
    return {}


def read_arrays(path: Path) -> dict[str, NDArray[Any]]:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        return dict(stored)


def write_json(path: Path, record: dict[str, Any]) -> None:
    write_text(path, json.dumps(_strict(record), indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def _strict(value: Any) -> Any:
    """JSON has no NaN and no infinity."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _strict(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
