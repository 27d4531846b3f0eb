"""From map files to a landscape: open them, lay the grid, paint them in order, and number the polygons."""

import math
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from almass_py._desktop import own_map_settings
from almass_py.core import InputError, Problems, check_out_folder
from almass_py.landscape._canvas import Canvas
from almass_py.landscape._changes import line_field_edges
from almass_py.landscape._folder import HEADER
from almass_py.landscape._habitats import Habitats
from almass_py.landscape._landscape import Landscape
from almass_py.landscape._settings import MAX_EDGE_WIDTH_M
from almass_py.landscape.importing._classes import with_habitats
from almass_py.landscape.importing._columns import ExtraColumns
from almass_py.landscape.importing._grid import HOW_TO_CUT, Grid, Window, lay_grid
from almass_py.landscape.importing._legend import MAX_WIDTH_M, habitat_name
from almass_py.landscape.importing._notices import on_habitats, on_nest_sites, on_window
from almass_py.landscape.importing._open import PathLike, PerFile, open_sources
from almass_py.landscape.importing._patches import ANY_SIZE, WHOLE, number_polygons
from almass_py.landscape.importing._source import Source

_STRIPS = ("hedge", "verge", "road", "field_margin", "flower_strip", "riparian")
_ALSO_FARMED = ("grassland", "meadow", "orchard", "vineyard", "berries", "permanent_crop")


@own_map_settings()
def import_landscape(
    files: PathLike | Sequence[PathLike],
    *,
    legend: PathLike | Sequence[PathLike],
    out: PathLike | None = None,
    column: PerFile = None,
    layer: PerFile = None,
    crs: PerFile = None,
    bounds: Sequence[float] | None = None,
    centre: Sequence[float] | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    size_km: float | None = None,
    blank: str = "bare",
    line_width_m: float | None = None,
    crop_columns: str | None = None,
    rotation_column: str | None = None,
    farm_column: str | None = None,
    field_ha: float | None = None,
    field_edges: str | None = None,
    edge_width_m: int = 2,
    edge_share: float = 1.0,
    force: bool = False,
) -> Landscape:
    """Make a landscape from vector maps and class rasters, each laid over those before it, and save it in `out`.

    `legend`, `column`, `layer` and `crs` take one value for all files, or a list with one for each. The window is
    `bounds`, or a square of `size_km` around `centre` (both in the first file's CRS) or around `latitude` and
    `longitude`; by default it is the whole first file. Land that no file covers becomes the habitat `blank`.

    `crop_columns` (such as "y_*"), `rotation_column` (with cells such as "wheat->rape->barley") and `farm_column` name
    further columns to read. `field_ha` cuts large arable areas into fields. `field_edges` is a habitat to lay inside
    the edges of `edge_share` of the fields. The landscape's `notices` say what was assumed or left out.
    """
    folder = None if out is None else Path(out)
    window = Window(_numbers(bounds), _numbers(centre), latitude, longitude, size_km)
    problems = Problems()
    with problems.collect():
        window.check()
    with problems.collect("--blank"):
        blank = habitat_name(blank)
    with problems.collect("--field-edges"):
        field_edges = field_edges and habitat_name(field_edges)
    problems.add(*_out_of_range(line_width_m, field_ha, edge_width_m, edge_share))
    with tempfile.TemporaryDirectory(prefix="almass_py-", ignore_cleanup_errors=True) as scratch:
        with problems.collect():
            per_file = {"legend": legend, "column": column, "layer": layer, "crs": crs}
            extra = ExtraColumns(crop_columns, rotation_column, farm_column)
            sources = open_sources(files, per_file, extra, line_width_m, Path(scratch))
        if folder is not None:
            with problems.collect():
                check_out_folder(folder, HEADER, force=force)
        problems.raise_if_any()
        grid, on_grid = _grid(sources, window)
        canvas, polygons = _stack(sources, grid)
        on_grid += on_window(polygons, sources, grid, blank)

    polygons = with_habitats(polygons, sources, blank, folder)
    if field_ha:
        polygons = _cut_into_fields(canvas, polygons, field_ha)
    notices = [*(notice for source in sources for notice in source.notices), *on_grid, *on_habitats(polygons, sources)]
    landscape = _landscape(canvas, polygons, sources, grid, notices)
    del canvas
    if field_edges:
        landscape = _with_edges(landscape, field_edges, edge_width_m, edge_share)
    elif (edge_width_m, edge_share) != (2, 1):
        landscape.notices += ("--edge-width-m and --edge-share are not used, since --field-edges names no habitat.",)
    landscape.notices += tuple(on_nest_sites(landscape.polygons, sources, grid))
    if folder is not None:
        landscape.save(folder, force=force)
    return landscape


def _numbers(given: Sequence[float] | None) -> Any:
    """A tuple from any sequence, such as the array that GeoPandas gives for bounds."""
    return None if given is None else tuple(map(float, given))


