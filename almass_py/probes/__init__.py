"""Observers of a population: counts, abundance and occupancy, maps, and the base of a user's own."""

from almass_py.probes._aor import AOR_CELLS_M, CENSUS_CELL_M, DENSITY_CELL_M, AorSettings
from almass_py.probes._counts import ProbeSettings
from almass_py.probes._observer import Observer
from almass_py.probes._probe import Probe, gaps_in_endpoints, with_tables_of
from almass_py.probes._standard import standard_probes

__all__ = ["AorSettings", "Probe", "ProbeSettings"]
