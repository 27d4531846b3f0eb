"""Searches are made in groups, and each stage of a search is a short loop over the group.

One search alone mostly waits: for memory, and after each branch that the processor has guessed wrongly. Such a loop
lets it fetch for many at once. In place of a branch it sets a flag, and the flagged are then listed for the next loop.
"""

import threading

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Key, Row, derive, kernel, signed, unsigned
from almass_py.machinery._bits import lowest_bit
from almass_py.machinery._record import Record
from almass_py.machinery._table import Indices, Rows

GROUP = 128

# The columns that every group has.
MEMBERS = (("key", np.uint64, GROUP), ("x", np.int32, GROUP), ("y", np.int32, GROUP))

_of_this_thread = threading.local()


def room_for(columns: np.dtype[np.void]) -> Record:
    """Working space for a group, which each thread keeps."""
    rooms = vars(_of_this_thread).setdefault("rooms", {})
    return rooms.get(columns) or rooms.setdefault(columns, Record(columns))


@kernel
def form_group(rows: Indices, table: Rows, start: int, what_for: Key, day: int, group: Row) -> int:
    """Take the `x`, `y` and `key` of the next rows, and return how many they are."""
    size = min(len(rows) - start, GROUP)
    for member in range(unsigned(size)):
        row = table[np.uint32(rows[unsigned(start) + member])]
        group.key[member], group.x[member], group.y[member] = row.key, row.x, row.y
    for member in range(unsigned(size)):
        group.key[member] = derive(group.key[member], what_for, day)
    return size


@kernel
def list_flagged(flags: NDArray[np.uint8], count: int, places: NDArray[np.uint32]) -> int:
    """List the places of the first `count` flags that are 1, and return how many they are.

    The room for the flags must be a multiple of 64.
    """
    listed = unsigned(0)
    for first in range(0, signed(count), 64):
        bits = np.uint64(0)
        for bit in range(unsigned(64)):
            bits |= np.uint64(flags[unsigned(first) + bit]) << bit
        listed = list_bits(bits & ~np.uint64(0) >> np.uint64(max(first + 64 - signed(count), 0)), first, places, listed)
    return listed


@kernel
def list_bits(bits: np.uint64, first: int, places: NDArray[np.uint32], listed: int) -> int:
    """Add the places of the set bits, counted from `first`, to a list. Returns its new length."""
    while bits:
        places[listed] = first + lowest_bit(bits)
        bits, listed = bits & (bits - np.uint64(1)), listed + unsigned(1)
    return listed
