"""Keeping an output folder for one command at a time."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from almass_py.core._errors import InputError

_LOCK = ".in-use"
_held: ContextVar[tuple[Path, ...]] = ContextVar("held", default=())


def check_writable(folder: Path) -> None:
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file. Give --out the name of a folder.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"{existing} cannot be written to. Choose another --out.")


@contextmanager
def holding(folder: Path | None) -> Iterator[None]:
    """Refuse other commands this folder meanwhile. The system frees the lock of a process that is killed."""
    if folder is None or (place := folder.resolve()) in _held.get():
        yield
        return
    check_writable(folder)
    new_folders = [path for path in (place, *place.parents) if not path.exists()]
    if (lock := _locked(place / _LOCK)) is None:
        raise InputError(f"{folder} is in use by another command. Wait for it to end, or choose another --out.")
    token = _held.set((*_held.get(), place))
    try:
        yield
    finally:
        _held.reset(token)
        if sys.platform == "win32":  # which deletes no open file
            lock.close()
        with lock, suppress(OSError):
            (place / _LOCK).unlink()
            for path in new_folders:
                path.rmdir()  # if nothing was written


def _locked(path: Path) -> BinaryIO | None:
    while True:
        with suppress(FileNotFoundError):  # the last holder removes the file, and perhaps the folder, as it leaves
            path.parent.mkdir(parents=True, exist_ok=True)
            file = path.open("ab")
            if not _lock(file):
                file.close()
                return None
            if path.exists() and os.path.samestat(os.fstat(file.fileno()), path.stat()):
                return file
            file.close()


def _lock(file: BinaryIO) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # any other error comes from a network drive that has no locks
        return not isinstance(error, BlockingIOError | PermissionError)
    return True
