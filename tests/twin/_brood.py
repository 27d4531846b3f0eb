"""A bee in its cell, from egg to emergence."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import mesa

from tests.twin._land import Nest
from tests.twin._poison import kills_larva

if TYPE_CHECKING:
    from tests.twin._model import Twin

FIRST_OF_MARCH = 60


class Brood(mesa.Agent):
    model: Twin

    def __init__(self, model: Twin, nest: Nest, is_female: bool, provision: float) -> None:
        super().__init__(model)
        self.nest, self.is_female, self.provision = nest, is_female, provision
        self.parasite: str | None = None
        self.residues: list[float] = []  # ng/mg of each substance in its provision
        self.is_weakened, self.days_in_cell = False, 0
        self.share_eaten_fresh: list[float] = []
        self.is_in_nest = True
        self.release_day = 0
        nest.cells.append(self)
        self.enter("egg", model.p.egg_degree_days, model.p.egg_mortality)

    def enter(self, stage: str, needed: float, mortality: float) -> None:
        self.stage, self.needed, self.mortality = stage, needed, mortality
        self.progress = 0.0
        self.days_in_stage = 0

    def step(self) -> None:
        if not self.is_in_nest:  # killed earlier today by a fly from a deeper cell
            return
        model, stage = self.model, self.stage
        if stage == "cocoon":
            self.overwinter()
        elif model.random.random() < self.mortality:
            self.die("background")
        else:
            self.days_in_stage += 1
            self.days_in_cell += 1
            if stage == "larva" and any(self.residues):
                self.share_eaten_fresh.append(math.exp(-model.p.nest_decay * (self.days_in_cell - 0.5)))
            self.progress += model.progress[stage]
            if self.progress > self.needed:
                self.end_stage()

    def end_stage(self) -> None:
        p = self.model.p
        if self.stage == "larva" and (self.parasite or self.is_poisoned()):
            if self.parasite == "bombylid":
                self.kill_cells_towards_entrance()
            self.die(self.parasite or "pesticide_provision")
            return
        self.model.tally.stage_days[self.stage].append(self.days_in_stage)
        if self.stage == "egg":
            self.enter("larva", p.larva_degree_days, p.larva_mortality)
        elif self.stage == "larva":
            self.enter("prepupa", p.prepupa_days * self.random.uniform(0.9, 1.1), p.prepupa_mortality)
        elif self.stage == "prepupa":
            self.enter("pupa", p.pupa_degree_days, p.pupa_mortality)
        else:
            self.become_cocoon()
            self.model.tally.female_cocoons += self.is_female
            if self.model.year == self.model.last_year:
                self.remove()  # it stays in its cell but takes no more steps, since the run ends before its spring

    def is_poisoned(self) -> bool:
        """Asked once, when it has eaten its provision. A tenth of its lethal dose weakens it."""
        if not any(self.residues):
            return False
        left, rank = sum(self.share_eaten_fresh) / len(self.share_eaten_fresh), self.random.random()
        self.is_weakened = kills_larva(self.model.substances, [10 * left * one for one in self.residues], rank)
        return kills_larva(self.model.substances, [left * one for one in self.residues], rank)

    def kill_cells_towards_entrance(self) -> None:
        for sibling in self.nest.cells[self.nest.cells.index(self) + 1 :]:
            # One whose own parasite would kill it today is booked to that parasite.
            is_due = sibling.stage == "larva" and sibling.progress + self.model.progress["larva"] > sibling.needed
            sibling.die(sibling.parasite if sibling.parasite and is_due else "bombylid_chain")

    def become_cocoon(self) -> None:
        self.stage = "cocoon"
        self.year_formed = self.model.year
        self.autumn_warmth = self.winter_warmth = 0.0

    def become_founder(self) -> None:
        self.become_cocoon()
        self.winter_warmth = self.model.p.starting_winter_degree_days

    def become_released(self, day: int) -> None:
        model, p = self.model, self.model.p
        self.become_founder()
        self.release_day, self.warm_days_to_go = day, 1 + model.draw(p.emergence_delay_type, p.emergence_delay_shape)

    def overwinter(self) -> None:
        model, p = self.model, self.model.p
        is_first_year = model.year == self.year_formed
        if self.release_day:
            self.warm_days_to_go -= model.day > self.release_day and model.temperature >= p.emergence_threshold
            if self.warm_days_to_go < 1:
                self.emerge()
        elif is_first_year and not model.autumn_has_come:
            self.autumn_warmth += model.progress["autumn"]
        elif is_first_year or model.day <= FIRST_OF_MARCH:
            self.winter_warmth += model.progress["winter"]
        else:
            if model.day == FIRST_OF_MARCH + 1:
                self.warm_days_to_go = self.warm_days_needed()
            self.warm_days_to_go -= model.temperature >= p.emergence_threshold
            if self.warm_days_to_go < 1:
                self.emerge()
            elif model.day == p.emergence_last_day:
                self.die("missed_emergence")

    def warm_days_needed(self) -> float:
        p = self.model.p
        after_winter = math.trunc(p.emergence_counter_constant + p.emergence_counter_slope * self.winter_warmth)
        return after_winter + self.model.draw(p.emergence_delay_type, p.emergence_delay_shape) + self.nest.aspect_delay

    def emerge(self) -> None:
        p = self.model.p
        if self.random.random() < (p.winter_mortality_slope * self.autumn_warmth + p.winter_mortality_constant) / 100:
            self.die("winter")
            return
        if self.is_female:
            self.model.add_female(
                p.mass_constant + p.mass_slope * self.provision, self.nest.place, self.nest.station, self.is_weakened
            )
        self.leave_nest()

    def die(self, cause: str) -> None:
        self.model.tally.deaths[self.stage, cause] += 1
        self.leave_nest()

    def leave_nest(self) -> None:
        self.is_in_nest = False
        self.nest.lose(self)
        self.remove()
