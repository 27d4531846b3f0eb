"""Upper bounds on coarse grids, which spare most reads of the map's hundred million cells.

Each square block keeps the highest value that any of its polygons has today. A search reads the map itself only where
that bound leaves a chance, so its result is exactly what reading every point would give.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import allocating_kernel, kernel, unsigned
from almass_py.landscape import Landscape
from almass_py.machinery._blocks import FINE_SHIFT, Cover, block_map

COARSE_SHIFT = 5  # blocks of 32 m
TILE_SHIFT = 7  # tiles of 128 m, for all that a search can reach


class Bounds(NamedTuple):
    by_block: NDArray[Any]
    within_reach: NDArray[Any]  # by tile: of any point in it


class BoundKeeper:
    """Keeps the bounds of a value that is never negative. It is quickest if most polygons have 0."""

    def __init__(self, landscape: Landscape, shift: int, reach: float, dtype: Any) -> None:
        self._tiles_away = math.ceil((reach + 1) / (1 << TILE_SHIFT))
        # The last tile takes in the rest of the map, since a search could cross a narrow one.
        shapes = (
            [((side - 1) >> shift) + 1 for side in landscape.raster.shape],
            [max(side >> TILE_SHIFT, 1) for side in landscape.raster.shape],
        )
        self.bounds = Bounds(*(np.zeros(shape, dtype) for shape in shapes))
        self._covers = [
            block_map(landscape).cover(size - FINE_SHIFT, rows, columns)
            for size, (rows, columns) in zip((shift, TILE_SHIFT), shapes, strict=True)
        ]

    def update(self, by_polygon: NDArray[Any]) -> None:
        for grid, cover in zip(self.bounds, self._covers, strict=True):
            grid.fill(0)
            _raise_bounds(cover, by_polygon, grid.reshape(-1))
        tiles = self.bounds.within_reach
        tiles[:] = _highest_nearby(_highest_nearby(tiles, self._tiles_away), self._tiles_away)


@allocating_kernel
def _highest_nearby(grid: NDArray[Any], away: int) -> NDArray[Any]:
    """Over so many rows either way, on the torus. Rows and columns change places, so a second call does the rest."""
    cells, highest = grid.reshape(-1), np.zeros(grid.size, grid.dtype)
    thrice = np.concatenate((cells, cells, cells))
    for step in range(-min(away, len(grid)), min(away, len(grid)) + 1):
        other = thrice[grid.size + step * grid.shape[1] :]
        for cell in range(unsigned(grid.size)):
            highest[cell] = highest[cell] if highest[cell] > other[cell] else other[cell]  # `max` is not vectorised
    return highest.reshape(grid.shape).T.copy()


@kernel
def _raise_bounds(cover: Cover, by_polygon: NDArray[Any], grid: NDArray[Any]) -> None:
    for polygon, value in enumerate(by_polygon):
        if value > 0:
            for square in cover.squares[cover.first[polygon] : cover.first[polygon + 1]]:
                grid[square] = max(grid[square], value)


@kernel
def bound_within_reach(bounds: Bounds, x: int, y: int) -> Any:
    rows, columns = bounds.within_reach.shape
    return bounds.within_reach[np.uint64(min(y >> TILE_SHIFT, rows - 1)), np.uint64(min(x >> TILE_SHIFT, columns - 1))]
