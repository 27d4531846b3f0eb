"""What all bees and nests have in common: they come in batches, and know the year around them."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from almass_py.core import suggestion
from almass_py.landscape import Season
from almass_py.machinery import Batch, Indices, Table, polygons_at
from almass_py.osmia._base import CAUSES, NEVER
from almass_py.osmia._lineages import Lineages
from almass_py.weather import WeatherYear


class OnTheMap(Batch):
    """Bees or nests. `x` and `y` are metres east and south of the map's north-west corner."""

    x: Any
    y: Any
    _part: Lineages
    _year_made: int
    _nests: Table

    def __init__(self, part: Lineages, table: Table, rows: Indices) -> None:
        calendar = part.year.calendar
        super().__init__(table, rows, calendar.day, _part=part, _year_made=calendar.year, _nests=part.nests)

    @property
    def parameters(self) -> Any:
        """The run's parameters, with any that a subclass of `OsmiaParameters` adds."""
        return self._part.year.parameters

    @property
    def weather(self) -> WeatherYear:
        """This year's weather. Today's mean is `weather.temperature[day - 1]`."""
        return self._part.year.weather

    @property
    def season(self) -> Season:
        """This year's crops and flowers."""
        return self._part.year.season

    def polygon_at(self, x: ArrayLike, y: ArrayLike) -> NDArray[np.int32]:
        """The polygons at some places. The map is a torus."""
        return polygons_at(self._part.year.sites.chances.land, np.atleast_1d(x), np.atleast_1d(y))

    def _refusal(self, name: str) -> str | None:
        if self._year_made != self._part.year.calendar.year or self._is_gone():
            return "It comes from a day that has passed. Take it from the population again."
        return None if name in self._table.own else self._rule_for(name)

    def _is_gone(self) -> bool:
        part = self._part
        return self._table not in (part.females, part.brood, part.wintering, part.nests)

    def _rule_for(self, name: str) -> str | None:
        """How to change one of the model's attributes, unless it can simply be set."""
        return "It follows from other values. Override the step that sets it, in a subclass."


class OsmiaBase(OnTheMap):
    """A batch of bees of one stage, or a single bee. Each step of a bee's life is a method of a subclass."""

    stage: ClassVar[int]
    # True for rules that only add to a step. They then also apply where a user's class replaces that step.
    adds_to_steps: ClassVar[bool] = False

    def _days_from_today(self, day: ArrayLike | None) -> NDArray[np.int64]:
        today = self._part.year.calendar.day
        return np.broadcast_to(np.clip(np.asarray(today if day is None else day, np.int64), today, NEVER), len(self))

    def _cause(self, cause: str | ArrayLike) -> NDArray[Any]:
        if not isinstance(cause, str):
            return np.broadcast_to(np.arange(len(CAUSES))[np.asarray(cause)], len(self))
        if cause not in CAUSES:
            raise ValueError(f"'{cause}' is no cause of death. {suggestion(cause, CAUSES)}")
        return np.full(len(self), CAUSES.index(cause))

    def __repr__(self) -> str:
        if self._seen:
            return f"<{type(self).__name__} {self.key:016x} at ({self.x}, {self.y})>"
        return f"<{type(self).__name__}: a batch of {len(self):,}>"


def joined(own: type[OsmiaBase], overrides: tuple[type[OsmiaBase], ...]) -> type[OsmiaBase]:
    """One class with the steps of them all, in which `super()` leads from our additions to a user's step to ours."""
    ours = [other for other in overrides if other.stage == own.stage]
    classes = [*(one for one in ours if one.adds_to_steps), own, *(one for one in ours if not one.adds_to_steps)]
    bases = tuple(one for one in classes if not any(other is not one and issubclass(other, one) for other in classes))
    if len(bases := tuple(dict.fromkeys(bases))) == 1:
        return bases[0]
    columns = {name: kind for base in bases for name, kind in base.own_columns.items()}
    return type(own.__name__, bases, {"own_columns": columns})
