"""One season as a film: what flowers, where the females are and what is sprayed."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from almass_py.core import DAYS_PER_YEAR
from almass_py.probes._observer import Observer
from almass_py.species import Species

_MAP_PIXELS = 1000
_CELLS_ACROSS = 100
_DAYS_BETWEEN_FRAMES = 2
_DAYS_BETWEEN_SPARE_FRAMES = 8


class SeasonProbe(Observer):
    """Films the year asked for. It films year 1 coarsely too, for a population that dies out."""

    def __init__(self, species: Species, year: int) -> None:
        super().__init__(species)
        self._years = (1, year)
        self._cell_m = -(-max(self.landscape.width, self.landscape.height) // _CELLS_ACROSS)
        self._frames: dict[int, NDArray[np.uint16]] = {}
        self._film: dict[str, NDArray[Any]] = {}

    def do_last(self) -> None:
        year, day = self.calendar.year, self.calendar.day
        if year not in self._years:
            return
        between = _DAYS_BETWEEN_FRAMES if year == self._years[-1] else _DAYS_BETWEEN_SPARE_FRAMES
        if day % between == 0 and self.species.censused and self.species.count(self.species.aor_stage):
            counts = self.count_by_cell(*self.species.positions(self.species.aor_stage), self._cell_m)
            self._frames[day] = counts.clip(max=np.iinfo(np.uint16).max).astype(np.uint16)
        if day == DAYS_PER_YEAR and (self._frames or year == 1 or not self.species.censused):
            self._film = self._develop(year)
            self._frames = {}

    def _develop(self, year: int) -> dict[str, NDArray[Any]]:
        environment, habitats = self.species.environment, self.farmland.habitats
        season = environment.season(year)
        treated = environment.exposure.year(year, season).treated if environment.exposure else None
        return {
            "polygon": np.array(self.landscape.overview(_MAP_PIXELS)),
            "polygon_area_m2": self.landscape.polygons["area_m2"].to_numpy(),
            "cover_names": np.array(habitats.names),
            "cover_colours": np.array(habitats.colours),
            "season_year": np.array(year),
            "season_cover": season.cover,
            "season_pollen": season.pollen,
            "season_days": np.array(list(self._frames), dtype=int),
            "season_cell_m": np.array(self._cell_m),
            "season_females": np.array(list(self._frames.values()), dtype=np.uint16),
            "season_treated": np.zeros((0, 2), int) if treated is None else treated[["day", "polygon"]].to_numpy(int),
        }

    def maps(self) -> dict[str, NDArray[Any]]:
        return self._film
