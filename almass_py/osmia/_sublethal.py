"""Sublethal harm, as an override of the female's steps: an impaired female stays in her nest on some flying days.

She still takes each day's doses, so that the harm never shields her from the poison.
"""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Row, kernel, purpose, uniform
from almass_py.machinery import Indices, Rows
from almass_py.osmia._cocoon import InCocoon
from almass_py.osmia._female import Female
from almass_py.osmia._parameters import OsmiaParameters
from almass_py.osmia._poisoning import Uptake, doses_today
from almass_py.pesticides import Exposure, impairment_after, share_of_work

_RESTING = purpose("resting when impaired")


class RestingFemale(Female):
    """Lies beneath a user's `forage`, so that `super()` shows it who rests."""

    def forage(self) -> None:
        super().forage()
        _let_rest(self)


class ImpairedFemale(Female):
    """`impairment` has a value for each substance, of which 1 halves her work."""

    adds_to_steps = True
    harms: ClassVar[Rows]

    def forage(self) -> None:
        super().forage()
        _let_rest(self)

    def provision_cell(self) -> None:
        """A day of rest does not count for her cell, which therefore ends no smaller and no more often parasitised."""
        working = self if self.uptake is None else self[~self.own_column("is_resting")[self.rows]]
        super(ImpairedFemale, working).provision_cell()

    def take_doses(self) -> None:
        """Her impairment fades, and today's doses add to it."""
        super().take_doses()
        if (uptake := self.uptake) is not None:
            _impair(self.rows, self.table, self.own_column("impairment"), self.harms, uptake, self.day)


def _let_rest(females: Female) -> None:
    """One who rests today collects nothing. Today's doses count already."""
    if (uptake := females.uptake) is not None:
        impairments, is_resting = females.own_column("impairment"), females.own_column("is_resting")
        harms, with_today = females.harms, np.zeros(len(females.harms), np.float32)
        _rest_or_work(females.rows, females.table, impairments, with_today, is_resting, harms, uptake, females.day)


class WeakenedFemale(Female):
    """One who was poisoned as a larva, and lived, has fewer eggs and collects less."""

    adds_to_steps = True
    own_columns: ClassVar = {"vigour": np.float32}
    egg_load: Any

    def init(self, cocoons: InCocoon) -> None:
        super().init(cocoons)
        self.vigour = 1 - self.parameters.carry_over_loss * (cocoons.poisoned_stage == self.stage)

    def calculate_egg_load(self) -> None:
        super().calculate_egg_load()
        self.egg_load = np.floor(self.egg_load * self.vigour + self.draw("eggs when weakened"))

    def forage(self) -> None:
        super().forage()
        self.table["intake_mg"][self.rows] *= self.own_column("vigour")[self.rows]


def sublethal_overrides(
    parameters: OsmiaParameters, exposure: Exposure | None, own: type[Female]
) -> tuple[type[Female], ...]:
    impaired = _impaired(parameters, exposure)
    resting = (RestingFemale,) if impaired and own.forage is not Female.forage else ()
    return *impaired, *resting, *((WeakenedFemale,) if exposure and parameters.carry_over_loss else ())


def _impaired(parameters: OsmiaParameters, exposure: Exposure | None) -> tuple[type[Female], ...]:
    """None unless a substance does such harm. ALMaSS's threshold rule takes the place of all effects on females."""
    if exposure is None or parameters.female_threshold_rule or not exposure.sublethal["slope"].any():
        return ()
    columns: dict[str, Any] = {"impairment": (np.float32, (len(exposure.sublethal),)), "is_resting": np.bool_}
    return (type(ImpairedFemale.__name__, (ImpairedFemale,), {"harms": exposure.sublethal, "own_columns": columns}),)


@kernel
def _rest_or_work(
    rows: Indices,
    females: Rows,
    impairments: NDArray[np.float32],
    with_today: NDArray[np.float32],
    is_resting: NDArray[np.bool_],
    harms: Rows,
    uptake: Uptake,
    day: int,
) -> None:
    for row in rows:
        female = females[row]
        _add_todays_doses(female, impairments[row], with_today, harms, uptake, day)
        share = share_of_work(with_today, harms)
        is_resting[row] = share < 1 and uniform(female.key, _RESTING, day) >= share
        if is_resting[row]:
            female.intake_mg = 0


@kernel
def _impair(
    rows: Indices, females: Rows, impairments: NDArray[np.float32], harms: Rows, uptake: Uptake, day: int
) -> None:
    for row in rows:
        _add_todays_doses(females[row], impairments[row], impairments[row], harms, uptake, day)


@kernel
def _add_todays_doses(female: Row, before: NDArray, after: NDArray, harms: Rows, uptake: Uptake, day: int) -> None:
    for substance in range(len(harms)):
        oral, overspray, surface = doses_today(female, uptake, substance, day)
        after[substance] = impairment_after(before[substance], harms[substance], oral, overspray + surface)
