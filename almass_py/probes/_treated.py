"""Where the treated fields are, on the grid of the census."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from almass_py.machinery import polygons_on_grid
from almass_py.probes._aor import CENSUS_CELL_M
from almass_py.probes._observer import Observer
from almass_py.species import Species

_STEP_M = 20  # between the points of the map that are looked at


class TreatedProbe(Observer):
    """For each year, the squares that hold a part of a treated field, and the applications that found a field."""

    def __init__(self, species: Species) -> None:
        super().__init__(species)
        self._squares: list[NDArray[np.bool_]] = []
        self._applied: list[list[bool]] = []
        self._reached: list[list[tuple[float, int, int]]] = []

    def do_before(self) -> None:
        year, environment = self.calendar.year, self.species.environment
        if year < 1 or self.calendar.day != 1 or environment.exposure is None:
            return
        done = environment.exposure.year(year, environment.season(year))
        is_treated = np.zeros(len(self.landscape.polygons), bool)
        is_treated[done.treated_polygons] = True
        grid = polygons_on_grid(self.landscape, _STEP_M)
        rows, columns = np.divmod(np.flatnonzero(is_treated.take(grid)), grid.shape[1])
        self._squares.append(self.count_by_cell(columns * _STEP_M, rows * _STEP_M, CENSUS_CELL_M) > 0)
        self._applied.append([done.was_made(use) for use in environment.exposure.applications])
        parts = (done.treatments_of(use, crop) for use in environment.exposure.applications for crop in use.crops)
        self._reached.append([self._extent(*part) for part in parts])

    def _extent(self, fields: NDArray[np.int64], days: NDArray[np.int64]) -> tuple[float, int, int]:
        """The hectares, and the first and last day."""
        if not len(fields):
            return 0, 0, 0
        return self.landscape.polygons["area_m2"].to_numpy()[np.unique(fields)].sum() / 10_000, days.min(), days.max()

    def maps(self) -> dict[str, NDArray[Any]]:
        maps = {"treated": self._squares, "applied": self._applied, "reached": self._reached}
        return {name: np.array(years) for name, years in maps.items() if years}
