"""The points around a place that a search looks at, and the value of each polygon.

A point's worth is its polygon's value, discounted for distance. The nearer of equals wins, and the map is a torus.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import kernel
from almass_py.landscape import Landscape
from almass_py.machinery._blocks import Land, land_of
from almass_py.machinery._bounds import COARSE_SHIFT, BoundKeeper, Bounds
from almass_py.machinery._flights import shifted
from almass_py.machinery._table import Indices

NOWHERE = -1

Found = tuple[Indices, NDArray[np.float64]]  # for each row, a polygon or NOWHERE, and its distance

_NEIGHBOURHOOD_SHIFT = 9


class Pattern(NamedTuple):
    """The points that a search looks at: those listed, or else a square lattice within reach."""

    points: NDArray[np.int32]  # steps east and south, nearest first
    distances: NDArray[np.float64]
    reach: int
    step: int
    cost_per_m: float


class Values(NamedTuple):
    land: Land
    by_polygon: NDArray[np.float32]
    bounds: Bounds


class ValueMap:
    """A value for each polygon, kept ready for searches."""

    def __init__(self, landscape: Landscape, reach: float) -> None:
        self._keeper = BoundKeeper(landscape, COARSE_SHIFT, reach, np.float32)
        self.values = Values(land_of(landscape), np.zeros(len(landscape.polygons), np.float32), self._keeper.bounds)

    def update(self, by_polygon: NDArray[np.float32]) -> None:
        by_polygon = np.fmax(by_polygon, 0)  # NaN would outrank every value
        if not np.array_equal(by_polygon, self.values.by_polygon):
            self.values.by_polygon[:] = by_polygon
            self._keeper.update(self.values.by_polygon)


@kernel
def discount(distance: float, pattern: Pattern) -> float:
    return 1 / (1 + pattern.cost_per_m * distance) if pattern.cost_per_m else 1.0


def neighbours_together(x: Indices, y: Indices) -> NDArray[np.intp]:
    """An order of these places in which each search finds much of its map still at hand."""
    return np.argsort((y >> _NEIGHBOURHOOD_SHIFT << 8 | x >> _NEIGHBOURHOOD_SHIFT).astype(np.uint16), kind="stable")


@kernel
def place_of(point: Any, x: int, y: int, pattern: Pattern, land: Land) -> tuple[np.uint64, np.uint64]:
    return shifted(x, pattern.points[point, 0], land.width), shifted(y, pattern.points[point, 1], land.height)
