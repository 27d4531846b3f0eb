"""The weather variables, the units they come in, and the values they can take."""

import functools
import html
import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Variable:
    """`quantity` says which units apply. Values outside `low` to `high`, in our units, cannot be real."""

    quantity: str
    low: float
    high: float


VARIABLES = {
    "temperature": Variable("temperature", -70, 58),
    "tmin": Variable("temperature", -70, 58),
    "tmax": Variable("temperature", -70, 58),
    "rain": Variable("rain", 0, 900),
    "wind": Variable("wind", 0, 60),
    "wind_max": Variable("wind", 0, 90),
    "flying_hours": Variable("flying_hours", 0, 24),
}
OUR_UNITS = {"temperature": "°C", "rain": "mm", "wind": "m/s", "flying_hours": "h"}
UNIT_CHOICES = {
    "temperature": "C, F, K, 0.1C",
    "rain": "mm, cm, m, inch, 0.1mm, or a rate such as mm/day or kg/m2/s",
    "wind": "m/s, km/h, mph, knots, km/day, 0.1m/s",
    "flying_hours": "h",
}


class Conversion(NamedTuple):
    """Our value is theirs times `factor`, plus `addend`. A rate of rain holds for `per_minutes`."""

    factor: float
    addend: float = 0
    per_minutes: float | None = None

    def for_rows(self, minutes: int) -> tuple[float, float]:
        """The factor and the addend for rows that are so many minutes apart."""
        return self.factor * (minutes / self.per_minutes if self.per_minutes else 1), self.addend


# Spellings, without signs and spaces.
_CONVERSIONS = {
    "temperature": {
        "c oc celsius celcius centigrade": Conversion(1),
        "f of fahrenheit": Conversion(5 / 9, -160 / 9),
        "k ok kelvin": Conversion(1, -273.15),
    },
    "rain": {"mm lm2 kgm2": Conversion(1), "cm": Conversion(10), "m": Conversion(1000), "in": Conversion(25.4)},
    "wind": {
        "ms ms1 mps": Conversion(1),
        "kmh kmh1 kph kmph kmu": Conversion(1 / 3.6),
        "mph mih mih1": Conversion(0.44704),
        "kn kt kts knot knots knoten": Conversion(1852 / 3600),
        "kmd kmd1": Conversion(1 / 86.4),
        "mid": Conversion(0.44704 / 24),
        "fts": Conversion(0.3048),
        "cms": Conversion(0.01),
    },
    "flying_hours": {"h": Conversion(1)},
}
_ABBREVIATIONS = {
    r"deg(?:rees?|res?)?|(?<!i)grad(?:en)?|per|(?:of )?water(?: equivalent)?": "",
    r"milli(?=met)": "m",
    r"centi(?=met)": "c",
    r"kilo(?=met)": "k",
    r"met(?:re|er)s?": "m",
    r"inch(?:es)?": "in",
    r"miles?": "mi",
    r"se[ck](?:[ou]nd[es]?)?": "s",
    r"hours?|hr(?!e)|uur": "h",
    r"days?|tag|dag|jour": "d",
}
_FRACTIONS = {
    100: re.compile(r"0[.,]01|1/100|[*x×] ?100|hundredths?(?:[ _]of)?(?:[ _]an?\b)?"),
    10: re.compile(r"0[.,]1|1/10|[*x×] ?10|tenths?(?:[ _]of)?(?:[ _]an?\b)?"),
}
_RATE = re.compile(r"(mm|lm2|kgm2|cm|m|in)([1-9]\d{0,2})?(s|min|h|d)1?")
_MINUTES = {"s": 1 / 60, "min": 1, "h": 60, "d": 1440}


@functools.lru_cache(maxsize=1024)
def conversion(quantity: str, unit: str) -> Conversion | None:
    """What turns a unit into ours, or None for a unit that we do not know."""
    spelled, parts = unicodedata.normalize("NFKC", html.unescape(unit).replace("Â", "")).casefold(), 1
    for fraction, pattern in _FRACTIONS.items():
        spelled, found = pattern.subn("", spelled)
        parts *= fraction**found
    for words, short in _ABBREVIATIONS.items():
        spelled = re.sub(words, short, spelled)
    spelled, per_minutes = re.sub(r"[^a-z0-9]", "", spelled), None
    if quantity == "rain" and (rate := _RATE.fullmatch(spelled)):
        spelled, per_minutes = rate[1], int(rate[2] or 1) * _MINUTES[rate[3]]
    for spellings, known in _CONVERSIONS[quantity].items():
        if spelled in spellings.split() or (parts > 1 and not spelled):
            return Conversion(known.factor / parts, known.addend, per_minutes)
    return None
