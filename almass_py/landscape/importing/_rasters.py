"""Class rasters of any cell size. Each 1 m cell takes the class at its centre."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import pandas as pd
import rasterio
from numpy.typing import NDArray
from rasterio.enums import ColorInterp
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.vrt import WarpedVRT

from almass_py.core import InputError
from almass_py.landscape._canvas import Canvas, Cells
from almass_py.landscape._raster import row_bands
from almass_py.landscape.importing._columns import find_name
from almass_py.landscape.importing._grid import METRES_PER_DEGREE, Box, Grid, near_longitude
from almass_py.landscape.importing._legend import BLANK, code_text
from almass_py.landscape.importing._map_file import RASTER_DRIVERS, MapFile
from almass_py.landscape.importing._source import Reading, Source
from almass_py.tables import located

MAX_CLASSES = 10_000
_USUAL_NODATA = (0, 255, 65535, 2**32 - 1, -1, -128, -999, -9999, -32768, -(2**31))
_GDAL_CACHE_BYTES = 64 * 2**20
_POSITION_ERROR_M = 0.1
_SAMPLE_SIDE = 256


def raster_tables(file: MapFile) -> list[str]:
    """The names of a GeoPackage's rasters."""
    with suppress(InputError), _opened(file) as raster:
        return [name.rpartition(":")[2] for name in raster.subdatasets] or [raster.tags().get("IDENTIFIER", "raster")]
    return []


@contextmanager
def _opened(file: MapFile, **options: str) -> Iterator[Any]:
    try:
        with rasterio.Env(GDAL_CACHEMAX=_GDAL_CACHE_BYTES), warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            with rasterio.open(file.address, driver=RASTER_DRIVERS.get(file.suffix, "GPKG"), **options) as raster:
                yield raster
    except RasterioError as error:
        raise file.unreadable(error) from None


