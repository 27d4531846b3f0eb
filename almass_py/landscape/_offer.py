"""A day's pollen plant by plant, for each kind of polygon. A habitat has only a few plants, so they are listed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import kernel
from almass_py.landscape._clock import Floats
from almass_py.landscape._flora import LARGEST_SHIFT, PREFERRED, SWARD, Flora
from almass_py.landscape._stages import Days


class Kinds(NamedTuple):
    """Polygons that flower alike all year share a kind, so that a day is worked out a few hundred times only."""

    of_polygon: NDArray[np.intp]
    cover: Days
    shift: Days
    calendar: Days
    established: Floats


class Offer(NamedTuple):
    """The plants of each cover, best-liked first, from its `first` entry on."""

    first: Days
    plant: Days
    amount: Floats
    preference: Floats
    is_cut: NDArray[np.bool_]
    in_flower: Floats  # by padded day and plant
    regrown: Floats  # by calendar and day

    @classmethod
    def of(cls, flora: Flora, in_flower: Floats, regrown: Floats) -> "Offer":
        preference = flora.weights[PREFERRED]
        by_liking = np.argsort(-preference, kind="stable")
        cover, place = np.nonzero(flora.amounts[by_liking].T)
        first, plant = np.searchsorted(cover, np.arange(flora.amounts.shape[1] + 1)), by_liking[place]
        is_cut = flora.layer[plant] == SWARD
        return cls(first, plant, flora.amounts[plant, cover], preference[plant], is_cut, in_flower, regrown)


@kernel
def best_liked(offer: Offer, kinds: Kinds, day: int, enough: float, by_kind: Floats) -> None:
    for kind, cover in enumerate(kinds.cover):
        wanted, by_kind[kind] = enough, 0.0
        for entry in range(offer.first[cover], offer.first[cover + 1]):
            taken = min(_pollen(offer, entry, kinds, kind, day), wanted)
            by_kind[kind] += taken * offer.preference[entry]
            wanted -= taken


@kernel
def split_among_plants(
    offer: Offer, kinds: Kinds, day: int, weights: Floats, by_kind: Floats, by_plant: Floats
) -> None:
    for kind, cover in enumerate(kinds.cover):
        first, last, total = offer.first[cover], offer.first[cover + 1], 0.0
        for entry in range(first, last if by_kind[kind] > 0 else first):
            total += _pollen(offer, entry, kinds, kind, day) * weights[offer.plant[entry]]
        for entry in range(first, last if total > 0 else first):
            plant = offer.plant[entry]
            by_plant[plant] += by_kind[kind] / total * _pollen(offer, entry, kinds, kind, day) * weights[plant]


@kernel
def _pollen(offer: Offer, entry: int, kinds: Kinds, kind: int, day: int) -> float:
    in_flower = offer.in_flower[day - 1 + LARGEST_SHIFT - kinds.shift[kind], offer.plant[entry]]
    regrown = offer.regrown[kinds.calendar[kind], day] if offer.is_cut[entry] else 1.0
    return offer.amount[entry] * in_flower * kinds.established[kind] * regrown
