"""The runs of an assessment: every treatment and its control, in every case and replicate."""

import copy
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from almass_py.assessment._draws import Draws
from almass_py.design import (
    ALL,
    AS_GIVEN,
    CONTROL,
    STANDARD,
    Labels,
    StudyDesign,
    changed,
    own_assumptions,
    refuse_too_many,
    substances_used,
)
from almass_py.pesticides import plain_name
from almass_py.scenario import Scenario, inputs_of
from almass_py.species import Assumption
from almass_py.weather import Weather
from almass_py.workers import Task

AVERAGED_TABLES = ("deaths", "doses")
NEAR, WORST_DAY, POISONED = "near_treated_fields", "on_the_worst_day", "poisoned"  # losses that are no annual column
_YEARS_FOLLOWED = 2  # past an application, under a standard assumption


class Case(NamedTuple):
    """A landscape, a weather and an assumption. Where a study names none, or several are pooled, the name is "all"."""

    landscape: str = ALL
    weather: str = ALL
    assumption: str = AS_GIVEN

    @property
    def site(self) -> "Case":
        """The same landscape and weather, with nothing assumed otherwise."""
        return Case(self.landscape, self.weather)


class Place(NamedTuple):
    """Where a run stands in the study."""

    case: Case
    treatment: str
    replicate: int


class Comparison(NamedTuple):
    """What is run in one case. Its control and spin-up are its site's where the assumption cannot change them."""

    treatments: list[str]
    control: Case
    spin_up: Case
    years: int


