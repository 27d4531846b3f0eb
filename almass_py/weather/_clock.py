"""Putting a file's rows on one clock without summer time, and noticing dates that cannot be right."""

import datetime
from dataclasses import dataclass

import numpy as np

from almass_py.core import InputError
from almass_py.weather._columns import FEW, Rows, and_more
from almass_py.weather._dates import MINUTES_PER_DAY, Times, Where, calendar_years, minutes_ahead, spell_date
from almass_py.weather._settings import SUSPECT, how_to_set, time_zone
from almass_py.weather._units import Floats, Ints, Mask

_LONGEST_STEP = 180  # minutes between rows from which hours can be interpolated
_EVENING = 19 * 60  # later than stations are read, so a day stamped then in UTC began at a local midnight
_SMOOTHER = 0.85
_AS_IF_SHUFFLED = 0.6  # standard deviations from one day to the next; real days have about 0.3, shuffled ones 1.1
_SUNDAY = 3  # days since 1970, modulo 7


@dataclass(frozen=True)
class Clock:
    """Minutes ahead of UTC, for all of a file's rows or for each. The user may overrule a clock that is only usual."""

    ahead: Ints | int | None = None
    only_usual: bool = False


def usual_interval(minutes: Ints, source: str) -> int:
    steps = np.diff(np.sort(minutes)).astype(np.int64)
    interval = int(np.median(steps[steps > 0])) if steps.any() else MINUTES_PER_DAY
    if interval <= 65:
        return 60 if interval >= 55 else interval
    if interval <= _LONGEST_STEP and interval % 60 == 0:
        return interval
    if abs(interval - MINUTES_PER_DAY) <= 120:
        return MINUTES_PER_DAY
    spelled = f"{interval / 60:g} hours" if interval < MINUTES_PER_DAY else f"{interval / MINUTES_PER_DAY:g} days"
    raise InputError(f"{source} has a row every {spelled}. Give a row for every day, or at least every three hours.")


def offsets_of_rows(
    times: Times, clock: Clock, wanted: str | None, source: str, where: Where, notices: list[str]
) -> tuple[Ints | None, bool]:
    """The minutes that each row is ahead of UTC, if that is known, and whether the user's `time_zone` gave them."""
    ahead = clock.ahead if times.offsets is None else times.offsets
    own = None if ahead is None else np.broadcast_to(ahead, times.minutes.shape)
    if (zone := time_zone(wanted or "")) is None:
        if own is None and _skips_an_hour_each_spring(times.minutes):
            notices.append(f"{SUSPECT}{source} skips an hour on a Sunday night each spring. {_NAME_THE_SUMMER_TIME}")
        return own, False
    offsets, skipped = _offsets_in(zone, times.minutes)
    if own is None:
        if skipped.any():
            raise InputError(
                f"{where(int(skipped.argmax()))}: this time does not exist in {wanted}, so the file's clock has no "
                f"summer time. Set {how_to_set(time_zone=spell_zone(offsets.min()))}."
            )
        return offsets, True
    obeyed = clock.only_usual and times.offsets is None and not skipped.any()
    if np.any(offsets != own):
        ending = f"but {wanted} is used, as set" if obeyed else f"so {wanted} is not used there"
        notices.append(f"{source} {'is usually' if obeyed else 'is'} in {spell_zone(own.min())}, {ending}.")
    return (offsets, True) if obeyed else (own, False)


_NAME_THE_SUMMER_TIME = f"If the clock has summer time, name it, as in {how_to_set(time_zone='Europe/Berlin')}."


def spell_zone(minutes: float) -> str:
    hours, rest = divmod(abs(round(minutes)), 60)
    return "UTC" + f"{'-' if minutes < 0 else '+'}{hours}" * bool(minutes) + f":{rest:02}" * bool(rest)


def _offsets_in(zone: datetime.tzinfo, minutes: Ints) -> tuple[Ints, Mask]:
    """Also marks the rows in the hour that is skipped when summer time starts."""
    if isinstance(zone, datetime.timezone):
        return np.full(len(minutes), minutes_ahead(zone, None)), np.zeros(len(minutes), bool)
    repeated = np.ones(len(minutes), bool)  # the hour that comes twice when summer time ends
    repeated[np.unique(minutes, return_index=True)[1]] = False
    repeated[np.isin(minutes, minutes[repeated])] ^= minutes[0] > minutes[-1]  # newest first
    moments = minutes.astype("datetime64[m]").tolist()
    before, after = (np.array([minutes_ahead(zone, one.replace(fold=fold)) for one in moments]) for fold in (0, 1))
    return np.where(repeated, after, before), after > before


def _at_a_change_of_clocks(minutes: Ints, months: tuple[int, ...]) -> Mask:
    days, hours = minutes // MINUTES_PER_DAY, minutes % MINUTES_PER_DAY // 60
    month = days.astype("datetime64[D]").astype("datetime64[M]").astype(int) % 12 + 1
    return (days % 7 == _SUNDAY) & (hours >= 1) & (hours <= 3) & np.isin(month, months)


