"""Treatments of the land: strips along field edges, nest boxes, and one habitat or crop for another.

Existing polygons keep their ids and new ones are appended, so a treated landscape stays paired with its control.
Which polygons are chosen does not depend on the replicate, and a larger share includes those of a smaller one.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.core import InputError, Problems, generator
from almass_py.landscape._crops import Indices
from almass_py.landscape._habitats import Habitats
from almass_py.landscape._landscape import CROP_COLUMN, Landscape
from almass_py.landscape._limits import check_polygon_count
from almass_py.landscape._raster import Bands, Raster, cached_raster, digest, id_type, polygon_areas, row_bands
from almass_py.landscape._rows import folded
from almass_py.landscape._settings import EDGE_KINDS, Change, EdgeChange, NestBoxChange, ReplaceChange
from almass_py.tables import located


def apply_changes(landscape: Landscape, changes: Sequence[Change], habitats: Habitats) -> Landscape:
    """The landscape after each change in turn. One that finds nothing to change leaves a notice."""
    for number, change in enumerate(changes, 1):
        with located(f"changes no. {number}"):
            changed = _APPLY[type(change)](landscape, change, habitats)
        if changed is landscape and getattr(change, "share", 0) > 0:
            changed = landscape.with_polygons(landscape.polygons)
            changed.notices += (f"Landscape change no. {number} ({change.kind}) found no polygon to change.",)
        elif changed is not landscape:
            changed.notices += _taken_as_mature(number, change, habitats)
        landscape = changed
    return landscape


def check_changes(changes: Sequence[Change], habitats: Habitats) -> None:
    """Refuse unknown names in all the changes at once, before any map is edited."""
    problems = Problems()
    for number, change in enumerate(changes, 1):
        given = change.model_dump(exclude_none=True)
        single = [given[key] for key in ("habitat", "by") if key in given]
        for name in (*single, *given.get("fields", ()), *given.get("habitats", ())):
            with problems.collect(f"changes no. {number}"):
                habitats.index(name)
    problems.raise_if_any()
    for number, change in enumerate(changes, 1):
        if isinstance(change, ReplaceChange) and change.years_to_establish and _is_of_crops(change, habitats):
            problems.add(
                f"changes no. {number}: a crop is sown or replaced anew each year, so years_to_establish cannot "
                "apply. Remove it, or turn 'arable' into a lasting habitat."
            )
    problems.raise_if_any()


def _is_of_crops(change: ReplaceChange, habitats: Habitats) -> bool:
    return habitats.is_crop[habitats.index(change.habitat)] or habitats.is_field[habitats.index(change.by)]


def new_habitat(change: EdgeChange | ReplaceChange) -> str:
    """The habitat or crop that a change makes."""
    return change.by if isinstance(change, ReplaceChange) else change.habitat or EDGE_KINDS[change.kind][0]


def _taken_as_mature(number: int, change: Change, habitats: Habitats) -> tuple[str, ...]:
    if isinstance(change, NestBoxChange) or change.years_to_establish:
        return ()
    made = habitats.index(new_habitat(change))
    offers = {"nest sites": habitats.nest_density[made].any(), "flowers": habitats.flora.amounts[:, made].any()}
    if not any(offers.values()) or (isinstance(change, ReplaceChange) and _is_of_crops(change, habitats)):
        return ()
    return (
        f"Landscape change no. {number} ({change.kind}) takes the new {habitats.names[made]} as mature, with all its "
        f"{' and '.join(name for name, has in offers.items() if has)} from the first spring. That overstates its "
        "early benefit, and can hide a harm. Give the change its years_to_establish.",
    )


def line_field_edges(
    landscape: Landscape, habitat: str, *, width_m: float, share: float = 1.0, fields: Sequence[str] | None = None
) -> Landscape:
    """Turn the outer `width_m` metres of a share of the fields into a habitat, as one new polygon for each field."""
    change = EdgeChange.parse(
        {"kind": "margins", "habitat": habitat, "width_m": width_m, "share": share, "fields": fields}
    )
    return _line_edges(landscape, change, Habitats.default())


def _has_habitat(landscape: Landscape, names: Sequence[str]) -> NDArray[np.bool_]:
    codes, found = pd.factorize(landscape.polygons["habitat"])
    return np.array([folded(name) in names for name in found])[codes] & (landscape.polygons["area_m2"].to_numpy() > 0)


def _field_names(habitats: Habitats) -> list[str]:
    return [name for name, is_field in zip(habitats.names, habitats.is_field, strict=True) if is_field]


def _choose(eligible: NDArray[np.bool_], share: float, seed: int, what_for: str) -> Indices:
    """A share of the eligible polygons, in an order that is the same for every share."""
    order = np.argsort(generator(seed, f"change {what_for}").random(len(eligible)))
    return order[eligible[order]][: round(share * eligible.sum())]


def _line_edges(landscape: Landscape, change: EdgeChange, habitats: Habitats) -> Landscape:
    habitat, width = new_habitat(change), change.width_m or EDGE_KINDS[change.kind][1]
    eligible = _has_habitat(landscape, change.fields or _field_names(habitats))
    fields = _choose(eligible, change.share, change.seed, habitat)
    if not len(fields):
        return landscape
    count = len(eligible) + len(fields)
    check_polygon_count(count)
    strip_of = np.arange(len(eligible), dtype=id_type(count))
    strip_of[fields] = np.arange(len(eligible), count)
    key = digest("edges 1", landscape.raster_key, fields, count, width)  # the number rises when the rule changes
    raster, counts = cached_raster(
        key, landscape.raster.shape, strip_of.dtype, lambda: _lined_bands(landscape.raster, strip_of, width)
    )
    blank = {name: 0 if column.dtype.kind in "iuf" else "" for name, column in landscape.polygons.items()}
    strips = pd.DataFrame(blank | {"habitat": habitat}, index=range(len(fields)))
    polygons = pd.concat([landscape.polygons, strips]).assign(area_m2=polygon_areas(counts, count))
    _set_age(polygons, np.arange(len(eligible), count), change)
    return landscape.with_polygons(polygons, raster, key)


def _set_age(polygons: pd.DataFrame, new: Indices, change: EdgeChange | ReplaceChange) -> None:
    if change.years_to_establish or "years_to_establish" in polygons:
        years = whole_numbers(polygons, "years_to_establish")
        years[new] = change.years_to_establish
        polygons["years_to_establish"] = years


def _lined_bands(raster: Raster, strip_of: Raster, width: int) -> Bands:
    for rows in row_bands(raster):
        top = max(rows.start - width, 0)
        near = _near_edge(raster[top : rows.stop + width], width)[rows.start - top : rows.stop - top]
        band = raster[rows].astype(strip_of.dtype)
        band[near] = strip_of[band[near]]
        yield band


def _near_edge(ids: Raster, width: int) -> NDArray[np.bool_]:
    """The cells within `width` metres of another polygon. The rim of the map is not an edge."""
    edge = np.zeros(ids.shape, bool)
    for cells, marks in ((ids, edge), (ids.T, edge.T)):
        differs = cells[1:] != cells[:-1]
        marks[1:] |= differs
        marks[:-1] |= differs
    # Grow the edge by a disc, one pair of its rows at a time from the shortest to the longest.
    near, widened, reach = np.zeros_like(edge), edge.copy(), 0
    for down in range(width - 1, -1, -1):
        while reach < math.floor(math.sqrt((width - 0.5) ** 2 - down**2)):
            reach += 1
            widened[:, reach:] |= edge[:, :-reach]
            widened[:, :-reach] |= edge[:, reach:]
        near[down:] |= widened[: -down or None]
        near[: -down or None] |= widened[down:]
    return near


def whole_numbers(polygons: pd.DataFrame, column: str) -> Indices:
    """The column `nest_boxes` or `years_to_establish`, which is 0 where it is absent or has an empty cell."""
    if column not in polygons:
        return np.zeros(len(polygons), np.int64)
    slots = np.asarray(pd.to_numeric(polygons[column].replace("", "0").fillna(0), errors="coerce"), np.float64)
    if len(wrong := np.flatnonzero(~((slots >= 0) & (slots <= 1e12) & (slots == np.floor(slots))))):
        found, unit = polygons[column].iloc[wrong[0]], "nests" if column == "nest_boxes" else "years"
        raise InputError(f"polygon {wrong[0]}, {column}: '{found}' should be a whole number of {unit}, 0 or more.")
    return slots.astype(np.int64)


def _add_nest_boxes(landscape: Landscape, change: NestBoxChange, habitats: Habitats) -> Landscape:
    area = np.cumsum(landscape.polygons["area_m2"].to_numpy() * _has_habitat(landscape, change.habitats))
    if area[-1] == 0:
        raise InputError(f"the map has no {' or '.join(change.habitats)} to put nest boxes in. Name other habitats.")
    places = generator(change.seed, "change nest boxes").random(change.boxes) * area[-1]
    boxes = np.bincount(np.searchsorted(area, places, side="right"), minlength=len(area))
    slots = whole_numbers(landscape.polygons, "nest_boxes") + boxes * change.nests_per_box
    return landscape.with_polygons(landscape.polygons.assign(nest_boxes=slots))


def _replace(landscape: Landscape, change: ReplaceChange, habitats: Habitats) -> Landscape:
    polygons = landscape.polygons.copy()
    crop_columns = [name for name in polygons if CROP_COLUMN.fullmatch(str(name)) or name in ("rotation", "crop_swaps")]
    is_crop = habitats.is_crop[habitats.index(change.habitat)]
    eligible = _has_habitat(
        landscape, _field_names(habitats) if is_crop or change.habitat == "arable" else [change.habitat]
    )
    if is_crop:  # land of any habitat may have a crop in some year
        eligible |= (polygons[crop_columns] != "").to_numpy(bool).any(axis=1)
    chosen = _choose(eligible, change.share, change.seed, f"replace {change.habitat}")
    if not len(chosen):
        return landscape
    if is_crop:
        if change.by == "arable":
            raise InputError("a crop cannot be replaced by 'arable'. Name the crop that is grown in its place.")
        polygons["crop_swaps"] = polygons.get("crop_swaps", "")
        swaps = polygons.loc[chosen, "crop_swaps"] + f" {change.habitat}:{change.by}"
        polygons.loc[chosen, "crop_swaps"] = swaps.str.strip()
    else:
        polygons.loc[chosen, crop_columns] = ""
        polygons.loc[chosen, "habitat"] = change.by
        _set_age(polygons, chosen, change)
        if habitats.is_crop[habitats.index(change.by)]:  # that crop every year
            polygons.loc[chosen, "rotation"] = change.by
    return landscape.with_polygons(polygons)


_APPLY: dict[type, Any] = {EdgeChange: _line_edges, NestBoxChange: _add_nest_boxes, ReplaceChange: _replace}
