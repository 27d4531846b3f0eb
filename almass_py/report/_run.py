"""The report of one run."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from almass_py.core import Chart
from almass_py.design import RunRecord, StudyRecord, counted, record_of
from almass_py.plots import census_map, cover_map, draw_charts
from almass_py.probes import CENSUS_CELL_M
from almass_py.report._colony import food_part
from almass_py.report._film import film_data
from almass_py.report._page import write_page
from almass_py.report._stations import station_section
from almass_py.results import Results
from almass_py.species import Species, model_of
from almass_py.weather import SUSPECT

_MOST_YEARS_LISTED = 30


def write_run_report(results: Results, path: str | os.PathLike[str]) -> None:
    """Write one HTML file that needs no other, and no network."""
    species, record, maps = model_of(results.record), record_of(results), results.maps
    summary = {name: value for name, value in results.summary.items() if value is not None}
    write_page(
        path,
        "run.html",
        species=species,
        record=record,
        about=_about(results, species),
        doubts=[notice for notice in results.notices if notice.startswith(SUSPECT)],
        finding=summary.pop("finding", ""),
        summary={species.summary_labels.get(name, name): value for name, value in summary.items()},
        cover=cover_map(maps, record["landscape"], results.tables.get("stations")) if "polygon" in maps else None,
        cover_year=maps.get("season_year"),
        stations=station_section(results.tables),
        census=_census(results, species),
        figures=list(food_part(results)),
        film=film_data(maps, record.get("landscape", {})),
        charts=[_drawn(chart, results, species) for chart in species.charts if _is_worth_drawing(chart, results)],
        tables=list(_tables(results, species)),
        provenance=how_made(record, species, record["scenario"]),
        parameters=_parameters(results, species),
    )


def _about(results: Results, species: type[Species]) -> str:
    record, years = record_of(results), len(results.tables.get("annual", ()))
    parts = [species.title if record["title"] else "", counted(years, "simulated year") if years else ""]
    if trial := record["scenario"].get("trial"):
        parts[1] = (
            f"{trial['female_cocoons']:g} female cocoons on {trial['crop']}, {trial['release']} to {trial['last_day']}"
        )
    elif landscape := record.get("landscape"):
        parts.append(f"{landscape['width'] / 1000:g} x {landscape['height'] / 1000:g} km")
    if record.get("weather"):
        parts.append(f"weather: {record['weather']}")
    return "; ".join(filter(None, parts)) + "."


def _census(results: Results, species: type[Species]) -> dict[str, Any] | None:
    """The last census that found any females."""
    occupied = np.flatnonzero(results.maps["census"].any(axis=(1, 2))) if "census" in results.maps else np.zeros(0, int)
    if not len(occupied):
        return None
    counts = results.maps["census"][occupied[-1]]
    caption = (
        f"{species.homes_label} in year {occupied[-1] + 1}, in {CENSUS_CELL_M} m squares: {counts.sum():,} in all, "
        f"in {np.mean(counts > 0):.0%} of the squares."
    )
    return {"figure": census_map(counts, record_of(results)["landscape"], species.homes_label), "caption": caption}


def _is_worth_drawing(chart: Chart, results: Results) -> bool:
    """A line through the years needs more than one year."""
    table = results.tables.get(chart.table)
    return table is not None and not (chart.kind == "lines" and chart.x == "year" and table["year"].nunique() == 1)


def _drawn(chart: Chart, results: Results, species: type[Species]) -> dict[str, Any]:
    """A spatial run's days are shown for the filmed year alone, since many years' would run together."""
    table, title = results.tables[chart.table], chart.title
    if species.spatial and species.censused and chart.x == "day":
        year = int(results.maps.get("season_year", table["year"].max()))
        table, title = table[table["year"] == year], f"{title} in year {year}"
    return {
        "title": title,
        "caption": chart.caption,
        "figure": draw_charts([chart], results.tables | {chart.table: table}, titled=False),
    }


def _tables(results: Results, species: type[Species]) -> Iterator[tuple[str, str, pd.DataFrame]]:
    tables = results.tables
    if "deaths" in tables and {"stage", "cause", "count"} <= set(tables["deaths"]) and len(tables["deaths"]):
        deaths = tables["deaths"].pivot_table("count", "cause", "stage", aggfunc="sum")
        deaths = deaths[[stage for stage in species.stages if stage in deaths] or deaths.columns]
        deaths = deaths.loc[deaths.sum(axis=1).sort_values(ascending=False).index]
        deaths.index = deaths.index.str.replace("_", " ")
        yield "Deaths by stage", "Summed over all years.", deaths.reset_index().rename(columns=str.capitalize)
    if "doses" in tables and (tables["doses"]["exposed"] > 0).any():
        doses = tables["doses"].query("exposed > 0")
        doses = doses[doses["year"] == doses["year"].max()].drop(columns="year")
        note = (
            "In the last year with any exposure: a female's dose over her life, and the residue in a provision. "
            "P50 to P99 are percentiles."
        )
        yield "Doses", note, doses.rename(columns=lambda name: name.replace("_ng", " (ng)").capitalize())
    if species.endpoints and len(tables.get("annual", ())) > 1:
        annual = tables["annual"].tail(_MOST_YEARS_LISTED)
        shown = {"year": "Year"} | {name: label for name, label in species.endpoints.items() if name in annual}
        yield "Year by year", "annual.csv has all years and more columns.", annual[list(shown)].rename(columns=shown)


def how_made(record: RunRecord | StudyRecord, species: type[Species], scenario: Any = None) -> dict[str, Any]:
    """An assessment has many scenarios, and shows them elsewhere."""
    made = {
        "Model": species.reference or species.title,
        "Parameters": scenario and (scenario.get("parameters") or "all at their defaults"),
        "Seed": str(record["seed"]),
    }
    if plugin := record.get("plugin"):
        classes = [plugin["model"]["class"]] if plugin.get("model") else []
        made["Your own code"] = f"{', '.join([*classes, *plugin['probes']])} ({plugin['digest'][:12]})"
    for number, application in enumerate(scenario.get("applications", ()) if scenario else (), start=1):
        made[f"Application {number}"] = application
    made["Inputs (SHA-256)"] = [f"{Path(file).name} ({digest[:12]})" for file, digest in record["inputs"].items()]
    return {name: value for name, value in made.items() if value} | {"Versions": record["versions"]}


def _parameters(results: Results, species: type[Species]) -> pd.DataFrame:
    values = record_of(results)["parameters"]
    return pd.DataFrame(
        {"Name": one.name, "Value": str(values.get(one.name, "")), "Unit": one.unit, "Meaning": one.meaning}
        for one in species.parameter_class.declarations()
    )
