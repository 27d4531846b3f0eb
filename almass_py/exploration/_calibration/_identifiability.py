"""What the patterns say about each factor, from the slopes around the best fit (a linear approximation)."""

from dataclasses import dataclass

import numpy as np

from almass_py.design import Values

DETERMINED, CONFOUNDED, UNDETERMINED = "determined", "confounded", "undetermined"
_RANGE_PRECISION = 12.0  # 1 / the variance of a position about which only the range is known
_Z_95 = 1.96
_INFORMED = 0.5  # the patterns must at least halve that uncertainty
_CONFOUNDING = 0.9  # the multiple correlation from which a factor's estimate hangs on the others
_PARTNER = 0.5  # share of the strongest correlation from which another factor is named


@dataclass(frozen=True)
class Identifiability:
    """`low` and `high` are the 95 % intervals, as positions; `partners` are the factors that each trades off with."""

    low: Values
    high: Values
    correlations: Values
    verdicts: list[str]
    partners: list[list[int]]


def identifiability(slopes: Values, best: Values) -> Identifiability:
    """`slopes` is by replicate, pattern and factor, in standard errors of the pattern per range of the factor."""
    precision = _information(slopes) + _RANGE_PRECISION * np.eye(slopes.shape[2])
    covariance = np.linalg.inv(precision)
    errors, errors_alone = np.sqrt(np.diag(covariance)), np.diag(precision) ** -0.5
    correlations = covariance / np.outer(errors, errors)
    vague = _INFORMED * _RANGE_PRECISION**-0.5
    verdicts, partners = [], []
    for error, alone, links in zip(errors, errors_alone, np.abs(correlations) - np.eye(len(errors)), strict=True):
        confounded = 1 - (alone / error) ** 2 > _CONFOUNDING**2 or alone < vague * _CONFOUNDING < vague < error
        verdicts.append(CONFOUNDED if confounded else DETERMINED if error < vague else UNDETERMINED)
        partners.append(np.flatnonzero(links >= _PARTNER * links.max()).tolist() if confounded else [])
    # Where the patterns leave a direction free, the search stops anywhere along it: the interval must not hang on that.
    centres = best + _RANGE_PRECISION * covariance @ (0.5 - best)
    low, high = np.clip(centres - _Z_95 * errors, 0, best), np.clip(centres + _Z_95 * errors, best, 1)
    return Identifiability(low, high, correlations, verdicts, partners)


def _information(slopes: Values) -> Values:
    """Products are taken between different replicates, since the square of a noisy slope would pass for knowledge."""
    count, total = len(slopes), slopes.sum(axis=0)
    if count == 1:
        return total.T @ total
    between = (total.T @ total - np.einsum("rpi,rpj->ij", slopes, slopes)) / (count * (count - 1))
    strengths, directions = np.linalg.eigh(between)
    return directions * np.maximum(strengths, 0) @ directions.T
