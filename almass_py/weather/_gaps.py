"""Choosing the whole years of a series, filling its short gaps and refusing its long ones."""

import numpy as np

from almass_py.core import DAYS_PER_YEAR, InputError
from almass_py.weather._join import Series
from almass_py.weather._settings import WeatherSettings, how_to_set
from almass_py.weather._units import OUR_UNITS, Floats, Mask

LONGEST_HOURLY_GAP = 6
_MOST_DAYS_FILLED_IN_A_YEAR = 73
GAPS_NAMED = 4
EXAMPLE_ASSUMPTIONS = {"rain": 0, "wind": 3}


def runs(mask: Mask) -> list[tuple[int, int]]:
    """The start and the end (exclusive) of each stretch of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def in_long_runs(mask: Mask, longest_short: int) -> Mask:
    long = np.zeros_like(mask)
    for start, end in runs(mask):
        long[start:end] = end - start > longest_short
    return long


def bridge(name: str, values: Floats, gaps: Mask) -> None:
    """Fill `gaps` in place: rain as dry, all else along a straight line between the neighbours."""
    known = np.flatnonzero(~np.isnan(values))
    if gaps.any() and len(known):
        values[gaps] = 0 if name == "rain" else np.interp(np.flatnonzero(gaps), known, values[known])


def usable_years(series: Series, missing: dict[str, Mask], settings: WeatherSettings, source: str) -> range:
    """The years to use, counted from the series' first. `missing` marks, by variable, the days without a value."""
    long = {name: in_long_runs(mask, settings.max_gap_days) for name, mask in missing.items()}
    for name, mask in missing.items():
        short = mask & ~long[name]
        too_many = short.reshape(-1, DAYS_PER_YEAR).sum(axis=1) > _MOST_DAYS_FILLED_IN_A_YEAR
        long[name] |= short & too_many.repeat(DAYS_PER_YEAR)
    broken = np.any(list(long.values()), axis=0).reshape(-1, DAYS_PER_YEAR).any(axis=1)
    first, last = _whole_years(missing, settings.max_gap_days, series.years)
    asked_first = first if settings.first_year is None else settings.first_year - series.first_year
    asked_last = last if settings.last_year is None else settings.last_year - series.first_year
    if not first <= asked_first <= asked_last <= last:
        raise InputError(_no_such_years(series, missing, source, broken))
    years = range(asked_first, asked_last + 1)
    if broken[years].any():
        days = slice(years.start * DAYS_PER_YEAR, years.stop * DAYS_PER_YEAR)
        problems = [_long_gaps(series, name, mask, days, source) for name, mask in long.items() if mask[days].any()]
        limit = (
            f"Only gaps of up to {settings.max_gap_days} days (max_gap_days) are filled, in up to a fifth of a year."
        )
        raise InputError(*problems, f"{limit} {_way_out(series, broken)}")
    left_out = [*range(first if settings.first_year is None else 0)]
    left_out += range(last + 1, series.years if settings.last_year is None else 0)
    if left_out:
        spans = runs(np.isin(np.arange(series.years), left_out))
        spelled = " and ".join(
            spell_years(series.first_year + start, series.first_year + end - 1) for start, end in spans
        )
        series.notices.append(f"The weather of {spelled} is incomplete and is left out.")
    return years


def spell_years(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"


def _whole_years(missing: dict[str, Mask], longest_short: int, years: int) -> tuple[int, int]:
    """The first year in which every variable has begun, and the last in which none has ended."""
    if any(mask.all() for mask in missing.values()):
        return 0, -1
    before = max((int(mask.argmin()) for mask in missing.values()), default=0)
    after = max((int(mask[::-1].argmin()) for mask in missing.values()), default=0)
    first, from_end = (
        days // DAYS_PER_YEAR + (days > longest_short and days % DAYS_PER_YEAR > 0) for days in (before, after)
    )
    if first + from_end >= years:  # a year that a far clock has shifted a few hours into the next
        first, from_end = (days // DAYS_PER_YEAR + (days % DAYS_PER_YEAR > longest_short) for days in (before, after))
    return first, years - 1 - from_end


def _no_such_years(series: Series, missing: dict[str, Mask], source: str, broken: Mask) -> str:
    spans = {name: np.flatnonzero(~mask) for name, mask in missing.items()}
    held = "; ".join(
        f"{name} from {series.date(days[0])} to {series.date(days[-1])}" if len(days) else f"no whole day of {name}"
        for name, days in spans.items()
    )
    lack = "no whole calendar year, 1 January to 31 December" if broken.all() else "not all the years asked for"
    return f"{source} has {lack}: it has {held}. {_way_out(series, broken)}"


def _long_gaps(series: Series, name: str, mask: Mask, days: slice, source: str) -> str:
    gaps = [(start, end) for start, end in runs(mask) if end > days.start and start < days.stop]
    longest = sorted(sorted(gaps, key=lambda gap: gap[0] - gap[1])[:GAPS_NAMED])
    named = ", ".join(
        f"from {series.date(start)} to {series.date(end - 1)} ({end - start} days)" for start, end in longest
    )
    more = f" and in {len(gaps) - GAPS_NAMED} more gaps" if len(gaps) > GAPS_NAMED else ""
    advice = f" To do without, {how_to_assume(name)}." if name in EXAMPLE_ASSUMPTIONS else ""
    return f"{source} lacks {name} {named}{more}.{advice}"


def how_to_assume(name: str) -> str:
    unit = "mm a day" if name == "rain" else OUR_UNITS[name]
    return f"assume a value in {unit}, as in {how_to_set(**{f'assume_{name}': EXAMPLE_ASSUMPTIONS[name]})}"


def _way_out(series: Series, broken: Mask) -> str:
    if broken.all():
        return "Add a file or sheet that has what is missing."
    start, end = max(runs(~broken), key=lambda span: (span[1] - span[0], span[0]))
    choice = how_to_set(first_year=series.first_year + start, last_year=series.first_year + end - 1)
    return f"Add a file or sheet that has what is missing, or use the longest stretch that works: {choice}."
