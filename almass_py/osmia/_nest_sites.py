"""How many nests each polygon can hold, and who gets the last slot (the paper's "Use of resources")."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Key, PopulationManager, Simulation, add_by_group, generator
from almass_py.landscape import Farmland, Season
from almass_py.machinery import ChanceMap, Flights, Rows, compass_flights, free_flights, ration
from almass_py.osmia._base import NO_STATION
from almass_py.osmia._nest_search import Sites
from almass_py.osmia._parameters import OsmiaParameters
from almass_py.osmia._sampling import box_slots, entries_for, pools, scaled
from almass_py.osmia._station_settings import Station
from almass_py.osmia._stations import Stations
from almass_py.weather import WeatherYear

Counts = Sequence[NDArray[np.int32]]  # of nests, for each part of the population


@dataclass(frozen=True)
class PolygonEntry:
    """The nesting state of one polygon, or of them all: its methods act on arrays with a value for each polygon."""

    polygon: Any
    habitat: Any
    area_m2: Any
    capacity: Any
    nests: Any
    _: KW_ONLY
    day: int = 0
    parameters: Any = field(default=None, repr=False, compare=False)
    season: Any = field(default=None, repr=False, compare=False)  # this year's crops and flowers
    weather: Any = field(default=None, repr=False, compare=False)

    @classmethod
    def draw_capacities(cls, farmland: Farmland, parameters: OsmiaParameters, key: Key) -> NDArray[np.int64]:
        """Area by a density between the habitat's limits. Rounded at random, or small polygons would hold no nest."""
        low, high = farmland.nest_density.T
        quality, rounding = generator(key, "nest capacity").random((len(low), 2)).T
        area = farmland.landscape.polygons["area_m2"].to_numpy()
        natural = area * (low + quality * (high - low)) * parameters.nest_density_scale
        return (natural + rounding).astype(np.int64) + box_slots(farmland, parameters) * (area > 0)

    def nesting_chance(self) -> Any:
        """That a site will do for a female who tries it."""
        return (self.capacity - self.nests) / np.maximum(self.capacity, 1)

    def grant(self, claims: Sequence[Rows]) -> None:
        """Grant the claims that fit, and count them as `nests`. Where too many want a polygon, a draw ranks them."""
        free = np.maximum(self.capacity - self.nests, 0)
        self.nests[:] += free
        ration(claims, free)
        self.nests[:] -= free


