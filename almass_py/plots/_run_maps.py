"""Maps of one spatial run."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from numpy.typing import NDArray

from almass_py.plots._landscape import CoverMap, draw_cover
from almass_py.plots._style import literal, new_figure
from almass_py.probes import CENSUS_CELL_M

Maps = Mapping[str, NDArray[Any]]
_MOST_NAMED = 12


def cover_map(maps: Maps, landscape: Mapping[str, Any], stations: pd.DataFrame | None = None) -> Figure:
    """The habitats, and the crops and stations of the filmed year."""
    figure, axes = new_figure(size=(7.6, 5.4))
    size = landscape["width"], landscape["height"]
    names, colours = maps["cover_names"].tolist(), maps["cover_colours"].tolist()
    draw_cover(axes, CoverMap(maps["polygon"], size, maps["season_cover"], maps["polygon_area_m2"], names, colours))
    if stations is not None:
        stood = stations[stations["year"] == maps["season_year"]]
        east, north = (stood["x"] - landscape["west"]) / 1000, (stood["y"] - landscape["north"] + size[1]) / 1000
        axes.scatter(east, north, s=45, marker="s", color="#e8590c", edgecolors="white", clip_on=False)
        for name, *place in zip(stood["station"], east, north, strict=True) if len(stood) <= _MOST_NAMED else ():
            label = {"fontsize": "x-small", "bbox": {"color": "white", "alpha": 0.8, "pad": 1}}
            axes.annotate(literal(name), place, (0, 7), textcoords="offset points", ha="center", **label)
    return figure


def census_map(counts: NDArray[np.integer], landscape: Mapping[str, Any], label: str) -> Figure:
    """Density, from counts in squares."""
    figure, axes = new_figure(size=(7.6, 5.4))
    width, height, cell = landscape["width"] / 1000, landscape["height"] / 1000, CENSUS_CELL_M / 1000
    rows, columns = counts.shape
    drawn = axes.imshow(
        np.ma.masked_equal(counts, 0) / (CENSUS_CELL_M**2 / 1e4),
        cmap="YlGnBu",
        norm=PowerNorm(0.5, vmin=0),
        extent=(0, columns * cell, height - rows * cell, height),
    )
    axes.set(xlim=(0, width), ylim=(0, height), xlabel="East (km)", ylabel="North (km)")
    axes.grid(visible=False)
    figure.colorbar(drawn, label=f"{label} per ha; white is none")
    return figure
