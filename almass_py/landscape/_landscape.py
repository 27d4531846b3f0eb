"""The map: a 1 m raster of polygon ids, and a table that says what each polygon is."""

import functools
import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from almass_py.core import InputError
from almass_py.landscape import _folder
from almass_py.landscape._limits import check_polygon_count, check_size
from almass_py.landscape._raster import Raster, count_cells, digest, id_type, polygon_areas, row_bands

CROP_COLUMN = re.compile(r"crop_(\d{4})")
_TEXT_COLUMNS = ("habitat", "farm", "source_class", "rotation", "crop_swaps")


class Landscape:
    """A map of 1 m cells. Row 0 of `raster` is the north edge, and row i of `polygons` describes polygon i.

    `polygons` has the columns `habitat` and `area_m2`, and may have `farm`, `source_class`, `rotation` (crops with
    spaces between them) and `crop_YYYY`. These hold text, which is "" where there is none. `west` and `north` are
    in the units of `crs` (WKT), and `latitude` and `longitude` are those of the centre.
    """

    def __init__(
        self,
        raster: Raster,
        polygons: pd.DataFrame,
        *,
        west: float = 0.0,
        north: float | None = None,
        crs: str | None = None,
        latitude: float | None = None,
        longitude: float | None = None,
        about: Mapping[str, Any] | None = None,
        notices: tuple[str, ...] = (),
    ) -> None:
        if raster.ndim != 2 or raster.dtype.kind not in "iu":
            raise InputError("The raster must be a two-dimensional array of whole numbers, the polygon ids.")
        check_size(raster.shape[1], raster.shape[0])
        check_polygon_count(len(polygons))
        self.polygons = _tidied(polygons)
        counts = count_cells(raster[rows] for rows in row_bands(raster))
        self.polygons["area_m2"] = polygon_areas(counts, len(polygons))
        self.raster: Raster = np.ascontiguousarray(raster, id_type(len(polygons))).view()
        self.raster.flags.writeable = False
        self.west = float(west)
        self.north = float(len(raster) if north is None else north)
        self.crs = crs
        self.latitude = latitude
        self.longitude = longitude
        self.about = dict(about or {})
        self.notices = tuple(notices)

    @property
    def width(self) -> int:
        """From west to east, in metres."""
        return self.raster.shape[1]

    @property
    def height(self) -> int:
        """From north to south, in metres."""
        return self.raster.shape[0]

    @property
    def description(self) -> str:
        """The size and the number of polygons, in words."""
        return f"{self.width / 1000:g} x {self.height / 1000:g} km, {len(self.polygons):,} polygons"

    @functools.cached_property
    def raster_key(self) -> str:
        """A key under which to cache what follows from the raster alone. Different rasters have different keys."""
        return digest(self.raster.shape, *(digest(self.raster[rows]) for rows in row_bands(self.raster)))

    def overview(self, pixels: int) -> Raster:
        """Evenly spaced cells of the raster, at most `pixels` along the longer side, for drawing maps."""
        step = math.ceil(max(self.raster.shape) / max(pixels, 1))
        top, left = (min(step, side) // 2 for side in self.raster.shape)
        return np.concatenate(
            [self.raster[rows][(top - rows.start) % step :: step, left::step].copy() for rows in row_bands(self.raster)]
        )

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the landscape folder. One that is there already is replaced only with `force`."""
        header = _folder.Header.parse(
            {"format_version": _folder.FORMAT_VERSION, "polygons": len(self.polygons)}
            | {name: getattr(self, name) for name in ("width", "height", *_folder.PASSED_ON)}
        )
        _folder.write(Path(folder), header, self.raster, self.polygons, force=force)

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> "Landscape":
        """Read a landscape folder. The raster is memory-mapped, so that processes share it."""
        polygons, raster, raster_key, place = _folder.read(Path(folder))
        blank = cls(np.zeros((1, 1), np.uint16), pd.DataFrame({"habitat": ["bare"]}), **place)
        return blank.with_polygons(polygons, raster, raster_key)

    def with_polygons(self, polygons: pd.DataFrame, raster: Raster | None = None, raster_key: str = "") -> "Landscape":
        """The same place with other polygons, and perhaps another raster, which the caller has counted already."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), polygons=_tidied(polygons))
        if raster is not None:
            vars(other).update(raster=raster, raster_key=raster_key)
        return other

    def __repr__(self) -> str:
        return f"<Landscape {self.description}>"


def _tidied(polygons: pd.DataFrame) -> pd.DataFrame:
    if "habitat" not in polygons:
        raise InputError("The polygon table needs a column 'habitat'.")
    polygons = polygons.reset_index(drop=True).drop(columns="polygon", errors="ignore")
    for name in polygons:
        if name in _TEXT_COLUMNS or CROP_COLUMN.fullmatch(str(name)):
            column = polygons[name].convert_dtypes() if polygons[name].dtype.kind == "f" else polygons[name]
            polygons[name] = column.astype(object).where(column.notna(), "").astype(str)
    return polygons
