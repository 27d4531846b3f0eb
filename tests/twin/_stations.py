"""Nest stations: their holes, the cocoons that are put out there, and how a female comes to one."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from almass_py.core import day_of_year
from tests.twin._brood import Brood
from tests.twin._land import Nest, Place

if TYPE_CHECKING:
    from tests.twin._model import Twin


class Station:
    def __init__(self, model: Twin, settings: Any, place: Place) -> None:
        self.model, self.settings, self.place = model, settings, place
        self.nests: list[Nest] = []

    def start_year(self) -> None:
        model, p, settings = self.model, self.model.p, self.settings
        self.holes = settings.holes * (settings.years is None or model.year in settings.years)
        if settings.emptied or not self.holes:
            for bee in [bee for nest in self.nests for bee in nest.cells]:
                bee.die("habitat_loss")
        box = Nest(model.land, self.place, model.random.randint(0, p.aspect_delay_max), self, is_release=True)
        for _ in range(settings.female_cocoons if self.holes else 0):
            mass = min(max(model.random.gauss(92.6, 17.4), p.female_mass_min), p.female_mass_max)
            Brood(model, box, True, p.provision_for(mass)).become_released(day_of_year(settings.release))
        box.close()

    def start_day(self) -> None:
        self.nests = [nest for nest in self.nests if nest.is_open or nest.cells]
        self.had_room = self.has_room()

    def has_room(self) -> bool:
        return len(self.nests) < self.holes

    def chance_to_be_found_from(self, place: Place) -> float:
        p, distance = self.model.p, self.model.land.distance(place, self.place)
        width = p.station_width * math.sqrt(self.holes / 100)
        return width / (math.tau * max(distance, 10)) if distance <= p.typical_homing_distance else 0


def stations_of(model: Twin) -> list[Station]:
    tables, farmland = model.environment.sections["stations"], model.environment.farmland
    if any(table.beside not in (None, "arable") or table.release_years for table in tables):
        raise NotImplementedError("The twin's stations do not move, and have a release in each year or in none.")
    stations = [
        Station(model, table, (point.x, point.y))
        for table in tables
        for point in table.locate(farmland, 1, table.name).points
    ]
    if model.p.box_discovery and farmland.nest_boxes.any():
        raise NotImplementedError("The twin has no nest boxes but stations.")
    return stations
