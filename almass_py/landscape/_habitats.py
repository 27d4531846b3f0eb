"""Habitats and crops: where bees can nest, which plants grow there, and how much pollen they offer."""

import functools
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from almass_py.core import InputError, Problems, suggestion
from almass_py.landscape._flora import Flora
from almass_py.landscape._mowing import Mowing
from almass_py.landscape._rows import FlowerRow, HabitatRow, MowingRow, PlantRow, StageRow, folded, read_rows
from almass_py.landscape._stages import StageScale

_DATA = Path(__file__).parent / "data"
_NEW_HABITAT = {"crop": False, "nests_min": 0.0, "nests_max": 0.0, "colour": "#b07aa1", "planted": False}
_NEW_PLANT = {"preference": 1.0, "nectar": True, "sugar_per_pollen": 1.0, "raised": 1.0, "own_preference": False}
_NO_MOWING = {"cuts": 0, "first_cut": 1, "spread_days": 0, "interval_days": 35, "source": "assumed"}
_PERMANENT_CROPS = ("orchard", "vineyard", "berries", "permanent_crop")
_USERS_OWN = "the scenario"


class Habitats:
    """Habitats and crops in one list. `Habitats.default()` is the built-in one; `Farmland.habitats` has overrides.

    Entry i of `nest_density` (nominal nests/m², minimum and maximum), `colours`, `is_crop` and `is_field` (a crop, or
    `arable`) belongs to `names[i]`, as does that of `is_planted` (a field or a lasting crop). The DataFrames
    `table`, `plants`, `flowers`, `stages` and `mowing` hold every row with its source.
    """

    def __init__(self, tables: "_Tables", scales: dict[str, StageScale]) -> None:
        self.table = table = pd.DataFrame(list(tables.habitats.values()), columns=["habitat", *_NEW_HABITAT, "source"])
        plant_columns = [*PlantRow.model_fields, "own_days", "own_preference"]
        self.plants = pd.DataFrame(list(tables.plants.values()), columns=plant_columns)
        self.flowers = pd.DataFrame(list(tables.flowers.values()), columns=list(FlowerRow.model_fields))
        stage_rows = [row for rows in tables.stages.values() for _, row in sorted(rows.items())]
        self.stages = pd.DataFrame(stage_rows, columns=list(StageRow.model_fields))
        self.mowing = pd.DataFrame(list(tables.mowing.values()), columns=list(MowingRow.model_fields))
        self.names: tuple[str, ...] = tuple(table["habitat"])
        self.colours: tuple[str, ...] = tuple(table["colour"])
        self.nest_density = np.array(table[["nests_min", "nests_max"]], np.float64, order="C")
        self.is_crop = np.array(table["crop"], bool)
        self.is_field = self.is_crop | np.array(table["habitat"] == "arable", bool)
        self.is_planted = self.is_field | table["planted"].to_numpy(bool)
        self.flora = Flora(self.names, self.plants, self.flowers, scales)
        self.cutting = Mowing(self.names, self.mowing.itertuples())
        self._index = {name: index for index, name in enumerate(self.names)}

    @staticmethod
    @functools.cache
    def default() -> "Habitats":
        """The built-in habitats."""
        return overridden_habitats()

    def index(self, name: str) -> int:
        """The place of a habitat or crop in `names`."""
        if folded(name) not in self._index:
            raise _unknown("habitat or crop", name, self.names)
        return self._index[folded(name)]

    def __repr__(self) -> str:
        crops = int(self.is_crop.sum())
        return f"<Habitats: {len(self.names) - crops} habitats, {crops} crops, {len(self.plants)} plants>"


class _BuiltInPlant(PlantRow):
    """`raised` is the factor on its published daily pollen, which keeps the total of a shortened season."""

    raised: float = 1.0


def overridden_habitats(
    habitats: Iterable[tuple[str, HabitatRow]] = (),
    plants: Iterable[tuple[str, PlantRow]] = (),
    flowers: Iterable[tuple[str, FlowerRow]] = (),
    stages: Iterable[tuple[str, StageRow]] = (),
    mowing: Iterable[tuple[str, MowingRow]] = (),
    *,
    whole_year: bool = False,
) -> Habitats:
    """The built-in tables with a user's rows laid over them. Each row comes after the words that say where it is.

    `whole_year` adds the flowers that no spring bee uses, such as maize and ivy.
    """
    tables, problems = _Tables(), Problems()
    steps: list[tuple[Any, Any]] = [
        (tables.set_habitat, read_rows(HabitatRow, _DATA / "habitats.csv")),
        (tables.add_plant, read_rows(_BuiltInPlant, _DATA / "plants.csv")),
        (tables.set_flower, read_rows(FlowerRow, _DATA / "flowers.csv")),
        (tables.set_stage, read_rows(StageRow, _DATA / "stages.csv")),
        (tables.set_mowing, read_rows(MowingRow, _DATA / "mowing.csv")),
        (tables.add_plant, read_rows(_BuiltInPlant, _DATA / "whole_year_plants.csv") if whole_year else ()),
        (tables.set_flower, read_rows(FlowerRow, _DATA / "whole_year_flowers.csv") if whole_year else ()),
        (tables.set_habitat, habitats),
        (tables.set_plant, plants),
        (tables.set_flower, flowers),
        (tables.set_stage, stages),
        (tables.set_mowing, mowing),
    ]
    for set_row, rows in steps:
        for where, row in rows:
            with problems.collect(where):
                set_row({"source": _USERS_OWN} | row.model_dump(exclude_none=True))
    with problems.collect():
        scales = {plant: StageScale(plant, list(rows.values())) for plant, rows in tables.stages.items()}
    problems.raise_if_any()
    return Habitats(tables, scales)


