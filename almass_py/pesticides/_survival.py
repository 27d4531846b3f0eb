"""Survival under given doses, for checking a substance against a laboratory test. It runs the bees' own kernels."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from almass_py.core import InputError
from almass_py.pesticides._brood_effects import larval_mortality
from almass_py.pesticides._effects import bear_the_day, take_doses
from almass_py.pesticides._fields import plain_name
from almass_py.pesticides._kinetics import ADULT_TESTS
from almass_py.pesticides._substances import Substance, built_in_substances, known_name
from almass_py.pesticides._toxicity import BODY, toxicity_table

PROVISION_MG = 306.0  # a daughter's (Strohm et al. 2002, as SolBeePop_ecotox cites it)


def survival(
    substance: Substance | str, *, oral_ng: ArrayLike = 0, overspray_ng: ArrayLike = 0, surface_ng: ArrayLike = 0
) -> NDArray[np.float64]:
    """The share of adults alive at the end of each day, given each day's doses in ng per bee.

    A single number is the dose on every day. There is no background mortality.
    """
    toxicity = _toxicity(substance)
    doses = _amounts(oral_ng=oral_ng, overspray_ng=overspray_ng, surface_ng=surface_ng)
    if doses[0].ndim > 1:
        raise InputError("Doses should be lists with one number for each day.")
    return _survival(toxicity, np.column_stack(doses))


def _survival(toxicity: NDArray[np.void], doses: NDArray[np.float64]) -> NDArray[np.float64]:
    """`doses` has a row for each day, and a column for each route."""
    bodies, odds = np.zeros(1, BODY), np.zeros(len(doses))
    for day, (oral, overspray, surface) in enumerate(doses):
        take_doses(bodies[0], oral, overspray, surface)
        odds[day] = bear_the_day(bodies, toxicity)
    return 1 / (1 + odds)


def larval_survival(
    substance: Substance | str, concentration_mg_kg: ArrayLike, provision_mg: ArrayLike
) -> NDArray[np.float64]:
    """The share of larvae that survive a provision of this concentration and mass."""
    toxicity = _toxicity(substance)
    concentrations, masses = _amounts(concentration_mg_kg=concentration_mg_kg, provision_mg=provision_mg)
    provisions = zip(concentrations.reshape(-1, 1).copy(), masses.flat, strict=True)
    dying = [larval_mortality(toxicity, *provision) for provision in provisions]
    return 1 - np.reshape(dying, masses.shape)


def dose_that_kills(substance: Substance, endpoint: str, dying: float = 0.5) -> float:
    """Rerun the test behind an endpoint to find the dose, in ng, that kills this share. Infinite if none does."""
    toxicity, test = _toxicity(substance), ADULT_TESTS[endpoint]
    doses = np.outer(test.doses, [test.route == route for route in ("oral_ng", "overspray_ng", "surface_ng")])
    return _least_dose(lambda dose: 1 - _survival(toxicity, doses * dose)[-1] >= dying)


def larval_dose(substance: Substance, dying: float) -> float:
    """The ng in a daughter's provision that kill this share of larvae. Infinite if none do."""
    toxicity = _toxicity(substance)
    return _least_dose(lambda ng: larval_mortality(toxicity, np.array([ng / PROVISION_MG]), PROVISION_MG) >= dying)


def _least_dose(is_enough: Callable[[float], bool]) -> float:
    low, high = 1e-15, 1e18
    if not is_enough(high):
        return math.inf
    while high > low * (1 + 1e-6):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high


def _toxicity(substance: Substance | str) -> NDArray[np.void]:
    if isinstance(substance, str):
        known = built_in_substances()
        substance = known[known_name(plain_name(substance), known)]
    return toxicity_table({"": substance})


def _amounts(**given: ArrayLike) -> tuple[NDArray[np.float64], ...]:
    try:
        amounts = np.broadcast_arrays(*(np.asarray(amount, dtype=float) for amount in given.values()))
    except ValueError:
        raise InputError(f"{', '.join(given)} should be single numbers, or lists of the same length.") from None
    for name, amount in zip(given, amounts, strict=True):
        if not (np.isfinite(amount) & (amount >= 0)).all():
            raise InputError(f"{name} should hold finite numbers of 0 or more.")
    return amounts
