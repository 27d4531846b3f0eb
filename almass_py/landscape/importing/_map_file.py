"""Finding a map on disk or inside archives, and telling what is wrong with a file before GDAL reads it."""

import gzip
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

from almass_py.core import InputError
from almass_py.landscape.importing import _archives

# Formats that can point to other files or to servers, such as VRT, are left out.
RASTER_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".img": "HFA", ".asc": "AAIGrid", ".jp2": "JP2OpenJPEG"}
JSON_SUFFIXES = (".geojson", ".json", ".geojsonl")
_OSM_SUFFIXES = (".osm", ".pbf")
_SUFFIXES = (".gpkg", ".shp", *JSON_SUFFIXES, ".fgb", ".gdb", *_OSM_SUFFIXES, *RASTER_DRIVERS)
_SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")
_BOM = rb"(?:\xef\xbb\xbf)?"
_STARTS = {
    ".gpkg": rb"SQLite format 3\0",
    ".shp": rb"\0\0\x27\x0a",
    ".fgb": rb"fgb.fgb",
    ".pbf": rb"(?s).{6}OSMHeader",
    ".osm": _BOM + rb'\s*(?:(?:<!--(?:(?!-->)[\s\S])*-->\s*|<[?!]\w[^>]*>\s*)*<osm\b|\{[^\[]*"elements"\s*:\s*\[)',
    **dict.fromkeys(JSON_SUFFIXES, _BOM + rb"[\s\x1e]*\{"),
    ".tif": rb"II[*+]\0|MM\0[*+]",
}
HEAD_BYTES = 2**16  # more than any driver looks at to know its format
_DEEPEST_NESTING = 5
_COPY_AGAIN = "Download or copy it again."


@dataclass(frozen=True)
class MapFile:
    """The map that the user calls `path`. Its bytes are in `stored`, which may have been unpacked from that."""

    path: Path
    stored: Path
    layer: str | None = None  # what --layer asks of the map itself
    suffix: str = ""  # of its format, whatever its name
    member: str | None = None  # its name in a zip file
    is_gzipped: bool = False
    is_from_archive: bool = False
    is_named: bool = False  # --layer chose it from an archive, and so need not fit one of its layers

    @property
    def address(self) -> str:
        """The name under which GDAL opens it."""
        address = self.stored.absolute().as_posix()
        if self.member:
            return f"/vsizip/{address}/{_tidy(self.member)}"
        return f"/vsigzip/{address}" if self.is_gzipped else address

    @property
    def own_name(self) -> PurePosixPath:
        return PurePosixPath(_tidy(self.member or self.stored.name).name)

    @property
    def is_raster(self) -> bool:
        return self.suffix in RASTER_DRIVERS

    @property
    def is_osm(self) -> bool:
        return self.suffix in _OSM_SUFFIXES

    @property
    def is_folder(self) -> bool:
        return self.stored.is_dir() or (self.member or "").endswith("/")

    @contextmanager
    def opened(self) -> Iterator[Any]:
        """A stream of its unpacked bytes."""
        with self.explained():
            if self.member:
                with zipfile.ZipFile(self.stored) as archive, archive.open(self.member) as stream:
                    yield stream
            else:
                with gzip.open(self.stored) if self.is_gzipped else self.stored.open("rb") as stream:
                    yield stream

    def head(self) -> bytes:
        if self.is_folder:
            return b""
        with self.opened() as stream:
            return stream.read(HEAD_BYTES)

    def begins_as_its_format(self) -> bool:
        if self.suffix not in _STARTS:
            return self.is_folder
        return bool(re.match(_STARTS[self.suffix], self.head()))

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except _archives.ERRORS as error:
            if isinstance(error, OSError) and error.strerror:
                raise InputError(f"{self.path} cannot be read: {error.strerror}.") from None
            raise self.unreadable(error) from None

    def unreadable(self, error: Exception) -> InputError:
        """The reader's own words come first, because a sound file can fail too."""
        cause = str(error.__cause__ or error).replace(self.address, self.path.name).split("; It might")[0]
        return InputError(
            f"{self.path} cannot be read: {cause.strip('. ')[:300]}. If it was cut short, download or copy it again. "
            "If a GIS opens it, save it from there as a GeoPackage or GeoTIFF."
        )


