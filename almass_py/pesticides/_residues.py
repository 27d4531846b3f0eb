"""Residues in pollen, in nectar and on plants, day by day through one year."""

import bisect
import functools
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.core import kernel
from almass_py.landscape import Season
from almass_py.pesticides._applications import Application
from almass_py.pesticides._loads import Load
from almass_py.pesticides._operations import operations_table, treated_table
from almass_py.pesticides._schedule import Schedule
from almass_py.pesticides._spray_hour import timing_of

RESIDUE = np.dtype(
    [
        ("pollen", np.float32),  # mg/kg, which is ng/mg
        ("nectar", np.float32),
        ("overspray", np.float32),  # ng/cm² that falls today while bees fly
        ("surface", np.float32),  # ng/cm² on plants
    ],
    align=True,
)

_HALF_LIVES_FOLLOWED = 30  # after which less than a billionth is left


class YearExposure:
    """The pesticides of one year. `season` has the cuts that were made before sprays."""

    def __init__(
        self,
        schedules: Sequence[Schedule],
        season: Season,
        substances: int,
        make_loads: Callable[[], Sequence[Load]],
        notices: tuple[str, ...],
    ) -> None:
        self.season = season
        self.notices = notices
        self._schedules = schedules
        self._shape = len(season.cover), substances
        self._make_loads = make_loads

    @functools.cached_property
    def treated(self) -> pd.DataFrame:
        """A row for each treatment of a field: `day`, `substance`, `crop`, `polygon` and `rate_g_ha`."""
        return treated_table(self._schedules)

    def was_made(self, application: Application) -> bool:
        """Whether it reached any field."""
        return any(one.application == application and len(one.done[0]) for one in self._schedules)

    def treatments_of(self, application: Application, crop: str) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The field and the day of each treatment that an application gave to one of its crops."""
        done = (one.done for one in self._schedules if (one.application, one.crop) == (application, crop))
        return next(done, (np.zeros(0, np.int64), np.zeros(0, np.int64)))

    @functools.cached_property
    def treated_polygons(self) -> NDArray[np.int64]:
        """The ids of the polygons that are treated at all, in order."""
        return np.unique(np.concatenate([np.zeros(0, np.int64), *(one.done[0] for one in self._schedules)]))

    @property
    def operations(self) -> pd.DataFrame:
        """The year's rows of operations.csv."""
        return operations_table(self._schedules, self.treated_polygons, self.season)

    def on(
        self,
        day: int,
        *,
        preferred: bool = False,
        flown: NDArray[np.float64] | None = None,
        sward_share: NDArray[np.float32] | None = None,
    ) -> NDArray[np.void] | None:
        """What a bee meets, by polygon and substance, or None if there are no residues anywhere.

        The columns are `pollen` and `nectar` in mg/kg, and `overspray` and `surface` in ng/cm². Canopy and sward
        count by their share of the day's pollen or, with `preferred`, of the pollen that the bee prefers, unless
        `sward_share` gives each polygon's share. `flown` has the solar time at which each of her flying hours starts;
        with it, the `hour` of a spray counts.
        """
        present = [(load, left) for load in self._loads if len(left := _still_there(load, day))]
        if not present:
            return None
        residues = np.zeros(self._shape, RESIDUE)
        if sward_share is None:
            sward_share = self.season.sward_share_on(day, preferred=preferred)
        for load, arrivals in present:
            timing = timing_of(load.hour, flown)
            ages = np.maximum(np.arange(day - int(arrivals["day"][0]) + 1) - timing.days_fresher, 0)[:, None]
            by_age = np.array(load.per_g_ha) * 0.5 ** (ages / np.array(load.half_lives))
            by_age[0] *= timing.share_of_first_day
            falling = float(load.overspray_per_g_ha * timing.hits)
            _add(residues, load.substance, arrivals, by_age, falling, sward_share, int(day))
        return residues

    @functools.cached_property
    def _loads(self) -> Sequence[Load]:
        """Drift is the dear part of a year, and is worked out only if residues are asked for."""
        return self._make_loads()

    def __repr__(self) -> str:
        return f"<YearExposure: {len(self.treated_polygons):,} fields treated>"


def _between(load: Load, first_day: float, last_day: int) -> NDArray[np.void]:
    days = load.days
    return load.arrivals[bisect.bisect_left(days, first_day) : bisect.bisect_right(days, last_day)]


def _still_there(load: Load, day: int) -> NDArray[np.void]:
    arrivals = _between(load, day - _HALF_LIVES_FOLLOWED * max(load.half_lives), day)
    return arrivals if len(arrivals) and day <= arrivals["last_day"].max() else arrivals[:0]


@kernel
def _add(
    residues: NDArray[np.void],
    substance: int,
    arrivals: NDArray[np.void],
    by_age: NDArray[np.float64],
    overspray_per_g_ha: float,
    sward_share: NDArray[np.float32],
    day: int,
) -> None:
    for place in range(len(arrivals)):
        arrival = arrivals[place]
        if day > arrival.last_day:
            continue
        now, age = residues[arrival.polygon, substance], day - arrival.day
        share = np.float64(sward_share[arrival.polygon])
        on_canopy = arrival.g_ha * (1 - share) * arrival.to_canopy
        on_sward = arrival.g_ha * share * arrival.to_sward * (day < arrival.next_cut)
        on_flowers = on_canopy * arrival.canopy_flowers + on_sward * arrival.sward_flowers
        now.pollen += on_flowers * by_age[age, 0]
        now.nectar += on_flowers * by_age[age, 1]
        now.surface += (on_canopy + on_sward) * by_age[age, 2]
        now.overspray += arrival.g_ha * overspray_per_g_ha * (age == 0) * max(arrival.to_canopy, share)
