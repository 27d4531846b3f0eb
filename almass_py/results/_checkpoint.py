"""A run on 1 January, from which it can go on."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.core import InputError, atomic_file, check_format_version
from almass_py.results._output import Output

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Checkpoint:
    """The population at the start of `year` and the results so far. `inputs_digest` tells whose it is."""

    year: int
    inputs_digest: str
    state: dict[str, NDArray[Any]] = field(repr=False)
    output: Output = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a NumPy .npz archive of plain arrays."""
        tables = self.output.tables
        header = {
            "format_version": FORMAT_VERSION,
            "year": self.year,
            "inputs_digest": self.inputs_digest,
            "notices": self.output.notices,
            "tables": {name: list(table.columns) for name, table in tables.items()},
        }
        arrays: dict[str, Any] = {"header": np.array(json.dumps(header))}
        arrays |= {f"state/{name}": array for name, array in self.state.items()}
        arrays |= {f"maps/{name}": array for name, array in self.output.maps.items()}
        for name, table in tables.items():
            arrays |= {f"tables/{name}/{index}": _plain(table[column]) for index, column in enumerate(table.columns)}
        with atomic_file(Path(path)) as scratch, scratch.open("wb") as file:
            np.savez(file, allow_pickle=False, **arrays)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Checkpoint:
        try:
            with Path(path).open("rb") as file, np.load(file, allow_pickle=False) as stored:
                header = json.loads(str(stored["header"]))
                check_format_version(header["format_version"], FORMAT_VERSION, Path(path))
                tables = {
                    name: pd.DataFrame({column: stored[f"tables/{name}/{i}"] for i, column in enumerate(columns)})
                    for name, columns in header["tables"].items()
                }
                output = Output(tables, _arrays_under("maps/", stored), tuple(header["notices"]))
                return cls(header["year"], header["inputs_digest"], _arrays_under("state/", stored), output)
        except InputError:
            raise
        except Exception as error:  # NumPy passes on whatever its parsers of archives and headers raise
            raise InputError(f"{path} is not a whole checkpoint ({error}). Delete it to run from the start.") from None


def _plain(column: pd.Series) -> NDArray[Any]:
    values = column.to_numpy()
    return values.astype(str) if values.dtype == object else values


def _arrays_under(prefix: str, stored: Any) -> dict[str, NDArray[Any]]:
    return {name.removeprefix(prefix): stored[name] for name in stored.files if name.startswith(prefix)}
