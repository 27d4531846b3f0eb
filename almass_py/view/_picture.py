"""A square of the map as pixels. NumPy draws 200,000 bees in the time that matplotlib takes to set up its axes."""

import base64
import functools
import io
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor

PIXELS = 640
LEAST_SPAN_M = 32
_FINE = 2 * PIXELS  # it is drawn at twice the size and averaged, which keeps hedges from breaking up
_PIXELS_FOR_A_GRID = 16  # to the metre
_RADIUS_FOR_A_RIM = 6  # which sets a dot off against a dark hedge
_STRIPES = np.add.outer(np.arange(_FINE), np.arange(_FINE)) % 14 < 12

Colours = NDArray[np.uint8]  # red, green and blue in the last axis


class Window(NamedTuple):
    """The square that is shown: its centre in metres east and south of the north-west corner, and its side."""

    x: float
    y: float
    span: float

    def centres(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Of the columns and of the rows of the drawing, in metres."""
        steps = ((np.arange(_FINE) + 0.5) / _FINE - 0.5) * self.span
        return self.x + steps, self.y + steps


class Picture:
    """Paint the land first, then anything over it, and take `as_url`."""

    def __init__(self, landscape: Any, window: Window) -> None:
        self._window, self._size = window, (landscape.width, landscape.height)
        self._per_m = _FINE / window.span
        self._ids, self._inks = _polygons_in(landscape, window)

    def land(self, colours: Colours, striped: Colours) -> None:
        """Each polygon in its `striped` colour, between thin lines of its plain one."""
        pairs = np.vstack([np.stack([colours, striped], axis=1).reshape(-1, 3), np.full((2, 3), 255, np.uint8)])
        self._pixels = _packed(pairs).take(self._inks, mode="wrap")
        if self._per_m >= _PIXELS_FOR_A_GRID:
            east, south = (np.flatnonzero(np.diff(np.floor(metres))) for metres in self._window.centres())
            for lines in (np.s_[:, east], np.s_[south]):
                self._pixels[lines] = _darker(self._pixels[lines])

    def dots(
        self,
        x: Any,
        y: Any,
        colour: str,
        *,
        size: float = 1.0,
        least: float = 1.0,
        square: bool = False,
        rim: bool = False,
    ) -> None:
        """One in each of some cells. Their size follows the zoom alone, so that control and treatment look alike."""
        radius = max(least, size * min(4.2 * self._per_m**0.55, 14))
        columns, rows = self._pixels_at(x, y)
        if rim or radius >= _RADIUS_FOR_A_RIM:
            self._stamp(columns, rows, radius + 2, "white", square)
        self._stamp(columns, rows, radius, colour, square)

    def _stamp(self, columns: NDArray[Any], rows: NDArray[Any], radius: float, colour: str, square: bool) -> None:
        reach = int(radius)
        inside = (np.minimum(columns, rows) >= reach) & (np.maximum(columns, rows) < _FINE - reach)
        down, across = np.mgrid[-reach : reach + 1, -reach : reach + 1]
        shape = (down * _FINE + across)[square | (np.hypot(down, across) <= radius)]
        self._pixels.reshape(-1)[np.add.outer((rows * _FINE + columns)[inside], shape)] = _packed(rgb(colour))

    def outline(self, polygon: int, colour: str) -> None:
        own = self._ids == polygon
        around = own.copy()
        for _ in range(4):
            around[1:] |= around[:-1].copy()
            around[:-1] |= around[1:].copy()
            around[:, 1:] |= around[:, :-1].copy()
            around[:, :-1] |= around[:, 1:].copy()
        self._pixels[around & ~own] = _packed(rgb(colour))

    def ring(self, x: int, y: int, radius_m: float, colour: str, *, shade_outside: bool = False) -> None:
        """It goes on across the edges of the map, as the bees do."""
        east, south = (
            np.abs((metres - (centre + 0.5) + side / 2) % side - side / 2).astype(np.float32)
            for metres, centre, side in zip(self._window.centres(), (x, y), self._size, strict=True)
        )
        half = 2 / self._per_m
        near = np.flatnonzero(south < radius_m + half)
        distance, rows = np.sqrt(np.add.outer(south[near] ** 2, east**2)), self._pixels[near]
        if shade_outside:
            self._pixels = _darker(self._pixels)
            rows = np.where(distance > radius_m, self._pixels[near], rows)
        rows[(np.abs(distance - radius_m) < half) & (self._ids[near] >= 0)] = _packed(rgb(colour))
        self._pixels[near] = rows

    def as_url(self) -> str:
        image = Image.frombuffer("RGBX", (_FINE, _FINE), self._pixels, "raw", "RGBX", 0, 1)
        file = io.BytesIO()
        image.reduce(_FINE // PIXELS).convert("RGB").save(file, "png", compress_level=1)
        return png_url(file.getvalue())

    def _pixels_at(self, x: Any, y: Any) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        columns, rows = (
            np.floor((np.atleast_1d(metres) + 0.5 - centre) * self._per_m + _FINE / 2).astype(np.int64)
            for metres, centre in ((x, self._window.x), (y, self._window.y))
        )
        return columns, rows


def _darker(pixels: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """By an eighth, in all three colours at once."""
    return pixels - ((pixels >> 3) & 0x1F1F1F1F)


def rgb(*colours: str) -> Colours:
    return np.array([ImageColor.getrgb(colour)[:3] for colour in colours], np.uint8)


def png_url(content: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(content).decode()}"


def _packed(colours: Colours) -> NDArray[np.uint32]:
    """One number for each colour, since moving whole pixels is several times quicker than moving their bytes."""
    return np.column_stack([colours, np.full(len(colours), 255, np.uint8)]).view(np.uint32)[:, 0]


@functools.lru_cache(maxsize=2)
def _polygons_in(landscape: Any, window: Window) -> tuple[NDArray[np.int32], NDArray[np.intp]]:
    """The polygon under each pixel, or -1 off the map, and the place of its colour in a list of two for each."""
    east, south = (np.floor(metres).astype(np.intp) for metres in window.centres())
    columns, rows = east.clip(0, landscape.width - 1), south.clip(0, landscape.height - 1)
    ids = landscape.raster[np.ix_(rows, columns)].astype(np.int32)
    ids[rows != south] = ids[:, columns != east] = -1
    return ids, 2 * ids.astype(np.intp) + _STRIPES
