"""The land: a 1 m map of polygons, its habitats, crops and flowers."""

from almass_py.landscape._cache import kept_landscape as kept_landscape
from almass_py.landscape._changes import new_habitat as new_habitat
from almass_py.landscape._clock import REFERENCE_TEMPERATURE as REFERENCE_TEMPERATURE
from almass_py.landscape._crops import DEFAULT_ROTATION as DEFAULT_ROTATION, rotation_crops as rotation_crops
from almass_py.landscape._farmland import (
    NEST_DENSITY_SCALE as NEST_DENSITY_SCALE,
    POLLEN_WORTH_A_VISIT as POLLEN_WORTH_A_VISIT,
    Farmland,
    load_farmland,
)
from almass_py.landscape._flora import CANOPY as CANOPY, Tastes
from almass_py.landscape._folder import HEADER as HEADER, POLYGONS as POLYGONS, RASTER as RASTER
from almass_py.landscape._generator import generate_landscape
from almass_py.landscape._habitats import Habitats
from almass_py.landscape._landscape import CROP_COLUMN as CROP_COLUMN, Landscape
from almass_py.landscape._limits import MAX_POLYGONS as MAX_POLYGONS, check_size as check_size
from almass_py.landscape._places import Place as Place, Point as Point
from almass_py.landscape._raster import (
    Bands as Bands,
    Raster as Raster,
    cached_raster as cached_raster,
    digest as digest,
    id_type as id_type,
    polygon_areas as polygon_areas,
    row_bands as row_bands,
)
from almass_py.landscape._rows import as_name as as_name
from almass_py.landscape._season import Season, YearOfFood as YearOfFood
from almass_py.landscape._settings import (
    Change as Change,
    LandscapeSettings,
    NestBoxChange as NestBoxChange,
    ReplaceChange as ReplaceChange,
)
from almass_py.landscape._site import (
    OUT_OF_RANGE as OUT_OF_RANGE,
    has_southern_seasons as has_southern_seasons,
    site_notices as site_notices,
)

__all__ = [
    "Farmland",
    "Habitats",
    "Landscape",
    "LandscapeSettings",
    "Season",
    "Tastes",
    "generate_landscape",
    "load_farmland",
]
