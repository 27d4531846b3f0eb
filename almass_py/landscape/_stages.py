"""A plant's BBCH growth stages, and the day on which it reaches each of them in one year."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from almass_py.core import DAYS_PER_YEAR, InputError
from almass_py.landscape._clock import Floats, sum_from_sowing

FIRST_FLOWERS, LAST_FLOWERS = 61, 69
NEVER = 1000  # a day that no shift brings into the year
NO_STAGE = -1
_ALL_STAGES = np.arange(101)
_USUAL_LIMITS = (0.0, 40.0)  # °C, for a sown crop that gives none

Days = NDArray[np.int64]
Bloom = tuple[int, int]


class StageScale:
    """The rows of one plant in the stage table. If any gives a `day`, those rows alone time the plant."""

    def __init__(self, plant: str, rows: Sequence[Mapping[str, Any]]) -> None:
        rows = sorted(rows, key=lambda row: row["bbch"])
        self.is_dated = any("day" in row for row in rows)
        measure = "day" if self.is_dated else "sum"
        timed = [row for row in rows if measure in row]
        self.listed = np.array([row["bbch"] for row in timed], np.int64)
        self._marks = np.array([row[measure] for row in timed], np.float64)
        self._sown = next((row["sown"] for row in rows if "sown" in row), None)
        self._phases = [] if self.is_dated else _phases(timed)
        self._interception = np.zeros(len(_ALL_STAGES) + 1)  # the last is for NO_STAGE
        for row in rows:
            if "interception" in row:
                self._interception[row["bbch"] : -1] = row["interception"]
        for earlier, later in itertools.pairwise(timed):
            if later[measure] < earlier[measure]:
                raise InputError(
                    f"stages: {plant} would reach BBCH {later['bbch']} ({measure} {later[measure]:g}) before BBCH "
                    f"{earlier['bbch']} ({measure} {earlier[measure]:g}). Give both stages."
                )

    @property
    def times_flowering(self) -> bool:
        return bool(len(self.listed) and self.listed[0] <= FIRST_FLOWERS <= self.listed[-1])

    @property
    def winter_stage(self) -> int | None:
        """The stage at which a winter crop stands on 1 January. It has passed the earlier ones in autumn."""
        is_under_way = len(self.listed) and self.listed[0] > 0 and self._sown is None and self._marks[0] <= 1
        return int(self.listed[0]) if is_under_way else None

    def interception(self, bbch: Days) -> Floats:
        """The share of a spray that the canopy holds."""
        return self._interception[bbch]

    def days(self, temperature: Floats, new_year_sum: Floats, flowering_days: int | None) -> Days:
        """The first day at each stage from 0 to 100. Between listed stages, BBCH is linear in the sum.

        A plant whose rows do not end its flowering flowers for `flowering_days`.
        """
        if self.is_dated:
            total = np.arange(1.0, DAYS_PER_YEAR + 1)
        else:
            total = sum_from_sowing(temperature, self._sown, self._phases) if self._sown else new_year_sum
        listed, marks = self.listed, self._marks
        reached = _first_days(total, listed, marks)
        if flowering_days and self.times_flowering and LAST_FLOWERS not in listed and reached[FIRST_FLOWERS] < NEVER:
            last = min(reached[FIRST_FLOWERS] + flowering_days - 1, DAYS_PER_YEAR)
            place = np.searchsorted(listed, LAST_FLOWERS)
            listed, marks = np.insert(listed, place, LAST_FLOWERS), np.insert(marks, place, total[last - 1])
            reached = _first_days(total, listed, np.maximum.accumulate(marks))
            reached[LAST_FLOWERS] = last
        reached[listed[-1] + 1 :] = min(reached[listed[-1]] + 1, NEVER)
        return reached


def _phases(rows: Sequence[Mapping[str, Any]]) -> list[tuple[float, float, float]]:
    """A row without temperatures of its own keeps those of the row before."""
    phases: list[tuple[float, float, float]] = []
    base, top = _USUAL_LIMITS
    for row in rows:
        base, top = row.get("base_c", base), row.get("max_c", top)
        if top <= base:
            raise InputError(f"stages: {row['plant']} has max_c {top:g} at BBCH {row['bbch']}. Give more than base_c.")
        if phases and phases[-1][1:] == (base, top):
            phases.pop()
        phases.append((row["sum"], base, top))
    return phases


def _first_days(total: Floats, listed: Days, marks: Floats) -> Days:
    days = np.searchsorted(total, np.interp(_ALL_STAGES, listed, marks) - 1e-9) + 1
    return np.where(days > DAYS_PER_YEAR, NEVER, days)


class Stages:
    """One plant's stages in one year, on a field without a shift."""

    def __init__(self, scale: StageScale, reached: Days, own_bloom: Bloom | None = None) -> None:
        self._scale = scale
        if own_bloom and reached[LAST_FLOWERS] < NEVER and scale.times_flowering:
            reached = _moved_to(own_bloom, reached)
        # BBCH 69 is the last day in flower, so that a window which ends with it holds no later day.
        reached[LAST_FLOWERS + 1 :] = np.maximum(reached[LAST_FLOWERS + 1 :], reached[LAST_FLOWERS] + 1)
        reached[LAST_FLOWERS + 1] = reached[LAST_FLOWERS] + 1
        self._reached = np.minimum.accumulate(reached[::-1])[::-1].clip(max=NEVER)
        self._first = int(scale.listed[0])
        self._last = max(int(scale.listed[-1]), LAST_FLOWERS * scale.times_flowering)

    @property
    def bloom(self) -> Bloom | None:
        first, last = self._reached[[FIRST_FLOWERS, LAST_FLOWERS]].tolist()
        return None if first == NEVER else (first, min(last, DAYS_PER_YEAR))

    def listed_days(self, *, with_flowering: bool) -> dict[int, int]:
        """The day of each listed stage that is reached, and perhaps of the start and end of flowering."""
        flowering = (FIRST_FLOWERS, LAST_FLOWERS) if with_flowering and self._scale.times_flowering else ()
        stages = {*self._scale.listed.tolist(), *flowering}
        return {bbch: int(self._reached[bbch]) for bbch in sorted(stages) if self._reached[bbch] <= DAYS_PER_YEAR}

    def window(self, first: int, last: int) -> tuple[int, int]:
        """The first day at one stage and the last day at another. Without such days, it closes before it opens."""
        first, last = max(first, self._first), min(last, self._last)
        return (int(self._reached[first]), int(self._reached[last + 1]) - 1) if first <= last else (NEVER, 0)

    def on(self, days: ArrayLike) -> Days:
        """The stage on each of some days, or `NO_STAGE` before the first listed stage and after the last."""
        bbch = np.searchsorted(self._reached, np.maximum(days, 1), side="right") - 1
        return np.where((bbch < self._first) | (bbch > self._last), NO_STAGE, bbch)

    def interception_on(self, days: ArrayLike) -> Floats:
        """The share of a spray that the canopy holds on each of some days."""
        return self._scale.interception(self.on(days))


def _moved_to(bloom: Bloom, reached: Days) -> Days:
    """Earlier stages move with the start of flowering and later ones with its end, but the winter's stay."""
    flowering = [FIRST_FLOWERS, LAST_FLOWERS]
    moved = reached + np.rint(np.interp(_ALL_STAGES, flowering, np.array(bloom) - reached[flowering])).astype(np.int64)
    moved[flowering[0] : flowering[1] + 1] = np.rint(np.linspace(*bloom, LAST_FLOWERS - FIRST_FLOWERS + 1))
    return np.where(reached == 1, 1, np.where((reached == NEVER) | (moved > DAYS_PER_YEAR + 1), NEVER, moved.clip(1)))
