"""From paths to records: unpacking archives and recognising each format by its content."""

import functools
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from almass_py.core import InputError, Problems, suggestion
from almass_py.tables import (
    MAX_BYTES,
    Header,
    check_size,
    column_name,
    decode,
    file_version,
    is_workbook,
    read_bytes,
    refuse_other_workbooks,
    sheets_of,
)
from almass_py.weather import _headerless
from almass_py.weather._dwd import Metadata, read_metadata
from almass_py.weather._record import NotWeatherError, Record
from almass_py.weather._settings import WeatherSettings, how_to_set
from almass_py.weather._tabular import read_sheet, read_text_table, variables_of, weather_headers

_HOW_TO_READ = {
    "first_year",
    "last_year",
    "sheet",
    "columns",
    "units",
    "running_totals",
    "date_order",
    "time_zone",
    "missing_values",
    "pre_columns",
}
_DEEPEST_ARCHIVE, _MOST_MEMBERS = 3, 1000


class _Packing(NamedTuple):
    """The archives around a file. `sizes` is shared by all that came from the user's file, so they have one limit."""

    sizes: list[int]
    metadata: Metadata
    depth: int = 0

    def opened(self, members: list[int], name: str) -> "_Packing":
        self.sizes.extend(members)
        if len(self.sizes) > _MOST_MEMBERS:
            raise InputError(f"{name} holds more than the limit of {_MOST_MEMBERS:,} files. Unpack those you need.")
        check_size(sum(self.sizes), name)
        return self._replace(depth=self.depth + 1)


def read_records(settings: WeatherSettings) -> list[Record]:
    """What the files hold, in the order given. The records are shared between calls: do not change them."""
    reading = WeatherSettings.model_construct(**{key: getattr(settings, key) for key in _HOW_TO_READ})
    by_file: dict[Path, list[Record]] = {}
    problems = Problems()
    for path in dict.fromkeys(settings.path):
        with problems.collect():
            by_file[path] = _read_file(path, file_version(path), reading)
    problems.raise_if_any()
    if any(one.took_time_zone and one.clock.ahead is None for held in by_file.values() for one in held):
        for path, held in by_file.items():  # time_zone is meant for that file, so the others keep their usual clocks
            if all(one.clock.ahead is not None for one in held) and any(one.took_time_zone for one in held):
                by_file[path] = _read_file(path, file_version(path), reading.model_copy(update={"time_zone": None}))
    records = [record for held in by_file.values() for record in held]
    _check_choices(records, settings)
    return records


def _check_choices(records: list[Record], settings: WeatherSettings) -> None:
    problems = Problems()
    for sheet in settings.sheet:
        if not any(record.source.casefold().endswith(f", sheet {sheet.strip()}".casefold()) for record in records):
            problems.add(f"No file has a sheet '{sheet}' with weather. Correct or remove it.")
    for role, heading in settings.columns.model_dump(exclude_none=True, exclude={"date", "hour"}).items():
        found = [column_name(record.origins[role][0]) for record in records if role in record.origins]
        if not any(name.startswith(column_name(heading)) for name in found):
            problems.add(*(fault for record in records for fault in record.findings.faults.get(role, [])))
            problems.add(f"No file has a usable column '{heading}' for the {role}. Correct columns.{role}.")
    problems.raise_if_any()


@functools.lru_cache(maxsize=16)
def _read_file(path: Path, version: tuple[int, int] | None, settings: WeatherSettings) -> list[Record]:
    return _read(read_bytes(path), path.name, settings, _Packing([], Metadata()))


def _read(content: bytes, name: str, settings: WeatherSettings, packing: _Packing) -> list[Record]:
    if packing.depth > _DEEPEST_ARCHIVE:
        raise InputError(f"{name} lies in too many archives. Unpack it.")
    refuse_other_workbooks(content, name)
    if content.startswith(b"\x1f\x8b"):
        with _unpacking(name):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1)
        return _read(content, name, settings, packing.opened([len(content)], name))
    if is_workbook(content):
        return [read_sheet(header, settings) for header in _chosen_sheets(content, name, settings)]
    if content.startswith(b"PK\x03\x04"):
        return _read_zip(content, name, settings, packing)
    return [_read_text(content, name, settings, packing.metadata)]


def _read_text(content: bytes, name: str, settings: WeatherSettings, metadata: Metadata) -> Record:
    try:
        text = decode(content, name)
    except InputError as error:
        raise NotWeatherError(*error.problems) from None
    if _headerless.is_epw(text):
        return _headerless.read_epw(text, name, settings)
    if _headerless.is_ghcn(text):
        return _headerless.read_ghcn(text, name, settings)
    if _headerless.is_pre(text):
        return _headerless.read_pre(text, name, settings)
    return read_text_table(text, name, settings, metadata)


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(f"{name} cannot be unpacked, and may be cut short ({error}). Download it again.") from None


def _read_zip(content: bytes, name: str, settings: WeatherSettings, packing: _Packing) -> list[Record]:
    with _unpacking(name), zipfile.ZipFile(io.BytesIO(content)) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir() and "__MACOSX" not in entry.filename]
        packing = packing.opened([entry.file_size for entry in entries], name)
        members = {entry.filename: archive.read(entry) for entry in entries}
    records, refusals, packing = [], [], packing._replace(metadata=read_metadata(members.values()))
    for member, packed in sorted(members.items()):
        try:
            records += _read(packed, f"{name}/{member}", settings, packing)
        except NotWeatherError as error:
            refusals.append((len(packed), error.problems))
    if not records:
        raise NotWeatherError(*max(refusals, default=(0, (f"{name} is empty. Download it again.",)))[1])
    return records


def _chosen_sheets(content: bytes, name: str, settings: WeatherSettings) -> list[Header]:
    sheets = sheets_of(content, name)
    headers = {header.sheet.title: header for header in weather_headers(sheets, name, settings)}
    by_title = {title.strip().casefold(): header for title, header in headers.items()}
    if chosen := [by_title[key] for title in settings.sheet if (key := title.strip().casefold()) in by_title]:
        return chosen
    held = {sheet.title: variables_of(headers[sheet.title], settings) for sheet in sheets if sheet.title in headers}
    variables = [variable for names in held.values() for variable in names]
    if len(variables) == len(set(variables)):
        return list(headers.values())
    if settings.sheet:
        raise InputError(
            f"{name} has no sheet '{settings.sheet[0]}' with weather. {suggestion(settings.sheet[0], held)}"
        )
    listing = "; ".join(f"{title} ({', '.join(names)})" for title, names in held.items())
    raise InputError(
        f"{name} has weather on several sheets: {listing}. "
        f"Choose those to use, as in {how_to_set(sheet=_covering(held, headers))}. "
        "Later sheets supply what the first lacks."
    )


def _covering(held: dict[str, list[str]], headers: dict[str, Header]) -> list[str]:
    """The first sheet, and the longest ones that have what it lacks."""
    first, *others = held
    chosen = [first]
    for title in sorted(others, key=lambda title: -headers[title].sheet.length):
        if set(held[title]).difference(*(held[one] for one in chosen)):
            chosen.append(title)
    return chosen
