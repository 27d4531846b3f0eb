"""Each bee's highest dose as each of a dossier's tests counts it, kept in classes and told as percentiles."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from almass_py.core import kernel
from almass_py.machinery import Rows
from almass_py.pesticides import HIGHEST_DOSES

TESTS = ("contact", "oral", "chronic", "larval")
LARVAL = TESTS.index("larval")
_LEAST_NG, _CLASSES_PER_DECADE = 1e-9, 50
DOSE_CLASSES = 19 * _CLASSES_PER_DECADE  # the first is of those without a dose
_PERCENTILES = {"p50_ng": 0.5, "p90_ng": 0.9, "p95_ng": 0.95, "p99_ng": 0.99}


@kernel
def book_workers(doses: NDArray[np.float64], bodies: Rows, dead: float) -> None:
    """`doses` counts bees by substance, test and class. A worker is counted when she dies, or when the year ends."""
    for substance in range(len(bodies) if dead > 0 else 0):
        doses[substance, 0, dose_class(bodies[substance].most_contact)] += dead
        doses[substance, 1, dose_class(bodies[substance].most_oral)] += dead
        doses[substance, 2, dose_class(bodies[substance].most_chronic)] += dead


@kernel
def dose_class(ng: float) -> int:
    return min(1 + int(math.log10(ng / _LEAST_NG) * _CLASSES_PER_DECADE), DOSE_CLASSES - 1) if ng > _LEAST_NG else 0


@kernel
def book_the_living(doses: NDArray[np.float64], bodies: Rows, bees: NDArray[np.float64]) -> None:
    for age in range(len(bees)):
        for crew in range(1, bees.shape[1]):  # after the drones
            book_workers(doses, bodies[age, crew], bees[age, crew])


def start_again(doses: NDArray[np.float64], bodies: Rows) -> None:
    doses.fill(0)
    for column in HIGHEST_DOSES.values():
        bodies[column] = 0


def dose_columns(
    year: int, doses: NDArray[np.float64], substances: Sequence[str], books: Rows, residues: Rows
) -> dict[str, NDArray[Any]]:
    """Most of a year's bees live long before or after a spray, and would hide it in a percentile.

    So the percentiles are over the most exposed, as many as the colony held on the day of the highest dose.
    """
    workers = books["workers"][(residues["forager_oral"] + residues["forager_contact"]).argmax(axis=0)]
    larvae = books["larvae"][residues["larva"].argmax(axis=0)]
    with_at_least = doses[..., :0:-1].reshape(-1, DOSE_CLASSES - 1).cumsum(axis=1)
    highest_first = _LEAST_NG * 10 ** ((np.arange(DOSE_CLASSES - 1)[::-1] + 0.5) / _CLASSES_PER_DECADE)
    bees = np.maximum(np.column_stack([larvae if test == "larval" else workers for test in TESTS]).ravel(), 1)
    return {
        "year": np.full(len(bees), year),
        "substance": np.array(substances, object).repeat(len(TESTS)),
        "test": np.tile(np.array(TESTS, object), len(substances)),
        "bees": bees,
        "exposed": np.minimum(with_at_least[:, -1], bees),
        **{
            name: np.append(highest_first, 0)[(with_at_least <= (1 - share) * bees[:, None]).sum(axis=1)]
            for name, share in _PERCENTILES.items()
        },
    }
