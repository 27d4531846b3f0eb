"""One year's crops and flowers, polygon by polygon."""

import copy
import functools
from collections.abc import Callable, Hashable
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from almass_py.core import DAYS_PER_YEAR, InputError, add_by_group
from almass_py.landscape._clock import REFERENCE_LATITUDE, Floats
from almass_py.landscape._flora import (
    ALL,
    CANOPY,
    LARGEST_SHIFT,
    NECTAR_PLANTS,
    PREFERRED,
    SWARD,
    WITH_NECTAR,
    Phenology,
    Tastes,
    phenology_of,
)
from almass_py.landscape._habitats import Habitats
from almass_py.landscape._mowing import CutCalendars
from almass_py.landscape._offer import Kinds, Offer, best_liked, split_among_plants
from almass_py.landscape._rows import folded
from almass_py.landscape._stages import Bloom, Days, Stages

_SHIFT_SD = 3.0  # days; assumed. German stations differ by 6 to 9 days within a year
_MIDDLING = 0.5
_MOST_VALUES_KEPT = 200_000


class YearOfFood(NamedTuple):
    """In mg/m², by day from 0 and by kind of polygon. Polygons of one kind flower alike all year."""

    amount: Floats
    in_sward: Floats
    kind_of_polygon: NDArray[np.intp]
    cover_of_kind: Days


