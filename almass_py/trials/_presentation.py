"""How a trial is summed up and drawn."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from almass_py.core import Chart
from almass_py.trials._counts import SERIES, nrmse

CAGED = (
    "When caged bees settle, how fast they build and how soon they are lost was fitted to three trials on oilseed "
    "rape in southern Germany. It does not apply to landscapes."
)
FREE = "Free bees work by the rules of landscapes here, but feed on the crop alone, and none leaves or moves in."

ENDPOINTS = {
    "cells": "Cells at the end",
    "most_females": "Most females in the nests",
    "final_females": "Females at the end",
}
# The count of cells shows neither brood that dies in them, nor females that die when most are built.
GUARDED = {"unpoisoned_cells": "Cells whose brood is not poisoned", "unpoisoned_females": "Females not poisoned"}
_OF_A_SPRAY = {
    "effect_on_females": "Change in females 9 days after the spray, or at the end (%)",
    "effect_on_cells": "Change in the cells built from the spray on (%)",
    "poisoned_females": "Females poisoned",
    "poisoned_brood": "Cells whose egg or larva is poisoned",
}
SUMMARY_LABELS = {
    **ENDPOINTS,
    **_OF_A_SPRAY,
    **{f"nrmse_{name}": f"Error against your counts (NRMSE): {label.lower()}" for name, label in SERIES.items()},
}
_DAYS_AFTER_A_SPRAY = 9
_POINTS = (
    "Lines are the expected count for one tunnel. Points are the means of your own counts, if any, ± 2 standard errors."
)

CHARTS = tuple(
    Chart(
        title,
        "trial",
        x="date",
        x_label="Date",
        y_label=SERIES[name],
        series={name: "This trial", f"control_{name}": "Unsprayed"},
        caption=f"{when} {_POINTS}",
        points="observed",
    )
    for name, title, when in (
        ("females", "Females in the nests", "At dawn, before any spray of that day."),
        ("cells", "Cells built so far", "At dusk."),
    )
)


def annual(counts: pd.DataFrame, simulated: Mapping[str, pd.DataFrame], scale: float, first_spray: int) -> pd.DataFrame:
    """`scale` turns simulated bees into those of one tunnel, and `first_spray` is a row of `counts`."""
    deaths = simulated["deaths"]
    poisoned = deaths[deaths["cause"].astype(str).str.startswith("pesticide")]
    brood = poisoned["count"][poisoned["stage"] != "female"].sum()
    row = {
        "year": 1,
        "cells": counts["cells"].iloc[-1],
        "most_females": counts["females"].max(),
        "final_females": counts["females"].iloc[-1],
        "poisoned_females": (poisoned["count"].sum() - brood) * scale,
        "poisoned_brood": brood * scale,
    }
    row["unpoisoned_cells"] = row["cells"] - row["poisoned_brood"]
    row["unpoisoned_females"] = simulated["annual"]["females_emerged"].sum() * scale - row["poisoned_females"]
    if "control_cells" in counts:
        later = counts.iloc[min(first_spray + _DAYS_AFTER_A_SPRAY, len(counts) - 1)]
        cells = counts[["cells", "control_cells"]]
        row["effect_on_females"] = _percent(later["females"], later["control_females"])
        row["effect_on_cells"] = _percent(*(cells.iloc[-1] - cells.shift(fill_value=0).iloc[first_spray]))
    return pd.DataFrame([row])


def _percent(sprayed: float, control: float) -> float:
    return 100 * (sprayed / control - 1) if control else math.nan


def summary(tables: Mapping[str, pd.DataFrame], parameters: Any) -> dict[str, Any]:
    row, counts = tables["annual"].iloc[0], tables["trial"]
    is_sprayed = "control_cells" in counts
    found = {name: float(row[name]) for name in (*ENDPOINTS, *(_OF_A_SPRAY if is_sprayed else ()))}
    finding = f"Up to {found['most_females']:.0f} females nest, and build {found['cells']:,.0f} cells"
    finding += f", against {counts['control_cells'].iloc[-1]:,.0f} if nothing is applied." if is_sprayed else "."
    if "observed" in tables:
        observed = tables["observed"]
        found |= {f"nrmse_{name}": nrmse(counts, observed, name) for name in SERIES if name in observed}
    return {"finding": finding, **{name: None if math.isnan(value) else value for name, value in found.items()}}
