"""From a study to its assessment: run, compare, judge."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, cast

import pandas as pd

from almass_py.assessment._assessed import assessed_tables
from almass_py.assessment._blind_spots import BlindSpots
from almass_py.assessment._cases import case_tables
from almass_py.assessment._chances import Judged, chances_table, draws_table, drivers_table
from almass_py.assessment._design import NEAR, POISONED, WORST_DAY, Case, Design
from almass_py.assessment._effects import recovery_band
from almass_py.assessment._effort import run_replicates, width_notices
from almass_py.assessment._gaps import Gaps, Needs
from almass_py.assessment._harvest import Harvest
from almass_py.assessment._judging import Judgement
from almass_py.assessment._margin import MarginSearch
from almass_py.assessment._notices import (
    analysis_notices,
    caveats,
    design_notices,
    explanations,
    questions,
    run_notices,
)
from almass_py.assessment._pooled import failures_table, pooled_tables, runs_table
from almass_py.assessment._record import Record
from almass_py.assessment._result import Assessment
from almass_py.assessment._verdicts import case_row, reason_for, rows_of_case
from almass_py.design import StudyDesign, changes_more, listed
from almass_py.scenario import portable, provenance, versions
from almass_py.workers import Runner, RunsFailedError


def run_assessment(
    study: StudyDesign, runner: Runner, notices: tuple[str, ...], announce: Callable[[str], None] | None = None
) -> Assessment:
    design = Design(study)
    harvest = run_replicates(design, runner, announce)
    if not any(place.case in design.sites for place in harvest.annual):
        raise RunsFailedError(f"Every run failed. The first: {next(iter(harvest.failures.values()))}")
    judged = {(name, case): Judgement(harvest, case, name) for name, case in design.comparisons()}
    needs = {name: _needs(harvest, runner, judged, name) for name in design.treatments}
    tables = pooled_tables(design, harvest) | case_tables(design, harvest) | assessed_tables(harvest)
    if study.uncertainty:
        tables |= {"chances": chances_table(judged), "draws": draws_table(design, judged)}
    if len(
        drivers := drivers_table(design, judged, {name: next(iter(own.values()), {}) for name, own in needs.items()})
    ):
        tables["drivers"] = drivers
    if study.margin_of_safety:
        tables |= MarginSearch(harvest, study.margin_of_safety, runner).tables()
    tables |= {"runs": runs_table(design, harvest), "failures": failures_table(design, harvest)}
    record = _record(design, harvest, explanations(design, harvest, tables["case_effects"]))
    tables["case_verdicts"] = pd.DataFrame(
        _verdict(harvest, record, tables, name, case, one, needs[name].get(case, {}))
        for (name, case), one in judged.items()
    )
    told = [
        *(caveat["text"] for caveat in record["caveats"]),
        *notices,
        *design_notices(design),
        *run_notices(design, harvest, notices),
        *analysis_notices(design, harvest, tables),
        *width_notices(design, harvest),
    ]
    record["warnings"], record["execution"] = list(dict.fromkeys(told)), list(runner.notices)
    assessment = Assessment(cast(dict[str, Any], record), tables, harvest.losses())
    record["verdicts"] = assessment.verdicts
    return assessment


def _needs(harvest: Harvest, runner: Runner, judged: Judged, treatment: str) -> dict[Case, Needs]:
    own = {case: one for (name, case), one in judged.items() if name == treatment}
    return Gaps(harvest, runner, treatment).needs(own) if harvest.design.study.threshold else {}


def _verdict(
    harvest: Harvest,
    record: Record,
    tables: Mapping[str, pd.DataFrame],
    treatment: str,
    case: Case,
    judged: Judgement,
    needs: Needs,
) -> dict[str, Any]:
    effects, harm = (rows_of_case(tables.get(name), treatment, case) for name in ("case_effects", "harm"))
    years = effects[effects["endpoint"] == harvest.design.headline]
    blind = list(BlindSpots(harvest, case, treatment, effects, harm))
    if not needs:
        return case_row(years, record["threshold"], judged.verdict, reason_for(judged, record), blind) | {"needs": ""}
    measures = {one.name: one.measure for one in harvest.design.draws(case).unknowns[treatment]}
    asked = listed(measures.get(name, name) for name in needs)
    reasons = [f"it needs this test: {asked}. The dossier cannot exclude harm without it"]
    if judged.verdict != "met":
        reasons[0] += f". As it stands, {reason_for(judged, record)}"
    return case_row(years, record["threshold"], "met", "", [*reasons, *blind]) | {"needs": asked}


def _record(design: Design, harvest: Harvest, explained: dict[str, list[str]]) -> Record:
    study = design.study
    variants: list[dict[str, Any]] = [
        {"site": site.landscape, "treatment": treatment, **provenance(design.scenarios[site, treatment], 0, inputs)}
        | ({"weather_name": site.weather} if study.weathers else {})
        for (site, treatment), inputs in design.inputs.items()
    ]
    inputs = {file: digest for variant in variants for file, digest in variant["inputs"].items()}
    shared_code: Any = {key: variants[0][key] for key in ("package_digest", "plugin") if key in variants[0]}
    for variant in variants:
        for shared in ("model", "title", "years", "seed", "replicate", "versions", "inputs", *shared_code):
            del variant[shared]
    harm, dosed = design.harm, list(filter(design.is_dosed, design.treatments))
    lifting = (name for name, assumption in design.assumptions.items() if assumption.acts_on == "competition")
    record = Record(
        model=study.scenario.model,
        title=study.title or study.scenario.title,
        complete=not harvest.failures,
        verdicts={},
        years=harvest.years,
        seed=study.scenario.seed,
        replicates=harvest.replicates,
        spin_up_years=design.task(next(design.places([0]))).years_before,
        treatments=design.treatments,
        landscapes=list(study.landscapes),
        weathers=list(study.weathers),
        endpoints=design.endpoints,
        threshold=study.threshold,
        chance_lines=[study.met_below_chance, study.exceeded_above_chance] if study.uncertainty else None,
        recovered_within=recovery_band(design),
        margin_of_safety=study.margin_of_safety.model_dump() if study.margin_of_safety else None,
        watched=_labels(design),
        guarded=[*design.guarded, NEAR, WORST_DAY],
        harm=dataclasses.asdict(harm) if harm else None,
        first_treated_year={name: min(design.treated_years(name), default=None) for name in dosed},
        mixed=[name for name in dosed if changes_more(study, name)],
        assumptions={
            name: {"changes": portable(assumption.changes, None), "measure": assumption.measure}
            for name, assumption in design.assumptions.items()
        },
        without_competition=next(lifting, None),
        questions={name: list(questions(design, name)) for name in design.treatments},
        caveats=caveats(design, harvest),
        explanations=explained,
        not_simulated=list(study.scenario.species.not_simulated) if dosed else [],
        warnings=[],
        execution=[],
        study=portable(study.model_dump(exclude_unset=True, by_alias=True), None),
        variants=variants,
        versions=versions(),
        inputs=inputs | study.scenario.origin.inputs,
    )
    return record | shared_code


def _labels(design: Design) -> dict[str, str]:
    harm, daily = design.harm, design.study.scenario.species.daily_size
    labels = design.watched | {NEAR: f"{design.watched[harm.population] if harm else 'Animals'} near treated fields"}
    labels |= {POISONED: f"{harm.adults.capitalize()} poisoned"} if harm else {}
    return labels | ({WORST_DAY: f"{daily[1]} on the worst day"} if daily else {})
