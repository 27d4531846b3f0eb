"""Putting a scenario on the engine and running it, year by year."""

from __future__ import annotations

from collections.abc import Callable

from almass_py.core import InputError, Simulation
from almass_py.plugins import Model, Plugin, Probes
from almass_py.probes import Observer, gaps_in_endpoints, standard_probes, with_tables_of
from almass_py.results import Checkpoint, Output, Results
from almass_py.scenario._explanations import idle_changes, missed_seasons
from almass_py.scenario._inputs import inputs_of
from almass_py.scenario._provenance import inputs_digest, provenance
from almass_py.scenario._scenario import Scenario


class Run:
    """A scenario set up on a `Simulation`, for scripts that step it themselves or look at single animals."""

    def __init__(
        self,
        scenario: Scenario,
        *,
        replicate: int = 0,
        threads: int = 1,
        start: Checkpoint | None = None,
        spin_up_years: int = 0,
        record_season: bool = True,
        model: Model = None,
        probes: Probes = None,
    ) -> None:
        if threads < 1:
            raise InputError(f"threads is {threads}. Give 1 or more.")
        self.scenario = scenario = scenario.with_plugin(model, probes)
        self._plugin = scenario.plugin or Plugin()
        self.replicate = replicate
        self._inputs = inputs_of(scenario, replicate)
        # Taken now, since a user's code may change its own lists and counters as it runs.
        self._provenance = provenance(scenario, replicate, self._inputs)
        self._digest = inputs_digest(scenario, replicate)
        self._earlier = start.output if start else Output()
        first_year = start.year if start else 1 - spin_up_years
        self.simulation = Simulation(seed=scenario.seed, replicate=replicate, first_year=first_year, threads=threads)
        with self._plugin.blamed():
            self.population = scenario.species(self.simulation, self._inputs.parameters, self._inputs.environment)
            if start:
                self.population.restore(start.state)
            self._probes = [probe(self.population) for probe in self._plugin.probes]
        self._observers: list[Observer] = []
        if scenario.species.spatial:
            season_year = self._season_year() if record_season else None
            self._observers = standard_probes(self.population, scenario.probes, scenario.aor, season_year)
        self._first_year = first_year

    @property
    def notices(self) -> tuple[str, ...]:
        """What the user should know about the inputs and about the run so far."""
        return tuple(dict.fromkeys((*self._inputs.notices, *self._earlier.notices, *self.population.notices)))

    def finish(self, *, after_year: Callable[[Run], None] | None = None) -> Results:
        """Run the remaining years."""
        with self._plugin.blamed():
            while self.simulation.running and self.simulation.calendar.year <= self.scenario.years:
                self.simulation.run_year()
                if after_year:
                    after_year(self)
            output = self._output()
            summary = self.scenario.species.summary(output.tables, self._inputs.parameters)
        warnings = [*self.notices, *self.scenario.species.closing_notices(summary), *self._explanations(output)]
        warnings += gaps_in_endpoints(self._probes, output.tables["annual"]) if self._probes else ()
        return Results({**self._provenance, "summary": summary, "warnings": warnings}, output.tables, output.maps)

    def _explanations(self, output: Output) -> list[str]:
        found = list(missed_seasons(output.tables))
        if self.scenario.landscape and "annual" in output.tables:
            found += idle_changes(self.scenario.landscape.changes, self._inputs.environment, output.tables["annual"])
        return list(dict.fromkeys(found))

    def checkpoint(self) -> Checkpoint | None:
        """On 1 January, all that is needed to go on from here. None if the model keeps no state."""
        if self.simulation.calendar.day != 1:
            raise InputError("A checkpoint can be taken only between two years. Run to the end of this one.")
        if not self.simulation.running or (state := self.population.state()) is None:
            return None
        year = self.simulation.calendar.year
        return Checkpoint(year, self._digest, state, self._output())

    def _output(self) -> Output:
        """What has been recorded from year 1 on."""
        calendar = self.simulation.calendar
        if (calendar.year, calendar.day) <= (max(1, self._first_year), 1):
            return Output(self._earlier.tables, self._earlier.maps, self.notices)
        tables = self.population.tables()
        maps = dict(self.population.maps())
        for observer in self._observers:
            tables |= observer.tables()
            maps |= observer.maps()
        tables = with_tables_of(self._probes, tables)
        if self._first_year < 1:
            tables = {name: table[table["year"] >= 1].reset_index(drop=True) for name, table in tables.items()}
        return self._earlier.followed_by(Output(tables, maps, self.notices))

    def _season_year(self) -> int:
        """The year that the report plays: the one asked for, or else the last with an application, or the last."""
        last = self.scenario.years
        treated = [year for use in self.scenario.applications for year in use.years or (last,) if year <= last]
        return min(last, self.scenario.season_year or max(treated, default=last))

    def close(self) -> None:
        """Free its memory now, and make it unusable. Left alone, its arrays would wait for the garbage collector."""
        for manager in self.simulation.managers:
            manager.__dict__ = {}

    def __repr__(self) -> str:
        calendar = self.simulation.calendar
        return f"<Run of {self.scenario.model}, at day {calendar.day} of year {calendar.year} of {self.scenario.years}>"


def simulate(
    scenario: Scenario,
    *,
    replicate: int = 0,
    threads: int = 1,
    start: Checkpoint | None = None,
    model: Model = None,
    probes: Probes = None,
) -> Results:
    """Run a scenario for its tables alone: no files, and no season for a report to play."""
    run = Run(
        scenario, replicate=replicate, threads=threads, start=start, record_season=False, model=model, probes=probes
    )
    results = run.finish()
    run.close()
    return results


def spin_up(scenario: Scenario, years: int, *, replicate: int = 0, threads: int = 1) -> Checkpoint | None:
    """Run untreated years before year 1. Any variant of the scenario on the same map can `start` from the result."""
    run = Run(scenario, replicate=replicate, threads=threads, spin_up_years=years, record_season=False)
    with (scenario.plugin or Plugin()).blamed():
        for _ in range(years):
            run.simulation.run_year()
    checkpoint = run.checkpoint()
    run.close()
    return checkpoint
