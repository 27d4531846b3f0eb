"""Checking a study against its inputs, before any long work."""

import itertools
from collections.abc import Iterator, Sequence

from almass_py.assessment import check_own_ranges
from almass_py.core import InputError, Problems, suggestion
from almass_py.design import (
    ALL,
    CONTROL,
    STANDARD,
    SiteNames,
    StudyDesign,
    attributed,
    is_worth_telling,
    own_assumptions,
    refuse_too_many,
    where,
)
from almass_py.exploration import number_columns, set_up_calibration, set_up_sensitivity, trial_run
from almass_py.pesticides import Application, plain_name
from almass_py.scenario import Inputs, Scenario, load_inputs
from almass_py.workers import keeps_state

_ADD = "To add to them, write add_applications."
_HIGHEST_RATE = 1e9  # g/ha, as an application accepts


def check_study(study: StudyDesign) -> tuple[str, ...]:
    """Raises an `InputError` with every problem, or returns the notices."""
    sites = list(itertools.product(study.landscapes or [ALL], study.weathers or [ALL]))
    refuse_too_many(study, len(sites) * (len(study.treatments) + 1) * (len(own_assumptions(study)) + 1))
    checker = _Checker(study)
    for site in sites:
        checker.check_site(site)
    if not checker.problems.found:
        for name in own_assumptions(study):
            checker.check_assumption(name, sites)
    if any(study.uncertainty.values()) and checker.control and not checker.problems.found:
        with checker.problems.collect():
            check_own_ranges(study, {CONTROL: checker.control, **checker.treated})
    checker.problems.add(*_analysis_problems(study), *_margin_problems(study, checker.treated))
    margin = study.margin_of_safety
    named = [*study.endpoints, *([margin.endpoint] if margin and margin.endpoint else [])]
    if checker.control is not None:
        if checker.control.plugin and not checker.problems.found:  # a user's code fails here, and not in every run
            trial_run(checker.control)
        checker.problems.add(*endpoint_problems(checker.control, named))
        for section, set_up in ((study.sensitivity, set_up_sensitivity), (study.calibration, set_up_calibration)):
            with checker.problems.collect():
                if section is not None and len(checker.treated) == len(study.treatments):
                    set_up(study)
    checker.problems.raise_if_any()
    notices = attributed((one for one in checker.notices if is_worth_telling(study, one[2])), sites)
    return tuple(dict.fromkeys([*study.scenario.origin.notices, *notices, *_design_notices(study)]))


def endpoint_problems(scenario: Scenario, names: Sequence[str]) -> Iterator[str]:
    """Names other than the model's own endpoints are looked up in a trial run of one year."""
    if others := [name for name in names if name not in scenario.endpoints]:
        known = number_columns(trial_run(scenario))
        for name in others:
            if name not in known:
                yield f"unknown endpoint '{name}': it is no column of numbers in annual.csv. {suggestion(name, known)}"


class _Checker:
    """Loads each variant. What is told of the control, or of one landscape, is not told again."""

    def __init__(self, study: StudyDesign) -> None:
        self._study = study
        self._told: set[tuple[str, str]] = set()
        self.problems = Problems()
        self.notices: list[tuple[SiteNames, str, str]] = []
        self.control: Scenario | None = None
        self.treated: dict[str, Scenario] = {}

    def check_site(self, site: SiteNames) -> None:
        named = [f"{key}.{name}" for key, name in zip(("landscapes", "weathers"), site, strict=True) if name != ALL]
        control = self._load(CONTROL, site, ", ".join(named) or "scenario")
        self.control = self.control or (control and control[0])
        for name in self._study.treatments:
            place = f"treatments.{name}" + (f",{where(*site)}" if named else "")
            if treated := self._load(name, site, place):
                self.treated[name] = treated[0]
                if control and _map_size(control[1]) != _map_size(treated[1]):
                    self.problems.add(f"{place}: its map is not the size of the control's. Put it under [landscapes].")

    def check_assumption(self, name: str, sites: Sequence[SiteNames]) -> None:
        """One that changes nothing would pass for a doubt that the verdict survived."""
        table, place = self._study.assumptions[name], f"assumptions.{name}"
        applied = {str(use.substance) for scenario in self.treated.values() for use in scenario.dosings}
        for substance in (one for one in table.substances if plain_name(one) not in applied):
            self.problems.add(f"{place}: no treatment applies '{substance}'. {suggestion(substance, applied)}")
        if not any(table.as_changes().values()):
            self.problems.add(f"{place}: it changes nothing. Give it parameters, substances, landscape or weather.")
        for site, treatment in itertools.product(sites, (CONTROL, *self._study.treatments)):
            self._load(treatment, site, place, name)

    def _load(
        self, treatment: str, site: SiteNames, place: str, assumption: str | None = None
    ) -> tuple[Scenario, Inputs] | None:
        landscape, weather = (None if name == ALL else name for name in site)
        try:
            scenario = self._study.variant(treatment, landscape=landscape, weather=weather, assumption=assumption)
            inputs = load_inputs(scenario)
        except InputError as error:
            self.problems.add(*(f"{place}: {problem}" for problem in self._new(treatment, error.problems)))
            return None
        notices = list(inputs.notices)
        if scenario.applications and not any(
            use.applies_in(year) for use in scenario.applications for year in range(1, scenario.years + 1)
        ):
            notices.append(f"Nothing is applied within the scenario's {scenario.years} years.")
        if assumption is None:
            self.notices += [(site, treatment, notice) for notice in notices]
        else:
            known = {text for _, _, text in self.notices}
            self.notices += [(site, CONTROL, f"With {assumption}: {text}") for text in notices if text not in known]
        return scenario, inputs

    def _new(self, treatment: str, texts: Sequence[str]) -> list[str]:
        new = [text for text in texts if not {(CONTROL, text), (treatment, text)} & self._told]
        self._told.update((treatment, text) for text in new)
        return new


