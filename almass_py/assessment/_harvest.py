"""Taking from each outcome what the analysis needs. Only the annual rows are kept for each run; the rest is summed."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.assessment._aor import MEASURES, mean_census
from almass_py.assessment._design import NEAR, WORST_DAY, Case, Design, Place
from almass_py.design import CONTROL, Values
from almass_py.probes import AOR_CELLS_M
from almass_py.workers import Outcome, Runner

Annual = dict[str, NDArray[Any]]
Maps = Mapping[str, NDArray[Any]]
_TABLES_SUMMED_AT_ONCE = 100


class Harvest:
    def __init__(self, design: Design) -> None:
        self.design = design
        self.numbers: list[int] = []  # of the replicates
        self.years = 0
        self.annual: dict[Place, Annual] = {}
        self.failures: dict[Place, str] = {}
        self.notices: dict[tuple[Case, str, str], None] = {}  # site, treatment and text
        self._reached: dict[tuple[Case, str], list[Values]] = defaultdict(list)
        self._aor: dict[Place, Values] = {}
        self._paired: dict[tuple[Place, str], dict[str, Values]] = {}  # by what it is set against, and by loss
        self._sums: dict[tuple[str, Case, str], list[pd.DataFrame]] = defaultdict(list)  # by table, site and treatment
        self._losses: dict[tuple[str, str], Any] = defaultdict(int)  # by landscape and treatment
        self._pairs: Counter[tuple[str, str]] = Counter()

    @property
    def replicates(self) -> int:
        return len(self.numbers)

    def run(self, numbers: Sequence[int], runner: Runner, once: tuple[int, Callable[[], None]] | None = None) -> None:
        """Run some more replicates, and take their outcomes."""
        places = list(self.design.places(numbers))
        outcomes = runner.run(map(self.design.task, places), total=len(places), once=once)
        runs = zip(places, outcomes, strict=True)
        for _, together in itertools.groupby(runs, lambda run: (run[0].replicate, run[0].case.site)):
            of_one_site = dict(together)
            for place, outcome in of_one_site.items():
                self._take(place, outcome)
            self._compare(of_one_site)
        self.numbers = [*self.numbers, *numbers]
        self.years = max((len(annual["year"]) for annual in self.annual.values()), default=0)

    def add_failures(self, other: "Harvest", when: str) -> None:
        for place, error in other.failures.items():
            self.failures.setdefault(place, f"{when}: {error}")

    def _take(self, place: Place, outcome: Outcome) -> None:
        if outcome.error:
            self.failures[place] = outcome.error
            return
        self.annual[place] = annual_numbers(outcome)
        if place.case != place.case.site:
            return
        self.notices.update(dict.fromkeys((place.case, place.treatment, text) for text in outcome.notices))
        if "reached" in outcome.maps:
            self._reached[place[:2]].append(outcome.maps["reached"])
        if outcome.columns.get("aor", {}).get("year"):
            aor, years = outcome.tables["aor"], self.design.study.aor_years
            self._aor[place] = mean_census(aor[aor["year"].isin(years)] if years else aor)
        for name in self.design.averaged:
            if outcome.columns.get(name, {}).get("year"):
                parts = self._sums[name, place.case, place.treatment]
                parts.append(outcome.tables[name])
                if len(parts) == _TABLES_SUMMED_AT_ONCE:
                    parts[:] = [_summed(parts)]

    def _compare(self, outcomes: Mapping[Place, Outcome]) -> None:
        """The losses that need both runs side by side."""
        for place, own in outcomes.items():
            for against in self.design.compared_with(*place[:2]) if place.treatment != CONTROL else ():
                if other := outcomes.get(self.design.place_of(place.case, against, place.replicate)):
                    self._paired[place, against] = {
                        **dict(self._compare_censuses(place, against, own.maps, other.maps)),
                        **dict(self._compare_days(own, other)),
                    }

    def _compare_censuses(self, place: Place, against: str, own: Maps, other: Maps) -> Iterator[tuple[str, Values]]:
        if "census" not in own or "census" not in other:
            return
        census, untreated = own["census"], other["census"][: len(own["census"])]
        if census.shape != untreated.shape:
            return
        if place.case == place.case.site and against == CONTROL:
            self._losses[place.case.landscape, place.treatment] += untreated - census
            self._pairs[place.case.landscape, place.treatment] += 1
        if "treated" in own and not self.design.study.scenario.species.daily_size:
            near = near_treated_fields(own["treated"])
            yield NEAR, np.array([(counts * near).sum(axis=(1, 2)) for counts in (census, untreated)], float)

    def _compare_days(self, own: Outcome, other: Outcome) -> Iterator[tuple[str, Values]]:
        if (size := self.design.study.scenario.species.daily_size) and not (own.error or other.error):
            treated, untreated = (one.tables["daily"].set_index(["year", "day"])[size[0]] for one in (own, other))
            yield WORST_DAY, on_the_worst_day(treated, untreated, len(own.columns["annual"]["year"]))

    def years_of(self, case: Case) -> int:
        return min(self.years, self.design.cases[case].years)

    def values(self, cases: Sequence[Case], treatment: str, endpoints: Sequence[str]) -> Values:
        """As [replicate, year, endpoint], averaged over the cases."""
        years = self.years_of(cases[0])
        by_case = [
            [yearly(self.annual.get(place), endpoints, years) for place in self._places(case, treatment)]
            for case in cases
        ]
        return np.mean(by_case, axis=0)

    def paired(self, case: Case, treatment: str, against: str = CONTROL) -> dict[str, tuple[Values, Values]]:
        """Near treated fields, or on the worst day: the treated run's count and the other's, as [replicate, year]."""
        found = [self._paired.get((place, against), {}) for place in self._places(case, treatment)]
        missing = np.full((2, self.years_of(case)), np.nan)
        names = dict.fromkeys(name for one in found for name in one)
        stacks = {name: np.stack([one.get(name, missing) for one in found], axis=1) for name in names}
        return {name: (treated, other) for name, (treated, other) in stacks.items()}

    def reached(self, site: Case, treatment: str) -> Values | None:
        """As [run, year, part of the label]: the hectares treated, and the first and last day. None without a map."""
        return np.array(runs) if (runs := self._reached.get((site, treatment))) else None

    def aor(self, sites: Sequence[Case], treatment: str) -> Values:
        """As [replicate, cell size, measure], averaged over years and over the sites."""
        missing = np.full((len(AOR_CELLS_M), len(MEASURES)), np.nan)
        by_site = [[self._aor.get(place, missing) for place in self._places(site, treatment)] for site in sites]
        return np.mean(by_site, axis=0)

    def averaged(self, name: str, sites: Sequence[Case], treatment: str) -> pd.DataFrame | None:
        """A table's mean over the runs. A row that a run lacks counts as zeros."""
        parts = [part for site in sites for part in self._sums[name, site, treatment]]
        if not parts:
            return None
        runs = sum(place in self.annual for site in sites for place in self._places(site, treatment))
        table = _summed(parts)
        return table.assign(**{column: table[column] / runs for column in table if column not in _labels(table)})

    def losses(self) -> dict[tuple[str, str], Values]:
        """Control minus treated, as [year, row, column], by landscape and treatment."""
        keys = ((case.landscape, treatment) for case, treatment in self.design.scenarios)
        return {key: self._losses[key] / self._pairs[key] for key in keys if key in self._pairs}

    def failed(self, case: Case, treatment: str) -> int:
        """The pairs that lack a run."""
        pairs = zip(self._places(case, treatment), self._places(case, CONTROL), strict=True)
        return sum(any(place in self.failures for place in pair) for pair in pairs)

    def _places(self, case: Case, treatment: str) -> list[Place]:
        return [self.design.place_of(case, treatment, replicate) for replicate in self.numbers]


