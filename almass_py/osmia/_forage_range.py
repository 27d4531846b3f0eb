"""Our rule for foraging in landscapes: any flowers in reach can be her patch, the likelier the more they are worth."""

import numpy as np
from numpy.typing import NDArray

from almass_py.core import kernel, purpose, uniform
from almass_py.landscape import POLLEN_WORTH_A_VISIT, Landscape
from almass_py.machinery import Batch, Indices, Rows, WeightMap, draw_points
from almass_py.osmia._base import NO_PATCH
from almass_py.osmia._forage_masks import ForageMask, Patches
from almass_py.osmia._parameters import OsmiaParameters

_PATCH = purpose("patch in proportion to its worth")
_HAS_NECTAR = purpose("nectar on her pollen plant")
_NECTAR_PATCH = purpose("patch for nectar")


class ForageRange(ForageMask):
    """Every 1 m cell in reach, in any bearing. She draws one by its appeal, less the time that its distance costs."""

    def __init__(self, parameters: OsmiaParameters, landscape: Landscape) -> None:
        super().__init__(parameters, landscape)
        self._for_pollen, self._for_nectar = WeightMap(landscape), WeightMap(landscape)
        self.follows_preference = parameters.plant_preference
        gain = parameters.pollen_to_intake * parameters.pollen_left_by_competitors
        self._enough = parameters.intake_cap / gain if gain else np.inf  # mg/m² at which her intake saturates

    def appeal(self, day: int, pollen: NDArray[np.float32]) -> NDArray[np.float32]:
        """The pollen that she can use, best-liked plants first, with each plant's part weighted by her preference."""
        if not self.follows_preference:
            return self._usable(pollen)
        return self.season.best_liked_on(day, self._enough) * (pollen > POLLEN_WORTH_A_VISIT)

    def _usable(self, pollen: NDArray[np.float32]) -> NDArray[np.float32]:
        return np.minimum(pollen, self._enough) * (pollen > POLLEN_WORTH_A_VISIT)

    def survey(self, day: int, pollen: NDArray[np.float32], *, residues: bool) -> None:
        self._for_pollen.update(self.appeal(day, pollen))
        if residues:  # her preferences are for pollen, and do not keep her from a crop's nectar
            self._nectar_share = self.season.nectar_share_on(day)
            self._for_nectar.update(self._usable(pollen) * self._nectar_share)

    def search(self, females: Batch) -> Patches:
        found = Patches.room_for(len(females))
        draw_points(females.rows, females.table, _PATCH, females.day, self.pattern, self._for_pollen.weights, found)
        return found

    def search_for_nectar(self, females: Batch) -> NDArray[np.int32]:
        """Where her pollen plant has none, as oak has not, she draws a second patch among plants with nectar."""
        lacking, found = np.empty(len(females), bool), np.full(len(females), NO_PATCH, np.int32)
        _find_no_nectar(females.rows, females.table, self._nectar_share, females.day, lacking)
        if len(rows := females.rows[lacking]):
            drawn, weights = Patches.room_for(len(rows)), self._for_nectar.weights
            draw_points(rows, females.table, _NECTAR_PATCH, females.day, self.pattern, weights, drawn)
            found[lacking] = drawn.polygon
        return found

    def _layout(self, parameters: OsmiaParameters) -> tuple[int, NDArray[np.float64]]:
        return 1, np.zeros(0)


@kernel
def _find_no_nectar(rows: Indices, females: Rows, share: NDArray, day: int, lacking: NDArray[np.bool_]) -> None:
    for place, row in enumerate(rows):
        female = females[row]
        lacking[place] = female.patch != NO_PATCH and uniform(female.key, _HAS_NECTAR, day) >= share[female.patch]
