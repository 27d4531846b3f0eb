"""The leaf beetle's population manager."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.cohorts._results import Columns, stacked
from almass_py.cohorts.leaf_beetle import _results
from almass_py.cohorts.leaf_beetle._fields import Fields
from almass_py.cohorts.leaf_beetle._parameters import LeafBeetleParameters
from almass_py.cohorts.leaf_beetle._season import Season
from almass_py.cohorts.leaf_beetle._temperature import CLIMATES, season_temperatures
from almass_py.core import Simulation, day_of_year
from almass_py.species import Environment, Species

_MOST_BEETLES = 1e30  # keeps centuries of unchecked growth finite
_NOISE_PARAMETERS = ("temperature_noise", "noise_autocorrelation", "noise_sequence")


class LeafBeetleManager(Species):
    """One generation a year of the cereal leaf beetle in three fields of wheat and three of oats."""

    title = "Cereal leaf beetle (Oulema melanopus)"
    reference = (
        "Ruesink, W. G. (1972). The integration of adult survival and dispersal into a mathematical model for the "
        "abundance of the cereal leaf beetle, Oulema melanopus (L.). Ph.D. thesis, Michigan State University."
    )
    parameter_class = LeafBeetleParameters
    weather_needs = ("temperature",)
    weather_optional = True
    own_climates = CLIMATES
    endpoints = _results.ENDPOINTS
    summary_labels = _results.SUMMARY_LABELS
    charts = _results.CHARTS
    summary = staticmethod(_results.summarise)

    parameters: LeafBeetleParameters

    def __init__(self, model: Simulation, parameters: LeafBeetleParameters, environment: Environment) -> None:
        super().__init__(model, parameters, environment)
        self.spring_adults = parameters.spring_adults
        self._fields = Fields(parameters)
        self._first_day, self._last_day = day_of_year(parameters.season_start), day_of_year(parameters.season_end)
        self._spray_day = day_of_year(parameters.spray_date) if parameters.spray_date else None
        self._season: Season | None = None
        self._rows: dict[str, list[Columns]] = {"daily": [], "annual": [], "fields": []}
        self._notice_idle_parameters()

    def do_first(self) -> None:
        """On the season's first day: its temperatures, and the eggs that the spring adults will lay."""
        if self.calendar.day == self._first_day:
            days = season_temperatures(self.parameters, self.environment, self.model.key, self.calendar.year)
            self._season = Season(self.spring_adults, self.parameters, self._fields, days)

    def do_before(self) -> None:
        """The spray."""
        if self._season and self.calendar.day == self._spray_day:
            sprayed = self._fields.crop_is_sprayed[self._fields.crop]
            kills = self.parameters.spray_larva_kill, self.parameters.spray_adult_kill
            self._season.generation.spray(sprayed, *kills, self._today)

    def step(self) -> None:
        """Every stage develops, and some die as they moult."""
        if self._season:
            self._season.generation.develop(self._today)

    def do_after(self) -> None:
        """Feeding summer adults die with the day's warmth."""
        if self._season:
            self._season.generation.lose_summer_adults(self._today)

    def do_last(self) -> None:
        """Count, and on the season's last day pass the winter."""
        if self._season:
            self._season.generation.count(self._today)
            if self.calendar.day == self._last_day:
                self._close(self._season)
                self._season = None

    @property
    def _today(self) -> int:
        return self.calendar.day - self._first_day

    def _close(self, season: Season) -> None:
        annual = season.annual()
        for name, columns in (("daily", season.daily()), ("annual", annual), ("fields", season.by_field())):
            rows = np.size(next(iter(columns.values())))
            self._rows[name].append({"year": np.full(rows, self.calendar.year), **columns})
        self.spring_adults = min(annual["next_spring_adults"], _MOST_BEETLES)
        if annual["next_spring_adults"] > _MOST_BEETLES:
            self.notices.append(f"Crowding does not check this population, so it was held at {_MOST_BEETLES:g} adults.")
        if season.beetles > 0 and annual["eggs_laid"] == 0:
            self.notices.append(
                f"No eggs were laid in year {self.calendar.year}, so the population died out: no adult was old "
                f"enough, alive and in a crop on a warm day before oats_exit ({self.parameters.oats_exit})."
            )

    def _notice_idle_parameters(self) -> None:
        idle: dict[str, str] = {}
        if self.environment.weather is not None:
            idle |= dict.fromkeys(_NOISE_PARAMETERS, "the temperatures come from [weather]")
        if self._spray_day is None:
            idle |= dict.fromkeys(("spray_crop", "spray_adult_kill", "spray_larva_kill"), "spray_date is not set")
        for name, why in idle.items():
            if getattr(self.parameters, name) != getattr(LeafBeetleParameters, name):
                self.notices.append(f"{name} has no effect: {why}.")

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: stacked(years) for name, years in self._rows.items()}

    def state(self) -> dict[str, NDArray[Any]]:
        return {"spring_adults": np.array([self.spring_adults])}

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        self.spring_adults = float(state["spring_adults"][0])
