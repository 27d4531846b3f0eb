"""Which columns of a layer hold the class, the crops and the farm."""

import fnmatch
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from almass_py.core import InputError, suggestion
from almass_py.landscape.importing._legend import Legend

Columns = Mapping[str, Sequence[str]]

NO_COLUMNS = "none"
_CROP_COLUMN = re.compile(r"(y|yr|year|crop)_?(19|20)\d\d", re.IGNORECASE)
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
FARM_COLUMNS = ("farm", "farm_id", "farmid")
ROTATION_COLUMNS = ("rotation", "crop_rotation", "crop_rot", "rotations", "crop_sequence")


class ExtraColumns(NamedTuple):
    """The user's names for the columns besides the class."""

    crops: str | None
    rotation: str | None
    farm: str | None


def find_name(wanted: str, names: Sequence[str], kind: str) -> str:
    """A column or layer as the file spells it."""
    matches = [name for name in names if name == wanted] or [name for name in names if name.lower() == wanted.lower()]
    if not matches:
        raise InputError(f"there is no {kind} '{wanted}'. {suggestion(wanted, names)}")
    return matches[0]


def share_known(codes: Sequence[str], knows: Callable[[str], bool]) -> float:
    return sum(count for code, count in Counter(codes).items() if knows(code)) / max(len(codes), 1)


def class_column(columns: Columns, legend: Legend, otherwise: str | None) -> str:
    """The only column, or the one whose values the legend mostly knows, if no other could be meant."""
    shares = {name: share_known(codes, legend.knows) for name, codes in columns.items()}
    # A legend with the code 1 knows every column that only says yes or no.
    likely = [name for name, share in shares.items() if share > 0.5 and not set(columns[name]) <= {"0", "1", ""}]
    if otherwise and not likely:
        return otherwise
    if len(columns) == 1:
        return next(iter(columns))
    if likely := [name for name in likely if not _CROP_COLUMN.fullmatch(name)] or likely:
        best = max(likely, key=shares.__getitem__)
        is_one_number = len(set(columns[best])) == 1 and columns[best][0].isdecimal()  # such as a year or a region
        rivals = [name for name, share in shares.items() if share] if is_one_number else likely
        if all(_agree(columns[best], columns[name], legend) for name in rivals):
            return best
    listed = "".join(f"\n  {name}: {_some_values(columns[name], legend)}" for name in list(columns)[:40])
    raise InputError(
        f"say with --column which column holds the classes. These are its columns and some values:{listed}"
    )


def _agree(one: Sequence[str], other: Sequence[str], legend: Legend) -> bool:
    pairs = [pair for pair in set(zip(one, other, strict=True)) if all(map(legend.knows, pair))]
    return bool(pairs) and all(len(set(legend.habitats(pair))) == 1 for pair in pairs)


def _some_values(codes: Sequence[str], legend: Legend) -> str:
    distinct = list(filter(None, dict.fromkeys(codes)))
    unknown = [code for code in distinct if not legend.knows(code)]
    lacks = f" (the legend lacks {', '.join(unknown[:5])[:50]})" if 0 < len(unknown) < len(distinct) else ""
    return ", ".join(distinct[:3])[:50] + lacks


def crop_columns(names: Sequence[str], pattern: str | None) -> dict[str, str]:
    """The file's columns of yearly crops, by our names for them. `pattern` lists names with commas, or has a *."""
    if pattern is None:
        found = list(filter(_CROP_COLUMN.fullmatch, names))
    else:
        parts = [] if pattern == NO_COLUMNS else [part.strip().lower() for part in pattern.split(",")]
        found = [name for name in names if any(fnmatch.fnmatchcase(name.lower(), part) for part in parts)]
        if found and (unmatched := [part for part in parts if not fnmatch.filter(map(str.lower, names), part)]):
            raise InputError(f"no column matches '{unmatched[0]}' of --crop-columns. {suggestion(unmatched[0], names)}")
    ours: dict[str, str] = {}
    for name in found:
        if name.lower() in ROTATION_COLUMNS:
            continue
        if not (year := _YEAR.search(name)):
            raise InputError(
                f"the crop column '{name}' has no year in its name. Rename it, as in crop_2021. "
                f"If it holds whole rotations, such as wheat->rape->barley, give it as --rotation-column {name}."
            )
        if (other := ours.setdefault(f"crop_{year[0]}", name)) != name:
            raise InputError(f"'{other}' and '{name}' both give the crop of {year[0]}. Choose with --crop-columns.")
    return dict(sorted(ours.items()))


def named_column(names: Sequence[str], wanted: str | None, usual: Sequence[str]) -> str | None:
    """The column that the user names, or else one with a usual name."""
    if wanted == NO_COLUMNS:
        return None
    return next((name for name in names if name.lower() in ([wanted.lower()] if wanted else usual)), None)
