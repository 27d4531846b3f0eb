"""The tables of effects: year by year, and summed up."""

import math
from typing import Any

import numpy as np
import pandas as pd

from almass_py.assessment._design import Case, Design
from almass_py.design import Effect, Labels, Values, paired_effect

DEFAULT_RECOVERED_WITHIN = 0.05


def recovery_band(design: Design) -> float:
    return design.study.recovered_within or design.study.threshold or DEFAULT_RECOVERED_WITHIN


def means_table(values: Values, endpoints: list[str]) -> pd.DataFrame:
    """The spread among replicates, from [replicate, year, endpoint]."""
    replicates = pd.DataFrame(values.reshape(len(values), -1))
    spread = {"mean": replicates.mean(), "sd": replicates.std(), "min": replicates.min(), "max": replicates.max()}
    return pd.DataFrame({**_years_and_endpoints(values, endpoints), **spread, "replicates": replicates.count()})


def effects_table(treated: Values, control: Values, endpoints: list[str], alike: Labels | None) -> pd.DataFrame:
    found = paired_effect(treated.reshape(len(treated), -1), control.reshape(len(control), -1), alike)
    spread = means_table(control, endpoints)
    return pd.DataFrame(
        {
            **_years_and_endpoints(control, endpoints),
            "effect": found.effect,
            "low": found.low,
            "high": found.high,
            "control_mean": found.control,
            "treated_mean": found.treated,
            "control_cv": spread["sd"] / spread["mean"].abs().replace(0, np.nan),
            "pairs": found.pairs,
            "note": _notes(found, len(control), (control == 0).any(axis=0).ravel()),
        }
    )


def _years_and_endpoints(values: Values, endpoints: list[str]) -> dict[str, Any]:
    years = values.shape[1]
    return {"year": np.repeat(np.arange(1, years + 1), len(endpoints)), "endpoint": endpoints * years}


def _notes(found: Effect, replicates: int, some_empty: Any) -> list[str]:
    cases = {
        "no pair has a value": found.pairs == 0,
        "the control is 0": found.control == 0,
        "the control is negative, so a rise is a negative effect": found.control < 0,
        "one pair gives no interval": found.pairs == 1,
        "the control is 0 in all independent replicates but one": some_empty & np.isnan(found.low),
        "the control is 0 in some replicates, which say little of the effect": some_empty,
        "0 in every treated replicate; more replicates might not all be": (found.treated == 0) & ~(found.high > -1),
        "some replicates failed or have no value": found.pairs < replicates,
    }
    return np.select(list(cases.values()), list(cases), "").tolist()


def summary_table(design: Design, sites: list[Case], treatment: str, treated: Values, control: Values) -> pd.DataFrame:
    """A row for each endpoint."""
    endpoints = list(design.endpoints)
    alike = design.alike(sites, len(control))
    effects = effects_table(treated, control, endpoints, alike)
    overall = overall_effect(treated, control, alike, design.weather_years(sites, *control.shape[:2]))
    applied_until = max(design.treated_years(treatment), default=None)
    rows = []
    for index, endpoint in enumerate(endpoints):
        years = effects[effects["endpoint"] == endpoint].set_index("year")
        rows.append(
            {
                "endpoint": endpoint,
                **_largest_decline(years),
                "overall_effect": overall.effect[index],
                "overall_low": overall.low[index],
                "overall_high": overall.high[index],
                "last_application_year": applied_until or math.nan,
                **_recovery(years, applied_until, recovery_band(design)),
                "control_cv": years["control_cv"].mean(),
                "verdict": "" if design.study.uncertainty else verdict_on(years, design.study.threshold),
            }
        )
    return pd.DataFrame(rows)


def overall_effect(treated: Values, control: Values, alike: Labels | None, weather_years: Labels | None) -> Effect:
    """On the mean of all years.

    Replicates that start at different years of one file go on to meet each other's years, and so agree too well. The
    interval then also takes in the one for which each year of the file counts once, wherever it is met.
    """
    found = paired_effect(*_means_over_years(treated, control), alike)
    if weather_years is None:
        return found
    shape = weather_years.size, -1
    other = paired_effect(treated.reshape(shape), control.reshape(shape), weather_years.ravel())
    return found._replace(low=np.minimum(found.low, other.low), high=np.maximum(found.high, other.high))


def _means_over_years(treated: Values, control: Values) -> tuple[Values, Values]:
    both = np.isfinite(treated) & np.isfinite(control)
    with np.errstate(invalid="ignore"):
        return treated.sum(axis=1, where=both) / both.sum(axis=1), control.sum(axis=1, where=both) / both.sum(axis=1)


def _largest_decline(years: pd.DataFrame) -> dict[str, float]:
    known = years["effect"].notna().any()
    year = years["effect"].idxmin() if known else years.index[0]
    return {
        "largest_decline": years["effect"][year],
        "largest_decline_low": years["low"][year],
        "largest_decline_high": years["high"][year],
        "largest_decline_year": year if known else math.nan,
    }


def _recovery(years: pd.DataFrame, applied_until: int | None, band: float) -> dict[str, Any]:
    """Recovered: the effect is within the band, and stays there to the end. Surely so: its interval too."""

    def years_until_within(effects: pd.Series) -> float:
        outside = effects.index[~(effects >= -band)]
        back = max(outside, default=0) + 1
        return max(0, back - applied_until) if applied_until and back <= effects.index[-1] else math.nan

    taken, surely = years_until_within(years["effect"]), years_until_within(years["low"])
    if applied_until is None:
        state = "no applications"
    elif math.isnan(years["effect"].iloc[-1]):
        state = "unknown"
    elif applied_until >= years.index[-1]:
        state, taken, surely = "treated to the end", math.nan, math.nan
    elif not (years["effect"] < -band).any():
        state = "never outside"
    else:
        state = "not recovered" if math.isnan(taken) else "recovered"
    return {"recovery": state, "years_to_recovery": float(taken), "years_to_sure_recovery": float(surely)}


def verdict_on(years: pd.DataFrame, threshold: float | None) -> str:
    if threshold is None:
        return ""
    if (years["high"] < -threshold).any():
        return "exceeded"
    return "met" if (years["low"] >= -threshold).all() else "undecided"
