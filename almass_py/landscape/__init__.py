"""The land: a 1 m map of polygons, its habitats, crops and flowers."""

from almass_py.landscape._cache import kept_landscape
from almass_py.landscape._changes import new_habitat
from almass_py.landscape._clock import REFERENCE_TEMPERATURE
from almass_py.landscape._crops import DEFAULT_ROTATION, rotation_crops
from almass_py.landscape._farmland import NEST_DENSITY_SCALE, POLLEN_WORTH_A_VISIT, Farmland, load_farmland
from almass_py.landscape._flora import CANOPY, Tastes
from almass_py.landscape._folder import HEADER, POLYGONS, RASTER
from almass_py.landscape._generator import generate_landscape
from almass_py.landscape._habitats import Habitats
from almass_py.landscape._landscape import CROP_COLUMN, Landscape
from almass_py.landscape._limits import MAX_POLYGONS, check_size
from almass_py.landscape._places import Place, Point
from almass_py.landscape._raster import Bands, Raster, cached_raster, digest, id_type, polygon_areas, row_bands
from almass_py.landscape._rows import as_name
from almass_py.landscape._season import Season, YearOfFood
from almass_py.landscape._settings import Change, LandscapeSettings, NestBoxChange, ReplaceChange
from almass_py.landscape._site import OUT_OF_RANGE, has_southern_seasons, site_notices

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
