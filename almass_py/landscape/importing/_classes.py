"""Turning class codes into habitats and crops, and what the user is told of them."""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from almass_py.core import InputError
from almass_py.landscape._habitats import Habitats
from almass_py.landscape._landscape import CROP_COLUMN
from almass_py.landscape._rotation_text import ARROW
from almass_py.landscape.importing._legend import BLANK, Legend, as_written
from almass_py.landscape.importing._source import Source, largest_first
from almass_py.tables import write_table

_CLASSES_SHOWN = 30
_CORINE_LEVELS = {
    1: set("12345"),
    2: {"11", "12", "13", "14", "21", "22", "23", "24", "31", "32", "33", "41", "42", "51", "52"},
}


def with_habitats(polygons: pd.DataFrame, sources: Sequence[Source], blank: str, out: Path | None) -> pd.DataFrame:
    """Give polygons their habitat and crops, by the legend of the file that the column `source` numbers."""
    polygons = polygons.assign(rotation=polygons.get("rotation", ""))
    named, problems = polygons.assign(habitat=blank), []
    crop_columns = [name for name in polygons if CROP_COLUMN.fullmatch(name)]
    for number, source in enumerate(sources):
        own, legend = polygons[polygons["source"] == number].copy(), source.legend
        _take_rotations_from_classes(own, legend)
        crops = {name: own[name].map(_crops_of(own[name], legend)) for name in (*crop_columns, "rotation")}
        known = list(filter(legend.knows, set(own["source_class"])))
        # Land with a crop is a field, whatever its class is called.
        is_field = pd.DataFrame(crops).map(_has_a_field_crop).any(axis=1).astype(bool)
        own.loc[is_field & ~own["source_class"].isin(known), "source_class"] = ""
        classes = _classes(own, legend, crop_columns)
        if (classes["habitat"] == "").any():
            problems.append(_explain(classes, source, out))
            continue
        _note_doubts(classes, source)
        _note_coarse_corine(classes, source)
        codes = own["source_class"].tolist()
        habitat = pd.Series(legend.habitats(codes), own.index, object).mask(own["source_class"] == "", "arable")
        habitat = _started(habitat, crops["rotation"], source)
        permanent = [code for code in set(codes) if (entry := legend.get(code)) and entry.permanent]
        crops["rotation"] = crops["rotation"].mask(
            own["source_class"].isin(permanent) & (own["rotation"] == ""), habitat
        )
        for name, column in {"habitat": habitat, **crops}.items():
            named.loc[own.index, name] = column.astype(str)
    if problems:
        raise InputError(*problems)
    return named if (named["rotation"] != "").any() else named.drop(columns="rotation")


def _take_rotations_from_classes(polygons: pd.DataFrame, legend: Legend) -> None:
    codes = polygons["source_class"]
    rotations = codes.isin([code for code in set(codes) if ARROW.search(code) and _is_rotation(code, legend)])
    polygons["rotation"] = polygons["rotation"].mask(rotations & (polygons["rotation"] == ""), codes)


def _is_rotation(code: str, legend: Legend) -> bool:
    """A class such as "grass > 5 years" has an arrow too."""
    return not legend.knows(code) and sum(map(legend.knows_crop, legend.rotation(code))) > 1


def _crops_of(column: pd.Series, legend: Legend) -> dict[str, str]:
    """Each cell of a column of yearly crops or of rotations, in our names."""
    if column.name != "rotation":
        return {code: "" if legend.crop(code) == BLANK else legend.crop(code) for code in set(column)}
    crops = {text: map(legend.crop, legend.rotation(text)) for text in set(column)}
    return {text: " ".join("arable" if crop == BLANK else crop for crop in found) for text, found in crops.items()}


@functools.lru_cache(maxsize=4096)
def _has_a_field_crop(crops: str) -> bool:
    habitats = Habitats.default()
    return any(crop in habitats.names and habitats.is_field[habitats.index(crop)] for crop in crops.split())


def _started(habitat: pd.Series, rotations: pd.Series, source: Source) -> pd.Series:
    """A field that is mapped as a crop starts its rotation there, and an arable one anywhere."""
    given = rotations[(rotations != "") & (habitat == "arable")]
    if len(given) > 1 and given.nunique() == 1:
        source.note("all its fields have the same rotation, so they start at different places in it.")
    elif len(given):
        source.note("each field starts its rotation with the crop that is named first.")
        first = given.map(lambda crops: crops.split()[0])
        habitat = habitat.mask(first.map(_has_a_field_crop).reindex(habitat.index, fill_value=False), first)
    return habitat


