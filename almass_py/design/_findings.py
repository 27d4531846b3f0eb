"""The results of any study, in memory and in a folder."""

import os
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar, Self

import pandas as pd

from almass_py.core import check_out_folder
from almass_py.design._records import StudyRecord
from almass_py.results import REPORT, earlier_record, opened, replacing, write_json
from almass_py.tables import write_table

FORMAT_VERSION = 1


class Findings:
    """Tables as DataFrames, each of which is also an attribute, and `record`, the contents of the JSON file."""

    _RECORD: ClassVar[str]
    _TEXT_COLUMNS: ClassVar[tuple[str, ...]]  # that may be empty throughout, which a CSV file cannot tell from numbers

    def __init__(self, record: Any, tables: dict[str, pd.DataFrame]) -> None:
        self.record: StudyRecord = record
        self.tables = tables

    @property
    def complete(self) -> bool:
        """Whether every run succeeded. If not, an assessment's `failures` say why, and otherwise the `notices`."""
        return not _has_failed_runs(self.record)

    @property
    def notices(self) -> tuple[str, ...]:
        return (*self.record["warnings"], *self.record["execution"])

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = self.__dict__.get("tables", {})
        if name not in tables:
            raise AttributeError(f"These results have no table '{name}'. They have: {', '.join(tables)}.")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write all that the command writes, except the report."""
        with self.saving(Path(folder), force=force):
            pass

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> Self:
        """Open a folder of results."""
        with opened(Path(folder) / cls._RECORD, FORMAT_VERSION, "finished results") as (record, tables):
            record.pop("files", None)
            as_text = dict.fromkeys(cls._TEXT_COLUMNS, "")
            return cls._read(Path(folder), record, {name: table.fillna(as_text) for name, table in tables.items()})

    @classmethod
    def _read(cls, folder: Path, record: dict[str, Any], tables: dict[str, pd.DataFrame]) -> Self:
        return cls(record, tables)

    @classmethod
    def check_folder(cls, folder: Path, *, force: bool) -> None:
        """Results with failed runs are not finished: repeating the command tries those again."""
        for marker in (cls._RECORD, REPORT):
            check_out_folder(folder, marker, force=force or _has_failed_runs(earlier_record(folder / cls._RECORD)))

    @contextmanager
    def saving(self, folder: Path, *, force: bool) -> Iterator[Path]:
        """A scratch folder for a report. All then replace the earlier results; the user's other files stay."""
        self.check_folder(folder, force=force)
        with replacing(folder / self._RECORD) as scratch:
            yield scratch
            contents = self._write(scratch)
            contents["files"] = sorted(file.name for file in scratch.iterdir())
            write_json(scratch / self._RECORD, {"format_version": FORMAT_VERSION, **self.record, **contents})

    def _write(self, folder: Path) -> dict[str, Any]:
        """Returns the entries of the record that list what was written."""
        for name, table in self.tables.items():
            write_table(table, folder / f"{name}.csv")
        return {"tables": list(self.tables)}

    def _described(self, title: str, *paragraphs: str) -> str:
        wrapped = (textwrap.fill(text, 110, initial_indent="  ", subsequent_indent="    ") for text in paragraphs)
        return "\n".join([title, *wrapped, f"  tables: {', '.join(self.tables)}"])


def _has_failed_runs(record: Mapping[str, Any]) -> bool:
    return record.get("complete") is False or bool(record.get("failed_runs"))
