"""What makes a spatial model fast: tables of rows, the map in blocks, bounded searches and threads.

It knows no species. Each function gives exactly what the plain way would, so a rule can be read without looking here.
"""

from almass_py.machinery._agenda import Agenda as Agenda, first_past as first_past
from almass_py.machinery._attempts import (
    ChanceMap as ChanceMap,
    Chances as Chances,
    Tries as Tries,
    first_successes as first_successes,
)
from almass_py.machinery._batch import Batch as Batch
from almass_py.machinery._best_listed import best_of_listed as best_of_listed
from almass_py.machinery._best_on_lattice import best_on_lattice as best_on_lattice
from almass_py.machinery._bits import lowest_bit as lowest_bit, row_at as row_at
from almass_py.machinery._blocks import (
    Land as Land,
    copy_window as copy_window,
    kept_with_map as kept_with_map,
    land_of as land_of,
    polygon_at as polygon_at,
    polygons_at as polygons_at,
)
from almass_py.machinery._drawn_points import next_point as next_point, room_for_points as room_for_points
from almass_py.machinery._flights import (
    Flights as Flights,
    compass_flights as compass_flights,
    compass_steps as compass_steps,
    distance_between as distance_between,
    fly as fly,
    free_flights as free_flights,
    wrapped as wrapped,
)
from almass_py.machinery._neighbourhoods import (
    Neighbourhoods as Neighbourhoods,
    neighbourhoods as neighbourhoods,
    neighbours_of as neighbours_of,
)
from almass_py.machinery._pattern import (
    NOWHERE as NOWHERE,
    Pattern as Pattern,
    ValueMap as ValueMap,
    Values as Values,
    discount as discount,
)
from almass_py.machinery._places import (
    middles as middles,
    polygons_by_tile as polygons_by_tile,
    polygons_on_grid as polygons_on_grid,
    random_places as random_places,
)
from almass_py.machinery._rationing import ration as ration
from almass_py.machinery._record import Record as Record
from almass_py.machinery._spots import SPOT as SPOT, SPOTS as SPOTS, Spots as Spots
from almass_py.machinery._table import Indices as Indices, Rows as Rows, Table as Table
from almass_py.machinery._team import Team as Team
from almass_py.machinery._weighted_point import draw_points as draw_points
from almass_py.machinery._weights import WeightMap as WeightMap

__all__: list[str] = []
