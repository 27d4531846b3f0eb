"""What one part of the population brings to the named stations, noted day by day."""

import numpy as np

from almass_py.machinery import Indices, Rows
from almass_py.osmia._base import NO_PATCH, NO_STATION
from almass_py.osmia._pasture import UG_PER_MG


class StationBooks:
    def __init__(self, named: int, substances: int) -> None:
        self.named = named
        self.loads = [np.zeros((4, 0), np.int64)]  # station, day, patch and µg
        self.cells = [np.zeros(0, np.int32)]  # rows of the brood
        self.residues_mg_kg = [np.zeros((0, substances), np.float32)]

    def note_loads(self, rows: Indices, females: Rows, day: int) -> None:
        ours = females[rows[self.is_named(females["station"][rows])]]
        ours = ours[ours["patch"] != NO_PATCH]
        micrograms = (ours["intake_mg"] * UG_PER_MG).astype(np.int64)
        self.loads.append(np.array([ours["station"], np.full(len(ours), day), ours["patch"], micrograms]))

    def is_named(self, station: Indices) -> np.ndarray:
        return (station != NO_STATION) & (station < self.named)