class OsmiaNestManager(PopulationManager):
    """Keeps each polygon's nests within its `capacity`, which is this year's and that of the simulated bees.

    With a `sample`, small polygons share slots. `keeper` names the polygon that has the capacity and nests of each.
    """

    def __init__(
        self,
        model: Simulation,
        parameters: OsmiaParameters,
        farmland: Farmland,
        *,
        entry_class: type[PolygonEntry] = PolygonEntry,
        sample: float = 1.0,
        stations: Sequence[Station] = (),
    ) -> None:
        super().__init__(model)
        landscape = farmland.landscape
        self._entry_class, self._farmland, self._sample = entry_class, farmland, sample
        self._parameters, self._year = parameters, dict[str, Any]()
        self.stations = Stations(stations, farmland, parameters, model.key, sample)
        self._habitat, self._area = (landscape.polygons[name].to_numpy() for name in ("habitat", "area_m2"))
        self._when_mature = np.asarray(entry_class.draw_capacities(farmland, parameters, model.key), np.int64)
        self.keeper = pools(farmland, self._when_mature, sample)
        self._shown, self._entry_of = entries_for(self.keeper, self._when_mature, whole=entry_class is not PolygonEntry)
        self._polygons = self._shown, self._habitat[self._shown], self._area[self._shown]
        self._chances = ChanceMap(landscape, parameters.typical_homing_distance, self._when_mature.sum() * sample)
        self.establish()
        self._held: Counts = ()
        self._holes_held: Counts = ()

        def flights(name: str, longest_m: float) -> Flights:
            def lengths(shares: NDArray[np.float64]) -> NDArray[np.float64]:
                return parameters.quantiles(name, shares) * longest_m

            return compass_flights(lengths, landscape) if parameters.nest_search == "compass" else free_flights(lengths)

        self.sites = Sites(
            self._chances.chances,
            flights("movement", parameters.typical_homing_distance),
            flights("dispersal", parameters.max_homing_distance),
        )

    @property
    def nests_by_polygon(self) -> NDArray[np.int64]:
        return self._nests_by(self.keeper, len(self.keeper))

    def _nests_by(self, group: NDArray[np.intp], groups: int) -> NDArray[np.int64]:
        nests = np.zeros(groups, np.int64)
        for held in self._held:
            add_by_group(held, group, nests)
        return nests

    def entry(self, polygon: int) -> PolygonEntry:
        """The state of one polygon now."""
        counts = int(self.capacity[polygon]), int(self.nests_by_polygon[polygon])
        return self._entry_class(polygon, self._habitat[polygon], float(self._area[polygon]), *counts, **self._today)

    @property
    def _today(self) -> dict[str, Any]:
        return {"day": self.calendar.day, "parameters": self._parameters, **self._year}

    def establish(self) -> None:
        """Set the year's capacity. New habitat gains its nest sites over some years."""
        share, key = self._farmland.established(self.calendar.year), self.model.key
        boxes = np.minimum(box_slots(self._farmland, self._parameters), self._when_mature)
        whole = scaled((self._when_mature - boxes) * share, key, "established nest sites") + boxes
        pooled = np.bincount(self.keeper, whole, len(whole))
        self._chances.open_only(with_sites := np.flatnonzero(whole > 0), self._entry_of[with_sites])
        self.capacity = scaled(pooled * self._sample, key, "sampled nest sites")

    def begin_year(
        self,
        slots_held: Counts,
        holes_held: Counts = (),
        *,
        season: Season | None = None,
        weather: WeatherYear | None = None,
    ) -> None:
        """Take the counts by polygon and by station that each part of the population keeps up."""
        self._held, self._holes_held, self._year = slots_held, holes_held, {"season": season, "weather": weather}

    def update_nesting(self) -> None:
        """The morning's chances. They hold all day, except that a polygon closes when it fills."""
        counts = self.capacity[self._shown], self._nests_by(self._entry_of, len(self._shown))
        self._entries = self._entry_class(*self._polygons, *counts, **self._today)
        chances = np.ascontiguousarray(self._entries.nesting_chance(), np.float64)
        if chances.shape != self._shown.shape:
            raise ValueError("nesting_chance must return a value for every polygon.")
        self._chances.update(chances)
        if standing := self.stations.standing:
            standing.free[:] = np.maximum(self.stations.capacity - sum(self._holes_held), 0)

    def settle_claims(self, claims: Sequence[Rows]) -> None:
        """Decide the claims of all parts of the population together."""
        if not (standing := self.stations.standing):
            self._settle_on_polygons(claims)
            return
        at_stations = [some["station"] != NO_STATION for some in claims]
        natural = [some[~chosen] for some, chosen in zip(claims, at_stations, strict=True)]
        for_holes = [some[chosen] for some, chosen in zip(claims, at_stations, strict=True)]
        self._settle_on_polygons(natural)
        for some in for_holes:
            some["polygon"] = some["station"]
        ration(for_holes, standing.free)
        for some, chosen, one, other in zip(claims, at_stations, natural, for_holes, strict=True):
            some["granted"][~chosen], some["granted"][chosen] = one["granted"], other["granted"]

    def _settle_on_polygons(self, claims: Sequence[Rows]) -> None:
        for some in claims:
            some["polygon"] = self._entry_of.take(some["polygon"])
        self._entries.grant(claims)
        self._chances.close(self._entries.nests >= self._entries.capacity)
