"""The search for the best position in the factors' ranges, with SciPy's optimisers.

Each step depends only on the results before it, so a repeated search asks for the same runs and finds them stored.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from scipy.optimize import differential_evolution, least_squares

from almass_py.design import Values

# Slopes are taken across these shares of each range in turn: a wide step sees the trend through the model's noise.
_STEPS = (0.15, 0.05, 0.015, 0.002)
_STEPS_THROUGH_NOISE = 2
_MOVES_PER_STEP = 8
_GAIN_WORTH_A_MOVE = 1e-3
_STARTS = 3
_SCREENED_PER_FACTOR = 8
_POPULATION_PER_FACTOR = 8
_SHARE_FOR_EVOLUTION = 0.75
_COST_OF_NO_RESULT = 1e30


class _OutOfTrialsError(Exception):
    pass


class Search:
    """`residuals` takes rows of positions and gives a row for each, with NaN where there is no result.

    `snapped` gives the one position that stands for all with the same values.
    """

    def __init__(
        self,
        residuals: Callable[[Values], Values],
        snapped: Callable[[Values], Values],
        least_steps: Sequence[float],
        max_trials: int,
    ) -> None:
        self._residuals, self._snapped = residuals, snapped
        self._least_steps = np.array(least_steps)
        self._max_trials = max_trials
        self.tried: dict[tuple[float, ...], Values] = {}
        self.settled = False

    def cost(self, position: Sequence[float] | Values) -> float:
        return float(np.nan_to_num(np.sum(self.tried[tuple(self._snapped(np.array(position)))] ** 2), nan=np.inf))

    def best(self) -> Values:
        return np.array(min(self.tried, key=self.cost))

    def run(self, start: Values, method: str, seed: int, *, noisy: bool, good_enough: float) -> None:
        """Further starting points are tried only while the cost is above `good_enough`."""
        widest, *narrower = _STEPS[:_STEPS_THROUGH_NOISE] if noisy else _STEPS
        with suppress(_OutOfTrialsError):
            self._try(start[None])
            for position in self._evolve(start, seed) if method == "evolution" else self._screen(start, seed):
                self._descend(position, widest)
                if self.cost(self.best()) <= good_enough:
                    break
            for step in narrower:
                self._descend(self.best(), step)
            self.settled = True

    def _try(self, positions: Values) -> Values:
        keys = [tuple(self._snapped(position)) for position in positions]
        new = [key for key in dict.fromkeys(keys) if key not in self.tried]
        if affordable := new[: self._max_trials - len(self.tried)]:
            self.tried.update(zip(affordable, self._residuals(np.array(affordable)), strict=True))
        if len(affordable) < len(new):
            raise _OutOfTrialsError
        return np.array([self.tried[key] for key in keys])

    def _screen(self, start: Values, seed: int) -> list[Values]:
        """The best few of the scenario's own values and a sample of the whole range."""
        from scipy.stats import qmc

        count = min(_SCREENED_PER_FACTOR * len(start), self._max_trials // 4)
        self._try(qmc.LatinHypercube(len(start), rng=seed).random(count))
        affordable = self._max_trials // (len(_STEPS) * _MOVES_PER_STEP * len(start))
        return [np.array(key) for key in sorted(self.tried, key=self.cost)[: min(_STARTS, max(1, affordable))]]

    def _evolve(self, start: Values, seed: int) -> list[Values]:
        def costs(columns: Values) -> Values:
            return np.nan_to_num(np.sum(self._try(columns.T) ** 2, axis=1), nan=_COST_OF_NO_RESULT)

        generations = int(_SHARE_FOR_EVOLUTION * self._max_trials / (_POPULATION_PER_FACTOR * len(start)))
        differential_evolution(
            costs,
            [(0, 1)] * len(start),
            x0=start,
            popsize=_POPULATION_PER_FACTOR,
            maxiter=max(generations - 1, 0),
            rng=seed,
            polish=False,
            updating="deferred",
            vectorized=True,
        )
        return [self.best()]

    def _descend(self, start: Values, step: float) -> None:
        """Trust-region least squares. SciPy sizes its first move by the starting point, hence the shift."""

        def slopes(moved: Values) -> Values:
            position = self._snapped(moved - shift)
            around = stencil(position, np.maximum(step, self._least_steps), self._snapped)
            return differences(around, self._try(around))

        inside = np.clip(start, 1e-6, 1 - 1e-6)
        shift = 2 * step - inside
        if not np.isfinite(self._try(inside[None])).all():
            return
        with np.errstate(all="ignore"):  # a factor without effect makes the slopes singular, which the method allows
            least_squares(
                lambda moved: self._try((moved - shift)[None])[0],
                inside + shift,
                slopes,
                bounds=(shift, 1 + shift),
                ftol=_GAIN_WORTH_A_MOVE,
                xtol=1e-4,
                max_nfev=_MOVES_PER_STEP,
            )


def stencil(position: Values, steps: Values, snapped: Callable[[Values], Values]) -> Values:
    """The position, then one step down in each factor, then one step up in each."""
    around = np.clip([position, *(position - np.diag(steps)), *(position + np.diag(steps))], 0, 1)
    return np.array([snapped(row) for row in around])


def differences(around: Values, found: Values) -> Values:
    """Slopes by result and factor, from the results at a `stencil`. A side without results gives way to the centre."""
    count = around.shape[1]
    slopes = np.zeros((found.shape[1], count))
    for factor in range(count):
        down, up = (row if np.isfinite(found[row]).all() else 0 for row in (1 + factor, 1 + count + factor))
        if width := around[up, factor] - around[down, factor]:
            slopes[:, factor] = (found[up] - found[down]) / width
    return np.nan_to_num(slopes)
