"""Each polygon's value, kept ready for drawing a cell in proportion to it.

The map is cut into pieces, each the part of one polygon in one block of 16 m. Pieces are grouped by tile and polygon,
so a day's running sums are short.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import kernel
from almass_py.landscape import Landscape
from almass_py.machinery._blocks import FINE_SHIFT, Land, block_map, land_of
from almass_py.machinery._bounds import TILE_SHIFT
from almass_py.machinery._table import Indices, Rows

_SIDE, _TILE = 1 << FINE_SHIFT, 1 << TILE_SHIFT
_WORTH_POINTS = 0.06  # the map's mean value, over the highest

_PIECE = np.dtype([("row", np.uint16), ("column", np.uint16), ("cells", np.uint16)])


class Pieces(NamedTuple):
    rows: Rows
    cells_so_far: NDArray[np.uint16]  # in its group, up to and with each piece
    first_piece: Indices  # by group
    polygon: Indices  # by group
    first_group: Indices  # by tile, row after row


class Weights(NamedTuple):
    land: Land
    pieces: Pieces
    by_polygon: NDArray[np.float32]
    so_far: NDArray[np.float64]  # the weight of all groups before each
    highest: NDArray[np.float64]  # one number: the highest value, or 0 where random points would seldom find any


class WeightMap:
    """A value for each polygon, kept ready for draws."""

    def __init__(self, landscape: Landscape) -> None:
        known = block_map(landscape).derived
        if Pieces not in known:
            known[Pieces] = _cut_into_pieces(landscape)
        pieces, self._cells = known[Pieces]
        values, so_far = np.zeros(len(landscape.polygons), np.float32), np.zeros(len(self._cells) + 1)
        self.weights = Weights(land_of(landscape), pieces, values, so_far, np.zeros(1))
        self.highest: Any = 0.0

    def update(self, by_polygon: NDArray[np.float32]) -> None:
        weights, land = self.weights, self.weights.land
        if _take_values(by_polygon, weights.by_polygon):
            _add_up(weights.pieces.polygon, self._cells, weights.by_polygon, weights.so_far)
            self.highest = weights.by_polygon.max()
            highest = float(self.highest)
            weights.highest[0] = highest * (weights.so_far[-1] > _WORTH_POINTS * highest * land.width * land.height)


def _cut_into_pieces(landscape: Landscape) -> tuple[Pieces, NDArray[np.uint16]]:
    polygons, to_tile = len(landscape.polygons), TILE_SHIFT - FINE_SHIFT
    pairs = block_map(landscape).pairs
    across, down = (-(-side // _TILE) for side in (landscape.width, landscape.height))
    tile = (pairs["row"] >> to_tile).astype(np.int64) * across + (pairs["column"] >> to_tile)
    order = np.argsort(group := tile * polygons + pairs["polygon"], kind="stable")
    group = group[order]
    first_piece = np.flatnonzero(np.diff(group, prepend=-1, append=-1)).astype(np.int32)
    tile, polygon = np.divmod(group[first_piece[:-1]], polygons)
    rows = np.zeros(len(pairs), _PIECE)
    rows["row"], rows["column"] = pairs["row"][order], pairs["column"][order]
    first_group = np.searchsorted(tile, np.arange(across * down + 1)).astype(np.int32)
    pieces = Pieces(rows, np.zeros(len(rows), np.uint16), first_piece, polygon.astype(np.int32), first_group)
    _count_cells(pieces, land_of(landscape))
    return pieces, pieces.cells_so_far[first_piece[1:] - 1]


@kernel
def _count_cells(pieces: Pieces, land: Land) -> None:
    for group, polygon in enumerate(pieces.polygon):
        so_far = 0
        for index in range(pieces.first_piece[group], pieces.first_piece[group + 1]):
            piece = pieces.rows[index]
            height, width = min(_SIDE, land.height - piece.row * _SIDE), min(_SIDE, land.width - piece.column * _SIDE)
            block, cells = land.blocks[piece.row, piece.column], height * width
            if block < 0:
                for y in range(height):
                    for x in range(width):
                        cells -= land.cells[np.uint64(~block), np.uint64(y), np.uint64(x)] != polygon
            so_far += cells
            piece.cells, pieces.cells_so_far[index] = cells, so_far


@kernel
def _take_values(given: NDArray, values: NDArray[np.float32]) -> int:
    """Returns the number of those that have changed."""
    changed = 0
    for polygon in range(len(values)):
        value = np.float32(given[polygon] if given[polygon] > 0 else 0)  # one NaN would spoil all later sums
        changed += value != values[polygon]
        values[polygon] = value
    return changed


@kernel
def _add_up(polygon: Indices, cells: NDArray[np.uint16], values: NDArray[np.float32], so_far: NDArray) -> None:
    total = 0.0
    for group in range(len(polygon)):
        total += np.float64(values[polygon[group]]) * cells[group]
        so_far[group + 1] = total
