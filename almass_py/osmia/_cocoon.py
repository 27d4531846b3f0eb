"""The adult in its cocoon. Its steps are taken on 1 January, for all cocoons at once."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from almass_py.osmia._base import COCOON, NEVER, SURVIVED
from almass_py.osmia._brood import InNest
from almass_py.osmia._wintering import count_from_release, count_warm_days, face_winter, list_daughters


class InCocoon(InNest):
    """Waits through pre-wintering and diapause, and from 2 March counts warm days until it emerges."""

    stage = COCOON

    @classmethod
    def starting_sites(cls, capacity: NDArray[np.int64], cocoons: int) -> NDArray[np.int64]:
        """By polygon, the nest sites over which so many starting cocoons are spread evenly."""
        return capacity

    def develop(self) -> None:
        """Set the day on which the stage `ends`: after the warm days that its winter, itself and its nest call for."""
        year = self._part.year
        count_warm_days(self.rows, self.table, self._part.nests.buffer, year.spring, year.rules)

    def await_release(self) -> None:
        """Those that are put out at a station on a date emerge from then on, whatever their winter was."""
        year = self._part.year
        if year.stations.released.any():
            days = year.stations.rows["release_day"].copy()
            count_from_release(self.rows, self.table, self._part.nests.buffer, days, year.spring, year.rules)

    def face_mortality(self) -> None:
        """One that is not out by the last day dies then. The others may die, on their day, of a warm autumn."""
        face_winter(self.rows, self.table, self._part.nests.buffer, self._part.year.spring, self._part.year.rules)

    def emerge(self) -> Self:
        """Those that will fly as females. Males vanish as they emerge."""
        rows = np.empty(len(self) + 1, np.int32)
        return self._like(rows[: list_daughters(self.rows, self.table, rows)])

    @property
    def ends(self) -> Any:
        return self._shown("ends", self._values("last_day"))

    @ends.setter
    def ends(self, day: ArrayLike) -> None:
        alive = self._values("fate") == SURVIVED
        self._store("last_day", np.where(alive, self._checked("ends", day, np.int16), self._values("last_day")))

    def _limits(self, name: str) -> tuple[Any, Any]:
        return (1, NEVER) if name == "ends" else super()._limits(name)
