"""The part of a run's report that shows its nest stations."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from almass_py.osmia import COUNTED
from almass_py.plots import counted_and_simulated, residues_by_day

_MOST_LISTED = 40


def station_section(tables: Mapping[str, pd.DataFrame]) -> dict[str, Any] | None:
    """Figures, each with its title and caption, and a table of the last year in which any stood."""
    if not len(stations := tables.get("stations", pd.DataFrame())):
        return None
    figures = []
    if counts := [name for name in COUNTED if pd.notna(stations.get(f"observed_{name}", [None])).any()]:
        totals = ((name, *stations[[f"observed_{name}", name]].dropna().sum()) for name in counts)
        caption = "; ".join(f"{ours:,.0f} {name} simulated for {theirs:,.0f} counted" for name, theirs, ours in totals)
        figures.append((counted_and_simulated(stations, counts), "Your counts", f"In all, {caption}."))
    if "provisions" in tables and (found := tables["provisions"])["ng_g"].any():
        year = found.loc[found["ng_g"] > 0, "year"].max()
        caption = f"Year {year}. A dot is the provisions that one station closed on one day, and the line their mean."
        figures.append((residues_by_day(found[found["year"] == year]), "Residues in provisions", caption))
    year = stations["year"].max()
    last = stations[stations["year"] == year].set_index("station")[["holes", "released", *COUNTED]]
    diet = tables["station_diet"][tables["station_diet"]["year"] == year].groupby("station").head(3)
    words = [
        f"{plant.replace('_', ' ')} {share:.0%}" for plant, share in zip(diet["plant"], diet["share"], strict=True)
    ]
    last["main pollen"] = diet.assign(words=words).groupby("station")["words"].agg(", ".join)
    table = last.head(_MOST_LISTED).fillna("").reset_index().rename(columns=str.capitalize)
    return {"figures": figures, "table": table, "note": f"Year {year}. stations.csv has all stations and years."}
