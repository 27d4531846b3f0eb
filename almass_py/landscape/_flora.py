"""The plant, flower and stage tables as arrays, and what one year's weather makes of them."""

import copy
import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.core import DAYS_PER_YEAR, InputError, suggestion
from almass_py.landscape._clock import (
    REFERENCE_LATITUDE,
    REFERENCE_TEMPERATURE,
    Floats,
    own_flowering_days,
    sum_from_new_year,
)
from almass_py.landscape._stages import Bloom, Stages, StageScale

LARGEST_SHIFT = 9  # days
ALL, PREFERRED, WITH_NECTAR, NECTAR_PLANTS = range(4)  # ways of counting pollen
CANOPY, SWARD = range(2)
_REFERENCE_SUM = sum_from_new_year(REFERENCE_TEMPERATURE, REFERENCE_LATITUDE)


class Tastes(NamedTuple):
    """What the pollen of each plant is worth to a species, from 0 to 1.

    A plant that is not `liked` is worth `others`. If that is None, the species follows the plant table's column
    `preference`, which is the red mason bee's, and a preference that the scenario gives there comes first.
    """

    liked: Mapping[str, float]
    others: float | None = None


class Flora:
    """What grows where, whatever the year. `amounts[plant, cover]` is in mg/m² on each day in flower."""

    def __init__(
        self, covers: tuple[str, ...], plants: pd.DataFrame, flowers: pd.DataFrame, scales: dict[str, StageScale]
    ) -> None:
        self.plants: tuple[str, ...] = tuple(plants["plant"])
        self.rows: list[Any] = list(plants.itertuples())
        self.scales = {plant: scale for plant, scale in scales.items() if len(scale.listed)}
        self.layer = np.where(plants["layer"] == "sward", SWARD, CANOPY)
        self.weights = self._weights([row.preference for row in self.rows])
        self.sugar_per_pollen = np.array([row.sugar_per_pollen * row.nectar for row in self.rows])
        self.amounts = np.zeros((len(plants), len(covers)))
        self.main_plant: dict[str, str] = {}
        for row in flowers.itertuples():
            self._plant_in(str(row.habitat), covers.index(row.habitat), row)
        has_canopy = np.array([self.main_layer(name) == CANOPY for name in covers])
        self.has_undergrowth = has_canopy & self.amounts[self.layer == SWARD].any(axis=0)
        dated = [row.own_days or (row.plant in self.scales and self.scales[row.plant].is_dated) for row in self.rows]
        self.keeps_dates = self.amounts[np.array(dated, bool)].any(axis=0) | np.array(
            [name in self.scales and self.scales[name].is_dated for name in map(self.staged_plant, covers)]
        )

    def _weights(self, preference: list[float]) -> Floats:
        has_nectar = np.array([row.nectar for row in self.rows], float)
        return np.array([np.ones(len(preference)), preference, has_nectar * preference, has_nectar])

    def as_liked(self, tastes: Tastes | None) -> "Flora":
        """The same plants, weighted by the tastes of a species."""
        if tastes is None or tastes == ({}, None):
            return self
        return _as_liked(self, tuple(tastes.liked.items()), tastes.others)

    def with_preferences(self, liked: Mapping[str, float], others: float | None) -> "Flora":
        for plant, worth in liked.items():
            if plant not in self.plants:
                raise InputError(
                    f"the species has a taste for the unknown plant '{plant}'. {suggestion(plant, self.plants)}"
                )
            if not 0 <= worth <= 1:
                raise InputError(f"the species' taste for {plant} is {worth:g}, but should be from 0 to 1.")
        if others is None:
            worths = [
                row.preference if row.own_preference else liked.get(row.plant, row.preference) for row in self.rows
            ]
        else:
            worths = [liked.get(plant, others) for plant in self.plants]
        other = copy.copy(self)
        other.weights = self._weights(worths)
        return other

    def _plant_in(self, name: str, cover: int, row: Any) -> None:
        """The main plant is the first listed, unless that was taken out and another of its layer put in."""
        plant = self.plants.index(row.plant)
        self.amounts[plant, cover] = row.pollen_mg_m2
        main = self.plants.index(self.main_plant.setdefault(name, row.plant))
        if row.pollen_mg_m2 and not self.amounts[main, cover] and self.layer[main] == self.layer[plant]:
            self.main_plant[name] = row.plant

    def staged_plant(self, name: str) -> str:
        """The plant whose stages are those of a crop or habitat."""
        return name if name in self.scales else self.main_plant.get(name, name)

    def main_layer(self, name: str) -> int:
        return int(self.layer[self.plants.index(self.main_plant[name])]) if name in self.main_plant else CANOPY


