"""Reading the features of a vector file through GDAL, with their attributes as exact text."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import pyogrio
import shapely
from numpy.typing import NDArray
from pyogrio.errors import DataLayerError, DataSourceError

from almass_py.core import InputError
from almass_py.landscape._limits import MAX_POLYGONS
from almass_py.landscape.importing._grid import Box
from almass_py.landscape.importing._legend import code_text
from almass_py.landscape.importing._map_file import MapFile
from almass_py.landscape.importing._shapes import Shapes

_EXACT_UP_TO = 2**53  # in a floating-point number
_OSM_INDEX = "OSM_USE_CUSTOM_INDEXING"
_ANY_ORDER_UP_TO_BYTES = 2**28  # larger files are publishers' sorted extracts, which need GDAL's fast index


def layers_of(file: MapFile) -> dict[str, str]:
    """The layers that have geometry, and its kind."""
    with _reading(file):
        return {name: geometry for name, geometry in pyogrio.list_layers(file.address) if geometry}


def describe_layer(file: MapFile, layer: str) -> dict[str, Any]:
    with _reading(file):
        info = pyogrio.read_info(file.address, layer=layer)
        may_be_cut = file.suffix == ".fgb" and info["features"] > 0  # inside its index
        if may_be_cut and not len(pyogrio.read_bounds(file.address, layer=layer, max_features=1)[0]):
            raise file.unreadable(EOFError("its header counts features that are not there"))
        return info


def feature_bounds(file: MapFile, layers: Sequence[str]) -> NDArray[np.float64]:
    """The rows xmin, ymin, xmax and ymax, with a column for each feature that has a place."""
    with _reading(file):
        bounds = np.hstack([pyogrio.read_bounds(file.address, layer=name)[1].reshape(4, -1) for name in layers])
    return bounds[:, np.isfinite(bounds).all(axis=0)]


def read_features(
    file: MapFile, layers: Sequence[str], box: Box | None, wanted: list[str] | None
) -> tuple[Shapes, dict[str, list[str]]]:
    """The features that reach into the box, and the wanted columns, or else all."""
    geometries, columns = list[Any](), dict[str, list[str]]()
    for layer in layers:
        options: dict[str, Any] = {"layer": layer, "bbox": box, "return_fids": True, "force_2d": True}
        if file.suffix == ".shp":
            options["ADJUST_TYPE"] = "YES"  # or wide columns of whole numbers are taken for fractions
        with _reading(file):
            meta, ids, found, fields = pyogrio.raw.read(file.address, columns=wanted, **options)
            for name, declared, values in zip(meta["fields"], meta["dtypes"], fields, strict=True):
                if declared == "int64" and values.dtype.kind == "f" and (abs(values) >= _EXACT_UP_TO).any():
                    values = _whole_numbers(file, name, ids, options)
                columns.setdefault(name, [""] * len(geometries)).extend(_texts(values, meta["encoding"]))
        geometries.extend(found)
        for texts in columns.values():
            texts += [""] * (len(geometries) - len(texts))
    _check_count(file, len(geometries))
    return shapely.from_wkb(np.array(geometries, object), on_invalid="fix"), columns


def check_features_in(file: MapFile, layer: str, box: Box) -> None:
    """For a layer with more features than the limit: count those in the box without keeping their shapes."""
    with _reading(file):
        _check_count(file, len(pyogrio.read_bounds(file.address, layer, bbox=box, max_features=MAX_POLYGONS + 1)[0]))


def _check_count(file: MapFile, count: int) -> None:
    if count > MAX_POLYGONS:
        raise InputError(f"{file.path} has over {MAX_POLYGONS:,} features there. Choose a smaller window.")


def _whole_numbers(file: MapFile, column: str, ids: NDArray[Any], options: dict[str, Any]) -> NDArray[Any]:
    """A column with empty cells arrives as floating-point numbers, which merge long ids. Without them it is exact."""
    where = '"{}" IS NOT NULL'.format(column.replace('"', '""'))
    _, filled, _, (values,) = pyogrio.raw.read(file.address, columns=[column], where=where, **options)
    exact = dict(zip(filled.tolist(), map(str, values.tolist()), strict=True))
    return np.array([exact.get(feature) for feature in ids.tolist()], object)


def _texts(values: NDArray[Any], encoding: str) -> list[str]:
    if values.dtype == object and encoding == "ISO-8859-1":
        # GDAL assumes this of a Shapefile without a .cpg. Text that is valid UTF-8 is almost never anything else.
        with suppress(UnicodeError):
            return [str(value or "").encode("latin-1").decode("utf-8").strip() for value in values]
    return list(map(code_text, values))


@contextmanager
def _reading(file: MapFile) -> Iterator[None]:
    before = pyogrio.get_gdal_config_option(_OSM_INDEX)
    try:
        if file.suffix == ".pbf" and file.stored.stat().st_size <= _ANY_ORDER_UP_TO_BYTES:
            pyogrio.set_gdal_config_options({_OSM_INDEX: False})
        with warnings.catch_warnings(action="ignore"):  # GDAL's remarks on ring order, measures and the like
            yield
    except (DataSourceError, DataLayerError) as error:
        raise file.unreadable(error) from None
    except UnicodeDecodeError as error:
        raise InputError(
            f"{file.path} has text that is not in {error.encoding}, as it claims. Save it again as UTF-8 in a GIS, "
            "or write a Shapefile's true encoding, such as 1252, in its .cpg file."
        ) from None
    finally:
        pyogrio.set_gdal_config_options({_OSM_INDEX: before})
