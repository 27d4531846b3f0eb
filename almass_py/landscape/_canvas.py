"""A raster of ids while it is being made. It is kept as runs of equal cells, so that its area costs little memory."""

import tempfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from almass_py.core import InputError, cache_folder
from almass_py.landscape._raster import Raster, id_type

Cells = NDArray[np.uint32]

_BAND_ROWS = 1024
_IN_MEMORY_BYTES = 2**29


class Canvas:
    """Cells that all begin as 0, and are edited a band of rows at a time."""

    def __init__(self, height: int, width: int) -> None:
        self.height, self.width = height, width
        self._tops = range(0, height, _BAND_ROWS)
        sizes = [min(_BAND_ROWS, height - top) * width for top in self._tops]
        self._bands = [(np.zeros(1, np.uint32), np.array([size], np.uint32)) for size in sizes]  # ids and lengths

    def edit(self) -> Iterator[tuple[int, Cells]]:
        """Each band's top row and its cells, from north to south. What is written to the cells is kept."""
        for number, top in enumerate(self._tops):
            cells = np.repeat(*self._bands[number])
            yield top, cells.reshape(-1, self.width)
            starts = np.concatenate([[0], np.flatnonzero(cells[1:] != cells[:-1]) + 1])
            self._bands[number] = cells[starts], np.diff(starts, append=cells.size).astype(np.uint32)

    def areas(self, id_count: int) -> NDArray[np.int64]:
        """The number of cells of each id."""
        areas = np.zeros(id_count, np.int64)
        for ids, lengths in self._bands:
            areas += np.bincount(ids, lengths, id_count).astype(np.int64)
        return areas

    def renumber(self, new_ids: NDArray[Any]) -> None:
        """Replace each id by its entry in `new_ids`."""
        for ids, _ in self._bands:
            ids[:] = new_ids[ids]

    def raster(self, id_count: int) -> Raster:
        """All the cells. A large raster is mapped from a temporary file, which lasts as long as the array."""
        shape, dtype = (self.height, self.width), id_type(id_count)
        bands = (np.repeat(ids.astype(dtype), lengths) for ids, lengths in self._bands)
        if self.height * self.width * dtype.itemsize <= _IN_MEMORY_BYTES:
            raster = np.empty(shape, dtype)
            for top, cells in zip(self._tops, bands, strict=True):
                raster[top : top + _BAND_ROWS] = cells.reshape(-1, self.width)
            return raster
        folder = cache_folder("rasters")
        try:
            with tempfile.TemporaryFile(dir=folder) as file:
                file.writelines(cells.data for cells in bands)
                file.flush()
                return np.asarray(np.memmap(file, dtype, mode="r", shape=shape))
        except OSError as error:
            raise InputError(
                f"The map needs {self.height * self.width * dtype.itemsize / 1e9:.1f} GB in {folder}: "
                f"{error.strerror}. Free some space, or set ALMASS_CACHE to another folder."
            ) from None
