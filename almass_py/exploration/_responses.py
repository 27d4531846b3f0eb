"""One number from a run: a column of the annual table over some years, or a figure of the summary."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from almass_py.core import InputError, suggestion
from almass_py.exploration._ranges import ONE_ENTRY
from almass_py.results import Results
from almass_py.scenario import Scenario
from almass_py.workers import Outcome

_SUMMARY = "summary."


@dataclass(frozen=True)
class Response:
    """`years` are the first and the last to average over; a figure of the summary, or a `date` of a trial, has none."""

    name: str
    label: str
    years: tuple[int, int] | None
    date: str = ""
    station: str = ""  # whose count it is, in one year

    @property
    def table(self) -> str:
        return "trial" if self.date else "stations" if self.station else "annual"

    @property
    def period(self) -> str:
        if self.years is None:
            return self.date
        first, last = self.years
        return f"year {last}" if first == last else f"years {first} to {last}"

    def read(self, outcome: Outcome) -> float:
        """NaN where there is none, such as the mean mass of no bees. Such years are left out of a mean."""
        if outcome.error:
            return math.nan
        if self.date:
            counts = outcome.columns["trial"]
            return counts[self.name][counts["date"].index(self.date)]
        if self.years is None:
            return _as_number(_figure(outcome.summary, self.name.removeprefix(_SUMMARY)))
        if self.station:
            counts = outcome.columns["stations"]
            by_row = dict(zip(zip(counts["year"], counts["station"], strict=True), counts[self.name], strict=True))
            return by_row.get((self.years[0], self.station), math.nan)
        column = outcome.columns["annual"][self.name]
        first, last = self.years
        chosen = column[first - 1 : last] or column[-1:]  # a run may stop early, once nothing changes
        found = [number for number in map(_as_number, chosen) if not math.isnan(number)]
        return math.fsum(found) / len(found) if found else math.nan


def find_response(name: str, first: int | None, last: int | None, scenario: Scenario, trial: Results) -> Response:
    """`trial` is a run of the same model, which shows what its results hold."""
    columns, figures = number_columns(trial), _figure_names(trial.summary)
    known = {one.casefold(): one for one in (*figures, *(_SUMMARY + one for one in figures), *columns)}
    found = known.get("_".join(name.casefold().split()))
    if found is None:
        raise InputError(
            f"'{name}' is neither a column of numbers in annual.csv nor a figure of the summary. "
            + suggestion(name, [*columns, *figures])
        )
    if found in columns:
        label = scenario.endpoints.get(found, found.replace("_", " ").capitalize())
        return Response(found, label, _years(first, last, scenario.years))
    if first or last:
        raise InputError(f"'{found}' is a figure of the whole run. Leave out its years.")
    return Response(found, scenario.species.summary_labels.get(found.removeprefix(_SUMMARY), found), None)


def number_columns(trial: Results) -> list[str]:
    return [str(name) for name, column in trial.annual.items() if name != "year" and column.dtype.kind in "iufb"]


def _years(first: int | None, last: int | None, years: int) -> tuple[int, int]:
    first, last = first or (1 if last else years), last or years
    if max(first, last) > years:
        raise InputError(f"year {max(first, last)} is after the scenario's last, {years}. Years are numbered from 1.")
    if first > last:
        raise InputError(f"first_year, {first}, is after last_year, {last}. Swap them.")
    return first, last


def _figure_names(summary: Mapping[str, Any]) -> list[str]:
    names = []
    for name, value in summary.items():
        if isinstance(value, list | tuple):
            names += [f"{name}[{index}]" for index in range(len(value))]
        elif value is None or isinstance(value, numbers.Real):
            names.append(name)
    return names


def _figure(summary: Mapping[str, Any], name: str) -> Any:
    if entry := ONE_ENTRY.fullmatch(name):
        return dict(enumerate(summary.get(entry[1]) or ())).get(int(entry[2]))
    return summary.get(name)


def _as_number(value: Any) -> float:
    return float(value) if isinstance(value, int | float) and math.isfinite(value) else math.nan
