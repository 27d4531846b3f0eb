"""What a run of the market reports: its headline figures and charts."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from almass_py.cohorts.pollination_market._parameters import PollinationMarketParameters
from almass_py.core import Chart

_MOST_SHARES_IN_A_SENTENCE = 8

ENDPOINTS = {
    "share_1": "Share of flower species 1",
    "diversity": "Effective number of flower species (inverse Simpson)",
}
SUMMARY_LABELS = {
    "flower_shares": "Shares of the flower species",
    "diversity": ENDPOINTS["diversity"],
    "converged": "Steady state reached",
    "years_run": "Years run",
    "change": "Largest change of a share in the last year",
}


def _season_chart(title: str, column: str, y_label: str) -> Chart:
    return Chart(f"{title}, last year", "season", "season_day", "Day of the season", y_label, y=column, by="species")


CHARTS = (
    Chart("Flower distribution", "flowers", "year", "Year", "Share of all flowers", y="share", by="species"),
    _season_chart("Where the bees forage", "bee_share", "Share of the bees (daily mean)"),
    _season_chart("Nectar standing crop", "nectar_crop", "Nectar per flower (units, daily mean)"),
    _season_chart("Pollination", "effective_visits", "Effective visits per flower and day"),
)


def summarise(tables: Mapping[str, pd.DataFrame], parameters: PollinationMarketParameters) -> dict[str, Any]:
    """The shares that the last year leaves, and whether they are steady."""
    last = tables["annual"].iloc[-1].to_dict()
    shares = [last[f"share_{number}"] for number in range(1, parameters.species_count + 1)]
    converged, year = last["change"] <= parameters.steady_tolerance, int(last["year"])
    return {
        "finding": _finding(shares, converged, year),
        "flower_shares": shares,
        "diversity": last["diversity"],
        "converged": converged,
        "years_run": year,
        "change": last["change"],
    }


def _finding(shares: list[float], converged: bool, year: int) -> str:
    if len(shares) <= _MOST_SHARES_IN_A_SENTENCE:
        spelt = ", ".join(f"{share:.3f}" for share in shares)
    else:
        spelt = f"{min(shares):.3f} to {max(shares):.3f} among {len(shares)} species"
    if converged:
        return f"By year {year} the flower shares are steady at {spelt}."
    return f"The flower shares did not converge by year {year}, when they stood at {spelt}."
