"""How much of a spray lands on each polygon."""

import functools
import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from almass_py.core import InputError
from almass_py.landscape import Landscape
from almass_py.machinery import kept_with_map, land_of, polygons_by_tile
from almass_py.pesticides._applications import Mitigation
from almass_py.pesticides._distances import OUT_OF_REACH, REACH_M, SUM, TILE_M, Workspace, margin_for, sum_by_pair
from almass_py.pesticides._drift import mean_drift

Pairs = tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]  # source, receiver and amount

_MOST_TILES_KEPT = 100_000


def deposit(
    landscape: Landscape, treated: ArrayLike, *, curve: str = "arable", mitigation: Mitigation | None = None
) -> NDArray[np.float64]:
    """The mean deposit on each polygon, as a share of the rate, when the polygons with the ids `treated` are sprayed.

    Drift goes in all directions from the nearest sprayed edge, as far as 50 m.
    """
    ids, count = np.asarray(treated), len(landscape.polygons)
    if ids.size and (ids.dtype.kind not in "iu" or ids.min() < 0 or ids.max() >= count):
        raise InputError(f"treated should list polygon ids, which are whole numbers from 0 to {count - 1}.")
    _, receiver, share = footprint(landscape, ids, curve, mitigation or Mitigation())
    return np.bincount(receiver, share, count).astype(np.float64)


def footprint(landscape: Landscape, treated: ArrayLike, curve: str, mitigation: Mitigation) -> Pairs:
    """`deposit` by where it comes from: a treated polygon, a polygon that it reaches, and the share of the rate."""
    count, buffer_m, reduction = len(landscape.polygons), mitigation.buffer_m or 0, mitigation.drift_reduction or 0
    # A tile has few fields, so years and replicates soon repeat those that are treated in it.
    known, spray = kept_with_map(landscape).setdefault(footprint, {}), (curve, buffer_m, reduction)
    if len(known) > _MOST_TILES_KEPT:
        known.clear()
    work = Workspace.of(land_of(landscape), count, buffer_m, _by_squared_distance(curve, reduction))
    across, found = -(-landscape.width // TILE_M), []
    for tile, fields in _treated_by_tile(landscape, treated, margin_for(buffer_m)):
        if (packed := known.get((tile, fields, spray))) is None:
            top, left = (place * TILE_M for place in divmod(tile, across))
            filled = sum_by_pair(left, top, np.frombuffer(fields, np.int32), work)
            packed = known[tile, fields, spray] = work.sums[:filled].tobytes()
        found.append(packed)
    sums = np.frombuffer(b"".join(found), SUM)
    pairs, entry = np.unique(sums["source"].astype(np.int64) * count + sums["receiver"], return_inverse=True)
    source, receiver = np.divmod(pairs, count)
    return source, receiver, np.bincount(entry, sums["total"]) / landscape.polygons["area_m2"].to_numpy()[receiver]


def _treated_by_tile(landscape: Landscape, treated: ArrayLike, margin: int) -> Iterator[tuple[int, bytes]]:
    is_treated = np.zeros(len(landscape.polygons), bool)
    is_treated[np.asarray(treated, np.int64)] = True
    tiles, polygons = polygons_by_tile(landscape, TILE_M, margin)
    chosen = np.flatnonzero(is_treated.take(polygons))
    tiles, fields, size = tiles[chosen], polygons[chosen].tobytes(), polygons.itemsize
    starts = np.flatnonzero(np.diff(tiles, prepend=-1, append=-1))
    for tile, (start, end) in zip(tiles[starts[:-1]].tolist(), itertools.pairwise(starts.tolist()), strict=True):
        yield tile, fields[start * size : end * size]


@functools.lru_cache(maxsize=8)
def _by_squared_distance(curve: str, reduction: float) -> NDArray[np.float64]:
    """The deposit on a cell. At d from the nearest sprayed cell, it spans d - 1 to d metres from the edge."""
    far = np.sqrt(np.arange(1, REACH_M**2 + 1))
    shares = np.zeros(OUT_OF_REACH + 1)
    shares[0] = 1
    shares[1 : REACH_M**2 + 1] = mean_drift(far - 1, far, curve=curve) * (1 - reduction)
    return shares
