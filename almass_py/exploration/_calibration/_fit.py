"""The search, and the runs that judge its result."""

import dataclasses
from collections.abc import Sequence

import numpy as np
import pandas as pd

from almass_py.core import InputError, checksum
from almass_py.design import Values
from almass_py.exploration._calibration._calibration import Calibration, CalibrationRecord
from almass_py.exploration._calibration._identifiability import Identifiability, identifiability
from almass_py.exploration._calibration._patterns import Pattern
from almass_py.exploration._calibration._search import Search, differences, stencil
from almass_py.exploration._calibration._setup import CalibrationSetup
from almass_py.exploration._experiment import Experiment, mean_and_error
from almass_py.exploration._plan import factor_table
from almass_py.exploration._ranges import Range
from almass_py.workers import Runner, RunsFailedError

_STEP_FOR_SLOPES = 0.1  # of each range: wide enough to see through noise, and through results in whole days
_AT_AN_END = 0.01


def fit(setup: CalibrationSetup, runner: Runner) -> Calibration:
    return _Fit(setup, runner).result()


class _Fit:
    """Every trial meets the same replicates, so that two trials differ as little as possible by chance."""

    def __init__(self, setup: CalibrationSetup, runner: Runner) -> None:
        self._setup, self._runner = setup, runner
        self._ranges = setup.experiment.ranges
        self._fitted = [pattern for pattern in setup.patterns if pattern.fitted]
        readings = [(pattern.variant, pattern.response) for pattern in self._fitted]
        self._searched = dataclasses.replace(setup.experiment, readings=readings)
        self._start = np.array([0.5 if one.value is None else one.position(one.value) for one in self._ranges])
        self._least_steps = [one.least_step for one in self._ranges]
        self._refusal = ""

    def result(self) -> Calibration:
        setup, experiment = self._setup, self._setup.experiment
        search = Search(self._residuals, self._snapped, self._least_steps, setup.max_trials)
        noisy, by_chance = len(setup.judging) > 1, sum(pattern.weight for pattern in self._fitted)
        search.run(self._start, setup.settings.method, setup.study.scenario.seed, noisy=noisy, good_enough=by_chance)
        best = search.best()
        if not np.isfinite(search.cost(best)):
            if experiment.failures:
                raise RunsFailedError(f"No trial succeeded. {experiment.failures.most_common(1)[0][0]}")
            why = self._refusal or "The population may die out in all of them. Check the scenario and the ranges."
            raise InputError(f"None of {len(search.tried)} trials gave every fitted pattern a value. {why}")
        values = experiment.values_at(best)
        before, after = experiment.run(self._runner, [{}, values], [setup.judging] * 2)
        knowledge = identifiability(self._slopes(best), best)
        tables = {
            "estimates": _estimates(self._ranges, best, knowledge),
            "fit": _fit_table(setup.patterns, before, after),
            "correlations": _correlations(self._ranges, knowledge),
            "trials": _trials(search, experiment),
        }
        notices = [*_notices(search, self._ranges, best), *_noise_notices(tables["fit"], setup)]
        record: CalibrationRecord = {
            **setup.record(self._runner, notices),
            "values": values,
            "cost": search.cost(best),
            "trials": len(search.tried),
            "replicates": {"fitted": len(setup.fitting), "judged": len(setup.judging)},
        }
        if patterns := setup.settings.patterns:
            record["inputs"][patterns.as_posix()] = checksum(patterns)
        return Calibration(record, tables, setup.study.scenario.plugin)

    def _snapped(self, position: Values) -> Values:
        return np.array([one.position(one.at(place)) for one, place in zip(self._ranges, position, strict=True)])

    def _simulate(self, positions: Values, replicates: range) -> Values:
        """By position, replicate and fitted pattern. Values that the model refuses are not run, and give NaN."""
        sets = [self._searched.values_at(position) for position in positions]
        conflicts = [self._searched.conflict(values) for values in sets]
        self._refusal = max(self._refusal, *conflicts)
        possible = [row for row, conflict in enumerate(conflicts) if not conflict]
        found = np.full((len(sets), len(replicates), len(self._fitted)), np.nan)
        if possible:
            chosen = [sets[row] for row in possible]
            found[possible] = self._searched.run(self._runner, chosen, [replicates] * len(chosen))
        return found

    def _residuals(self, positions: Values) -> Values:
        means, _ = mean_and_error(self._simulate(positions, self._setup.fitting), axis=1)
        misses = [
            [pattern.weight**0.5 * pattern.deviation(mean) for pattern, mean in zip(self._fitted, row, strict=True)]
            for row in means
        ]
        return np.hstack([misses, self._setup.settings.restraint * (positions - self._start)])

    def _slopes(self, best: Values) -> Values:
        judging = self._setup.judging
        around = stencil(best, np.maximum(_STEP_FOR_SLOPES, self._least_steps), self._snapped)
        found = self._simulate(around, judging)
        means, errors = mean_and_error(found[0], axis=0)
        noise = np.nan_to_num(errors) ** 2 * len(judging) / len(self._setup.fitting)
        variances = np.array([pattern.variance(mean) for pattern, mean in zip(self._fitted, means, strict=True)])
        slopes = np.array([differences(around, found[:, replicate]) for replicate in range(len(judging))])
        return slopes / np.sqrt(variances + noise)[:, None]