class _Tables:
    def __init__(self) -> None:
        self.habitats: dict[str, dict[str, Any]] = {}
        self.plants: dict[str, dict[str, Any]] = {}
        self.flowers: dict[tuple[str, str], dict[str, Any]] = {}
        self.stages: dict[str, dict[int, dict[str, Any]]] = {}
        self.mowing: dict[str, dict[str, Any]] = {}

    def set_habitat(self, row: dict[str, Any]) -> None:
        name, like = row["habitat"], row.pop("like", None)
        if like is not None:
            self._copy(like, name)
        merged = self.habitats[name] = self.habitats.get(like or name, _NEW_HABITAT) | row
        merged["planted"] |= name in _PERMANENT_CROPS
        if merged["nests_min"] > merged["nests_max"]:
            raise InputError(
                f"{name} has nests_min {merged['nests_min']:g} above nests_max {merged['nests_max']:g}. Give both."
            )

    def _copy(self, like: str, name: str) -> None:
        if like not in self.habitats:
            raise _unknown("habitat", like, self.habitats)
        copied = {(name, plant): row | {"habitat": name} for (of, plant), row in self.flowers.items() if of == like}
        self.flowers = {pair: flower for pair, flower in self.flowers.items() if pair[0] != name} | copied
        self.mowing[name] = self.mowing.get(like, _NO_MOWING) | {"habitat": name}
        if like in self.stages and not copied and name not in self.plants:  # else its plants bring their stages
            self.stages[name] = {bbch: row | {"plant": name} for bbch, row in self.stages[like].items()}

    def add_plant(self, row: dict[str, Any]) -> None:
        self.plants[row["plant"]] = _NEW_PLANT | row | {"own_days": False}

    def set_plant(self, row: dict[str, Any]) -> None:
        name = row["plant"]
        if "preference" in row:
            row["own_preference"] = True
        if "first_day" not in row:
            if name not in self.plants:
                raise _unknown("plant", name, self.plants, " A new plant needs its first_day and last_day.")
            self.plants[name] |= row
            return
        # With a user's own days a plant is as published: its pollen is not raised, and it is not mown unasked.
        known = self.plants.get(name, _NEW_PLANT)
        for flower in self.flowers.values():
            if flower["plant"] == name:
                flower["pollen_mg_m2"] = float(f"{flower['pollen_mg_m2'] / known['raised']:.10g}")
        self.plants[name] = known | {"own_days": True, "raised": 1.0, "layer": "canopy"} | row
        if row["first_day"] > row["last_day"]:
            raise InputError(f"first_day {row['first_day']} is after last_day {row['last_day']}. Swap them.")

    def set_flower(self, row: dict[str, Any]) -> None:
        if row["habitat"] not in self.habitats:
            raise _unknown("habitat", row["habitat"], self.habitats)
        if row["plant"] not in self.plants:
            raise _unknown("plant", row["plant"], self.plants, " A new plant needs its days in [[landscape.plants]].")
        self.flowers[row["habitat"], row["plant"]] = row

    def set_stage(self, row: dict[str, Any]) -> None:
        name = row["plant"]
        if name not in self.plants and name not in self.habitats:
            raise _unknown("plant or crop", name, [*self.plants, *self.habitats])
        if name not in self.plants and (grown := [plant for of, plant in self.flowers if of == name]):
            raise InputError(f"{name} has the stages of its first plant. Write plant = '{grown[0]}'.")
        rows = self.stages.setdefault(name, {})
        if "sown" in row:
            for other in rows.values():
                other.pop("sown", None)
        rows[row["bbch"]] = rows.get(row["bbch"], {}) | row

    def set_mowing(self, row: dict[str, Any]) -> None:
        name = row["habitat"]
        if name not in self.habitats:
            raise _unknown("habitat", name, self.habitats)
        known = self.mowing.get(name, _NO_MOWING)
        if not known["cuts"] and row.get("cuts") != 0 and not row.keys() >= {"cuts", "first_cut"}:
            raise InputError(f"{name} is not mown so far. Give both cuts and first_cut.")
        self.mowing[name] = known | row


def _unknown(what: str, name: str, known: Iterable[str], advice: str = "") -> InputError:
    return InputError(f"unknown {what} '{name}'. {suggestion(name, known)}{advice}")
