"""From values of the factors to the responses, by way of runs."""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from almass_py.core import InputError
from almass_py.design import Values
from almass_py.exploration._ranges import Range, look_up
from almass_py.exploration._responses import Response
from almass_py.pesticides import plain_name
from almass_py.scenario import Scenario, load_inputs
from almass_py.workers import Runner, Task

Choice = Mapping[str, Any]  # a value for each factor


class Variant(NamedTuple):
    treatment: str
    landscape: str | None


@dataclasses.dataclass
class Experiment:
    """The scenarios to run for each set of values, and the responses to read from each.

    `spin_up_from` names the variant whose spin-up all share; otherwise each has its own.
    """

    scenarios: dict[Variant, Scenario]
    ranges: Sequence[Range]
    readings: list[tuple[Variant, Response]]
    spin_up_years: int
    spin_up_from: Variant | None = None
    failures: Counter[str] = dataclasses.field(default_factory=Counter)

    def values_at(self, position: Sequence[float] | Values) -> dict[str, Any]:
        """A factor whose position is NaN is left as the scenario has it."""
        placed = zip(self.ranges, map(float, position), strict=True)
        return {one.name: one.at(place) for one, place in placed if not math.isnan(place)}

    def contested(self) -> list[str]:
        """The factors to which the variants give different values."""
        scenarios = self.scenarios.values()
        return [
            one.name
            for one in self.ranges
            if len({look_up(one.name, scenario)[1] for scenario in scenarios if _holds(scenario, one.name)}) > 1
        ]

    def conflict(self, values: Choice) -> str:
        """Why the model refuses these values, or "" if it takes them."""
        try:
            for scenario in [with_factors(scenario, values) for scenario in self.scenarios.values()]:
                if not scenario.species.spatial or not all(one.is_parameter for one in self.ranges):
                    load_inputs(scenario)
        except InputError as error:
            return error.problems[0].removeprefix("parameters: ")
        return ""

    def run(self, runner: Runner, sets: Sequence[Choice], replicates: Sequence[range]) -> Values:
        """The responses by set, its replicate and reading. A failed run gives NaN, and is counted in `failures`."""
        variants = list(dict.fromkeys(variant for variant, _ in self.readings))
        found = np.full((len(sets), len(replicates[0]), len(self.readings)), np.nan)
        outcomes = runner.run(self._tasks(sets, replicates, variants), total=found[..., 0].size * len(variants))
        for row in found.reshape(-1, len(self.readings)):
            by_variant = {variant: next(outcomes) for variant in variants}
            self.failures.update(outcome.error for outcome in by_variant.values() if outcome.error)
            row[:] = [response.read(by_variant[variant]) for variant, response in self.readings]
        return found

    def _tasks(self, sets: Sequence[Choice], replicates: Sequence[range], variants: list[Variant]) -> Iterator[Task]:
        tables = tuple(dict.fromkeys(("annual", *(response.table for _, response in self.readings))))
        for values, own in zip(sets, replicates, strict=True):
            scenarios = {variant: with_factors(self.scenarios[variant], values) for variant in variants}
            shared = scenarios[self.spin_up_from] if self.spin_up_from else None
            for replicate in own:
                yield from (Task(one, replicate, self.spin_up_years, shared, tables) for one in scenarios.values())


def with_factors(scenario: Scenario, values: Choice) -> Scenario:
    """A scenario takes the values that it has a place for: the control has no spray to give a rate to."""
    if scenario.substances:  # a factor spells a substance in one way, whichever way the scenario does
        substances = {plain_name(name): keys for name, keys in scenario.substances.items()}
        scenario = scenario.model_copy(update={"substances": substances})
    return scenario.with_values({name: value for name, value in values.items() if _holds(scenario, name)})


def _holds(scenario: Scenario, name: str) -> bool:
    try:
        return "." not in name or bool(look_up(name, scenario))
    except InputError:
        return False


def mean_and_error(found: Values, axis: int) -> tuple[Values, Values]:
    """The mean of the replicates that have a value, and its standard error: NaN if they are too few."""
    count = np.isfinite(found).sum(axis, keepdims=True)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.nansum(found, axis, keepdims=True) / count
        variance = np.nansum((found - mean) ** 2, axis, keepdims=True) / (count - 1)
        return mean.squeeze(axis), np.sqrt(variance / count).squeeze(axis)
