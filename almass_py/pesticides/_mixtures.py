"""Adding doses as toxic units: each counts as its share of the dose that would have the same effect alone."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from almass_py.core import kernel

TRACE = 1e-30  # less counts as nothing, since arithmetic on subnormal numbers is slow
CLOSE_ENOUGH = 1e-7
MOST_STEPS = 50
_LARGEST_LOG_ODDS = 60.0


@kernel
def joint_odds(units: NDArray[Any], slopes: NDArray[Any]) -> float:
    """The odds of an effect from doses in toxic units, each with its own log-logistic slope."""
    total, first_slope, slopes_differ = 0.0, 0.0, False
    for place in np.ndindex(units.shape):
        if units[place] > TRACE:
            total += units[place]
            slopes_differ |= first_slope != 0 and first_slope != slopes[place]
            first_slope = first_slope or float(slopes[place])
    if total == 0:
        return 0.0
    log_odds = _log_odds_of_unlike(units, slopes) if slopes_differ else first_slope * math.log(total)
    return math.exp(min(log_odds, _LARGEST_LOG_ODDS)) if log_odds > -_LARGEST_LOG_ODDS else 0.0


@kernel
def _log_odds_of_unlike(units: NDArray[Any], slopes: NDArray[Any]) -> float:
    """Newton's method, from the strongest dose alone up to where the shares add up to 1."""
    log_odds = -math.inf
    for place in np.ndindex(units.shape):
        if units[place] > TRACE:
            log_odds = max(log_odds, slopes[place] * math.log(np.float64(units[place])))
    for _ in range(MOST_STEPS):
        total = falling = 0.0
        for place in np.ndindex(units.shape):
            if units[place] > TRACE:
                share = units[place] * math.exp(-log_odds / slopes[place])
                total, falling = total + share, falling + share / slopes[place]
        if total < 1 + CLOSE_ENOUGH:
            break
        log_odds += math.log(total) * total / falling
    return log_odds


@kernel
def with_synergy(dose: float, of_all: float, synergy: float) -> float:
    """Only as much of a dose as the other substances match is made more toxic, so a trace of them does nothing."""
    return dose + (synergy - 1) * min(dose, max(of_all - dose, 0.0))
