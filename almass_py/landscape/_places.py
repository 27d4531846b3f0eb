"""Where nest stations and apiaries stand: at coordinates, at the points of a file, or beside a crop."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from almass_py.core import InputError, InputPath, Settings, generator
from almass_py.landscape._farmland import Farmland
from almass_py.landscape._landscape import Landscape
from almass_py.landscape._point_files import MAX_POINTS, read_points
from almass_py.landscape._rows import Name

_SMALL_FIELD_M2 = 2500  # such slivers are taken last
_BEARINGS = 32
_MOST_FIELDS_IN_VAIN = 200
# A disc of radius 0.9, as points east + i south. None of the crop may lie in it, scaled by the distance asked for.
_AROUND = np.outer(np.linspace(0, 0.9, 10), np.exp(2j * np.pi * np.arange(48) / 48)).ravel()


class Point(NamedTuple):
    """`x` and `y` are metres east and south of the map's north-west corner. `label` tells it from its fellows."""

    label: str
    x: int
    y: int


class Located(NamedTuple):
    points: list[Point]
    notices: list[str]


class Place(Settings):
    """The keys that put something on the map. Give one of `at`, `points` and `beside`."""

    at: tuple[float, float] | None = Field(
        default=None,
        description="Its x and y in the map's CRS. On a generated map, metres east and north of the south-west corner.",
    )
    points: InputPath | None = Field(
        default=None,
        description="A GIS file of points, or a table with x and y or with longitude and latitude. A column `name` "
        "names them.",
    )
    beside: Name | None = Field(
        default=None,
        description='A crop or habitat at whose edge it stands, wherever that is in the year. "arable" is any field.',
    )
    distance_m: float = Field(default=0.0, ge=0, le=5000, description="How far outside that edge it stands.")
    on: Name | None = Field(default=None, description="With `beside`, the habitat on which it must stand.")
    count: int = Field(
        default=1, ge=1, le=MAX_POINTS, strict=True, description="With `beside`, how many, each at another field."
    )

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if len(ways := [name for name in ("at", "points", "beside") if getattr(self, name) is not None]) != 1:
            found = f"{' and '.join(ways)} each give a place" if ways else "it has no place"
            raise InputError(f'{found}. Give one of at = [x, y], points = "FILE" and beside = "CROP".')
        if not self.beside and (self.distance_m or self.on or self.count > 1):
            raise InputError(f"distance_m, on and count go with beside. Remove them, or remove {ways[0]}.")
        return self

    def locate(
        self, farmland: Farmland, year: int, stream: str = "", among: NDArray[np.bool_] | None = None
    ) -> Located:
        """Its points in a year, which may be fewer than `count`. Places with another `stream` draw other fields.

        `among` says of each polygon whether it may be the field to stand beside.
        """
        landscape = farmland.landscape
        if self.at:
            return Located([_on_the_map(landscape, "", *self.at, "at")], [])
        if self.points:
            found = read_points(self.points, landscape)
            return Located([_on_the_map(landscape, *row, f"{self.points}, point {row[0]}") for row in found], [])
        return self._beside(farmland, year, stream, among)

    def _beside(self, farmland: Farmland, year: int, stream: str, among: NDArray[np.bool_] | None) -> Located:
        habitats, cover = farmland.habitats, farmland.cover(year)

        def has(name: str) -> NDArray[np.bool_]:
            is_any_field = habitats.is_field[cover] | habitats.is_field[farmland.habitat]
            return is_any_field if name == "arable" else cover == habitats.index(name)

        ground = has(self.on) if self.on else ~has("water")
        clear, crowded = list[complex](), list[complex]()
        is_crop = has(str(self.beside)) & (True if among is None else among)
        spots = _spots(farmland, is_crop, ground, self.distance_m, stream)
        for spot, is_clear in itertools.islice(spots, self.count + _MOST_FIELDS_IN_VAIN):
            (clear if is_clear else crowded).append(spot)
            if len(clear) == self.count:
                break
        taken, notices = (clear + crowded)[: self.count], []
        if len(taken) < self.count:
            notices.append(f"in year {year} the map has room for {len(taken)} of {self.count} beside {self.beside}.")
        if near := len(taken) - len(clear):
            notices.append(
                f"in year {year}, {near} of {len(taken)} stand {self.distance_m:g} m from one field, but have other "
                f"{self.beside} nearer than that."
            )
        labels = [str(number + 1) * (self.count > 1) for number in range(len(taken))]
        return Located([Point(n, int(at.real), int(at.imag)) for n, at in zip(labels, taken, strict=True)], notices)


