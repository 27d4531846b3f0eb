"""A honey bee colony's day."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.cohorts.honeybee import _results
from almass_py.cohorts.honeybee._climate import CLIMATES, daylight_notices, days_of
from almass_py.cohorts.honeybee._colony import Colony
from almass_py.cohorts.honeybee._hive._apiary import ApiaryManager
from almass_py.cohorts.honeybee._hive._manager import ColonyManager
from almass_py.cohorts.honeybee._parameters import HoneybeeParameters
from almass_py.cohorts.honeybee._queen import Queen
from almass_py.core import InputError, Simulation, day_of_year
from almass_py.species import Environment, Species

_UNTENDED_BROOD = (
    "For a time the colony had brood but no adult workers. BEEPOP lets such brood emerge; a real colony would die. "
    'In a swarm this is because the founders are all of one age: initial_ages = "even" spreads them.'
)


class HoneybeeManager(Species):
    """One colony, hived on the `start` day of its first year and followed to 31 December of its last."""

    title = "Honey bee colony (BEEPOP)"
    reference = (
        "DeGrandi-Hoffman, G., Roth, S.A., Loper, G.L. and Erickson, E.H. (1989). BEEPOP: a honeybee population "
        "dynamics simulation model. Ecological Modelling 45: 133-150."
    )
    parameter_class = HoneybeeParameters
    weather_needs = ("temperature", "rain", "wind")
    own_climates = tuple(CLIMATES)
    weather_optional = True
    endpoints = _results.ENDPOINTS
    summary_labels = _results.SUMMARY_LABELS
    charts = _results.CHARTS
    summary = staticmethod(_results.summarise)

    parameters: HoneybeeParameters

    def __init__(self, model: Simulation, parameters: HoneybeeParameters, environment: Environment) -> None:
        super().__init__(model, parameters, environment)
        self._queen = Queen(parameters)
        self._colony = Colony(parameters)
        # 1 on the day of hiving. Until then it is 0 or less, and nothing happens.
        self._colony_day = self.calendar.day - day_of_year(parameters.start)
        self._eggs = (0.0, 0.0)
        self._records: list[_results.Record] = []
        self._read_weather()

    @classmethod
    def variant(cls, preset: str | None, sections: Collection[str]) -> type[Species]:
        if preset != "assessment":
            return cls
        chosen = ApiaryManager if {"landscape", "apiary", "applications"} & {*sections} else ColonyManager
        if cls is not HoneybeeManager:
            raise InputError(f"{cls.__name__} changes the paper's model. For this preset, subclass {chosen.__name__}.")
        return chosen

    def do_first(self) -> None:
        """Take today's weather, and replace the queen if she is due."""
        if self.calendar.year != self._weather_year:
            self._read_weather()
        self._temperature, self._day_length, self._flying = self._weather[self.calendar.day - 1]
        self._colony_day += 1
        if 0 < self.parameters.requeen_after_days <= self._queen.age_days:
            self._queen = Queen(self.parameters)

    def do_before(self) -> None:
        """The queen lays for the foragers who were alive last night."""
        if self._colony_day > 0:
            self._eggs = self._queen.lay(self._temperature, self._day_length, sum(self._colony.foragers))

    def step(self) -> None:
        """Foragers fly, if the weather lets them."""
        if self._colony_day > 0 and self._flying:
            self._colony.forage()

    def do_after(self) -> None:
        """The queen, brood, house bees and drones grow a day older."""
        if self._colony_day > 0:
            self._queen.age_days += 1
            self._colony.develop(*self._eggs)

    def do_last(self) -> None:
        """Count the colony."""
        if self._colony_day <= 0:
            return
        colony = self._colony
        record = _results.Record(
            self.calendar.year,
            self.calendar.day,
            sum(colony.house_bees),
            sum(colony.foragers),
            sum(colony.drones),
            sum(colony.worker_brood),
            sum(colony.drone_brood),
            *self._eggs,
            self._queen.sperm_used,
            self._temperature,
            self._day_length,
            self._flying,
            self._colony_day % self.parameters.census_days == 0,
        )
        self._records.append(record)
        if record.house_bees + record.foragers < 1 <= record.worker_brood and _UNTENDED_BROOD not in self.notices:
            self.notices.append(_UNTENDED_BROOD)

    def _read_weather(self) -> None:
        self._weather_year = self.calendar.year
        days = days_of(self._weather_year, self.environment, self.parameters)
        self._weather = list(zip(*(series.tolist() for series in days), strict=True))
        if self._weather_year == 1:
            self.notices.extend(daylight_notices(days, self.parameters))

    def tables(self) -> dict[str, pd.DataFrame]:
        return _results.tabulate(self._records, self.parameters)

    def state(self) -> dict[str, NDArray[Any]]:
        return {
            **{name: np.array(stage) for name, stage in self._colony.stages().items()},
            "colony_day": np.array(self._colony_day),
            "queen_age_days": np.array(self._queen.age_days),
            "sperm_used": np.array(self._queen.sperm_used),
        }

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        for name, stage in self._colony.stages().items():
            stage.refill(state[name].tolist())
        self._colony_day = state["colony_day"].item()
        self._queen = Queen(self.parameters, state["queen_age_days"].item(), state["sperm_used"].item())
