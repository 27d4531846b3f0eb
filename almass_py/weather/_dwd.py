"""What the files of metadata in a DWD archive say of the station's place and clock."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from almass_py.weather._clock import Clock
from almass_py.weather._dates import MINUTES_PER_DAY
from almass_py.weather._preamble import number_within
from almass_py.weather._units import Ints

_PLACE = re.compile(r"(?m)^ *\d+;[^;]*;([^;]*);([^;]*);")
_PERIOD = re.compile(r"(?m)^ *\d+; *(\d{8}); *(\d{8})? *;[^;]*; *([^;]*);.*\b(MEZ|UTC)\b")


@dataclass(frozen=True)
class Metadata:
    """`periods` has the first and last day as YYYYMMDD, the heading, and "MEZ" or "UTC"."""

    position: tuple[float | None, float | None] | None = None
    periods: tuple[tuple[str, str, str, str], ...] = ()

    def clock(self, headings: Iterable[str], minutes: Ints) -> Clock:
        """Older hours are often in MEZ, which is UTC+1. That label is at times wrong, so the user may overrule it."""
        names = {heading.strip().upper() for heading in headings}
        periods = [period for period in self.periods if period[2].strip().upper() in names]
        zones = {zone for *_, zone in periods}
        if "MEZ" not in zones:
            return Clock(0, only_usual=not periods)
        days = np.char.replace((minutes // MINUTES_PER_DAY).astype("datetime64[D]").astype(str), "-", "")
        held = {zone: np.zeros(len(days), bool) for zone in ("MEZ", "UTC")}
        for first, last, _, zone in periods:
            held[zone] |= (days >= first) & (days <= (last or "99999999"))
        return Clock(np.where((held["MEZ"] & ~held["UTC"]) | ("UTC" not in zones), 60, 0), only_usual=True)


def read_metadata(members: Iterable[bytes]) -> Metadata:
    position, periods = None, []
    for content in members:
        start = content[:200].lower()
        if b"geogr.breite;geogr.laenge" in start and (places := _PLACE.findall(content.decode("latin-1"))):
            position = number_within(places[-1][0], 90), number_within(places[-1][1], 180)  # the present place
        elif b"von_datum;bis_datum;stationsname;parameter;parameterbeschreibung" in start:
            periods += _PERIOD.findall(content.decode("latin-1"))
    return Metadata(position, tuple(periods))
