"""What a leafcutter run reports: its headline figures and charts."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from almass_py.core import Chart

ENDPOINTS = {
    "diapause_females": "Diapause females produced (per acre)",
    "seed_lb_per_acre": "Seed (lb per acre)",
    "total_revenue": "Total revenue ($ per acre)",
    "flowers_pollinated_millions": "Flowers pollinated (million per acre)",
}
SUMMARY_LABELS = {
    **ENDPOINTS,
    "introduced_females": "Females introduced, in their cells (per acre)",
    "net_females": "Net females produced (per acre)",
    "female_change_percent": "Change in the female population (%)",
    "seed_revenue": "Revenue from seed ($ per acre)",
    "bee_revenue": "Revenue from net bees ($ per acre)",
    "females_emerged": "Females that emerged (per acre)",
    "weeks_short_of_tunnels": "Weeks in which females found no tunnel",
}


def _by_week(title: str, y_label: str, series: Mapping[str, str], **options: Any) -> Chart:
    return Chart(title, "weekly", "day", "First day of the week", y_label, series, **options)


CHARTS = (
    _by_week(
        "Adult females",
        "Females per acre",
        {"females": "Alive", "females_emerged": "Newly emerged", "females_turned_away": "Found no tunnel"},
        caption="The overwintered generation, then those of its daughters that skip diapause (the thesis's Table 4).",
    ),
    _by_week(
        "Supply of flowers and demand for them",
        "Flowers (million per acre and week)",
        {
            "flowers_available_millions": "Available",
            "flowers_demanded_millions": "Demanded",
            "flowers_pollinated_millions": "Pollinated",
        },
        caption="The more of the first bloom is pollinated, the smaller is the second.",
    ),
    _by_week(
        "Tunnels",
        "Tunnels per acre",
        {
            "completed_diapause": "Completed, diapause",
            "inactive_diapause": "Inactive, diapause",
            "completed_nondiapause": "Completed, nondiapause",
            "inactive_nondiapause": "Inactive, nondiapause",
            "active_tunnels": "Active",
            "open_tunnels": "Open",
            "plugged_tunnels": "Plugged",
        },
        kind="stacked",
    ),
    _by_week("Seed set so far", "Seed (lb per acre)", {"seed_lb_per_acre": "Seed"}),
    _by_week(
        "Warmth",
        "Day-degrees a week (°C day)",
        {"day_degrees": "Day-degrees"},
        caption="Laying is fastest when the flight falls in the warmest weeks, as in the thesis's Figure 12.",
    ),
)


def summarise(tables: Mapping[str, pd.DataFrame], parameters: Any) -> dict[str, Any]:
    """The figures of the season, or their means over several."""
    annual = tables["annual"]
    means = dict(zip(annual.columns, annual.to_numpy(float).mean(axis=0).tolist(), strict=True))
    opening = "In one season" if len(annual) == 1 else f"In the mean of {len(annual)} seasons"
    finding = (
        f"{opening}, {means['introduced_females']:,.0f} introduced females an acre leave "
        f"{means['diapause_females']:,.0f} to overwinter ({means['female_change_percent']:+.0f}%) and set "
        f"{means['seed_lb_per_acre']:,.0f} lb of seed, for a revenue of ${means['total_revenue']:,.0f}."
    )
    return {"finding": finding, **{name: means[name] for name in SUMMARY_LABELS}}
