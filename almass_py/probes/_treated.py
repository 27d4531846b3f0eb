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

    def maps(self) -> dict[str, NDArray[Any]]:
        return {"treated": np.array(self._squares), "applied": np.array(self._applied)} if self._squares else {}
