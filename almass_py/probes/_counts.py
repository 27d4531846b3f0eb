"""Counts by life stage, rectangle, habitat and interval: ALMaSS's probes."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field

from almass_py.core import DAYS_PER_YEAR, Problems, Settings, date_of, suggestion
from almass_py.landscape import Farmland
from almass_py.machinery import land_of, polygons_at
from almass_py.probes._observer import Observer
from almass_py.species import Species

_DAYS_OF_MONTH = [date_of(day).day for day in range(DAYS_PER_YEAR + 1)]


class ProbeSettings(Settings):
    """One `[[probes]]` table. An animal counts if it passes every filter that is given."""

    name: str = Field(default="", description="Its name in probes.csv; by default its stages.")
    stages: tuple[str, ...] = Field(
        description="The life stages to sum. Osmia has egg, larva, prepupa, pupa, cocoon and female."
    )
    interval: Literal["daily", "monthly", "yearly"] = Field(
        default="daily", description="How often it counts, after the day's steps. A yearly count is on 31 December."
    )
    day_of_month: int = Field(default=1, ge=1, le=31, description="The day of a monthly count.")
    rectangles: tuple[tuple[int, int, int, int], ...] = Field(
        default=(),
        description="Areas as [x1, y1, x2, y2], in metres east and south of the map's north-west corner, bounds "
        "included; by default the whole map. As in ALMaSS, an animal inside two counts twice.",
    )
    habitats: tuple[str, ...] = Field(
        default=(),
        description="Count only in these habitats. A field answers both to its mapped habitat and to this year's crop.",
    )
    farms: tuple[int | str, ...] = Field(
        default=(), description="Count only in polygons with these values in the column `farm` of polygons.csv."
    )
    source_classes: tuple[int | str, ...] = Field(
        default=(), description="Count only in polygons with these values in the column `source_class` of polygons.csv."
    )
    in_probe_res: bool = Field(
        default=True, description="If false, its counts go into probes.csv but not into Probe.res."
    )

    def is_due(self, day: int) -> bool:
        if self.interval == "monthly":
            return _DAYS_OF_MONTH[day] == self.day_of_month
        return self.interval == "daily" or day == DAYS_PER_YEAR

    def polygon_filters(self) -> dict[str, tuple[int | str, ...]]:
        filters = {"farm": self.farms, "source_class": self.source_classes}
        return {column: wanted for column, wanted in filters.items() if wanted}

    def check(self, stages: Sequence[str], farmland: Farmland) -> None:
        problems, landscape = Problems(), farmland.landscape
        for kind, given, known in (("stage", self.stages, stages), ("habitat", self.habitats, farmland.habitats.names)):
            problems.add(*(f"unknown {kind} '{one}'. {suggestion(one, known)}" for one in given if one not in known))
        for column in self.polygon_filters().keys() - set(landscape.polygons.columns):
            problems.add(f"the landscape's polygons have no {column}. Remove that filter.")
        for x1, y1, x2, y2 in self.rectangles:
            if max(x1, 0) > min(x2, landscape.width - 1) or max(y1, 0) > min(y2, landscape.height - 1):
                problems.add(
                    f"rectangle {[x1, y1, x2, y2]} holds none of the {landscape.width} x {landscape.height} m map. "
                    "Give [x1, y1, x2, y2] in metres east and south of its north-west corner."
                )
        problems.raise_if_any()


class CountProbes(Observer):
    """Counts after the day's steps."""

    def __init__(self, species: Species, probes: Sequence[ProbeSettings]) -> None:
        super().__init__(species)
        self._probes = probes
        self._due: list[list[int]] = [[] for _ in _DAYS_OF_MONTH]
        for index, probe in enumerate(probes):
            for day in filter(probe.is_due, range(1, DAYS_PER_YEAR + 1)):
                self._due[day].append(index)
        self._watched: list[NDArray[np.bool_] | None] = []
        self._rows: list[tuple[int, int, int, str, int]] = []

    def do_last(self) -> None:
        year, day = self.calendar.year, self.calendar.day
        if day == 1:
            self._watched = [self._polygons_watched(probe) for probe in self._probes]
        for index in self._due[day] if year >= 1 else ():
            probe = self._probes[index]
            count = sum(self._count(probe, stage, self._watched[index]) for stage in probe.stages)
            self._rows.append((year, day, index + 1, probe.name or "+".join(probe.stages), count))

    def _count(self, probe: ProbeSettings, stage: str, polygons: NDArray[np.bool_] | None) -> int:
        if polygons is None and self._covers_the_map_once(probe):
            return self.species.count(stage)
        x, y = self.species.positions(stage)
        if polygons is not None:
            inside = polygons[polygons_at(land_of(self.landscape), x, y)]
            x, y = x[inside], y[inside]
        within = (((x >= x1) & (x <= x2) & (y >= y1) & (y <= y2)).sum() for x1, y1, x2, y2 in probe.rectangles)
        return self.species.whole(int(sum(within)) if probe.rectangles else len(x))

    def _covers_the_map_once(self, probe: ProbeSettings) -> bool:
        if len(probe.rectangles) != 1:
            return not probe.rectangles
        x1, y1, x2, y2 = probe.rectangles[0]
        return max(x1, y1) <= 0 and x2 >= self.landscape.width - 1 and y2 >= self.landscape.height - 1

    def _polygons_watched(self, probe: ProbeSettings) -> NDArray[np.bool_] | None:
        filters = [
            self.landscape.polygons[column].astype(str).isin([str(one) for one in wanted]).to_numpy()
            for column, wanted in probe.polygon_filters().items()
        ]
        if probe.habitats:  # a field answers both to `arable` and to this year's crop
            wanted = np.isin(self.farmland.habitats.names, probe.habitats)
            cover = self.species.environment.season(self.calendar.year).cover
            filters.append(wanted[self.farmland.habitat] | wanted[cover])
        return np.logical_and.reduce(filters) if filters else None

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"probes": pd.DataFrame(self._rows, columns=["year", "day", "probe", "name", "count"])}
