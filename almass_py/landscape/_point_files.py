"""Named points from a GIS file or a table, in the coordinates of a map."""

import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from almass_py.core import InputError
from almass_py.landscape._landscape import Landscape
from almass_py.tables import check_size, column_name, read_table

MAX_POINTS = 2000
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".xlsm", ".ods")
_MOST_BYTES = 10_000_000
_DEGREES = "EPSG:4326"
_AXES = {
    ("x", "y"): None,
    ("easting", "northing"): None,
    **dict.fromkeys((("longitude", "latitude"), ("lon", "lat"), ("long", "lat"), ("lng", "lat")), _DEGREES),
}
_NAMES = ("name", "station", "id")


def read_points(path: Path, landscape: Landscape) -> list[tuple[str, float, float]]:
    """Each point's name, or else its number, and its x and y."""
    columns, x, y, crs = _from_table(path) if path.suffix.casefold() in _TABLES else _from_gis(path)
    _check_count(path, len(x))
    names = next((columns[name] for name in _NAMES if name in columns), [""] * len(x))
    names = [name or str(number) for number, name in enumerate(names, 1)]
    if twice := [name for name, times in Counter(names).items() if times > 1]:
        raise InputError(f"{path} has more than one point named '{twice[0]}'. Give each a name of its own.")
    if crs and landscape.crs:
        from pyproj import Transformer

        x, y = Transformer.from_crs(crs, landscape.crs, always_xy=True).transform(x, y)
    elif crs == _DEGREES and max(np.abs(x).max(), np.abs(y).max()) <= 360:
        raise InputError(f"{path} is in degrees, but the map has no place on the earth. Give x and y in its metres.")
    return list(zip(names, map(float, x), map(float, y), strict=True))


def _check_count(path: Path, points: int) -> None:
    if not 0 < points <= MAX_POINTS:
        raise InputError(f"{path} has {points:,} points. Give from 1 to {MAX_POINTS:,}.")


def _from_table(path: Path) -> tuple[dict[str, list[str]], Any, Any, str | None]:
    check_size(path.stat().st_size if path.exists() else 0, str(path), _MOST_BYTES)
    table = read_table(path, optional=[*_NAMES, *(name for pair in _AXES for name in pair)])
    if not (axes := next((pair for pair in _AXES if all(map(table.has, pair))), None)):
        raise InputError(f"{path} needs the columns x and y, in the map's CRS, or longitude and latitude.")
    x, y = map(table.numbers, axes)
    if table.guesses and _AXES[axes] != _DEGREES:  # degrees have no thousands
        raise InputError(*table.guesses.values())
    if len(empty := np.flatnonzero(np.isnan(x + y))):
        raise InputError(f"{table.where(empty[0])}: the point lacks its {' or '.join(axes)}. Fill it in.")
    return {name: table.text(name) for name in _NAMES if table.has(name)}, x, y, _AXES[axes]


def _from_gis(path: Path) -> tuple[dict[str, list[str]], Any, Any, str | None]:
    import shapely  # the map libraries are slow to load, and few runs need them

    from almass_py.landscape.importing._layers import describe_layer, layers_of, read_features
    from almass_py.landscape.importing._links import json_remarks, refuse_links
    from almass_py.landscape.importing._map_file import find_map

    with tempfile.TemporaryDirectory() as scratch:
        refuse_links(file := find_map(path, None, Path(scratch)))
        layers = layers_of(file)
        if len(chosen := [name for name, kind in layers.items() if "Point" in kind or len(layers) == 1]) != 1:
            raise InputError(f"{path} has {len(chosen)} layers of points. Save the one to use as a file of its own.")
        about = describe_layer(file, chosen[0])
        _check_count(path, max(about["features"], 1))
        shapes, columns = read_features(file, chosen, None, None)
        if remarks := json_remarks(file, len(shapes)):
            raise InputError(f"{path}: {remarks[0]} Save it again from a GIS.")
    if len(wrong := np.flatnonzero(shapely.get_num_coordinates(shapes) != 1)):
        raise InputError(f"{path}: feature no. {wrong[0] + 1} is not a single point. Save only points in the file.")
    x, y = shapely.get_coordinates(shapes).T
    return {column_name(name): texts for name, texts in columns.items()}, x, y, about["crs"]
