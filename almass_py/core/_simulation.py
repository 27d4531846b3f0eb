"""The scheduler: a `Simulation` steps its population managers through ALMaSS's phases."""

from __future__ import annotations

from operator import attrgetter
from typing import ClassVar

from mesa.agent import Agent
from mesa.model import Model

from almass_py.core._calendar import Calendar
from almass_py.core._random import run_key

_DAYS_PER_STEP = attrgetter("days_per_step")


class PopulationManager(Agent):
    """Looks after one population, or watches one. Override the phases that it needs."""

    # 365 for a model that moves a whole year at a time.
    days_per_step: ClassVar[int] = 1

    model: Simulation

    def __init__(self, model: Simulation) -> None:
        # Mesa 3.3 counts agents in a global table, which would keep every finished run in memory for ever.
        # Managers stay out of it, and take negative ids so as not to clash with other agents.
        counters = getattr(Agent, "_ids", {})
        first_agent = model not in counters
        super().__init__(model)
        if first_agent:
            counters.pop(model, None)
        self.unique_id = -1 - len(model.managers)
        self.calendar = model.calendar
        model.managers.append(self)

    def do_first(self) -> None:
        """Prepare the day: weather, flowers, free nest sites."""

    def do_before(self) -> None:
        """What happens to the animals before they act."""

    def step(self) -> None:
        """The animals act."""

    def do_after(self) -> None:
        """The consequences of their acts."""

    def do_last(self) -> None:
        """Close the day: count and record."""


class Simulation(Model):
    """One run. Each `step` is a day, in which every manager goes through a phase before any starts the next."""

    def __init__(self, *, seed: int = 1, replicate: int = 0, first_year: int = 1, threads: int = 1) -> None:
        self.key = run_key(seed, replicate)
        self.replicate = replicate
        super().__init__(rng=int(self.key))
        self.calendar = Calendar(first_year)
        self.threads = threads
        self.managers: list[PopulationManager] = []

    def step(self) -> None:
        for manager in self.managers:
            manager.do_first()
        for manager in self.managers:
            manager.do_before()
        for manager in self.managers:
            manager.step()
        for manager in self.managers:
            manager.do_after()
        for manager in self.managers:
            manager.do_last()
        self.calendar.advance(min(map(_DAYS_PER_STEP, self.managers), default=1))

    def run_year(self) -> None:
        """Step to the next 1 January, or until a manager sets `running` to false."""
        year = self.calendar.year
        while self.running and self.calendar.year == year:
            self.step()