class Design:
    def __init__(self, study: StudyDesign) -> None:
        self.study = study
        self.treatments = list(study.treatments)
        self.harm = study.scenario.species.harm
        labels = study.scenario.endpoints
        self.endpoints = {name: labels.get(name, name) for name in study.endpoints or labels}
        self.headline = next(iter(self.endpoints))
        # A choice of endpoints cannot hide a loss of the population or of its offspring.
        names = (self.harm.population, self.harm.offspring) if self.harm else ()
        traced = {name: labels.get(name, name) for name in names} | dict(study.scenario.species.guarded_endpoints)
        self.watched = self.endpoints | traced
        margin = study.margin_of_safety
        self.guarded = list(dict.fromkeys([self.headline, *study.endpoints, *traced]))
        self._also_guarded_in_margins = [margin.endpoint] if margin and margin.endpoint else []
        self.averaged = (*AVERAGED_TABLES, "daily_doses", "diet", *study.scenario.species.study_tables)
        self._draws: dict[Case, Draws] = {}
        self._drawn: dict[tuple[Any, ...], Scenario] = {}
        self._fixed: Mapping[str, Any] = {}
        self._multiples: Mapping[str, float] = {}
        self.sites = [Case(*names) for names in itertools.product(study.landscapes or [ALL], study.weathers or [ALL])]
        self.scenarios: dict[tuple[Case, str], Scenario] = {}
        self.cases: dict[Case, Comparison] = {}
        self.assumptions: dict[str, Assumption] = {}
        for site in self.sites:
            self._add_site(site)
        self._kept = set(self.scenarios)
        refuse_too_many(study, len(self.scenarios))
        self.inputs = {key: inputs_of(scenario) for key, scenario in self.scenarios.items() if key[0] in self.sites}

    def _add_site(self, site: Case) -> None:
        self._add_whole(site)
        if STANDARD in self.study.assumptions:
            own = {name: _standard_for(self.scenarios[site, name]) for name in self.treatments}
            for name in dict.fromkeys(name for treatment in self.treatments for name in own[treatment]):
                if name not in self.study.assumptions:
                    self._add_standard(site, {whose: found[name] for whose, found in own.items() if name in found})
        for name, table in own_assumptions(self.study).items():
            self._add_whole(site._replace(assumption=name))
            self.assumptions[name] = Assumption(name, table.as_changes(), table.measure)

    def _add_whole(self, case: Case) -> None:
        names = {key: name for key, name in case._asdict().items() if name != Case._field_defaults[key]}
        variants = {treatment: self.study.variant(treatment, **names) for treatment in (CONTROL, *self.treatments)}
        control = case
        if case != case.site and variants[CONTROL].as_dict() == self.scenarios[case.site, CONTROL].as_dict():
            control = case.site
            del variants[CONTROL]
        self.scenarios |= {(case, treatment): scenario for treatment, scenario in variants.items()}
        self.cases[case] = Comparison(self.treatments, control, control, self.study.scenario.years)

    def _add_standard(self, site: Case, by_treatment: Mapping[str, Assumption]) -> None:
        treatments = [name for name in self.treatments if name in by_treatment]
        assumption = by_treatment[treatments[0]]
        case = site._replace(assumption=assumption.name)
        years = max(_years_needed(self.scenarios[site, name], assumption) for name in treatments)
        changes = {name: own.changes for name, own in by_treatment.items()}
        if reaching := _reaching(assumption.changes, self.scenarios[site, CONTROL]):
            changes[CONTROL] = reaching
        for name, tables in changes.items():
            self.scenarios[case, name] = changed(self.scenarios[site, name], tables).model_copy(update={"years": years})
        control = case if reaching else site
        spin_up = site if assumption.acts_on == "competition" else control
        self.cases[case] = Comparison(treatments, control, spin_up, years)
        self.assumptions.setdefault(assumption.name, assumption)

    def only(
        self, case: Case, treatment: str, *, fixed: Mapping[str, Any] | None = None, multiple: float | None = None
    ) -> Self:
        """One treatment and what it is set against, with some unknowns `fixed`, or at a multiple of its rates."""
        part = copy.copy(self)
        kept = {self.place_of(case, name, 0)[:2] for name in (treatment, *self.compared_with(case, treatment))}
        vars(part).update(_kept=kept, _fixed=fixed or {}, _drawn={})
        if multiple is not None:
            guarded = list(dict.fromkeys([*self.guarded, *self._also_guarded_in_margins]))
            vars(part).update(_multiples={treatment: multiple}, guarded=guarded)
        return part

    def comparisons(self) -> list[tuple[str, Case]]:
        return [(name, case) for name in self.treatments for case, one in self.cases.items() if name in one.treatments]

    def compared_with(self, case: Case, treatment: str) -> list[str]:
        """The control, and the treatments that contrasts set this one against."""
        others = (against for name, against in self.study.contrasts if name == treatment)
        return list(dict.fromkeys([CONTROL, *(name for name in others if name in self.cases[case].treatments)]))

    def draws(self, case: Case) -> Draws:
        if case not in self._draws:
            names = (CONTROL, *self.cases[case].treatments)
            scenarios = {name: self.scenarios[self.place_of(case, name, 0)[:2]] for name in names}
            self._draws[case] = Draws(self.study, scenarios)
        return self._draws[case]

    def groups(self) -> dict[Case, list[Case]]:
        """The sites behind each set of results, the pooled one first."""
        return {
            Case(landscape, weather): [
                site for site in self.sites if landscape in (ALL, site.landscape) and weather in (ALL, site.weather)
            ]
            for landscape in (ALL, *self.study.landscapes)
            for weather in (ALL, *self.study.weathers)
        }

    def labels(self, case: Case) -> dict[str, str]:
        """The columns that say where a row of the pooled tables belongs."""
        return {"landscape": case.landscape} | ({"weather": case.weather} if self.study.weathers else {})

    def places(self, replicates: Iterable[int]) -> Iterator[Place]:
        """By replicate and site. Sprayed treatments come first, so that the first run compiles all that is needed."""
        in_turn = sorted(
            filter(self._kept.__contains__, self.scenarios),
            key=lambda key: (self.sites.index(key[0].site), not self.is_dosed(key[1])),
        )
        return (Place(*key, replicate) for replicate in replicates for key in in_turn)

    def place_of(self, case: Case, treatment: str, replicate: int) -> Place:
        return Place(self.cases[case].control if treatment == CONTROL else case, treatment, replicate)

    def scenario_of(self, treatment: str) -> Scenario:
        """At the first site. Applications are the same at all."""
        return self.scenarios[self.sites[0], treatment]

    def is_dosed(self, treatment: str) -> bool:
        return bool(self.scenario_of(treatment).dosings)

    def task(self, place: Place) -> Task:
        daily = ("daily",) if self.study.scenario.species.daily_size else ()
        return Task(
            self._scenario_run(place),
            place.replicate,
            self.study.spin_up_years,
            spin_up_from=self._scenario_run(Place(self.cases[place.case].spin_up, CONTROL, place.replicate)),
            tables=("annual", "aor", *daily, *self.averaged),
            maps=("census", "treated", "reached"),
        )

    def _scenario_run(self, place: Place) -> Scenario:
        """With the replicate's draws. Those of the latest replicate are kept, since its runs share a spin-up."""
        case, name, replicate = place
        if not (self.study.uncertainty or self._fixed or self._multiples):
            return self.scenarios[case, name]
        if place not in self._drawn:
            self._drawn = {key: kept for key, kept in self._drawn.items() if key[-1] == replicate}
            draws = self.draws(case)
            scenario = draws.scenario(name, draws.values(name, replicate) | dict(self._fixed))
            if name in self._multiples:
                scenario = _multiplied(scenario, self._multiples[name])
            self._drawn[place] = scenario.model_copy(update={"sample": self._sample(place, scenario)})
        return self._drawn[place]

    def _sample(self, place: Place, scenario: Scenario) -> float:
        """With "auto" it follows the draws, since a landscape with fewer nest sites needs a larger share of them."""
        site = place.case.site
        if not self.study.uncertainty or self.study.sample != "auto":
            return scenario.sample
        if place[:2] != (site, CONTROL):
            return self._scenario_run(Place(site, CONTROL, place.replicate)).sample
        return scenario.species.least_sample(scenario.resolved_parameters(), self.inputs[site, CONTROL].environment)

    def years_per_replicate(self) -> int:
        """All that is simulated, spin-ups included."""
        spin_ups = len({comparison.spin_up for comparison in self.cases.values()})
        before = self.task(next(self.places([0]))).years_before
        return spin_ups * before + sum(scenario.years for scenario in self.scenarios.values())

    def treated_years(self, treatment: str) -> list[int]:
        return _treated_years(self.scenario_of(treatment))

    def weathers(self, case: Case) -> list[Weather]:
        found = (self.inputs[case.site, name].environment.weather for name in (CONTROL, *self.treatments))
        return [weather for weather in found if weather is not None]

    def series_years(self, cases: Sequence[Case]) -> int | None:
        """The length of the shortest weather file in which replicates start at different years."""
        weathers = [weather for case in cases for weather in self.weathers(case)]
        return min((weather.years for weather in weathers if weather.years and not weather.fixed_because), default=None)

    def alike(self, cases: Sequence[Case], replicates: int) -> Labels | None:
        """The same label for replicates that have the same weather."""
        years = self.series_years(cases)
        return np.arange(replicates) % years if years and years < replicates else None

    def weather_years(self, cases: Sequence[Case], replicates: int, years: int) -> Labels | None:
        """By replicate and year, which year of that shortest file is met."""
        if (length := self.series_years(cases)) is None:
            return None
        weather = next(
            one for case in cases for one in self.weathers(case) if one.years == length and not one.fixed_because
        )
        starts = [weather.for_replicate(replicate).ahead for replicate in range(replicates)]
        return np.add.outer(starts, np.arange(years)) % length


