"""Indices and their intervals, from one endpoint's results by block, point and replicate.

SALib's estimators take one complete, noise-free result for each point. These take replicates and missing results.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from almass_py.design import CONFIDENCE, Values
from almass_py.exploration._experiment import mean_and_error

_RESAMPLES = 1000
_TAILS = ((1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2)
_MEAN_SIZE_OF_NOISE = np.sqrt(2 / np.pi)  # of a standard normal
_ROUNDING = 1e-11  # a change that is this small a share of the result is the computer's


class Index(NamedTuple):
    """One entry for each factor. `noise` is what chance alone adds; `distinct` says that chance cannot explain it."""

    value: Values
    low: Values
    high: Values
    noise: Values
    distinct: NDArray[np.bool_]


def one_at_a_time(found: Values, shares: Values, rng: np.random.Generator) -> dict[str, Index]:
    """The change from the scenario's own result, with Student's interval over the paired replicates."""
    (block,) = found
    indices = {}
    for name, ends in (("at_low", block[1::2]), ("at_high", block[2::2])):
        changes = _change(block[0], ends)
        mean, error = mean_and_error(changes, axis=1)
        reach = _reach(changes, axis=1)
        if changes.shape[1] == 1:
            reach = 0 * mean
        indices[name] = Index(mean, mean - reach, mean + reach, _noise(error, changes.shape[1]), np.abs(mean) > reach)
    return indices


def morris(found: Values, shares: Values, rng: np.random.Generator) -> dict[str, Index]:
    """Elementary effects, as changes across the whole range. `shares` is how far along its range each value lies."""
    moves = np.diff(shares, axis=1)
    step = np.abs(moves).argmax(axis=1)[:, :, None]  # by trajectory and factor: the step that moved it
    changes = np.take_along_axis(_change(found[:, :-1], found[:, 1:]), step, axis=1)
    by_replicate = changes / moves.sum(axis=1)[:, :, None]
    effects, errors = mean_and_error(by_replicate, axis=2)
    noise = _noise(mean_and_error(errors, axis=0)[0], found.shape[2])
    distinct = _beyond_chance(by_replicate, rng)
    sizes, size_reach = mean_and_error(np.abs(effects), axis=0)[0], _reach(np.abs(effects), axis=0)
    (mean, error), mean_reach = mean_and_error(effects, axis=0), _reach(effects, axis=0)
    unknown = np.full_like(mean, np.nan)
    sigma = error * np.sqrt(np.isfinite(effects).sum(axis=0))
    return {
        "mu_star": Index(sizes, np.maximum(sizes - size_reach, 0), sizes + size_reach, noise, distinct),
        "mu": Index(mean, mean - mean_reach, mean + mean_reach, unknown, np.abs(mean) > mean_reach),
        "sigma": Index(sigma, unknown, unknown, noise / _MEAN_SIZE_OF_NOISE, distinct),
    }


def sobol(found: Values, shares: Values, rng: np.random.Generator) -> dict[str, Index]:
    """Shares of the variance of the expected result, with bootstrap intervals. Incomplete blocks are left out."""
    found = found[np.isfinite(found).all(axis=(1, 2))]
    a, mixed, b = found[:, :1], found[:, 1:-1], found[:, -1:]
    moved, whole = _change(a, mixed), _change(a, b)
    variance = _product(whole, whole) / 2
    # Jansen's total. The product of `moved` and `whole` estimates first order plus total. Differences drop the weather.
    terms = {"total": (moved, moved / 2), "first_order": (moved, whole - moved / 2)}
    count = len(found)
    indices = {}
    with np.errstate(divide="ignore", invalid="ignore"):
        whole_variance = np.where(variance.sum() > 0, variance.sum(), np.nan)
        for name, (one, other) in terms.items():
            parts = _product(one, other)
            value = parts.sum(axis=0) / whole_variance
            weights = (rng.multinomial(count, np.ones(count) / count) for _ in range(_RESAMPLES * (count > 1)))
            resampled = [weight @ parts / np.maximum(weight @ variance, 0) for weight in weights] or [0 * value]
            low, high = np.clip(np.quantile(np.nan_to_num(resampled), _TAILS, axis=0), 0, 1) + 0 * value
            noise = (one.mean(axis=2) * other.mean(axis=2)).sum(axis=0) / whole_variance - value
            value = np.clip(value, 0, 1)
            indices[name] = Index(value, np.minimum(low, value), np.maximum(high, value), noise, low > 0)
    return indices


def _change(before: Values, after: Values) -> Values:
    change = after - before
    return np.where(np.abs(change) <= _ROUNDING * np.abs(before), 0.0, change)


def _noise(error: Values, replicates: int) -> Values:
    """The mean size of a change that is all noise. An error from few replicates is too small on average."""
    if replicates == 1:
        return np.zeros_like(error)
    shortfall = math.sqrt(2 / (replicates - 1)) * math.exp(
        math.lgamma(replicates / 2) - math.lgamma((replicates - 1) / 2)
    )
    return _MEAN_SIZE_OF_NOISE * error / shortfall


def _product(one: Values, other: Values) -> Values:
    """The mean product of different replicates. Their noise is independent, so it drops out of the expectation."""
    count = one.shape[-1]
    same = (one * other).sum(axis=-1)
    return (one.sum(axis=-1) * other.sum(axis=-1) - same) / (count * (count - 1)) if count > 1 else same


def _reach(values: Values, axis: int) -> Values:
    """Half the width of Student's interval for the mean."""
    return stdtrit(np.isfinite(values).sum(axis) - 1, _TAILS[1]) * mean_and_error(values, axis)[1]


def _beyond_chance(effects: Values, rng: np.random.Generator) -> NDArray[np.bool_]:
    """A permutation test: were an effect only noise, each replicate's sign would be the toss of a coin."""
    effects = np.nan_to_num(effects)
    size = _agreement(effects)
    if effects.shape[2] == 1:
        return size > 0
    as_large = np.zeros_like(size)
    for _ in range(_RESAMPLES):
        signs = rng.choice([-1.0, 1.0], size=(len(effects), 1, effects.shape[2]))
        as_large += _agreement(signs * effects) >= size
    return as_large / _RESAMPLES < 1 - CONFIDENCE


def _agreement(effects: Values) -> Values:
    """Large if replicates agree in sign, and larger still if trajectories do too."""
    by_trajectory = effects.sum(axis=2)
    return np.abs(by_trajectory).sum(axis=0) + np.abs(by_trajectory.sum(axis=0))
