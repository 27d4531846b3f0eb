"""An adult female: her day, her search for a nest, her plan for it and the filling of its cells."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import mesa

from tests.twin._brood import Brood
from tests.twin._land import Nest, Patch, Place
from tests.twin._poison import Bodies
from tests.twin._range import time_on_flowers

if TYPE_CHECKING:
    from tests.twin._model import Twin
    from tests.twin._stations import Station

HOURS_PER_CELL = 4.5
SHARE_OF_HOURS_COLLECTING = 0.815


class PlannedCell(NamedTuple):
    is_female: bool
    target: float  # mg of provision


def logistic(age: int, top: float, curve: Sequence[float]) -> float:
    midpoint, floor, _, steepness = curve
    return floor + (top - floor) / (1 + math.exp(-steepness * (age - midpoint)))


class Female(mesa.Agent):
    model: Twin

    def __init__(self, model: Twin, mass: float, place: Place, is_weakened: bool = False) -> None:
        super().__init__(model)
        p = model.p
        self.mass = mass
        self.place = self.birthplace = place
        self.age = self.flying_days = self.nests_started = 0
        self.age_at_first_work = 0
        self.eggs_left = math.trunc(p.nests_possible * (0.0371 * mass + 2.8399) + self.random.uniform(-3, 3))
        self.vigour = 1 - p.carry_over_loss * is_weakened
        self.eggs_left = math.floor(self.eggs_left * self.vigour + self.random.random())
        self.first_nest_size = self.draw_nest_size()
        self.nest: Nest | None = None
        self.bodies = Bodies(model.substances, self.random)
        model.tally.emergence_days.append(model.day)
        model.tally.masses.append(mass)

    def emerge_at(self, station: Station | None) -> None:
        self.station = station
        self.will_stay = bool(station) and self.random.random() < self.model.p.station_fidelity

    def step(self) -> None:
        self.fly_out()
        self.come_home()

    def fly_out(self) -> None:
        """Her day up to the point at which shared pollen must wait for the demand of all."""
        self.demand: float | None = None  # mg; None if she does no work on a nest
        self.cause_of_death = self.age_and_work()

    def come_home(self) -> None:
        if self.demand is not None:
            self.collect()
            self.fill_cells()
        if cause := self.cause_of_death or ("eggs_spent" if self.eggs_left < 1 else self.meet_pesticides()):
            self.model.tally.deaths["female", cause] += 1
            if self.nest:
                self.close_nest()
            self.remove()

    def age_and_work(self) -> str | None:
        """The cause of her death, if she dies this morning."""
        p = self.model.p
        if self.random.random() < p.female_mortality:
            return "background"
        self.age += 1
        if self.age > p.lifespan:
            return "old_age"
        self.is_hit = self.model.residues is not None and self.random.random() < p.overspray_chance
        if self.model.hours >= 1:
            self.flying_days += 1
            if self.flying_days > p.prenesting_days and self.eggs_left > 0:
                self.work()
        return None

    def work(self) -> None:
        self.age_at_first_work = self.age_at_first_work or self.age
        if self.nest or self.find_nest():
            self.forage()
        else:
            self.disperse()

    # Finding and planning a nest

    def find_nest(self) -> bool:
        sites = self.sites_that_will_do()
        site, chosen_for_flowers = next(sites, None), False
        if site and not self.likes(site) and (other := next(sites, None)) and self.likes(other):
            site, chosen_for_flowers = other, True
        station = self.station_today()
        if station and not self.likes(station.place):
            is_new = station.place != self.place
            station = None if is_new or chosen_for_flowers or (site and self.likes(site)) else station
        if station and station.has_room():
            self.start_nest(station.place, station)
        elif site:
            self.start_nest(site, None)
        return self.nest is not None

    def sites_that_will_do(self) -> Iterator[Place]:
        model, p = self.model, self.model.p
        site = self.place
        for attempt in range(p.nest_attempts + 1):
            if attempt:
                distance = p.typical_homing_distance * model.draw(p.movement_type, p.movement_shape)
                site = model.land.flight_from(self.place, distance)
            if model.land.offers_nest(site):
                yield site

    def likes(self, site: Place) -> bool:
        land, p = self.model.land, self.model.p
        return not p.site_by_flowers or land.glance_around(site, land.pollen, p.rich_flowers) is not None

    def station_today(self) -> Station | None:
        here = self.station if self.station and self.station.place == self.place else None
        if here and here.had_room and (self.will_stay or self.nests_started):
            return here
        draw = self.random.random()
        for station in self.model.stations:
            if station is not here and station.had_room:
                draw -= station.chance_to_be_found_from(self.place)
                if draw < 0:
                    return station
        return None

    def disperse(self) -> None:
        model, p = self.model, self.model.p
        distance = p.max_homing_distance * model.draw(p.dispersal_type, p.dispersal_shape)
        self.place = model.land.flight_from(self.place, distance)
        model.tally.dispersals += 1

    def start_nest(self, site: Place, station: Station | None) -> None:
        model = self.model
        if not self.nests_started:
            model.tally.first_nest_distances.append(model.land.distance(self.birthplace, site))
        self.place, self.station = site, station
        self.nest = Nest(model.land, site, self.random.randint(0, model.p.aspect_delay_max), station)
        self.plan = self.plan_nest()
        self.nests_started += 1
        self.patch: Patch | None = None
        self.empty_store()
        self.open_days = 0

    def close_nest(self) -> None:
        if self.nest.eggs_laid:
            self.model.tally.nest_sizes.append(self.nest.eggs_laid)
        self.nest.close()
        self.nest = None

    def draw_nest_size(self) -> int:
        p = self.model.p
        size_class = math.floor(3 * (self.mass - p.female_mass_min) / (p.female_mass_max - p.female_mass_min) + 0.5)
        span = 0.5 + p.nest_cells_max + size_class - p.nest_cells_min
        size = p.nest_cells_min + math.floor(span * self.model.draw(p.nest_size_type, p.nest_size_shape))
        return min(size + 2 * (self.random.random() < 0.45), p.nest_cells_max)

    def reproductive_age(self) -> int:
        return self.age - self.age_at_first_work

    def class_mass(self) -> float:
        p = self.model.p
        mass_class = math.floor((self.mass - p.female_mass_min) / p.mass_class_step + 0.5)
        heaviest_class = (p.female_mass_max - p.female_mass_min) // p.mass_class_step
        return p.female_mass_min + p.mass_class_step * min(mass_class, heaviest_class)

    def daughter_share(self) -> float:
        slope, intercept = self.model.p.daughter_share_by_mass
        top = slope * self.class_mass() + intercept
        return logistic(self.reproductive_age(), top, self.model.p.daughter_share_by_age)

    def first_cell_provision(self) -> float:
        p = self.model.p
        slope, intercept = p.cocoon_mass_by_mass
        top = slope * self.class_mass() + intercept + p.lifetime_cocoon_loss / 2
        return 40 + p.provision_per_cocoon * logistic(self.reproductive_age(), top, p.cocoon_mass_by_age)

    def plan_nest(self) -> list[PlannedCell]:
        p = self.model.p
        size = self.draw_nest_size() if p.redraw_nest_size else self.first_nest_size
        cells = max(p.nest_cells_min, size - p.nest_cells_decrease * self.nests_started)
        daughters = math.floor(cells * self.daughter_share() + 0.5)
        first = self.first_cell_provision() * (1 - 0.6 * self.random.betavariate(0.75, 2.5))
        loss = p.provision_per_cocoon * (p.nest_cocoon_loss + p.nest_cocoon_loss_range * self.random.uniform(-1, 1))
        least, most = p.provision_for(p.female_mass_min), p.provision_for(p.female_mass_max)
        targets = [min(max(first - place * loss / daughters, least), most) for place in range(daughters)]
        return [PlannedCell(True, target) for target in targets] + self.sons(cells - daughters)

    def sons(self, count: int) -> list[PlannedCell]:
        return [PlannedCell(False, max(self.model.p.son_provision, self.model.p.son_provision_min))] * count

    # Provisioning

    def empty_store(self) -> None:
        self.store = self.banked_hours = 0.0
        self.concentrations = [0.0] * len(self.model.substances)  # ng/mg of each substance in the store

    def patch_is_spent(self) -> bool:
        p, pollen = self.model.p, self.model.land.pollen[self.patch.polygon]
        return pollen < p.give_up_share * self.patch.pollen_when_found or pollen < p.give_up_pollen

    def is_crowded_out(self) -> bool:
        share = self.model.commons.share_met(self.patch.polygon)
        return share < 1 and self.random.random() >= share

    def find_patch(self) -> Patch | None:
        model = self.model
        return model.range.pollen_patch(self.place) if model.range else model.land.best_patch(self.place)

    def find_nectar(self, patch: Patch | None) -> None:
        model = self.model
        self.nectar_polygon = patch and patch.polygon
        if patch and model.range and model.residues is not None:
            self.nectar_polygon = model.range.nectar_polygon(self.place, patch)

    def time_on_flowers(self) -> float:
        return time_on_flowers(self.model.p, self.patch.distance)

    def forage(self) -> None:
        model, p = self.model, self.model.p
        if not self.patch or self.patch_is_spent() or self.is_crowded_out():
            self.patch = self.find_patch()
            if self.patch:
                model.tally.patch_distances.append(self.patch.distance)
        self.find_nectar(self.patch)
        self.demand, self.mud = 0.0, None
        if self.rests():
            return
        self.banked_hours += model.hours
        self.open_days += 1
        if not self.patch:
            return
        pollen = float(model.land.pollen[self.patch.polygon]) * p.pollen_left_by_competitors
        efficiency = 21.643 / (1 + (self.age / 18.888) ** 3.571)  # Seidelmann 2006
        intake = min(p.pollen_to_intake * pollen, p.intake_cap) * efficiency * model.hours * SHARE_OF_HOURS_COLLECTING
        self.demand = self.vigour * intake * self.time_on_flowers() / time_on_flowers(p, p.usual_patch_distance)
        model.commons.demand[self.patch.polygon] += self.demand

    def collect(self) -> None:
        if not self.demand:
            return
        model = self.model
        intake = self.demand * model.commons.share_met(self.patch.polygon)
        model.collected[self.patch.polygon] += intake
        if model.substances:
            self.mix_residues(intake)
        self.store += intake
        model.tally.pollen_collected += intake

    def fill_cells(self) -> None:
        p = self.model.p
        while self.nest:
            is_complete = self.store >= self.plan[0].target and self.banked_hours >= HOURS_PER_CELL
            if not is_complete and self.open_days < p.cell_days_max:
                return
            if self.store < p.son_provision_min:
                self.model.tally.nests_abandoned += 1
                self.close_nest()
                self.disperse()
                return
            self.store -= self.lay_egg().provision
            self.banked_hours -= HOURS_PER_CELL
            self.open_days = 0
            if not is_complete:
                self.empty_store()
            if not self.plan or self.eggs_left < 1:
                self.close_nest()

    def lay_egg(self) -> Brood:
        model, p = self.model, self.model.p
        if self.plan[0].is_female and self.store < p.provision_for(p.female_mass_min):
            self.plan = self.sons(len(self.plan))
        is_female, target = self.plan.pop(0)
        provision = min(self.store, p.provision_for(p.female_mass_max if is_female else p.male_mass_max))
        if provision > target:
            provision = target + self.random.betavariate(1, 5) * (provision - target)
        egg = Brood(model, self.nest, is_female, provision)
        if self.random.random() < self.parasite_chance():
            egg.parasite = "bombylid" if self.random.random() < p.bombylid_share else "cleptoparasite"
        egg.residues = [one + self.from_mud(substance) / provision for substance, one in enumerate(self.concentrations)]
        if self.station:
            found = (math.nan if is_female else provision), 1000 * sum(egg.residues)
            model.tally.station_cells.append((self.station.settings.name, *found))
        self.eggs_left -= 1
        self.nest.eggs_laid += 1
        model.tally.daughters += is_female
        model.tally.parasitised += bool(egg.parasite)
        return egg

    def parasite_chance(self) -> float:
        return self.model.p.parasitism_per_hour * 24 * max(self.model.p.cell_days_min, self.open_days)

    # Pesticides

    def mix_residues(self, intake: float) -> None:
        residues, nectar_share = self.model.residues, self.model.p.provision_nectar_share
        for substance, in_store in enumerate(self.concentrations):
            pollen = 0 if residues is None else float(residues[self.patch.polygon, substance]["pollen"])
            nectar = 0 if residues is None else float(residues[self.nectar_polygon, substance]["nectar"])
            in_load = nectar_share * nectar + (1 - nectar_share) * pollen
            self.concentrations[substance] = (in_store * self.store + in_load * intake) / (self.store + intake)

    def from_mud(self, substance: int) -> float:
        """In ng. She digs all of a day's mud at one spot."""
        model = self.model
        if model.residues is None or not model.p.mud_transfer:
            return 0
        self.mud = self.mud or model.land.glance_around(self.place, model.land.areas, 1)
        pollen, _, _, surface = model.residues[self.mud.polygon, substance].item()
        return model.p.mud_transfer * 187 * (surface / 1500 + pollen * 7.2 / 5.9 * model.is_on_seed[substance])

    def doses(self, patch: Patch | None, substance: int) -> tuple[float, float, float]:
        """Today's, in ng: by mouth, from a spray that hits her, and from the plants."""
        model, p = self.model, self.model.p
        if not patch or model.residues is None:
            return 0, 0, 0
        pollen, nectar, spray, surface = model.residues[patch.polygon, substance].item()
        if self.nectar_polygon != patch.polygon:  # she spends half of her time on each
            _, nectar, other_spray, other_surface = model.residues[self.nectar_polygon, substance].item()
            spray, surface = self.random.choice((spray, other_spray)), (surface + other_surface) / 2
        days = model.hours / p.full_dose_hours if p.doses_follow_hours else 1
        oral = nectar * p.sugar_per_day / p.nectar_sugar_share + pollen * p.pollen_eaten
        return oral * days, spray * p.overspray_surface * self.is_hit, surface * p.contact_surface * days

    def rests(self) -> bool:
        """Each substance, with what she meets of it today, may keep her in the nest."""
        return self.bodies.keep_her_in([sum(self.doses(self.patch, one)) for one in range(len(self.model.substances))])

    def meet_pesticides(self) -> str | None:
        model, patch = self.model, None
        if model.residues is not None and model.hours >= 1:
            patch = self.patch if self.nest else self.find_patch()
            if not self.nest:
                self.find_nectar(patch)
        route = self.bodies.take([self.doses(patch, one) for one in range(len(model.substances))])
        return route and f"pesticide_{route}"
