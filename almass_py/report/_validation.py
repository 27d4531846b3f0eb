"""The page of published values beside ours."""

import math
import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from almass_py.plots import COLOURS, draw_trials, group_thousands, legend_beside, literal, new_figure
from almass_py.report._page import write_page
from almass_py.validation import Comparison, Validation

_MARKS = {"met": ("o", COLOURS[0]), "known miss": ("^", COLOURS[1]), "missed": ("X", COLOURS[5])}
_AIM_REACHED = {"met": "yes", "known miss": "known miss", "missed": "MISSED"}
_FURTHEST_ERROR = 3  # tolerances; larger errors are drawn at the edge
_WIDEST_LINEAR_RANGE = 100
_PANELS_ACROSS = 3
_BAND = "#e4eef5"


@dataclass(frozen=True)
class Section:
    """The comparisons with one published table or figure."""

    model: str
    group: str
    comparisons: tuple[Comparison, ...]

    caption: ClassVar[str] = (
        "Left, ours against the published values, with the line of equality. "
        "Right, each error (ours minus published) as a multiple of its tolerance."
    )

    @property
    def table(self) -> pd.DataFrame:
        rows = [
            (
                number,
                found.label,
                found.unit,
                *(_figures(value, found.tolerance) for value in (found.published, found.ours, found.error)),
                f"{found.tolerance:,.0f}" if found.tolerance >= 100 else f"{found.tolerance:.3g}",
                "MISSED" if found.verdict == "missed" else found.verdict,
            )
            for number, found in enumerate(self.comparisons, 1)
        ]
        columns = ["No.", "Quantity", "Unit", "Published", "Ours", "Error", "Tolerance", "Verdict"]
        return pd.DataFrame(rows, columns=columns)

    @property
    def reasons(self) -> list[str]:
        """Why the known misses miss, each reason once."""
        missed: dict[str, list[Comparison]] = {}
        for found in self.comparisons:
            if found.verdict == "known miss":
                missed.setdefault(found.known_miss, []).append(found)
        return [f"Known miss {self._which(alike)}: {reason}" for reason, alike in missed.items()]

    def _which(self, some: list[Comparison]) -> str:
        numbers = [str(number) for number, found in enumerate(self.comparisons, 1) if any(found is one for one in some)]
        return "(all)" if len(some) == len(self.comparisons) else f"(no. {', '.join(numbers)})"

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(found.note for found in self.comparisons if found.note))

    @property
    def verdicts(self) -> Counter[str]:
        return Counter(found.verdict for found in self.comparisons)

    def plot(self) -> Figure:
        figure, (values, errors) = new_figure(1, 2, size=(7.2, 2.7), width_ratios=(2, 3))
        for verdict, (marker, colour) in _MARKS.items():
            points = [
                (found.published, found.ours, number, _in_tolerances(found))
                for number, found in enumerate(self.comparisons, 1)
                if found.verdict == verdict
            ]
            if points:
                published, ours, numbers, error = zip(*points, strict=True)
                values.plot(published, ours, marker, color=colour, markersize=4)
                errors.plot(numbers, error, marker, color=colour, markersize=4, label=verdict)
        _mark_values(values, self.comparisons)
        _mark_errors(errors, len(self.comparisons))
        return figure


