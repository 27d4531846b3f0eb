"""The tables of the study as given: for each landscape and weather, and pooled over them."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from almass_py.assessment._aor import aor_changes, best_cell
from almass_py.assessment._design import AVERAGED_TABLES, Case, Design, Place
from almass_py.assessment._effects import effects_table, means_table, summary_table
from almass_py.assessment._harvest import Harvest
from almass_py.design import CONTROL

_CONTRAST_COLUMNS = ["year", "endpoint", "effect", "low", "high"]


def pooled_tables(design: Design, harvest: Harvest) -> dict[str, pd.DataFrame]:
    endpoints, treatments, groups = list(design.endpoints), design.treatments, design.groups()
    with_control = [CONTROL, *treatments]
    values = {
        (group, name): harvest.values(groups[group], name, endpoints) for group in groups for name in with_control
    }
    alike = {group: design.alike(sites, harvest.replicates) for group, sites in groups.items()}

    def stacked(names: Sequence[str], table_of: Callable[[Case, str], pd.DataFrame | None]) -> pd.DataFrame:
        parts = [
            table.assign(treatment=name)[["treatment", *table.columns]].assign(**design.labels(group))
            for group in groups
            for name in names
            if (table := table_of(group, name)) is not None
        ]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()

    def effects(group: Case, name: str, against: str = CONTROL) -> pd.DataFrame:
        return effects_table(values[group, name], values[group, against], endpoints, alike[group])

    def summary(group: Case, name: str) -> pd.DataFrame:
        return summary_table(design, groups[group], name, values[group, name], values[group, CONTROL])

    def contrasts(group: Case, name: str) -> pd.DataFrame:
        others = [against for treatment, against in dict.fromkeys(design.study.contrasts) if treatment == name]
        parts = (effects(group, name, against).assign(against=against) for against in others)
        return pd.concat(parts)[["against", *_CONTRAST_COLUMNS]]

    def aor(group: Case, name: str) -> pd.DataFrame:
        return aor_changes(harvest.aor(groups[group], name), harvest.aor(groups[group], CONTROL), cell_m, alike[group])

    tables = {
        "effects": stacked(treatments, effects),
        "summary": stacked(treatments, summary),
        "means": stacked(with_control, lambda group, name: means_table(values[group, name], endpoints)),
        "contrasts": stacked(list(dict(design.study.contrasts)), contrasts),
    }
    if np.isfinite(baseline := harvest.aor(design.sites, CONTROL)).any():
        cell_m = design.study.aor_cell_m or best_cell(baseline)
        tables["aor"] = stacked(treatments, aor)
    for kind in (*AVERAGED_TABLES, *design.study.scenario.species.study_tables):
        tables[kind] = stacked(with_control, lambda group, name, kind=kind: harvest.averaged(kind, groups[group], name))  # type: ignore[misc]
    return {name: table for name, table in tables.items() if len(table)}


def runs_table(design: Design, harvest: Harvest) -> pd.DataFrame:
    given = [place for place in harvest.annual if place.case == place.case.site]
    return pd.DataFrame(
        _where(design, place) | dict(zip(harvest.annual[place], year, strict=True))
        for place in sorted(given, key=lambda place: design.sites.index(place.case))
        for year in zip(*harvest.annual[place].values(), strict=True)
    )


def failures_table(design: Design, harvest: Harvest) -> pd.DataFrame:
    rows = [
        _where(design, place) | {"error": error, "assumption": place.case.assumption}
        for place, error in harvest.failures.items()
    ]
    columns = [*design.labels(Case()), "treatment", "replicate", "error", *["assumption"] * bool(design.assumptions)]
    return pd.DataFrame(rows, columns=columns)


def _where(design: Design, place: Place) -> dict[str, str | int]:
    return {**design.labels(place.case), "treatment": place.treatment, "replicate": place.replicate}
