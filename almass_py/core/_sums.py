"""Sums by group."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from almass_py.core._kernels import kernel


@kernel
def add_by_group(amounts: NDArray[Any], group: NDArray[np.intp], totals: NDArray[Any]) -> None:
    """As `np.add.at`. It is quickest if most amounts are 0."""
    for index, amount in enumerate(amounts):
        if amount:
            totals[group[index]] += amount
