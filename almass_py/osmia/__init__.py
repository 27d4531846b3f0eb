"""The red mason bee, Osmia bicornis. `_manager.py` holds the order of its day."""

from almass_py.osmia._base import CAUSES
from almass_py.osmia._bee import OsmiaBase
from almass_py.osmia._brood import Egg, Larva, Prepupa, Pupa
from almass_py.osmia._cocoon import InCocoon
from almass_py.osmia._female import Female
from almass_py.osmia._forage_masks import ForageMask, ForageMaskDetailed
from almass_py.osmia._forage_range import ForageRange
from almass_py.osmia._manager import OsmiaPopulationManager
from almass_py.osmia._nest import Nest
from almass_py.osmia._nest_search import nesting_chance
from almass_py.osmia._nest_sites import OsmiaNestManager, PolygonEntry
from almass_py.osmia._parameters import OsmiaParameters
from almass_py.osmia._presentation import STATION_ENDPOINTS
from almass_py.osmia._rules import efficiency_at
from almass_py.osmia._station_counts import COUNTED, read_station_counts
from almass_py.osmia._station_settings import Station, check_stations
from almass_py.osmia._unknowns import exposure_unknowns

__all__ = [
    "Egg",
    "Female",
    "ForageMask",
    "ForageMaskDetailed",
    "ForageRange",
    "InCocoon",
    "Larva",
    "Nest",
    "OsmiaBase",
    "OsmiaNestManager",
    "OsmiaParameters",
    "OsmiaPopulationManager",
    "PolygonEntry",
    "Prepupa",
    "Pupa",
    "nesting_chance",
]
