"""The days on which each field is treated. The year's weather is known on 1 January, so all are settled then."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import DAYS_PER_YEAR, Key, generator
from almass_py.landscape import Habitats, Season
from almass_py.pesticides._applications import Application

Indices = NDArray[np.int64]
NOT_DONE = 0
_PAST_THE_YEAR = 10 * DAYS_PER_YEAR


class Schedule(NamedTuple):
    """One application on one of its crops, in one year."""

    application: Application
    crop: str
    fields: Indices
    days: Indices  # by field and repeat, or NOT_DONE
    unfit: NDArray[np.bool_]  # by field: its window had days, but none with fit weather

    @property
    def done(self) -> tuple[Indices, Indices]:
        """The field and the day of each treatment."""
        rows, repeats = np.nonzero(self.days)
        return self.fields[rows], self.days[rows, repeats]


def schedule(application: Application, crop: str, fields: Indices, season: Season, key: Key, year: int) -> Schedule:
    if application.bbch is None:
        days = _from_a_day(application, season.bloom(crop), season.shift[fields])
        return Schedule(application, crop, fields, days, np.zeros(len(fields), bool))
    # Keyed by the window alone, so that no other spray, product or rate moves a date, and a tank mix shares its days.
    draws = generator(key, "spray days", year, *application.bbch).random(len(season.cover))[fields]
    stages = season.stages(crop)
    assert stages is not None
    opens, closes = (day + season.shift[fields] for day in stages.window(*application.bbch))
    opens, closes = np.maximum(opens, 1), np.minimum(closes, DAYS_PER_YEAR)
    days = _in_windows(application, opens, closes, season.fit_to_spray, draws)
    unfit = (days[:, 0] == NOT_DONE) & (opens <= closes)
    if application.if_missed != "skip":
        days[unfit, 0] = closes[unfit]
    return Schedule(application, crop, fields, days, unfit)


def autumn_notices(use: Application, habitats: Habitats) -> Iterator[str]:
    """A field has one crop in each calendar year, so a winter crop's autumn stages are not simulated."""
    for crop in use.crops:
        scale = habitats.flora.scales.get(habitats.flora.staged_plant(crop))
        if use.bbch and scale and (winter := scale.winter_stage) and use.bbch <= (winter, winter):
            first, last = use.bbch
            yield (
                f"BBCH {first} to {last} of {crop} begins in autumn, but that crop is simulated only from 1 January, "
                f"at BBCH {winter}. So {use.substance} is sprayed between then and the end of BBCH {last}, and not in "
                'autumn. For an autumn spray, give a date in place of bbch, such as day = "10-01".'
            )


def _from_a_day(application: Application, bloom: tuple[int, int] | None, shift: Indices) -> Indices:
    """A date, or a time of each field's own flowering, whatever the weather."""
    first = application.day_given(bloom)
    if first is None:
        return np.full((len(shift), application.count or 1), NOT_DONE)
    repeats = (application.interval_days or 0) * np.arange(application.count or 1)
    days = (first + shift * application.follows_flowering)[:, None] + repeats
    return np.where((days[:, :1] >= 1) & (days <= DAYS_PER_YEAR), days, NOT_DONE)


def _in_windows(
    application: Application, opens: Indices, closes: Indices, is_fit: NDArray[np.bool_], draws: NDArray[np.float64]
) -> Indices:
    """Each repeat is on the first fit day that keeps the interval. Days are handled as places among the fit ones."""
    fit = np.append(np.flatnonzero(is_fit) + 1, _PAST_THE_YEAR)
    count, interval = application.count or 1, application.interval_days or 0
    first, last = np.searchsorted(fit[:-1], opens), np.searchsorted(fit, closes, side="right") - 1
    latest = last  # the last start that leaves room for as many repeats as the window can hold
    for _ in range(count - 1):
        earlier = np.searchsorted(fit, fit[latest] - interval, side="right") - 1
        latest = np.where(earlier >= first, earlier, latest)
    start = {
        "first": first,
        "last": latest,
        "uniform": first + (draws * (latest - first + 1)).astype(np.int64),
        "almass": np.minimum(first - np.log2(1 - draws).astype(np.int64), last),  # each fit day has an even chance
    }[application.timing or "uniform"]
    days = [np.where(first <= last, fit[start.clip(0, len(fit) - 1)], _PAST_THE_YEAR)]
    for _ in range(count - 1):
        days.append(fit[np.searchsorted(fit[:-1], days[-1] + interval)])
    return np.where(np.array(days) <= closes, days, NOT_DONE).T
