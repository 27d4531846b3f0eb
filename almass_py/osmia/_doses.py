"""A year's doses as percentiles: over each female's life by route, and in each cell's provision."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from almass_py.osmia._poisoning import DOSE_CLASSES_PER_DECADE, LEAST_DOSE_NG, Burdens
from almass_py.pesticides import HIGHEST_DOSES, ROUTES

_PERCENTILES = np.array([50, 90, 95, 99])
_COLUMNS = ("substance", "stage", "route", "bees", "exposed", *(f"p{share}_ng" for share in _PERCENTILES), "max_ng")


def dose_percentiles(substances: Sequence[str], burdens: Sequence[Burdens], cells: int) -> dict[str, Any]:
    """The percentiles are over all bees, the unexposed included."""
    rows = []
    for index, substance in enumerate(substances):
        for route in ROUTES:
            rows.append((substance, "female", route, *_in_females(burdens, index, f"{route}_ng")))
        rows.append((substance, "larva", "provision", *_in_provisions(burdens, index, cells)))
    return dict(zip(_COLUMNS, zip(*rows, strict=True), strict=True))


def daily_dose_percentiles(substances: Sequence[str], burdens: Sequence[Burdens], cells: int) -> dict[str, Any]:
    """Each female's highest dose as each test of adults counts it, and all that a larva eats."""
    rows = []
    for index, substance in enumerate(substances):
        for test, column in HIGHEST_DOSES.items():
            rows.append((substance, test, *_in_females(burdens, index, column)))
        rows.append((substance, "larval", *_in_provisions(burdens, index, cells)))
    return dict(zip(("substance", "test", *_COLUMNS[3:]), zip(*rows, strict=True), strict=True))


def _in_females(burdens: Sequence[Burdens], substance: int, column: str) -> tuple[Any, ...]:
    doses = np.concatenate([part.bodies[column][:, substance] for part in burdens])
    exposed = np.sort(doses[doses >= LEAST_DOSE_NG])
    return _spread(exposed, np.arange(1, len(exposed) + 1), len(doses))


def _in_provisions(burdens: Sequence[Burdens], substance: int, cells: int) -> tuple[Any, ...]:
    by_class = np.sum([part.provisions[substance] for part in burdens], axis=0)
    middles = LEAST_DOSE_NG * 10 ** ((np.arange(len(by_class)) + 0.5) / DOSE_CLASSES_PER_DECADE)
    return _spread(middles, np.cumsum(by_class), cells)


def _spread(doses: NDArray[Any], bees_up_to: NDArray[Any], bees: int) -> tuple[Any, ...]:
    """From the doses of the exposed in rising order, and how many had each dose or a lower one."""
    exposed = int(bees_up_to[-1]) if len(doses) else 0
    ranks = np.ceil(np.append(_PERCENTILES, 100) * bees / 100) - (bees - exposed)
    return bees, exposed, *(float(doses[np.searchsorted(bees_up_to, rank)]) if rank > 0 else 0.0 for rank in ranks)
