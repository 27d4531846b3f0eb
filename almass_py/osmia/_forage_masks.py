"""Where a female looks for pollen: the paper's two forage masks."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Row, derive, kernel, purpose, uniform
from almass_py.landscape import POLLEN_WORTH_A_VISIT, Landscape, Season
from almass_py.machinery import (
    Batch,
    Indices,
    Pattern,
    Rows,
    ValueMap,
    Values,
    best_of_listed,
    best_on_lattice,
    compass_steps,
    discount,
    next_point,
    room_for_points,
)
from almass_py.osmia._base import NO_NEST, NO_PATCH
from almass_py.osmia._parameters import OsmiaParameters

_SEARCH = purpose("search among shared patches")
_POINT = purpose("point of the mask")
_SETTLING = purpose("settling on a patch")
_POINTS_TRIED = 2000
_AS_GOOD_AS_THE_BEST = 0.9  # share of the best patch's worth; assumed


class Patches(NamedTuple):
    """For each female, the polygon that she found, or -1, and its distance."""

    polygon: NDArray[np.int32]
    distance_m: NDArray[np.float64]

    @classmethod
    def room_for(cls, females: int) -> "Patches":
        return cls(np.empty(females, np.int32), np.empty(females))


class ForageMask:
    """Eight spokes from the nest. The farther a patch is, the likelier it lies between them."""

    follows_preference = False  # among the plants of one patch

    season: Season

    def __init__(self, parameters: OsmiaParameters, landscape: Landscape) -> None:
        self.reach_m = int(parameters.typical_homing_distance)
        self.step_m, distances = self._layout(parameters)
        self.parameters, self._landscape = parameters, landscape
        points = compass_steps(distances, landscape)[7:]  # the nest itself only once
        self.pattern = Pattern(points, np.repeat(distances, 8)[7:], self.reach_m, self.step_m, parameters.flight_cost)

    def appeal(self, day: int, pollen: NDArray[np.float32]) -> NDArray[np.float32]:
        """What she compares patches by, from each polygon's mg/m². It is 0 for one that is not worth a visit."""
        parameters, appeal = self.parameters, np.where(pollen > POLLEN_WORTH_A_VISIT, pollen, np.float32(0))
        if parameters.pollen_depletion or parameters.flight_time:
            # She then goes by what she would bring home, to which pollen beyond the cap adds nothing.
            gain = parameters.pollen_to_intake * parameters.pollen_left_by_competitors
            return np.minimum(gain * appeal, parameters.intake_cap)
        return appeal

    def begin_year(self, season: Season) -> None:
        """Take note of what grows where."""
        self.season = season

    def survey(self, day: int, pollen: NDArray[np.float32], *, residues: bool) -> None:
        """Make ready for the searches of a flying day."""
        self._appeal.update(self.appeal(day, pollen))

    def search(self, females: Batch) -> Patches:
        """The patch with most appeal around each, and the nearer of equals. With depletion, one of the best."""
        found, appeal = Patches.room_for(len(females)), self._appeal.values
        self._find_richest(females, appeal, found)
        if self.parameters.pollen_depletion:  # if all went to the best patch, they would leave the others unused
            _spread_out(females.rows, females.table, self.pattern, appeal, females.day, room_for_points(), found)
        return found

    def search_for_nectar(self, females: Batch) -> NDArray[np.int32] | None:
        """On a day with residues: the polygon where each takes her nectar, or -1 or None for her own patch."""
        return None

    @functools.cached_property
    def _appeal(self) -> ValueMap:
        return ValueMap(self._landscape, self.reach_m)

    def _layout(self, parameters: OsmiaParameters) -> tuple[int, NDArray[np.float64]]:
        step = self.reach_m // (parameters.forage_steps - 1)
        return step, step * np.arange(parameters.forage_steps, dtype=float)

    def _find_richest(self, females: Batch, appeal: Values, found: Patches) -> None:
        best_of_listed(females.rows, females.table, self.pattern, appeal, found)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: points {self.step_m} m apart, within {self.reach_m} m>"


class ForageMaskDetailed(ForageMask):
    """Every point of a square lattice within reach, for strips and hedges that spokes miss."""

    def _layout(self, parameters: OsmiaParameters) -> tuple[int, NDArray[np.float64]]:
        return parameters.detailed_mask_step, np.zeros(0)

    def _find_richest(self, females: Batch, appeal: Values, found: Patches) -> None:
        best_on_lattice(females.rows, females.table, self.pattern, appeal, found)


@kernel
def time_on_flowers(distance: float, mask: Pattern) -> float:
    """The share of a foraging trip that is not spent flying there and back: 1 / (1 + flight cost x distance)."""
    return discount(distance, mask)


@kernel
def _spread_out(
    rows: Indices, females: Rows, mask: Pattern, appeal: Values, day: int, room: Row, found: Patches
) -> None:
    """One with a nest draws a point by its worth, among those nearly as good as the best, or any if crowded out."""
    for place, row in enumerate(rows):
        female = females[row]
        if found.polygon[place] == NO_PATCH or female.nest == NO_NEST:
            continue
        top = appeal.by_polygon[found.polygon[place]] * time_on_flowers(found.distance_m[place], mask)
        least, draws = 0.0 if female.crowded_out else _AS_GOOD_AS_THE_BEST, derive(female.key, _SEARCH, day)
        attempt = -1
        while attempt < _POINTS_TRIED:
            untried = draws, _POINT, attempt + 1, _POINTS_TRIED
            attempt, polygon, distance = next_point(female.x, female.y, mask, appeal, least * top, untried, room)
            share = appeal.by_polygon[polygon] * time_on_flowers(distance, mask) / top
            if polygon != NO_PATCH and share >= least and uniform(draws, _SETTLING, attempt) < share:
                found.polygon[place], found.distance_m[place] = polygon, distance
                break
