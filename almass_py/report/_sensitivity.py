"""The report of a sensitivity analysis."""

import os
from typing import Any

import pandas as pd

from almass_py.exploration import Sensitivity
from almass_py.report._page import readable, write_page
from almass_py.report._run import how_made
from almass_py.species import model_of

_HEADINGS = {
    "at_low": "At its low",
    "at_high": "At its high",
    "mu_star": "Mean size (mu*)",
    "mu": "Mean (mu)",
    "sigma": "SD (sigma)",
    "total": "Total",
    "first_order": "First order",
}
_MOST_DRAWN = 20


def write_sensitivity_report(sensitivity: Sensitivity, path: str | os.PathLike[str]) -> None:
    """Write one HTML file that needs no other, and no network."""
    record = sensitivity.record
    species = model_of(record)
    moves = sensitivity.indices["value"].fillna(0).ne(0).groupby(sensitivity.indices["factor"]).any()
    write_page(
        path,
        "sensitivity.html",
        species=species,
        record=record,
        finding=sensitivity.finding,
        endpoints=[_endpoint(sensitivity, row) for row in sensitivity.tables["endpoints"].to_dict("records")],
        inert=moves.index[~moves].tolist(),
        factors=sensitivity.tables["factors"].rename(columns=str.capitalize),
        provenance=how_made(record, species, record["scenario"]),
    )


def ranking_table(sensitivity: Sensitivity, endpoint: str | None = None) -> pd.DataFrame:
    """The indices in words, with their intervals."""
    rows, ranking = sensitivity.indices_of(endpoint), sensitivity.ranking(endpoint)
    if sensitivity.record["method"] == "sobol":
        rows = rows.round(3)
    table = {"Factor": ranking.index.tolist()}
    for name, part in rows.groupby("index", sort=False):
        table[_HEADINGS[str(name)]] = [_with_interval(row) for row in part.itertuples()]
    if sensitivity.record["replicates"] > 1:
        table["Beyond noise"] = ranking["distinct"].map({True: "yes", False: "no"}).tolist()
    return pd.DataFrame(table)


def _endpoint(sensitivity: Sensitivity, about: dict[str, Any]) -> dict[str, Any]:
    name = about["endpoint"]
    moving = int(sensitivity.ranking(name).drop(columns="distinct").fillna(0).ne(0).any(axis="columns").sum())
    return about | {
        "finding": sensitivity.finding_for(name).removeprefix(f"{about['label']}: "),
        "figure": sensitivity.plot(name, most=min(moving, _MOST_DRAWN)) if moving else None,
        "table": ranking_table(sensitivity, name),
    }


def _with_interval(row: Any) -> str:
    return readable(row.value) + (f" ({readable(row.low)} to {readable(row.high)})" if row.low < row.high else "")
