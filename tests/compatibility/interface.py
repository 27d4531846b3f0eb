"""The public interface, a fact to a line. `python -m tests.compatibility.interface` adds new lines to interface.txt."""

import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import typer

import almass_py
from almass_py.core import Parameters
from almass_py.core._settings import Settings
from tests.cli.shell import commands

RECORD = Path(__file__).with_name("interface.txt")

# Users get these from functions, so how they are built is not part of the interface.
MADE_FOR_THE_USER = {
    *("Table", "Weather", "WeatherYear", "Season", "Habitats", "YearExposure", "Results", "Checkpoint"),
    *("Assessment", "AorComparison", "Sensitivity", "Calibration", "Validation", "Plan", "Plugin", "Declaration"),
    *("OsmiaBase", "Egg", "Larva", "Prepupa", "Pupa", "InCocoon", "Female", "Nest", "PolygonEntry"),
}
MADE_FOR_THE_USER |= {"SubstanceFit", "SubstanceDescription"}

# Members without an underscore that exist for a neighbouring package. They are no promise to users.
FOR_NEIGHBOURS = {
    "Assessment": "check_folder rows_of saving",
    "AorSettings": "check",
    "Application": "may_precede_bloom when",
    "Calibration": "check_folder saving",
    "Checkpoint": "output state",
    "Exposure": "sublethal",
    "Farmland": "key",
    "Habitats": "cutting flora is_planted table",
    "Landscape": "with_polygons",
    "LeafBeetleParameters": "season_index",
    "LeafcutterParameters": "first_day_of first_flower_week introduction_week season_weeks",
    "OsmiaNestManager": "begin_year establish keeper settle_claims sites stations update_nesting",
    "OsmiaPopulationManager": "station_near stations",
    "OsmiaParameters": "flight_cost",
    "Plugin": "blamed notices record",
    "PollinationMarketParameters": "by_species reproductive_energy species_count",
    "ProbeSettings": "check is_due polygon_filters",
    "Scenario": "dosings origin",
    "Season": "cuts in_flower nectar_plants_on next_cut plant_shares stage_days sward_share_on with_cuts year_of",
    "Sensitivity": "check_folder finding_for indices_of saving",
    "Site": "as_changes",
    "Table": "guesses readable_numbers without",
    "Treatment": "as_changes",
    "Weather": "ahead notices_for_replicates",
    "YearExposure": "treatments_of was_made",
    **dict.fromkeys(("ApiaryManager", "ColonyManager"), "crews"),
    **dict.fromkeys(("ForageMask", "ForageMaskDetailed", "ForageRange"), "pattern"),
    **dict.fromkeys(("OsmiaBase", "Egg", "Larva", "Prepupa", "Pupa", "InCocoon", "Female"), "adds_to_steps"),
}


def public_packages():
    names = [found.name for found in pkgutil.walk_packages(almass_py.__path__, "almass_py.") if found.ispkg]
    return [importlib.import_module(name) for name in ("almass_py", *names) if "._" not in name]


def arguments(name, function):
    """A new optional argument adds a line, and changes none."""
    parameters = inspect.signature(getattr(function, "py_func", function)).parameters.values()
    own = [parameter for parameter in parameters if parameter.name not in ("self", "cls")]
    required = [one.name for one in own if one.default is one.empty and "VAR" not in one.kind.name]
    yield f"{name}({', '.join(required)})"
    for position, one in enumerate(own):
        if one.name not in required:
            place = "keyword" if one.kind is one.KEYWORD_ONLY else f"argument {position + 1}"
            default = "" if one.default is one.empty else f" = {one.default!r}"
            yield f"{name} {place} {one.name}{default.replace('Posix', '').replace('Windows', '')}"


def members(name, kind):
    if issubclass(kind, Parameters) and kind is not Parameters:
        yield from (f"{name}.{one.name} {one.key or ''}".strip() for one in kind.declarations())
        yield from (f"{name} preset {preset}" for preset in kind.presets)
    elif issubclass(kind, Settings):
        yield from (f"{name}.{field}" for field in kind.model_fields)
    elif kind.__name__ not in MADE_FOR_THE_USER and inspect.isfunction(kind.__init__):
        yield from arguments(name, kind.__init__)
    hidden = ["observables", *FOR_NEIGHBOURS.get(kind.__name__, "").split()]  # Mesa 3.5 adds the first
    for ancestor in (one for one in kind.__mro__ if one.__module__.startswith("almass_py")):
        if ancestor is not kind and ancestor.__name__ in ("Parameters", "Species", "PopulationManager"):
            yield f"{name} is a {ancestor.__name__}"
            break
        assigned = re.findall(r"self\.(\w+)(?:: [^=\n]+)? = ", inspect.getsource(ancestor))
        for member in {*vars(ancestor), *inspect.get_annotations(ancestor), *assigned}:
            if not member.startswith(("_", "model_")) and member not in hidden:
                found = getattr(kind, member, None)
                is_method = inspect.isfunction(found) or inspect.ismethod(found)
                yield from arguments(f"{name}.{member}", found) if is_method else [f"{name}.{member}"]


def python_lines():
    first_names = {}
    for package in public_packages():
        for short in package.__all__:
            name, found = f"{package.__name__}.{short}", getattr(package, short)
            yield name
            if callable(found) and first_names.setdefault(found, name) == name:
                yield from members(name, found) if inspect.isclass(found) else arguments(name, found)


def command_lines():
    for name, command in commands():
        yield f"{name}: {' '.join(one.opts[0] for one in command.params if one.required)}".strip()
        options = (one for one in command.params if isinstance(one, typer.core.TyperOption))
        yield from (f"{name} {flag}" for option in options for flag in option.opts)


def present():
    return {*python_lines(), *command_lines()}


def recorded():
    return set(RECORD.read_text("utf-8").splitlines())


if __name__ == "__main__":
    RECORD.write_text("\n".join(sorted(recorded() | present())) + "\n", "utf-8")
