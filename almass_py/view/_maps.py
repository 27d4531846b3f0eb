"""What the map shows of one run on one day, and its legend."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import to_rgba_array
from numpy.typing import NDArray

from almass_py.osmia import Female, OsmiaPopulationManager
from almass_py.scenario import Run
from almass_py.view._picture import PIXELS, Colours, Picture, Window, rgb
from almass_py.view._runs import Runs

_FEMALE, _NEST, _CHOSEN, _PATCH = "#0b4fd8", "#5b3410", "#111111", "#00a67a"
_STATION = "#e8590c"


class Scale(NamedTuple):
    """Colours along a logarithmic scale that never changes, so that days and sides can be compared."""

    label: str
    low: float
    high: float
    colours: tuple[str, ...]

    def over(self, under: Colours, values: NDArray[Any]) -> Colours:
        """What is below the scale keeps its colour."""
        shown, colours = values >= self.low, under.copy()
        places = np.log(values[shown] / self.low) / np.log(self.high / self.low)
        stops = np.linspace(0, 1, len(self.colours))
        colours[shown] = np.column_stack([np.interp(places, stops, channel) for channel in rgb(*self.colours).T])
        return colours


_PURPLES = ("#f6c6e6", "#e0459f", "#6a0563")
POLLEN = Scale("Pollen, mg/m²", 0.1, 300, ("#fbf7d5", "#fbe56a", "#eda600"))
RESIDUES = {
    "pollen": Scale("Residue in pollen, mg/kg", 0.001, 100, _PURPLES),
    "nectar": Scale("Residue in nectar, mg/kg", 0.0001, 10, _PURPLES),
    "surface": Scale("Residue on plants, ng/cm²", 0.1, 10_000, _PURPLES),
}


@dataclass(frozen=True)
class Layers:
    habitats: bool = False
    flowers: bool = True
    nests: bool = True
    females: bool = True
    residues: str = "pollen"  # a key of RESIDUES, or "" for none


class Choice(NamedTuple):
    """What was clicked: a cell, and the key of a female near it. She has the same key in control and treatment."""

    x: int
    y: int
    key: int | None


class Day:
    """One run at the end of the last day that was simulated."""

    def __init__(self, runs: Runs, run: Run) -> None:
        self.day, self.population = runs.day, run.population
        self.bees = run.population if isinstance(run.population, OsmiaPopulationManager) else None
        environment: Any = run.population.environment
        self.landscape = environment.farmland.landscape
        self.season, exposure = runs.environment_of(run)
        self.pollen = self.season.pollen_on(self.day)
        preferred = bool(self.bees and self.bees.forage_mask.follows_preference)
        self._residues = exposure.on(self.day, preferred=preferred) if exposure else None

    def residue(self, where: str) -> NDArray[Any]:
        """By polygon, of all substances together."""
        return np.zeros(len(self.pollen)) if self._residues is None else self._residues[where].sum(axis=1)

    def habitat(self, polygon: int) -> str:
        return str(self.season.habitats.names[self.season.cover[polygon]]).replace("_", " ")

    @property
    def stations(self) -> NDArray[Any]:
        """The stations and nest boxes that stand this year."""
        return self.bees.stations.rows[self.bees.stations.rows["holes"] > 0] if self.bees else np.zeros(0)

    def is_alive(self, female: Female) -> bool:
        return bool(female.emerged <= self.day < female.last_day)


def draw(today: Day, window: Window, layers: Layers, choice: Choice | None, chosen: Female | None) -> str:
    size = 0.7 if choice and choice.key is not None else 1  # the others make way for her forage mask
    picture = Picture(today.landscape, window)
    colours = _habitat_colours(today, layers)[today.season.cover]
    if layers.flowers:
        colours = POLLEN.over(colours, today.pollen)
    where = layers.residues
    picture.land(colours, RESIDUES[where].over(colours, today.residue(where)) if where else colours)
    if layers.nests and today.bees:
        picture.dots(*today.bees.nest_positions(), _NEST, size=0.95 * size, square=True)
    if layers.females:
        places, is_hive = today.population.positions(today.population.aor_stage), not today.population.censused
        picture.dots(*places, _FEMALE, size=4 if is_hive else size, square=is_hive, rim=is_hive)
    if layers.nests and len(stations := today.stations):
        picture.dots(stations["x"], stations["y"], _STATION, least=8, square=True, rim=True)
    if chosen is not None and today.bees and today.is_alive(chosen):
        _mark(picture, window, today, today.bees.forage_mask, chosen)
    elif choice and choice.key is None:
        _circle(picture, window, choice.x, choice.y)
    return picture.as_url()


def _habitat_colours(today: Day, layers: Layers) -> Colours:
    """Grey, unless they are asked for: a yellow crop would look like one in flower."""
    colours = to_rgba_array(today.season.habitats.colours)[:, :3]
    if not layers.habitats:
        colours = (0.5 + 0.52 * colours.mean(axis=1, keepdims=True)) * np.array([0.98, 1, 0.98])
    return np.rint(255 * colours.clip(0, 1)).astype(np.uint8)


def _mark(picture: Picture, window: Window, today: Day, mask: Any, female: Female) -> None:
    x, y, pixel_m = female.x, female.y, window.span / PIXELS
    picture.ring(x, y, mask.reach_m, _CHOSEN, shade_outside=True)
    steps = mask.pattern.points
    if not len(steps) and mask.step_m > max(1, 6 * pixel_m):  # a lattice, once its points can be told apart
        line = mask.step_m * np.arange(-(mask.reach_m // mask.step_m), mask.reach_m // mask.step_m + 1)
        steps = np.stack(np.meshgrid(line, line), axis=-1)[np.hypot.outer(line, line) <= mask.reach_m]
    size = today.landscape.width, today.landscape.height
    east, south = ((steps + np.array([x, y])) % size).T
    picture.dots(east, south, _CHOSEN, size=0.7, rim=len(mask.pattern.points) > 0)
    if female.patch >= 0:
        picture.outline(female.patch, _PATCH)
    picture.dots(x, y, _FEMALE, rim=True)
    _circle(picture, window, x, y)


def _circle(picture: Picture, window: Window, x: int, y: int) -> None:
    for pixels, colour in ((13, "white"), (11, _CHOSEN)):
        picture.ring(x, y, pixels * window.span / PIXELS, colour)


def legend(today: Day, layers: Layers, *, has_residues: bool, has_chosen: bool) -> dict[str, Any]:
    scales = [POLLEN] * layers.flowers + ([RESIDUES[layers.residues]] if layers.residues and has_residues else [])
    marks = [(today.population.aor_stage, "dot" if today.population.censused else "box", _FEMALE)] * layers.females
    marks += [("nest", "box", _NEST)] * (layers.nests and bool(today.bees))
    marks += [("station", "box", _STATION)] * (layers.nests and len(today.stations) > 0)
    marks += [("her forage mask", "ring", _CHOSEN), ("her patch", "frame", _PATCH)] * has_chosen
    if layers.habitats:
        habitats = today.season.habitats
        area = np.bincount(today.season.cover, today.landscape.polygons["area_m2"], len(habitats.names))
        names = [habitats.names[one].replace("_", " ") for one in range(len(area))]
        largest = [one for one in np.argsort(-area) if area[one]]
        hexes = ["#{:02x}{:02x}{:02x}".format(*colour) for colour in _habitat_colours(today, layers)]
        marks += [(names[one], "box", hexes[one]) for one in largest]
    return {
        "scales": [scale._asdict() | {"low": f"{scale.low:,g}", "high": f"{scale.high:,g}"} for scale in scales],
        "marks": [dict(zip(("label", "shape", "colour"), mark, strict=True)) for mark in marks],
    }