def _classes(polygons: pd.DataFrame, legend: Legend, crop_columns: list[str]) -> pd.DataFrame:
    """A file's codes, largest first. The area of a code of the crop columns is that of its largest year."""
    as_class, *by_year, by_rotation = (
        polygons.groupby(name)["area_m2"].sum() for name in ("source_class", *crop_columns, "rotation")
    )
    in_rotations = Counter[str]()
    for text, area in by_rotation.items():
        in_rotations.update(dict.fromkeys(legend.rotation(str(text)), area))
    areas = pd.concat([as_class, *by_year, pd.Series(in_rotations, dtype=float)], axis=1).max(axis=1)
    areas = areas.drop("", errors="ignore").sort_values(ascending=False)
    codes = areas.index.tolist()
    habitats = [legend.habitats([code])[0] if code in as_class else legend.crop(code) for code in codes]
    classes = pd.DataFrame({"code": codes, "habitat": habitats, "area_ha": areas.to_numpy() / 1e4})
    entries = list(map(legend.get, codes))
    widths = pd.Series([entry and entry.width_m for entry in entries], dtype=float)
    permanent = pd.Series(["yes" if entry and entry.permanent else None for entry in entries], dtype=object)
    return classes.assign(width_m=widths, permanent=permanent).dropna(axis=1, how="all") if codes else classes


def _note_doubts(classes: pd.DataFrame, source: Source) -> None:
    """The legend's cautions on classes that the map has, and the classes that only a * for all others caught."""
    legend, doubts = source.legend, dict[tuple[str, str], dict[str, float]]()
    for code, habitat, area_ha in classes[["code", "habitat", "area_ha"]].itertuples(index=False):
        entry = legend.get(code)
        is_caught = entry and entry.habitat == habitat and not (legend.knows(code) or legend.has_one_habitat)
        if caution := "the legend does not list such a class" if is_caught else entry and entry.caution:
            doubts.setdefault((habitat, caution), {})[code] = area_ha * 1e4
    for (habitat, caution), areas in doubts.items():
        source.note(f"{largest_first(areas)} became {habitat}, but {caution}.")


def _note_coarse_corine(classes: pd.DataFrame, source: Source) -> None:
    """CORINE's levels 1 and 2 use the numbers of its grid codes for other things."""
    codes = set(classes["code"])
    for level, known in _CORINE_LEVELS.items():
        if "corine" in source.legend.name.casefold().split("+") and codes and codes <= known:
            read = ", ".join(f"{row.code} as {row.habitat}" for row in classes.itertuples() if row.habitat)
            source.note(
                f"all its codes could be CORINE level {level}, but they were read as the grid codes of the official "
                f"rasters: {read}. If they are level {level}, this map is wrong: use level 3, or a legend of your own."
            )


def _explain(classes: pd.DataFrame, source: Source, out: Path | None) -> str:
    missing = classes[classes["habitat"] == ""]
    lines = [f"  {row.code}: {row.area_ha:,.{2 if row.area_ha >= 0.01 else 4}f} ha" for row in missing.itertuples()]
    if len(lines) > _CLASSES_SHOWN:
        lines[_CLASSES_SHOWN:] = [f"  and {len(lines) - _CLASSES_SHOWN:,} more"]
    place = f"{source.file.path}{f', column {source.column}' if source.column else ''}"
    fix = "Add them to a legend, a table with the columns code and habitat."
    if out is not None:
        written = _write_to_fill(classes.sort_values("habitat", key=lambda names: names != "", kind="stable"), out)
        fix = f"Fill in the empty habitats in {written}, and give that file as --legend."
    if len(missing) == len(classes):
        fix = f"It knows none of the classes. Is --legend{' or --column' if source.column else ''} wrong? If not: {fix}"
    else:
        fix += f" If none is a crop or a home to bees, {source.legend.name}+bare makes them all bare ground."
    stems = Counter(found[0] for code in missing["code"] if (found := re.match(r"[^\W\d_]+(?=[ _-]?\d)", code)))
    if numbered := [f"{stem}*" for stem, count in stems.most_common(3) if count > 1 or source.legend.knows(stem)]:
        fix += f" One row with a code such as {' or '.join(numbered)} covers all the codes that begin so."
    count = f"{len(missing):,} {'class is' if len(missing) == 1 else 'classes are'}"
    return "\n".join([f"{place}: {count} not in the legend {source.legend.name}:", *lines, fix])


def _write_to_fill(classes: pd.DataFrame, out: Path) -> Path:
    """Write a new file, because the user may have begun to fill in an earlier one."""
    out.mkdir(parents=True, exist_ok=True)
    paths = (out / f"legend_to_fill{f'_{number}' if number > 1 else ''}.csv" for number in itertools.count(1))
    path = next(path for path in paths if not path.exists())
    write_table(classes.assign(habitat=classes["habitat"].map(as_written)), path)
    return path
