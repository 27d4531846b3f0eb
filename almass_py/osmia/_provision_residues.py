"""The residue in a cell: what comes with its mud, how it decays, and what it does to the brood."""

import math

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Row, kernel, purpose
from almass_py.machinery import Indices, Rows
from almass_py.osmia._base import EGG, FEMALE, LARVA, POISONED_PROVISION
from almass_py.osmia._development import die
from almass_py.osmia._poisoning import DOSE_CLASSES_PER_DECADE, LEAST_DOSE_NG, Burdens
from almass_py.osmia._year import Year
from almass_py.pesticides import DIES_AS_EGG, SURVIVES, brood_fate

_MUD = purpose("place of her mud")
_MUD_MG = 187  # in a cell's wall (SolBeePop_ecotox)
_TOPSOIL_MG_CM2 = 1500  # assumed: a spray's deposit mixes with the top centimetre
_MUD_PER_POLLEN = 7.2 / 5.9  # the highest residues in nests beside rape with treated seed (Kunz et al. 2015)
_WEAKENING_MARGIN = 10  # assumed: a larva that eats a tenth of her lethal dose becomes a poorer mother


def residues_mg_kg(provision_mg: NDArray, mothers: Indices, females: Rows, burdens: Burdens, year: Year) -> NDArray:
    """By cell and substance: that of its mother's store, and a share of that in the mud that she dug near her nest."""
    found, spraying = burdens.store_mg_kg[mothers], year.spraying
    if spraying and year.has_residues and (transfer := year.parameters.mud_transfer):
        anywhere = np.ones(len(spraying.residues), np.float32)
        dug = spraying.residues[year.glances.around(mothers, females, _MUD, year.calendar.day, anywhere, 1)[0]]
        in_mud = dug["surface"] / _TOPSOIL_MG_CM2 + dug["pollen"] * spraying.is_on_seed * _MUD_PER_POLLEN
        found += in_mud * (transfer * _MUD_MG / np.maximum(provision_mg, 1))[:, None]
    return found


@kernel
def poison_cells(
    rows: Indices, cells: Rows, mg_kg: NDArray, counts: NDArray[np.int64], toxicity: Rows, rules: Row
) -> None:
    """`mg_kg` is used up. `counts` has the cells by substance and class of dose."""
    for index, row in enumerate(rows):
        cell, residues = cells[row], mg_kg[index]
        provision_mg = np.float64(cell.provision_mg)
        _count_doses(residues, provision_mg, counts)
        fate = brood_fate(toxicity, residues, provision_mg, cell.key)
        if rules.nest_decay > 0 and fate != DIES_AS_EGG:
            _scale(residues, _share_left_to_eat(cell, rules.nest_decay))
            fate = fate if fate == SURVIVES else brood_fate(toxicity, residues, provision_mg, cell.key)
        if fate != SURVIVES:
            cell.poisoned_stage = EGG if fate == DIES_AS_EGG else LARVA
            die(cell, cell.entered[cell.poisoned_stage + 1], POISONED_PROVISION)
        elif rules.carry_over_loss > 0 and cell.is_female:
            _scale(residues, _WEAKENING_MARGIN)
            if brood_fate(toxicity, residues, provision_mg, cell.key) != SURVIVES:
                cell.poisoned_stage = FEMALE


@kernel
def _share_left_to_eat(cell: Row, decay: float) -> float:
    """The mean over the larva's days, on which it eats evenly."""
    before, during = cell.entered[LARVA] - cell.entered[EGG], max(cell.entered[LARVA + 1] - cell.entered[LARVA], 1)
    return math.exp(-decay * before) * -math.expm1(-decay * during) / (decay * during)


@kernel
def _scale(residues: NDArray, factor: float) -> None:
    for substance in range(len(residues)):
        residues[substance] *= factor


@kernel
def _count_doses(mg_kg: NDArray, provision_mg: float, counts: NDArray[np.int64]) -> None:
    for substance in range(len(mg_kg)):
        dose_ng = mg_kg[substance] * provision_mg
        if dose_ng >= LEAST_DOSE_NG:
            dose_class = int(np.log10(dose_ng / LEAST_DOSE_NG) * DOSE_CLASSES_PER_DECADE)
            counts[substance, min(dose_class, counts.shape[1] - 1)] += 1
