"""The pollination market's population manager."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.cohorts.pollination_market import _results
from almass_py.cohorts.pollination_market._foraging import DAILY_RECORD, Floats, Season, Table
from almass_py.cohorts.pollination_market._parameters import PollinationMarketParameters
from almass_py.cohorts.pollination_market._reproduction import as_shares, seed_set
from almass_py.core import DAYS_PER_YEAR, InputError, Simulation
from almass_py.species import Environment, Species

_OVERGRAZED = (
    "The bees asked for more nectar in one period than the flowers held, and were given what there was. "
    "Raise periods_per_day or lower bees_per_flower."
)
_SEEDLESS = (
    "No species set seed, so the shares were left as they were. "
    "A visit is effective only if the flower holds less nectar than bee_capacity."
)


class PollinationMarketManager(Species):
    """The shares of the flower species, year by year, until they are steady."""

    title = "Pollination market"
    reference = (
        "Friedman, J. W. and Shmida, A. (1995). Pollination, gathering nectar and the distribution of flower species. "
        "Journal of Theoretical Biology 175: 127-138."
    )
    parameter_class = PollinationMarketParameters
    days_per_step = DAYS_PER_YEAR
    default_years = 500
    endpoints = _results.ENDPOINTS
    summary_labels = _results.SUMMARY_LABELS
    charts = _results.CHARTS
    summary = staticmethod(_results.summarise)

    parameters: PollinationMarketParameters
    _season: Season

    def __init__(self, model: Simulation, parameters: PollinationMarketParameters, environment: Environment) -> None:
        super().__init__(model, parameters, environment)
        self.shares = as_shares(parameters.by_species("initial_shares"))
        self._years: list[int] = []
        self._in_bloom: list[Floats] = []
        self._days: list[Table] = []

    def do_first(self) -> None:
        """The flowers open, and naive bees spread over them by display."""
        self._season = Season(self.shares, self.parameters)
        self._in_bloom.append(self.shares)

    def step(self) -> None:
        """The bees forage and learn through the season."""
        self._season.forage()
        if self._season.highest_removal > 1:
            self.notices.append(_OVERGRAZED)

    def do_after(self) -> None:
        """The flowers set seed."""
        seeds = seed_set(self.shares, self._season.days["effective_visits"], self.parameters)
        if seeds.any():
            self.shares = as_shares(seeds)
        else:
            self.notices.append(_SEEDLESS)

    def do_last(self) -> None:
        """Record the year, and stop at the steady state, though never in a spin-up year."""
        self._years.append(self.calendar.year)
        self._days.append(self._season.days)
        steady = np.abs(self.shares - self._in_bloom[-1]).max() <= self.parameters.steady_tolerance
        if steady and self.parameters.stop_when_steady and self.calendar.year >= 1:
            self.model.running = False

    def tables(self) -> dict[str, pd.DataFrame]:
        """`annual` has the shares that each year's seed leaves, and `flowers` those in bloom during it."""
        path = np.array([*self._in_bloom, self.shares])
        in_bloom, left = path[:-1], path[1:]
        annual = {
            "year": self._years,
            **{f"share_{number}": shares for number, shares in enumerate(left.T, 1)},
            "diversity": 1 / (left**2).sum(axis=1),
            "change": np.abs(left - in_bloom).max(axis=1),
        }
        years, days = np.array(self._years), np.concatenate(self._days)
        season_days = np.arange(1, self.parameters.season_days + 1)
        times = {"year": years.repeat(len(season_days)), "season_day": np.tile(season_days, len(years))}
        return {
            "annual": pd.DataFrame(annual),
            "flowers": self._species_rows({"year": years}, {"share": in_bloom}),
            "season": self._species_rows(times, {name: days[name] for name in DAILY_RECORD}),
        }

    def _species_rows(self, times: dict[str, NDArray[np.integer]], values: dict[str, Floats]) -> pd.DataFrame:
        """A row for each time and species, from arrays over [time, species]."""
        species = [f"Species {number}" for number in range(1, len(self.shares) + 1)]
        return pd.DataFrame(
            {
                **{name: column.repeat(len(species)) for name, column in times.items()},
                "species": species * len(times["year"]),
                **{name: column.ravel() for name, column in values.items()},
            }
        )

    @classmethod
    def closing_notices(cls, summary: Mapping[str, Any]) -> Iterator[str]:
        if not summary["converged"]:
            yield (
                f"The flower shares did not converge: one still changed by {summary['change']:.2g} in year "
                f"{summary['years_run']}, which is more than steady_tolerance. They are not a steady state. "
                "Run more years, and see in annual.csv whether they drift or cycle."
            )

    def state(self) -> dict[str, NDArray[Any]]:
        return {"shares": self.shares}

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        if len(state["shares"]) != len(self.shares):
            raise InputError(
                f"The run so far has {len(state['shares'])} flower species, but display and the other lists have "
                f"{len(self.shares)}. Keep the number of species, and give a newcomer a small initial share."
            )
        self.shares = np.array(state["shares"], dtype=float)
