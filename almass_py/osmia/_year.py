"""What all bees meet in one year."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Calendar, Row
from almass_py.landscape import Season
from almass_py.machinery import Spots
from almass_py.osmia._development import Timetable
from almass_py.osmia._forage_masks import ForageMask
from almass_py.osmia._nest_search import Sites
from almass_py.osmia._parameters import OsmiaParameters
from almass_py.osmia._pasture import Pasture
from almass_py.osmia._poisoning import Spraying
from almass_py.osmia._stations import Stations
from almass_py.weather import WeatherYear


class Year(NamedTuple):
    calendar: Calendar
    parameters: OsmiaParameters
    rules: Row
    stage_classes: tuple[Any, ...]  # in the order of STAGES
    nest_class: Any
    weather: WeatherYear
    season: Season
    flying_hours: NDArray[np.int64]
    timetables: tuple[Timetable, ...]
    spring: Row
    sites: Sites
    mask: ForageMask
    pasture: Pasture
    spraying: Spraying | None
    stations: Stations
    glances: Spots
    has_daily_step: bool  # whether `live_day` is overridden

    @property
    def has_residues(self) -> bool:
        """Today."""
        return bool(self.spraying and len(self.spraying.residues))

    @property
    def is_poisoned(self) -> bool:
        """From the year's first residue on."""
        return bool(self.spraying and self.spraying.started)
