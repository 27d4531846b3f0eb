"""The habitat map, and pollen through the year."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray
from PIL import Image

from almass_py.core import DAYS_PER_YEAR
from almass_py.landscape import Farmland, Season
from almass_py.plots._style import legend_beside, literal, mark_months, new_figure

_MAP_PIXELS = 800
_LEGEND_ENTRIES = 28
_POLLEN_ROWS = 16


class CoverMap(NamedTuple):
    """All that is needed to draw what covers the land."""

    ids: NDArray[Any]  # polygons, at any resolution
    size_m: tuple[int, int]
    cover: NDArray[np.int64]
    area_m2: NDArray[Any]
    names: Sequence[str]
    colours: Sequence[str]

    @property
    def shares(self) -> NDArray[np.float64]:
        area = np.bincount(self.cover, self.area_m2, len(self.names))
        return area / area.sum()


def plot_landscape(farmland: Farmland, *, year: int = 1) -> Figure:
    """A year's habitat map, above its pollen in the reference climate."""
    figure, axes = new_figure(size=(10, 11.5))
    axes.remove()
    above, below = (panel.subplots() for panel in figure.subfigures(2, height_ratios=(2.3, 1)))
    season = farmland.season(year)
    landscape, habitats = farmland.landscape, farmland.habitats
    size, area = (landscape.width, landscape.height), landscape.polygons["area_m2"].to_numpy()
    land = CoverMap(landscape.overview(2400), size, season.cover, area, habitats.names, habitats.colours)
    draw_cover(above, land)
    above.set_title(f"Habitats, and the crops of year {year}")
    _draw_pollen(below, land, season)
    below.set_title("Pollen through the year in the reference climate")
    return figure


def _largest(shares: NDArray[np.float64], count: int) -> NDArray[np.intp]:
    return np.argsort(-shares, kind="stable")[: min(count, np.count_nonzero(shares))]


def _label(name: str, share: float) -> str:
    return f"{literal(name)}, {'<0.1' if share < 0.0005 else format(100 * share, '.1f')} %"


def draw_cover(axes: Axes, land: CoverMap) -> None:
    """The map, in kilometres from its south-west corner, and its legend."""
    colours = (to_rgba_array(land.colours)[land.cover, :3] * 255).astype(np.uint8)
    picture = Image.fromarray(colours[land.ids])
    picture.thumbnail((_MAP_PIXELS, _MAP_PIXELS), Image.Resampling.BOX)  # averaging keeps hedges from breaking up
    axes.imshow(picture, extent=(0, land.size_m[0] / 1e3, 0, land.size_m[1] / 1e3))
    axes.set(xlabel="East (km)", ylabel="North (km)")
    axes.grid(visible=False)
    shares = land.shares
    handles = [
        Patch(facecolor=land.colours[index], edgecolor="grey", label=_label(land.names[index], shares[index]))
        for index in _largest(shares, _LEGEND_ENTRIES)
    ]
    legend_beside(axes, handles=handles, labelspacing=0.3)


def _draw_pollen(axes: Axes, land: CoverMap, season: Season) -> None:
    shares = land.shares
    shown = _largest(shares * season.pollen.any(axis=0), _POLLEN_ROWS)
    pollen = np.vstack([season.pollen @ shares, season.pollen[:, shown].T])
    picture = axes.imshow(
        np.ma.masked_equal(pollen, 0),
        norm=LogNorm(0.1, 300),
        cmap="YlGnBu",
        aspect="auto",
        interpolation="nearest",
        extent=(0.5, DAYS_PER_YEAR + 0.5, len(pollen) - 0.5, -0.5),
    )
    labels = ["mean of the map", *(_label(land.names[index], shares[index]) for index in shown)]
    axes.set_yticks(range(len(labels)), labels, fontsize="small")
    axes.hlines(np.arange(len(shown)) + 0.5, 0.5, DAYS_PER_YEAR + 0.5, color="white", linewidth=1.5)
    axes.grid(visible=False)
    mark_months(axes)
    axes.figure.colorbar(picture, ax=axes, label="Pollen (mg/m²); white is none", extend="both", format="%g")