def _notices(search: Search, ranges: Sequence[Range], best: Values) -> list[str]:
    notices = [] if search.settled else ["The search ran out of trials before it settled. Raise max_trials."]
    at_an_end = [
        one.name
        for one, place in zip(ranges, best, strict=True)
        if one.kind is not bool and min(place, 1 - place) <= _AT_AN_END + one.least_step / 2
    ]
    if at_an_end:
        notices.append(f"At an end of the range, so that a better fit may lie beyond it: {', '.join(at_an_end)}.")
    if outside := [one.name for one in ranges if not one.is_parameter]:
        notices.append(f"Not in parameters.toml, which holds parameters only: {', '.join(outside)}. See estimates.csv.")
    return notices


def _noise_notices(table: pd.DataFrame, setup: CalibrationSetup) -> list[str]:
    noise = table["standard_error"] * (len(setup.judging) / len(setup.fitting)) ** 0.5
    names = ", ".join(table.loc[table["fitted"] & (noise > table["spread"]), "pattern"].unique())
    return [f"Chance moves these patterns by more than their spread: {names}. Raise replicates."] if names else []


def _estimates(ranges: Sequence[Range], best: Values, knowledge: Identifiability) -> pd.DataFrame:
    def values(positions: Values) -> list[float]:
        return [float(one.at(place)) for one, place in zip(ranges, positions, strict=True)]

    factors = factor_table(ranges).rename(columns={"value": "before", "low": "range_low", "high": "range_high"})
    estimates = factors[["factor", "before"]].assign(
        estimate=values(best),
        low=values(knowledge.low),
        high=values(knowledge.high),
        verdict=knowledge.verdicts,
        trades_off_with=[", ".join(ranges[other].name for other in others) for others in knowledge.partners],
    )
    return estimates.join(factors[["range_low", "range_high", "scale", "unit"]])


def _fit_table(patterns: list[Pattern], before: Values, after: Values) -> pd.DataFrame:
    rows = zip(patterns, mean_and_error(before, axis=0)[0], *mean_and_error(after, axis=0), strict=True)
    return pd.DataFrame(
        {
            "pattern": pattern.response.name,
            "label": pattern.label or pattern.response.label,
            "treatment": pattern.variant.treatment,
            "landscape": pattern.variant.landscape or "",
            "period": pattern.response.period,
            "fitted": pattern.fitted,
            "value": pattern.value,
            "spread": pattern.spread,
            "weight": pattern.weight,
            "low": pattern.low if np.isfinite(pattern.low) else np.nan,
            "high": pattern.high if np.isfinite(pattern.high) else np.nan,
            "before": earlier,
            "simulated": mean,
            "standard_error": error,
            "deviation_before": pattern.miss(earlier),
            "deviation": pattern.miss(mean),
            "met": bool(pattern.met_by(mean)),
            "source": pattern.source,
        }
        for pattern, earlier, mean, error in rows
    )


def _correlations(ranges: Sequence[Range], knowledge: Identifiability) -> pd.DataFrame:
    names = np.array([one.name for one in ranges])
    first, second = np.triu_indices(len(names), 1)
    table = {"factor": names[first], "other": names[second], "correlation": knowledge.correlations[first, second]}
    return pd.DataFrame(table).sort_values("correlation", key=abs, ascending=False, kind="stable", ignore_index=True)


def _trials(search: Search, experiment: Experiment) -> pd.DataFrame:
    rows = (
        {"trial": number, "cost": search.cost(position), **experiment.values_at(position)}
        for number, position in enumerate(search.tried, start=1)
    )
    return pd.DataFrame(rows).replace(np.inf, np.nan)
