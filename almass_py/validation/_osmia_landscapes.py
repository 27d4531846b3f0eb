"""What the distance to her flowers costs the bee, beside an experiment with two related species."""

from pathlib import Path

import numpy as np
import pandas as pd

from almass_py.landscape import Landscape
from almass_py.scenario import Scenario, simulate

PRESETS = ("field", "assessment")
_SIDE_M = 1400  # more than twice her reach, so that nothing is found the other way round the torus
_DISTANCES_M = (150, 200, 300, 500, 600)
_LAND = {
    "habitats": [{"habitat": "nest_site", "nests_min": 1e6, "nests_max": 1e6}, {"habitat": "sown_flowers"}],
    "plants": [{"plant": "everblooming", "first_day": 1, "last_day": 365}],
    "flowers": [{"habitat": "sown_flowers", "plant": "everblooming", "pollen_mg_m2": 1e4}],
}


def measure(folder: Path) -> dict[str, dict[str, float]]:
    """Each preset's figures. The maps are kept in `folder`."""
    rings = [_ring(folder / f"ring {distance}", distance) for distance in (0, *_DISTANCES_M)]
    return {preset: _cost_of_distance(preset, rings) for preset in PRESETS}


def _cost_of_distance(preset: str, rings: list[Path]) -> dict[str, float]:
    """Females with eggs to spare, so that time alone limits what they bring home."""
    parameters = {"preset": preset, "starting_cocoons": 300, "nests_possible": 50}
    keys = {"years": 1, "weather": {"climate": "germany"}, "parameters": parameters}
    near, *far = (simulate(Scenario.parse(keys | {"landscape": {"path": ring, **_LAND}})).annual for ring in rings)
    return {
        f"{name}_fall_{distance}": 1 - year[column].item() / near[column].item()
        for distance, year in zip(_DISTANCES_M, far, strict=True)
        for name, column in (("provision", "pollen_collected_g"), ("egg", "eggs_laid"))
    }


def _ring(folder: Path, distance: int) -> Path:
    """A nest site on bare ground, with flowers in a ring that begins at a distance."""
    from_middle = np.hypot(*(np.indices((_SIDE_M, _SIDE_M)) - _SIDE_M // 2))
    raster = np.where(from_middle < 3, 1, 2 * (np.abs(from_middle - distance - 20) <= 18))
    Landscape(raster, pd.DataFrame({"habitat": ["bare", "nest_site", "sown_flowers"]})).save(folder)
    return folder
