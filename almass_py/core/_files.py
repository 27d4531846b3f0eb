"""Writing files so that a crash never leaves half of one, and the per-user cache."""

import functools
import hashlib
import numbers
import os
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from almass_py.core._errors import InputError
from almass_py.core._lock import check_writable, holding

_COARSEST_FILE_CLOCK_S = 2


@contextmanager
def atomic_file(path: Path) -> Iterator[Path]:
    """A scratch path to write to, which becomes `path` only if the block ends well."""
    scratch = path.with_name(f".partial-{uuid.uuid4().hex[:8]}-{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomic_file(path) as scratch:
        scratch.write_bytes(text.encode("utf-8"))


def check_out_folder(folder: Path, marker: str, *, force: bool) -> None:
    """Refuse, before any long work, a folder that cannot be written or that holds finished output (`marker`)."""
    check_writable(folder)
    if (folder / marker).exists() and not force:
        raise InputError(f"{folder} already holds finished output. Choose another --out, or add --force to replace it.")
    if (folder / marker).exists():
        _refuse_open_files(folder.glob("*.csv"))


def _refuse_open_files(files: Iterable[Path]) -> None:
    """Windows cannot replace a file that a spreadsheet has open, and half a folder replaced is worth nothing."""
    for file in filter(Path.is_file, files):
        try:
            file.open("r+b").close()
        except PermissionError:
            raise InputError(
                f"{file} cannot be replaced. Close it in other programs, or choose another --out."
            ) from None


@contextmanager
def atomic_folder(folder: Path, marker: str) -> Iterator[Path]:
    """A scratch folder whose entries move into `folder` if the block ends well. Other files there are kept.

    `marker` is the file that says the output is whole: the old one goes first and the new one arrives last.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with holding(folder), scratch_folder(folder) as scratch:
        yield scratch
        _refuse_open_files(folder / entry.name for entry in scratch.iterdir())
        (folder / marker).unlink(missing_ok=True)
        for entry in sorted(scratch.iterdir(), key=lambda entry: entry.name == marker):
            if entry.is_dir():
                shutil.rmtree(folder / entry.name, ignore_errors=True)
            entry.replace(folder / entry.name)


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """Not one of `tempfile`'s, which are private: on Windows, files would stay so after they were moved out."""
    scratch = parent / f".partial-{uuid.uuid4().hex[:8]}"
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def check_format_version(found: object, newest: int, where: Path | str) -> None:
    """Refuse a stored format that this release cannot know."""
    if isinstance(found, bool) or not isinstance(found, numbers.Integral) or int(found) < 1:
        raise InputError(f"{where}: format_version is {found!r}, but must be a whole number from 1 to {newest}.")
    if int(found) > newest:
        raise InputError(
            f"{where}: format_version {found} comes from a newer release (this one reads up to {newest}). "
            "Upgrade almass_py."
        )


def checksum(path: Path) -> str:
    """The SHA-256 of a file. The runs of a study read it once, unless it is so new that a change might not show."""
    status = path.stat()
    if time.time() - max(status.st_mtime, status.st_ctime) < _COARSEST_FILE_CLOCK_S:
        return _checksum_as_of.__wrapped__(path)
    return _checksum_as_of(path.absolute(), status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@functools.lru_cache(maxsize=256)
def _checksum_as_of(path: Path, *status: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@functools.cache
def cache_folder(name: str) -> Path:
    """A folder for what can be made again, under ALMASS_CACHE or the user's cache; temporary if that is read-only."""
    folder = Path(os.environ.get("ALMASS_CACHE") or platformdirs.user_cache_dir("almass_py", appauthor=False)) / name
    with suppress(OSError):
        if folder.is_file():
            folder.unlink()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder
    temporary = tempfile.TemporaryDirectory(prefix="almass_py-", ignore_cleanup_errors=True)
    _KEPT_UNTIL_EXIT.append(temporary)
    return Path(temporary.name)


_KEPT_UNTIL_EXIT: list[object] = []
