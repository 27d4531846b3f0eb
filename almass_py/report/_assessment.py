"""The report of an assessment."""

import math
import os
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from almass_py.assessment import Assessment, Record, stories
from almass_py.design import CONTROL, counted, in_a_sentence, percent, span, where
from almass_py.plots import loss_maps, margin_plot
from almass_py.probes import CENSUS_CELL_M
from almass_py.report._colony import colony_parts
from almass_py.report._dossier import inputs_shown, risk_cases_shown
from almass_py.report._page import write_page
from almass_py.report._run import how_made
from almass_py.species import model_of

_MOST_FAILURES_LISTED = 20
_MOST_YEARS_LISTED = 30


def write_assessment_report(assessment: Assessment, path: str | os.PathLike[str]) -> None:
    """Write one HTML file that needs no other, and no network."""
    record, species = assessment.record, model_of(assessment.record)
    told = stories(assessment)
    worst = min(told, key=lambda story: story.lowest_effect)
    site = worst.site  # pooled figures would water it down
    at_site = {
        name: assessment.rows_of(name, *site[:2])
        for name in ("doses", "deaths", "margin_trials", "risk_cases")
        if name in assessment.tables
    }
    margin = record["margin_of_safety"]
    caveats = list(dict.fromkeys(text for story in told for text in story.caveats))
    write_page(
        path,
        "assessment.html",
        assessment=assessment,
        record=record,
        species=species,
        stories=told,
        typeset=_unbroken,
        about=_about(record),
        caveats=caveats,
        figures=list(colony_parts(assessment, worst.treatment, *site[:2])),
        inputs=inputs_shown(assessment.tables.get("inputs")),
        risk_cases=risk_cases_shown(at_site.get("risk_cases")),
        drivers=_drivers(assessment.tables.get("drivers")),
        notices=[text for text in record["warnings"] if not text.endswith(tuple(caveats))],
        has_losses=any(story.losses.by_name() for story in told),
        offspring_and_population=_offspring_and_population(record),
        sites=max(1, len(record["landscapes"])) * max(1, len(record["weathers"])),
        drawn_site={"landscape": site.landscape, "weather": site.weather},
        drawn_where=where(*site),
        headline=next(iter(record["endpoints"].values())),
        failures=assessment.failures.head(_MOST_FAILURES_LISTED).rename(columns=str.capitalize),
        cases=case_rows(assessment, _unbroken),
        contrasts=_contrasts(assessment) if "contrasts" in assessment.tables else None,
        by_endpoint=_by_endpoint(assessment.summary, record),
        aor=_aor(assessment) if "aor" in assessment.tables else None,
        losses=list(_losses(assessment, species.homes_label)),
        doses=_doses(at_site.get("doses")),
        deaths=_deaths(at_site.get("deaths")),
        margin=margin and margin_plot(at_site["margin_trials"], record["treatments"], margin["decline"]),
        margins=assessment.tables.get("margins", pd.DataFrame()).rename(columns=str.capitalize),
        settings=_settings(record),
        provenance=how_made(record, species),
    )


def _drivers(drivers: pd.DataFrame | None) -> pd.DataFrame | None:
    if drivers is None or not len(drivers := drivers[drivers["importance"] > 0]):
        return None
    shown = drivers.drop(columns="needed").rename(columns=str.capitalize).rename(columns={"Measure": "What settles it"})
    return shown.assign(Importance=np.where(drivers["needed"], "needed", drivers["importance"].map(percent)))


def _unbroken(text: str) -> str:
    """A line may break at a hyphen, and before a per cent sign."""
    return re.sub(r"(?<![\w.])-(?=\d)", "−", text).replace(" %", "\N{NO-BREAK SPACE}%")


def _offspring_and_population(record: Record) -> str:
    if not (harm := record["harm"]):
        return ""
    offspring, population = (in_a_sentence(record["watched"][harm[name]]) for name in ("offspring", "population"))
    return (
        f" Offspring are {offspring}, and the population is {population}. “Near” is in the {CENSUS_CELL_M} m squares "
        "that hold a treated field."
    )


