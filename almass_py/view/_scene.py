"""All that the page shows of the runs at one moment, as plain values for `board.vue`."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from almass_py.core import DAYS_PER_YEAR, spell_day
from almass_py.osmia import CAUSES, Female
from almass_py.pesticides import ROUTES
from almass_py.plots import draw_charts
from almass_py.view._maps import Choice, Day, Layers, draw, legend
from almass_py.view._picture import LEAST_SPAN_M, Window, png_url
from almass_py.view._runs import Runs

_CLICK_REACH = 0.02  # of the side of the view
_CLICK_REACH_M = 25

Rows = Iterator[tuple[str, str]]


def whole_map(runs: Runs) -> Window:
    width, height = _size(runs)
    return Window(width / 2, height / 2, max(width, height, LEAST_SPAN_M))


def choose(runs: Runs, side: int, x: float, y: float, window: Window) -> Choice | None:
    width, height = _size(runs)
    if not (0 <= x < width and 0 <= y < height):
        return None
    with runs.lock:
        bees = Day(runs, runs.sides[side]).bees
        female = bees.nearest_female(x - 0.5, y - 0.5) if bees else None
        if female is None or np.hypot(female.x + 0.5 - x, female.y + 0.5 - y) > max(1, _CLICK_REACH * window.span):
            return Choice(int(x), int(y), None)
        return Choice(female.x, female.y, female.key)


def scene(runs: Runs, window: Window | None, layers: Layers, choice: Choice | None) -> dict[str, Any]:
    with runs.lock:
        notices = dict.fromkeys(notice for run in runs.sides for notice in run.notices)
        shown: dict[str, Any] = {"date": _date(runs), "notices": [*runs.plan.notes, *notices], "sides": []}
        if runs.failure:
            return shown
        if not runs.species.spatial:
            return shown | {"sides": _plotted(runs)}
        return shown | _on_the_map(runs, window or whole_map(runs), layers, choice)


def _date(runs: Runs) -> str:
    year = f"ear {runs.year} of {runs.plan.control.years}"
    return f"{spell_day(runs.day)}, y{year}" if runs.species.spatial else f"Y{year}"


def _size(runs: Runs) -> tuple[int, int]:
    environment: Any = runs.sides[0].population.environment
    return environment.farmland.landscape.width, environment.farmland.landscape.height


def _on_the_map(runs: Runs, window: Window, layers: Layers, choice: Choice | None) -> dict[str, Any]:
    sides = []
    for name, run in zip(runs.names, runs.sides, strict=True):
        today = Day(runs, run)
        female = today.bees.female(choice.key) if today.bees and choice and choice.key is not None else None
        side: dict[str, Any] = {"name": name, "map": draw(today, window, layers, choice, female)}
        if choice and choice.key is None:
            side |= {"heading": "This cell", "facts": list(_about_cell(today, choice))}
        elif choice:
            side |= {"heading": f"Female {choice.key:016x}", "facts": list(_about_female(today, female))}
        if female is not None and today.bees and today.is_alive(female):
            side["focus"] = Window(female.x + 0.5, female.y + 0.5, 2.2 * today.bees.forage_mask.reach_m)._asdict()
        sides.append(side)
    has_residues = any(run.scenario.applications for run in runs.sides)
    return {
        "sides": sides,
        "window": window._asdict(),
        "limits": {"size": _size(runs), "least": LEAST_SPAN_M, "whole": whole_map(runs)._asdict()},
        "legend": legend(today, layers, has_residues=has_residues, has_chosen=any("focus" in side for side in sides)),
        "counts": list(_counts(runs)),
    }


def _counts(runs: Runs) -> Iterator[dict[str, Any]]:
    """For each stage today's count of each side, and the year so far as a line in a box of 365 by 100."""
    for stage, counts in zip(runs.species.stages, runs.counts[:, :, : runs.day].swapaxes(0, 1), strict=True):
        heights = 100 - 100 * counts / max(1, counts.max())
        lines = [" ".join(f"{day},{height:.1f}" for day, height in enumerate(side.tolist(), 1)) for side in heights]
        now = [f"{count:,}" for count in counts[:, -1]]
        yield {"stage": stage, "now": now, "most": f"{counts.max():,}", "lines": lines, "days": DAYS_PER_YEAR}


