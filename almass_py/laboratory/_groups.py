"""A group of animals in a survival test, and the effective dose that it had over time."""

import dataclasses
import re

import numpy as np
from numpy.typing import NDArray

from almass_py.pesticides import GUTS_DEFAULTS, MEAL_DAYS

Numbers = NDArray[np.float64]

CHRONIC, ACUTE_ORAL, ACUTE_CONTACT = TESTS = ("chronic", "acute-oral", "acute-contact")

_STEPS_A_DAY, _MOST_STEPS = 24, 600
_RATES = {"honey|apis": (0.4, 0.625), "bumble|bombus": (0.4, 1.0)}  # k_ca and k_sr in BeeGUTS 1.5.0


def uptake_rates(species: str | None) -> dict[str, float]:
    """BeeGUTS's k_ca and k_sr for this species. Any that it does not know gets Osmia's."""
    osmia = GUTS_DEFAULTS["k_ca"], GUTS_DEFAULTS["k_sr"]
    rates = next((rates for words, rates in _RATES.items() if re.search(words, species or "", re.IGNORECASE)), osmia)
    return dict(zip(("k_ca", "k_sr"), rates, strict=True))


@dataclasses.dataclass(frozen=True)
class Group:
    """`alive` on `days`. The exposure is linear between `exposure_days`, where a day given twice makes a step."""

    name: str
    test: str
    unit: str
    days: Numbers
    alive: Numbers
    exposure_days: Numbers
    exposure: Numbers
    guesses: tuple[str, ...] = ()  # what its file left open, as sentences

    @property
    def is_control(self) -> bool:
        return not self.exposure.any()

    def course(self, rates: dict[str, float]) -> tuple[Numbers, Numbers, Numbers]:
        """Times that include every count, and the effective dose at the start and the end of each step between."""
        end = self.days[-1]
        steps = min(int(np.ceil(end * _STEPS_A_DAY * (1 if self.test == CHRONIC else 4))), _MOST_STEPS)
        corners = self.exposure_days if self.test == CHRONIC else np.array([MEAL_DAYS])
        times = np.unique(np.concatenate([np.linspace(0, end, steps + 1), self.days, corners[corners < end]]))
        if self.test == CHRONIC:
            inside = np.diff(times) * 1e-6
            at_start = np.interp(times[:-1] + inside, self.exposure_days, self.exposure)
            return times, at_start, np.interp(times[1:] - inside, self.exposure_days, self.exposure)
        if self.test == ACUTE_CONTACT:
            left = np.exp(-rates["k_ca"] * times)
        else:
            left = np.minimum(times / MEAL_DAYS, 1) * np.exp(-rates["k_sr"] * np.maximum(times - MEAL_DAYS, 0))
        return times, self.exposure[0] * left[:-1], self.exposure[0] * left[1:]
