"""What a model tells an assessment: where harm shows, and which of its settings are in doubt."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from almass_py.core import Unknown, merged_tables


@dataclass(frozen=True)
class Harm:
    """The columns of the annual table that trace a loss from the adults to the population, and the words for them."""

    population: str  # counted before the year's treatments act, so it shows them only in the next year
    offspring: str
    poisoned: str  # a share of the population
    crowded_out: str  # likewise
    adults: str  # "females"
    resource: str  # what they compete for: "nest sites"
    without_it: str  # what the crowded out do: "find no nest site"


@dataclass(frozen=True)
class Assumption:
    """Another defensible setting. `changes` are tables of a scenario, and `measure` says what would settle the doubt.

    One that acts on `competition` lifts it from year 1 on, and is followed for a few years only, since the population
    then soars. `exposure` means the same as `everything`: a study works out whether the changes reach its control.
    """

    name: str
    changes: Mapping[str, Any]
    measure: str
    acts_on: Literal["everything", "exposure", "competition"] = "everything"


def cases_of(unknowns: Iterable[Unknown]) -> list[Assumption]:
    """One assumption for each name, which sets all the unknowns that have a case of that name."""
    by_name: dict[str, list[Unknown]] = {}
    for unknown in unknowns:
        for name in unknown.cases:
            by_name.setdefault(name, []).append(unknown)
    return [
        Assumption(name, merged_tables(one.tables(one.cases[name]) for one in doubted), doubted[0].measure)
        for name, doubted in by_name.items()
    ]
