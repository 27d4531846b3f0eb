"""almass landscape import."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import almass_py
from almass_py.cli._options import Force
from almass_py.cli._terminal import notify, say, show_table

_LEGEND = "swat, corine, worldcover, osm, hcat, cdl, almass, a table of code and habitat, or one habitat for all."


def import_(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Maps, each laid over those before it.")],
    out: Annotated[Path, Option(metavar="DIR", help="The landscape folder to write.")],
    legend: Annotated[list[str], Option(metavar="NAME_OR_CSV", help=_LEGEND)],
    column: Annotated[list[str] | None, Option(metavar="NAME", help="The column that holds the classes.")] = None,
    layer: Annotated[list[str] | None, Option(metavar="NAME", help="The layer, or a raster's band.")] = None,
    crs: Annotated[list[str] | None, Option("--crs", metavar="CRS", help="The CRS of a file that has none.")] = None,
    bounds: Annotated[
        tuple[float, float, float, float] | None,
        Option(metavar="XMIN YMIN XMAX YMAX", help="The window, in the first file's CRS."),
    ] = None,
    centre: Annotated[
        tuple[float, float] | None,
        Option("--centre", "--center", metavar="X Y", help="The window's centre, in the first file's CRS."),
    ] = None,
    latitude: Annotated[float | None, Option(metavar="DEG", help="The window's centre, in degrees north.")] = None,
    longitude: Annotated[float | None, Option(metavar="DEG", help="The window's centre, in degrees east.")] = None,
    size_km: Annotated[float | None, Option(metavar="N", help="The side of the window around a centre: 10.")] = None,
    blank: Annotated[str, Option(metavar="HABITAT", help="The habitat of land that no file covers.")] = "bare",
    line_width_m: Annotated[
        float | None, Option(metavar="M", help="For lines without a width in the legend: 3.")
    ] = None,
    crop_columns: Annotated[
        str | None, Option(metavar="NAMES", help="Columns of yearly crops, as in 'y_*' or a,b; or none.")
    ] = None,
    rotation_column: Annotated[
        str | None, Option(metavar="NAME", help="The column of rotations, such as wheat->rape->barley; or none.")
    ] = None,
    farm_column: Annotated[str | None, Option(metavar="NAME", help="The column that holds farm ids.")] = None,
    field_ha: Annotated[float | None, Option(metavar="HA", help="Cut large arable areas into such fields.")] = None,
    field_edges: Annotated[
        str | None, Option(metavar="HABITAT", help="Add hedge, field_margin or the like along field edges.")
    ] = None,
    edge_width_m: Annotated[int, Option(metavar="M", help="The width of that strip in each field.")] = 2,
    edge_share: Annotated[float, Option(metavar="SHARE", help="The share of fields that get one.")] = 1,
    force: Force = False,
) -> None:
    """Make a landscape from your own maps: vector layers, class rasters or OpenStreetMap, in any CRS.

    With several files, give --legend, --column, --layer and --crs once for all, or once for each file in order
    (with - for a file that needs none).

    Example: almass landscape import clc.tif --legend corine --latitude 44.6 --longitude 1.6 --out site
    """
    landscape = almass_py.import_landscape(**locals())

    from almass_py.landscape import CROP_COLUMN

    notify(landscape.notices)
    polygons, title = landscape.polygons, ""
    if first_year := min(filter(CROP_COLUMN.fullmatch, polygons), default=None):  # as `landscape show` has it
        crops, title = polygons[first_year], f"Habitats, and the crops of {first_year[-4:]}"
        polygons = polygons.assign(habitat=polygons["habitat"].where(crops.isin(["", "arable"]), crops))
    areas = polygons.groupby("habitat")["area_m2"].agg(polygons="size", area_ha="sum")
    areas = areas.assign(area_ha=areas["area_ha"] / 1e4, percent=100 * areas["area_ha"] / areas["area_ha"].sum())
    show_table(areas.round(2).sort_values("area_ha", ascending=False).reset_index(), title=title)
    size = f"{landscape.width / 1000:g} x {landscape.height / 1000:g} km, {len(landscape.polygons):,} polygons"
    say(f"Wrote {out}: {size}. To look at it: almass landscape show {out}")