def _on_the_map(landscape: Landscape, label: str, x: float, y: float, where: str) -> Point:
    west, north, width, height = landscape.west, landscape.north, landscape.width, landscape.height
    if not (0 <= x - west <= width and 0 <= north - y <= height):
        raise InputError(
            f"{where}: x {x:.10g}, y {y:.10g} is off the map, which has x from {west:.10g} to {west + width:.10g} "
            f"and y from {north - height:.10g} to {north:.10g}. Give x first, in the map's CRS."
        )
    return Point(label, min(int(x - west), width - 1), min(int(north - y), height - 1))


def _spots(
    farmland: Farmland, is_crop: NDArray[np.bool_], ground: NDArray[np.bool_], distance: float, stream: str
) -> Iterator[tuple[complex, bool]]:
    """Field by field in a drawn order: a spot at that distance from it, and whether no other is nearer.

    Draw i belongs to polygon i, so a treatment that adds polygons keeps the fields of its control.
    """
    landscape, inside = farmland.landscape, _cells_inside(farmland.landscape)
    order, turn = generator(farmland.key, f"places {stream}").random((len(is_crop), 2)).T
    order = order + (landscape.polygons["area_m2"].to_numpy() < _SMALL_FIELD_M2)
    fields = np.flatnonzero(is_crop & ~np.isnan(inside))
    for field in fields[np.argsort(order[fields])]:
        # Steps of the golden angle spread the bearings evenly, however few are needed.
        bearings = np.exp(2j * np.pi * (turn[field] + 0.381966 * np.arange(_BEARINGS)))
        spots = inside[field] + (_way_out(landscape, field, inside[field], bearings) + distance) * bearings
        on_map = (spots.real >= 0) & (spots.real < landscape.width) & (spots.imag >= 0)
        spots = spots[on_map & (spots.imag < landscape.height) & ground[_polygons_at(landscape, spots)]]
        around = _polygons_at(landscape, spots[:, None] + distance * _AROUND)
        is_clear, is_far = ~is_crop[around].any(axis=1), (around != field).all(axis=1)
        if is_far.any():
            yield spots[np.argmax(is_clear if is_clear.any() else is_far)], bool(is_clear.any()) or not distance


def _way_out(landscape: Landscape, field: int, start: complex, bearings: NDArray[Any]) -> NDArray[np.int64]:
    """The metres to the first cell of another polygon, or past the map's edge if there is none."""
    steps = np.arange(256)
    metres = np.full(len(bearings), limit := landscape.width + landscape.height)
    while steps[0] < limit and len(going := np.flatnonzero(metres == limit)):
        is_out = _polygons_at(landscape, start + np.outer(bearings[going], steps)) != field
        metres[going] = np.where(is_out.any(axis=1), steps[is_out.argmax(axis=1)], limit)
        steps = steps + len(steps)
    return metres


def _polygons_at(landscape: Landscape, spots: NDArray[Any]) -> NDArray[Any]:
    south, east = np.floor(spots.imag).astype(np.int64), np.floor(spots.real).astype(np.int64)
    return landscape.raster[south % landscape.height, east % landscape.width]


_inside: dict[str, NDArray[np.complex128]] = {}


def _cells_inside(landscape: Landscape) -> NDArray[np.complex128]:
    """For each polygon, its cell nearest to its middle on a coarse grid; NaN if the grid misses it."""
    if landscape.raster_key not in _inside:
        step = max(landscape.raster.shape) // 600 + 1
        ids = np.array(landscape.raster[::step, ::step], np.int64)
        south, east = np.indices(ids.shape).reshape(2, -1) * step + 0.5
        ids, cells = ids.ravel(), east + 1j * south
        middles = (np.bincount(ids, east) + 1j * np.bincount(ids, south)) / np.maximum(np.bincount(ids), 1)
        farthest_first = np.argsort(-np.abs(cells - middles[ids]), kind="stable")
        found = np.full(len(landscape.polygons), np.nan, complex)
        found[ids[farthest_first]] = cells[farthest_first]
        if len(_inside) >= 8:
            _inside.clear()
        _inside[landscape.raster_key] = found
    return _inside[landscape.raster_key]