def _about_cell(today: Day, cell: Choice) -> Rows:
    if cell.x < today.landscape.width and cell.y < today.landscape.height:  # a treatment may have another map
        yield "Place", _place(today, cell.x, cell.y)
        yield from _on_offer(today, today.landscape.raster[cell.y, cell.x])
        yield from _about_station(today, cell.x, cell.y)


def _about_station(today: Day, x: int, y: int) -> Rows:
    if today.bees and (found := today.bees.station_near(x, y, _CLICK_REACH_M)):
        yield "Station", "{}, with nests in {:,} of {:,} holes".format(*found)


def _about_female(today: Day, female: Female | None) -> Rows:
    if female is None or female.emerged > today.day:
        yield "Life", "She is not among the females that have emerged here this year."
        return
    life = f"Emerged on {spell_day(female.emerged)}, weighing {female.mass_mg:.0f} mg"
    if today.is_alive(female):
        yield "Life", life
        yield from _at_work(today, female)
    else:
        yield "Life", f"{life}. Died on {spell_day(female.last_day)} ({CAUSES[female.fate].replace('_', ' ')})"
    yield "Eggs laid", str(female.eggs_laid)
    routes = ", ".join(f"{route} {_figure(dose)}" for route in ROUTES if (dose := female.dose_ng(route=route)))
    yield "Dose so far", f"{_figure(female.dose_ng())} ng ({routes})" if routes else "none"


def _at_work(today: Day, female: Female) -> Rows:
    place = _place(today, female.x, female.y)
    if len(nests := female.nests):
        yield "Nest", place
        yield "Its cells", f"{nests.cells_built[0]} built, {female.cells_planned} more planned"
    else:
        yield "Nest", f"None. She is at: {place}"
    yield from _about_station(today, female.x, female.y) if female.station >= 0 else ()
    assert today.bees is not None
    mask = today.bees.forage_mask
    points = (
        "Spokes" if len(mask.pattern.points) else "Every cell" if mask.step_m == 1 else f"A {mask.step_m} m lattice"
    )
    yield "Forage mask", f"{points}, out to {mask.reach_m} m"
    if female.patch < 0:
        yield "Patch", "None"
    else:
        yield "Patch", f"{today.habitat(female.patch)}, {female.patch_distance_m:.0f} m away"
        yield from _on_offer(today, female.patch)


def _on_offer(today: Day, polygon: int) -> Rows:
    yield "Pollen there", f"{_figure(today.pollen[polygon])} mg/m²"
    pollen, nectar, surface = (today.residue(where)[polygon] for where in ("pollen", "nectar", "surface"))
    amounts = f"{_figure(pollen)} mg/kg in pollen, {_figure(nectar)} in nectar, {_figure(surface)} ng/cm² on plants"
    yield "Residue there", amounts if pollen or nectar or surface else "none"


def _place(today: Day, x: int, y: int) -> str:
    return f"{today.habitat(today.landscape.raster[y, x])}, {x:,} m east and {y:,} m south"


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _plotted(runs: Runs) -> list[dict[str, Any]]:
    """The model's own charts, each on the same scale for control and treatment."""
    sides: list[dict[str, Any]] = [{"name": name, "plots": []} for name in runs.names]
    tables = [run.population.tables() for run in runs.sides]
    for chart in runs.species.charts:
        if not all(len(own.get(chart.table, ())) for own in tables):
            continue
        figures = [draw_charts([chart], own, titled=False) for own in tables]
        limits = [limit for figure in figures for limit in figure.axes[0].get_ylim()]
        for side, figure in zip(sides, figures, strict=True):
            figure.axes[0].set_ylim(min(limits), max(limits))
            figure.savefig(file := io.BytesIO(), format="png", dpi=110)
            side["plots"].append({"title": chart.title, "caption": chart.caption, "url": png_url(file.getvalue())})
    return sides
