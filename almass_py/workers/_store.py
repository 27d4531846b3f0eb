"""The runs of a study, kept as they end: outcomes in one SQLite file, and spin-ups as checkpoints beside it."""

import shutil
import sqlite3
import zlib
from contextlib import closing, suppress
from pathlib import Path

from almass_py.core import InputError, atomic_file, check_format_version
from almass_py.results import Checkpoint

FORMAT_VERSION = 1
_FAULTS_OF_THE_DISK = ("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_CANTOPEN", "SQLITE_PERM")
_ALL_RUNS = "SELECT CAST(key AS BLOB), CAST(outcome AS BLOB) FROM runs NOT INDEXED"


class _DamagedError(OSError):
    pass


class Store:
    """A crash at any moment leaves it whole. What is found damaged as it opens is dropped, and named in `damage`."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._path = folder / "runs.sqlite"
        self._spin_ups = folder.resolve() / "spin-ups"
        self.damage = ""
        try:
            self._open()
        except _DamagedError as error:
            self.damage = str(error)
            self._start_again()
        for spin_up in self._spin_ups.glob("*.npz"):
            try:
                Checkpoint.load(spin_up)
            except InputError:
                self.damage = self.damage or "a spin-up cannot be read"
                spin_up.unlink()

    def _open(self) -> None:
        self._database = sqlite3.connect(self._path, timeout=1, isolation_level=None)
        try:
            # With an exclusive lock the log needs no shared memory, which network drives lack.
            for setting in ("locking_mode = EXCLUSIVE", "journal_mode = WAL", "synchronous = NORMAL"):
                self._ask(f"PRAGMA {setting}")
            version = self._ask("PRAGMA user_version")[0][0]
            check_format_version(version or FORMAT_VERSION, FORMAT_VERSION, self._path)
            self._ask(f"PRAGMA user_version = {FORMAT_VERSION}")
            self._ask("CREATE TABLE IF NOT EXISTS runs (key TEXT PRIMARY KEY, outcome BLOB NOT NULL)")
            self._check()
        except BaseException:
            self.close()
            raise

    def _check(self) -> None:
        if self._ask("PRAGMA integrity_check") != [("ok",)]:
            raise _DamagedError(f"{self._path.name} is not a sound database")
        self._ask(f"{_ALL_RUNS} LIMIT 1")  # the names of its columns can be damaged too
        if broken := sum(not _is_whole(outcome) for _, outcome in self._database.execute(_ALL_RUNS)):
            raise _DamagedError(f"{broken} of them cannot be read")

    def _start_again(self) -> None:
        """A new file, with the runs of the old one that are still whole."""
        whole = {}
        with suppress(sqlite3.Error, UnicodeError), closing(sqlite3.connect(self._path)) as old:
            old.execute("PRAGMA locking_mode = EXCLUSIVE")
            for key, outcome in old.execute(_ALL_RUNS):
                if key and _is_whole(outcome):
                    whole[key.decode("latin-1")] = outcome
        for file in self._path.parent.glob(f"{self._path.name}*"):
            file.unlink()
        self._open()
        for key, outcome in whole.items():
            self[key] = outcome

    def __len__(self) -> int:
        return self._ask("SELECT count(*) FROM runs")[0][0]

    def __contains__(self, key: str) -> bool:
        return bool(self._ask("SELECT 1 FROM runs WHERE key = ?", key))

    def __getitem__(self, key: str) -> bytes:
        return self._ask("SELECT CAST(outcome AS BLOB) FROM runs WHERE key = ?", key)[0][0]

    def __setitem__(self, key: str, outcome: bytes) -> None:
        self._ask("INSERT OR REPLACE INTO runs VALUES (?, ?)", key, outcome)

    def spin_up_path(self, key: str) -> Path:
        return self._spin_ups / f"{key[:32]}.npz"

    def keep_spin_up(self, key: str, checkpoint: bytes) -> None:
        self._spin_ups.mkdir(exist_ok=True)
        with atomic_file(self.spin_up_path(key)) as scratch:
            scratch.write_bytes(checkpoint)

    def drop_spin_ups(self) -> None:
        shutil.rmtree(self._spin_ups, ignore_errors=True)

    def close(self) -> None:
        self._database.close()

    def _ask(self, statement: str, *values: str | bytes) -> list[tuple]:
        try:
            return self._database.execute(statement, values).fetchall()
        except (sqlite3.DatabaseError, UnicodeError) as error:
            kind = getattr(error, "sqlite_errorname", "")
            if kind.startswith("SQLITE_BUSY"):
                raise InputError(
                    f"{self._path} is in use by another study. Wait for it to end, or choose another --out."
                ) from None
            raise (OSError if kind.startswith(_FAULTS_OF_THE_DISK) else _DamagedError)(
                f"{self._path}: {error}"
            ) from None


def _is_whole(outcome: bytes | None) -> bool:
    """An outcome is compressed, and so carries a checksum."""
    with suppress(zlib.error):
        return bool(zlib.decompress(outcome or b""))
    return False
