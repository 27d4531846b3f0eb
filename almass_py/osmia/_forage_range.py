"""Our rule for foraging in landscapes: any flowers in reach can be her patch, the likelier the more they are worth."""

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Key, kernel, purpose, uniform
from almass_py.landscape import POLLEN_WORTH_A_VISIT, Landscape
from almass_py.machinery import Batch, Indices, Rows, WeightMap, draw_points, land_of
from almass_py.osmia._base import NO_PATCH
from almass_py.osmia._forage_masks import ForageMask, Patches
from almass_py.osmia._glances import glances_of
from almass_py.osmia._parameters import OsmiaParameters

_PATCH = purpose("patch in proportion to its worth")
_NEAR = purpose("near her nest")
_HAS_NECTAR = purpose("nectar on her pollen plant")
_NECTAR_PATCH = purpose("patch for nectar")


class ForageRange(ForageMask):
    """Every 1 m cell in reach, in any bearing. She draws one by its appeal, less the time that its distance costs.

    With `forage_near` she first glances around her nest, and flies further only if she finds nothing there.
    """

    def __init__(self, parameters: OsmiaParameters, landscape: Landscape) -> None:
        super().__init__(parameters, landscape)
        self._for_pollen, self._for_nectar = WeightMap(landscape), WeightMap(landscape)
        self._glances = glances_of(parameters, land_of(landscape))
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
        """Her preferences are for pollen, and do not keep her from a crop's nectar."""
        self._for_pollen.update(self._with_crop_appeal(self.appeal(day, pollen)))
        if residues and self.parameters.nectar_apart:
            self._nectar_at_hand = np.minimum(self.season.nectar_plants_on(day) / self.parameters.rich_flowers, 1)
            self._for_nectar.update(self._with_crop_appeal(self._nectar_at_hand))
        elif residues:
            self._nectar_at_hand = self.season.nectar_share_on(day)
            self._for_nectar.update(self._with_crop_appeal(self._usable(pollen) * self._nectar_at_hand))

    def _with_crop_appeal(self, worth: NDArray[np.float32]) -> NDArray[np.float32]:
        if (factor := self.parameters.crop_appeal) == 1:
            return worth
        return np.where(self.season.habitats.is_planted[self.season.cover], worth * factor, worth)

    def search(self, females: Batch) -> Patches:
        return self._draw(females, _PATCH, self._for_pollen, self._enough)

    def search_for_nectar(self, females: Batch) -> NDArray[np.int32]:
        """She draws a second patch where her own has no nectar, as oak has not, or with `nectar_apart` has little."""
        lacking, found = np.empty(len(females), bool), np.full(len(females), NO_PATCH, np.int32)
        _find_no_nectar(females.rows, females.table, self._nectar_at_hand, females.day, lacking)
        if lacking.any():
            enough = 1.0 if self.parameters.nectar_apart else self._enough
            found[lacking] = self._draw(females[lacking], _NECTAR_PATCH, self._for_nectar, enough).polygon
        return found

    def _draw(self, females: Batch, what_for: Key, worths: WeightMap, enough: float) -> Patches:
        rows, table, day, weights = females.rows, females.table, females.day, worths.weights
        if not self.parameters.forage_near:
            draw_points(rows, table, what_for, day, self.pattern, weights, found := Patches.room_for(len(rows)))
            return found
        enough = max(enough, worths.highest)
        found = Patches(*self._glances.around(rows, table, what_for ^ _NEAR, day, weights.by_polygon, enough))
        if len(unlucky := (found.polygon == NO_PATCH).nonzero()[0]):
            draw_points(
                rows[unlucky], table, what_for, day, self.pattern, weights, far := Patches.room_for(len(unlucky))
            )
            found.polygon[unlucky], found.distance_m[unlucky] = far
        return found

    def _layout(self, parameters: OsmiaParameters) -> tuple[int, NDArray[np.float64]]:
        return 1, np.zeros(0)


@kernel
def _find_no_nectar(rows: Indices, females: Rows, share: NDArray, day: int, lacking: NDArray[np.bool_]) -> None:
    for place, row in enumerate(rows):
        female = females[row]
        lacking[place] = female.patch != NO_PATCH and uniform(female.key, _HAS_NECTAR, day) >= share[female.patch]
