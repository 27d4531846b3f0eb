"""Rows that fall due on a later day, so that no day has to look through them all."""

import numpy as np
from numpy.typing import NDArray

from almass_py.core import kernel
from almass_py.machinery._bits import lowest_bit
from almass_py.machinery._table import Indices

_END = -1
_DAYS_AT_ONCE = 12


class Agenda:
    """A linked list for each day."""

    def __init__(self, days: int) -> None:
        self._latest, self._counts = np.full(days, _END, np.int32), np.zeros(days, np.int32)
        self._earlier = np.empty(0, np.int32)

    def add(self, rows: Indices, days: NDArray[np.int16]) -> None:
        """Each row can be added once. `days` has a day for every row of its table."""
        if len(days) > len(self._earlier):
            self._earlier = np.append(self._earlier, np.empty(len(days), np.int32))
        _link(rows, days, self._latest, self._counts, self._earlier)

    def due(self, day: int) -> Indices:
        rows = np.empty(self._counts[day], np.int32)
        if len(rows):
            _follow(self._latest[day], self._earlier, rows)
        return rows


@kernel
def first_past(sums: NDArray[np.float64], since: int, need: float, earliest: int, last: int) -> int:
    """The first day from `earliest` by which a running sum has grown by more than `need`, or else `last`."""
    for day in range(earliest, last, _DAYS_AT_ONCE):
        passed = 0
        for ahead in range(_DAYS_AT_ONCE):
            passed |= (sums[np.uint64(min(day + ahead, last))] - sums[since] > need) << ahead
        if passed:
            return min(day + lowest_bit(passed), last)
    return last


@kernel
def _link(rows: Indices, days: NDArray[np.int16], latest: Indices, counts: Indices, earlier: Indices) -> None:
    for row in rows:
        earlier[row], latest[days[row]] = latest[days[row]], row
        counts[days[row]] += 1


@kernel
def _follow(row: int, earlier: Indices, rows: Indices) -> None:
    for place in range(len(rows)):
        rows[place] = row
        row = earlier[row]
