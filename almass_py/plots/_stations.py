"""Figures of nest stations."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from almass_py.plots._style import legend_beside, literal, mark_months, new_figure


def residues_by_day(provisions: pd.DataFrame) -> Figure:
    """A dot for each station and day, and a line for their mean, weighted by cells."""
    figure, axes = new_figure()
    for substance, found in provisions.groupby("substance"):
        by_day = found.eval("total = ng_g * cells").groupby("day")[["total", "cells"]].sum()
        (line,) = axes.plot(by_day["total"] / by_day["cells"], label=literal(substance))
        axes.scatter(found["day"], found["ng_g"], s=8, alpha=0.35, color=line.get_color())
    axes.set(xlabel="Day of laying", ylabel="Residue in provisions (ng/g)", ylim=(0, None))
    mark_months(axes)
    legend_beside(axes)
    return figure


def counted_and_simulated(stations: pd.DataFrame, counts: list[str]) -> Figure:
    """A panel for each count, with the line of equality."""
    figure, panels = new_figure(1, len(counts), size=(1.2 + 2.4 * len(counts), 3.0), squeeze=False)
    for axes, name in zip(panels[0], counts, strict=True):
        both = stations[[f"observed_{name}", name]].dropna().to_numpy()
        axes.plot(*[(0, np.max(both, initial=1))] * 2, color="#999999", linewidth=1)
        axes.scatter(*both.T, s=18, alpha=0.7)
        axes.set(xlabel=f"{name.capitalize()} counted", ylabel=f"{name.capitalize()} simulated")
    return figure
