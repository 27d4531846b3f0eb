"""Sharing out each polygon's free slots among claims that several threads have made."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from almass_py.core import kernel
from almass_py.machinery._table import Rows


def ration(claims: Sequence[Rows], free: NDArray[np.int64]) -> None:
    """Mark as `granted` the claims on each `polygon` that fit, lowest `rank` first, and take them from `free`."""
    if not sum(_grant_all(some, free) for some in claims):
        return
    contested = [np.flatnonzero(free[some["polygon"]] < 0) for some in claims]
    polygon, rank = (
        np.concatenate([some[column][rivals] for some, rivals in zip(claims, contested, strict=True)])
        for column in ("polygon", "rank")
    )
    granted = np.ones(len(rank), bool)
    _refuse_the_excess(np.argsort(rank), polygon, free, granted)
    for some, rivals in zip(claims, contested, strict=True):
        some["granted"][rivals], granted = granted[: len(rivals)], granted[len(rivals) :]


@kernel
def _grant_all(claims: Rows, free: NDArray[np.int64]) -> int:
    """Returns the number of claims too many."""
    excess = 0
    for index in range(len(claims)):
        claims[index].granted = True
        free[claims[index].polygon] -= 1
        excess += free[claims[index].polygon] < 0
    return excess


@kernel
def _refuse_the_excess(
    by_rank: NDArray[np.intp], polygon: NDArray[np.int32], free: NDArray[np.int64], granted: NDArray[np.bool_]
) -> None:
    for place in range(len(by_rank) - 1, -1, -1):
        claim = by_rank[place]
        if free[polygon[claim]] < 0:
            free[polygon[claim]] += 1
            granted[claim] = False
