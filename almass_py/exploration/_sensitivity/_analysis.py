"""Running a design, and turning its results into tables."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from almass_py.design import CONTROL, Values, paired_effect, percent
from almass_py.exploration._experiment import Variant, mean_and_error
from almass_py.exploration._plan import factor_table
from almass_py.exploration._ranges import Range
from almass_py.exploration._sensitivity._indices import Index
from almass_py.exploration._sensitivity._sensitivity import RANKED_BY, Sensitivity, SensitivityRecord
from almass_py.exploration._sensitivity._setup import METHODS, SensitivitySetup, Target
from almass_py.workers import Runner, RunsFailedError

_WIDE_INTERVAL = 0.3  # of a share of the variance


def analyse(setup: SensitivitySetup, runner: Runner) -> Sensitivity:
    experiment, method = setup.experiment, METHODS[setup.settings.method]
    readings = _run(setup, runner)
    if runner.failed and np.isnan(readings).all():
        raise RunsFailedError(f"Every run failed. {experiment.failures.most_common(1)[0][0]}")
    targets = dict(zip(_names(setup.targets), setup.targets, strict=True))
    found = {name: _results(target, readings, setup) for name, target in targets.items()}
    values = _values(setup)
    shares = np.stack([one.share(values[..., factor]) for factor, one in enumerate(experiment.ranges)], axis=-1)
    factors = [one.name for one in experiment.ranges]
    ranked = (
        _ranked(name, factors, method.indices(results, shares, np.random.default_rng(setup.study.scenario.seed)))
        for name, results in found.items()
    )
    tables = {
        "indices": pd.concat(ranked, ignore_index=True),
        "endpoints": pd.DataFrame(_about(name, targets[name], results) for name, results in found.items()),
        "factors": factor_table(experiment.ranges),
        "samples": _samples(factors, values, found),
    }
    record: SensitivityRecord = {
        **setup.record(runner, _notices(tables)),
        "method": setup.settings.method,
        "design": setup.design,
        "samples": len(setup.positions),
        "replicates": setup.replicates,
    }
    return Sensitivity(record, tables)


def _run(setup: SensitivitySetup, runner: Runner) -> Values:
    """By block, point, replicate and reading. Each block has replicates of its own, so blocks are independent."""
    blocks, points, count = setup.positions.shape
    sets = [setup.experiment.values_at(position) for position in setup.positions.reshape(-1, count)]
    first = np.repeat(np.arange(blocks) * setup.replicates, points).tolist()
    found = setup.experiment.run(runner, sets, [range(start, start + setup.replicates) for start in first])
    return found.reshape(blocks, points, setup.replicates, -1)


def _results(target: Target, readings: Values, setup: SensitivitySetup) -> Values:
    """For an effect, each replicate gets its part in the ratio of means: their mean is the effect, as in `assess`."""

    def of(treatment: str) -> Values:
        variant = Variant(treatment, setup.settings.landscape)
        return readings[..., setup.experiment.readings.index((variant, target.response))]

    if target.effect_of is None:
        return of(CONTROL)
    treated, control = np.moveaxis(of(target.effect_of), -1, 0), np.moveaxis(of(CONTROL), -1, 0)
    paired = paired_effect(treated, control)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.moveaxis(paired.effect + (treated - (paired.effect + 1) * control) / paired.control, 0, -1)


def _values(setup: SensitivitySetup) -> Values:
    def value(one: Range, place: float) -> float:
        return one.value if np.isnan(place) else one.at(place)

    ranges = setup.experiment.ranges
    rows = [list(map(value, ranges, position)) for position in setup.positions.reshape(-1, len(ranges))]
    return np.array(rows, dtype=float).reshape(setup.positions.shape)


def _names(targets: list[Target]) -> list[str]:
    names = [
        f"effect of {effect_of} on {response.name}" if effect_of else response.name for response, effect_of in targets
    ]
    uses = Counter(names)
    return [
        f"{name}, {target.response.period}" if uses[name] > 1 else name
        for name, target in zip(names, targets, strict=True)
    ]


def _ranked(endpoint: str, factors: list[str], indices: dict[str, Index]) -> pd.DataFrame:
    size = np.max([np.nan_to_num(abs(indices[name].value)) for name in RANKED_BY if name in indices], axis=0)
    rank = pd.Series(size).rank(method="first", ascending=False).astype(int)
    parts = (
        pd.DataFrame({"endpoint": endpoint, "rank": rank, "factor": factors, "index": name, **index._asdict()})
        for name, index in indices.items()
    )
    return pd.concat(parts).sort_values("rank", kind="stable")


def _about(name: str, target: Target, results: Values) -> dict[str, Any]:
    response = target.response
    label = f"Effect of {target.effect_of} on: {response.label}" if target.effect_of else response.label
    means, errors = (part.ravel() for part in mean_and_error(results, axis=2))
    variances = pd.Series(errors**2 * np.isfinite(results).sum(axis=2).ravel())
    return {
        "endpoint": name,
        "label": ", ".join(filter(None, [label, response.period])),
        "effect_of": target.effect_of or "",
        "mean": pd.Series(means).mean(),
        "lowest": pd.Series(means).min(),
        "highest": pd.Series(means).max(),
        "replicate_sd": variances.mean() ** 0.5 if results.shape[2] > 1 else 0.0,
        "missing_share": np.isnan(results).mean(),
    }


def _samples(factors: list[str], values: Values, found: dict[str, Values]) -> pd.DataFrame:
    blocks, points, _ = values.shape
    columns: dict[str, Any] = {
        "sample": np.repeat(np.arange(blocks) + 1, points),
        "point": np.tile(np.arange(points) + 1, blocks),
    }
    columns |= dict(zip(factors, values.reshape(blocks * points, -1).T, strict=True))
    for name, results in found.items():
        columns[f"mean {name}"] = mean_and_error(results, axis=2)[0].ravel()
    return pd.DataFrame(columns)


def _notices(tables: dict[str, pd.DataFrame]) -> Iterator[str]:
    for row in tables["endpoints"].query("missing_share > 0").itertuples():
        yield (
            f"{row.endpoint} has no value in {percent(row.missing_share)} of the runs, as when the population has "
            "died out. Its indices describe the other runs."
        )
    totals = tables["indices"][tables["indices"]["index"] == "total"]
    if len(wide := totals.loc[totals["high"] - totals["low"] > _WIDE_INTERVAL, "endpoint"].unique()):
        yield f"Some intervals are wide for {', '.join(wide)}. Raise samples: stored runs are reused."
