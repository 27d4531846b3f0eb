"""The window of the map, and the grid of true metres that is laid over it."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import TransverseMercatorConversion
from pyproj.exceptions import ProjError
from rasterio import Affine

from almass_py.core import InputError
from almass_py.landscape._limits import check_size

Box = tuple[float, float, float, float]  # xmin, ymin, xmax, ymax

DEGREES = CRS.from_epsg(4326)
DEFAULT_SIZE_KM = 10
METRES_PER_DEGREE = 111_000  # at most, roughly
# A projection is kept if it is this true at the centre. National grids and continental equal-area ones are.
_MAX_AREA_ERROR = 0.005
_MAX_LENGTH_ERROR = 0.02
HOW_TO_CUT = "Give --bounds, or a centre (--centre, or --latitude and --longitude) and --size-km."


class Window(NamedTuple):
    """The part of the map that the user asked for. `bounds` and `centre` are in the first file's CRS."""

    bounds: Box | None = None
    centre: tuple[float, float] | None = None
    latitude: float | None = None
    longitude: float | None = None
    size_km: float | None = None

    @property
    def is_whole_map(self) -> bool:
        return all(part is None for part in self)

    @property
    def needs_extent(self) -> bool:
        return self.bounds is None and self.centre is None and self.latitude is None

    def check(self) -> None:
        if (self.latitude is None) != (self.longitude is None):
            raise InputError("--latitude and --longitude go together. Give both.")
        ways = [self.bounds, self.centre, self.latitude, None if self.bounds is None else self.size_km]
        if sum(way is not None for way in ways) > 1:
            raise InputError(f"The window is given in two ways. {HOW_TO_CUT}")
        if self.bounds is not None and not _is_box(self.bounds):
            raise InputError("--bounds takes XMIN YMIN XMAX YMAX, with XMIN below XMAX and YMIN below YMAX.")
        if self.centre is not None and not (len(self.centre) == 2 and np.isfinite(self.centre).all()):
            raise InputError("--centre takes two numbers, X and Y.")
        if not (abs(self.latitude or 0) < 90 and -180 <= (self.longitude or 0) <= 360):
            raise InputError("--latitude must lie between -90 and 90, and --longitude between -180 and 360.")
        if self.size_km is not None:
            check_size(self.size_km * 1000, self.size_km * 1000)


def _is_box(box: Box) -> bool:
    return len(box) == 4 and bool(np.isfinite(box).all()) and box[0] < box[2] and box[1] < box[3]


@dataclass(frozen=True)
class Grid:
    """Cells of 1 m, from the north-west corner."""

    crs: CRS
    west: float
    north: float
    width: int
    height: int

    @property
    def transform(self) -> Affine:
        return Affine(1, 0, self.west, 0, -1, self.north)

    def box(self, margin: float = 0) -> Box:
        west, north = self.west, self.north
        return west - margin, north - self.height - margin, west + self.width + margin, north + margin

    def box_in(self, crs: CRS, margin: float = 0) -> Box:
        west, south, east, north = transformer(self.crs, crs).transform_bounds(*self.box(margin))
        return west, south, east + 360 * (crs.is_geographic and east < west), north  # across the 180th meridian

    def centre_in_degrees(self) -> tuple[float, float]:
        """Longitude and latitude."""
        return transformer(self.crs, DEGREES).transform(*_middle(self.box()))


def near_longitude(longitudes: Any, near: float) -> Any:
    """The same meridians, numbered within 180 degrees of another. Maps count from -180 to 180, or from 0 to 360."""
    return longitudes - 360 * np.round((longitudes - near) / 360)


def transformer(source: CRS, target: CRS) -> Transformer:
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise InputError(f"Coordinates in {source.name} cannot be converted to {target.name}.") from None