def near_treated_fields(treated: NDArray[Any]) -> NDArray[np.bool_]:
    """For each year's census, the squares that held a treated field in the latest treated year before it."""
    near = np.zeros(treated.shape, bool)
    for year in range(1, len(treated)):
        near[year] = treated[year - 1] if treated[year - 1].any() else near[year - 1]
    return near


def on_the_worst_day(treated: pd.Series, other: pd.Series, years: int) -> Values:
    """Both sizes on the day of each year on which the treated is smallest against the other. A dead one stays 0."""
    days = pd.DataFrame({"treated": treated.reindex(other.index).fillna(0), "other": other}).query("other > 0")
    worst = days.loc[(days["treated"] / days["other"]).groupby("year").idxmin()].droplevel("day")
    return worst.reindex(range(1, years + 1)).to_numpy(float).T


def annual_numbers(outcome: Outcome) -> Annual:
    columns = {name: np.array(values) for name, values in outcome.columns.get("annual", {}).items()}
    return columns or {"year": np.zeros(0, int)}


def yearly(annual: Annual | None, endpoints: Sequence[str], years: int) -> Values:
    """As [year, endpoint]. A run that ended early, at its steady state, keeps its last values."""
    values = np.full((years, len(endpoints)), np.nan)
    for index, name in enumerate(endpoints):
        if annual is not None and name in annual and len(annual[name]):
            values[:, index] = annual[name][np.minimum(np.arange(years), len(annual[name]) - 1)]
    return values


def _labels(table: pd.DataFrame) -> list[str]:
    return [str(name) for name, column in table.items() if name in ("year", "day") or column.dtype.kind not in "iuf"]


def _summed(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    joined = pd.concat(tables)
    return joined.groupby(_labels(joined), as_index=False).sum()
