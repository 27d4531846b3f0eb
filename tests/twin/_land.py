"""The map as a bee meets it: a torus of polygons, each with pollen and a number of nest slots."""

from __future__ import annotations

import math
from collections.abc import Iterator
from random import Random
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from almass_py.landscape import Farmland

Place = tuple[int, int]  # metres east and south

# Clockwise from north.
DIRECTIONS = [(math.sin(turn * math.pi / 4), -math.cos(turn * math.pi / 4)) for turn in range(8)]


class Patch(NamedTuple):
    polygon: int
    pollen_when_found: float
    distance: float


class Land:
    def __init__(self, farmland: Farmland, p: Any, random: Random) -> None:
        self.p, self.random, self.any_bearing = p, random, p.nest_search == "any_bearing"
        self.raster = np.asarray(farmland.landscape.raster)
        self.height, self.width = self.raster.shape
        self.bounds = ndimage.find_objects(self.raster)  # of polygons 1, 2 ...; it takes 0 for background
        self.areas = farmland.landscape.polygons["area_m2"].to_numpy()
        self.capacity = [
            math.floor(area * random.uniform(*density) * p.nest_density_scale + random.random()) + int(boxes)
            for area, density, boxes in zip(self.areas, farmland.nest_density, farmland.nest_boxes, strict=True)
        ]
        self.nests = [0] * len(self.capacity)
        self.vacated_today: list[int] = []
        self.mask = np.array(spokes(p) if p.forage_mask == "spokes" else every_point(p)).T

    def start_day(self, pollen: np.ndarray) -> None:
        self.pollen = pollen
        for polygon in self.vacated_today:
            self.nests[polygon] -= 1
        self.vacated_today = []
        self.nests_this_morning = self.nests.copy()

    def polygon_at(self, place: Place) -> int:
        return self.raster.item(place[1], place[0])

    def direction(self) -> tuple[float, float]:
        if not self.any_bearing:
            return self.random.choice(DIRECTIONS)
        bearing = self.random.uniform(0, math.tau)
        return math.sin(bearing), -math.cos(bearing)

    def flight_from(self, place: Place, distance: float) -> Place:
        east, south = self.direction()
        return (place[0] + round(east * distance)) % self.width, (place[1] + round(south * distance)) % self.height

    def distance(self, one: Place, other: Place) -> float:
        east, south = abs(one[0] - other[0]), abs(one[1] - other[1])
        return math.hypot(min(east, self.width - east), min(south, self.height - south))

    def offers_nest(self, place: Place) -> bool:
        polygon = self.polygon_at(place)
        capacity = self.capacity[polygon]
        return self.nests[polygon] < capacity and self.random.random() < 1 - self.nests_this_morning[polygon] / capacity

    def glance_around(self, place: Place, worth: np.ndarray, enough: float) -> Patch | None:
        p, random = self.p, self.random
        for _ in range(p.near_glances):
            while (distance := random.gammavariate(2, p.near_distance / 2)) > p.typical_homing_distance:
                pass
            bearing = random.uniform(0, math.tau)
            east, south = place[0] + round(distance * math.sin(bearing)), place[1] + round(distance * math.cos(bearing))
            polygon = self.polygon_at((east % self.width, south % self.height))
            if random.random() * enough < worth[polygon]:
                return Patch(polygon, float(self.pollen[polygon]), distance)
        return None

    def best_patch(self, place: Place) -> Patch | None:
        east, south = self.mask
        polygons = self.raster[(place[1] + south) % self.height, (place[0] + east) % self.width]
        best = self.pollen[polygons].argmax()  # the first of equals, so the mask's order breaks ties
        pollen = float(self.pollen[polygons[best]])
        return Patch(int(polygons[best]), pollen, math.hypot(east[best], south[best])) if pollen > 1 else None

    def draw_slots(self, count: int) -> list[int]:
        """The polygons of `count` slots, of which all are equally likely."""
        count = min(count, sum(self.capacity))
        return self.random.sample(range(len(self.capacity)), count, counts=self.capacity) if count else []

    def places_in(self, polygon: int, count: int) -> Iterator[Place]:
        rows, columns = self.bounds[polygon - 1] if polygon else (slice(0, None), slice(0, None))
        south, east = np.nonzero(self.raster[rows, columns] == polygon)
        for cell in self.random.choices(range(len(east)), k=count):
            yield int(columns.start + east[cell]), int(rows.start + south[cell])

    def share_held(self, stations: list[Any]) -> float:
        held = sum(self.nests) - len(self.vacated_today) + sum(len(station.nests) for station in stations)
        return held / (sum(self.capacity) + sum(station.holes for station in stations))


def spokes(p: Any) -> list[Place]:
    spacing = p.typical_homing_distance // (p.forage_steps - 1)
    distances = [step * spacing for step in range(p.forage_steps)]
    return [(round(east * distance), round(south * distance)) for distance in distances for east, south in DIRECTIONS]


def every_point(p: Any) -> list[Place]:
    steps = int(p.typical_homing_distance // p.detailed_mask_step)
    axis = [step * p.detailed_mask_step for step in range(-steps, steps + 1)]
    points = [(east, south) for east in axis for south in axis if math.hypot(east, south) <= p.typical_homing_distance]
    return sorted(points, key=lambda point: (math.hypot(*point), math.atan2(point[0], -point[1]) % math.tau))


class Nest:
    """A row of cells, innermost first. It holds its slot until it is closed and empty."""

    def __init__(
        self, land: Land, place: Place, aspect_delay: int, station: Any = None, is_release: bool = False
    ) -> None:
        self.land, self.place, self.aspect_delay = land, place, aspect_delay
        self.station, self.polygon = station, None if station else land.polygon_at(place)
        self.cells: list[Any] = []
        self.eggs_laid = 0
        self.is_open = True
        if not station:
            land.nests[self.polygon] += 1
        elif not is_release:
            station.nests.append(self)

    def close(self) -> None:
        self.is_open = False
        self.vacate_if_unused()

    def lose(self, bee: Any) -> None:
        self.cells.remove(bee)
        self.vacate_if_unused()

    def vacate_if_unused(self) -> None:
        if not self.is_open and not self.cells and not self.station:
            self.land.vacated_today.append(self.polygon)
