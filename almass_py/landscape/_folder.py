"""The landscape folder: landscape.json, the GeoTIFF of polygon ids and polygons.csv."""

import functools
import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from almass_py._desktop import own_map_settings
from almass_py.core import InputError, Settings, atomic_folder, check_out_folder, checksum, write_text
from almass_py.landscape._limits import check_polygon_count, check_size
from almass_py.landscape._raster import BAND_ROWS, Bands, Raster, cached_raster, id_type, polygon_areas, row_bands
from almass_py.tables import Table, file_version, located, read_json, read_table, write_table

FORMAT_VERSION = 1
HEADER, RASTER, POLYGONS = "landscape.json", "polygons.tif", "polygons.csv"
PASSED_ON = ("west", "north", "crs", "latitude", "longitude", "about", "notices")
_GDAL_CACHE_BYTES = 16 * 2**20  # by default GDAL would keep the whole raster in memory
_MAKE_AGAIN = "Copy the folder again, or make it anew with `almass landscape import` or `generate`."


class Header(Settings):
    """What landscape.json holds."""

    format_version: int
    width: int
    height: int
    polygons: int = Field(ge=1)
    west: float
    north: float
    crs: str | None = None
    latitude: float | None = Field(None, ge=-90, le=90)
    longitude: float | None = Field(None, ge=-180, le=360)
    about: dict[str, Any] = Field(default_factory=dict)
    notices: tuple[str, ...] = ()


def write(folder: Path, header: Header, raster: Raster, polygons: pd.DataFrame, *, force: bool) -> None:
    check_out_folder(folder, HEADER, force=force)
    with atomic_folder(folder, HEADER) as scratch:
        _write_geotiff(scratch / RASTER, header, raster)
        write_table(polygons.rename_axis("polygon").reset_index(), scratch / POLYGONS)
        write_text(scratch / HEADER, json.dumps(header.model_dump(), indent=2, default=_plain) + "\n")


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


@own_map_settings()
def _write_geotiff(path: Path, header: Header, raster: Raster) -> None:
    import rasterio

    layout = {"tiled": True, "blockxsize": BAND_ROWS, "blockysize": BAND_ROWS, "compress": "deflate", "zlevel": 3}
    shape = {"width": header.width, "height": header.height, "count": 1, "dtype": raster.dtype}
    transform = rasterio.Affine(1, 0, header.west, 0, -1, header.north)
    with rasterio.Env(GDAL_CACHEMAX=_GDAL_CACHE_BYTES), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with rasterio.MemoryFile() as memory:  # GDAL does not report a full disk, and Python does
            with memory.open(driver="GTiff", crs=header.crs, transform=transform, **shape, **layout) as file:
                for rows in row_bands(raster):
                    file.write(raster[rows], 1, window=((rows.start, rows.stop), (0, header.width)))
            path.write_bytes(memory.read())


def read(folder: Path) -> tuple[pd.DataFrame, Raster, str, dict[str, Any]]:
    """The polygons, the raster, its key, and what the header passes on."""
    if folder.name == HEADER:
        folder = folder.parent
    _check_files(folder)
    header = read_json(folder / HEADER, Header, newest=FORMAT_VERSION, if_damaged=_MAKE_AGAIN)
    with located(folder / HEADER):
        check_size(header.width, header.height)
        check_polygon_count(header.polygons)
    polygons = _read_polygons((folder / POLYGONS).resolve(), file_version(folder / POLYGONS)).copy()
    if len(polygons) != header.polygons:
        raise InputError(
            f"{folder / POLYGONS} has {len(polygons):,} polygons, but {HEADER} says {header.polygons:,}. {_MAKE_AGAIN}"
        )
    key = checksum(folder / RASTER)
    with located(folder / RASTER):
        shape, dtype = (header.height, header.width), id_type(header.polygons)
        raster, counts = cached_raster(key, shape, dtype, lambda: _read_geotiff(folder / RASTER, header))
        areas = polygon_areas(counts, header.polygons)
    place = {name: getattr(header, name) for name in PASSED_ON}
    if "area_m2" in polygons and (wrong := int((polygons["area_m2"] != areas).sum())):
        place["notices"] += (f"{folder / POLYGONS}: {wrong:,} areas differ from the map's. The map's are used.",)
    return polygons.assign(area_m2=areas), raster, key, place


def _check_files(folder: Path) -> None:
    if not folder.exists():
        raise InputError(f"{folder} does not exist. Make it with `almass landscape import` or `generate`.")
    if not (folder / HEADER).is_file():
        raise InputError(
            f"{folder} is not a landscape folder, which holds {HEADER}. "
            "Make one from a map with `almass landscape import`, or with `almass landscape generate`."
        )
    if missing := [name for name in (RASTER, POLYGONS) if not (folder / name).is_file()]:
        raise InputError(f"{folder} lacks {' and '.join(missing)}. {_MAKE_AGAIN}")


@functools.lru_cache(maxsize=4)
def _read_polygons(path: Path, version: object) -> pd.DataFrame:
    """The table in the order of its ids, since a user may have edited and sorted it in a spreadsheet."""
    table = read_table(path, columns=("polygon", "habitat"))
    ids = table.numbers("polygon")
    order = np.argsort(ids, kind="stable")
    if len(misplaced := np.flatnonzero(ids[order] != np.arange(len(ids)))):
        raise InputError(
            f"{table.where(int(order[misplaced[0]]))}: polygon {misplaced[0]} is due here. "
            "Each polygon needs one row, numbered from 0 without gaps."
        )
    columns = {name: _polygon_column(table, name) for name in table.columns if name}
    polygons = pd.DataFrame(columns).iloc[order].reset_index(drop=True)
    if len(blank := np.flatnonzero(polygons["habitat"] == "")):
        raise InputError(f"{table.where(int(order[blank[0]]))}: polygon {blank[0]} has no habitat. Fill it in.")
    return polygons


def _polygon_column(table: Table, name: str) -> Any:
    if name in ("area_m2", "nest_boxes"):
        return np.nan_to_num(table.numbers(name))
    if name in ("farm", "rotation") or name.startswith("crop_"):
        return ["" if cell == "NA" else cell for cell in table.text(name)]  # as R writes an empty cell
    return table.text(name)


def _read_geotiff(path: Path, header: Header) -> Bands:
    with own_map_settings():
        import rasterio

    try:
        with own_map_settings(), rasterio.Env(GDAL_CACHEMAX=_GDAL_CACHE_BYTES), warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(path, driver="GTiff") as file:
                _check_geotiff(file, header)
                for top in range(0, file.height, BAND_ROWS):
                    yield file.read(1, window=((top, min(top + BAND_ROWS, file.height)), (0, file.width)))
    except rasterio.errors.RasterioError:
        raise InputError(f"the file is cut short, damaged or not a GeoTIFF. {_MAKE_AGAIN}") from None


def _check_geotiff(file: Any, header: Header) -> None:
    if (file.width, file.height) != (header.width, header.height):
        raise InputError(
            f"the raster is {file.width:,} x {file.height:,} cells, "
            f"but {HEADER} says {header.width:,} x {header.height:,}. {_MAKE_AGAIN}"
        )
    if "int" not in file.dtypes[0] or "complex" in file.dtypes[0] or not np.allclose(file.res, 1):
        raise InputError(f"the raster should hold whole numbers in cells of 1 m. {_MAKE_AGAIN}")
