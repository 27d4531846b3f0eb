"""What a leaf beetle run reports: its headline figures and charts."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from almass_py.cohorts._results import by_day
from almass_py.core import Chart

ENDPOINTS = {
    "generation_index": "Generation index (next spring's adults per adult)",
    "eggs_per_female": "Eggs per female",
    "next_spring_adults": "Adults next spring",
    "peak_larvae_per_ft2": "Peak of larvae (per ft² of grain)",
    "summer_survival": "Survival of summer adults (share)",
}
_DATES = {
    "emergence_day": "Emergence of spring adults (day of the year)",
    "peak_larvae_day": "Peak of larvae (day of the year)",
    "first_summer_adult_day": "First summer adult (day of the year)",
}
SUMMARY_LABELS = ENDPOINTS | _DATES
CHARTS = (
    by_day(
        "Larval density",
        "Larvae per ft²",
        {"larvae_per_ft2": "All grain", "wheat_larvae_per_ft2": "Wheat", "oats_larvae_per_ft2": "Oats"},
        caption="Warm and cool days make the curve rough, as in Figure 4 of the thesis.",
    ),
    by_day(
        "Immature stages",
        "Individuals in the region",
        {"egg": "Eggs", **{f"instar_{n}": f"Instar {n}" for n in range(1, 5)}, "pupa": "Pupae"},
    ),
    by_day(
        "Adults",
        "Beetles in the region",
        {
            "adults_waiting": "Spring, waiting for oats",
            "adults_in_wheat": "Spring, in wheat",
            "adults_in_oats": "Spring, in oats",
            "summer_adult": "Summer, feeding",
            "overwintering_adult": "In diapause",
        },
    ),
    Chart(
        "Generation index",
        "annual",
        "year",
        "Year",
        "Next spring's adults per adult",
        {"generation_index": "Generation index"},
        caption="The index falls to 1 as the fields fill, as in Figure 3a of the thesis.",
    ),
)


def summarise(tables: Mapping[str, pd.DataFrame], parameters: Any) -> dict[str, Any]:
    """The figures of the last year. A date on which nothing happened is None."""
    last = tables["annual"].iloc[-1].to_dict()
    dates = {name: None if math.isnan(last[name]) else int(last[name]) for name in _DATES}
    finding = (
        f"In year {last['year']:.0f}, {last['spring_adults']:,.0f} spring adults lay "
        f"{last['eggs_per_female']:.0f} eggs per female and leave {last['next_spring_adults']:,.0f} for the next "
        f"spring: a generation index of {last['generation_index']:.2f}."
    )
    return {"finding": finding, **{name: last[name] for name in ENDPOINTS}, **dates}
