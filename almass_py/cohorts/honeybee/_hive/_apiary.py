"""A colony on a map."""

import math
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from almass_py.cohorts._results import Columns, by_day
from almass_py.cohorts.honeybee._hive._manager import ColonyManager
from almass_py.cohorts.honeybee._hive._parameters import ColonyParameters
from almass_py.cohorts.honeybee._hive._problems import apiary_problems
from almass_py.cohorts.honeybee._hive._range import TASTES, Sources, Surroundings
from almass_py.cohorts.honeybee._hive._state import CREWS_ON_A_MAP, MG_PER_KG, Floats
from almass_py.cohorts.honeybee._hive._trips import Spraying
from almass_py.core import Chart, Simulation
from almass_py.landscape import Farmland, Place, Point, Tastes
from almass_py.species import Environment

_FOODS = ("nectar", "pollen")
_FIELDS_TRIED = 4
_MOST_OFF_THE_MAP = 1 / 3
_SMALL_MAP = (
    "The map is too small for the colony's range, or the apiary too near its edge: over a third of her flights would "
    "end beyond it. Their food was taken from the map, which overstates the share of the fields near the hive. A map "
    "of 10 x 10 km round the apiary holds her range."
)
_CHARTS = (
    by_day("Foraging distance", "Mean distance (m)", {"nectar_distance_m": "Nectar", "pollen_distance_m": "Pollen"}),
    by_day(
        "Food from treated fields",
        "Share of the day's food",
        {"treated_nectar_share": "Nectar", "treated_pollen_share": "Pollen"},
        caption="Fields that are treated at some time in that year. Drift is not counted.",
    ),
    Chart("Sources of pollen", "diet", "year", "Year", "kg", y="pollen_kg", by="habitat", kind="bars", largest=7),
    Chart("Sources of sugar", "diet", "year", "Year", "kg", y="sugar_kg", by="habitat", kind="bars", largest=7),
)


