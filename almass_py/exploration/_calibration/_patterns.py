"""The user's table of observed patterns."""

import difflib
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from almass_py.core import InputError, Problems, suggestion
from almass_py.design import CONTROL, StudyDesign
from almass_py.exploration._experiment import Variant
from almass_py.exploration._responses import Response, find_response
from almass_py.results import Results
from almass_py.tables import Table, read_table

SPREADS_MET = 2
MAX_PATTERNS = 1000
_NUMBERS = ("value", "spread", "weight", "low", "high", "first_year", "last_year")
_TEXTS = ("pattern", "fitted", "treatment", "landscape", "label", "source")
_YES = ("", "yes", "y", "true", "1", "x", "fit", "fitted", "ja", "wahr", "waar", "sand", "oui", "vrai")
_NO = ("no", "n", "false", "0", "held out", "held-out", "held_out", "nein", "nee", "nej", "falsch", "onwaar", "falsk")


@dataclass(frozen=True)
class Pattern:
    """A `value` to come close to, a range to lie in, or both. What is not given is NaN, or an infinite end."""

    response: Response
    variant: Variant
    value: float
    spread: float
    source: str
    weight: float = 1
    low: float = -math.inf
    high: float = math.inf
    fitted: bool = True
    label: str = ""

    def deviation(self, simulated: float) -> float:
        """What the fit keeps small. A range counts from one spread inside its ends, so that a fit ends within it."""
        if not math.isnan(self.value):
            return self.miss(simulated)
        margin = min(self.spread, (self.high - self.low) / 2)
        return (simulated - min(max(simulated, self.low + margin), self.high - margin)) / self.spread

    def miss(self, simulated: float) -> float:
        """In spreads from the value, or else beyond the range."""
        aim = min(max(simulated, self.low), self.high) if math.isnan(self.value) else self.value
        return (simulated - aim) / self.spread

    def variance(self, simulated: float) -> float:
        """How loosely it holds a fit that gives this. A range holds it no tighter than its width, or its one end."""
        if not math.isnan(self.value):
            return self.spread**2 / self.weight
        width = self.high - self.low
        if math.isinf(width):
            width = 2 * min(abs(simulated - self.low), abs(simulated - self.high))
        return max(self.spread**2, width**2 / 12) / self.weight

    def met_by(self, simulated: float) -> bool:
        if math.isinf(self.low) and math.isinf(self.high):
            return abs(self.miss(simulated)) <= SPREADS_MET
        return self.low <= simulated <= self.high


def read_patterns(study: StudyDesign, trial: Results) -> tuple[list[Pattern], list[str]]:
    """The patterns, and notices."""
    assert study.calibration is not None and study.calibration.patterns is not None
    path = study.calibration.patterns
    table = read_table(path, columns=["pattern"], optional=[*_NUMBERS, *_TEXTS], sheet=study.calibration.sheet)
    if len(table) > MAX_PATTERNS:
        raise InputError(f"{path} has {len(table):,} patterns, past the limit of {MAX_PATTERNS:,}. Give fewer.")
    problems = Problems()
    problems.add(*_misnamed_columns(table))
    columns: dict[str, Any] = {name: table.text(name) if table.has(name) else [""] * len(table) for name in _TEXTS}
    for name in _NUMBERS:
        with problems.collect():
            columns[name] = table.numbers(name).tolist() if table.has(name) else [math.nan] * len(table)
    problems.raise_if_any()
    patterns = []
    for row in range(len(table)):
        with problems.collect(table.where(row)):
            patterns.append(_pattern({name: cells[row] for name, cells in columns.items()}, study, trial))
    problems.raise_if_any()
    if not any(pattern.fitted for pattern in patterns):
        raise InputError(f"{path} has no pattern to fit. Give at least one row with fitted = yes and a weight above 0.")
    unread = [name for name in table.columns if name not in columns]
    return patterns, [f"{path.name}: columns that were not read: {', '.join(unread)}."] if unread else []


def _misnamed_columns(table: Table) -> Iterator[str]:
    """Overlooking one of these would fit to the wrong data without a word."""
    meant = {"held_out": "fitted", "fit": "fitted", "weights": "weight", "year": "first_year and last_year"}
    meant |= {"years": meant["year"], "scenario": "treatment or landscape", "min": "low", "max": "high"}
    absent = [name for name in (*_NUMBERS, *_TEXTS) if not table.has(name)]
    for name in table.columns:
        alike = difflib.get_close_matches(name, absent, n=1, cutoff=0.75)
        if name not in (*_NUMBERS, *_TEXTS) and (better := meant.get(name, "".join(alike))):
            yield f"{table.source}: the column '{name}' is not known. Use {better}."


def _pattern(row: dict[str, Any], study: StudyDesign, trial: Results) -> Pattern:
    problems = Problems()
    problems.add(*_number_problems(row))
    with problems.collect():
        treatment = _known(row["treatment"] or CONTROL, [CONTROL, *study.treatments], "treatment")
    with problems.collect():
        landscape = _known(row["landscape"], study.landscapes, "landscape") if row["landscape"] else None
    with problems.collect():
        response = find_response(
            row["pattern"], _year(row, "first_year"), _year(row, "last_year"), study.scenario, trial
        )
    if row["fitted"].casefold() not in (*_YES, *_NO):
        problems.add(f"fitted is '{row['fitted']}'. Write yes, or no to hold the pattern out.")
    problems.raise_if_any()
    low, high, weight = _or(row["low"], -math.inf), _or(row["high"], math.inf), _or(row["weight"], 1)
    spread = _or(row["spread"], (high - low) / (2 * SPREADS_MET))
    fitted = row["fitted"].casefold() in _YES and weight > 0
    variant = Variant(treatment, landscape)
    return Pattern(response, variant, row["value"], spread, row["source"], weight, low, high, fitted, row["label"])


def _number_problems(row: dict[str, Any]) -> Iterator[str]:
    value, spread, low, high = (row[name] for name in ("value", "spread", "low", "high"))
    if all(map(math.isnan, (value, low, high))):
        yield "nothing was observed. Give a value, or a low, a high or both."
    elif math.isnan(spread) and math.isnan(high - low):
        yield "the spread is missing. Give the uncertainty of the observation, such as its standard error."
    if spread <= 0:
        yield f"the spread is {spread:g}. Give a number above 0."
    if row["weight"] < 0:
        yield f"the weight is {row['weight']:g}. Give 0 or more."
    if low >= high:
        yield f"low, {low:g}, is not below high, {high:g}. Correct them."
    elif value < low or value > high:
        yield f"the value, {value:g}, is not between low and high. Correct one of them."


def _year(row: dict[str, Any], name: str) -> int | None:
    if math.isnan(row[name]):
        return None
    if row[name] < 1 or row[name] % 1:
        raise InputError(f"{name} is {row[name]:g}. Give a year of the run, numbered from 1.")
    return int(row[name])


def _known(name: str, names: Iterable[str], kind: str) -> str:
    names = list(names)
    alike = [name] if name in names else [known for known in names if known.casefold() == name.casefold()]
    if len(alike) != 1:
        raise InputError(f"the study has no {kind} '{name}'. {suggestion(name, names)}")
    return alike[0]


def _or(number: float, default: float) -> float:
    return default if math.isnan(number) else number
