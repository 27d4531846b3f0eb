"""The pollen on offer, how the females on one patch share it, and what they make of it as a diet."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import kernel
from almass_py.landscape import Landscape, Season
from almass_py.osmia._forage_masks import ForageMask
from almass_py.osmia._parameters import OsmiaParameters
from almass_py.osmia._sampling import demand_of_all

UG_PER_MG = 1000


class Flowers(NamedTuple):
    """Today's pollen, by polygon."""

    pollen: NDArray[np.float32]  # mg/m2
    share_met: NDArray[np.float64]  # of yesterday's demand; 1 without depletion


class Pasture:
    """The pollen of one year's landscape, day by day. `diet_ug` has what was collected of each of `season.plants`."""

    def __init__(
        self, parameters: OsmiaParameters, landscape: Landscape, season: Season, mask: ForageMask, sample: float
    ) -> None:
        self._parameters, self._season, self._mask, self._sample = parameters, season, mask, sample
        self._area = landscape.polygons["area_m2"].to_numpy(float)
        self.flowers = Flowers(np.zeros(len(self._area), np.float32), np.ones(len(self._area)))
        self.diet_ug = np.zeros(len(season.plants))
        mask.begin_year(season)

    def survey(self, day: int, *, residues: bool) -> None:
        self.flowers.pollen[:] = self._season.pollen_on(day)
        self._mask.survey(day, self.flowers.pollen, residues=residues)

    def share_out(self, demands: Sequence[NDArray[np.int64]]) -> None:
        """A patch gives no more than its day's pollen, and every female on it the same share of her demand.

        Each part of the population gives, by polygon, its demand in µg and its number of females.
        """
        demand_ug, females = sum(demands[1:], demands[0])
        left = self._parameters.pollen_left_by_competitors
        _share_out(self.flowers, self._area, left, demand_ug, females, float(self._sample))

    def note_diet(self, day: int, collected_ug: Sequence[NDArray[np.int64]]) -> None:
        """What came from a patch is split among its plants by their pollen, or their preferred pollen."""
        by_polygon = sum(collected_ug[1:], collected_ug[0])
        self.diet_ug += self._season.by_plant(day, by_polygon, preferred=self._mask.follows_preference)


@kernel
def _share_out(
    flowers: Flowers, area: NDArray, left: float, demand_ug: NDArray, females: NDArray, sample: float
) -> None:
    for patch in range(len(area)):
        flowers.share_met[patch] = 1
        if females[patch]:
            supply_ug = flowers.pollen[patch] * area[patch] * (left * UG_PER_MG)
            flowers.share_met[patch] = min(supply_ug / demand_of_all(demand_ug[patch], females[patch], sample), 1)
