"""The map as searches read it: in blocks of 16 x 16 m, of which only those with several polygons keep their cells.

In farmland that is a fifth of them, so a search stays close in memory, and the full raster need not stay there at all.
"""

import weakref
from collections import deque
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import kernel, signed
from almass_py.landscape import Landscape, row_bands
from almass_py.machinery._bits import bits_if, prefetch

FINE_SHIFT = 4
_SIDE = 1 << FINE_SHIFT

# A block, and a polygon that reaches into it.
_PAIR = np.dtype([("row", np.uint16), ("column", np.uint16), ("polygon", np.uint32)])


class Land(NamedTuple):
    blocks: NDArray[np.int32]  # a block's only polygon; or, with its bits inverted, its place in `cells`
    cells: NDArray[np.unsignedinteger]  # the first are all 0, and stand in for those that are not kept
    width: int
    height: int


class Cover(NamedTuple):
    """The squares of a grid that each polygon reaches into, counted row after row."""

    squares: NDArray[np.uint32]
    first: NDArray[np.int64]  # by polygon


class BlockMap:
    """All that follows from a raster alone. `pairs` is in the order of polygons, each from its `first_pair` on."""

    def __init__(self, landscape: Landscape) -> None:
        self.land, pairs = _scanned(landscape)
        self.pairs = pairs.view(np.uint64)[np.argsort(pairs["polygon"], kind="stable")].view(_PAIR)
        self.first_pair = np.append(0, np.cumsum(np.bincount(pairs["polygon"], minlength=len(landscape.polygons))))
        self.derived: dict[Any, Any] = {}  # what searches have worked out from it

    def cover(self, shift: int, rows: int, columns: int) -> Cover:
        """For squares of 2 ** `shift` blocks a side, of which the last take in the rest of the map."""
        if (shift, rows, columns) not in self.derived:
            squares, first = np.empty(len(self.pairs), np.uint32), np.zeros_like(self.first_pair)
            seen_by = np.full((rows, columns), -1, np.int32)
            _list_squares(self.pairs, self.first_pair, shift, seen_by, Cover(squares, first))
            self.derived[shift, rows, columns] = Cover(squares[: first[-1]].copy(), first)
        return self.derived[shift, rows, columns]


_in_use: weakref.WeakKeyDictionary[Landscape, BlockMap] = weakref.WeakKeyDictionary()
_recent: deque[tuple[Any, BlockMap]] = deque(maxlen=4)  # the runs of a study come back to the same few maps
_MOST_CELLS_KEPT = 400_000_000


def block_map(landscape: Landscape) -> BlockMap:
    if landscape not in _in_use:
        key = landscape.raster_key or object(), len(landscape.polygons)
        found = next((known for its_key, known in _recent if its_key == key), None)
        if found is None:
            while _recent and landscape.raster.size + _cells_kept() > _MOST_CELLS_KEPT:
                _recent.popleft()
            _recent.append((key, found := BlockMap(landscape)))
        _in_use[landscape] = found
    return _in_use[landscape]


def _cells_kept() -> int:
    return sum(known.land.width * known.land.height for _, known in _recent)


def kept_with_map(landscape: Landscape) -> dict[Any, Any]:
    """For what follows from the raster alone, and so can be shared by the runs on it."""
    return block_map(landscape).derived


def land_of(landscape: Landscape) -> Land:
    return block_map(landscape).land


@kernel
def polygon_at(land: Land, x: Any, y: Any) -> int:
    x, y = signed(x), signed(y)
    block = signed(land.blocks[np.uint64(y >> FINE_SHIFT), np.uint64(x >> FINE_SHIFT)])
    mixed = bits_if(block < 0)
    return (
        block & ~mixed | land.cells[np.uint64(~block & mixed), np.uint64(y & (_SIDE - 1)), np.uint64(x & (_SIDE - 1))]
    )


