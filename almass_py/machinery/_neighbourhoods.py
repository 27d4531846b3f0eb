"""For each tile of the torus, the points that can be within reach of a place in it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import kernel
from almass_py.landscape import Landscape
from almass_py.machinery._table import Indices

_TILE_M = 256


class Neighbourhoods(NamedTuple):
    first: NDArray[np.int64]  # by tile, row after row
    points: Indices
    across: int


def neighbourhoods(x: Indices, y: Indices, chosen: NDArray[np.intp], reach: float, land: Landscape) -> Neighbourhoods:
    """Of the `chosen` among the points."""
    (across, columns), (down, rows) = _tiles(x[chosen], reach, land.width), _tiles(y[chosen], reach, land.height)
    by_row = [np.nonzero(columns[:, in_row]) for in_row in rows]
    counts = np.concatenate([np.bincount(column, minlength=across) for column, _ in by_row])
    points = np.concatenate([chosen[rows[row]][by_row[row][1]] for row in range(down)])
    return Neighbourhoods(np.append(0, np.cumsum(counts)), points.astype(np.int32), across)


def _tiles(positions: Indices, reach: float, length: int) -> tuple[int, NDArray[np.bool_]]:
    """Along one axis: the number of tiles, and for each which points are near."""
    apart = np.abs(np.arange(0, length, _TILE_M)[:, None] + _TILE_M // 2 - positions) % length
    return len(apart), np.minimum(apart, length - apart) <= reach + _TILE_M // 2


@kernel
def neighbours_of(x: int, y: int, near: Neighbourhoods) -> tuple[int, int]:
    """Where they start in `near.points`, and how many they are."""
    tile = y // _TILE_M * near.across + x // _TILE_M
    return near.first[tile], near.first[tile + 1] - near.first[tile]
