"""Egg, larva, prepupa and pupa. Their steps are taken on the day of laying, for all of that day's eggs at once."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from almass_py.osmia import _development
from almass_py.osmia._base import BOMBYLID, CLEPTOPARASITE, COCOON, EGG, FEMALE, LARVA, NEVER, PREPUPA, PUPA, SURVIVED
from almass_py.osmia._bee import OsmiaBase
from almass_py.osmia._parameters import OsmiaParameters
from almass_py.osmia._provision_residues import poison_cells
from almass_py.osmia._rules import hazard


class InNest(OsmiaBase):
    """Bees in their cells. A stage begins at the end of one day, and ends on a later one, or on day 366 if never."""

    _settable: ClassVar[tuple[str, ...]] = ("provision_mg", "ends")

    @property
    def x(self) -> Any:  # type: ignore[override]
        return self._shown("x", self._nests.buffer["x"][self._values("nest")])

    @property
    def y(self) -> Any:  # type: ignore[override]
        return self._shown("y", self._nests.buffer["y"][self._values("nest")])

    @property
    def began(self) -> Any:
        return self._shown("began", self._values("entered")[:, self.stage])

    def die(self, day: str | ArrayLike | None = None, cause: str | ArrayLike = "own_rule") -> None:
        """Let them die on a `day`, or else as soon as they are in this stage, unless they die earlier.

        `cause` is a name in deaths.csv.
        """
        if how := self._refusal("ends"):
            raise AttributeError(f"{type(self).__name__}.die cannot be used here. {how}")
        if isinstance(day, str):
            cause, day = day, None  # the cause came first, as it may for females
        if day is None and EGG < self.stage < COCOON:
            day = self._values("entered")[:, self.stage] + 1
        days = self._days_from_today(day).copy()
        _development.die_each(self.rows, self.table, days, self._cause(cause).astype(np.int64))

    def _rule_for(self, name: str) -> str | None:
        if self._seen or self.day != self._part.year.calendar.day:
            return (
                "The life of brood is settled when it is laid, and a cocoon's spring on 1 January. "
                "Override develop or face_mortality in a subclass of its stage."
            )
        if name in ("last_day", "fate"):
            return "Call die(day, cause)."
        return None if name in self._settable else f"This stage can set {', '.join(self._settable)}, or call die."

    def _limits(self, name: str) -> tuple[Any, Any]:
        if name == "ends":
            return np.minimum(self._values("entered")[:, self.stage] + 1, NEVER), NEVER
        return (0, np.inf) if name == "provision_mg" else super()._limits(name)


class Developing(InNest):
    """A stage that lasts until its summed progress passes its need."""

    _name: ClassVar[str]

    @classmethod
    def daily_progress(cls, parameters: OsmiaParameters, temperature: NDArray[np.float64]) -> NDArray[np.float64]:
        """On each day of a year with these daily means."""
        return np.maximum(temperature - getattr(parameters, f"{cls._name}_threshold"), 0)

    @classmethod
    def least_need(cls, parameters: OsmiaParameters) -> float:
        """The progress that ends the stage, for the quickest."""
        return getattr(parameters, f"{cls._name}_degree_days")

    def develop(self) -> None:
        """Set the day on which the stage `ends`."""
        _development.develop(self.rows, self.table, self.stage, self._part.year.timetables[self.stage])

    def face_mortality(self) -> None:
        """Each may die on any day of the stage, with the same chance."""
        part, daily = self._part, hazard(getattr(self.parameters, f"{self._name}_mortality"))
        _development.face_mortality(
            self.rows, self.table, part.layings.buffer, part.first_laid_today, self.stage, daily
        )

    def ends_if_begun(self, day: ArrayLike) -> NDArray[np.int64]:
        """When the stage would end for the quickest, had it begun on another day."""
        return self._part.year.timetables[self.stage].ends[np.clip(day, 0, NEVER)]

    @property
    def ends(self) -> Any:
        return self._shown("ends", self._values("entered")[:, self.stage + 1])

    @ends.setter
    def ends(self, day: ArrayLike) -> None:
        self.table["entered"][self.rows, self.stage + 1] = self._checked("ends", day, np.int16)

    def _laid(self, name: str) -> NDArray[np.int32]:
        places = self.rows - self._part.first_laid_today
        if self._seen or (places < 0).any():
            raise ValueError("A cell's mother and its open days are known only during the steps of its first day.")
        return self._part.layings.buffer[name][places]

    @property
    def mothers(self) -> Any:
        """The female who laid each, as a batch."""
        return self._part.bees(FEMALE, self._laid("mother"))


class Egg(Developing):
    """Hatches by degree-days."""

    stage, _name = EGG, "egg"
    _settable = ("provision_mg", "ends", "is_female", "parasite")

    @property
    def open_days(self) -> Any:
        """The flying days for which each cell was open."""
        return self._shown("open_days", self._laid("open_days"))

    def take_doses(self) -> None:
        """The residue in its provision may kill it at the end of its time as an egg, or as a larva, or weaken it."""
        part, spraying = self._part, self._part.year.spraying
        if spraying and spraying.started:
            mg_kg = part.residues_in(self.rows, self._laid("mother"))
            poison_cells(self.rows, self.table, mg_kg, part.burdens.provisions, spraying.toxicity, part.year.rules)

    def _checked(self, name: str, value: ArrayLike, kind: Any) -> NDArray[Any]:
        if name == "parasite" and not np.isin(value, (SURVIVED, CLEPTOPARASITE, BOMBYLID)).all():
            raise ValueError("Egg.parasite is -1 for none, 1 for a cleptoparasite or 2 for a bombylid.")
        return super()._checked(name, value, kind)


class Larva(Developing):
    """Grows by degree-days."""

    stage, _name = LARVA, "larva"

    def die_of_parasites(self) -> None:
        """A parasite in the cell kills the larva when it is full-grown."""
        _development.die_of_parasites(self.rows, self.table)


class Prepupa(Developing):
    """Rests through early summer. It is quickest near 22 °C, and each has a need of its own."""

    stage, _name = PREPUPA, "prepupa"

    @classmethod
    def daily_progress(cls, parameters: OsmiaParameters, temperature: NDArray[np.float64]) -> NDArray[np.float64]:
        slowness = np.poly1d([parameters.prepupa_rate_a, parameters.prepupa_rate_b, parameters.prepupa_rate_c])
        return slowness(parameters.prepupa_optimum) / slowness(temperature) + parameters.prepupa_rate_offset

    @classmethod
    def least_need(cls, parameters: OsmiaParameters) -> float:
        return parameters.prepupa_days * (1 - _development.PREPUPAL_NEED_VARIES_BY)

    def develop(self) -> None:
        timetable = self._part.year.timetables[PREPUPA]
        _development.develop_prepupae(self.rows, self.table, timetable, float(self.parameters.prepupa_days))


class Pupa(Developing):
    """Becomes an adult inside its cocoon, by degree-days."""

    stage, _name = PUPA, "pupa"


def in_stage(cells: NDArray[np.void], stage: int, day: int) -> NDArray[np.bool_]:
    """Which of these cells hold a stage at the end of a day."""
    entered = cells["entered"]
    not_moved_on = entered[:, stage + 1] > day if stage < COCOON else True
    return (entered[:, stage] <= day) & not_moved_on & (cells["last_day"] > day)
