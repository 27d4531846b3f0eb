"""The adult female. Her methods are the steps of her life, in their order; the rules stand in the files beside this."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from almass_py.core import DAYS_PER_YEAR, purpose
from almass_py.machinery import Indices, Rows
from almass_py.osmia import _adult_life, _foraging, _nest_search, _poisoning, _provisioning, _site_choice
from almass_py.osmia._base import CAUSES, FEMALE, NEVER, NO_NEST, NO_PATCH, NO_STATION, OLD_AGE
from almass_py.osmia._bee import OsmiaBase
from almass_py.osmia._brood import Egg
from almass_py.osmia._cocoon import InCocoon
from almass_py.osmia._forage_masks import Patches
from almass_py.osmia._nest import Nest
from almass_py.osmia._nest_plan import plan_nests
from almass_py.osmia._nest_search import NO_STATIONS, NestLocations, Sites
from almass_py.osmia._parameters import OsmiaParameters
from almass_py.osmia._station_search import find_stations
from almass_py.pesticides import ROUTES
from almass_py.weather import WeatherYear

_SITE = purpose("flowers around a nest site")
_SETTABLE = (
    *("x", "y", "age", "mass_mg", "egg_load", "cells_planned", "daughters_planned", "target_mg", "target_step_mg"),
    *("patch", "nectar_patch", "patch_pollen", "patch_distance_m", "store_mg", "banked_hours", "open_days"),
)


class Female(OsmiaBase):
    """Mated females. Override a step in a subclass, and name that as `female_class` of the population manager."""

    stage = FEMALE
    search_turns = 1  # with more, those of one turn have their pick of nest sites before those of the next

    # On 1 January, for all that will emerge in the year

    @classmethod
    def flying_hours_in(cls, weather: WeatherYear, parameters: OsmiaParameters) -> NDArray[np.integer]:
        """For each day, the hours between sunrise and sunset that are warm, calm and dry enough."""
        limits = {"max_wind": parameters.flying_wind, "max_rain": parameters.flying_rain}
        return weather.flying_hours(min_temperature=parameters.flying_temperature, **limits)

    def init(self, cocoons: InCocoon) -> None:
        """Each takes her birthplace and her day of emergence from her cocoon, and her mass from its provision."""
        nests, rules = self._part.nests.buffer, self._part.year.rules
        _adult_life.leave_cocoons(self.rows, self.table, cocoons.rows, cocoons.table, nests, rules)

    def calculate_egg_load(self) -> None:
        """Set `egg_load`, which grows with her mass."""
        _adult_life.draw_egg_loads(self.rows, self.table, self._part.year.rules)

    def develop(self) -> None:
        """Set `last_day`: she ages, and dies by chance or at the end of her lifespan."""
        _adult_life.draw_lifespans(self.rows, self.table, self._part.year.rules)

    def prenest(self) -> None:
        """Set `first_working_day`, the flying day that follows her pre-nesting ones."""
        flying_days = np.flatnonzero(self._part.year.flying_hours >= 1) + 1
        nth = np.searchsorted(flying_days, np.arange(NEVER), side="right") + self.parameters.prenesting_days
        by_emergence = np.append(flying_days, NEVER)[np.minimum(nth, len(flying_days))]
        self._store("first_working_day", by_emergence[self._values("emerged")])

    # On a flying day, for those without a nest

    def searching_in(self, turn: int) -> Self:
        """Those who look for a nest site in this one of the day's `search_turns`, counted from 0."""
        return self

    def find_nest_location(self, first_attempt: Indices) -> NestLocations:
        """She tries where she is, and then other places. One who was refused a site goes on from `first_attempt`."""
        attempts = self.parameters.nest_attempts
        return _nest_search.find_sites(self.rows, self.table, first_attempt, self.sites, self.day, attempts)

    def compare_sites(self, found: NestLocations) -> NestLocations:
        """With `site_by_flowers`, one whose site lacks flowers looks for one more, and takes that if it has them."""
        return _site_choice.compared(self, found) if self.parameters.site_by_flowers else found

    def find_station(self) -> Indices:
        """For each, the station with a free hole at which she stays or which she discovers today, or -1."""
        year, found = self._part.year, np.full(len(self), NO_STATION, np.int32)
        if standing := year.stations.standing:
            find_stations(self.rows, self.table, standing, self.sites.chances.land, self.day, year.rules, found)
        return found

    def visit_stations(self, found: NestLocations) -> tuple[NestLocations, Indices]:
        """She takes a station before the site that she `found`.

        With `site_by_flowers` she passes by a new one that lacks flowers, and leaves her own for a site that has them.
        """
        if not (standing := self._part.year.stations.standing):
            return found, NO_STATIONS
        station = self._checked("station", self.find_station(), np.int32) + np.zeros(len(self), np.int32)
        if self.parameters.site_by_flowers:
            station[_site_choice.passing_by(self, station, standing, found)] = NO_STATION
        return _site_choice.at_stations(found, station, standing), station

    def sees_flowers(self, x: Indices, y: Indices, look: int = 0) -> NDArray[np.bool_]:
        """Whether her glances around a place find rich flowers. Each `look` of a day has draws of its own."""
        year, at = self._part.year, (np.ascontiguousarray(x, np.int32), np.ascontiguousarray(y, np.int32))
        if not len(self) == len(at[0]) == len(at[1]):
            raise ValueError("sees_flowers takes an x and a y for each female.")
        pollen, rich, number = year.pasture.flowers.pollen, self.parameters.rich_flowers, self.day + look * NEVER
        return year.glances.around(self.rows, self.table, _SITE, number, pollen, rich, at)[0] != NO_PATCH

    def disperse(self) -> None:
        """One long flight, after she has found no site or has given up a nest."""
        _nest_search.disperse(self.rows, self.table, self.sites, self.day)
        self._part.ledger["dispersals"] += len(self)

    def plan_eggs_per_nest(self) -> None:
        """In a new nest, set `cells_planned`, `daughters_planned` and the daughters' `target_mg`."""
        plan_nests(self.rows, self.table, np.array(self.reproductive_age, np.int64, ndmin=1), self._part.year.rules)

    # On a flying day, for those with a nest

    def give_up_patch(self) -> Self:
        """Those who need a new patch: they have none, or theirs has faded or is crowded."""
        leaving, year = np.empty(len(self) + 1, np.int32), self._part.year
        count = _foraging.give_up_patches(self.rows, self.table, year.pasture.flowers, self.day, year.rules, leaving)
        return self._like(leaving[:count])

    def find_patch(self) -> None:
        """Set `patch` by her forage mask. On a day with residues, those without a nest do so too, to feed."""
        flowers = self._part.year.pasture.flowers
        polygon, distance = self._part.year.mask.search(self)
        found = Patches.room_for(len(self.rows))
        found.polygon[:], found.distance_m[:] = self._checked("patch", polygon, np.int32), distance
        _foraging.take_patches(self.rows, self.table, found, flowers, self._part.ledger)

    def find_nectar(self) -> None:
        """On a day with residues, set `nectar_patch` by her forage mask. Nectar never limits her."""
        if (found := self._part.year.mask.search_for_nectar(self)) is not None:
            self.nectar_patch = found

    def forage(self) -> None:
        """Set `intake_mg`, what she could collect on her patch today."""
        year = self._part.year
        mask, flowers = year.mask.pattern, year.pasture.flowers
        _foraging.forage(self.rows, self.table, mask, flowers, self.flying_hours, self.day, year.rules)

    def collect(self) -> None:
        """Her `intake_mg` becomes what her patch can give her, and counts in the diet."""
        part = self._part
        _foraging.collect(self.rows, self.table, part.year.pasture.flowers, part.collected_ug, part.ledger)
        if part.station_books.named:
            part.station_books.note_loads(self.rows, self.table, self.day)

    def provision_cell(self) -> None:
        """Her intake joins her `store_mg`, and the day counts for her open cell."""
        _provisioning.provision_cells(self.rows, self.table, self.flying_hours)

    def store_residues(self) -> None:
        """The residues of her intake join her store with it."""
        part, year = self._part, self._part.year
        if year.spraying and year.spraying.started:
            _poisoning.mix_into_stores(self.rows, self.table, part.burdens, year.spraying.residues, year.rules)

    def lay_egg(self) -> None:
        """She lays an egg in each cell that is complete or has been open too long, or gives up her nest."""
        self._part.lay_eggs(self.rows)

    def calc_parasitised(self, eggs: Egg) -> None:
        """Set the `parasite` of today's eggs, by the time for which each cell was open."""
        part = self._part
        _provisioning.draw_parasites(eggs.rows, eggs.table, part.layings.buffer, part.first_laid_today, part.year.rules)

    def finish_nest(self) -> Self:
        """She leaves a nest that is finished or given up, and dies if she has no eggs left. Returns who gave up."""
        rows = np.empty(len(self), np.int32)
        done = self._like(rows[: _provisioning.end_the_day(self.rows, self.table, self.day, rows)])
        if not len(done.rows):
            return done
        gave_up = self._like(done.rows[self.table["cells_planned"][done.rows] == _provisioning.GAVE_UP])
        self._part.ledger["nests_abandoned"] += len(gave_up.rows)
        done.leave_nest()
        return gave_up

    def leave_nest(self) -> None:
        """She closes her nest, as she does when she dies. What is left of her store and her plan is lost."""
        self._require_present("leave_nest")
        nests = self.table["nest"][self.rows]
        if len(nests := nests[nests != NO_NEST]):
            self._part.some_nests(nests).close()
        self._store("nest", np.int32(NO_NEST))
        self._part.nests_left = True

    # On every day from a year's first residue

    def take_doses(self) -> None:
        """She takes the day's doses on her patch, and her damage moves on. It may kill her."""
        part, year = self._part, self._part.year
        if spraying := year.spraying:
            _poisoning.poison_females(self.rows, self.table, part.burdens, spraying.uptake, spraying.toxicity, self.day)

    # For rules of your own

    def live_day(self) -> None:
        """Does nothing. Each female who began the day alive takes it at the day's end, whatever the weather."""

    def die(self, cause: str | ArrayLike = "own_rule", day: str | ArrayLike | None = None) -> None:
        """Let them die today, or on a later `day`, unless they die earlier. `cause` is a name in deaths.csv."""
        self._require_present("die")
        if isinstance(day, str) or (
            day is None and not isinstance(cause, str) and np.any(np.asarray(cause) >= len(CAUSES))
        ):
            cause, day = day or "own_rule", cause  # the day came first, as it may for brood
        self._die_by(self._days_from_today(day), self._cause(cause))

    def dose_ng(self, substance: str | None = None, route: str | None = None) -> Any:
        """All that she has taken so far, of one substance or all, and by "oral", "overspray", "surface" or all."""
        if route not in (None, *ROUTES):
            raise ValueError(f"'{route}' is no route. Choose from: {', '.join(ROUTES)}.")
        return self._in_body([f"{name}_ng" for name in ROUTES if route in (None, name)], substance)

    def damage(self, substance: str | None = None) -> Any:
        """Her scaled damage in GUTS, in ng, from one substance or summed. Other effect models keep it at 0."""
        return self._in_body(["damage"], substance)

    @property
    def uptake(self) -> _poisoning.Uptake | None:
        """Today's residues and how much of them she meets, for a kernel. None before the year's first residue."""
        spraying = self._part.year.spraying
        return spraying.uptake if spraying and spraying.started else None

    @property
    def flying_hours(self) -> int:
        """Today's."""
        return int(self._part.year.flying_hours[self.day - 1])

    @property
    def sites(self) -> Sites:
        """Today's nest sites, for `nesting_chance` in a kernel."""
        return self._part.year.sites

    @property
    def nests(self) -> Nest:
        """The nests of those who have one."""
        nests = self._values("nest")
        return self._part.some_nests(nests[nests != NO_NEST])

    @property
    def reproductive_age(self) -> Any:
        """The days since her first at work, by which she plans a nest."""
        return self._shown("reproductive_age", self.day - self._values("first_working_day"))

    @property
    def age(self) -> Any:
        """In days. Raising it lowers her intake, and brings the end of her lifespan nearer."""
        return self._shown("age", self.day - self._values("emerged") + self._values("extra_days"))

    @age.setter
    def age(self, days: ArrayLike) -> None:
        age = self._checked("age", days, np.int16)
        self._store("extra_days", age - (self.day - self._values("emerged")))
        days_left = np.broadcast_to(self.parameters.lifespan + 1 - age, len(self))
        self._die_by(np.maximum(self.day + days_left, self._part.year.calendar.day + 1), np.full(len(self), OLD_AGE))

    def _die_by(self, days: NDArray[Any], causes: NDArray[Any]) -> None:
        days = np.maximum(days, self._values("emerged") + 1)
        last_day, fate = self.table["last_day"][self.rows], self.table["fate"][self.rows]
        self._store("fate", np.where(days < last_day, causes, fate))
        self._store("last_day", np.minimum(days, last_day))

    def _in_body(self, columns: list[str], substance: str | None) -> Any:
        names = self._part.year.spraying.names if self._part.year.spraying else []
        bodies: Rows = self._part.burdens.bodies
        total = np.zeros(len(self))
        for index in (index for index, name in enumerate(names) if substance in (None, name)):
            for column in columns:
                total += bodies[column][self.rows, index]
        return self._plain(total)

    def _require_present(self, step: str) -> None:
        if how := self._refusal("age"):
            raise AttributeError(f"{type(self).__name__}.{step} cannot be used here. {how}")

    def _is_gone(self) -> bool:
        has_died = self._seen and self.table["last_day"][self.rows[0]] <= self._part.days_done
        return super()._is_gone() or bool(has_died)

    def _rule_for(self, name: str) -> str | None:
        if name in ("last_day", "first_working_day") and self._part.females_due:
            return "Set it in develop or prenest of a subclass of Female, or call die()."
        if name == "intake_mg" and self._seen:
            return "It is worked out anew each day. Set it in forage of a subclass of Female."
        if name in (*_SETTABLE, "last_day", "first_working_day", "intake_mg"):
            return None
        return {"nest": "Call leave_nest().", "fate": "Call die(cause)."}.get(name) or super()._rule_for(name)

    def _limits(self, name: str) -> tuple[Any, Any]:
        year = self._part.year
        if name in ("x", "y"):
            land = year.sites.chances.land
            return 0, (land.width if name == "x" else land.height) - 1
        if name == "station":
            return NO_STATION, len(year.stations) - 1
        if name in ("patch", "nectar_patch"):
            return NO_PATCH, len(year.pasture.flowers.pollen) - 1
        if name in ("last_day", "first_working_day"):
            return self._values("emerged") + 1, DAYS_PER_YEAR if name == "last_day" else NEVER
        if name == "age":
            return self.day - self._values("emerged") + self._values("extra_days"), NEVER
        if name in ("egg_load", "cells_planned", "target_mg", "target_step_mg") or name in self._table.own:
            return super()._limits(name)
        return 0, np.inf