def _scanned(landscape: Landscape) -> tuple[Land, NDArray[np.void]]:
    raster, width, height = landscape.raster, landscape.width, landscape.height
    blocks = np.empty((-(-height // _SIDE), -(-width // _SIDE)), np.int32)
    # Room for every block, of which the system supplies only the part that gets used.
    land = Land(blocks, np.zeros((blocks.size + 1, _SIDE, _SIDE), raster.dtype), width, height)
    seen_in, pairs = np.full(len(landscape.polygons), -1, np.int64), np.empty((width + _SIDE) * _SIDE, _PAIR)
    found, kept, row = [], 1, 0
    for band in row_bands(raster):
        while row < len(blocks) and min((row + 1) * _SIDE, height) <= band.stop:
            strip = np.array(raster[row * _SIDE : (row + 1) * _SIDE], order="C", subok=False)
            count, kept = _scan_strip(strip, row, land, kept, seen_in, pairs)
            found.append(pairs[:count].view(np.uint64).copy())
            row += 1
    return land, np.concatenate(found).view(_PAIR)


@kernel
def _list_squares(pairs: NDArray[np.void], first_pair: NDArray, shift: int, seen_by: NDArray, cover: Cover) -> None:
    (rows, columns), listed = seen_by.shape, 0
    for polygon in range(len(first_pair) - 1):
        for index in range(first_pair[polygon], first_pair[polygon + 1]):
            row, column = (
                min(signed(pairs[index].row) >> shift, rows - 1),
                min(signed(pairs[index].column) >> shift, columns - 1),
            )
            if seen_by[row, column] != polygon:
                seen_by[row, column], cover.squares[listed] = polygon, row * columns + column
                listed += 1
        cover.first[polygon + 1] = listed


@kernel
def _scan_strip(
    strip: NDArray[Any], row: int, land: Land, kept: int, seen_in: NDArray[np.int64], pairs: NDArray[np.void]
) -> tuple[int, int]:
    """Fill in one row of blocks. Returns the pairs found, and the blocks so far that keep their cells."""
    found = 0
    for column in range(land.blocks.shape[1]):
        block, first_pair, previous = row * land.width + column, found, -1
        for y in range(len(strip)):
            for x in range(min(_SIDE, land.width - column * _SIDE)):
                polygon = land.cells[kept, y, x] = strip[y, np.uint64(column * _SIDE + x)]
                if polygon != previous and seen_in[polygon] != block:
                    seen_in[polygon] = block
                    pairs[found].row, pairs[found].column, pairs[found].polygon = row, column, polygon
                    found += 1
                previous = polygon
        mixed = found - first_pair > 1
        land.blocks[row, column] = ~kept if mixed else previous
        kept += mixed
    return found, kept


@kernel
def expect_block_at(land: Land, x: int, y: int) -> None:
    """Start to fetch what `expect_polygon_at` will read."""
    prefetch(land.blocks, ((y >> FINE_SHIFT) * land.blocks.shape[1] + (x >> FINE_SHIFT)) * land.blocks.itemsize)


@kernel
def expect_polygon_at(land: Land, x: int, y: int) -> None:
    """Start to fetch what `polygon_at` will read."""
    block = ~signed(land.blocks[np.uint64(y >> FINE_SHIFT), np.uint64(x >> FINE_SHIFT)])
    block &= bits_if(block > 0)
    prefetch(land.cells, ((block * _SIDE + (y & (_SIDE - 1))) * _SIDE + (x & (_SIDE - 1))) * land.cells.itemsize)


@kernel
def copy_window(land: Land, left: int, top: int, by_polygon: NDArray[Any], window: NDArray[Any]) -> None:
    """Fill a window of whole blocks with a value for each cell's polygon, and with the last value off the map."""
    for row in range(len(window) >> FINE_SHIFT):
        for column in range(window.shape[1] >> FINE_SHIFT):
            x, y = left + column * _SIDE, top + row * _SIDE
            on_the_map = 0 <= x < land.width and 0 <= y < land.height
            block = land.blocks[y >> FINE_SHIFT, x >> FINE_SHIFT] if on_the_map else len(by_polygon) - 1
            only = by_polygon[np.uint64(max(block, 0))]
            for down in range(np.uint64(_SIDE)):
                cells = window[np.uint64(row * _SIDE) + down][column * _SIDE :]
                if block >= 0:
                    for across in range(np.uint64(_SIDE)):
                        cells[across] = only
                else:
                    for across in range(np.uint64(_SIDE)):
                        cells[across] = by_polygon[land.cells[np.uint64(~block), down, across]]
    for y in range(len(window)):
        for x in range(max(land.width - left, 0) if top + y < land.height else 0, window.shape[1]):
            window[y, x] = by_polygon[-1]


def polygons_at(land: Land, x: NDArray[np.integer], y: NDArray[np.integer]) -> NDArray[np.int32]:
    """The polygon at each place, on the torus."""
    east, south = np.broadcast_arrays(np.asarray(x, np.int64) % land.width, np.asarray(y, np.int64) % land.height)
    polygons = land.blocks[south >> FINE_SHIFT, east >> FINE_SHIFT]
    mixed = polygons < 0
    polygons[mixed] = land.cells[~polygons[mixed], south[mixed] % _SIDE, east[mixed] % _SIDE]
    return polygons
