"""Effects as people read them."""

import math
from collections.abc import Iterable, Sequence

from almass_py.design._treatments import ALL, AS_GIVEN, CONTROL

SiteNames = tuple[str, ...]  # of a landscape and a weather

_SMALLEST_SHOWN = 0.01  # per cent


def percent(share: float, *, signed: bool = False) -> str:
    """0.123 is "12.3 %"."""
    if math.isnan(share):
        return "–"
    size = abs(100 * share)
    if 0 < size < _SMALLEST_SHOWN / 2:
        size = 0
    digits = f"{size:,.0f}" if size >= 100 or size == 0 else f"{size:.1f}" if size >= 1 else f"{size:.2f}"
    sign = "" if size == 0 else "-" if share < 0 else "+" if signed else ""
    return f"{sign}{digits} %"


def span(low: float, high: float) -> str:
    return "none" if math.isnan(low) else f"{percent(low, signed=True)} to {percent(high, signed=True)}"


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'s' * (number != 1)}"


def listed(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def in_a_sentence(label: str) -> str:
    """A label without its opening capital, unless that belongs to an abbreviation."""
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def where(landscape: str = ALL, weather: str = ALL, assumption: str = AS_GIVEN) -> str:
    """Words to follow a verb, with a space before them. There are none for what the study does not vary."""
    place = "" if landscape == ALL else f" in {landscape}"
    if weather != ALL:
        place += f" ({weather} weather)" if place else f" in {weather} weather"
    return place if assumption == AS_GIVEN else f"{place} with {assumption}"


def attributed(notices: Iterable[tuple[SiteNames, str, str]], sites: Sequence[SiteNames]) -> list[str]:
    """Each notice once, from its site, treatment and text.

    One that the control lacks names its treatments, and one that some site lacks names the others.
    """
    whose: dict[str, dict[SiteNames, dict[str, None]]] = {}
    for site, treatment, text in notices:
        whose.setdefault(text, {}).setdefault(site, {})[treatment] = None
    told = []
    for text, by_site in whose.items():
        names = dict.fromkeys(name for own in by_site.values() for name in own)
        if CONTROL in names:
            names = {}
        start = (", ".join(names) + _places(list(by_site), sites)).strip()
        told.append(f"{start if names else start[:1].upper() + start[1:]}: {text}" if start else text)
    return told


def _places(some: Sequence[SiteNames], sites: Sequence[SiteNames]) -> str:
    if len(some) == len(sites):
        return ""
    whole = [name for name, _ in some if all(site in some for site in sites if site[0] == name)]
    return ",".join(dict.fromkeys(where(site[0]) if site[0] in whole else where(*site) for site in some))
