"""The leafcutter bee's week, which is played out on its first day."""

import pandas as pd

from almass_py.cohorts._results import stacked
from almass_py.cohorts.leafcutter import _results
from almass_py.cohorts.leafcutter._parameters import LeafcutterParameters
from almass_py.cohorts.leafcutter._season import Season
from almass_py.cohorts.leafcutter._weeks import Week, schedule_notices, weeks_of
from almass_py.core import Simulation
from almass_py.species import Environment, Species

_TOO_COOL = (
    "A season was too cool for all the overwintered bees to emerge. "
    "The model was made for the summers of eastern Oregon, which have 20 to 48 day-degrees a week above 19 °C."
)


class LeafcutterManager(Species):
    """One acre of seed alfalfa. Each year starts from the same introduction: surplus bees are sold."""

    title = "Alfalfa leafcutter bee and seed production"
    reference = (
        "Stark, S.B. (1983). A model study of the alfalfa leafcutter bee - seed production system. "
        "PhD thesis, Oregon State University."
    )
    parameter_class = LeafcutterParameters
    weather_needs = ("temperature",)
    weather_optional = True
    endpoints = _results.ENDPOINTS
    summary_labels = _results.SUMMARY_LABELS
    charts = _results.CHARTS
    summary = staticmethod(_results.summarise)

    parameters: LeafcutterParameters

    def __init__(self, model: Simulation, parameters: LeafcutterParameters, environment: Environment) -> None:
        super().__init__(model, parameters, environment)
        self.notices.extend(schedule_notices(environment, parameters))
        self._rows: dict[str, list[dict[str, float]]] = {"weekly": [], "annual": []}
        self._week: Week | None = None  # the week that begins today
        self._start_season()

    def do_first(self) -> None:
        """The week's flowers open."""
        if self.calendar.year != self._season_year:
            self._start_season()
        self._week = self._season.weeks.get(self.calendar.day)
        if self._week:
            self._season.begin(self._week)

    def do_before(self) -> None:
        """Brood emerges, and adults die or grow a week older."""
        if self._week:
            self._season.emerge()
            self._season.age_females()

    def step(self) -> None:
        """Females forage, choose tunnels and lay."""
        if self._week:
            self._season.forage_and_nest()

    def do_after(self) -> None:
        """Pollinated flowers set seed, and brood develops."""
        if self._week:
            self._season.set_seed()
            self._season.domicile.develop()

    def do_last(self) -> None:
        """Count the week, and after the last one the harvest."""
        if not self._week:
            return
        year = self.calendar.year
        self._rows["weekly"].append({"year": year, "day": self.calendar.day, **self._season.week_counts()})
        if self._week.number == self.parameters.season_weeks[-1]:
            self._rows["annual"].append({"year": year, **self._season.harvest()})
            if self._season.domicile.overwintered.emerged_share < 1:
                self.notices.append(_TOO_COOL)

    def _start_season(self) -> None:
        self._season_year = self.calendar.year
        self._season = Season(self.parameters, weeks_of(self._season_year, self.environment, self.parameters))

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: stacked(rows) for name, rows in self._rows.items()}
