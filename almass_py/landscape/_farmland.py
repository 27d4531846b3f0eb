"""A landscape as one run sees it: changed, with its habitat tables and a crop plan."""

import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from almass_py.core import DAYS_PER_YEAR, InputError, Problems, date_of, generator
from almass_py.landscape._changes import apply_changes, check_changes, whole_numbers
from almass_py.landscape._clock import REFERENCE_LATITUDE, REFERENCE_TEMPERATURE
from almass_py.landscape._crops import CropPlan, Indices, habitat_indices
from almass_py.landscape._flora import Tastes
from almass_py.landscape._folder import POLYGONS
from almass_py.landscape._generator import cached_landscape
from almass_py.landscape._habitats import Habitats, overridden_habitats
from almass_py.landscape._landscape import Landscape
from almass_py.landscape._recipe import load_recipe
from almass_py.landscape._rows import FlowerRow, HabitatRow, MowingRow, PlantRow, StageRow, read_rows
from almass_py.landscape._season import Season
from almass_py.landscape._settings import LandscapeSettings

# The Osmia model's scale from nominal to real nests, and its least pollen. Summaries of a map use them too.
NEST_DENSITY_SCALE = 0.001
POLLEN_WORTH_A_VISIT = 1.0  # mg/m²


class Farmland:
    """A landscape with everything that grows on it. `key` decides where in its rotation each field starts.

    Per polygon: `habitat` (a place in `habitats.names`), `nest_density` (nominal nests/m², minimum and maximum) and
    `nest_boxes` (the nests that boxes hold). Of `settings`, all but the choice of map applies. `whole_year` adds the
    flowers that only a bee which flies from March to October uses.
    """

    def __init__(
        self, landscape: Landscape, *, key: Any = 0, settings: LandscapeSettings | None = None, whole_year: bool = False
    ) -> None:
        settings = settings or LandscapeSettings()
        self.key = key
        self.habitats = _habitats_of(settings, whole_year)
        problems = Problems()
        with problems.collect():
            check_changes(settings.changes, self.habitats)
        with problems.collect():
            self._plant(landscape, settings)
        problems.raise_if_any()
        as_mapped = self.habitat
        if settings.changes:
            self._plant(apply_changes(landscape, settings.changes, self.habitats), settings)
        if settings.nests_by_class:
            self._set_nests_by_class(settings.nests_by_class, as_mapped)
        self.notices = (*self.landscape.notices, *self._idle_settings(settings))

    def _plant(self, landscape: Landscape, settings: LandscapeSettings) -> None:
        self.landscape = landscape
        self.habitat = habitat_indices(landscape.polygons, "habitat", self.habitats)
        self.nest_density = self.habitats.nest_density[self.habitat]
        self.nest_boxes = whole_numbers(landscape.polygons, "nest_boxes")
        self._years_to_establish = whole_numbers(landscape.polygons, "years_to_establish")
        self._crops = CropPlan(landscape.polygons, self.habitat, self.habitats, settings, self.key)

    def _set_nests_by_class(self, densities: dict[str, tuple[float, float]], as_mapped: Indices) -> None:
        """A polygon that a change has given another habitat is no longer of its class."""
        if "source_class" not in self.landscape.polygons:
            raise InputError("nests_by_class: the landscape's polygons have no source_class. Remove it.")
        for code, polygons in self.landscape.polygons[: len(as_mapped)].groupby("source_class").indices.items():
            if code in densities:
                self.nest_density[polygons[self.habitat[polygons] == as_mapped[polygons]]] = densities[code]

    def _idle_settings(self, settings: LandscapeSettings) -> Iterator[str]:
        """Notices of what has no effect. A misspelt name in an override, for one, makes a new habitat."""
        for name in self.habitats.names[len(Habitats.default().names) :]:
            if not self._crops.grows(self.habitats.index(name)):
                yield f"The new habitat '{name}' is nowhere on the map. Check its spelling."
        for number, change in enumerate(settings.changes, 1):
            replaced = self.habitats.index(change.habitat) if change.kind == "replace" else None
            if replaced is not None and self.habitats.is_crop[replaced] and not self._crops.grows(replaced):
                yield f"Landscape change no. {number} (replace) found no {self.habitats.names[replaced]} to change."

    @property
    def crop_years(self) -> tuple[int, ...]:
        """The calendar years whose crops the map records, from the run's year 1 on. Most maps have none."""
        return self._crops.calendar_years

    def cover(self, year: int) -> Indices:
        """Each polygon's crop in a year, or its habitat if it grows none, as a place in `habitats.names`."""
        return self._crops.cover(year)

    def established(self, year: int) -> NDArray[np.float64]:
        """The share of its flowers and natural nest sites that each polygon has in a year.

        New habitat has none in year 1, and gains an equal part with each of its `years_to_establish`.
        """
        years = self._years_to_establish
        return np.where(years > 0, np.clip((year - 1) / np.maximum(years, 1), 0, 1), 1.0)

    def season(
        self,
        year: int = 1,
        temperature: ArrayLike | None = None,
        *,
        latitude: float | None = None,
        fields_differ: bool = False,
        fit_to_spray: NDArray[np.bool_] | None = None,
        tastes: Tastes | None = None,
    ) -> Season:
        """A year's crops and flowers, given its 365 daily mean temperatures or else in the reference climate.

        With `fields_differ`, as in a run, each field draws its own shift and each sward its own days of mowing.
        """
        return Season(
            self.cover(year),
            self.habitats,
            REFERENCE_TEMPERATURE if temperature is None else temperature,
            latitude=REFERENCE_LATITUDE if latitude is None else latitude,
            established=self.established(year),
            draws=(generator(self.key, "field shifts", year), generator(self.key, "mowing", year))
            if fields_differ
            else None,
            fit_to_spray=fit_to_spray,
            tastes=tastes,
        )

    def summary(self, *, year: int = 1) -> pd.DataFrame:
        """Polygons, area, share of the map and expected nest capacity of each habitat and crop, largest first."""
        area = self.landscape.polygons["area_m2"].to_numpy()
        polygons = pd.DataFrame(
            {
                "habitat": np.array(self.habitats.names)[self.cover(year)],
                "polygons": 1,
                "area_ha": area / 1e4,
                "share": area / area.sum(),
                "nest_capacity": area * self.nest_density.mean(axis=1) * NEST_DENSITY_SCALE + self.nest_boxes,
            }
        )
        totals = polygons[area > 0].groupby("habitat", as_index=False).sum()
        return totals.sort_values("area_ha", ascending=False, ignore_index=True)

    def pollen_by_month(self, *, year: int = 1, temperature: ArrayLike | None = None) -> pd.DataFrame:
        """Each month's mean pollen over the whole map, the share with over 1 mg/m², and the largest source."""
        season = self.season(year, temperature)
        area = np.bincount(season.cover, self.landscape.polygons["area_m2"], len(self.habitats.names))
        months = [f"{date_of(day):%B}" for day in range(1, DAYS_PER_YEAR + 1)]
        pollen, flowering = (
            pd.DataFrame(daily * area / area.sum(), columns=self.habitats.names)
            .groupby(np.array(months), sort=False)
            .mean()
            for daily in (season.pollen, season.pollen > POLLEN_WORTH_A_VISIT)
        )
        columns = {
            "pollen_mg_m2": pollen.sum(axis=1),
            "share_in_flower": flowering.sum(axis=1),
            "largest_source": pollen.idxmax(axis=1).where(pollen.any(axis=1), ""),
        }
        return pd.DataFrame(columns).rename_axis("month").reset_index()

    def __repr__(self) -> str:
        return f"<Farmland {self.landscape.description}>"


