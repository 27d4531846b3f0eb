"""A single row that is quick to hand to a kernel."""

import functools
from typing import Any

import numba
import numpy as np

_numba_type = functools.cache(numba.from_dtype)


class Record:
    """Columns of zeros, which Python reads as `record["name"]` and a kernel as `record.name`.

    A row of NumPy's own would do, but it spells out all its columns at each call, which takes longer than most rules.
    """

    __slots__ = ("_numba_type_", "_row", "data")

    def __init__(self, columns: np.dtype[np.void]) -> None:
        self.data = np.zeros(columns.itemsize, np.uint8)
        self._row, self._numba_type_ = self.data.view(columns)[0], _numba_type(columns)

    def __getitem__(self, name: str) -> Any:
        return self._row[name]

    def __setitem__(self, name: str, value: Any) -> None:
        self._row[name] = value
