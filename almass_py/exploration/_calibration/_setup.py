"""A study's `[calibration]` table, checked and made ready to run."""

import dataclasses
from collections.abc import Sequence

from almass_py.core import InputError, Problems
from almass_py.design import CalibrationSettings, StudyDesign, counted
from almass_py.exploration._calibration._counts import RUNNING_SUMS, STATION_SPREADS, counted_patterns, station_patterns
from almass_py.exploration._calibration._patterns import Pattern, read_patterns
from almass_py.exploration._experiment import Experiment
from almass_py.exploration._plan import Setup, check_runs, is_random, trial_run
from almass_py.exploration._ranges import ranges_of
from almass_py.tables import located

_DEFAULT_REPLICATES = 3
_LEAST_REPLICATES_TO_JUDGE = 4
_TRIALS_PER_FACTOR = {"least-squares": 120, "evolution": 400}
_NO_SECTION = (
    "the study has no [calibration] table. Add one that names a table with the columns pattern, value and spread:\n"
    '  [calibration]\n  patterns = "patterns.csv"\n  factors = ["NAME", { name = "NAME", low = 1, high = 2 }]'
)


@dataclasses.dataclass(frozen=True)
class CalibrationSetup(Setup):
    """The search meets the replicates `fitting`. The result is judged on others, which it cannot have been tuned to."""

    settings: CalibrationSettings
    patterns: list[Pattern]
    max_trials: int
    fitting: range
    judging: range

    may_end_early = True


def _all_patterns(study: StudyDesign, settings: CalibrationSettings) -> tuple[list[Pattern], list[str]]:
    counts, in_stations = counted_patterns(study), station_patterns(study)
    if settings.patterns is None and not counts and not in_stations:
        raise InputError(
            "calibration: 'patterns' is missing. Add it, or give counts = \"FILE\" under [trial] or [[stations]]."
        )
    patterns, notices = read_patterns(study, trial_run(study.scenario)) if settings.patterns else ([], [])
    notices += [RUNNING_SUMS] * bool(counts) + [STATION_SPREADS] * bool(in_stations)
    return [*patterns, *counts, *in_stations], notices


def set_up_calibration(study: StudyDesign, told: Sequence[str] = ()) -> CalibrationSetup:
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
    searched = [pattern.variant for pattern in patterns if pattern.fitted]
    around_the_fit = 2 * len(ranges) * len(set(searched)) + 2 * len(scenarios)
    runs = max_trials * len(fitting) * len(set(searched)) + around_the_fit * len(judging)
    with located("calibration"):
        check_runs(runs, "Lower max_trials or replicates.")
    design = f"Fitting {counted(len(ranges), 'factor')} to {counted(len(searched), 'pattern')}"
    design += f", {len(fitting)} replicates" * (len(fitting) > 1)
    return CalibrationSetup(study, settings, experiment, design, runs, notices, patterns, max_trials, fitting, judging)
