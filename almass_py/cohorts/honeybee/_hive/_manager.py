"""A colony with stores on the engine: its years, its queen, its records and its state."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.cohorts._results import Columns, stacked
from almass_py.cohorts.honeybee._climate import CLIMATES
from almass_py.cohorts.honeybee._hive import _results, _unknowns
from almass_py.cohorts.honeybee._hive._day import live_day
from almass_py.cohorts.honeybee._hive._doses import book_the_living, dose_columns, start_again
from almass_py.cohorts.honeybee._hive._parameters import ColonyParameters
from almass_py.cohorts.honeybee._hive._poisoning import Toxicity
from almass_py.cohorts.honeybee._hive._problems import colony_problems
from almass_py.cohorts.honeybee._hive._state import BOOK, ONE_CREW, RESIDUE_BOOK, Hive, Outdoors, rules_from
from almass_py.cohorts.honeybee._hive._trips import TRIP_CLASSES
from almass_py.cohorts.honeybee._hive._year import add_beekeeper, days_of, sugar_offered
from almass_py.cohorts.honeybee._queen import laying_potential
from almass_py.core import DAYS_PER_YEAR, Simulation, day_of_year, generator
from almass_py.pesticides import HONEY_BEE, sublethal_table, toxicity_table
from almass_py.species import Environment, Species

_MOST_REFUSED = 0.1
_REFUSED = (
    "The colony left over a tenth of its syrup, and any residue in that, because the hive was full or the bees too "
    "few. ledger.csv has sugar_refused_kg."
)
_CARRIED = ("bees", "spared", "wintering", "has_foraged", "brood", "stores")
_BY_SUBSTANCE = ("bodies", "impairments", "larval_food", "stored_ng")


class ColonyManager(Species):
    """One honey bee colony with stores, winter bees and pesticides: the preset `assessment`, without a map."""

    title = "Honey bee colony with stores"
    reference = "BEEPOP (DeGrandi-Hoffman et al. 1989), with food, winter bees and pesticides added"
    parameter_class = ColonyParameters
    weather_needs = ("temperature", "rain", "wind")
    own_climates = tuple(CLIMATES)
    weather_optional = True
    usual_climate: ClassVar[str | None] = "netherlands"
    sections: ClassVar[tuple[str, ...]] = ("colony", "feedings", "substances")
    tested_as = HONEY_BEE
    daily_size = ("workers", "Workers")
    study_tables = ("daily",)
    not_simulated = _unknowns.NOT_SIMULATED
    endpoints = _results.ENDPOINTS
    summary_labels = _results.SUMMARY_LABELS
    charts = _results.CHARTS
    summary = staticmethod(_results.summarise)
    problems = staticmethod(colony_problems)
    unknowns = staticmethod(_unknowns.unknowns)
    blind_spots = staticmethod(_unknowns.blind_spots)
    crews: ClassVar[tuple[float, ...]] = ONE_CREW

    parameters: ColonyParameters

    def __init__(self, model: Simulation, parameters: ColonyParameters, environment: Environment) -> None:
        super().__init__(model, parameters, environment)
        self._counts = environment.sections["colony"]
        self._feedings = sorted(environment.sections["feedings"], key=lambda feeding: -feeding.ng_per_mg_sugar)
        self._substances = list(environment.substances)
        self._toxicity = Toxicity(toxicity_table(environment.substances), sublethal_table(environment.substances))
        self._hive = Hive.empty(self.crews, count := len(self._substances))
        in_feeders = [
            [one.ng_per_mg_sugar * (one.substance == name) for name in self._substances] for one in self._feedings
        ]
        self._outdoors = Outdoors(
            np.zeros((2, count)),
            np.zeros(TRIP_CLASSES),
            np.zeros((TRIP_CLASSES, count)),
            np.zeros((TRIP_CLASSES, count)),
            np.zeros(len(in_feeders)),
            np.reshape(in_feeders, (len(in_feeders), count)).astype(float),
            np.zeros((len(self._hive.crews), 2, count)),
        )
        self._rules = rules_from(parameters, risk=self._luck("foragers' risk"))
        self._fertility = self._luck("queen")
        self._queen_age_days = -1  # until the hive is stocked
        self._start = day_of_year(parameters.start)
        self._year: int | None = None
        self._closed: list[dict[str, Columns]] = []  # the tables of each year

    def _luck(self, of_what: str, *year: int) -> float:
        """A factor by which this replicate's colony differs from the typical one. Its control has the same."""
        spread = self.parameters.colony_variation * (self.model.replicate != 0)
        return float(np.exp(spread * generator(self.model.key, of_what, *year).standard_normal())) if spread else 1.0

    def do_first(self) -> None:
        """Open the year, stock the hive on its first day, and replace the queen if she is due."""
        year = self.calendar.year
        if year != self._year:
            self._open_year(year)
        if self._queen_age_days < 0 and (self._counts is None or (year, self.calendar.day) >= (1, self._start)):
            self._hive.stock(self._counts, np.roll(self._days["wintering"], -self.calendar.day)[::-1])
            self._queen_age_days = 0
        if 0 < self.parameters.requeen_after_days <= self._queen_age_days:
            self._queen_age_days = 0

    def step(self) -> None:
        """The colony lives its day."""
        if self._queen_age_days < 0:
            return
        today = self.calendar.day - 1
        self._eggs[today] *= laying_potential(self.parameters.max_eggs_per_day, self._queen_age_days) * self._fertility
        self._outdoors.feeders[:] = self._sugar_offered[today]
        live_day(
            self._hive, self._rules, self._days, self._outdoors, self._toxicity, self._books, self._residues, today
        )
        self._queen_age_days += 1

    def do_last(self) -> None:
        """On 31 December, close the year's books."""
        if self.calendar.day == DAYS_PER_YEAR:
            self._closed.append(self._year_so_far(DAYS_PER_YEAR))
            if self._books["sugar_refused"].sum() > _MOST_REFUSED * self._sugar_offered.sum():
                self.notices.append(_REFUSED)
            start_again(self._hive.doses, self._hive.bodies)

    def _open_year(self, year: int) -> None:
        parameters, self._year = self.parameters, year
        self._days = days_of(year, self.environment, parameters)
        self._days["nectar"] *= self._luck("nectar flow", year)
        self._eggs = self._days["eggs"]
        if self._counts is None if parameters.managed is None else parameters.managed:
            add_beekeeper(self._days, parameters)
        self._sugar_offered = sugar_offered(self._feedings, year)
        self._books = np.zeros(DAYS_PER_YEAR, BOOK)
        self._residues = np.zeros((DAYS_PER_YEAR, len(self._substances)), RESIDUE_BOOK)

    def _year_so_far(self, last_day: int) -> dict[str, Columns]:
        year = self.calendar.year
        kept = slice(self._start - 1 if year == 1 else 0, last_day)
        if year < 1 or kept.start >= last_day:
            return {}
        daily = _results.daily_columns(year, self._days, self._books, self._residues, kept)
        ledger = _results.ledger_columns(daily, self._books[kept])
        tables = {"daily": daily, "ledger": ledger, "annual": _results.annual_row(daily, ledger)}
        if self._substances:
            of_days = self._books[kept], self._residues[kept]
            tables["residues"] = _results.residue_columns(daily, *of_days, self._substances)
            book_the_living(doses := self._hive.doses.copy(), self._hive.bodies, self._hive.bees)
            tables["daily_doses"] = dose_columns(year, doses, self._substances, *of_days)
        return tables

    def tables(self) -> dict[str, pd.DataFrame]:
        years = list(filter(None, [*self._closed, self._year_so_far(self.calendar.day - 1)]))
        return {name: stacked([year[name] for year in years]) for name in years[0]} if years else {}

    def state(self) -> dict[str, NDArray[Any]]:
        return {
            **{name: getattr(self._hive, name).copy() for name in (*_CARRIED, *_BY_SUBSTANCE)},
            "substances": np.array(self._substances, str),
            "queen_age_days": np.array(self._queen_age_days),
        }

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        for name in _CARRIED:
            getattr(self._hive, name)[:] = state[name]
        for column, substance in enumerate(state["substances"].tolist()):
            for name in _BY_SUBSTANCE if substance in self._substances else ():
                getattr(self._hive, name)[..., self._substances.index(substance)] = state[name][..., column]
        self._queen_age_days = state["queen_age_days"].item()
