"""The effect of a treatment, treated / control - 1, and its interval from paired replicates."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

CONFIDENCE = 0.95
# With fewer, the mean itself often lies outside the range of the pairs, and their skewness is mostly chance.
_FEWEST_PAIRS_WITH_A_SHAPE = 5

Values = NDArray[np.float64]
Labels = NDArray[np.int64]


class Effect(NamedTuple):
    effect: Values
    low: Values
    high: Values
    control: Values
    treated: Values
    pairs: NDArray[np.int64]


def ratios(treated: Values, control: Values) -> Values:
    """NaN where the control is 0."""
    return treated / np.where(control == 0, np.nan, control)


def paired_effect(treated: Values, control: Values, alike: Labels | None = None) -> Effect:
    """Replicates lie along the first axis. A pair with a NaN is left out, and what cannot be known is NaN.

    The effect is a ratio of means. Replicates with the same label in `alike`, such as those that met the same year of
    a weather file, count as one in the interval.
    """
    paired = np.isfinite(treated) & np.isfinite(control)
    pairs = paired.sum(axis=0)
    treated, control = np.where(paired, treated, 0.0), np.where(paired, control, 0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        treated_mean, control_mean = treated.sum(axis=0) / pairs, control.sum(axis=0) / pairs
        ratio = ratios(treated_mean, control_mean)
        low, high = _limits(ratio, _summed(treated, alike), _summed(control, alike))
    return Effect(ratio - 1, low - 1, high - 1, control_mean, treated_mean, pairs)


def _summed(values: Values, labels: Labels | None) -> Values:
    return values if labels is None else np.array([values[labels == one].sum(axis=0) for one in np.unique(labels)])


def _limits(ratio: Values, treated: Values, control: Values) -> tuple[Values, Values]:
    """From the jackknife's errors, which also hold when a few large controls outweigh the rest."""
    telling = (treated != 0) | (control != 0)  # 0 against 0 says nothing of a ratio
    count, size = telling.sum(axis=0), np.abs(control)
    weight = size / size.sum(axis=0)
    errors = (count - 1) * (treated - ratio * control) / control.sum(axis=0) / (1 - weight)
    errors = np.where(telling, errors - errors.sum(axis=0) / count, 0)
    below, above = _reach(errors, count, np.maximum(1 / (weight**2).sum(axis=0) - 1, 1))
    low, high = ratio - below, ratio + above
    positive = (control >= 0).all(axis=0)
    bounded = positive & (count >= _FEWEST_PAIRS_WITH_A_SHAPE)
    lowest = np.min(treated / control, axis=0, where=telling, initial=np.inf)
    highest = np.max(treated / control, axis=0, where=telling, initial=-np.inf)
    low = np.where(positive & (treated >= 0).all(axis=0), np.maximum(low, 0), low)
    return np.where(bounded, np.maximum(low, lowest), low), np.where(bounded, np.minimum(high, highest), high)


def _reach(errors: Values, count: NDArray[np.int64], degrees_of_freedom: Values) -> tuple[Values, Values]:
    """How far the interval of the errors' mean reaches down and up: Student's t, corrected for skewness.

    A spray does far more harm in a few replicates' weather than in the rest, and plain t then misses too often.
    """
    spread = np.sqrt((errors**2).sum(axis=0) / (count - 1))
    skewness = count * (errors**3).sum(axis=0) / ((count - 1) * (count - 2) * spread**3)
    bend = np.where((count >= _FEWEST_PAIRS_WITH_A_SHAPE) & np.isfinite(skewness), skewness / (6 * np.sqrt(count)), 0)
    quantile = stdtrit(degrees_of_freedom, (1 + CONFIDENCE) / 2)

    def unbent(t: Values) -> Values:  # the inverse of x + 2 bend x² + (4/3) bend² x³ + bend
        root = np.cbrt(1 + 6 * bend * (t - bend))
        return 3 * (t - bend) / (root**2 + root + 1)

    error = spread / np.sqrt(count)
    # A sample without its rare bad years can seem skewed towards gain, so the reach down is never shortened.
    return np.maximum(unbent(quantile), quantile) * error, -unbent(-quantile) * error