def _multiplied(scenario: Scenario, multiple: float) -> Scenario:
    doses = {f"applications.{index}.rate_g_ha": use.rate_g_ha for index, use in enumerate(scenario.applications)}
    fed = {f"feedings.{index}.residue_ug_kg": one.residue_ug_kg for index, one in enumerate(scenario.feedings)}
    return scenario.with_values({key: dose * multiple for key, dose in (doses | fed).items() if dose})


def _standard_for(scenario: Scenario) -> dict[str, Assumption]:
    uses = [use for use in scenario.applications if use.rate_g_ha > 0]
    found = scenario.species.standard_assumptions(scenario.resolved_parameters(), uses, substances_used(scenario))
    return {assumption.name: assumption for assumption in found}


def _reaching(changes: Mapping[str, Any], control: Scenario) -> dict[str, Any]:
    """The part of a treatment's assumption that its control must share: all but what concerns the treatment's label."""
    used = substances_used(control)
    substances = {name: keys for name, keys in changes.get("substances", {}).items() if plain_name(name) in used}
    own = {"applications": None, "substances": substances} | ({} if used else {"mitigation": None})
    return {section: tables for section, tables in {**changes, **own}.items() if tables}


def _treated_years(scenario: Scenario) -> list[int]:
    uses = scenario.dosings
    return [year for year in range(1, scenario.years + 1) if any(use.applies_in(year) for use in uses)]


def first_years(scenario: Scenario) -> list[int | None]:
    """For each application with a rate, the first year of the run in which it is made."""
    years = range(1, scenario.years + 1)
    return [next(filter(use.applies_in, years), None) for use in scenario.dosings]


def _years_needed(scenario: Scenario, assumption: Assumption) -> int:
    """The verdict rests on the worst year, so the recovery need not be run again."""
    if assumption.acts_on == "competition":
        last = max(filter(None, first_years(scenario)), default=1)
    else:
        last = max(_treated_years(scenario), default=scenario.years)
    return min(scenario.years, last + _YEARS_FOLLOWED)
