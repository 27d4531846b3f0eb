"""A honey bee colony beside its control, and the map of its food."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from almass_py.core import DAYS_PER_YEAR
from almass_py.plots._style import COLOURS, group_thousands, literal, mark_months, new_figure

_PANELS = {
    "workers": "Workers",
    "worker_brood": "Worker brood (cells)",
    "honey_kg": "Honey (kg)",
    "pollen_kg": "Pollen (kg)",
    "honey_ug_kg": "Residue in honey (µg/kg)",
    "pollen_ug_kg": "Residue in pollen (µg/kg)",
}
_YEARS_MARKED_BY_MONTH = 2
_TREATED = "#0072B2"


def colony_course(daily: pd.DataFrame) -> Figure:
    """`daily` has the days of each treatment, the control's first."""
    figure, axes = new_figure(3, 2, size=(11, 7.5), sharex=True)
    by_month = daily["year"].max() <= _YEARS_MARKED_BY_MONTH
    for place, (name, days) in enumerate(daily.groupby("treatment", sort=False)):
        time = days["day"] + DAYS_PER_YEAR * (days["year"] - 1)
        style = {"color": COLOURS[(place - 1) % len(COLOURS)]} if place else {"color": "black", "dashes": (3, 2)}
        for one, column in zip(axes.flat, _PANELS, strict=True):
            x = time if by_month else 1 + (time - 1) / DAYS_PER_YEAR
            one.plot(x, days[column], label=literal(name), linewidth=1.3, zorder=3 - bool(place), **style)
    for one, label in zip(axes.flat, _PANELS.values(), strict=True):
        one.set_title(label, loc="left", fontsize="medium")
        one.set_ylim(bottom=0)
        one.margins(x=0)
        group_thousands(one.yaxis)
    for one in axes[-1]:
        if by_month:
            mark_months(one)
            one.tick_params(axis="x", labelsize="small", labelrotation=90)
        else:
            one.set_xlabel("Year (marks at 1 January)")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper left", ncols=5, frameon=False)
    return figure


def food_map(maps: Mapping[str, NDArray[Any]], landscape: Mapping[str, Any]) -> Figure:
    """A year's sugar and pollen by where they were gathered, with the hive and the outlines of treated fields."""
    figure, axes = new_figure(1, 2, size=(11, 5.9), sharey=True)
    width, height, ids = landscape["width"] / 1000, landscape["height"] / 1000, maps["polygon"]
    extent, (east, south) = (0, width, 0, height), maps["apiary"] / 1000
    g_ha = maps["food_kg"] * 1e7 / np.maximum(maps["polygon_area_m2"], 1)
    hive: dict[str, Any] = {
        "marker": "*",
        "markersize": 14,
        "markerfacecolor": "white",
        "color": "black",
        "linestyle": "",
    }
    for one, food, name in zip(axes, g_ha, ("Sugar", "Pollen"), strict=True):
        most = max(food.max(), 1e-6)
        scale = LogNorm(most / 1000, most)
        drawn = one.imshow(np.ma.masked_less(food[ids], most / 1000), cmap="YlOrBr", norm=scale, extent=extent)
        if (is_treated := maps["food_treated"][ids]).any():
            one.contour(is_treated, [0.5], colors=_TREATED, linewidths=0.5, extent=extent, origin="upper")
        one.plot(east, height - south, clip_on=False, **hive)
        one.set(xlabel="East (km)", xlim=(0, width), ylim=(0, height))
        one.grid(visible=False)
        label = f"{name} gathered (g/ha); white is next to none"
        figure.colorbar(drawn, ax=one, label=label, location="bottom", shrink=0.8, format="%g")
    axes[0].set_ylabel("North (km)")
    keys = [Line2D([], [], label="Apiary", **hive), Line2D([], [], color=_TREATED, label="Treated fields")]
    figure.legend(handles=keys[: 1 + bool(is_treated.any())], loc="outside upper left", ncols=2, frameon=False)
    return figure