def _out_of_range(line_width: float | None, field_ha: float | None, edge_width: float, edge_share: float) -> list[str]:
    ranges = {
        "--line-width-m": (line_width, 0.1, MAX_WIDTH_M),
        "--field-ha": (field_ha, 0.1, 10_000),
        "--edge-width-m": (edge_width, 1, MAX_EDGE_WIDTH_M),
        "--edge-share": (edge_share, 0, 1),
    }
    return [
        f"{name} is {value:g}, but must be from {low:g} to {high:g}."
        for name, (value, low, high) in ranges.items()
        if value is not None and not low <= value <= high
    ]


def _grid(sources: Sequence[Source], window: Window) -> tuple[Grid, list[str]]:
    """The grid, and notices on it. A land-cover map is often too large to be the window, unlike the parcels on it."""
    try:
        return _grid_on(sources[0], window)
    except InputError as error:
        for source in sources[1:] if window.is_whole_map and HOW_TO_CUT in str(error) else ():
            with suppress(InputError):
                grid, notices = _grid_on(source, window)
                return grid, [
                    f"The window is all of {source.file.path.name}, as the first file is too large.",
                    *notices,
                ]
        raise


def _grid_on(source: Source, window: Window) -> tuple[Grid, list[str]]:
    grid = lay_grid(source.crs, window, source.extent() if window.needs_extent else None)
    projected = f"The map was projected from {source.crs.name} to true metres ({grid.crs.name})."
    return grid, [] if grid.crs is source.crs else [projected]


def _stack(sources: Sequence[Source], grid: Grid) -> tuple[Canvas, pd.DataFrame]:
    """The canvas of polygon ids, and for each polygon its `source` (-1 for blank land), class codes and area."""
    canvas = Canvas(grid.height, grid.width)
    tables = [pd.DataFrame({"source_class": [""], "in_patches": True, "is_strip": True, "source": -1})]
    for number, source in enumerate(sources):
        table = source.paint(canvas, grid, first_id=sum(map(len, tables)))
        is_strip = np.isin(source.legend.habitats(table["source_class"].tolist()), _STRIPS)
        tables.append(table.assign(source=number, is_strip=is_strip))
    features = pd.concat([table for table in tables if len(table)], ignore_index=True).fillna("")
    reach = np.where(features.pop("in_patches"), ANY_SIZE, WHOLE)
    # A thin diagonal strip, or a gap between features, would otherwise fall apart into single cells.
    former, areas = number_polygons(canvas, reach, by_corners=np.array(features.pop("is_strip"), bool))
    return canvas, features.iloc[former].reset_index(drop=True).assign(area_m2=areas)


def _cut_into_fields(canvas: Canvas, polygons: pd.DataFrame, field_ha: float) -> pd.DataFrame:
    """Cut arable polygons of more than twice the field size along a grid of squares."""
    is_large = (polygons["habitat"] == "arable") & (polygons["area_m2"] > 2 * field_ha * 1e4)
    reach = np.where(is_large, round(100 * math.sqrt(field_ha)), WHOLE)
    former, areas = number_polygons(canvas, reach, by_corners=np.zeros(len(reach), bool))
    return polygons.iloc[former].reset_index(drop=True).assign(area_m2=areas)


def _landscape(
    canvas: Canvas, polygons: pd.DataFrame, sources: Sequence[Source], grid: Grid, notices: list[str]
) -> Landscape:
    longitude, latitude = grid.centre_in_degrees()
    files = [
        {"file": source.file.path.name, "layer": source.layer, "column": source.column, "legend": source.legend.name}
        for source in sources
    ]
    return Landscape(
        canvas.raster(len(polygons)),
        polygons[["habitat", "area_m2", *polygons.columns.drop(["habitat", "area_m2", "source"])]],
        west=grid.west,
        north=grid.north,
        crs=grid.crs.to_wkt(),
        latitude=round(latitude, 5),
        longitude=round(longitude, 5),
        about={"imported_from": files},
        notices=tuple(notices),
    )


def _with_edges(landscape: Landscape, habitat: str, width_m: float, share: float) -> Landscape:
    """Line the farmed land. Blank land is no field, whichever habitat it was given."""
    habitats, mapped = Habitats.default(), landscape.polygons["habitat"].copy()
    farmed = [*np.array(habitats.names)[habitats.is_field].tolist(), *_ALSO_FARMED]
    landscape.polygons["habitat"] = mapped.mask(landscape.polygons["source_class"] == "", "bare")
    has_fields = landscape.polygons["habitat"].isin(farmed).any()
    lined = line_field_edges(landscape, habitat, width_m=width_m, share=share, fields=farmed)
    lined.polygons.loc[mapped.index, "habitat"] = mapped
    added_ha = lined.polygons["area_m2"].iloc[len(mapped) :].sum() / 1e4
    notice = f"{added_ha:,.2f} ha of {habitat} was added along field edges."
    if not has_fields:
        notice = f"No {habitat} was added, because the map has no fields, pastures or orchards."
    elif not added_ha:
        notice = f"No {habitat} was added, because --edge-share chose no field that borders on another polygon."
    lined.notices = (*landscape.notices, notice)
    return lined