@functools.lru_cache(maxsize=16)  # runs then share each year's flowering
def _as_liked(flora: Flora, liked: tuple[tuple[str, float], ...], others: float | None) -> Flora:
    return flora.with_preferences(dict(liked), others)


class Phenology:
    """One year's stages and flowering, on fields without a shift or a cut.

    Days are padded for the shifts: day d is at `d - 1 + LARGEST_SHIFT` in `in_flower[day, plant]` and in
    `pollen[way of counting, layer, day, cover]`.
    """

    def __init__(self, flora: Flora, temperature: Floats, latitude: float) -> None:
        total = sum_from_new_year(temperature, latitude)
        rows = {row.plant: row for row in flora.rows}
        own = {
            plant: own_flowering_days(row.first_day, row.last_day, temperature)
            for plant, row in rows.items()
            if row.own_days
        }
        self.stages = {
            plant: Stages(scale, scale.days(temperature, total, _length(rows.get(plant))), own.get(plant))
            for plant, scale in flora.scales.items()
        }
        staged = {plant: self.stages[plant].bloom for plant, scale in flora.scales.items() if scale.times_flowering}
        timed = staged | own
        self.blooms = {plant: timed[plant] if plant in timed else _bloom(row, total) for plant, row in rows.items()}
        self.in_flower = np.zeros((DAYS_PER_YEAR + 2 * LARGEST_SHIFT, len(rows)))
        for plant, bloom in enumerate(self.blooms.values()):
            if bloom:
                self.in_flower[bloom[0] - 1 + LARGEST_SHIFT : bloom[1] + LARGEST_SHIFT, plant] = 1
        self.pollen = _pollen_by_day(self.in_flower, flora, flora.weights)
        self._flora = flora

    @functools.cached_property
    def sugar(self) -> NDArray[np.float64]:
        """By layer, padded day and cover."""
        return _pollen_by_day(self.in_flower, self._flora, self._flora.sugar_per_pollen[None])[0]


@functools.lru_cache(maxsize=24)  # a treatment has the years of its control
def phenology_of(flora: Flora, temperature: bytes, latitude: float) -> Phenology:
    return Phenology(flora, np.frombuffer(temperature), latitude)


def _length(row: Any) -> int | None:
    return None if row is None else row.last_day - row.first_day + 1


def _bloom(row: Any, total: Floats) -> Bloom | None:
    """A plant without stages starts at the sum that its first day has in the reference climate."""
    first = int(np.searchsorted(total, _REFERENCE_SUM[row.first_day - 1] - 1e-9)) + 1
    return None if first > DAYS_PER_YEAR else (first, min(first + row.last_day - row.first_day, DAYS_PER_YEAR))


def _pollen_by_day(in_flower: Floats, flora: Flora, by_way: Floats) -> NDArray[np.float64]:
    """Worked out only for the days on which a plant starts or stops."""
    changes = np.append(True, (in_flower[1:] != in_flower[:-1]).any(axis=1))
    weights = by_way[:, None] * (flora.layer == np.array([[CANOPY], [SWARD]]))
    return (in_flower[changes] @ (weights[..., None] * flora.amounts)).take(np.cumsum(changes) - 1, axis=2)
