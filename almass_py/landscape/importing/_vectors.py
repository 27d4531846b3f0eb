"""Vector layers. Each polygon of the file stays one polygon, and each line becomes a strip."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from almass_py.core import InputError, Problems
from almass_py.landscape._canvas import Canvas
from almass_py.landscape.importing import _columns, _layers, _shapes, _tags
from almass_py.landscape.importing._grid import Box, Grid, near_longitude
from almass_py.landscape.importing._legend import BLANK
from almass_py.landscape.importing._links import json_remarks
from almass_py.landscape.importing._map_file import MapFile
from almass_py.landscape.importing._source import Reading, Source
from almass_py.tables import located

DEFAULT_LINE_WIDTH_M = 3
_OSM_LAYERS = ("multipolygons", "lines")
_MARGIN_M = 100  # a line outside the window can still reach into it
_OVERLAP_NOTED = 0.005
_FEW_FEATURES = 200_000  # so few that a header or an index, which may be stale, need not be trusted


class VectorSource(Source):
    def __init__(self, file: MapFile, reading: Reading) -> None:
        super().__init__(file, reading)
        problems, layers = Problems(), _layers.layers_of(file)
        with located(file.path):
            self._layers = self._choose_layers(layers)
        info = _layers.describe_layer(file, self._layers[0])
        for remark in json_remarks(file, info["features"]):
            self.note(remark)
        self._stated_extent: Box | None = info["total_bounds"]
        self._is_small = 0 <= info["features"] <= _FEW_FEATURES and not file.is_osm
        self._is_past_the_limit = info["features"] > _layers.MAX_POLYGONS
        with problems.collect():
            self.crs = self.settle_crs(info["crs"], self._stated_extent)
        with problems.collect(str(file.path)):
            self._choose_columns(list(info["fields"]))
        problems.raise_if_any()

    def extent(self) -> Box:
        if self._stated_extent is not None and not self._is_small:
            return self._stated_extent
        bounds = _layers.feature_bounds(self.file, self._layers)
        if not bounds.size:
            raise InputError(f"{self.file.path} has no features whose geometry can be read.")
        xs, ys = bounds[::2], bounds[1::2]
        if self.crs.is_geographic and np.ptp(turned := near_longitude(xs, xs[0, 0])) < np.ptp(xs) and np.ptp(turned):
            xs = turned  # it lies across the seam of its longitudes
        return float(xs.min()), float(ys.min()), float(xs.max()), float(ys.max())

    def paint(self, canvas: Canvas, grid: Grid, first_id: int) -> pd.DataFrame:
        box = grid.box_in(self.crs, _MARGIN_M)
        shapes, columns = self._read(box)
        self.reaches_window = len(shapes) > 0
        if not len(shapes):
            return pd.DataFrame({"source_class": [], "in_patches": False})
        features, shapes = self._describe(columns, shapes)
        shown = self._shown(features, shapes)
        features = features[shown]
        polygons, index = self._polygons(shapes[shown], features, box, grid)
        features = features.iloc[index]
        areas = pd.Series(shapely.area(shapely.clip_by_rect(polygons, *grid.box())), dtype=float)
        is_blank = np.array(self.legend.habitats(features["source_class"].tolist()), object) == BLANK
        by_class = areas[is_blank].groupby(features["source_class"].to_numpy()[is_blank]).sum()
        self.blanked.update(by_class[by_class > 0].to_dict())
        _shapes.paint_polygons(canvas, grid, polygons[~is_blank], first_id)
        self._note_overlap(areas[~is_blank].sum(), canvas.areas(first_id + len(polygons))[first_id:].sum())
        return features[~is_blank].assign(in_patches=False)

    def _choose_layers(self, layers: dict[str, str]) -> tuple[str, ...]:
        wanted, names = self.file.layer, list(layers)
        if not layers:
            raise InputError("it has no layer with geometry.")
        may_ignore = "layer" in self.reading.shared or self.file.is_named
        if wanted is None or (may_ignore and wanted.lower() not in map(str.lower, names)):
            if set(_OSM_LAYERS) <= set(names) and (self.file.is_osm or self.legend.tag_keys):
                return _OSM_LAYERS
            drawn = [name for name in names if "Point" not in layers[name]] or names
            if len(drawn) > 1 and (wanted is None or self.file.is_from_archive):
                hint = " Of several files in an archive, write --layer FILE:LAYER." * bool(wanted)
                raise InputError(f"it has several layers. Choose one with --layer: {', '.join(drawn)}.{hint}")
            wanted = drawn[0] if len(drawn) == 1 else wanted
        self.layer = _columns.find_name(str(wanted), names, "layer")
        return (self.layer,)

    def _choose_columns(self, names: list[str]) -> None:
        reading, self._by_tags = self.reading, False
        if self.file.is_osm and not (self.legend.tag_keys or self.legend.has_one_habitat):
            raise InputError("OpenStreetMap needs --legend osm, or a legend with codes such as landuse=forest.")
        if not names and not self.legend.has_one_habitat:
            raise InputError(self._without_attributes())
        keys = _tags.class_keys(self.legend)
        is_tagged = bool(keys) and bool({name.lower() for name in names} & {*keys, "other_tags"})
        if is_tagged and (self.file.is_osm or reading.column is None):
            self._by_tags = True
        elif reading.column and not self.legend.has_one_habitat:
            self.column = _columns.find_name(reading.column, names, "column")
        self.crop_columns = _columns.crop_columns(names, reading.extra.crops)
        self.rotation_column = _columns.named_column(names, reading.extra.rotation, _columns.ROTATION_COLUMNS)
        self.farm_column = _columns.named_column(names, reading.extra.farm, _columns.FARM_COLUMNS)
        self.column_names = names

    def _without_attributes(self) -> str:
        if self.file.suffix == ".shp":
            return (
                f"it has shapes but no classes, because its attribute table, {self.file.own_name.stem}.dbf, is missing "
                "or empty. Put that file in the same folder, or join a table to the shapes in a GIS and save them."
            )
        return "it has no attributes, and so no classes. If all of it is one habitat, name that, as in --legend hedge."

    def _read(self, box: Box) -> tuple[_shapes.Shapes, dict[str, list[str]]]:
        """The features that reach into the box, and their attributes as text."""
        needed = [self.column, self.farm_column, self.rotation_column, *self.crop_columns.values()]
        wanted = list(dict.fromkeys(filter(None, needed))) if self.column else None
        west, _, east, _ = self._stated_extent or (box if self.file.is_osm else (0, 0, 360, 0))
        is_turned = self.crs.is_geographic and (min(west, box[0]) < -180 or max(east, box[2]) > 180)
        asked = (-720, box[1], 720, box[3]) if is_turned else box
        if self._is_past_the_limit:
            _layers.check_features_in(self.file, self._layers[0], asked)
        shapes, columns = _layers.read_features(self.file, self._layers, asked, wanted)
        if not len(shapes) and self._is_small:
            shapes, columns = _layers.read_features(self.file, self._layers, None, wanted)
        elif not is_turned:
            return shapes, columns
        if self.crs.is_geographic:
            shapes = _shapes.turned_to(shapes, (box[0] + box[2]) / 2)
        near = np.flatnonzero(shapely.intersects(shapely.envelope(shapes), shapely.box(*box)))
        return shapes[near], {name: [texts[row] for row in near] for name, texts in columns.items()}

    def _describe(self, columns: dict[str, list[str]], shapes: _shapes.Shapes) -> tuple[pd.DataFrame, _shapes.Shapes]:
        """A row and a shape for each thing to draw: its class, and its farm and crop codes if the file has them."""
        features = pd.DataFrame(self._farms(columns) | self._crops(columns), index=range(len(shapes)))
        if self._by_tags:
            rows, codes, shapes = _tags.by_tags(columns, shapes, self.legend)
            features = features.iloc[rows]
        elif self.legend.has_one_habitat:
            codes = [self.legend.name] * len(shapes)
        else:
            codes, shapes = _tags.by_values(self._classes(columns, "rotation" in features), shapes, self.legend)
        features.insert(0, "source_class", np.array(codes, object))
        return features, shapes

    def _farms(self, columns: dict[str, list[str]]) -> dict[str, list[str]]:
        if not self.farm_column:
            return {}
        self.note(f"farms are from the column '{self.farm_column}'.")
        return {"farm": columns[self.farm_column]}

    def _crops(self, columns: dict[str, list[str]]) -> dict[str, list[str]]:
        """Columns that were recognised only by their names are read if the legend knows most of their values."""
        found, legend, extra = {}, self.legend, self.reading.extra
        if self.crop_columns:
            names = ", ".join(self.crop_columns.values())
            codes = [code for name in self.crop_columns.values() for code in columns[name] if code]
            if extra.crops is None and _columns.share_known(codes, legend.knows_crop) <= 0.5:
                self.note(f"{names} were not read as yearly crops, since the legend knows too few of their values.")
            else:
                found = {ours: columns[name] for ours, name in self.crop_columns.items()}
                self.note(f"fields grow their own crop of each year, from {names} (to stop this: --crop-columns none).")
        if name := self.rotation_column:
            codes = [code for text in set(columns[name]) for code in legend.rotation(text)]
            if extra.rotation is None and _columns.share_known(codes, legend.knows_crop) <= 0.5:
                self.note(f"'{name}' was not read as rotations, since the legend knows too few of its values.")
            else:
                found["rotation"] = columns[name]
                self.note(f"fields follow their own rotation, from '{name}' (to stop this: --rotation-column none).")
        return found

    def _classes(self, columns: dict[str, list[str]], has_rotations: bool) -> list[str]:
        if self.column is None:
            with located(self.file.path):
                self.column = _columns.class_column(
                    columns, self.legend, self.rotation_column if has_rotations else None
                )
            self.note(f"classes are from the column '{self.column}'.")
        key = self.column.lower()
        prefix = f"{key}=" if key in _tags.class_keys(self.legend) else ""
        if unclassed := columns[self.column].count(""):
            self.note(f"{unclassed:,} features have nothing in '{self.column}', and were left out.")
        return [code and prefix + code for code in columns[self.column]]

    def _shown(self, features: pd.DataFrame, shapes: _shapes.Shapes) -> NDArray[np.bool_]:
        """The features with a class. Areas that the legend leaves blank are among them, to be measured."""
        codes, is_area = features["source_class"].to_numpy(object), shapely.get_dimensions(shapes) == 2
        habitats = np.array(self.legend.habitats(codes.tolist()), object)
        shown = (codes != "") & ((habitats != BLANK) | is_area)
        if self._by_tags:  # anyone can coin a tag, so no legend has them all
            unknown = shown & (habitats == "") & is_area
            if unknown.any():
                tags = ", ".join(f"{tag} ({n})" for tag, n in features["source_class"][unknown].value_counts().items())
                self.note(f"areas with tags that are not in the legend were left out: {tags}.")
            return shown & (habitats != "")
        if lost := int((shown & shapely.is_missing(shapes)).sum()):
            self.note(f"{lost:,} features have no geometry that can be read, and were left out.")
        return shown

    def _polygons(
        self, shapes: _shapes.Shapes, features: pd.DataFrame, box: Box, grid: Grid
    ) -> tuple[_shapes.Shapes, NDArray[np.intp]]:
        """Polygons in metres from bottom to top, each with its feature's index: large, then small, then strips."""
        shapes, repaired = _shapes.repair(shapes)
        if repaired:
            self.note(f"{repaired:,} invalid geometries were repaired.")
        shapes, index = _shapes.single_parts(_shapes.clip(shapes, box))
        dimensions = shapely.get_dimensions(shapes)
        if points := int((dimensions == 0).sum()):
            self.note(f"{points:,} points were left out. Only polygons and lines are read.")
        shapes, index, is_line = shapes[dimensions > 0], index[dimensions > 0], dimensions[dimensions > 0] == 1
        shapes = _shapes.project(shapes, self.crs, grid)
        height = -shapely.area(shapes)
        height[is_line] = self._line_widths(features["source_class"].to_numpy()[index[is_line]])
        shapes[is_line] = shapely.buffer(shapes[is_line], height[is_line] / 2, quad_segs=3, cap_style="flat")
        order = np.argsort(height, kind="stable")
        polygons, part = _shapes.single_parts(shapes[order])
        return polygons, index[order][part]

    def _line_widths(self, codes: NDArray[Any]) -> NDArray[np.float64]:
        known = {code: entry.width_m for code in set(codes) if (entry := self.legend.get(code))}
        widths = np.array([known.get(code, np.nan) for code in codes], float)
        if self._by_tags:  # the outline of an area is no strip
            widths[np.isnan(widths) & np.array([not _tags.is_line_tag(code) for code in codes], bool)] = 0
        if (unset := int(np.isnan(widths).sum())) and not self.reading.line_width_m:
            self.note(
                f"{unset:,} lines were made {DEFAULT_LINE_WIDTH_M} m wide. "
                "To change that, use --line-width-m or add the column width_m to the legend."
            )
        return np.nan_to_num(widths, nan=self.reading.line_width_m or DEFAULT_LINE_WIDTH_M)

    def _note_overlap(self, drawn_m2: float, covered_m2: float) -> None:
        if (overlap := drawn_m2 - covered_m2) > max(_OVERLAP_NOTED * covered_m2, 1000):
            self.note(f"features overlap on {overlap / 1e4:,.1f} ha. Small ones lie over large ones, and lines on top.")
