"""What was assessed: the uses as they fell on the map, each input, and the doses beside the endpoints."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from almass_py.assessment._design import Case, Design
from almass_py.assessment._harvest import Harvest
from almass_py.core import Problems, Unknown
from almass_py.design import counted, listed, substances_used
from almass_py.pesticides import Application, definitions, endpoint_of


def assessed_tables(harvest: Harvest) -> dict[str, pd.DataFrame]:
    design, tables = harvest.design, {}
    for name, rows_of, sites in (
        ("uses", _uses, design.sites),
        ("risk_cases", _risk_cases, design.sites),
        ("inputs", _inputs, design.sites[:1]),
    ):
        rows = [
            {"treatment": treatment, **row, **(design.labels(site) if name != "inputs" else {})}
            for treatment in design.treatments
            for site in sites
            for row in rows_of(harvest, site, treatment)
        ]
        tables[name] = pd.DataFrame(rows)
    return {name: table for name, table in tables.items() if len(table)}


def label_parts(design: Design, site: Case, treatment: str) -> list[tuple[Application, str]]:
    """Each application with each of its crops, under the names that the map has for them."""
    exposure = design.inputs[site, treatment].environment.exposure
    uses = exposure.applications if exposure else design.scenarios[site, treatment].applications
    return [(use, crop) for use in uses for crop in use.crops]


def _uses(harvest: Harvest, site: Case, treatment: str) -> Iterator[dict[str, Any]]:
    """Hectares, days and the diet are means over the treated years of all replicates."""
    design, diet = harvest.design, harvest.averaged("diet", [site], treatment)
    farmland, reached = design.inputs[site, treatment].environment.farmland, harvest.reached(site, treatment)
    for part, (use, crop) in enumerate(label_parts(design, site, treatment)):
        years = [year for year in range(1, harvest.years + 1) if use.applies_in(year)]
        done = pd.DataFrame(columns=range(3)) if reached is None else _in_years(reached[:, :, part], years)
        plant, share = farmland.habitats.flora.main_plant.get(crop) if farmland else None, math.nan
        if diet is not None and plant and years and use.target != "floor":
            is_crop = diet["plant"] == plant if "plant" in diet else diet["habitat"] == crop
            share = diet["share"][is_crop & diet["year"].isin(years)].sum() / len(years)
        means = dict(zip(("hectares", "first_day", "last_day"), done.mean(), strict=True))
        what = {"substance": use.substance, "crop": crop, "rate_g_ha": float(use.rate_g_ha), "timing": _timing(use)}
        yield {**what, "years": _years(use), **means, "diet_share": share}


def _in_years(reached: Any, years: list[int]) -> pd.DataFrame:
    done = reached[:, np.array(years, int) - 1].reshape(-1, 3)
    return pd.DataFrame(np.where(done[:, :1] > 0, done, [0, np.nan, np.nan]))


def _timing(use: Application) -> str:
    sprays = counted(use.count or 1, "spray") + " of the floor" * (use.target == "floor")
    sprays += f" {use.interval_days} days apart" * bool(use.interval_days)
    return use.when if use.method == "seed" else f"in {sprays} {use.when}"


def _years(use: Application) -> str:
    return "every year" if use.years is None else f"year{'s' * (len(use.years) > 1)} {listed(map(str, use.years))}"


def _risk_cases(harvest: Harvest, site: Case, treatment: str) -> Iterator[dict[str, Any]]:
    """Each test's doses in the year in which they are highest, as means over the replicates."""
    doses, scenario = harvest.averaged("daily_doses", [site], treatment), harvest.design.scenarios[site, treatment]
    if doses is None:
        return
    defined = definitions(scenario.substances, Problems(), scenario.species.tested_as)
    highest = doses.sort_values("p99_ng").drop_duplicates(["substance", "test"], keep="last").sort_index()
    for row in highest[highest["substance"].isin(substances_used(scenario))].to_dict("records"):
        yield {**{str(key): value for key, value in row.items()}, **endpoint_of(defined[row["substance"]], row["test"])}


def _inputs(harvest: Harvest, site: Case, treatment: str) -> Iterator[dict[str, Any]]:
    design = harvest.design
    for unknown in design.draws(site).unknowns[treatment]:
        status, value = _standing(unknown, is_drawn=bool(design.study.uncertainty))
        if status == "default":
            value = _default(design, site, treatment, unknown)
        source = unknown.source if status in ("drawn", "worst known") else ""
        about = {"unknown": unknown.name, "meaning": unknown.meaning, "status": status}
        yield {**about, "value": _spelt(value), "unit": unknown.unit, "source": source}


def _standing(unknown: Unknown, *, is_drawn: bool) -> tuple[str, Any]:
    if unknown.given is not None:
        return "given", unknown.given
    if is_drawn and unknown.spread is not None:
        return "drawn", unknown.spread
    return ("worst known", unknown.worst) if is_drawn and unknown.worst is not None else ("default", None)


def _default(design: Design, site: Case, treatment: str, unknown: Unknown) -> Any:
    inputs = design.inputs[site, treatment]
    used = inputs.environment.exposure.substances if inputs.environment.exposure else {}
    return getattr(used.get(unknown.substance) if unknown.substance else inputs.parameters, unknown.key, None)


def _spelt(value: Any) -> str:
    if isinstance(value, float):
        return getattr(value, "text", "") or f"{float(f'{value:.3g}'):,.10g}"
    return "none" if value is None else str(value).replace("True", "yes").replace("False", "no")
