"""The red mason bee's population manager. Its phases are the order of the day, and `_day` has their steps."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from operator import attrgetter
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.core import DAYS_PER_YEAR, InputError, Simulation
from almass_py.landscape import Tastes, has_southern_seasons
from almass_py.machinery import Table, Team
from almass_py.osmia import _census, _claims, _cpp, _day, _presentation, _unknowns
from almass_py.osmia._base import COCOON, FEMALE, STAGES
from almass_py.osmia._bee import OsmiaBase, joined
from almass_py.osmia._brood import Egg, Larva, Prepupa, Pupa
from almass_py.osmia._cocoon import InCocoon
from almass_py.osmia._development import Timetable
from almass_py.osmia._female import Female
from almass_py.osmia._forage_masks import ForageMask, ForageMaskDetailed
from almass_py.osmia._forage_range import ForageRange
from almass_py.osmia._founders import add_released, fit_to_land, starting_cocoons
from almass_py.osmia._glances import glances_of
from almass_py.osmia._lineages import Lineages, split
from almass_py.osmia._nest import Nest
from almass_py.osmia._nest_sites import OsmiaNestManager, PolygonEntry
from almass_py.osmia._parameters import PAPER_TEXT, OsmiaParameters
from almass_py.osmia._pasture import Pasture
from almass_py.osmia._poisoning import Spraying
from almass_py.osmia._records import Records
from almass_py.osmia._rules import rules_from
from almass_py.osmia._sampling import FEW_FEMALES, least_sample, mean_capacity, thinness_notices
from almass_py.osmia._state import pack_state, unpack_state
from almass_py.osmia._station_settings import Station
from almass_py.osmia._sublethal import sublethal_overrides
from almass_py.osmia._wintering import autumn_after, autumn_of_starting_cocoons, spring_after
from almass_py.osmia._year import Year
from almass_py.species import Assumption, Environment, Harm, Species

MAX_WINTERING_CELLS = 30_000_000
_FEMALES_WORTH_A_THREAD = 2000
_RAPES = ("oilseed_rape", "spring_rape", "feral_rape")
_FEMALES_ALIVE, _NESTS_STANDING = attrgetter("females_alive"), attrgetter("nests_standing")
_TOO_FEW = (
    f"In at least one year fewer than {FEW_FEMALES} females were simulated. Chance then weighs more than in the whole "
    "population, which could persist where the sample dies out. Raise sample."
)


class OsmiaPopulationManager(Species):
    """Osmia bicornis, from egg to nesting female, on a map of 1 m cells."""

    title = "Red mason bee (Osmia bicornis)"
    reference = f"{PAPER_TEXT}, the ALMaSS Osmia bicornis model"
    parameter_class = OsmiaParameters
    default_years = 10
    weather_needs = ("temperature", "rain", "wind")
    spatial = True
    sections: ClassVar[tuple[str, ...]] = ("stations",)
    stages = STAGES
    homes_label = "Females emerging"
    reads_pesticides = True
    takes_sample = True
    endpoints = _presentation.ENDPOINTS
    harm: ClassVar[Harm | None] = _unknowns.HARM
    not_simulated = _unknowns.NOT_SIMULATED
    unknowns = staticmethod(_unknowns.unknowns)
    blind_spots = staticmethod(_unknowns.blind_spots)
    summary_labels = _presentation.SUMMARY_LABELS
    charts = _presentation.CHARTS

    # To change a rule, subclass the class that has the step, and name it here in a subclass of this manager.
    egg_class: ClassVar[type[Egg]] = Egg
    larva_class: ClassVar[type[Larva]] = Larva
    prepupa_class: ClassVar[type[Prepupa]] = Prepupa
    pupa_class: ClassVar[type[Pupa]] = Pupa
    cocoon_class: ClassVar[type[InCocoon]] = InCocoon
    female_class: ClassVar[type[Female]] = Female
    nest_class: ClassVar[type[Nest]] = Nest
    polygon_entry_class: ClassVar[type[PolygonEntry]] = PolygonEntry
    forage_mask_class: ClassVar[type[ForageMask] | None] = None  # None: as the parameters say
    preferences: ClassVar[Mapping[str, float]] = {}  # by plant, from 0 to 1, where they are not the red mason bee's

    parameters: OsmiaParameters

    def __init__(self, model: Simulation, parameters: OsmiaParameters, environment: Environment) -> None:
        super().__init__(model, parameters, environment)
        assert environment.farmland is not None and environment.weather is not None
        self._landscape, self._weather = environment.farmland.landscape, environment.weather
        self.nest_manager = OsmiaNestManager(
            model,
            parameters,
            environment.farmland,
            entry_class=self.polygon_entry_class,
            sample=environment.sample,
            stations=_stations_of(environment),
        )
        self.stations = self.nest_manager.stations
        richest = ForageMask if parameters.forage_mask == "spokes" else ForageMaskDetailed
        mask = self.forage_mask_class or (richest if parameters.patch_choice == "richest" else ForageRange)
        self.forage_mask = mask(parameters, self._landscape)
        overrides = self.overrides()
        self._classes: tuple[Any, ...] = tuple(joined(getattr(self, f"{stage}_class"), overrides) for stage in STAGES)
        cell_columns = {name: kind for one in self._classes[:FEMALE] for name, kind in one.own_columns.items()}
        self._own_columns = cell_columns, self.nest_class.own_columns
        self._rules = rules_from(parameters)
        self._team = Team(model.threads)
        self._records = Records(self.whole)
        self._parts: list[Lineages] = []
        self._carried: list[tuple[Table, Table]] = []
        self._autumn = autumn_of_starting_cocoons(parameters)
        self._females = 0
        self.notices += thinness_notices(
            environment.farmland, parameters, environment.sample, _stations_of(environment)
        )

    def overrides(self) -> tuple[type[OsmiaBase], ...]:
        """The subclasses of life stages that the scenario's settings call for.

        A user's classes come before them, except before those that `adds_to_steps`.
        """
        impaired = sublethal_overrides(self.parameters, self.environment.exposure, self.female_class)
        return (*impaired, *_cpp.RULE_SETS[self.parameters.rule_set])

    # The day

    def do_first(self) -> None:
        """Flying weather, free nest sites, flowers and residues."""
        day = self.calendar.day
        if day == 1:
            self._begin_year()
        hours = int(self._year.flying_hours[day - 1]) if self._females else 0
        self._flying = hours >= 1
        if spraying := self._year.spraying:
            spraying.survey(day, hours=hours, preferred=self.forage_mask.follows_preference)
        if self._flying:
            residues = self._year.has_residues
            surveys = (self.nest_manager.update_nesting, lambda: self._year.pasture.survey(day, residues=residues))
            self._team.each(lambda survey: survey(), surveys, worth_it=self._females >= _FEMALES_WORTH_A_THREAD)

    def step(self) -> None:
        """In flying weather the females find nests, forage and lay. The summer of each egg is settled at once."""
        if not self._flying:
            return
        for turn in range(self._classes[FEMALE].search_turns):
            self._each_part(partial(_claims.look_for_nests, turn=turn))
            while claims := sum(len(part.claims) for part in self._parts):
                self.nest_manager.settle_claims([part.claims for part in self._parts])
                self._each_part(_claims.take_nests, bees=claims)
        if self.parameters.pollen_depletion:
            self._each_part(_day.forage)
            self._year.pasture.share_out([part.demand for part in self._parts])
            self._each_part(_day.reproduce)
        else:
            self._each_part(_day.forage_and_reproduce)
        self._year.pasture.note_diet(self.calendar.day, [part.collected_ug for part in self._parts])

    def do_after(self) -> None:
        """Poisons act, new females leave their cocoons, the dead are booked, and empty nests free their slots."""
        self._each_part(_day.end_the_day)
        self._females = sum(map(_FEMALES_ALIVE, self._parts))

    def do_last(self) -> None:
        """Count the nests, and on 31 December close the year's books."""
        self._records.note_nests(sum(map(_NESTS_STANDING, self._parts)))
        if self.calendar.day == DAYS_PER_YEAR:
            self._end_year()

    def _each_part(self, act: Callable[[Lineages], None], bees: int | None = None) -> None:
        bees = self._females if bees is None else bees
        self._team.each(act, self._parts, worth_it=bees >= _FEMALES_WORTH_A_THREAD)

    # The year

    def _begin_year(self) -> None:
        """Brood that is not yet in its cocoon dies today. Each cocoon's spring is settled."""
        self.nest_manager.establish()
        self._year = self._year_ahead()
        if self._year.spraying:
            self.notices += self._year.spraying.notices
        spares: list[Any] = [part.spare for part in self._parts] or [None] * self.model.threads
        carried, self._parts, self._carried = self._wintering(), [], []
        if (cells := sum(own_cells.size for own_cells, _ in carried)) > MAX_WINTERING_CELLS:
            raise InputError(
                f"By year {self.calendar.year} the nests hold {cells:,} bees, past the limit of "
                f"{MAX_WINTERING_CELLS:,}. Lower nest_density_scale, or run fewer years or a smaller map."
            )
        for number, (own_cells, nests) in enumerate(carried if len(self.stations) else ()):
            self.stations.take_up(nests.rows)
            chosen = slice(number, None, len(carried))
            add_released(own_cells, nests, self.stations, chosen, self._rules, self.model.key, self.calendar.year)
        self._parts = [Lineages(*own, self._year, spare) for own, spare in zip(carried, spares, strict=True)]
        self._each_part(_day.settle_spring, bees=cells)
        self.nest_manager.begin_year(
            *zip(*(part.slots_held for part in self._parts), strict=True),
            season=self._year.season,
            weather=self._year.weather,
        )
        if self.environment.sample < 1 and sum(part.females.size for part in self._parts) < FEW_FEMALES:
            self.notices.append(_TOO_FEW)

    def _year_ahead(self) -> Year:
        parameters, year, exposure = self.parameters, self.calendar.year, self.environment.exposure
        weather, season = self._weather.year(year), self.environment.season(year)
        self.stations.begin_year(year, season)
        self.notices += self.stations.notices.values()
        return Year(
            calendar=self.calendar,
            parameters=parameters,
            rules=self._rules,
            stage_classes=self._classes,
            nest_class=self.nest_class,
            weather=weather,
            season=season,
            flying_hours=np.asarray(self._classes[FEMALE].flying_hours_in(weather, parameters), np.int64),
            timetables=tuple(
                Timetable.of(stage.daily_progress(parameters, weather.temperature), stage.least_need(parameters))
                for stage in self._classes[:COCOON]
            ),
            spring=spring_after(parameters, self._autumn, weather.temperature),
            sites=self.nest_manager.sites,
            mask=self.forage_mask,
            pasture=Pasture(parameters, self._landscape, season, self.forage_mask, self.environment.sample),
            spraying=Spraying(parameters, exposure, year, season, weather) if exposure else None,
            stations=self.stations,
            glances=glances_of(parameters, self.nest_manager.sites.chances.land),
            has_daily_step=self._classes[FEMALE].live_day is not Female.live_day,
        )

    def _end_year(self) -> None:
        sites = int(self.nest_manager.capacity.sum() + self.stations.capacity.sum())
        self._records.close_year(self.calendar.year, self._parts, sites)
        self._carried = self._team.map(Lineages.carry_over, self._parts)
        self._autumn = autumn_after(self.parameters, self._year.weather.temperature)

    def _wintering(self) -> list[tuple[Table, Table]]:
        """The cells and nests of each part on 1 January."""
        if not self._carried:
            wanted = round(self.parameters.starting_cocoons * self.environment.sample)
            capacity = self.nest_manager.capacity
            room = np.clip(self._classes[COCOON].starting_sites(capacity, wanted), 0, capacity)
            founders = starting_cocoons(wanted, room, self._landscape, self._rules, self.model.key)
            cells, nests = map(Table.of, founders, self._own_columns)
            if cells.size < wanted:
                sites, cocoons = self.whole(cells.size), self.parameters.starting_cocoons
                self.notices.append(f"The landscape has nest sites for {sites:,} of the {cocoons:,} starting cocoons.")
            self._carried = split(cells, nests, self.model.threads)
        return self._carried

    def state(self) -> dict[str, NDArray[Any]]:
        return pack_state(self._wintering(), self._autumn, self.stations, self.environment.sample)

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        cells, nests, self._autumn = unpack_state(state, self.stations, self.environment.sample, self._own_columns)
        fit_to_land(nests.rows, self.nest_manager.capacity, self.nest_manager.keeper, self._landscape)
        self._carried = split(cells, nests, self.model.threads)

    # What scripts, probes and reports ask

    @classmethod
    def problems(cls, parameters: OsmiaParameters, environment: Environment) -> Iterator[str]:
        assert environment.farmland is not None
        if environment.weather and has_southern_seasons(environment.weather.year(1).temperature):
            yield (
                "weather: January is warmer than July, as in the southern hemisphere, but the bee's year runs from a "
                "northern winter. Check the file's dates, or move a southern series by six months."
            )
        has_release = any(station.female_cocoons for station in _stations_of(environment))
        if mean_capacity(environment.farmland, parameters) < 1 and not has_release:
            present = ", ".join(sorted(set(environment.farmland.landscape.polygons["habitat"])))
            yield (
                f"landscape: it has no nesting habitat (it holds {present}; nest_density_scale is "
                f"{parameters.nest_density_scale:g}). The bee nests in woods, hedges, scrub and gardens. Check the "
                "legend, add hedges, release cocoons at [[stations]], or give one of these habitats a nest density."
            )

    @classmethod
    def standard_assumptions(
        cls, parameters: OsmiaParameters, applications: Sequence[Any], substances: Mapping[str, Any]
    ) -> Iterable[Assumption]:
        doubted = super().standard_assumptions(parameters, applications, substances)
        return [_unknowns.without_competition(parameters), *doubted]

    @classmethod
    def tastes(cls, parameters: OsmiaParameters) -> Tastes:
        """Those of the plant table, but for rape and for the `preferences` of a subclass."""
        return Tastes({**dict.fromkeys(_RAPES, parameters.rape_preference), **cls.preferences})

    @classmethod
    def least_sample(cls, parameters: OsmiaParameters, environment: Environment) -> float:
        assert environment.farmland is not None
        return least_sample(environment.farmland, parameters, _stations_of(environment))

    def count(self, stage: str) -> int:
        return self.whole(_census.count(self._parts, stage))

    def positions(self, stage: str) -> tuple[NDArray[np.integer], NDArray[np.integer]]:
        return _census.positions(self._parts, stage)

    def homes(self) -> tuple[NDArray[np.integer], NDArray[np.integer]]:
        """Where the year's females emerge. By the census day many are roaming in search of a nest site."""
        x, y = (np.concatenate([part.females.rows[axis] for part in self._parts]) for axis in ("natal_x", "natal_y"))
        return x, y

    def bees(self, stage: str) -> Iterator[OsmiaBase]:
        """The living bees of a stage, each as an object."""
        return _census.bees(self._parts, stage)

    def nests(self) -> Iterator[Nest]:
        """The nests that hold a slot, each as an object."""
        return _census.nests(self._parts)

    def nest_positions(self) -> tuple[NDArray[np.integer], NDArray[np.integer]]:
        """Where the nests that hold a slot are."""
        return _census.nest_positions(self._parts)

    def station_near(self, x: float, y: float, reach_m: float) -> tuple[str, int, int] | None:
        """The name, nests and holes of the nearest station or nest box, if one stands within reach."""
        rows, names = self.stations.rows, self.stations.names
        distances = np.where(rows["holes"] > 0, np.hypot(rows["x"] - x, rows["y"] - y), np.inf)
        if distances.min(initial=np.inf) > reach_m:
            return None
        one = int(distances.argmin())
        nests = self.whole(sum(int(part.slots_held.by_station[one]) for part in self._parts))
        return names[one] if one < len(names) else "A nest box", nests, int(rows["holes"][one])

    def nearest_female(self, x: float, y: float) -> Female | None:
        """The living female who is nearest to a place, if any is alive."""
        return _census.nearest_female(self._parts, x, y)

    def female(self, key: int) -> Female | None:
        """One of this year's females by her `key`, even before she has `emerged` or after her `last_day`."""
        return _census.female(self._parts, key)

    def tables(self) -> dict[str, pd.DataFrame]:
        return self._records.tables()

    @classmethod
    def summary(cls, tables: Mapping[str, pd.DataFrame], parameters: OsmiaParameters) -> dict[str, Any]:
        return _presentation.summary(tables)


def _stations_of(environment: Environment) -> tuple[Station, ...]:
    return environment.sections.get("stations", ())
