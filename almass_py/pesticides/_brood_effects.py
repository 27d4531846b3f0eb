"""What the residues in its food do to an egg or a larva. `mg_kg` has the concentration of each substance."""

import math

from numpy.typing import NDArray

from almass_py.core import Key, Row, kernel, purpose, uniform
from almass_py.pesticides._effects import SURVIVES
from almass_py.pesticides._mixtures import with_synergy
from almass_py.pesticides._toxicity import LOG_LINEAR, LOG_LOGISTIC

DIES_AS_EGG, DIES_AS_LARVA = 1, 2

_EGG, _LARVA = purpose("an egg's tolerance of poisons"), purpose("a larva's tolerance of poisons")
_ODDS_OF_A_TENTH = 1 / 9
_HALVINGS = 50


@kernel
def brood_fate(toxicity: NDArray, mg_kg: NDArray, provision_mg: float, key: Key) -> int:
    """What a provision does to the egg laid on it: `SURVIVES`, `DIES_AS_EGG` or `DIES_AS_LARVA`."""
    if _kills_egg(toxicity, mg_kg, provision_mg, uniform(key, _EGG, 0)):
        return DIES_AS_EGG
    return DIES_AS_LARVA if _kills_larva(toxicity, mg_kg, provision_mg, uniform(key, _LARVA, 0)) else SURVIVES


@kernel
def larval_mortality(toxicity: NDArray, mg_kg: NDArray, provision_mg: float) -> float:
    """The share of larvae that die of eating a whole provision."""
    dead, alive = 0.0, 1.0
    for _ in range(_HALVINGS):
        rank = (dead + alive) / 2
        dead, alive = (rank, alive) if _kills_larva(toxicity, mg_kg, provision_mg, rank) else (dead, rank)
    return dead


@kernel
def _kills_egg(toxicity: NDArray, mg_kg: NDArray, provision_mg: float, rank: float) -> bool:
    units = 0.0
    for index, own in enumerate(toxicity):
        if rank < own.egg_probability and mg_kg[index] * provision_mg > 0:
            units += mg_kg[index] * provision_mg / own.egg_threshold
    return units > 1


@kernel
def _kills_larva(toxicity: NDArray, mg_kg: NDArray, provision_mg: float, rank: float) -> bool:
    """`rank` is the share of larvae that are more sensitive than this one."""
    units = of_all = 0.0
    for concentration in mg_kg:
        of_all += concentration
    for index, own in enumerate(toxicity):
        concentration = with_synergy(mg_kg[index], of_all, own.synergy)
        if own.larval_model == LOG_LOGISTIC and concentration > 0:
            units += concentration * provision_mg / _lethal_dose(own, rank / (1 - rank))
        elif own.larval_model == LOG_LINEAR and concentration > 0:
            units += concentration / 10 ** ((own.larval_intercept - 1 + rank) / own.larval_slope)
    return units > 1


@kernel
def _lethal_dose(toxicity: Row, odds: float) -> float:
    """Log-logistic, and between the doses that kill a tenth and a half as steep as it takes to meet both."""
    if odds >= 1:
        return toxicity.larval_median * odds ** (1 / toxicity.larval_slope)
    if odds <= _ODDS_OF_A_TENTH:
        return toxicity.larval_tenth * (odds / _ODDS_OF_A_TENTH) ** (1 / toxicity.larval_slope)
    towards_tenth = math.log(odds) / math.log(_ODDS_OF_A_TENTH)
    return toxicity.larval_median * (toxicity.larval_tenth / toxicity.larval_median) ** towards_tenth
