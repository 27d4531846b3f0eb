"""Places within given polygons."""

import itertools

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.core import Key, kernel, uniform
from almass_py.landscape import Landscape
from almass_py.machinery._blocks import FINE_SHIFT, Land, block_map, polygon_at, polygons_at
from almass_py.machinery._table import Rows

_PAIRS_AT_ONCE = 1 << 21


def middles(landscape: Landscape) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Roughly where each polygon lies, in metres east and south."""
    blocks = block_map(landscape)
    if middles in blocks.derived:
        return blocks.derived[middles]
    counts = np.maximum(np.diff(blocks.first_pair), 1)
    sums = (
        np.append(0, np.cumsum(blocks.pairs[axis], dtype=np.int64))[blocks.first_pair] for axis in ("column", "row")
    )
    east, south = ((np.diff(total) / counts + 0.5) * (1 << FINE_SHIFT) for total in sums)
    return blocks.derived.setdefault(middles, (east, south))


def polygons_on_grid(landscape: Landscape, step: int) -> NDArray[np.int32]:
    """`raster[::step, ::step]`, without reading the raster."""
    blocks = block_map(landscape)
    if (polygons_on_grid, step) not in blocks.derived:
        south, east = np.ogrid[: landscape.height : step, : landscape.width : step]
        blocks.derived[polygons_on_grid, step] = polygons_at(blocks.land, east, south)
    return blocks.derived[polygons_on_grid, step]


def polygons_by_tile(landscape: Landscape, side: int, margin: int) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """Square tiles, counted row after row, each with every polygon in it or in its margin.

    Both are whole blocks, and the margin is no wider than a tile.
    """
    blocks, polygons = block_map(landscape), len(landscape.polygons)
    if (polygons_by_tile, side, margin) not in blocks.derived:
        down, across = (-(-length // side) for length in landscape.raster.shape)
        found = []
        for start in range(0, len(blocks.pairs), _PAIRS_AT_ONCE):
            pairs = blocks.pairs[start : start + _PAIRS_AT_ONCE]
            south, east = (pairs[axis].astype(np.int64) << FINE_SHIFT for axis in ("row", "column"))
            for row, column in itertools.product(
                [np.clip((south + step) // side, 0, down - 1) for step in (-margin, 0, margin)],
                [np.clip((east + step) // side, 0, across - 1) for step in (-margin, 0, margin)],
            ):
                found.append(pd.unique((row * across + column) * polygons + pairs["polygon"]))
            found = [pd.unique(np.concatenate(found))]
        tile, polygon = np.divmod(np.sort(found[0]), polygons)
        blocks.derived[polygons_by_tile, side, margin] = tile, polygon.astype(np.int32)
    return blocks.derived[polygons_by_tile, side, margin]


def random_places(rows: Rows, landscape: Landscape, what_for: Key) -> None:
    """Set `x` and `y` of each row to a cell of its `polygon`, drawn by its `key`. All cells are equally likely."""
    blocks = block_map(landscape)
    _place(rows, blocks.pairs, blocks.first_pair, blocks.land, what_for)


@kernel
def _place(rows: Rows, blocks: Rows, first_block: NDArray[np.int64], land: Land, what_for: Key) -> None:
    """Try points in the polygon's blocks until one lies in the polygon."""
    side = 1 << FINE_SHIFT
    for index in range(len(rows)):
        row, attempt = rows[index], 0
        first, count = first_block[row.polygon], first_block[row.polygon + 1] - first_block[row.polygon]
        while True:
            block, cell = divmod(int(uniform(row.key, what_for, attempt) * count * side**2), side**2)
            row.x = blocks[first + block].column * side + cell % side
            row.y = blocks[first + block].row * side + cell // side
            if row.x < land.width and row.y < land.height and polygon_at(land, row.x, row.y) == row.polygon:
                break
            attempt += 1
