"""Rasters of polygon ids, handled a band of rows at a time and shared between processes through the disk cache."""

import hashlib
import mmap
import os
import shutil
import time
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from almass_py.core import InputError, atomic_file, cache_folder
from almass_py.landscape._limits import check_polygon_count

Raster = NDArray[Any]
Bands = Generator[Raster, None, None]

BAND_ROWS = 256
CACHE_BYTES = 4 * 2**30
_MOST_BYTES_CHECKED = 2**29
_SECONDS_BETWEEN_MARKS = 600
_found_sound: set[tuple[Path, int, int]] = set()


def id_type(polygon_count: int) -> np.dtype[Any]:
    """The narrowest type for the ids. Never uint8, for which every kernel would be compiled again."""
    return np.dtype(np.uint16 if polygon_count <= 2**16 else np.uint32)


def row_bands(raster: Raster) -> Iterator[slice]:
    """Slices of rows from north to south. A pass over a memory-mapped raster leaves none of it resident."""
    for top in range(0, len(raster), BAND_ROWS):
        yield slice(top, min(top + BAND_ROWS, len(raster)))
        _release(raster)


def _release(raster: Any) -> None:
    while isinstance(raster, np.ndarray):
        raster = raster.base
    if isinstance(raster, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED") and memoryview(raster).readonly:
        raster.madvise(mmap.MADV_DONTNEED)


def count_cells(bands: Iterable[Raster]) -> NDArray[np.int64]:
    """The number of cells of each id, up to the highest."""
    counts = np.zeros(0, np.int64)
    for band in bands:
        cells = band.ravel()
        starts = np.concatenate([[0], np.flatnonzero(cells[1:] != cells[:-1]) + 1])  # runs are far fewer than cells
        ids = cells[starts]
        if ids.min() < 0:
            raise InputError(f"The raster holds the id {ids.min()}, but polygons are numbered from 0.")
        check_polygon_count(int(ids.max()) + 1)
        found = np.bincount(ids.astype(np.intp), np.diff(starts, append=cells.size), len(counts)).astype(np.int64)
        found[: len(counts)] += counts
        counts = found
    return counts


def polygon_areas(counts: NDArray[np.int64], polygon_count: int) -> NDArray[np.int64]:
    """Cell counts as the area of every polygon, in m². A polygon may have no cells, but a cell needs a polygon."""
    if len(counts) > polygon_count:
        raise InputError(
            f"The raster holds the id {len(counts) - 1}, but the table has only {polygon_count} polygons, "
            "numbered from 0."
        )
    return np.pad(counts, (0, polygon_count - len(counts)))


def digest(*parts: Any) -> str:
    """A cache key for arrays and plain values."""
    hashed = hashlib.sha256()
    for part in parts:
        hashed.update(np.ascontiguousarray(part).data if isinstance(part, np.ndarray) else repr(part).encode())
    return hashed.hexdigest()[:32]


def cached_raster(
    key: str, shape: tuple[int, int], dtype: np.dtype[Any], make_bands: Callable[[], Bands]
) -> tuple[Raster, NDArray[np.int64]]:
    """A memory-mapped raster and its cell counts. `make_bands` is called only if the cache does not hold `key`."""
    path = cache_folder("rasters") / f"{digest(key, shape, dtype.str)}.raster"
    with suppress(Exception):  # missing, or damaged in any way
        return _mapped(path, shape, dtype)
    prune(path.parent, CACHE_BYTES - shape[0] * shape[1] * dtype.itemsize)
    try:
        with atomic_file(path) as scratch, scratch.open("w+b") as file, closing(make_bands()) as bands:
            np.save(file, counts := count_cells(_written(bands, dtype, file)))
            file.write(_checksum(file, shape, dtype, counts))
    except OSError as error:
        if not path.exists():  # on Windows, another process's finished copy cannot be replaced while it is in use
            raise InputError(
                f"The map cannot be unpacked into {path.parent}: {error.strerror}. "
                "Free some space, or set ALMASS_CACHE to another folder."
            ) from None
    return _mapped(path, shape, dtype)


def _written(bands: Iterable[Raster], dtype: np.dtype[Any], file: Any) -> Iterator[Raster]:
    for band in bands:
        file.write(np.ascontiguousarray(band, dtype).data)
        yield band


def _mapped(path: Path, shape: tuple[int, int], dtype: np.dtype[Any]) -> tuple[Raster, NDArray[np.int64]]:
    # The counts follow the cells, so a file that was cut short is noticed.
    with path.open("rb") as file:
        file.seek(shape[0] * shape[1] * dtype.itemsize)
        counts = np.load(file)
        stored, status = file.read(), os.fstat(file.fileno())
        if (version := (path, status.st_ino, status.st_mtime_ns)) not in _found_sound:
            if stored != _checksum(file, shape, dtype, counts):
                raise ValueError(f"{path} is damaged")
            _found_sound.add(version)
        raster = np.asarray(np.memmap(file, dtype, mode="r", shape=shape))
    mark_used(path)
    return raster, counts


def _checksum(file: Any, shape: tuple[int, int], dtype: np.dtype[Any], counts: NDArray[np.int64]) -> bytes:
    """Of every row, or of evenly spread rows of a very large map. It leaves the file at its end."""
    row_bytes, found = shape[1] * dtype.itemsize, zlib.crc32(counts.tobytes())
    for row in range(0, shape[0], 1 + shape[0] * row_bytes // _MOST_BYTES_CHECKED):
        file.seek(row * row_bytes)
        found = zlib.crc32(file.read(row_bytes), found)
    file.seek(0, os.SEEK_END)
    return found.to_bytes(4)


def mark_used(path: Path) -> None:
    with suppress(OSError):
        if time.time() - path.stat().st_mtime > _SECONDS_BETWEEN_MARKS:  # a new date has the file checked again
            os.utime(path)


def prune(folder: Path, keep_bytes: int) -> None:
    """Delete the entries of a cache folder that were used longest ago. The four newest always stay."""
    entries = []
    for entry in folder.iterdir():
        with suppress(OSError):  # another process may be pruning too
            files = list(entry.iterdir()) if entry.is_dir() else [entry]
            entries.append((entry.stat().st_mtime, sum(file.stat().st_size for file in files), entry))
    for rank, (_, size, entry) in enumerate(sorted(entries, reverse=True)):
        keep_bytes -= size
        if keep_bytes < 0 and rank >= 4:
            with suppress(OSError):
                shutil.rmtree(entry) if entry.is_dir() else entry.unlink()
