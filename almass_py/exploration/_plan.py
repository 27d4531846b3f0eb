"""What is known before the long work: how many runs it takes, how long, and what it is made from."""

import itertools
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, ClassVar, cast

import pandas as pd

from almass_py.core import InputError, Settings
from almass_py.design import RunRecord, StudyDesign, StudyRecord, counted
from almass_py.exploration._experiment import Experiment, with_factors
from almass_py.exploration._ranges import Range
from almass_py.results import Results
from almass_py.scenario import Scenario, inputs_of, portable, provenance, simulate
from almass_py.workers import Runner, default_workers, keeps_state

MAX_RUNS = 1_000_000
_YEARS_TIMED_ON_A_MAP = 4
_SECONDS_TO_PREPARE_AND_STORE = 0.002


@dataclass(frozen=True)
class Plan:
    """What a study is about to do. `seconds` is the likely time on `workers` workers, if no run is stored yet."""

    design: str
    runs: int
    seconds: float
    workers: int
    factors: pd.DataFrame = field(compare=False)
    notices: tuple[str, ...] = ()
    may_end_early: bool = False

    def __repr__(self) -> str:
        runs = f"{'up to ' * self.may_end_early}{self.runs:,} runs"
        return f"{self.design}: {runs}, about {_duration(self.seconds)} on {counted(self.workers, 'worker')}."


class ExplorationRecord(RunRecord, StudyRecord):
    spin_up_years: int
    variants: list[dict[str, Any]]
    settings: dict[str, Any]


@dataclass(frozen=True)
class Setup:
    """A study's table of `settings`, checked and made ready to run. `design` says in words what is run."""

    study: StudyDesign
    settings: Settings
    experiment: Experiment
    design: str
    runs: int
    notices: list[str]

    may_end_early: ClassVar[bool] = False

    def plan(self, workers: int | None) -> Plan:
        scenario, factors = list(self.experiment.scenarios.values())[-1], factor_table(self.experiment.ranges)
        workers = max(1, workers or default_workers(scenario))
        seconds = self.runs * _seconds_per_run(scenario, self.experiment.spin_up_years) / workers
        return Plan(self.design, self.runs, seconds, workers, factors, tuple(self.notices), self.may_end_early)

    def record(self, runner: Runner, notices: Iterable[str]) -> ExplorationRecord:
        """What made the results: the scenario as run.json describes it, every variant that ran, and the settings."""
        study, scenarios = self.study, self.experiment.scenarios
        made = provenance(study.scenario, 0, inputs_of(study.scenario))
        del made["replicate"]
        for scenario in scenarios.values():
            made["inputs"] |= provenance(scenario, 0, inputs_of(scenario))["inputs"]
        variants = [{**variant._asdict(), "scenario": one.as_dict()} for variant, one in scenarios.items()]
        failures = self.experiment.failures.most_common(5)
        failed = (f"Runs that failed, and were left out: {count}. {error}" for error, count in failures)
        return cast(ExplorationRecord, made) | {
            "title": study.title or study.scenario.title,
            "spin_up_years": study.spin_up_years,
            "variants": portable(variants, None),
            "settings": portable(self.settings.model_dump(), None),
            "warnings": [*self.notices, *failed, *notices],
            "runs": runner.done,
            "failed_runs": runner.failed,
            "execution": list(runner.notices),
        }


def trial_run(scenario: Scenario) -> Results:
    """One year, which shows what the results hold. It also compiles the model and makes the map."""
    return simulate(scenario.model_copy(update={"years": 1}))


def _seconds_per_run(scenario: Scenario, spin_up_years: int) -> float:
    years = scenario.years + (spin_up_years if keeps_state(scenario.species) else 0)
    timed = min(years, _YEARS_TIMED_ON_A_MAP) if scenario.species.spatial else scenario.years
    started = time.perf_counter()
    simulate(scenario.model_copy(update={"years": timed}))
    return (time.perf_counter() - started) * years / timed + _SECONDS_TO_PREPARE_AND_STORE


def is_random(experiment: Experiment) -> bool:
    """Whether replicates differ, in the scenario or with its factors moved: a factor may switch chance on."""
    moved = (experiment.values_at([place] * len(experiment.ranges)) for place in (0.55, 0.45))
    for values, scenario in itertools.product(({}, *moved), experiment.scenarios.values()):
        with suppress(Exception):  # the study itself tells of values that are impossible, or that fail
            varied = with_factors(scenario, values)
            if varied.species.spatial or not simulate(varied).annual.equals(simulate(varied, replicate=1).annual):
                return True
    return False


def check_runs(runs: int, advice: str) -> None:
    if runs > MAX_RUNS:
        raise InputError(f"{runs:,} runs are past the limit of {MAX_RUNS:,}. {advice}")


def factor_table(ranges: Sequence[Range]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "factor": one.name,
            "value": float("nan" if one.value is None else one.value),
            "low": float(one.low),
            "high": float(one.high),
            "scale": "log" if one.log else "linear",
            "unit": "" if one.unit == "-" else one.unit,
            "range": one.basis,
            "meaning": one.meaning,
        }
        for one in ranges
    )


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(2, round(seconds))} seconds"
