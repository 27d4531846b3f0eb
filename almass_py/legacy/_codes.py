"""ALMaSS's element, vegetation and farm types, in our habitats and crops."""

import functools
import tomllib
from importlib import resources
from typing import Any

from almass_py.core import InputError, suggestion

FIELD, UNSPRAYED_MARGIN, FRESHWATER, CHAMELEON, WASTELAND, POND, MISSING = 20, 31, 90, 150, 209, 219, 2112
USER_FARM_TYPES = range(15, 51)
LONG_LAYOUT_FARM_TYPES = range(32, 51)


@functools.cache
def table(name: str) -> dict[str, Any]:
    return tomllib.loads((resources.files("almass_py.legacy") / "data" / f"{name}.toml").read_text(encoding="utf-8"))


@functools.cache
def element_habitats() -> dict[int, str]:
    legend = resources.files("almass_py.landscape") / "importing" / "data" / "almass.csv"
    rows = (line.split(",") for line in legend.read_text(encoding="utf-8").splitlines()[1:])
    return {int(row[0]): row[1] for row in rows}


@functools.cache
def farmed_types() -> list[int]:
    spans = table("types")["farmed"]
    return [code for code in element_habitats() if any(first <= code <= last for first, last in spans)]


def rotation_file(farm_type: int) -> str | None:
    """The file that holds a farm type's rotation, or None if that is built in."""
    if farm_type in USER_FARM_TYPES:
        return f"UserDefinedFarm{farm_type - USER_FARM_TYPES.start + 1}.rot"
    return table("types")["rotation_file"].get(str(farm_type))


@functools.cache
def _vegetation() -> list[tuple[str, str, str]]:
    """Name, code ("" if it has none) and our crop."""
    entries = ((entry.partition(":"), crop) for crop, text in table("vegetation").items() for entry in text.split())
    return [(name, code, crop) for (name, _, code), crop in entries]


def crop_named(name: str) -> str:
    for known, _, crop in _vegetation():
        if known.casefold() == name.casefold():
            return crop
    raise InputError(f"'{name}' is not an ALMaSS crop. {suggestion(name, (known for known, *_ in _vegetation()))}")


def crop_numbered(code: int) -> str:
    for _, known, crop in _vegetation():
        if known == str(code):
            return crop
    raise InputError(f"{code} is not an ALMaSS vegetation code. Give one such as 4 (winter wheat) or 22 (winter rape).")


def name_of(habitat: str) -> str:
    """One ALMaSS name for a habitat that stands in a rotation. Natural grass stands in where there is none."""
    return next((name for name, _, crop in reversed(_vegetation()) if crop == habitat), "NaturalGrass")