def _map_size(inputs: Inputs) -> tuple[int, ...] | None:
    farmland = inputs.environment.farmland
    return farmland.landscape.raster.shape if farmland else None


def _analysis_problems(study: StudyDesign) -> Iterator[str]:
    for treatment, against in study.contrasts:
        for name in {treatment, against} - {CONTROL, *study.treatments}:
            yield f"contrasts: unknown treatment '{name}'. {suggestion(name, study.treatments)}"
        if treatment == against:
            yield f"contrasts: '{treatment}' is set against itself. Name two treatments."
    yield from _effort_problems(study)
    scenario = study.scenario
    if not scenario.species.spatial:
        for key in ("aor_cell_m", "aor_years"):
            if getattr(study, key):
                yield f"{key}: the {scenario.model} model has no map. Remove it."
        return
    census = scenario.aor
    for year in study.aor_years:
        if not census.first_year <= year <= scenario.years or year % census.every_years:
            yield f"aor_years: the scenario has no census in year {year}. Check its years and its [aor] table."


def _effort_problems(study: StudyDesign) -> Iterator[str]:
    given = study.model_fields_set
    if "max_replicates" in given and not (study.interval_width or study.uncertainty):
        yield "max_replicates limits the search for an interval_width, or the draws. Give one, or write replicates."
    if not study.uncertainty:
        for key in sorted(given & {"met_below_chance", "exceeded_above_chance"}):
            yield f'{key} needs a chance to judge. Add uncertainty = "standard", or remove it.'
    if study.met_below_chance > study.exceeded_above_chance:
        yield "met_below_chance is above exceeded_above_chance, so a use could be both. Lower the first."


def _margin_problems(study: StudyDesign, treated: dict[str, Scenario]) -> Iterator[str]:
    margin = study.margin_of_safety
    if margin is None:
        return
    if margin.year and margin.year > study.scenario.years:
        yield f"margin_of_safety.year: {margin.year} is after the scenario's last year, {study.scenario.years}."
    dosed = [name for name, scenario in treated.items() if scenario.dosings]
    for name in margin.treatments:
        if name not in study.treatments:
            yield f"margin_of_safety.treatments: unknown treatment '{name}'. {suggestion(name, study.treatments)}"
        elif name in treated and name not in dosed:
            yield f"margin_of_safety.treatments: '{name}' applies nothing, so it has no rate to multiply. Remove it."
    for name in margin.treatments or dosed:
        uses = treated[name].dosings if name in dosed else ()
        doses = (use.rate_g_ha if isinstance(use, Application) else use.residue_ug_kg or 0 for use in uses)
        if max(doses, default=0) * margin.highest > _HIGHEST_RATE:
            yield f"margin_of_safety: {margin.highest:g} times the rate of '{name}' is past the limit. Lower highest."
    if not dosed and len(treated) == len(study.treatments):
        yield "margin_of_safety: no treatment has an application with a rate above 0. Add one, or remove this table."


def _design_notices(study: StudyDesign) -> Iterator[str]:
    scenario = study.scenario
    if study.spin_up_years and not keeps_state(scenario.species):
        yield f"spin_up_years has no effect: the {scenario.model} model carries nothing from one year to the next."
    if study.treatments and scenario.species.spatial and scenario.species.censused and not study.spin_up_years:
        yield "There is no spin-up, so the treatments meet a population that has not settled. Set spin_up_years."
    standard = scenario.species.standard_assumptions(scenario.resolved_parameters(), (), {})
    takes_doses = scenario.species.reads_pesticides or "feedings" in scenario.species.sections
    if STANDARD in study.assumptions and not takes_doses and not list(standard):
        yield f"The {scenario.model} model has no standard assumptions. Add your own, under [assumptions.NAME]."
    doubted = takes_doses or list(scenario.species.unknowns(scenario.resolved_parameters(), (), {}))
    if list(study.uncertainty) == [STANDARD] and not doubted:
        yield f"The {scenario.model} model declares no unknowns. Add your own, under [uncertainty.NAME]."
    for name, treatment in study.treatments.items():
        if treatment.applications and scenario.applications:
            yield f"treatments.{name}: its applications replace the scenario's, which the control keeps. " + _ADD
