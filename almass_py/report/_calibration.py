"""The report of a calibration."""

import math
import os
from typing import Any

import pandas as pd

from almass_py.exploration import Calibration
from almass_py.plots import draw_search, draw_trials, pattern_names
from almass_py.report._page import readable, write_page
from almass_py.report._run import how_made
from almass_py.species import model_of

_CORRELATION_SHOWN = 0.7


def write_calibration_report(calibration: Calibration, path: str | os.PathLike[str]) -> None:
    """Write one HTML file that needs no other, and no network."""
    record, correlations = calibration.record, calibration.tables["correlations"]
    species, fit = model_of(record), fit_table(calibration)
    strong = correlations[correlations["correlation"].abs() >= _CORRELATION_SHOWN]
    write_page(
        path,
        "calibration.html",
        species=species,
        record=record,
        calibration=calibration,
        counts=_counts(calibration.fit) if record["scenario"].get("trial") else None,
        fitted=fit[calibration.fit["fitted"]].drop(columns="Use"),
        held_out=fit[~calibration.fit["fitted"]].drop(columns="Use"),
        estimates=estimate_table(calibration),
        correlations=strong.rename(columns=str.capitalize),
        search=draw_search(calibration.tables["trials"]),
        provenance=how_made(record, species, record["scenario"]),
    )


def _counts(fit: pd.DataFrame) -> Any:
    """The fitted model at the dates of a trial's counts, beside them."""
    counted = fit[fit["period"].str.fullmatch(r"\d{4}-\d\d-\d\d")].rename(columns={"period": "date"})
    curves = []
    for treatment, rows in counted.groupby("treatment", sort=False):
        ours, means, spreads = (rows.pivot_table(name, "date", "pattern") for name in ("simulated", "value", "spread"))
        name = treatment if counted["treatment"].nunique() > 1 else ""
        curves.append((name, ours.reset_index(), means.join(spreads.add_suffix("_se")).reset_index()))
    return draw_trials(curves) if curves else None


def fit_table(calibration: Calibration) -> pd.DataFrame:
    fit = calibration.fit
    table = {
        "Pattern": pattern_names(fit),
        "Use": fit["fitted"].map({True: "fitted", False: "held out"}),
        "Observed": [_observed(row) for row in fit.itertuples()],
        "Before": fit["before"],
        "After": fit["simulated"],
        "Standard error": fit["standard_error"],
        "Met": fit["met"].map({True: "yes", False: "no"}),
    }
    return pd.DataFrame(table).dropna(axis="columns", how="all")


def estimate_table(calibration: Calibration) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Factor": row.factor,
            "Before": row.before,
            "Fitted": row.estimate,
            "95 % interval": f"{readable(row.low)} to {readable(row.high)}",
            "Range searched": f"{readable(row.range_low)} to {readable(row.range_high)}",
            "Unit": row.unit,
            "Verdict": f"{row.verdict} with {row.trades_off_with}" if row.trades_off_with else row.verdict,
        }
        for row in calibration.estimates.itertuples()
    )


def _observed(row: Any) -> str:
    low, high = readable(row.low), readable(row.high)
    limits = {(0, 0): f"{low} to {high}", (0, 1): f"at least {low}", (1, 0): f"at most {high}", (1, 1): ""}
    within = limits[math.isnan(row.low), math.isnan(row.high)]
    if math.isnan(row.value):
        return within
    return f"{readable(row.value)} ± {readable(row.spread)}" + (f" ({within})" if within else "")
