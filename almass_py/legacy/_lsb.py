"""The .lsb map: a short header, then the polygon number of each 1 m cell as a 32-bit integer, row by row."""

import struct
from pathlib import Path

import numpy as np

from almass_py.core import InputError
from almass_py.landscape import Bands, Raster, check_size, id_type, row_bands
from almass_py.legacy._directory import some_of
from almass_py.legacy._words import Integers
from almass_py.tables import located, reading_file

_HEADER = struct.Struct("<12sii")
_SQUARE_HEADER_BYTES = 16  # older maps give only the width
_CELL = np.dtype("<i4")
_UNKNOWN_NUMBERS_KEPT = 10_000


def open_lsb(path: Path) -> Raster:
    """The cells, memory-mapped. The file's size tells the two layouts apart, and shows a header that is wrong."""
    with reading_file(path):
        size = path.stat().st_size
        with path.open("rb") as file:
            header = file.read(_HEADER.size)
        if len(header) < _HEADER.size:
            raise InputError(f"{path} has only {size} bytes, too few for a map. Copy it again.")
        _, width, height = _HEADER.unpack(header)
        with located(path):
            offset, shape = _layout(width, height, size)
        return np.asarray(np.memmap(path, _CELL, "r", offset, shape))


def _layout(width: int, height: int, size: int) -> tuple[int, tuple[int, int]]:
    for offset, rows in ((_HEADER.size, height), (_SQUARE_HEADER_BYTES, width)):
        if min(width, rows) > 0 and size == offset + width * rows * _CELL.itemsize:
            check_size(width, rows)
            return offset, (rows, width)
    if min(width, height) < 0 or not width:
        raise InputError(f"its header gives a size of {width:,} x {height:,} m. It is damaged, or not an .lsb map.")
    needed = _HEADER.size + width * height * _CELL.itemsize
    raise InputError(
        f"its header gives {width:,} x {height:,} m, which takes {needed:,} bytes (or "
        f"{_SQUARE_HEADER_BYTES + width**2 * _CELL.itemsize:,} as an older, square map), but the file has {size:,}. "
        "It is cut short, its header is wrong or it is not an .lsb map. Copy it again."
    )


def id_bands(cells: Raster, numbers: Integers, polygon_file: str) -> Bands:
    """The map with each polygon number replaced by its place in `numbers`, which rise."""
    unknown: dict[int, str] = {}
    for rows in row_bands(cells):
        band = _without_negatives(cells, rows).ravel()
        starts = np.concatenate([[0], np.flatnonzero(band[1:] != band[:-1]) + 1])  # runs are far fewer than cells
        ids = np.searchsorted(numbers, band[starts]).clip(max=len(numbers) - 1)
        for start in starts[numbers[ids] != band[starts]][: _UNKNOWN_NUMBERS_KEPT - len(unknown)]:
            y, x = divmod(int(start), cells.shape[1])
            unknown.setdefault(int(band[start]), f"{band[start]} (at x {x}, y {rows.start + y})")
        yield np.repeat(ids.astype(id_type(len(numbers))), np.diff(starts, append=band.size)).reshape(
            -1, cells.shape[1]
        )
    if unknown:
        raise InputError(
            f"it holds polygon numbers that {polygon_file} lacks: {some_of(unknown.values())}. "
            "Add their rows, or give the polygon file that was made with this map."
        )


def _without_negatives(cells: Raster, rows: slice) -> Raster:
    """A negative cell takes the value before it, in a scan down each column in turn."""
    band = cells[rows]
    if band.min() >= 0:
        return band
    y, x = np.nonzero(band < 0)
    row = y + rows.start
    before = np.where((row == 0) & (x == 0), -1, cells[row - 1, x - (row == 0)])
    if (before < 0).any():
        first = (before < 0).argmax()
        raise InputError(
            f"the cell at x {x[first]}, y {row[first]} is negative, and so is the cell before it or there is none. "
            "Only single cells are filled in. Give the land without data a polygon of type 2112."
        )
    band = band.copy()
    band[y, x] = before
    return band


def write_lsb(path: Path, raster: Raster) -> None:
    with path.open("wb") as file:
        file.write(_HEADER.pack(b"An LSB File", raster.shape[1], raster.shape[0]))
        for rows in row_bands(raster):
            file.write(raster[rows].astype(_CELL).data)
