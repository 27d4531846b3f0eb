"""What the bees of a trial do differently, as overrides of their steps. None of it reaches a landscape."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from almass_py.core import DAYS_PER_YEAR, declare
from almass_py.osmia import Egg, Female, InCocoon, OsmiaParameters, efficiency_at
from almass_py.weather import WeatherYear

FLYING_HOURS_PER_DAY = 10  # a mean flying day of April and May in our lowland climates
_FITTED = "Fitted to unsprayed tunnels of Ruddle et al. 2018 and Schmolke et al. 2024"
_IDLE = (
    "starting_",
    "nest_density",
    "parasitism",
    "bombylid",
    "winter_",
    "emergence_counter",
    "emergence_last",
    "aspect",
)


class TrialParameters(OsmiaParameters):
    """The bee's parameters, and five more for trials."""

    # fmt: off
    settling_share: float = declare(
        0.639, "-", "Share of the female cocoons put out that give a female in the nests",
        within=(0, 1), plausible=(0.4, 1), source=_FITTED,
    )
    settling_days: float = declare(
        4.46, "days", "Time from the release until the females are out, and the first is in the nests",
        within=(0, 60), plausible=(1, 9), source=_FITTED,
    )
    cage_idle_hours: float = declare(
        33.2, "h", "Mean flying hours that a caged female waits after her pre-nesting days; from none to twice that",
        within=(0, 1000), plausible=(0, 80), source=_FITTED,
    )
    cage_pace: float = declare(
        0.729, "-", "A caged female's pace of work, as a share of a free one's",
        within=(0.01, 1), plausible=(0.3, 1), source=_FITTED,
    )
    cage_mortality_factor: float = declare(
        3.61, "-", "Multiplies female_mortality, which in a cage counts for every 10 flying hours of her working life",
        within=(0, 100), plausible=(1, 7), source=_FITTED,
    )
    # fmt: on

    @classmethod
    def notices(cls, settings: Mapping[str, Any]) -> list[str]:
        named = (cls.declaration(name.partition("[")[0]).name for name in settings if name.casefold() != "preset")
        idle = [f"{name} has no effect in a trial." for name in named if name.startswith(_IDLE)]
        return [*super().notices(settings), *idle]


class ReleasedCocoon(InCocoon):
    """Put out on a date, and ready to emerge."""

    release_day: ClassVar[int]

    def develop(self) -> None:
        """All are out when the first one settles, so that an early spray spares none of them."""
        self.ends = min(self.release_day + int(self.parameters.settling_days), DAYS_PER_YEAR - 1)

    def face_mortality(self) -> None:
        """Some never emerge, and some never settle."""
        lost = self[self.draw("settling") >= self.parameters.settling_share]
        lost.die(lost.ends, "winter")


class ReleasedFemale(Female):
    """Is counted from the day on which she has `settled` in the nests, and meets no parasites."""

    own_columns: ClassVar = {"settled": np.int16}
    last_day_of_trial: ClassVar[int]

    @classmethod
    def flying_hours_in(cls, weather: WeatherYear, parameters: OsmiaParameters) -> NDArray[np.integer]:
        hours = super().flying_hours_in(weather, parameters)
        return hours * (np.arange(1, DAYS_PER_YEAR + 1) <= cls.last_day_of_trial)

    def init(self, cocoons: InCocoon) -> None:
        """She settles after a delay like that of a cocoon in a nest."""
        super().init(cocoons)
        own_delay = self.parameters.quantiles("emergence_delay", self.draw("delay after release"))
        days = self.parameters.settling_days % 1 + own_delay + self.draw("time of settling")
        self.settled = np.minimum(self.emerged + np.floor(days), DAYS_PER_YEAR)

    def prenest(self) -> None:
        """Her pre-nesting days count from then."""
        flying_days = np.flatnonzero(self.flying_hours_in(self.weather, self.parameters)) + 1
        nth = np.searchsorted(flying_days, self.settled, side="right") + self.parameters.prenesting_days
        self.first_working_day = np.append(flying_days, DAYS_PER_YEAR + 1)[np.minimum(nth, len(flying_days))]

    def calc_parasitised(self, eggs: Egg) -> None:
        """There are none."""


class CagedFemale(Female):
    """Her time passes in flying hours: she starts to build and is lost by them."""

    own_columns: ClassVar = {"hours_before_her": np.int32}
    first_working_day: Any

    def develop(self) -> None:
        """Until she works, only age can end her life."""
        self.last_day = np.minimum(self.settled + self.parameters.lifespan + 1, DAYS_PER_YEAR)

    def prenest(self) -> None:
        """She waits longer than a free one. The flying hours from then on set her `last_day` too."""
        super().prenest()
        parameters, flown = self.parameters, self.hours_flown_by
        waited = flown[self.first_working_day - 1] + 2 * self.draw("idle hours") * parameters.cage_idle_hours
        self.first_working_day = np.maximum(np.searchsorted(flown, waited, side="right"), self.first_working_day)
        self.hours_before_her = flown[self.settled]
        if hazard := parameters.female_mortality * parameters.cage_mortality_factor / FLYING_HOURS_PER_DAY:
            hours_left = -np.log1p(-self.draw("loss in a cage")) / hazard
            lost = np.searchsorted(flown, waited + hours_left, side="right")
            self.last_day = np.minimum(self.last_day, np.maximum(lost, self.emerged + 1))

    @property
    def hours_flown_by(self) -> NDArray[np.int64]:
        """The flying hours of the year by the end of each day, from day 0."""
        return np.cumsum([0, *self.flying_hours_in(self.weather, self.parameters)])


class SlowedFemale(Female):
    """A caged female works slowly, and wears out by the hours that she flies."""

    adds_to_steps = True
    banked_hours: Any

    def forage(self) -> None:
        """Her efficiency is that of her age in flying hours."""
        super().forage()
        self.intake_mg *= self.pace * efficiency_at(0) / efficiency_at(self.age)

    def provision_cell(self) -> None:
        """Building takes her longer too."""
        super().provision_cell()
        self.banked_hours = np.maximum(self.banked_hours - (1 - self.pace) * self.flying_hours, 0)

    @property
    def pace(self) -> Any:
        """Today's, as a share of that of a young free female."""
        age = (self.hours_flown_by[self.day - 1] - self.hours_before_her) / FLYING_HOURS_PER_DAY
        return self.parameters.cage_pace * efficiency_at(age) / efficiency_at(0)