def _whose(row: dict[Any, Any], record: Record) -> dict[str, str]:
    """The columns that name a row's treatments, and its case by what the study varies."""
    varied = {"landscape": record["landscapes"], "weather": record["weathers"], "assumption": record["assumptions"]}
    named = {kind.capitalize(): row[kind] for kind, names in varied.items() if names and kind in row}
    return {"Treatment": row["treatment"], **({"Against": row["against"]} if "against" in row else {}), **named}


def case_rows(assessment: Assessment, typeset: Callable[[str], str] = str) -> pd.DataFrame:
    """The first endpoint's worst year in words, for each treatment, landscape, weather and assumption."""
    cases = pd.concat(story.cases for story in stories(assessment)).to_dict("records")
    rows = ((_whose(row, assessment.record), _outcome(row, assessment.record)) for row in cases)
    return pd.DataFrame(names | {title: typeset(text) for title, text in outcome.items()} for names, outcome in rows)


def _outcome(row: dict[Any, Any], record: Record) -> dict[str, str]:
    if record["chance_lines"]:
        losses = {"Chance": "chance", "Median loss": "median_loss", "One in ten": "p90_loss"}
        return {name: percent(row[key]) for name, key in losses.items()} | {"Verdict": row["verdict"]}
    shown = {"Effect": _with_interval(row, "effect", typeset=str)}
    if record["years"] > 1:
        shown["Year"] = f"{row['year']:.0f}"
    if record["replicates"] > 1:
        shown["Bad year"] = percent(row["bad_year_effect"], signed=True)
    if record["threshold"]:
        shown |= {"Replicates past": percent(row["share_past_threshold"]), "Verdict": row["verdict"]}
    return shown


def _contrasts(assessment: Assessment) -> pd.DataFrame:
    record, table = assessment.record, assessment.contrasts
    table = table[(table["endpoint"] == next(iter(record["endpoints"]))) & (table["year"] <= _MOST_YEARS_LISTED)]
    rows = table.to_dict("records")
    return pd.DataFrame(
        _whose(row, record) | {"Year": row["year"], "Effect": _with_interval(row, "effect")} for row in rows
    )


def _largest_decline(row: dict[Any, Any]) -> dict[str, str]:
    if not row["largest_decline"] < 0:
        return {"Largest decline": "–" if math.isnan(row["largest_decline"]) else "none", "In year": "–"}
    decline = _with_interval(row, "largest_decline", "largest_decline")
    return {"Largest decline": decline, "In year": f"{row['largest_decline_year']:.0f}"}


def _with_interval(
    row: dict[Any, Any], effect: str, prefix: str = "", typeset: Callable[[str], str] = _unbroken
) -> str:
    low, high = (row[f"{prefix}_{end}".lstrip("_")] for end in ("low", "high"))
    interval = "" if math.isnan(low) or low == high else f" ({span(low, high)})"
    return typeset(percent(row[effect], signed=True) + interval)


def _about(record: Record) -> str:
    control = record["variants"][0]
    noun = "draw" if record["chance_lines"] else "replicate"
    parts = [f"{counted(record['replicates'], noun)} of {counted(record['years'], 'year')}"]
    if record["spin_up_years"]:
        parts[0] += f", after {counted(record['spin_up_years'], 'year')} of spin-up"
    if (sample := control["scenario"].get("sample", 1)) < 1:
        follows_draws = record["chance_lines"] and record["study"].get("sample") == "auto"
        parts.append(f"{'a sample' if follows_draws else f'{100 * sample:.3g} %'} of the animals simulated")
    if record["landscapes"]:
        parts.append(f"landscapes: {', '.join(record['landscapes'])}")
    elif land := control.get("landscape"):
        parts.append(f"{land['width'] / 1000:g} x {land['height'] / 1000:g} km")
    if weather := dict.fromkeys(one.get("weather") for one in record["variants"] if one["treatment"] == CONTROL):
        parts += [f"weather: {one}" for one in weather if one]
    return "; ".join(parts) + "."