class RasterSource(Source):
    def __init__(self, file: MapFile, reading: Reading) -> None:
        super().__init__(file, reading)
        if reading.column and "column" not in reading.shared:
            self.note(f"--column {reading.column} is not used, since a raster's classes are its cell values.")
        self._options, self._wanted_band = self._choose_table()
        with _opened(file, **self._options) as raster:
            if raster.transform.is_identity or raster.transform.is_degenerate:
                raise InputError(f"{file.path} does not say where it lies. Export it from a GIS as a GeoTIFF.")
            self._band = self._choose_band(raster)
            if "complex" in raster.dtypes[self._band - 1]:
                raise InputError(f"{file.path} holds complex numbers. Use a raster of class codes.")
            self._type = np.dtype(raster.dtypes[self._band - 1])
            xs, ys = raster.xy([0, 0, raster.height, raster.height], [0, raster.width] * 2, offset="ul")
            self._extent = (float(min(xs)), float(min(ys)), float(max(xs)), float(max(ys)))
            self.crs = self.settle_crs(raster.crs and raster.crs.to_wkt(), self._extent)

    def extent(self) -> Box:
        return self._extent

    def paint(self, canvas: Canvas, grid: Grid, first_id: int) -> pd.DataFrame:
        ids: dict[float, int] = {}  # by cell value; 0 lets the canvas show through
        codes: list[str] = []
        with _opened(self.file, **self._options) as raster:
            for shift in self._shifts(grid):
                with self._warped(raster, grid, shift) as warped:
                    for top, band in canvas.edit():
                        for rows in row_bands(band):
                            window = ((top + rows.start, top + rows.stop), (0, grid.width))
                            self._paint_rows(band[rows], warped.read(self._band, window=window), ids, codes, first_id)
        self.reaches_window = bool(ids)
        return pd.DataFrame({"source_class": codes, "in_patches": True})

    def _paint_rows(
        self, rows: Cells, cells: NDArray[Any], ids: dict[float, int], codes: list[str], first_id: int
    ) -> None:
        values, runs, lengths = _runs(cells)
        for value in sorted(set(values[~np.isnan(values)].tolist()) - set(ids)):
            code = self._class_of(value)
            ids[value] = first_id + len(codes) if code else 0
            codes += [code] if code else []
            self._check_class_count(len(ids))
        value_ids = np.array([ids.get(value, 0) for value in values.tolist()], np.uint32)
        for place in np.flatnonzero((value_ids == 0) & ~np.isnan(values)):
            if self.legend.habitats([code := code_text(self._type.type(values[place]))]) == [BLANK]:
                self.blanked[code] += int(lengths[runs == place].sum())
        painted = np.repeat(value_ids[runs], lengths).reshape(cells.shape)
        np.copyto(rows, painted, where=painted > 0)

    def _shifts(self, grid: Grid) -> list[float]:
        """The turns of the earth that bring a raster in degrees onto the window: two, if its seam crosses that."""
        if not self.crs.is_geographic:
            return [0]
        middle, (west, _, east, _) = (self._extent[0] + self._extent[2]) / 2, grid.box_in(self.crs)
        sides = near_longitude(np.array([west, east]), 0)
        return sorted(set(np.round(sides - near_longitude(sides, middle)).tolist()))

    def _choose_table(self) -> tuple[dict[str, str], str | None]:
        """GDAL's options for one of a GeoPackage's rasters, and the band that --layer NAME:BAND asks for."""
        wanted = self.file.layer
        tables = raster_tables(self.file) if self.file.suffix == ".gpkg" else []
        if len(tables) < 2:
            return {}, wanted and wanted.rpartition(":")[2]
        name, _, band = (wanted or "").partition(":")
        with located(self.file.path):
            if not name:
                raise InputError(f"it has several layers. Choose one with --layer: {', '.join(tables)}.")
            self.layer = find_name(name, tables, "layer")
        return {"TABLE": str(self.layer)}, band

    def _choose_band(self, raster: Any) -> int:
        bands = [band for band in raster.indexes if raster.colorinterp[band - 1] != ColorInterp.alpha]
        if len(bands) == 1:
            own = ("", "1", raster.descriptions[0], raster.tags().get("IDENTIFIER"), self.file.own_name.stem)
            is_met = (self._wanted_band or "").casefold() in (name.casefold() for name in own if name is not None)
            if not (is_met or self.file.is_named or "layer" in self.reading.shared):
                raise InputError(f"{self.file.path} has only one band. Leave out --layer {self._wanted_band}.")
            return bands[0]
        for band in bands:
            if self._wanted_band and self._wanted_band in (str(band), raster.descriptions[band - 1]):
                self.layer = f"{self.layer}:{band}" if self.layer else str(band)
                return band
        if ColorInterp.green not in raster.colorinterp:
            raise InputError(f"{self.file.path} has {len(bands)} bands. Choose one by its number, as in --layer 1.")
        if self.file.suffix == ".gpkg":  # GDAL gives a GeoPackage's one band of bytes as three equal colours
            sample = raster.read(bands, out_shape=(len(bands), *np.minimum(raster.shape, _SAMPLE_SIDE)))
            if (sample == sample[0]).all():
                return bands[0]
        raise InputError(f"{self.file.path} is a colour picture. Use the version that holds class codes.")

    def _warped(self, raster: Any, grid: Grid, shift: float) -> WarpedVRT:
        """The raster on the grid, with NaN where it has no data. GDAL reads only the blocks that this needs."""
        cell_m = max(raster.res) * (METRES_PER_DEGREE if self.crs.is_geographic else 1)
        return WarpedVRT(
            raster,
            src_crs=self.crs.to_wkt(),
            src_transform=rasterio.Affine(*np.add(raster.transform[:6], (0, 0, shift, 0, 0, 0))),
            crs=grid.crs.to_wkt(),
            transform=grid.transform,
            width=grid.width,
            height=grid.height,
            dtype=np.promote_types(self._type, np.float32).name,
            nodata=np.nan,
            tolerance=_POSITION_ERROR_M / cell_m,
        )

    def _class_of(self, value: float) -> str:
        """The code of a cell value, or "" if it is blank."""
        code = code_text(self._type.type(value))
        entry = self.legend.get(code)
        if not self.legend.knows(code) and (value in _USUAL_NODATA or abs(value) > 1e30):
            self.note(f"the value {value:.10g} is not in the legend, and was taken to mean no data.")
            return ""
        return "" if entry and entry.habitat == BLANK else code

    def _check_class_count(self, count: int) -> None:
        if count > MAX_CLASSES:
            raise InputError(
                f"{self.file.path} has more than {MAX_CLASSES:,} different values, so it seems to hold measurements "
                "or polygon ids. Use a raster of class codes."
            )


def _runs(cells: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.intp], NDArray[np.intp]]:
    """The distinct values, and for each run of equal cells its value's index and its length."""
    bits = cells.ravel().view(f"u{cells.itemsize}")  # as numbers, no two NaN are equal
    starts = np.concatenate([[0], np.flatnonzero(bits[1:] != bits[:-1]) + 1])
    runs, values = pd.factorize(cells.ravel()[starts], use_na_sentinel=False)
    return values, runs, np.diff(starts, append=bits.size)