def lay_grid(crs: CRS, window: Window, extent: Box | None) -> Grid:
    """The grid over a window of a map in `crs`, in that CRS if it measures true metres there."""
    box = window.bounds or (extent if window.is_whole_map else None)
    x, y = _centre(crs, window, extent)
    longitude, latitude = transformer(crs, DEGREES).transform(x, y)
    if not (abs(longitude) <= 361 and abs(latitude) < 90):
        raise InputError(
            f"The window's centre, x {x:.10g} and y {y:.10g}, is not on the earth in {crs.name}. "
            f"--bounds and --centre are in the first file's CRS, whose unit is the {crs.axis_info[0].unit_name}."
        )
    metric = _true_metres(crs, float(near_longitude(longitude, 0)), latitude)
    if box is None:
        side = round((window.size_km or DEFAULT_SIZE_KM) * 1000)
        x, y = transformer(crs, metric).transform(x, y)
        return Grid(metric, round(x - side / 2), round(y + side / 2), side, side)
    if crs.is_geographic and box[2] - box[0] > 90:  # too wide to project, and far past the limit
        box = tuple(np.multiply(box, METRES_PER_DEGREE).tolist())
    elif metric is not crs:
        box = tuple(np.round(transformer(crs, metric).transform_bounds(*box)).tolist())
    width, height = box[2] - box[0], box[3] - box[1]
    _check_sides(width, height, crs, extent if window.is_whole_map else None)
    return Grid(metric, box[0], box[3], round(width), round(height))


def _centre(crs: CRS, window: Window, extent: Box | None) -> tuple[float, float]:
    if window.latitude is not None:
        return transformer(DEGREES, crs).transform(window.longitude, window.latitude)
    box = window.bounds or extent
    return window.centre or _middle(box)  # type: ignore[arg-type]


def _middle(box: Box) -> tuple[float, float]:
    return (box[0] + box[2]) / 2, (box[1] + box[3]) / 2


def _check_sides(width: float, height: float, crs: CRS, whole_map: Box | None) -> None:
    if max(width, height) < 5:
        raise InputError(
            f"The window is only {width:.2g} x {height:.2g} m in {crs.name}. Are the coordinates degrees? "
            "--crs names the CRS that the file is in (EPSG:4326 for degrees), and --bounds are in that CRS."
        )
    try:
        check_size(*np.nan_to_num([width, height], nan=math.inf, posinf=math.inf))
    except InputError as error:
        fix = f" The first file covers {describe_box(whole_map, crs)}. {HOW_TO_CUT}" if whole_map else ""
        raise InputError(f"{error}{fix}") from None


def _true_metres(crs: CRS, longitude: float, latitude: float) -> CRS:
    if crs.is_projected:
        metric = crs if crs.axis_info[0].unit_conversion_factor == 1 else _in_metres(crs)
        if _is_true(metric, longitude, latitude):
            return metric
    # Unlike UTM this keeps north up, so that a box of degrees fills the grid.
    latitude, longitude = round(latitude, 4), round(longitude, 4)
    conversion = TransverseMercatorConversion(latitude, longitude, false_easting=100_000, false_northing=100_000)
    return ProjectedCRS(conversion, name=f"Transverse Mercator at {latitude}, {longitude}", geodetic_crs=DEGREES)


def _in_metres(crs: CRS) -> CRS:
    """The same projection with its feet, or other unit, changed to metres."""
    projected = crs.source_crs if crs.is_bound and crs.source_crs else crs
    name = f"{crs.name} in metres"
    return ProjectedCRS(projected.coordinate_operation, name=name, geodetic_crs=projected.geodetic_crs)


def _is_true(crs: CRS, longitude: float, latitude: float) -> bool:
    """Step 100 m east and north on the ellipsoid, and see how far that is on the map."""
    longitudes, latitudes, _ = Geod(ellps="WGS84").fwd([longitude] * 3, [latitude] * 3, [0, 90, 0], [0, 100, 100])
    points = np.array(transformer(DEGREES, crs).transform(longitudes, latitudes))
    if not np.isfinite(points).all():
        return False
    scales = np.linalg.svd((points[:, 1:] - points[:, :1]) / 100, compute_uv=False)
    return bool(abs(scales.prod() - 1) <= _MAX_AREA_ERROR and abs(scales - 1).max() <= _MAX_LENGTH_ERROR)


def describe_box(box: Box, crs: CRS) -> str:
    """Where a box lies, in its own coordinates and in degrees."""
    text = f"x {box[0]:.7g} to {box[2]:.7g}, y {box[1]:.7g} to {box[3]:.7g} in {crs.name}"
    longitude, latitude = transformer(crs, DEGREES).transform(*_middle(box))
    return f"{text} (around latitude {latitude:.4f}, longitude {longitude:.4f})"
