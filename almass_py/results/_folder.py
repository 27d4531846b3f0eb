"""The folder of a run: CSV tables, maps, ALMaSS's probe files and run.json."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py._desktop import own_map_settings
from almass_py.core import check_out_folder, write_text
from almass_py.probes import DENSITY_CELL_M
from almass_py.results._almass_files import almass_files
from almass_py.results._stored import REPORT, opened, read_arrays, replacing, write_json
from almass_py.tables import write_table

FORMAT_VERSION = 1
RECORD = "run.json"
CHECKPOINT = "checkpoint.npz"
_MAPS = "maps.npz"


def check_results_folder(folder: Path, *, force: bool) -> None:
    """A report without a record is a study's, or what is left of a run that was stopped as it wrote its files."""
    check_out_folder(folder, RECORD, force=force)
    if not (folder / CHECKPOINT).exists():
        check_out_folder(folder, REPORT, force=force)


def write_folder(
    folder: Path, record: dict[str, Any], tables: dict[str, pd.DataFrame], maps: dict[str, NDArray[Any]], *, force: bool
) -> None:
    check_results_folder(folder, force=force)
    with replacing(folder / RECORD) as scratch:
        _write_files(scratch, record, tables, maps)


def _write_files(
    folder: Path, record: dict[str, Any], tables: dict[str, pd.DataFrame], maps: dict[str, NDArray[Any]]
) -> None:
    for name, table in tables.items():
        write_table(table, folder / f"{name}.csv")
    for name, text in almass_files(record.get("scenario", {}), tables).items():
        write_text(folder / name, text)
    if maps:
        arrays: dict[str, Any] = maps
        np.savez_compressed(folder / _MAPS, allow_pickle=False, **arrays)
    if "density" in maps:
        _write_density(folder / "density.tif", maps["density"], record["landscape"])
    files = sorted(file.name for file in folder.iterdir())
    write_json(folder / RECORD, {"format_version": FORMAT_VERSION, **record, "tables": list(tables), "files": files})


def read_folder(folder: Path) -> tuple[dict[str, Any], dict[str, pd.DataFrame], dict[str, NDArray[Any]]]:
    with opened(folder / RECORD, FORMAT_VERSION, "finished run") as (record, tables):
        return record, tables, read_arrays(folder / _MAPS) if _MAPS in record.pop("files") else {}


@own_map_settings()
def _write_density(path: Path, density: NDArray[np.float32], landscape: dict[str, Any]) -> None:
    import rasterio

    years, height, width = density.shape
    transform = rasterio.Affine(DENSITY_CELL_M, 0, landscape["west"], 0, -DENSITY_CELL_M, landscape["north"])
    profile = {"width": width, "height": height, "count": years, "dtype": "float32", "compress": "deflate"}
    with rasterio.MemoryFile() as memory:  # GDAL does not report a full disk, and Python does
        with memory.open(driver="GTiff", crs=landscape.get("crs"), transform=transform, **profile) as raster:
            raster.write(density)
            raster.descriptions = [f"year {year + 1}" for year in range(years)]
            raster.units = ["females per km2"] * years
        path.write_bytes(memory.read())
