"""Foraging in the preset `assessment`: cells drawn by their worth, the time that flight takes, and shared pollen."""

from __future__ import annotations

import functools
from collections import Counter
from typing import Any

import numpy as np

from almass_py.landscape import Season
from tests.twin._land import Land, Patch, Place

GLANCES = (64, 1_000, 10_000)  # random cells that are tried before every cell is read


@functools.cache
def cells_within(reach: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    south, east = np.mgrid[-int(reach) : int(reach) + 1, -int(reach) : int(reach) + 1]
    distance = np.hypot(east, south)
    return east[distance <= reach], south[distance <= reach], distance[distance <= reach]


class Range:
    def __init__(self, land: Land, p: Any) -> None:
        if min(land.width, land.height) <= 2 * p.typical_homing_distance:
            raise NotImplementedError("The twin needs a map that is wider than her range.")
        self.land, self.p = land, p
        self.generator = np.random.default_rng(land.random.getrandbits(64))

    def start_day(self, season: Season, day: int) -> None:
        saturating = self.p.intake_cap / (self.p.pollen_to_intake * self.p.pollen_left_by_competitors)
        self.usable = self.land.pollen.clip(max=saturating) * (self.land.pollen > 1)
        self.saturating = saturating
        appeal = np.where(season.habitats.is_planted[season.cover], self.p.crop_appeal, 1)
        self.worth = appeal * self.as_she_likes_them(season.best_liked_on(day, saturating) * (self.land.pollen > 1))
        if self.p.nectar_apart:
            self.nectar_at_hand = (season.nectar_plants_on(day) / self.p.rich_flowers).clip(max=1)
            self.nectar_worth = appeal * self.nectar_at_hand * saturating
        else:
            self.nectar_at_hand = season.nectar_share_on(day)
            self.nectar_worth = appeal * self.nectar_at_hand * self.usable

    def as_she_likes_them(self, liked: np.ndarray) -> np.ndarray:
        return liked if self.p.plant_preference else self.usable

    def pollen_patch(self, place: Place) -> Patch | None:
        return self.draw(place, self.worth)

    def nectar_polygon(self, place: Place, patch: Patch) -> int:
        if self.land.random.random() < self.nectar_at_hand[patch.polygon]:
            return patch.polygon
        return (self.draw(place, self.nectar_worth) or patch).polygon

    def draw(self, place: Place, worth: np.ndarray) -> Patch | None:
        return self.near(place, worth) or self.anywhere(place, worth)

    def near(self, place: Place, worth: np.ndarray) -> Patch | None:
        return self.land.glance_around(place, worth, max(self.saturating, worth.max())) if self.p.forage_near else None

    def anywhere(self, place: Place, worth: np.ndarray) -> Patch | None:
        """A cell in reach, with a chance in proportion to what it is worth after the flight."""
        if not (best := worth.max()):
            return None
        cells = len(cells_within(self.p.typical_homing_distance)[0])
        for glances in GLANCES:
            polygons, distances = self.cells_around(place, self.generator.integers(cells, size=glances))
            chances = worth[polygons] * time_on_flowers(self.p, distances) / best
            if len(taken := np.flatnonzero(self.generator.random(glances) < chances)):
                return self.patch(polygons[taken[0]], distances[taken[0]])
        polygons, distances = self.cells_around(place, slice(None))
        if not (weights := worth[polygons] * time_on_flowers(self.p, distances)).any():
            return None
        cell = self.generator.choice(cells, p=weights / weights.sum())
        return self.patch(polygons[cell], distances[cell])

    def cells_around(self, place: Place, which: Any) -> tuple[np.ndarray, np.ndarray]:
        east, south, distance = (column[which] for column in cells_within(self.p.typical_homing_distance))
        return self.land.raster[(place[1] + south) % self.land.height, (place[0] + east) % self.land.width], distance

    def patch(self, polygon: int, distance: float) -> Patch:
        return Patch(int(polygon), float(self.land.pollen[polygon]), float(distance))


def time_on_flowers(p: Any, distance: Any) -> Any:
    load, flight = 60 * p.collecting_minutes, 2 * distance / p.flight_speed  # in seconds
    return load / (load + flight * p.flight_time)


class Commons:
    """The pollen that the females on each polygon ask for, and the share of it that they got when last they flew."""

    def __init__(self, land: Land, p: Any) -> None:
        self.land, self.p = land, p
        self.demand: Counter[int] = Counter()
        self.shares: dict[int, float] = {}

    def share_out(self) -> None:
        offered = self.land.pollen * self.land.areas * self.p.pollen_left_by_competitors
        self.shares = {polygon: offered[polygon] / mg for polygon, mg in self.demand.items() if mg > offered[polygon]}
        self.demand.clear()

    def share_met(self, polygon: int) -> float:
        return self.shares.get(polygon, 1)