def load_farmland(settings: LandscapeSettings, *, key: Any = 0, whole_year: bool = False) -> Farmland:
    """The farmland that a scenario's [landscape] section describes."""
    problems = Problems()
    with problems.collect():
        check_changes(settings.changes, _habitats_of(settings, whole_year))
    with problems.collect():
        landscape = Landscape.load(settings.path) if settings.path else _generated(settings)
    problems.raise_if_any()
    try:
        return Farmland(landscape, key=key, settings=settings, whole_year=whole_year)
    except InputError as error:
        table = f"{settings.path / POLYGONS}, " if settings.path else ""
        raise InputError(*(table * problem.startswith("polygon ") + problem for problem in error.problems)) from None


def _generated(settings: LandscapeSettings) -> Landscape:
    return cached_landscape(
        load_recipe(settings.recipe, style=settings.style, size_km=settings.size_km, seed=settings.seed)
    )


def _habitats_of(settings: LandscapeSettings, whole_year: bool) -> Habitats:
    tables: list[tuple[Any, Path | None, str]] = [
        (HabitatRow, settings.habitat_table, "habitats"),
        (PlantRow, settings.plant_table, "plants"),
        (FlowerRow, settings.flower_table, "flowers"),
        (StageRow, settings.stage_table, "stages"),
        (MowingRow, settings.mowing_table, "mowing"),
    ]
    rows, problems = [], Problems()
    for kind, path, key in tables:
        inline = [(f"{key} no. {number}", row) for number, row in enumerate(getattr(settings, key), 1)]
        with problems.collect():
            rows.append((*(read_rows(kind, path) if path else ()), *inline))
    problems.raise_if_any()
    return _kept_habitats(*rows, whole_year=whole_year) if whole_year or any(rows) else Habitats.default()


# The runs of a study then share their tables, and with them each year's flowering.
_kept_habitats = functools.lru_cache(maxsize=8)(overridden_habitats)
