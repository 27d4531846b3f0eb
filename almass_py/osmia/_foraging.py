"""The rules for keeping a patch and collecting its pollen (the paper's "Use of resources")."""

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Row, kernel, purpose, uniform
from almass_py.machinery import Indices, Pattern, Rows, row_at
from almass_py.osmia._base import NO_NEST, NO_PATCH
from almass_py.osmia._forage_masks import Patches, time_on_flowers
from almass_py.osmia._pasture import UG_PER_MG, Flowers
from almass_py.osmia._rules import LONGEST_LIFE

_CROWDING = purpose("leaving a crowded patch")

_SHARE_OF_TIME_COLLECTING = 0.815  # 3 h 40 min of the 4 h 30 min that a cell takes (Raw 1972)


@kernel
def give_up_patches(rows: Indices, females: Rows, flowers: Flowers, day: int, rules: Row, leaving: Indices) -> int:
    """Lists those who have no patch, or leave theirs."""
    count = 0
    for place, row in enumerate(rows):
        female = row_at(females, rows, place)
        female.crowded_out = rules.pollen_depletion and _is_crowded_out(female, flowers, day)
        leaving[count] = row
        count += female.crowded_out or female.patch == NO_PATCH or _has_faded(female, flowers, rules)
    return count


@kernel
def _has_faded(female: Row, flowers: Flowers, rules: Row) -> bool:
    pollen = flowers.pollen[female.patch]
    return pollen < rules.give_up_share * female.patch_pollen or pollen < rules.give_up_pollen


@kernel
def _is_crowded_out(female: Row, flowers: Flowers, day: int) -> bool:
    return female.patch != NO_PATCH and uniform(female.key, _CROWDING, day) >= flowers.share_met[female.patch]


@kernel
def take_patches(rows: Indices, females: Rows, found: Patches, flowers: Flowers, ledger: Row) -> None:
    for place in range(len(rows)):
        female = row_at(females, rows, place)
        female.patch, female.patch_distance_m = found.polygon[place], found.distance_m[place]
        if female.patch != NO_PATCH and female.nest != NO_NEST:
            female.patch_pollen = flowers.pollen[female.patch]
            ledger.patches_found += 1
            ledger.patch_distance_m += round(female.patch_distance_m)


@kernel
def forage(rows: Indices, females: Rows, mask: Pattern, flowers: Flowers, hours: int, day: int, rules: Row) -> None:
    for place in range(len(rows)):
        female = row_at(females, rows, place)
        female.intake_mg = 0
        if female.patch != NO_PATCH:
            rate = hourly_intake(flowers.pollen[female.patch], day - female.emerged + female.extra_days, rules)
            female.intake_mg = rate * hours * time_on_flowers(female.patch_distance_m, mask)


@kernel
def hourly_intake(pollen: float, age: int, rules: Row) -> float:
    """In mg for each flying hour, on a patch with this many mg/m2."""
    richness = min(rules.pollen_to_intake * rules.pollen_left_by_competitors * pollen, rules.intake_cap)
    return richness * rules.efficiency_by_age[min(age, LONGEST_LIFE)] * _SHARE_OF_TIME_COLLECTING


@kernel
def add_up_demand(rows: Indices, females: Rows, demand_ug: NDArray[np.int64], foragers: NDArray[np.int64]) -> None:
    """In whole micrograms, rounded up: the sum is then the same in any order, and never too small."""
    for place in range(len(rows)):
        female = row_at(females, rows, place)
        if female.patch != NO_PATCH:
            demand_ug[female.patch] += int(female.intake_mg * UG_PER_MG) + 1
            foragers[female.patch] += 1


@kernel
def collect(rows: Indices, females: Rows, flowers: Flowers, collected_ug: NDArray[np.int64], ledger: Row) -> None:
    """Each gets the share of her demand that the patch can meet."""
    for place in range(len(rows)):
        female = row_at(females, rows, place)
        if female.patch != NO_PATCH:
            female.intake_mg *= flowers.share_met[female.patch]
            collected_ug[female.patch] += int(female.intake_mg * UG_PER_MG)
            ledger.pollen_collected_ug += int(female.intake_mg * UG_PER_MG)