def _skips_an_hour_each_spring(minutes: Ints) -> bool:
    hours = np.unique(minutes // 60)
    skipped = (hours[:-1][np.diff(hours) == 2] + 1) * 60
    at_the_change = skipped[_at_a_change_of_clocks(skipped, (3,))]
    years = np.unique(calendar_years(hours[_at_a_change_of_clocks(hours * 60, (3,))] // 24))
    return len(skipped) < 20 * len(years) and len(at_the_change) >= len(years)


def local_days(times: Times, clock: Clock, source: str, notices: list[str]) -> Ints:
    """The times of daily rows. Databases and Unix time write a local midnight as the evening before, in UTC."""
    time_of_day = times.minutes % MINUTES_PER_DAY
    if times.offsets is None or times.offsets.any():
        return times.minutes
    if clock.ahead is not None and not ((times.minutes + clock.ahead) % MINUTES_PER_DAY).any():
        return times.minutes + clock.ahead
    evening = (time_of_day >= _EVENING) & (time_of_day % 30 == 0)
    if not evening.any() or not (evening | (time_of_day == 0)).all():
        return times.minutes
    notices.append(f"{source} stamps its days late in the evening in UTC. That is taken as the next day's midnight.")
    return times.minutes + -time_of_day % MINUTES_PER_DAY


def with_strays_put_back(minutes: Ints, interval: int, where: Where, notices: list[str]) -> Ints:
    """A mistyped date, between two rows that leave room for just one."""
    between = (minutes[2:] + minutes[:-2]) // 2
    stray = np.zeros(len(minutes), bool)
    stray[1:-1] = np.abs(minutes[2:] - minutes[:-2]) == 2 * interval
    stray[1:-1] &= (np.abs(minutes[1:-1] - between) >= MINUTES_PER_DAY) & ~np.isin(between, minutes)
    in_order = np.mean(np.abs(np.diff(minutes)) == interval) > 0.9 if len(minutes) > 2 else False
    if not in_order or not stray.any() or stray.mean() > FEW:
        return minutes
    mended = minutes.copy()
    mended[stray] = between[stray[1:-1]]
    written, meant = (spell_date(one[stray][0] // MINUTES_PER_DAY) for one in (minutes, mended))
    notices.append(
        f"{where(int(stray.argmax()))}: {written} is out of line{and_more(stray)}. "
        f"It is read as {meant}, which the rows around it leave free."
    )
    return mended


def refuse_jumping_dates(minutes: Ints, temperature: Floats | None, source: str, where: Where) -> None:
    """Rows may come in any order, but then their dates must make better sense of the weather than their order does."""
    days = minutes // MINUTES_PER_DAY
    swapped = _day_for_month(days)
    steps = np.diff(days)
    backwards = steps < 0 if np.sum(steps < 0) <= np.sum(steps > 0) else steps > 0
    in_order_if_swapped = backwards.any() and np.abs(np.sign(np.diff(swapped)).sum()) == np.count_nonzero(steps)
    place = where(int((np.abs(steps) > 1).argmax()) + 1) if backwards.any() else source
    as_dated = _roughness(days, temperature)
    if in_order_if_swapped or _roughness(swapped, temperature) < _SMOOTHER * as_dated:
        raise InputError(
            f"{place}: the dates jump about, and make sense only with day and month swapped on days 1 to 12, as a "
            "spreadsheet swaps them. Export the file again from its source, with dates like 2021-05-31."
        )
    as_listed = np.append(0, np.cumsum(steps != 0))
    if (
        backwards.sum() > 3
        and temperature is not None
        and as_dated > _AS_IF_SHUFFLED * np.nanstd(temperature)
        and _roughness(as_listed, temperature) < _SMOOTHER * as_dated
    ):
        raise InputError(
            f"{place}: the dates jump about, while the temperatures run on from row to row. "
            "Check the dates, and write them like 2021-05-31."
        )


def _day_for_month(days: Ints) -> Ints:
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    day, month = days - months.astype("datetime64[D]").astype(np.int64), months.astype(np.int64) % 12
    return np.where(day < 12, (months - month + day).astype("datetime64[D]").astype(np.int64) + month, days)


def _roughness(days: Ints, temperature: Floats | None) -> float:
    """The mean change of temperature over one day or, if that is less, over two. NaN if days are too few to tell."""
    if temperature is None:
        return np.nan
    known = ~np.isnan(temperature)
    distinct, day = np.unique(days[known], return_inverse=True)
    means = np.bincount(day, temperature[known]) / np.bincount(day)
    changes = [(means[lag:] - means[:-lag])[distinct[lag:] - distinct[:-lag] == lag] for lag in (1, 2)]
    return min(float(np.abs(some).mean()) for some in changes) if min(map(len, changes)) > 300 else np.nan


def without_repeats(moments: Ints, values: dict[str, Floats], rows: Rows, notices: list[str], *, zoned: bool) -> Ints:
    """The rows in order of time. A row that comes twice counts once, and more than a few that disagree are refused."""
    _, first_rows, which = np.unique(moments, return_index=True, return_inverse=True)
    earlier, hourly = first_rows[which], rows.interval < MINUTES_PER_DAY
    differs = np.zeros(len(moments), bool)
    for column in values.values():
        differs |= (column != column[earlier]) & ~np.isnan(column) & rows.in_use
    if differs.any():
        first = int(differs.argmax())
        moment = np.datetime64(int(moments[first]), "m") if hourly else spell_date(moments[first])
        told = f"{rows.where(first)}: {moment} comes a second time, with other values{and_more(differs)}."
        if hourly and not zoned and _at_a_change_of_clocks(moments[differs], (4, 9, 10, 11)).mean() > 0.5:
            raise InputError(f"{told} {_NAME_THE_SUMMER_TIME}")
        if differs.sum() > FEW * rows.in_use.sum():
            raise InputError(f"{told} Keep one station, with one row for each day or hour.")
        notices.append(f"{told} The first is used.")
    return first_rows