class Season:
    """What grows on each polygon in one year, and its pollen in mg/m².

    `cover[polygon]` is this year's crop, or else the habitat, as a place in `habitats.names`. `shift[polygon]` is the
    days by which it is later than the average field. `pollen_on` follows each polygon's own shift, cuts and age,
    while `pollen[day - 1, cover]` and `bloom` describe an average, mature one. `fit_to_spray[day - 1]` says whether the
    weather allows a spray. Whatever is "preferred" or "liked" follows the `tastes` of the species that asks.
    """

    def __init__(
        self,
        cover: Days,
        habitats: Habitats,
        temperature: ArrayLike,
        *,
        latitude: float = REFERENCE_LATITUDE,
        established: Floats | None = None,
        draws: tuple[np.random.Generator, np.random.Generator] | None = None,
        fit_to_spray: NDArray[np.bool_] | None = None,
        tastes: Tastes | None = None,
    ) -> None:
        temperature = np.asarray(temperature, np.float64)
        if temperature.shape != (DAYS_PER_YEAR,) or not np.isfinite(temperature).all():
            raise InputError(f"A season needs the mean temperature of each of {DAYS_PER_YEAR} days.")
        self.cover = cover
        self.habitats = habitats
        self.plants = habitats.flora.plants
        self.fit_to_spray = np.ones(DAYS_PER_YEAR, bool) if fit_to_spray is None else fit_to_spray
        self._flora = habitats.flora.as_liked(tastes)
        self._year = phenology_of(self._flora, temperature.tobytes(), latitude)
        self._established = np.ones(len(cover)) if established is None else established
        self._cuts = habitats.cutting.calendars
        self.shift = _shifts(cover, habitats, draws[0]) if draws else np.zeros(len(cover), np.int64)
        self._calendar = habitats.cutting.calendar(cover, draws[1].random(len(cover)) if draws else _MIDDLING)

    # The average field

    @functools.cached_property
    def pollen(self) -> Floats:
        canopy, sward = self._year.pollen[ALL, :, LARGEST_SHIFT:-LARGEST_SHIFT]
        calendars = self.habitats.cutting.calendar(np.arange(len(self.habitats.names)), _MIDDLING)
        return canopy + sward * self._cuts.regrown[calendars, 1:].T

    def bloom(self, name: str) -> Bloom | None:
        """The first and last day of flowering of a plant, or of the first plant listed for a crop or habitat."""
        plant = self._flora.main_plant.get(folded(name), folded(name))
        if plant not in self._year.blooms:
            self.habitats.index(name)  # an unknown name is refused
        return self._year.blooms.get(plant)

    def stages(self, name: str) -> Stages | None:
        """The BBCH stages of a plant, or of the main plant of a crop or habitat. None if it has none."""
        return self._year.stages.get(self._flora.staged_plant(folded(name)))

    def stage_days(self) -> list[tuple[str, int, int]]:
        """Plant, BBCH stage and day, for each listed stage that is reached."""
        return [
            (plant, bbch, day)
            for plant, stages in self._year.stages.items()
            for bbch, day in stages.listed_days(with_flowering=plant in self.plants).items()
        ]

    # Each polygon

    def pollen_on(self, day: int) -> NDArray[np.float32]:
        """Each polygon's pollen on a day."""
        return self._by_polygon(("pollen", day), lambda: self._layers(ALL, day).sum(axis=0))

    def preferred_on(self, day: int) -> NDArray[np.float32]:
        """Each polygon's pollen, with that of each plant multiplied by the bee's preference for it."""
        return self._by_polygon(("preferred", day), lambda: self._layers(PREFERRED, day).sum(axis=0))

    def best_liked_on(self, day: int, enough: float) -> NDArray[np.float32]:
        """Like `preferred_on`, but counting only the first `enough` mg/m² of a polygon, best-liked plants first."""

        def by_kind() -> Floats:
            liked = np.empty(len(self._kinds.cover))
            best_liked(self._offer, self._kinds, day, float(enough), liked)
            return liked

        return self._by_polygon(("best liked", day, enough), by_kind)

    def nectar_share_on(self, day: int) -> NDArray[np.float32]:
        """The share of each polygon's preferred pollen that comes from plants with nectar; 0 if it has none."""
        totals = (self._layers(way, day).sum(axis=0) for way in (WITH_NECTAR, PREFERRED))
        return self._by_polygon(("nectar share", day), lambda: _share(*totals))

    def nectar_plants_on(self, day: int) -> NDArray[np.float32]:
        """Each polygon's pollen from plants that have nectar, as a measure of how richly they flower."""
        return self._by_polygon(("nectar plants", day), lambda: self._layers(NECTAR_PLANTS, day).sum(axis=0))

    def sward_share_on(self, day: int, *, preferred: bool = False) -> NDArray[np.float32]:
        """The share of each polygon's pollen, or preferred pollen, that is in the sward; 0 if it has none."""

        def by_kind() -> Floats:
            layers = self._layers(PREFERRED if preferred else ALL, day)
            return _share(layers[SWARD], layers.sum(axis=0))

        return self._by_polygon(("sward share", day, preferred), by_kind)

    def by_plant(self, day: int, amount_by_polygon: ArrayLike, preferred: bool = False) -> Floats:
        """Split each polygon's amount among `plants`, in proportion to their pollen or preferred pollen that day."""
        kinds, by_plant = self._kinds, np.zeros(len(self.plants))
        if (given := np.asarray(amount_by_polygon)).shape != self.cover.shape:
            raise ValueError(f"by_plant takes an amount for each of the {len(self.cover):,} polygons.")
        amounts = np.zeros(len(kinds.cover))
        add_by_group(given if given.dtype == np.int64 else given.astype(np.float64), kinds.of_polygon, amounts)
        split_among_plants(
            self._offer, kinds, day, self._flora.weights[PREFERRED if preferred else ALL], amounts, by_plant
        )
        return by_plant

    def plant_shares(self, polygons: Days, days: Days, *, preferred: bool = False) -> Floats:
        """For each of some polygons on its own day, the share of each of `plants` in its pollen or preferred pollen."""
        flora, regrown = self._flora, self._cuts.regrown[self._calendar[polygons], days]
        pollen = flora.amounts.T[self.cover[polygons]] * flora.weights[PREFERRED if preferred else ALL]
        pollen *= self._year.in_flower[days - 1 + LARGEST_SHIFT - self.shift[polygons]]
        pollen[:, flora.layer == SWARD] *= regrown[:, None]
        return pollen / np.maximum(pollen.sum(axis=1, keepdims=True), np.finfo(float).tiny)

    def in_flower(self, polygons: Days, days: Days) -> NDArray[np.bool_]:
        """For the canopy and for the sward, whether each of some polygons has flowers on its own day."""
        return self._layers(ALL, days, self._kinds.of_polygon[polygons]) > 0

    def year_of(self, food: Literal["sugar", "preferred pollen"]) -> YearOfFood:
        """The whole year at once, for an animal that uses every polygon on every day."""
        kinds, places = self._kinds, self._places(np.arange(1, DAYS_PER_YEAR + 1)[:, None])
        amounts = self._year.sugar if food == "sugar" else self._year.pollen[PREFERRED]
        canopy, sward = (layer.take(places) * kinds.established for layer in amounts)
        sward *= self._cuts.regrown[kinds.calendar, 1:].T
        return YearOfFood(canopy + sward, sward, kinds.of_polygon, kinds.cover)

    # Mowing

    def cuts(self, polygons: Days) -> tuple[Days, Days]:
        """The polygon and the day of every cut of some polygons."""
        rows, days = np.nonzero(self._cuts.is_cut[self._calendar[polygons]])
        return polygons[rows], days

    def next_cut(self, polygons: Days, days: Days) -> Days:
        """For each of some polygons, the first cut after its own day; a day past the year if there is none."""
        return self._cuts.next_cut[self._calendar[polygons], days]

    def with_cuts(self, polygons: Days, days: Days) -> Self:
        """The same season, but with each of some polygons also mown on its own day."""
        if self._cuts.is_cut[self._calendar[polygons], days].all():
            return self
        mown = copy.copy(self)
        cuts, calendar = self._cuts.with_cuts(self._calendar, polygons, days)
        vars(mown).update(_cuts=cuts, _calendar=calendar)
        for cached in ("_kinds", "_offer", "_known"):
            vars(mown).pop(cached, None)
        return mown

    @functools.cached_property
    def _kinds(self) -> Kinds:
        age, ages = pd.factorize(self._established)
        code = (self._calendar * len(ages) + age) * len(self.habitats.names) + self.cover
        kind, codes = pd.factorize(code * (2 * LARGEST_SHIFT + 1) + self.shift)
        example = np.empty(len(codes), np.intp)
        example[kind] = np.arange(len(kind))
        cover, shift, calendar = self.cover[example], self.shift[example], self._calendar[example]
        return Kinds(kind, cover, shift, calendar, self._established[example])

    def _places(self, day: Any, kind: Any = slice(None)) -> Days:
        """Where the kinds' days lie in a flattened table by padded day and cover."""
        return (day - 1 + LARGEST_SHIFT - self._kinds.shift[kind]) * len(self.habitats.names) + self._kinds.cover[kind]

    def _layers(self, way: int, day: Any, kind: Any = slice(None)) -> Floats:
        """The pollen of canopy and sward, for all kinds or for some."""
        kinds = self._kinds
        layers = self._year.pollen[way].reshape(2, -1).take(self._places(day, kind), axis=1)
        layers[CANOPY] *= kinds.established[kind]
        layers[SWARD] *= kinds.established[kind] * self._cuts.regrown[kinds.calendar[kind], day]
        return layers

    @functools.cached_property
    def _offer(self) -> Offer:
        return Offer.of(self._flora, self._year.in_flower, self._cuts.regrown)

    @functools.cached_property
    def _known(self) -> dict[Hashable, NDArray[np.float32]]:
        return _days_known(self._year, self._cuts, b"".join(column.tobytes() for column in self._kinds[1:]))

    def _by_polygon(self, what: Hashable, by_kind: Callable[[], Floats]) -> NDArray[np.float32]:
        if (known := self._known.get(what)) is None:
            if len(self._known) * max(len(self._kinds.cover), 100) > _MOST_VALUES_KEPT:
                self._known.clear()
            known = self._known[what] = by_kind().astype(np.float32)
        return known.take(self._kinds.of_polygon, mode="wrap")  # which spares the check of each index

    def __repr__(self) -> str:
        return f"<Season of {len(self.cover):,} polygons>"


@functools.lru_cache(maxsize=24)
def _days_known(year: Phenology, cuts: CutCalendars, kinds: bytes) -> dict[Hashable, NDArray[np.float32]]:
    """What has been worked out, by kind of polygon. The runs of one replicate mostly have the same seasons."""
    return {}


def _shifts(cover: Days, habitats: Habitats, draws: np.random.Generator) -> Days:
    """Draw i belongs to polygon i, so a treatment that adds polygons keeps the shifts of its control."""
    days = np.rint(_SHIFT_SD * draws.standard_normal(len(cover))).clip(-LARGEST_SHIFT, LARGEST_SHIFT)
    return days.astype(np.int64) * (habitats.is_planted & ~habitats.flora.keeps_dates)[cover]


def _share(part: NDArray[Any], whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.zeros(len(part)), where=whole > 0)