class PresetSection(Section):
    """Several presets beside the same measurements."""

    caption = "Each preset beside the measured value or range. The band adds the tolerance."

    @property
    def notes(self) -> list[str]:
        fitted = "* The preset holds a value that was tuned to this measurement, so agreement is no test of it."
        return [fitted] * any(found.fitted for found in self.comparisons)

    @property
    def _by_quantity(self) -> list[list[Comparison]]:
        labels = dict.fromkeys(found.label for found in self.comparisons)
        return [[found for found in self.comparisons if found.label == label] for label in labels]

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "Quantity": presets[0].label,
                "Unit": presets[0].unit,
                "Published": _published(presets[0]),
                "Tolerance": f"{presets[0].tolerance:.3g}",
                **{found.preset: _outcome(found) for found in presets},
            }
            for presets in self._by_quantity
        )

    def _which(self, some: list[Comparison]) -> str:
        presets, labels = dict.fromkeys(found.preset for found in some), dict.fromkeys(found.label for found in some)
        return f"of {', '.join(presets)} ({'; '.join(labels)})"

    def plot(self) -> Figure:
        quantities = self._by_quantity
        rows = math.ceil(len(quantities) / _PANELS_ACROSS)
        figure, panels = new_figure(rows, _PANELS_ACROSS, size=(7.2, 0.35 + 1.2 * rows), sharey=True)
        for axes, presets in zip(panels.flat, quantities, strict=False):
            _draw_presets(axes, presets)
        for unused in panels.flat[len(quantities) :]:
            unused.remove()
        key = [
            Line2D([], [], color="black", linewidth=1, label="published"),
            Patch(color=_BAND, label="accepted"),
            *(Line2D([], [], linestyle="", marker=mark, color=hue, label=name) for name, (mark, hue) in _MARKS.items()),
        ]
        figure.legend(handles=key, loc="outside upper center", ncols=len(key), frameon=False, fontsize="small")
        return figure


class TrialSection(Section):
    """Trials, whose counts are drawn."""

    caption = "Lines are the model. Points are the means of the tunnels or nesting units, ± 2 standard errors."

    def plot(self) -> Figure:
        return draw_trials(list({found.curves[0]: found.curves for found in self.comparisons if found.curves}.values()))


class PanelSection(Section):
    """Verdicts on uses whose risk is known."""

    caption = "Each use's chance of a loss over 10 %, with its 95 % interval, beside the lines of met and exceeded."

    @property
    def table(self) -> pd.DataFrame:
        rows = [
            (number, found.label, found.judged.aim, str(found.judged), _AIM_REACHED[found.verdict])
            for number, found in enumerate(self.comparisons, 1)
            if found.judged
        ]
        return pd.DataFrame(rows, columns=["No.", "Use", "Aim", "Verdict and chance", "Aim reached"])

    def plot(self) -> Figure:
        figure, axes = new_figure(size=(7.2, 0.8 + 0.26 * len(self.comparisons)))
        for row, found in enumerate(self.comparisons):
            assert found.judged is not None
            marker, colour = _MARKS[found.verdict]
            axes.hlines(row, 100 * found.judged.low, 100 * found.judged.high, color=colour)
            axes.plot(100 * found.judged.chance, row, marker, color=colour, clip_on=False)
        for line in (10, 50):
            axes.axvline(line, color="black", linestyle=":")
        axes.set_yticks(range(len(self.comparisons)), [literal(found.label) for found in self.comparisons])
        axes.set(xlim=(0, 100), ylim=(len(self.comparisons) - 0.5, -0.5), xlabel="Chance (%)")
        return figure


def sections(validation: Validation) -> Iterator[Section]:
    for model, comparisons in validation.by_model.items():
        for group in dict.fromkeys(found.group for found in comparisons):
            own = tuple(found for found in comparisons if found.group == group)
            kinds = (own[0].judged, PanelSection), (own[0].preset, PresetSection), (own[0].curves, TrialSection)
            yield next((kind for is_one, kind in kinds if is_one), Section)(model, group, own)


def write_validation_report(validation: Validation, path: str | os.PathLike[str]) -> None:
    """Write one self-contained page, with a plot and a table for each published table or figure."""
    citations = {
        model: list(dict.fromkeys(found.citation for found in comparisons if found.citation))
        for model, comparisons in validation.by_model.items()
    }
    contents = {"finding": validation.finding, "citations": citations, "sections": list(sections(validation))}
    write_page(path, "validation.html", left_out=validation.left_out, **contents)


