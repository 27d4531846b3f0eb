"""The figures of an assessment: trajectories, effects, AOR, losses and the margin of safety."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from almass_py.plots._style import COLOURS, group_thousands, legend_beside, literal, new_figure

_CONTROL = {"color": "#444444", "marker": "o"}
_COLOURS = [colour for colour in COLOURS if colour not in ("#F0E442", "#000000", "#999999")]
_MARKERS = "sD^vP"
_MOST_POINTS_MARKED = 30
_LETTERS_PER_LINE = 26
_LEAST_LOSS_SHOWN = 0.001
_PER_CENT = FuncFormatter(lambda share, _: f"{100 * share:z.4g}")


def _by_treatment(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, dict[str, Any]]]:
    """A treatment has the same colour and marker in every figure."""
    index = 0
    for name, rows in table.groupby("treatment", sort=False):
        if name == "control":
            yield "control", rows, _CONTROL
        else:
            yield _label(name), rows, {"color": _COLOURS[index % len(_COLOURS)], "marker": _MARKERS[index % 5]}
            index += 1


def _label(text: object) -> str:
    return textwrap.fill(literal(text), _LETTERS_PER_LINE, max_lines=3, placeholder=" …")


def effect_bars(effects: pd.DataFrame, treatments: list[str], threshold: float | None) -> Figure:
    """A group of bars for each `row` of the table, and in it one for each treatment, with its interval and value."""
    rows = list(dict.fromkeys(effects["row"]))
    bars = len(treatments)
    figure, axes = new_figure(size=(5.4, 1.1 + len(rows) * (0.2 + 0.22 * bars) + 0.1 * bars))
    everyone = pd.DataFrame({"treatment": treatments}).merge(effects, how="left")
    for index, (name, own, style) in enumerate(_by_treatment(everyone)):
        own = own.dropna(subset="effect")
        places = own["row"].map(rows.index).to_numpy(float) + (index + 0.5) * 0.8 / bars - 0.4
        effect, low, high = (own[column].fillna(own["effect"]).to_numpy(float) for column in ("effect", "low", "high"))
        axes.barh(places, effect, height=0.72 / bars, color=style["color"], label=name)
        axes.hlines(places, low, high, color="#222222", linewidth=1)
        for place, value in zip(places, effect, strict=True):
            words = f"{100 * value:+z.{int(abs(value) < 0.095)}f} %".replace("-", "−")
            axes.text(1.02, place, words, transform=axes.get_yaxis_transform(), va="center", fontsize="small")
    axes.axvline(0, color=_CONTROL["color"], linewidth=0.8)
    if threshold:
        axes.axvline(-threshold, color="black", linestyle=":", label="threshold")
    axes.use_sticky_edges = False
    axes.set_yticks(range(len(rows)), [textwrap.fill(literal(row), 20, max_lines=3, placeholder=" …") for row in rows])
    axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel="Effect (% of the control)")
    axes.xaxis.set_major_formatter(_PER_CENT)
    axes.grid(axis="y", visible=False)
    axes.grid(axis="x", color="#e4e4e4", linewidth=0.7)
    figure.legend(loc="outside upper center", ncols=3 if max(map(len, treatments)) < 16 else 2, frameon=False)
    return figure


def drawn_losses(draws: pd.DataFrame, threshold: float | None) -> Figure:
    """For each treatment, the share of the draws whose loss is larger than each value."""
    treatments = draws["treatment"].nunique()
    figure, axes = new_figure(size=(5.4, 3.3 + 0.1 * treatments))
    for name, rows, style in _by_treatment(draws):
        losses = np.sort(rows["loss"].dropna().clip(_LEAST_LOSS_SHOWN, 1).to_numpy())
        larger = 1 - np.arange(len(losses) + 1) / max(len(losses), 1)
        axes.step([_LEAST_LOSS_SHOWN, *losses], larger, where="post", color=style["color"], label=name)
        if threshold and len(losses):
            axes.plot(threshold, np.mean(losses > threshold), clip_on=False, zorder=3, **style)
    if threshold:
        axes.axvline(threshold, color="black", linestyle=":", label="threshold")
    axes.set(xscale="log", xlim=(_LEAST_LOSS_SHOWN, 1.02), ylim=(0, 1.02))
    axes.set(xlabel="Loss (%)", ylabel="Draws with a larger loss (%)")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(_PER_CENT)
    figure.legend(loc="outside upper center", ncols=2 + (treatments < 3), frameon=False)
    return figure


def trajectories(means: pd.DataFrame, effects: pd.DataFrame, label: str, threshold: float | None) -> Figure:
    """One endpoint and the effects on it: through the years, or by treatment if there is only one year."""
    if means["year"].nunique() == 1:
        return _one_year(means, effects, label, threshold)
    figure, (above, below) = new_figure(2, size=(7.2, 5.2), sharex=True)
    for axes, table, columns in ((above, means, ("mean", "min", "max")), (below, effects, ("effect", "low", "high"))):
        for name, rows, style in _by_treatment(table):
            middle, low, high = (rows[column] for column in columns)
            size = 4 if len(rows) <= _MOST_POINTS_MARKED else 0
            axes.plot(rows["year"], middle, label=name, markersize=size, **style)
            axes.fill_between(rows["year"], low, high, color=style["color"], alpha=0.14, linewidth=0)
    if not (means["min"] < 0).any():
        above.set_ylim(bottom=0)
    above.set_ylabel(_label(label))
    group_thousands(above.yaxis)
    legend_beside(above)
    below.axhline(0, color=_CONTROL["color"], linewidth=0.8)
    if threshold:
        legend_beside(below, handles=[below.axhline(-threshold, color="black", linestyle=":", label="threshold")])
    below.set(xlabel="Year", ylabel="Effect (% of the control)")
    below.yaxis.set_major_formatter(_PER_CENT)
    below.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _one_year(means: pd.DataFrame, effects: pd.DataFrame, label: str, threshold: float | None) -> Figure:
    figure, (left, right) = new_figure(1, 2, size=(7.2, 1 + 0.36 * len(means)), sharey=True)
    rows = list(_by_treatment(means))
    for place, (_, row, style) in enumerate(rows):
        left.barh(place, row["mean"], height=0.6, color=style["color"])
        left.hlines(place, row["min"], row["max"], color="black")
    for place, (_, row, style) in enumerate(_by_treatment(effects), start=1):
        right.plot(row["effect"], place, **style)
        right.hlines(place, row["low"], row["high"], color=style["color"])
    left.set_yticks(range(len(rows)), [name for name, _, _ in rows], fontsize="small")
    left.invert_yaxis()
    left.set_xlabel(_label(label))
    left.xaxis.set_major_locator(MaxNLocator(4))
    group_thousands(left.xaxis)
    right.axvline(0, color=_CONTROL["color"], linewidth=0.8)
    if threshold:
        legend_beside(right, handles=[right.axvline(-threshold, color="black", linestyle=":", label="threshold")])
    right.set_xlabel("Effect (% of the control)")
    right.xaxis.set_major_formatter(_PER_CENT)
    return figure


def aor_plot(changes: pd.DataFrame, threshold: float | None = None) -> Figure:
    """A point for each treatment, with its intervals if the table has them. The baseline is at the origin."""
    figure, axes = new_figure(size=(7.2, 4.4))
    axes.plot(0, 0, label="baseline", linestyle="", **_CONTROL)
    for name, row, style in _by_treatment(changes):
        x, y = row["occupancy_change"], row["abundance_change"]
        axes.plot(x, y, label=name, linestyle="", **style)
        if "occupancy_low" in row:
            axes.hlines(y, row["occupancy_low"], row["occupancy_high"], color=style["color"])
            axes.vlines(x, row["abundance_low"], row["abundance_high"], color=style["color"])
    shown = changes.filter(regex="_(change|low|high)$").abs().fillna(0).to_numpy()
    reach = 1.2 * max(shown.max(), threshold or 0, 0.01)
    if threshold:
        x = np.array([-reach, reach])
        label = f"sum below −{100 * threshold:g} %"
        axes.fill_between(x, -2 * reach - threshold, -threshold - x, color="#ececec", zorder=0, label=label)
    for line in (axes.axhline, axes.axvline):
        line(0, color="#999999", linewidth=0.8, zorder=1)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.set(xlabel=f"Change in occupancy of {changes['cell_m'].iloc[0]} m cells (%)", ylabel="Change in abundance (%)")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(_PER_CENT)
    axes.grid(visible=False)
    legend_beside(axes)
    return figure


def loss_maps(losses: Mapping[str, NDArray[Any]], cell_m: int, size_m: tuple[int, int], label: str) -> Figure:
    """A map for each title, all on one scale, in kilometres from the south-west corner."""
    columns = min(2, len(losses))
    rows = -(-len(losses) // columns)
    figure, grid = new_figure(rows, columns, size=(7.2, 4.4 if len(losses) == 1 else 3.1 * rows), squeeze=False)
    reach = max(float(np.abs(loss).max()) for loss in losses.values()) or 1
    width, height = (side / 1000 for side in size_m)
    for axes, (title, loss) in zip(grid.flat, losses.items(), strict=False):
        down, across = np.multiply(loss.shape, cell_m / 1000)
        picture = axes.imshow(-loss, cmap="RdBu", vmin=-reach, vmax=reach, extent=(0, across, height - down, height))
        axes.set(xlim=(0, width), ylim=(0, height), xlabel="East (km)", ylabel="North (km)")
        axes.set_title(textwrap.fill(literal(title), 36, max_lines=2), fontsize="medium")
        axes.grid(visible=False)
    for axes in grid.flat[len(losses) :]:
        axes.set_visible(False)
    figure.colorbar(picture, ax=grid, label=f"Change per {cell_m} m square\n({label})", shrink=0.8 / rows)
    return figure


def margin_plot(trials: pd.DataFrame, treatments: list[str], decline: float) -> Figure:
    """The effect at each multiple of the rate that the search tried."""
    figure, axes = new_figure()
    everyone = pd.DataFrame({"treatment": treatments}).merge(trials, how="left")
    for name, rows, style in _by_treatment(everyone):
        if rows["effect"].notna().any():
            axes.plot(rows["multiple"], rows["effect"], label=name, markersize=4, **style)
            axes.fill_between(rows["multiple"], rows["low"], rows["high"], color=style["color"], alpha=0.14, lw=0)
    axes.axhline(-decline, color="black", linestyle=":", label="stated decline")
    axes.set(xscale="log", xlabel="Multiple of the rate", ylabel="Effect (% of the control)")
    axes.yaxis.set_major_formatter(_PER_CENT)
    group_thousands(axes.xaxis)
    legend_beside(axes)
    return figure
