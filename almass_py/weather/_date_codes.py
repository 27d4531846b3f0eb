"""Dates written as one number. Which code it is can be told only from the whole column."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

_CODE = re.compile(r"(-?\d{1,13})(?:[.,]0+)?")
_ORDINAL = re.compile(r"^(\d{4}|\d\d(?=-))[-/ ](\d{3})$")
_EXCEL_EPOCH = np.datetime64("1899-12-30")
_RECENT_EXCEL_DAYS = (29_221, 73_050)  # 1980 to 2099
_LAST_DAY_FROM_1970 = 24_000  # 2035, or a spreadsheet's 1965
_LATEST_SHORT_YEAR = 2040


def full_years(years: Iterable[int], near: int | None) -> dict[int, int]:
    """Years of two digits as one run of years, which lies around the year `near`, or else ends by 2040."""
    short = sorted({year for year in years if 0 <= year < 100})
    if not short:
        return {}
    first = max(zip(short, np.roll(short, 1).tolist(), strict=True), key=lambda pair: (pair[0] - pair[1]) % 100)[0]
    length = max((year - first) % 100 for year in short)
    latest_start = near + 50 - length // 2 if near else _LATEST_SHORT_YEAR - length
    start = latest_start - (latest_start - first) % 100
    return {year: start + (year - first) % 100 for year in short}


def respelled(cells: Sequence[str], near_year: int | None) -> tuple[dict[str, str], str]:
    """Ordinary dates for the cells of a column of codes, and what the code was taken for if it could be another."""
    if not any(_CODE.fullmatch(cell) or _ORDINAL.fullmatch(cell) for cell in cells[:20]):
        return {}, ""
    found = {cell: code[1] for cell in cells if (code := _CODE.fullmatch(_ORDINAL.sub(r"\1\2", cell)))}
    if len(found) < len(cells) / 2:
        return {}, ""
    numbers = np.array(list(map(int, found.values())))
    digits = int(np.median(list(map(len, found.values()))))
    spelled, taken_for = [], ""
    if digits >= 9:
        spelled = _unix(numbers, digits)
    elif _ORDINAL.fullmatch(next(iter(found))) or _is_day_of_year(numbers, digits):
        spelled, taken_for = _days_of_years(numbers, near_year), "a two-digit year and a day of the year" * (digits < 7)
    elif digits == 5 and _counts_from_1970(numbers):
        spelled, taken_for = numbers.astype("datetime64[D]").astype(str).tolist(), "days since 1970"
    elif digits == 6 or (digits == 8 and np.isin(numbers // 100 % 100, (19, 20)).all()):
        spelled = [f"{text[:2]}/{text[2:4]}/{text[4:]}" for text in (f"{number:0{digits}}" for number in numbers)]
    return dict(zip(found, spelled, strict=False)), taken_for


def _unix(numbers: np.ndarray, digits: int) -> list[str]:
    if digits in (10, 12):
        month, day = np.divmod(numbers // 10 ** (digits - 8) % 10_000, 100)
        if (
            np.mean((numbers >= 17 * 10 ** (digits - 2)) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31))
            > 0.9
        ):
            return []  # YYYYMMDDHH, perhaps with minutes
    moments = numbers.astype("datetime64[ms]" if digits > 11 else "datetime64[s]")
    return [f"{moment}z" for moment in np.datetime_as_string(moments, "m")]


def _is_day_of_year(numbers: np.ndarray, digits: int) -> bool:
    """A spreadsheet's day numbers have five digits too, but within 1,000 days they run past 366."""
    if digits not in (3, 4, 5, 7) or numbers.min() < 0 or np.mean((numbers % 1000 - 1) % 1000 < 366) < 0.9975:
        return False
    if digits == 7 or len(np.unique(numbers // 1000)) > 1:
        return True
    if numbers.max() < 1000:
        return False  # days without a year
    first = _EXCEL_EPOCH + int(numbers.min())
    if len(numbers) > 300 and numbers.min() % 1000 == 1:
        return first != first.astype("datetime64[Y]")
    return not _RECENT_EXCEL_DAYS[0] <= numbers.min() <= _RECENT_EXCEL_DAYS[1]


def _counts_from_1970(numbers: np.ndarray) -> bool:
    """R writes dates so. They start on 1 January that way, and a spreadsheet would put them long ago."""
    first = np.datetime64(int(numbers.min()), "D")
    return bool(numbers.min() < _LAST_DAY_FROM_1970 and first == first.astype("datetime64[Y]"))


def _days_of_years(numbers: np.ndarray, near_year: int | None) -> list[str]:
    years, days = np.divmod(numbers, 1000)
    full = full_years(years.tolist(), near_year)
    years = np.array([full.get(year, year) for year in years.tolist()])
    starts = (years - 1970).astype("datetime64[Y]")
    dates = starts.astype("datetime64[D]") + (days - 1)
    no_dates = np.char.add("day ", numbers.astype(str))  # which must not pass for a spreadsheet's numbers
    return np.where(dates.astype("datetime64[Y]") == starts, dates.astype(str), no_dates).tolist()