def find_map(path: Path, layer: str | None, scratch: Path) -> MapFile:
    """The map at `path`. Of several in an archive, `layer` names one. What GDAL cannot open goes into `scratch`."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Give the path of a map on this computer.")
    if path.suffix.casefold() in _SHAPEFILE_PARTS:
        raise InputError(f"{path} is one part of a Shapefile. Give {path.with_suffix('.shp').name} instead.")
    file = MapFile(path, path, layer)
    with file.explained():
        for depth in range(_DEEPEST_NESTING):
            if file.member or file.is_gzipped or not (packing := _archives.packing_of(file.stored)):
                break
            file = _one_level_in(file, packing, scratch / str(depth))
        file = replace(file, suffix=_format_of(file))
        if "!" in file.address and not file.is_raster:  # pyogrio takes it for the end of an archive's name
            raise InputError(f"{path} cannot be opened because its path has a '!'. Rename or move it.")
        if file.suffix == ".shp":
            _check_shapefile(file)
    return file


def _one_level_in(file: MapFile, packing: str, scratch: Path) -> MapFile:
    if packing not in _archives.WITH_MEMBERS:
        gzipped = replace(file, is_gzipped=True)
        if packing == "gzip" and not _archives.packing_by_head(gzipped.head()):
            return gzipped
        return replace(file, stored=_archives.expand(file.stored, packing, scratch))
    names = _archives.members(file.stored, packing)
    member, layer = _choose_member(file, names)
    is_named = file.is_named or (layer or "").casefold() in _spellings(_tidy(member))
    file = replace(file, layer=layer, is_from_archive=True, is_named=is_named)
    if packing == "folder":
        return replace(file, stored=file.stored / member)
    # GDAL reads a zipped map where it is, which spares unpacking a large one.
    if packing == "zip" and file.stored.suffix.casefold() == ".zip" and _suffix(member) in _SUFFIXES:
        zipped = replace(file, member=member)
        if _suffix(member) in RASTER_DRIVERS or not _archives.packing_by_head(zipped.head()):
            return zipped
    return replace(file, stored=_archives.extract(file.stored, packing, member, scratch))


def _tidy(member: str) -> PurePosixPath:
    return PurePosixPath(member.replace("\\", "/"))


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.casefold()


def _choose_member(file: MapFile, names: list[str]) -> tuple[str, str | None]:
    """A map, or else a further archive, and what remains of --layer, which may be FILE:LAYER."""
    names = [name for name in names if not re.search(r"(^|/)(__MACOSX|\._)", name)]
    names = sorted({re.sub(r"(?i)(\.gdb/).*", r"\1", name) for name in names})
    maps = [name for name in names if _suffix(name) in _SUFFIXES and _suffix(name) != ".json"]
    maps = maps or [name for name in names if _suffix(name) in _archives.SUFFIXES]
    maps = maps or [name for name in names if _suffix(name) == ".json"]  # beside other maps, JSON is metadata
    if not maps:
        kind = "is a folder that holds" if file.path.is_dir() else "holds"
        raise InputError(f"{file.path} {kind} no map. Maps end in {', '.join(_SUFFIXES)}.")
    wanted, _, rest = (file.layer or "").partition(":")
    named = [name for name in maps if wanted.casefold() in _spellings(_tidy(name))]
    if len(named) == 1:
        return named[0], rest or wanted
    if len(maps) > 1:
        listed = ", ".join(str(_tidy(name)) for name in maps[:30])
        raise InputError(f"{file.path} holds several maps. Choose one with --layer: {listed}.")
    return maps[0], file.layer


def _spellings(entry: PurePosixPath) -> list[str]:
    return [name.casefold() for name in (str(entry), entry.name, entry.stem)]


def _format_of(file: MapFile) -> str:
    """The suffix of the format. Downloads often have none, or another's, so the content decides where it can."""
    name = str(file.own_name)
    named = _suffix(PurePosixPath(name).stem if _suffix(name) in _archives.SUFFIXES else name)
    if file.member and named in RASTER_DRIVERS:  # GDAL unzips more kinds of compression than Python does
        return named
    head = file.head()
    found = [suffix for suffix, start in _STARTS.items() if re.match(start, head)]
    if found and (named not in found or ".osm" in found):
        return found[0]
    if named in _SUFFIXES:
        return named
    if _suffix(name) in _archives.SUFFIXES:
        raise file.unreadable(ValueError("it holds no map, or does not begin as an archive does"))
    raise InputError(
        f"{file.path} is not a kind of map that can be read. Maps end in {', '.join(_SUFFIXES)}, and may be in a "
        f"{', '.join(_archives.SUFFIXES)}. A GIS can save other kinds as a GeoPackage or GeoTIFF."
    )


def _check_shapefile(file: MapFile) -> None:
    """GDAL reads a Shapefile that was cut short as if its last features were empty."""
    parts, stem = {suffix: _beside(file, suffix) for suffix in (".shp", ".shx", ".dbf")}, file.own_name.stem
    if parts[".shx"] is None:
        raise InputError(f"{file.path} lacks its index, {stem}.shx. Put that file in the same folder.")
    for suffix, found in parts.items():
        if found is None:
            continue
        header, size = found[0].head(), found[1]
        if suffix == ".dbf":  # its header's length, and the number and length of its rows
            rows, start, row = (int.from_bytes(header[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))
            promised = max(start + rows * row, 32)
        else:  # its length in 16-bit words
            promised = max(2 * int.from_bytes(header[24:28], "big"), 100)
        if size < promised:
            where = f"{found[0].own_name} in {file.path}" if file.is_from_archive else found[0].stored
            raise InputError(f"{where} is cut short: it has {size:,} bytes of {promised:,}. {_COPY_AGAIN}")


def _beside(file: MapFile, suffix: str) -> tuple[MapFile, int] | None:
    """Another part of a Shapefile, and its size."""
    if file.member:
        with zipfile.ZipFile(file.stored) as archive:
            sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
        names = (file.member[: -len(suffix)] + each for each in (suffix, suffix.upper()))
        return next(((replace(file, member=name), sizes[name]) for name in names if name in sizes), None)
    paths = (file.stored.with_suffix(each) for each in (suffix, suffix.upper()))
    return next(((replace(file, stored=path), path.stat().st_size) for path in paths if path.is_file()), None)
