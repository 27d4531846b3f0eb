"""Finding a model by the name that a scenario gives."""

import functools
from collections.abc import Mapping
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from almass_py.core import InputError, suggestion
from almass_py.species._species import Species

_GROUP = "almass_py.models"
_BUILT_IN = {
    "osmia": "almass_py.osmia:OsmiaPopulationManager",
    "honeybee": "almass_py.cohorts.honeybee:HoneybeeManager",
    "leafcutter": "almass_py.cohorts.leafcutter:LeafcutterManager",
    "leaf-beetle": "almass_py.cohorts.leaf_beetle:LeafBeetleManager",
    "pollination-market": "almass_py.cohorts.pollination_market:PollinationMarketManager",
}


def model_names() -> list[str]:
    """The built-in models, then those of installed packages (entry point group `almass_py.models`)."""
    return list(dict.fromkeys([*_BUILT_IN, *sorted(entry_points(group=_GROUP).names)]))


@functools.cache
def find_model(name: str) -> type[Species]:
    """The population manager class of a model."""
    if name in _BUILT_IN:
        return EntryPoint(name, _BUILT_IN[name], _GROUP).load()
    for entry in entry_points(group=_GROUP, name=name):
        return entry.load()
    raise InputError(f"unknown model '{name}'. {suggestion(name, model_names())} One of your own needs --plugin FILE.")


def variant_for(model: type[Species], tables: Mapping[str, Any]) -> type[Species]:
    """The class that runs a scenario with these tables."""
    parameters = tables.get("parameters")
    written = parameters.items() if isinstance(parameters, Mapping) else ()
    presets = [str(value) for name, value in written if str(name).casefold() == "preset"]
    return model.variant(presets[-1] if presets else None, [name for name, table in tables.items() if table])


def built_in_base(model: type[Species]) -> str | None:
    """The name of the built-in model that this one is, or changes."""
    for name, home in _BUILT_IN.items():
        package, _, class_name = home.partition(":")
        if any(one.__name__ == class_name and one.__module__.startswith(package) for one in model.__mro__):
            return name
    return None


def name_for(model: type[Species], written: str | None) -> str:
    """What a scenario's `model` becomes when a user's class is run in its place."""
    base = built_in_base(model)
    if base and written in _BUILT_IN and written != base:
        raise InputError(
            f"model: the scenario is for {written}, but {model.__name__} changes {base}. Give one of them."
        )
    return base or (written if written and written not in _BUILT_IN else model.__name__)
