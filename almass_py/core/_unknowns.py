"""What the user's data leave open. Each unknown is declared once, and draws, cases, tables and advice follow."""

import math
import statistics
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

Tables = Mapping[str, Any]  # of a scenario


class Spread(Protocol):
    """The values that an unknown may have. Its text describes them."""

    def at(self, quantile: float) -> Any: ...


@dataclass(frozen=True)
class LogNormal:
    """`sd` is the standard deviation of log10. Values beyond `lowest` and `highest` count as those."""

    median: float
    sd: float
    lowest: float = 0.0
    highest: float = math.inf

    def at(self, quantile: float) -> float:
        value = self.median * 10 ** (self.sd * statistics.NormalDist().inv_cdf(quantile))
        return min(max(value, self.lowest), self.highest)

    def __str__(self) -> str:
        return _usual_values(self)


@dataclass(frozen=True)
class Between:
    """Any value from `low` to `high`, evenly or evenly on a log scale."""

    low: float
    high: float
    log: bool = False

    def at(self, quantile: float) -> float:
        if self.log:
            return self.low * (self.high / self.low) ** quantile
        return self.low + (self.high - self.low) * quantile

    def __str__(self) -> str:
        return f"{_rounded(self.low)} to {_rounded(self.high)}{', on a log scale' * self.log}"


@dataclass(frozen=True)
class OneOf:
    """Each of these values equally often. Repeat one to make it likelier."""

    values: tuple[Any, ...]

    def at(self, quantile: float) -> Any:
        return self.values[int(quantile * len(self.values))]

    def __str__(self) -> str:
        shares = {str(value): self.values.count(value) / len(self.values) for value in self.values}
        return " or ".join(f"{value} ({100 * share:.0f} %)" for value, share in shares.items())


@dataclass(frozen=True)
class Highest:
    """At each quantile, the highest value of several spreads."""

    spreads: tuple[Spread, ...]

    def at(self, quantile: float) -> float:
        return max(spread.at(quantile) for spread in self.spreads)

    def __str__(self) -> str:
        return _usual_values(self)


def _usual_values(spread: Spread) -> str:
    low, median, high = (_rounded(spread.at(quantile)) for quantile in (0.05, 0.5, 0.95))
    return f"median {median}, and nine in ten from {low} to {high}"


def _rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.10g}"


@dataclass(frozen=True)
class Unknown:
    """An input that the answer depends on: a parameter, or a `key` of one `substance`.

    `measure` says what would settle it, and `given` is its value if the user's data do. Otherwise each replicate of a
    study with `uncertainty` draws it from `spread`. `cases` names the values that `assumptions = "standard"` tries.

    A gap in a dossier has a `harmless` value, with which it adds no harm, and a missing test also a `worst` one. A
    verdict must hold with both. `changes` gives the tables for a value, where that takes more than setting the key.
    """

    key: str
    meaning: str
    measure: str
    spread: Spread | None = None
    source: str = "Assumed"
    unit: str = "-"
    substance: str | None = None
    given: Any = None
    cases: Mapping[str, Any] = field(default_factory=dict)
    worst: Any = None
    harmless: Any = None
    changes: Callable[[Any], Tables] | None = None

    @property
    def name(self) -> str:
        """As a study's tables, and its [uncertainty.NAME], call it."""
        return f"{self.substance}.{self.key}" if self.substance else self.key

    def tables(self, value: Any) -> Tables:
        """What to lay over a scenario, to give it this value."""
        if self.changes:
            return self.changes(value)
        keys = {self.key: value}
        return {"substances": {self.substance: keys}} if self.substance else {"parameters": keys}


def merged_tables(layers: Iterable[Tables]) -> dict[str, Any]:
    """Later keys replace earlier ones, at any depth."""
    merged: dict[str, Any] = {}
    for layer in layers:
        for key, value in layer.items():
            merged[key] = merged_tables([merged.get(key, {}), value]) if isinstance(value, Mapping) else value
    return merged
