"""A study's `[calibration]` table, checked and made ready to run."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

from almass_py.core import InputError, Problems
from almass_py.design import CalibrationSettings, StudyDesign, counted
from almass_py.exploration._calibration._counts import RUNNING_SUMS, STATION_SPREADS, counted_patterns, station_patterns
from almass_py.exploration._calibration._patterns import Pattern, read_patterns
from almass_py.exploration._experiment import Experiment
from almass_py.exploration._plan import Plan, check_runs, is_random, make_plan, trial_run
from almass_py.exploration._ranges import ranges_of

_DEFAULT_REPLICATES = 3
_LEAST_REPLICATES_TO_JUDGE = 4
_TRIALS_PER_FACTOR = {"least-squares": 120, "evolution": 400}
_NO_SECTION = (
    "the study has no [calibration] table. Add one that names a table with the columns pattern, value and spread:\n"
    '  [calibration]\n  patterns = "patterns.csv"\n  factors = ["NAME", { name = "NAME", low = 1, high = 2 }]'
)


@dataclasses.dataclass(frozen=True)
class Setup:
    """The search meets the replicates `fitting`. The result is judged on others, which it cannot have been tuned to."""

    study: StudyDesign
    settings: CalibrationSettings
    patterns: list[Pattern]
    experiment: Experiment
    max_trials: int
    fitting: range
    judging: range
    notices: list[str]

    def plan(self, workers: int | None) -> Plan:
        count, fitted = len(self.experiment.ranges), sum(pattern.fitted for pattern in self.patterns)
        design = f"Fitting {counted(count, 'factor')} to {counted(fitted, 'pattern')}"
        design += f", {len(self.fitting)} replicates" * (len(self.fitting) > 1)
        plan = make_plan(design, self.runs, self.experiment, workers, self.notices)
        return dataclasses.replace(plan, may_end_early=True)

    @property
    def runs(self) -> int:
        searched = len({pattern.variant for pattern in self.patterns if pattern.fitted})
        around_the_fit = 2 * len(self.experiment.ranges) * searched + 2 * len(self.experiment.scenarios)
        return self.max_trials * len(self.fitting) * searched + around_the_fit * len(self.judging)


def _all_patterns(study: StudyDesign, settings: CalibrationSettings) -> tuple[list[Pattern], list[str]]:
    counts, in_stations = counted_patterns(study), station_patterns(study)
    if settings.patterns is None and not counts and not in_stations:
        raise InputError(
            "calibration: 'patterns' is missing. Add it, or give counts = \"FILE\" under [trial] or [[stations]]."
        )
    patterns, notices = read_patterns(study, trial_run(study.scenario)) if settings.patterns else ([], [])
    return [*patterns, *counts, *in_stations], [
        *notices,
        *[RUNNING_SUMS] * bool(counts),
        *[STATION_SPREADS] * bool(in_stations),
    ]


def set_up_calibration(study: StudyDesign, told: Sequence[str] = ()) -> Setup:
    settings = study.calibration
    if settings is None:
        raise InputError(_NO_SECTION)
    problems = Problems()
    patterns: list[Pattern] = []
    with problems.collect():
        patterns, notices = _all_patterns(study, settings)
    variants = dict.fromkeys(pattern.variant for pattern in sorted(patterns, key=lambda pattern: not pattern.fitted))
    scenarios = {variant: study.variant(variant.treatment, landscape=variant.landscape) for variant in variants}
    with problems.collect("calibration"):
        if not settings.factors:
            raise InputError("factors is empty. Name the parameters to fit.")
        known = list(scenarios.values()) or [study.scenario, *map(study.variant, study.treatments)]
        ranges = ranges_of(settings.factors, known, settings.range_share)
    problems.raise_if_any()
    readings = [(pattern.variant, pattern.response) for pattern in patterns]
    experiment = Experiment(scenarios, ranges, readings, study.spin_up_years)
    notices = [*told, *notices]
    notices += [
        f"{name} differs between the study's scenarios, but the fit gives it one value in all."
        for name in experiment.contested()
    ]
    fitting = judging = range(1)
    if is_random(experiment):
        fitting = range(settings.replicates or (1 if study.scenario.trial else _DEFAULT_REPLICATES))
        judging = range(len(fitting), len(fitting) + max(len(fitting), _LEAST_REPLICATES_TO_JUDGE))
    max_trials = settings.max_trials or _TRIALS_PER_FACTOR[settings.method] * (len(ranges) + 1)
    setup = Setup(study, settings, patterns, experiment, max_trials, fitting, judging, notices)
    with problems.collect("calibration"):
        check_runs(setup.runs, "Lower max_trials or replicates.")
    problems.raise_if_any()
    return setup
