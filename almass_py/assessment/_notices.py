"""What the reader should know beside the verdicts. Caveats can reverse one, and stand at the very top."""

import itertools
import re
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from almass_py.assessment._aor import saturation_notices
from almass_py.assessment._design import Design, first_years
from almass_py.assessment._harvest import Harvest
from almass_py.assessment._record import Caveat
from almass_py.assessment._verdicts import rows_of_case
from almass_py.design import CONTROL, attributed, dropped_applications, is_worth_telling, listed, where
from almass_py.landscape import OUT_OF_RANGE
from almass_py.pesticides import rate_question
from almass_py.scenario import Inputs, idle_changes
from almass_py.weather import SUSPECT

_FEW_REPLICATES = 10
_HARDLY_ANY = 0.01


def questions(design: Design, treatment: str) -> Iterator[str]:
    """Where the treatment may not be what the user meant. They come before the verdict."""
    yield from dict.fromkeys(filter(None, map(rate_question, design.scenario_of(treatment).applications)))
    like, dropped = dropped_applications(design.study, treatment)
    if dropped:
        yield (
            f"It drops {listed(dropped)}, since its applications replace those of {like}. To keep both, write "
            "add_applications in their place."
        )


def caveats(design: Design, harvest: Harvest) -> list[Caveat]:
    """Each with its `text`, and the `treatments` that it bears on."""
    found: dict[str, list[str]] = {}
    for treatment in design.treatments:
        for text in dict.fromkeys(_caveats_of(design, harvest, treatment)):
            found.setdefault(text, []).append(treatment)
    return [{"text": text, "treatments": treatments} for text, treatments in found.items()]


def _caveats_of(design: Design, harvest: Harvest, treatment: str) -> Iterator[str]:
    scenario = design.scenario_of(treatment)
    exposure = design.inputs[design.sites[0], treatment].environment.exposure
    for name, substance in exposure.substances.items() if exposure else ():
        if substance.group == "herbicide":
            yield f"The flowers that {name} kills are not simulated, and their loss may matter more than its toxicity."
    about_sites = [
        (site[:2], CONTROL, text)
        for site in design.sites
        for text in _about_the_site(design.inputs[site, treatment], harvest.replicates)
    ]
    too_few = (key for key in harvest.notices if key[1] in (CONTROL, treatment) and key[2].endswith("Raise sample."))
    about_sites += [(site[:2], CONTROL, text) for site, _, text in too_few]
    yield from attributed(about_sites, [site[:2] for site in design.sites])
    if scenario.plugin:
        yield from scenario.plugin.notices
    if not design.assumptions and not design.study.uncertainty:
        fix = 'Add uncertainty = "standard"' if design.draws(design.sites[0]).unknowns[treatment] else "Add some"
        yield f"The study rests on defaults: it varied no assumptions, so its intervals cover chance alone. {fix}."


def _about_the_site(inputs: Inputs, replicates: int) -> Iterator[str]:
    yield from (text for text in inputs.notices if text.startswith((OUT_OF_RANGE, SUSPECT)))
    if inputs.environment.weather is not None:
        yield from inputs.environment.weather.notices_for_replicates(replicates)


def explanations(design: Design, harvest: Harvest, effects: pd.DataFrame) -> dict[str, list[str]]:
    """For each treatment, why its own changes to the land did little, if they did."""
    found: dict[str, list[str]] = {}
    sites = [site[:2] for site in design.sites]
    for treatment, site in itertools.product(design.treatments, design.sites):
        own, usual = (design.scenarios[site, name].landscape for name in (treatment, CONTROL))
        runs = [annual for place, annual in harvest.annual.items() if place[:2] == (site, treatment)]
        if own and usual and runs and (changes := own.changes[len(usual.changes) :]):
            years = rows_of_case(effects, treatment, site)
            years = years[years["endpoint"] == design.headline]
            did_something = (years["low"] * years["high"] > 0) & (years["effect"].abs() > _HARDLY_ANY)
            told = idle_changes(
                changes,
                design.inputs[site, treatment].environment,
                pd.concat(map(pd.DataFrame, runs), ignore_index=True),
                did_nothing=not (did_something.any() or design.is_dosed(treatment)),
            )
            found.setdefault(treatment, []).extend(attributed(((site[:2], CONTROL, text) for text in told), sites))
    return found


def run_notices(design: Design, harvest: Harvest, told: tuple[str, ...]) -> list[str]:
    """Each replicate may word a notice with its own numbers. One of each kind is enough for a site."""
    kinds: dict[tuple[Any, str], str] = {}
    alike = (
        (site[:2], name, kinds.setdefault((site, re.sub(r"\d[\d,.e+-]*", "", text)), text))
        for site, name, text in harvest.notices
        if is_worth_telling(design.study, text)
    )
    return [text for text in attributed(alike, [site[:2] for site in design.sites]) if text not in told]


def design_notices(design: Design) -> Iterator[str]:
    for treatment in design.treatments:
        if design.harm and design.study.scenario.years in first_years(design.scenario_of(treatment)):
            yield (
                f"{treatment}: an application is first made in the last year, and the population can show it only in "
                "the next year. Run more years."
            )
        for site in design.sites:
            own, control = (design.inputs[site, name].environment.weather for name in (treatment, CONTROL))
            if own and control and (own.years, bool(own.fixed_because)) != (control.years, bool(control.fixed_because)):
                yield (
                    f"{treatment}{where(*site)}: its years of weather are not paired with the control's, so the effect "
                    "includes the difference between those years. To compare weathers, put them under [weathers]."
                )


def analysis_notices(design: Design, harvest: Harvest, tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    replicates, effects, spread = harvest.replicates, tables["effects"], tables["means"]
    if replicates == 1:
        yield "With one replicate there are no intervals. That is enough only if the model has no chance in it."
    elif (spread["min"] == spread["max"])[spread["replicates"] > 1].all():
        yield "All replicates gave the same results, so the intervals have no width and say nothing of uncertainty."
    elif replicates < _FEW_REPLICATES:
        yield f"With {replicates} replicates the intervals are rough, and can miss rare years. Use 10 or more."
    for site in design.sites:
        labels = design.labels(site)
        own = effects[(effects[list(labels)] == list(labels.values())).all(axis="columns")]
        if names := ", ".join(dict.fromkeys(own["endpoint"][own["control_mean"] == 0])):
            yield f"In some years the control has 0 for {names}{where(*site)}, so no relative effect can be given."
    if len({len(annual["year"]) for place, annual in harvest.annual.items() if place.case in design.sites}) > 1:
        yield "Some runs ended before others, at a steady state. Their last values are carried forward."
    if "aor" in tables:
        chosen = tables["aor"][tables["aor"]["chosen"]].iloc[0]
        yield from saturation_notices(chosen["control_occupancy"], chosen["cell_m"])
