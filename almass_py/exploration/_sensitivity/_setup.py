"""A study's `[sensitivity]` table, checked and made ready to run."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from almass_py.core import InputError, Problems
from almass_py.design import CONTROL, Endpoint, Factor, SensitivitySettings, StudyDesign, Values, counted
from almass_py.exploration._experiment import Experiment, Variant
from almass_py.exploration._plan import Setup, check_runs, is_random, trial_run
from almass_py.exploration._ranges import ranges_of
from almass_py.exploration._responses import Response, find_response
from almass_py.exploration._sensitivity import _designs, _indices
from almass_py.scenario import Scenario
from almass_py.tables import located

_FEWEST_REPLICATES = 2  # that tell noise from signal
_PESTICIDE_TABLES = {"applications", "substances", "mitigation"}


class Method(NamedTuple):
    title: str
    default_samples: int
    points: Callable[[int], int]  # in a block, for so many factors
    design: Callable[[Experiment, int, int], _designs.Design]
    indices: Callable[[Values, Values, np.random.Generator], dict[str, _indices.Index]]


METHODS = {
    "one-at-a-time": Method(
        "One at a time", 1, lambda count: 2 * count + 1, _designs.one_at_a_time, _indices.one_at_a_time
    ),
    "morris": Method("Morris screening", 10, lambda count: count + 1, _designs.morris, _indices.morris),
    "sobol": Method("Sobol indices", 256, lambda count: count + 2, _designs.sobol, _indices.sobol),
}


class Target(NamedTuple):
    """An endpoint: a response of the control, or a treatment's effect on it."""

    response: Response
    effect_of: str | None


@dataclasses.dataclass(frozen=True)
class SensitivitySetup(Setup):
    settings: SensitivitySettings
    targets: list[Target]
    positions: Values
    replicates: int


def set_up_sensitivity(study: StudyDesign, told: Sequence[str] = ()) -> SensitivitySetup:
    with located("sensitivity"):
        settings = study.sensitivity or SensitivitySettings()
        targets, experiment = _experiment(study, settings)
        method, replicates = METHODS[settings.method], _replicates(study, settings, experiment)
        samples = settings.samples or method.default_samples
        runs = samples * method.points(len(experiment.ranges)) * replicates * len(experiment.scenarios)
        check_runs(runs, "Give fewer samples, or fewer factors: those that Morris's method ranks highest.")
        positions, left_out = method.design(experiment, samples, study.scenario.seed)
    parts = [method.title, counted(len(experiment.ranges), "factor")]
    parts += [
        counted(count, noun) for count, noun in ((len(positions), "sample"), (replicates, "replicate")) if count > 1
    ]
    runs, notices = runs // samples * len(positions), [*told, *_notices(study, settings, targets), *left_out]
    return SensitivitySetup(
        study, settings, experiment, ", ".join(parts), runs, notices, targets, positions, replicates
    )


def _experiment(study: StudyDesign, settings: SensitivitySettings) -> tuple[list[Target], Experiment]:
    control = Variant(CONTROL, settings.landscape)
    scenarios = {control: study.variant(landscape=settings.landscape)}
    trial, problems, targets = trial_run(scenarios[control]), Problems(), []
    names = study.endpoints or study.scenario.endpoints
    for endpoint in settings.endpoints or [Endpoint(name=name) for name in names]:
        with problems.collect(f"endpoint {endpoint.name}"):
            if endpoint.effect_of == CONTROL:
                raise InputError("effect_of names the control, which has no effect. Name a treatment, or remove it.")
            if endpoint.effect_of is not None:
                treated = study.variant(endpoint.effect_of, landscape=settings.landscape)
                scenarios[Variant(endpoint.effect_of, settings.landscape)] = treated
            response = find_response(endpoint.name, endpoint.first_year, endpoint.last_year, study.scenario, trial)
            targets.append(Target(response, endpoint.effect_of))
    with problems.collect():
        factors = settings.factors or list(_declared_factors(scenarios[control]))
        ranges = ranges_of(factors, list(scenarios.values()), settings.range_share)
    problems.raise_if_any()
    readings = [(variant, response) for variant in scenarios for response in dict.fromkeys(t.response for t in targets)]
    shared = control if _differ_before_year_1(list(scenarios.values())) else None
    experiment = Experiment(scenarios, ranges, readings, study.spin_up_years, shared)
    contested = experiment.contested()
    if contested and settings.factors:
        raise InputError(
            f"a treatment sets {', '.join(contested)}, which as a factor would undo it. Remove the factor."
        )
    experiment.ranges = [one for one in ranges if one.name not in contested]
    if not experiment.ranges or not targets:
        raise InputError(
            'the model suggests no factors or no endpoints. Give factors = ["NAME"] and endpoints = ["NAME"].'
        )
    return list(dict.fromkeys(targets)), experiment


def _declared_factors(scenario: Scenario) -> Iterator[Factor]:
    values = scenario.resolved_parameters()
    for declared in values.declarations():
        value = getattr(values, declared.name)
        if declared.plausible and not declared.no_effect and value is not None:
            entries = [f"[{index}]" for index in range(len(value))] if isinstance(value, tuple) else [""]
            yield from (Factor(name=declared.name + entry) for entry in entries)


def _differ_before_year_1(scenarios: list[Scenario]) -> bool:
    """Nothing is sprayed in a spin-up. Sharing one regardless would keep a checkpoint on disk for every sample."""
    first, *others = (scenario.model_dump(exclude=_PESTICIDE_TABLES) for scenario in scenarios)
    return any(other != first for other in others)


def _replicates(study: StudyDesign, settings: SensitivitySettings, experiment: Experiment) -> int:
    if not is_random(experiment):
        return 1
    if settings.replicates == 1:
        raise InputError("replicates is 1, but this model is random, and it takes 2 to tell an effect from noise.")
    usual = study.replicates if settings.method == "one-at-a-time" else _FEWEST_REPLICATES
    return settings.replicates or max(usual, _FEWEST_REPLICATES)


def _notices(study: StudyDesign, settings: SensitivitySettings, targets: list[Target]) -> Iterator[str]:
    if study.sensitivity is None:
        yield (
            "The study has no [sensitivity] table, so this screens every parameter that has a plausible range. "
            'To choose, add [sensitivity] with factors = ["NAME", ...] and a method: one-at-a-time, morris or sobol.'
        )
    if study.treatments and not any(target.effect_of for target in targets):
        example = f'{{ name = "{targets[0].response.name}", effect_of = "{next(iter(study.treatments))}" }}'
        yield f"Only the control is run. For a treatment's effect, add endpoints = [{example}] under [sensitivity]."
    if study.landscapes and settings.landscape is None:
        yield '[landscapes] is not used. To run in one of them, add landscape = "NAME" under [sensitivity].'