class ApiaryManager(ColonyManager):
    """The same colony at an `[apiary]`. The map decides where its food comes from, and so the residues in it."""

    title = "Honey bee colony at an apiary"
    weather_optional = False
    own_climates = ()
    usual_climate = None
    spatial = reads_pesticides = flies_all_year = True
    censused = False
    stages = ("eggs", "larvae", "pupae", "workers")
    aor_stage = "apiary"
    sections = (*ColonyManager.sections, "apiary")
    charts: ClassVar[Any] = (*ColonyManager.charts, *_CHARTS)
    crews = CREWS_ON_A_MAP

    def __init__(self, model: Simulation, parameters: ColonyParameters, environment: Environment) -> None:
        super().__init__(model, parameters, environment)
        assert environment.farmland is not None
        self._farmland: Farmland = environment.farmland
        self._spraying: Spraying | None = None
        self._place: Point | None = None
        self._food_map: dict[str, NDArray[Any]] = {}

    @classmethod
    def tastes(cls, parameters: ColonyParameters) -> Tastes:
        return TASTES

    @classmethod
    def problems(cls, parameters: ColonyParameters, environment: Environment) -> Iterator[str]:
        yield from super().problems(parameters, environment)
        yield from apiary_problems(parameters, environment)

    def do_before(self) -> None:
        """The foragers meet today's residues."""
        if self._spraying is not None:
            self._spraying.survey(self.calendar.day, self._days, self._rules, self._outdoors)

    def _open_year(self, year: int) -> None:
        super()._open_year(year)
        environment, parameters = self.environment, self.parameters
        assert environment.weather is not None
        self._season = season = environment.season(year)
        done = environment.exposure.year(year, season) if environment.exposure else None
        self._is_treated = np.isin(np.arange(len(season.cover)), done.treated_polygons if done else ())
        if (place := self._place_in(year, environment.sections["apiary"])) != self._place:
            self._place, self._around = place, Surroundings.of(self._farmland.landscape, place)
        appeal = np.where(season.habitats.is_planted, parameters.crop_appeal, 1.0)
        self._sources = (
            Sources(season.year_of("sugar"), self._around, appeal, parameters.sugar_sought_kg),
            Sources(season.year_of("preferred pollen"), self._around, appeal, parameters.pollen_sought_kg),
        )
        if parameters.flower_share is not None:
            for most, sources in zip(("most_sugar", "most_pollen"), self._sources, strict=True):
                self._days[most] = parameters.flower_share * sources.on_offer_mg
        self._spraying = None
        if done is not None:
            self.notices += done.notices
            weather = environment.weather.year(year)
            self._spraying = Spraying(done, self._sources, weather, parameters, self._toxicity.lethal)

    def _place_in(self, year: int, apiary: Place) -> Point:
        """Of a few fields, the one nearest the map's middle. In a year without its crop, the middle itself.

        Treated fields come first, unless flowers limit the food: the control would then differ by its place.
        """
        middle = Point("", self._farmland.landscape.width // 2, self._farmland.landscape.height // 2)
        several = apiary.model_copy(update={"count": _FIELDS_TRIED}) if apiary.beside else apiary
        is_free = self._is_treated.any() and self.parameters.flower_share is None
        for among in (self._is_treated, None) if is_free else (None,):
            if points := several.locate(self._farmland, year, "apiary", among).points:
                return min(points, key=lambda point: math.dist(point[1:], middle[1:]))
        if year >= 1:
            self.notices.append(f"apiary: in year {year} it finds no {apiary.beside}, and stands in the map's middle.")
        return middle

    def _year_so_far(self, last_day: int) -> dict[str, Columns]:
        if not (tables := super()._year_so_far(last_day)):
            return tables
        daily, annual = tables["daily"], tables["annual"]
        kept, gathered, traced = daily["day"] - 1, np.zeros((2, len(self._days))), []
        gathered[:, kept] = self._books["sugar_gathered"][kept], self._books["pollen_gathered"][kept]
        for food, sources, mg in zip(_FOODS, self._sources, gathered, strict=True):
            treated = sources.share_from(self._is_treated)
            daily[f"{food}_distance_m"] = np.where(
                (mg > 0) & (sources.on_offer_mg > 0), sources.mean_distance_m(), np.nan
            )[kept]
            daily[f"treated_{food}_share"] = (treated * (mg > 0))[kept]
            annual[f"treated_{food}_share"] = _mean(treated, mg)
            traced.append(sources.by_polygon(mg) / MG_PER_KG)
        annual["off_the_map_share"] = _mean(self._sources[0].off_the_map, gathered[0])
        if annual["off_the_map_share"] > _MOST_OFF_THE_MAP:
            self.notices.append(_SMALL_MAP)
        self._keep_food_map(*traced)
        return tables | {"diet": self._diet(*traced)}

    def _diet(self, sugar_kg: Floats, pollen_kg: Floats) -> Columns:
        names = np.array(self._season.habitats.names, object)
        sugar, pollen = (np.bincount(self._season.cover, kg, len(names)) for kg in (sugar_kg, pollen_kg))
        used = sugar + pollen > 0
        year = np.full(used.sum(), self.calendar.year)
        amounts = {"sugar_kg": sugar[used], "pollen_kg": pollen[used], "share": pollen[used] / (pollen.sum() or 1)}
        return {"year": year, "habitat": names[used], **amounts}

    def _keep_food_map(self, sugar_kg: Floats, pollen_kg: Floats) -> None:
        """That of the last year with a treatment, or else of the last year."""
        assert self._place is not None
        if self._is_treated.any() or not self._food_map.get("food_treated", np.zeros(0)).any():
            self._food_map = {
                "food_year": np.array(self.calendar.year),
                "food_kg": np.array([sugar_kg, pollen_kg], np.float32),
                "food_treated": self._is_treated,
                "apiary": np.array([self._place.x, self._place.y]),
            }

    def maps(self) -> dict[str, NDArray[Any]]:
        return self._food_map

    def positions(self, stage: str) -> tuple[NDArray[np.integer], NDArray[np.integer]]:
        """The one place of the hive."""
        assert self._place is not None
        return np.array([self._place.x]), np.array([self._place.y])

    def count(self, stage: str) -> int:
        """On the last day that was simulated."""
        return round(self._books[stage][self.calendar.day - 2])


def _mean(by_day: Floats, weights: Floats) -> float:
    return float(by_day @ weights / weights.sum()) if weights.any() else 0.0
