"""Input files on their way to a cluster's workers, where they are kept under the hash of their contents.

Functions with a `dask_worker` argument, and `unwrap_and_run`, run on a worker.
"""

import hashlib
import json
import pickle
import shutil
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from almass_py.core import InputError, checksum
from almass_py.scenario import input_files, package_digest, versions
from almass_py.workers._work import Order, Reply, carry_out

_PIECE_BYTES = 16 * 2**20

# A file's place within its parcel, an offset and the bytes there. None ends the parcel.
Piece = tuple[str, int, bytes] | None


@dataclass(frozen=True)
class Parcel:
    """A file or a landscape folder. `known_as` is its path on the user's machine."""

    digest: str
    name: str
    known_as: str


@dataclass(frozen=True)
class Request:
    """A worker's answer when it lacks some parcels. A restarted worker may have the same address, but a new id."""

    worker: str
    address: str
    parcels: list[Parcel]


def wrap(orders: list[Order]) -> tuple[bytes, dict[Parcel, Path]]:
    """The orders with a parcel for each path, and where to find each parcel."""
    parcels = {}

    def parcel_of(path: Path) -> Parcel:
        contents = [(place, checksum(file)) for place, file in _places(path)]
        parcel = Parcel(hashlib.sha256(json.dumps(contents).encode()).hexdigest()[:32], path.name, str(path))
        parcels[parcel] = path
        return parcel

    addressed = _replaced(orders, Path, parcel_of)
    return pickle.dumps((addressed, list(parcels))), parcels


def pieces(path: Path) -> Iterator[Piece]:
    for place, file in _places(path):
        with file.open("rb") as stream:
            for offset in range(0, max(1, file.stat().st_size), _PIECE_BYTES):
                yield place, offset, stream.read(_PIECE_BYTES)
    yield None


def take_piece(study: str, parcel: Parcel, piece: Piece, dask_worker: Any) -> None:
    arriving = _depot(study, dask_worker) / f"{parcel.digest}.partial"
    if piece is None:
        arriving.rename(arriving.with_name(parcel.digest))
        return
    place, offset, content = piece
    (arriving / place).parent.mkdir(parents=True, exist_ok=True)
    with (arriving / place).open("ab" if offset else "wb") as file:
        file.write(content)


def unwrap_and_run(study: str, wanted_versions: Mapping[str, str], wrapped: bytes) -> list[Reply] | Request:
    from distributed import get_worker

    worker = get_worker()
    check_versions(f"The worker at {worker.address}", software(), wanted_versions)
    orders, parcels = pickle.loads(wrapped)
    copies = {parcel: _depot(study, worker) / parcel.digest / parcel.name for parcel in parcels}
    if missing := [parcel for parcel, copy in copies.items() if not copy.exists()]:
        return Request(worker.id, worker.address, missing)
    names = {str(copy): parcel.known_as for parcel, copy in copies.items()}
    return carry_out(_replaced(orders, Parcel, copies.__getitem__), names)


def discard(study: str, dask_worker: Any) -> None:
    shutil.rmtree(_depot(study, dask_worker), ignore_errors=True)


def software() -> dict[str, str]:
    return versions() | {"the checksum of almass_py's code and data": package_digest()}


def check_versions(who: str, theirs: Mapping[str, str], ours: Mapping[str, str]) -> None:
    """Other versions could give other results. Only Python's patch level may differ."""

    def release(name: str, version: str) -> str:
        return version.rpartition(".")[0] if name == "python" else version

    if others := [name for name in ours if release(name, theirs[name]) != release(name, ours[name])]:
        listed = "; ".join(f"{name} is {theirs[name]} there and {ours[name]} here" for name in others)
        raise InputError(f"{who} has other software: {listed}. Install the same versions on all machines.")


def _depot(study: str, worker: Any) -> Path:
    return Path(worker.local_directory).resolve() / f"almass_py-{study}"


def _places(path: Path) -> list[tuple[str, Path]]:
    return [(file.relative_to(path.parent).as_posix(), file) for file in input_files(path)]


def _replaced(value: Any, kind: type, replace: Callable[[Any], Any]) -> Any:
    if isinstance(value, dict):
        return {key: _replaced(entry, kind, replace) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_replaced(entry, kind, replace) for entry in value]
    return replace(value) if isinstance(value, kind) else value