def _figures(value: float, tolerance: float) -> str:
    """A value with enough decimals to judge it against its tolerance."""
    if not math.isfinite(value):
        return "–"
    decimals = max(0, 1 - math.floor(math.log10(tolerance))) if tolerance > 0 else 6
    text = f"{value:z,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def _published(found: Comparison) -> str:
    if found.published_high is None:
        return f"{found.published:g}"
    return f"{found.published:g} " + ("or more" if math.isinf(found.published_high) else f"to {found.published_high:g}")


def _outcome(found: Comparison) -> str:
    decimals = 1 + (abs(found.ours) < 10) + (abs(found.ours) < 1)
    value = f"{found.ours:.{decimals}f}" if math.isfinite(found.ours) else "–"
    return f"{value}{'*' * found.fitted}" + {"met": "", "known miss": " known miss", "missed": " MISSED"}[found.verdict]


def _draw_presets(axes: Axes, presets: list[Comparison]) -> None:
    first = presets[0]
    low, high = first.published, first.published if first.published_high is None else first.published_high
    for row, found in enumerate(presets):
        marker, colour = _MARKS[found.verdict]
        axes.plot(found.ours, row, marker, color=colour, markersize=6)
        if not math.isfinite(found.ours):
            axes.text(0.5, row, "no value", color=colour, va="center", transform=axes.get_yaxis_transform())
    shown = [low - first.tolerance, high + first.tolerance, *(found.ours for found in presets)]
    left, right = (end(filter(math.isfinite, shown)) for end in (min, max))
    margin = 0.1 * (right - left) or 1
    axes.axvspan(low - first.tolerance, min(high + first.tolerance, right + margin), color=_BAND, zorder=0)
    for end in filter(math.isfinite, {low, high}):
        axes.axvline(end, color="black", linewidth=1, zorder=1)
    axes.set(xlim=(left - margin, right + margin), ylim=(len(presets) - 0.5, -0.5))
    axes.set_yticks(range(len(presets)), [found.preset for found in presets])
    axes.set_title(f"{first.label}\n({first.unit})", fontsize="small")
    axes.tick_params(labelsize="small")
    axes.xaxis.set_major_locator(MaxNLocator(4))


def _in_tolerances(found: Comparison) -> float:
    scaled = found.error / max(found.tolerance, 1e-12)
    return float(np.clip(np.nan_to_num(scaled, nan=_FURTHEST_ERROR), -_FURTHEST_ERROR, _FURTHEST_ERROR))


def _mark_values(axes: Axes, comparisons: tuple[Comparison, ...]) -> None:
    units = {found.unit for found in comparisons}
    unit = literal(units.pop()) if len(units) == 1 else "units as in the table"
    axes.set(xlabel=f"Published ({unit})" if unit else "Published", ylabel="Ours")
    values = np.array([(found.published, found.ours) for found in comparisons], dtype=float)
    low, high = np.nanmin(values), np.nanmax(values)
    axes.plot([low, high], [low, high], color="#999999", linewidth=0.8, zorder=1)
    if low > 0 and high > _WIDEST_LINEAR_RANGE * low:
        axes.set(xscale="log", yscale="log")
        axes.minorticks_off()
    else:
        for axis, ticks in ((axes.xaxis, 3), (axes.yaxis, 5)):
            axis.set_major_locator(MaxNLocator(ticks))
            group_thousands(axis)


def _mark_errors(axes: Axes, count: int) -> None:
    axes.axhspan(-1, 1, color=_BAND, zorder=0, label="tolerance")
    edge = _FURTHEST_ERROR
    axes.set(xlabel="No. in the table", ylabel="Error / tolerance", xlim=(0, count + 1), ylim=(-edge - 0.3, edge + 0.3))
    axes.set_yticks([-edge, -1, 0, 1, edge], [f"≤ −{edge}", "−1", "0", "1", f"≥ {edge}"])
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    legend_beside(axes)
