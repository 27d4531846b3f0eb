"""The marks by which a provider says that a value was not reported, or may be wrong."""

import re
from dataclasses import dataclass

import numpy as np

from almass_py.weather._gaps import LONGEST_HOURLY_GAP, in_long_runs
from almass_py.weather._settings import SUSPECT
from almass_py.weather._units import Floats, Mask

_FEW_DOUBTED = 0.05


@dataclass(frozen=True)
class Flags:
    """`heading` is that of a column's flags, with {} for its own. The others are patterns for a flag.

    A `rejected` value is a gap. A `doubted` one is used, with a notice. A flag that is both also marks whole archives,
    so it makes gaps only where it is rare.
    """

    heading: str
    meaning: str
    rejected: str | None = None
    doubted: str | None = None

    def apply(self, cells: list[str], values: Floats, in_use: Mask, source: str, heading: str) -> list[str]:
        """Blank the rejected values in place, and give the notices."""
        known = ~np.isnan(values) & in_use
        rejected, doubted = (_matching(pattern, cells) & known for pattern in (self.rejected, self.doubted))
        is_common = doubted.sum() > _FEW_DOUBTED * known.sum()
        rejected &= ~(doubted if is_common else in_long_runs(doubted, LONGEST_HOURLY_GAP))
        doubted &= ~rejected
        values[rejected] = np.nan
        told = f"of the {known.sum():,} values of '{heading}' are flagged as {self.meaning}"
        gaps = f"{source}: {rejected.sum():,} {told}, so they are gaps. To use them, empty the column of flags."
        kept = f"{source}: {doubted.sum():,} {told}. They are used as they stand."
        return [gaps] * bool(rejected.any()) + [SUSPECT * bool(is_common) + kept] * bool(doubted.any())


def _matching(pattern: str | None, cells: list[str]) -> Mask:
    matches = {cell: bool(pattern and re.fullmatch(pattern, cell, re.IGNORECASE)) for cell in set(cells)}
    return np.array([matches[cell] for cell in cells], bool)
