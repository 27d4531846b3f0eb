"""What makes a spatial model fast: tables of rows, the map in blocks, bounded searches and threads.

It knows no species. Each function gives exactly what the plain way would, so a rule can be read without looking here.
"""

from almass_py.machinery._agenda import Agenda, first_past
from almass_py.machinery._attempts import ChanceMap, Chances, Tries, first_successes
from almass_py.machinery._batch import Batch
from almass_py.machinery._best_listed import best_of_listed
from almass_py.machinery._best_on_lattice import best_on_lattice
from almass_py.machinery._bits import lowest_bit, row_at
from almass_py.machinery._blocks import Land, copy_window, kept_with_map, land_of, polygon_at, polygons_at
from almass_py.machinery._drawn_points import next_point, room_for_points
from almass_py.machinery._flights import (
    Flights,
    compass_flights,
    compass_steps,
    distance_between,
    fly,
    free_flights,
    wrapped,
)
from almass_py.machinery._neighbourhoods import Neighbourhoods, neighbourhoods, neighbours_of
from almass_py.machinery._pattern import NOWHERE, Pattern, ValueMap, Values, discount
from almass_py.machinery._places import middles, polygons_by_tile, polygons_on_grid, random_places
from almass_py.machinery._rationing import ration
from almass_py.machinery._record import Record
from almass_py.machinery._spots import SPOT, SPOTS, Spots
from almass_py.machinery._table import Indices, Rows, Table
from almass_py.machinery._team import Team
from almass_py.machinery._weighted_point import draw_points
from almass_py.machinery._weights import WeightMap

__all__: list[str] = []
