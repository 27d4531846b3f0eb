"""The counts of a study's trials and stations, as patterns to fit."""

from collections.abc import Iterator
from typing import Any

from almass_py.design import CONTROL, StudyDesign
from almass_py.exploration._calibration._patterns import Pattern
from almass_py.exploration._experiment import Variant
from almass_py.exploration._responses import Response
from almass_py.osmia import COUNTED, read_station_counts
from almass_py.scenario import Scenario, inputs_of
from almass_py.trials import SERIES, read_counts

_LEAST_SPREAD = 0.1  # of the mean of a series; assumed, since a few tunnels can agree by chance
_STATIONS_DIFFER_BY = 0.5  # of a year's mean count; assumed

STATION_SPREADS = (
    f"Each count in a station has {_STATIONS_DIFFER_BY:.0%} of that year's mean count as its spread. Nests, cells and "
    "daughters of one station are not independent, so with more than one of them the intervals are too narrow."
)
RUNNING_SUMS = (
    f"Each count has the standard error of its tunnels as its spread, and at least {_LEAST_SPREAD:.0%} of the mean of "
    "its series. Counts of one tunnel are not independent, so the intervals are too narrow."
)


def counted_patterns(study: StudyDesign) -> list[Pattern]:
    """Those of the scenario, and of each treatment that names other counts or tunnels."""
    patterns: list[Pattern] = []
    seen = set()
    for treatment in (CONTROL, *study.treatments):
        scenario = study.variant(treatment)
        if (trial := scenario.trial) and trial.counts and (trial.counts, trial.tunnels) not in seen:
            seen.add((trial.counts, trial.tunnels))
            patterns += _patterns(scenario, Variant(treatment, None))
    return patterns


def station_patterns(study: StudyDesign) -> list[Pattern]:
    """Those of the scenario, and of each treatment that names other counts."""
    patterns: list[Pattern] = []
    seen: set[Any] = {frozenset()}
    for treatment in (CONTROL, *study.treatments):
        scenario = study.variant(treatment)
        if (files := frozenset(station.counts for station in scenario.stations if station.counts)) not in seen:
            seen.add(files)
            patterns += _station_patterns(scenario, Variant(treatment, None), ", ".join(sorted(f.name for f in files)))
    return patterns


def _station_patterns(scenario: Scenario, variant: Variant, source: str) -> Iterator[Pattern]:
    farmland = inputs_of(scenario).environment.farmland
    assert farmland is not None
    observed = read_station_counts(scenario.stations, farmland)
    for name in COUNTED:
        counted = observed.dropna(subset=name)
        for year, station, count in counted[["year", "station", name]].itertuples(index=False):
            response = Response(name, f"{name.capitalize()} in {station}", (year, year), station=station)
            spread = max(_STATIONS_DIFFER_BY * counted.loc[counted["year"] == year, name].mean(), 1)
            yield Pattern(response, variant, count, spread, source)


def _patterns(scenario: Scenario, variant: Variant) -> Iterator[Pattern]:
    assert scenario.trial is not None and scenario.trial.counts is not None
    observed, _ = read_counts(scenario.trial, sprayed=bool(scenario.applications))
    for name, label in SERIES.items():
        if name not in observed or not (least := _LEAST_SPREAD * observed[name].mean()) > 0:
            continue
        for date, mean, error in observed.dropna(subset=name)[["date", name, f"{name}_se"]].itertuples(index=False):
            response, spread = Response(name, label, None, date), error if error > least else least
            yield Pattern(response, variant, mean, spread, scenario.trial.counts.name)
