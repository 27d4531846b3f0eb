"""How an Osmia run is summed up and drawn."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from almass_py.core import Chart
from almass_py.osmia._extinction import cause_of_extinction

ENDPOINTS = {
    "females_emerged": "Females emerged",
    "females_nesting": "Nesting females",
    "eggs_laid": "Eggs laid",
    "female_cocoons": "Female cocoons in autumn",
    "eggs_per_female": "Eggs per female",
    "female_share": "Female share of eggs",
    "mean_female_mass_mg": "Female mass (mg)",
    "cells_per_nest": "Cells per nest",
}
STATION_ENDPOINTS = {
    "station_cells": "Cells in the stations",
    "station_daughters": "Daughters in the stations",
    "station_nests": "Nests in the stations",
}

_MAIN_PLANTS = 5
_AVERAGED = {
    "females_emerged": "Females emerged a year",
    "eggs_per_female": "Eggs per female",
    "cells_per_nest": "Cells per nest",
    "female_share": "Female share of eggs",
    "mean_female_mass_mg": "Female mass (mg)",
    "emergence_median_day": "Median emergence (day of year)",
    "nest_slots_held": "Share of nest sites held on 31 December",
}

SUMMARY_LABELS = {
    "final_females": "Females emerged in the last year",
    "extinct_in_year": "Died out in year",
    "extinction_cause": "Main cause of dying out",
    "years_averaged": "The means below cover year number",
    **_AVERAGED,
    "diet": "Pollen brought to nests",
    "stations": "Stations",
}

CHARTS = (
    Chart(
        "The population over the years",
        "annual",
        x="year",
        x_label="Year",
        y_label="Females",
        series={"females_emerged": "Emerged", "females_nesting": "Laid eggs"},
        caption="The gap between the lines is females that died before they laid. "
        "Year 1 starts from cocoons of arbitrary mass and is not representative.",
    ),
    Chart(
        "Life stages",
        "daily",
        x="day",
        x_label="Month",
        y_label="Bees",
        series={
            **{"cocoon": "Adults in cocoons", "female": "Flying females", "egg": "Eggs"},
            **{"larva": "Larvae", "prepupa": "Prepupae", "pupa": "Pupae"},
        },
        caption="Brood and cocoons are of both sexes. Males leave the model when they emerge.",
    ),
    Chart(
        "Pollen brought to nests",
        "diet",
        x="year",
        x_label="Year",
        y_label="Share of the year's pollen",
        y="share",
        by="plant",
        largest=6,
        kind="bars",
        caption="The six main plants; diet.csv has all. A crop's share is a guide to how many bees a spray on it "
        "reaches, but they may also take its nectar, and meet its drift.",
    ),
    Chart(
        "Cells in the stations",
        "stations",
        x="year",
        x_label="Year",
        y_label="Cells",
        y="cells",
        by="station",
        largest=8,
        kind="bars",
        caption="Cells that got an egg, whatever became of it. stations.csv has each station.",
    ),
    Chart(
        "Deaths by cause",
        "deaths",
        x="year",
        x_label="Year",
        y_label="Deaths",
        y="count",
        by="cause",
        kind="bars",
        caption="All stages together. Background is the unexplained daily mortality; a bombylid's chain is the "
        "cells that the fly destroys on its way out of the nest.",
    ),
)


def summary(tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    """Means are over the later half of the years with females, when the start has been forgotten."""
    annual = tables["annual"].set_index("year")
    living = annual[annual["females_emerged"] > 0]
    later = living.iloc[len(living) // 2 :]
    extinct = next(iter(annual.index[annual["female_cocoons"] == 0]), None)
    found = {
        "final_females": int(annual["females_emerged"].iloc[-1]),
        "extinct_in_year": None if extinct is None else int(extinct),
        "extinction_cause": None if extinct is None else cause_of_extinction(tables, extinct),
        "years_averaged": " to ".join(map(str, sorted({*later.index[:1], *later.index[-1:]}))) or None,
        **{name: float(later[name].mean()) for name in _AVERAGED},
        "diet": _diet(tables, later.index),
    }
    if len(tables.get("stations", ())):
        found["stations"] = _stations(tables["stations"])
    return {"finding": _finding(found, annual), **found}


def _diet(tables: Mapping[str, pd.DataFrame], years: pd.Index) -> str | None:
    """The main plants, in words. Results that were stored without a diet have none."""
    if "diet" not in tables or (diet := tables["diet"][tables["diet"]["year"].isin(years)]).empty:
        return None
    shares = diet.groupby("plant")["share"].sum().nlargest(_MAIN_PLANTS) / diet["year"].nunique()
    return ", ".join(f"{plant.replace('_', ' ')} {share:.0%}" for plant, share in shares.items())


def _stations(stations: pd.DataFrame) -> str:
    last = stations[stations["year"] == stations["year"].max()]
    return (
        f"{(last['nests'] > 0).sum()} of {len(last)} had nests in year {last['year'].iloc[0]}, with "
        f"{last['cells'].mean():,.0f} cells a station"
    )


def _finding(found: Mapping[str, Any], annual: pd.DataFrame) -> str:
    if found["extinct_in_year"] is not None:
        return f"The population died out in year {found['extinct_in_year']}, mainly from {found['extinction_cause']}."
    first, last = annual["females_emerged"].iloc[[0, -1]]
    if len(annual) == 1:
        return f"{first:,} females emerged and left {annual['female_cocoons'].iloc[0]:,} daughters in cocoons."
    return (
        f"The population persisted for {len(annual)} years, from {first:,} emerging females in the first to {last:,} "
        f"in the last. It then held {annual['nest_slots_held'].iloc[-1]:.0%} of the landscape's nest sites."
    )
