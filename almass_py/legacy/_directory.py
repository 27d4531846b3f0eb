"""Finding the files of a run directory, which was most likely written on Windows."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from almass_py.core import InputError, checksum
from almass_py.tables import reading_file

_NAMED_IN_FULL = 8


class Directory:
    """A run directory as it is being read. It keeps the checksum of each file asked for, and the notices."""

    def __init__(self, path: Path) -> None:
        if not path.is_dir():
            raise InputError(f"{path} is not a folder. Give the folder that ALMaSS runs in.")
        self.path = path
        self.notices: list[str] = []
        self._checksums: dict[Path, str] = {}

    def find(self, name: str) -> Path | None:
        """The file of this name in any letter case. A full path of another computer is looked for here."""
        written = PureWindowsPath(name)
        if found := _walk(self.path, Path(name.replace("\\", "/")).parts):
            return found
        for start in range(1, len(written.parts) if written.anchor else 0):
            if found := _walk(self.path, written.parts[start:]):
                self.notices.append(f"{name} is not on this computer, so {found} is read in its place.")
                return found
        return None

    def file(self, name: str, named_by: str) -> Path:
        """A file that the run needs."""
        if (found := self.find(name)) is None:
            raise InputError(f"{self.path} has no file '{name}' ({named_by}). Copy it there, or correct the name.")
        self._checksums.setdefault(found, "")
        return found

    def files(self) -> list[Path]:
        """Those asked for so far."""
        return list(self._checksums)

    def checksum(self, path: Path) -> str:
        if not self._checksums.get(path):
            with reading_file(path):
                self._checksums[path] = checksum(path)
        return self._checksums[path]

    def checksums(self) -> dict[str, str]:
        return {path.resolve().as_posix(): self.checksum(path) for path in self._checksums}


def _walk(place: Path, parts: Iterable[str]) -> Path | None:
    for part in parts:
        if not os.path.exists(place / part):  # noqa: PTH110 (Path raises for over-long names)
            alike = [entry for entry in _entries(place) if entry.casefold() == part.casefold()]
            if len(alike) > 1:
                raise InputError(f"{place} has both {' and '.join(alike)}, so '{part}' is unclear. Spell it exactly.")
            if not alike:
                return None
            part = alike[0]
        place = place / part
    return place if place.is_file() else None


def _entries(folder: Path) -> list[str]:
    with suppress(OSError, ValueError):
        return sorted(entry.name for entry in folder.iterdir())
    return []


def some_of(things: Iterable[object], *, most: int = _NAMED_IN_FULL) -> str:
    """A list for a message, cut short if it is long."""
    names = [str(thing) for thing in things]
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