def _by_endpoint(summary: pd.DataFrame, record: Record) -> pd.DataFrame:
    order = summary["endpoint"].map(list(record["endpoints"]).index)
    rows = [
        {
            "Endpoint": record["endpoints"][row["endpoint"]],
            **_whose(row, record),
            **_largest_decline(row),
            "Over all years": _with_interval(row, "overall_effect", "overall"),
            "Control's CV": percent(row["control_cv"]),
        }
        for row in summary.iloc[np.argsort(order, kind="stable")].to_dict("records")
    ]
    table = pd.DataFrame(rows).drop(columns=[] if record["replicates"] > 1 else "Control's CV")
    if record["years"] == 1:
        return table.drop(columns=["Largest decline", "In year"]).rename(columns={"Over all years": "Effect"})
    return table


def _aor(assessment: Assessment) -> pd.DataFrame:
    return pd.DataFrame(
        {
            **_whose(row, assessment.record),
            "Abundance": _with_interval(row, "abundance_change", "abundance"),
            "Occupancy": _with_interval(row, "occupancy_change", "occupancy"),
            "Control's occupancy": percent(row["control_occupancy"]),
        }
        for row in assessment.aor[assessment.aor["chosen"]].to_dict("records")
    )


def _losses(assessment: Assessment, label: str) -> Iterator[tuple[str, Any]]:
    """For each landscape, each treatment in the year in which its total differs most from the control's."""
    for control in {variant["site"]: variant for variant in assessment.record["variants"]}.values():
        maps = {}
        for (landscape, treatment), loss in assessment.losses.items():
            if landscape == control["site"] and loss.any():
                year = int(np.abs(loss.sum(axis=(1, 2))).argmax())
                maps[f"{treatment}, year {year + 1}"] = loss[year]
        if maps:
            size = control["landscape"]["width"], control["landscape"]["height"]
            yield control["site"], loss_maps(maps, CENSUS_CELL_M, size, label)


def _doses(doses: pd.DataFrame | None) -> pd.DataFrame | None:
    """Each treatment's doses in the year in which most were exposed."""
    if doses is None or "exposed" not in doses or not (doses["exposed"] > 0).any():
        return None
    exposed = doses.groupby(["treatment", "year"])["exposed"].transform("sum")
    worst = doses[(exposed == exposed.groupby(doses["treatment"]).transform("max")) & (doses["exposed"] > 0)]
    table = pd.DataFrame(
        {
            "Treatment": worst["treatment"],
            "Year": worst["year"],
            "Substance": worst["substance"],
            "Route": worst["stage"] + ", " + worst["route"],
            "Exposed": (worst["exposed"] / worst["bees"]).map(percent),
        }
    )
    return table.assign(**{f"P{share} (ng)": worst[f"p{share}_ng"] for share in (50, 90, 99)})


def _deaths(deaths: pd.DataFrame | None) -> pd.DataFrame | None:
    if deaths is None or not {"cause", "stage", "count"} <= set(deaths):
        return None
    poisoned = deaths[deaths["cause"].str.startswith("pesticide_")]
    routes = poisoned["stage"] + ", " + poisoned["cause"].str.removeprefix("pesticide_")
    table = poisoned["count"].groupby([poisoned["treatment"], routes], sort=False).sum().unstack(fill_value=0)
    return table.reset_index().rename(columns=str.capitalize) if len(table) else None


def _settings(record: Record) -> dict[str, str]:
    """The scenario, the study and the substances as TOML, to the last digit."""
    study = dict(record["study"])
    parts = {"The control": study.pop("scenario"), "The study": study}
    if assumptions := record["assumptions"]:
        parts["What each assumption changes"] = {name: one["changes"] for name, one in assumptions.items()}
    for variant in record["variants"]:
        for name, values in variant.get("substances", {}).items():
            if values not in parts.values():
                first = f"Substance {name}"
                parts[f"{first}, in {variant['treatment']}" if first in parts else first] = values
    return {title: tomli_w.dumps(tables) for title, tables in parts.items()}
