"""A scenario: one model, in one place, under one treatment."""

from __future__ import annotations

import os
import pkgutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import tomli_w

from almass_py.core import InputError, Problems, Settings, check_format_version, write_text
from almass_py.plugins import Model, Plugin, Probes, plugin_of
from almass_py.scenario._editing import merged_parameters, portable, set_dotted, with_parameter_file
from almass_py.scenario._inputs import inputs_of, load_inputs
from almass_py.scenario._tables import FORMAT_VERSION, Origin, ScenarioTables
from almass_py.species import find_model, model_names, name_for, variant_for
from almass_py.tables import located, read_toml
from almass_py.trials import trial_model

# Other formats are adapters that rest on this package, so they are found by name, as models are.
_READER_OF_FOLDERS = "almass_py.legacy:read_run_directory"
_NEEDS_A_PLUGIN = "# This was run with a model or probes of your own. Give them again, with --plugin FILE or model=.\n"


def describes_study(data: Mapping[str, Any]) -> bool:
    """Whether these are the tables of a study file, even one that forgets to name its scenario."""
    return "scenario" in data or ("treatments" in data and not data.keys() & {"model", "landscape", "weather"})


class Scenario(ScenarioTables):
    """Everything that decides a run's results. Make one with `load` or `parse`, and vary it with `with_values`."""

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, model: Model = None, probes: Probes = None) -> Self:
        """Read a TOML file or an ALMaSS run directory. `model` and `probes` are classes of your own."""
        plugin = plugin_of(None, model, probes)
        path = Path(path)
        if path.is_dir():
            data, origin = pkgutil.resolve_name(_READER_OF_FOLDERS)(path)
        else:
            data, origin = read_toml(path), Origin(path)
            if describes_study(data):
                raise InputError(
                    f"{path} is a study. Give it to `almass assess`, `sensitivity` or `calibrate`, "
                    "or give the scenario that it names."
                )
        with located(str(path)):
            scenario: Self = cls.parse(data, folder=path if path.is_dir() else path.parent, model=plugin)
        scenario._origin = origin
        return scenario

    @classmethod
    def parse(
        cls, data: Mapping[str, Any], *, folder: Path = Path(), model: Model = None, probes: Probes = None
    ) -> Self:
        """Make a scenario from the tables of a scenario file, with paths relative to `folder`."""
        check_format_version(data.get("format_version", FORMAT_VERSION), FORMAT_VERSION, "scenario")
        data = dict(data)
        plugin = plugin_of(_carried(data.pop("plugin", None)), model, probes)
        own_model = plugin.model if plugin else None
        problems = Problems()
        sound: dict[str, Any] = {}
        for section, value in data.items():
            with problems.collect():
                cls._refuse_misplaced(section, value, own_model or data.get("model", "osmia"))
                super().parse({section: value}, folder=folder)
                sound[section] = value
        with problems.collect():
            sound["model"] = name_for(own_model, sound.get("model")) if own_model else sound.get("model", "osmia")
            species = own_model or find_model(sound["model"])
            species = trial_model(species) if data.get("trial") is not None else species
            sound.setdefault("years", species.default_years)
            with problems.collect("parameters"):
                written = sound.pop("parameters", {})
                values = with_parameter_file(species.parameter_class, written, folder)
                variant_for(species, sound | {"parameters": values}).parameter_class.resolve(values)
                sound["parameters"] = values
            scenario: Self = super().parse(sound, folder=folder)
            scenario._plugin = plugin
            if problems.found and (
                "trial" in sound or "trial" not in data
            ):  # go on with the sound sections, so that the user hears of everything at once
                load_inputs(scenario, broken=data.keys() - sound.keys())
        problems.raise_if_any()
        return scenario

    @classmethod
    def _refuse_misplaced(cls, section: str, value: Any, model: Any) -> None:
        """In TOML a key belongs to the heading above it, which is easy to overlook."""
        has_own_seed = section not in ("weather", "parameters", "aor", "mitigation", "trial")
        for key in ("model", "years", "title") if has_own_seed else ("model", "years", "title", "seed"):
            if isinstance(value, Mapping) and key in value:
                raise InputError(f"{section}: '{key}' stands under this heading. Move it above the first heading.")
        if section in ("applications", "probes", "feedings") and isinstance(value, Mapping):
            raise InputError(f"{section}: there can be several. Head each with double brackets, [[{section}]].")
        if section not in cls.model_fields and (isinstance(model, type) or model in model_names()):
            species: Any = model if isinstance(model, type) else find_model(model)
            declared = species.parameter_class.declarations()
            if section == "preset" or any(section in (one.name, one.key) for one in declared):
                raise InputError(f"'{section}' is a parameter. Move it under [parameters].")

    def with_values(self, values: Mapping[str, Any]) -> Self:
        """A copy with other values. A name is a parameter, `years`, `seed` or a dotted key like `weather.warming`."""
        data = self.as_dict()
        parameters = {}
        for name, value in values.items():
            section, _, rest = name.partition(".")
            if section == "parameters" and rest:
                parameters[rest] = value
            elif section == "parameters" and not isinstance(value, Mapping):
                raise InputError(f"parameters: {value!r} names no parameter. Give its name in place of 'parameters'.")
            elif section in type(self).model_fields:
                set_dotted(data, name, value)
            else:
                self._refuse_undotted(name)
                parameters[name] = value
        data["parameters"] = merged_parameters(self.species.parameter_class, data.get("parameters", {}), parameters)
        changed: Self = self.parse(data)
        changed._origin = self._origin
        return changed

    def with_plugin(self, model: Model = None, probes: Probes = None) -> Self:
        """A copy that runs your own model or probes. What is not given stays as it is."""
        if model is None and probes is None:
            return self
        changed: Self = self.parse(self.as_dict(), model=model, probes=probes)
        changed._origin = self._origin
        return changed

    def _refuse_undotted(self, name: str) -> None:
        if any(name == declared.name for declared in self.species.parameter_class.declarations()):
            return
        for section, settings in self:
            if isinstance(settings, Settings) and name in type(settings).model_fields:
                raise InputError(f"'{name}' is a key of [{section}], not a parameter. Write {section}.{name}.")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a TOML file, with paths relative to it."""
        write_text(Path(path), self.as_toml(Path(path).resolve().parent))

    def as_toml(self, folder: Path | None = None) -> str:
        """The text of its file. Paths are relative to `folder`, or else absolute."""
        data = portable({"format_version": FORMAT_VERSION, **self.as_dict()}, folder)
        return (_NEEDS_A_PLUGIN if self._plugin else "") + tomli_w.dumps(data)

    def check(self) -> tuple[str, ...]:
        """Read every input without running. Raises an `InputError` with all the problems; returns the notices."""
        return inputs_of(self).notices

    def __repr__(self) -> str:
        tables = ", ".join(f"{name}={value!r}" for name, value in portable(self.as_dict(), None).items())
        return f"Scenario({tables})"

    __str__ = __repr__


def _carried(plugin: Any) -> Plugin | None:
    """Only `as_dict` can put a plugin among the tables. A file can at most name one, and never causes code to run."""
    if isinstance(plugin, InputError):  # it did not survive its journey to a worker
        raise plugin
    if plugin is not None and not isinstance(plugin, Plugin):
        raise InputError("plugin: a file cannot load code. Remove this key, and give --plugin FILE with the command.")
    return plugin
