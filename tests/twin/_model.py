"""The twin's world and its day. Weather, map, pollen and residues come from the product; no rule of the bee does."""

import math
from collections import Counter
from collections.abc import Sequence

import mesa
import numpy as np
import pandas as pd

from almass_py.scenario import Scenario, inputs_of
from tests.twin._brood import Brood
from tests.twin._female import Female
from tests.twin._land import Land, Nest
from tests.twin._poison import check_substances
from tests.twin._range import Commons, Range
from tests.twin._stations import Station, stations_of
from tests.twin._tally import Tally

SECOND_OF_SEPTEMBER = 245
NOT_WRITTEN = ("female_threshold_rule", "egg_threshold_rule")


class Twin(mesa.Model):
    def __init__(self, scenario: Scenario, replicate: int = 0) -> None:
        super().__init__(rng=scenario.seed * 1_000_003 + replicate)
        self.p, self.environment, _ = inputs_of(scenario, replicate)
        if switched_on := [name for name in NOT_WRITTEN if getattr(self.p, name)]:
            raise NotImplementedError(f"The twin has no {', '.join(switched_on)}.")
        is_proportional = self.p.patch_choice == "proportional"
        if self.p.rule_set != "paper" or (not is_proportional and (self.p.pollen_depletion or self.p.flight_time)):
            raise NotImplementedError("The twin has no rules of the C++, and the richest patch only as published.")
        exposure = self.environment.exposure
        if any(use.hour is not None for use in scenario.applications):
            raise NotImplementedError("The twin has no hour of spraying.")
        self.substances = check_substances(list(exposure.substances.values())) if exposure else []
        seeds = {use.substance for use in scenario.applications if use.method == "seed"}
        self.is_on_seed = [name in seeds for name in exposure.substances] if exposure else []
        self.land = Land(self.environment.farmland, self.p, self.random)
        self.range = Range(self.land, self.p) if is_proportional else None
        self.prefers = is_proportional and self.p.plant_preference
        self.commons = Commons(self.land, self.p)
        self.year, self.day, self.last_year = 0, 365, scenario.years
        self.stations = stations_of(self)
        self.tallies: list[Tally] = []
        self._place_founders()

    def _place_founders(self) -> None:
        p = self.p
        for polygon, count in Counter(self.land.draw_slots(p.starting_cocoons)).items():
            for place in self.land.places_in(polygon, count):
                nest = Nest(self.land, place, self.random.randint(0, p.aspect_delay_max))
                provision = p.provision_for(self.random.uniform(p.female_mass_min, p.female_mass_max))
                Brood(self, nest, True, provision).become_founder()
                nest.close()

    def step(self) -> None:
        self.year, self.day = (self.year + 1, 1) if self.day == 365 else (self.year, self.day + 1)
        if self.day == 1:
            self._start_year()
        self._start_day()
        females = self._all(Female).shuffle()  # listed first, so that those who emerge today act from tomorrow
        for bee in list(self._all(Brood)):  # oldest first, and before today's eggs are laid
            bee.step()
        if self.p.pollen_depletion and self.hours >= 1:
            females.do("fly_out")
            self.commons.share_out()
            females.do("come_home")
        else:
            females.do("step")
        if self.collected.any():
            self.tally.diet += self.season.by_plant(self.day, self.collected, preferred=self.prefers)
        self.autumn_has_come = self.autumn_has_come or self._is_turning_cold()

    def _all(self, kind: type) -> mesa.agent.AgentSet:
        return self.agents_by_type.get(kind) or mesa.agent.AgentSet([], random=self.random)

    def _start_year(self) -> None:
        p, environment = self.p, self.environment
        weather = environment.weather.year(self.year)
        self.temperatures = weather.temperature.tolist()
        self.hours_by_day = weather.flying_hours(
            min_temperature=p.flying_temperature, max_wind=p.flying_wind, max_rain=p.flying_rain
        ).tolist()
        self.season = environment.season(self.year)
        self.spraying = environment.exposure and environment.exposure.year(self.year, self.season)
        self.autumn_has_come = False
        self.tally = Tally(self.year, self.season.plants)
        self.tallies.append(self.tally)
        for bee in list(self._all(Brood)):
            if bee.stage != "cocoon":
                bee.die("unfinished_by_winter")
        for station in self.stations:
            station.start_year()

    def _start_day(self) -> None:
        p = self.p
        self.temperature = self.temperatures[self.day - 1]
        self.hours = self.hours_by_day[self.day - 1]
        has_females = bool(self.agents_by_type.get(Female))  # only they meet residues and flowers
        self.residues = self.spraying.on(self.day, preferred=self.prefers) if self.spraying and has_females else None
        self.land.start_day(self.season.pollen_on(self.day))
        for station in self.stations:
            station.start_day()
        self.collected = np.zeros(len(self.land.pollen))
        if self.range and has_females and self.hours >= 1:
            self.range.start_day(self.season, self.day)
        prepupa_rate = self._prepupa_days_at(p.prepupa_optimum) / self._prepupa_days_at(self.temperature)
        self.progress = {
            "egg": max(0, self.temperature - p.egg_threshold),
            "larva": max(0, self.temperature - p.larva_threshold),
            "prepupa": prepupa_rate + p.prepupa_rate_offset,
            "pupa": max(0, self.temperature - p.pupa_threshold),
            "autumn": max(0, self.temperature - p.prewinter_threshold),
            "winter": max(0, self.temperature - p.winter_threshold),
        }

    def _prepupa_days_at(self, temperature: float) -> float:
        return (self.p.prepupa_rate_a * temperature + self.p.prepupa_rate_b) * temperature + self.p.prepupa_rate_c

    def _is_turning_cold(self) -> bool:
        """The end of pre-wintering: three cool days after a fall in temperature."""
        if self.day < SECOND_OF_SEPTEMBER:
            return False
        t5, t4, t3, t2, t1, t0 = self.temperatures[self.day - 6 : self.day]
        has_fallen = (t5 - t4 > 1 and t4 - t3 > 1) or (t3 < 13 and t5 - t4 >= 3)
        return max(t0, t1, t2) < 13 and has_fallen

    def draw(self, kind: str, shape: Sequence[float]) -> float:
        """One value from a distribution, named as ALMaSS names it."""
        if kind == "BETA":
            return self.random.betavariate(*shape)
        if kind == "UNIREAL":
            return self.random.uniform(*shape)
        if kind == "UNIINT":
            return self.random.randint(*map(math.floor, shape))
        return self.random.choices(range(len(shape)), weights=shape)[0]

    def add_female(self, mass: float, place: tuple[int, int], station: Station | None, is_weakened: bool) -> None:
        Female(self, mass, place, is_weakened).emerge_at(station)


