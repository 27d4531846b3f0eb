"""Sublethal harm: doses add up to an impairment, which slows a bee's work and from which she slowly recovers."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Row, kernel
from almass_py.pesticides._kinetics import CONTACT_LD50
from almass_py.pesticides._mixtures import joint_odds
from almass_py.pesticides._substances import Substance, built_in_tables
from almass_py.pesticides._toxicity import toxicity_table

_EXAMPLE = "dimethoate"  # the one substance whose sublethal harm was fitted
_HALF_LIFE, _SLOPE, ED50 = "sublethal_half_life_days", "sublethal_slope", "sublethal_ed50_ng"
_TRACE = 1e-9

# An impairment of 1 halves her work. A row of zeros is a substance without sublethal harm.
SUBLETHAL = np.dtype(
    [("per_oral_ng", np.float64), ("per_contact_ng", np.float64), ("kept", np.float64), ("slope", np.float64)]
)


def sublethal_table(substances: Mapping[str, Substance]) -> NDArray[np.void]:
    """One `SUBLETHAL` row for each substance, whose values must be complete."""
    table = np.zeros(len(substances), SUBLETHAL)
    for index, substance in enumerate(substances.values()):
        if substance.sublethal:
            (oral, contact), values = _halving_doses(substance), _example() | substance.given()
            table[index] = 1 / oral, 1 / contact, 0.5 ** (1 / values[_HALF_LIFE]), values[_SLOPE]
    return table


def _example() -> dict[str, float]:
    return built_in_tables()[_EXAMPLE].given()


def _halving_doses(substance: Substance) -> tuple[float, float]:
    """By mouth and by contact, in ng. A route without an LD50 takes that of the other."""
    if substance.sublethal_ed50_ng is not None and substance.sublethal_share is None:
        return substance.sublethal_ed50_ng, substance.sublethal_ed50_ng
    share = substance.sublethal_share or _example()[ED50] / _example()[CONTACT_LD50]
    ld50s = toxicity_table({"": substance})["ld50"][0]
    oral, contact = (share * (ld50 if math.isfinite(ld50) else ld50s.min()) for ld50 in ld50s)
    return oral, contact


@kernel
def impairment_after(before: float, harm: Row, oral_ng: float, contact_ng: float) -> float:
    """From yesterday's impairment and today's doses."""
    impairment = before * harm.kept + oral_ng * harm.per_oral_ng + contact_ng * harm.per_contact_ng
    return impairment if impairment > _TRACE else 0.0


@kernel
def share_of_work(impairments: NDArray, harms: NDArray) -> float:
    """The share of her usual work that she still does. Her impairments by all substances add as toxic units."""
    return 1 / (1 + joint_odds(impairments, harms["slope"]))