def twin_tables(scenario: Scenario, *, replicate: int = 0) -> dict[str, pd.DataFrame]:
    """Run the twin. Its tables have the engine's column names. Stations have a row a cell."""
    twin = Twin(scenario, replicate)
    annual = []
    for _ in range(scenario.years):
        for _ in range(365):
            twin.step()
        annual.append(twin.tally.annual_row(twin.land.share_held(twin.stations)))
    deaths = [(tally.year, *what, count) for tally in twin.tallies for what, count in tally.deaths.items()]
    in_stations = [(tally.year, *cell) for tally in twin.tallies for cell in tally.station_cells]
    cells = pd.DataFrame(in_stations, columns=["year", "station", "son_provision_mg", "ng_g"]).assign(cells=1)
    return {
        **({"stations": cells, "provisions": cells} if twin.stations else {}),
        "annual": pd.DataFrame(annual),
        "deaths": pd.DataFrame(deaths, columns=["year", "stage", "cause", "count"]),
        "diet": pd.DataFrame(
            [row for one in twin.tallies for row in one.diet_rows()], columns=["year", "plant", "share"]
        ),
    }


def run_twin(scenario: Scenario, *, replicate: int = 0) -> pd.DataFrame:
    """Run the twin on a scenario, and return its annual table."""
    return twin_tables(scenario, replicate=replicate)["annual"]
