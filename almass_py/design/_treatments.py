"""The treatments, landscapes, weathers and assumptions of a study, and how each is laid over the scenario."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import pydantic
from pydantic import AfterValidator, Field

from almass_py.cohorts.honeybee import ColonyCounts, Feeding
from almass_py.core import InputPath, Settings
from almass_py.landscape import LandscapeSettings, Place
from almass_py.osmia import Station
from almass_py.pesticides import Application, Mitigation, Substance, plain_name
from almass_py.scenario import Scenario, merged_parameters, with_parameter_file

CONTROL = "control"
ALL = "all"
AS_GIVEN = "as given"

_GENERATED_MAP = {"recipe", "style", "size_km", "seed"}
# Giving a key on one side drops the scenario's keys on the other.
_EITHER_OR = (({"path"}, _GENERATED_MAP), ({"rotation"}, {"crop_shares"}))
_ADDED_TO = ("changes", "habitats", "plants", "flowers")


def _finding(key: str) -> AfterValidator:
    """Makes the file or files under `key` relative to the study, in a table that is checked later."""

    def find(table: dict[str, Any], info: pydantic.ValidationInfo) -> dict[str, Any]:
        def found(path: Any) -> Any:
            if isinstance(path, list | tuple):
                return [found(one) for one in path]
            if isinstance(path, str):
                return pydantic.TypeAdapter(InputPath).validate_python(path, context=info.context)
            return path

        return {name: found(value) if name == key else value for name, value in table.items()}

    return AfterValidator(find)


WeatherKeys = Annotated[dict[str, Any], _finding("path")]
_ParameterValues = Annotated[dict[str, Any], _finding("file")]


class _Changes(Settings):
    mitigation: Mitigation | None = Field(default=None, description="Replaces the keys of [mitigation] that it gives.")
    substances: dict[str, Substance] = Field(
        default_factory=dict, description="Replaces, for each substance named, the keys that it gives."
    )
    landscape: LandscapeSettings | None = Field(
        default=None,
        description="Keys of [landscape]. Its changes, habitats, plants and flowers are added after the scenario's, "
        "and other keys replace the scenario's.",
    )
    weather: WeatherKeys = Field(
        default_factory=dict,
        description="Replaces the keys of [weather] that it gives. With path or climate, it replaces all of them.",
    )
    parameters: _ParameterValues = Field(default_factory=dict, description="Replaces the parameters that it gives.")

    def as_changes(self) -> dict[str, Any]:
        return self.model_dump(exclude_unset=True, exclude_none=True, by_alias=True, exclude={"like", "measure"})


class Treatment(_Changes):
    """One `[treatments.NAME]` table: how it differs from the control, or from the treatment that it is `like`."""

    like: str | None = Field(default=None, description="Another treatment to start from, in place of the control.")
    applications: tuple[Application, ...] | None = Field(
        default=None, description="Applications in place of the control's. An empty list is none."
    )
    add_applications: tuple[Application, ...] = Field(
        default=(), description="Applications beside those of the control, or of the treatment that it is `like`."
    )
    feedings: tuple[Feeding, ...] | None = Field(default=None, description="Feedings in place of the control's.")
    colony: ColonyCounts | None = Field(default=None, description="A [colony] in place of the control's.")
    apiary: Place | None = Field(default=None, description="An [apiary] in place of the control's.")
    stations: tuple[Station, ...] | None = Field(
        default=None, min_length=1, description="Stations in place of the control's."
    )
    trial: Annotated[dict[str, Any], _finding("counts")] = Field(
        default_factory=dict, description="Replaces the keys of [trial] that it gives."
    )


class OwnAssumption(_Changes):
    """One `[assumptions.NAME]` table: other defensible settings, for the control and all treatments alike."""

    measure: str = Field(default="", description="What could be measured to settle this doubt, for the report.")


class Site(LandscapeSettings):
    """One `[landscapes.NAME]` table: keys of `[landscape]`, and that place's own weather and parameters."""

    weather: WeatherKeys = Field(default_factory=dict, description="This place's own keys of [weather].")
    parameters: _ParameterValues = Field(default_factory=dict, description="This place's own parameters.")
    apiary: Place | None = Field(default=None, description="This place's own [apiary].")

    def as_changes(self) -> dict[str, Any]:
        landscape = self.model_dump(exclude_unset=True, exclude_none=True, by_alias=True)
        apart = ["weather", "parameters", "apiary"]
        own = {name: landscape.pop(name) for name in apart if name in landscape}
        return {"landscape": landscape, **own}


def changed(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """A scenario with the tables of a treatment, site or assumption laid over it."""
    tables = scenario.as_dict()
    merges = {
        **dict.fromkeys(("applications", "feedings", "colony", "apiary", "stations"), lambda _, later: later),
        **dict.fromkeys(("mitigation", "trial"), lambda earlier, later: earlier | later),
        "substances": _merged_substances,
        "landscape": _merged_landscape,
        "weather": lambda earlier, later: later if {"path", "climate"} & later.keys() else earlier | later,
        "parameters": lambda earlier, later: _merged_parameters(scenario, earlier, later),
    }
    for section, later in changes.items():
        if section != "add_applications":
            tables[section] = merges[section](tables.get(section) or {}, later)
    if added := changes.get("add_applications"):
        tables["applications"] = [*tables.get("applications", ()), *added]
    return Scenario.parse(tables)


def _merged_substances(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    merged = {plain_name(name): keys for name, keys in earlier.items()}
    return merged | {plain_name(name): merged.get(plain_name(name), {}) | keys for name, keys in later.items()}


def _merged_landscape(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    sides = [*_EITHER_OR, *(pair[::-1] for pair in _EITHER_OR)]
    dropped = {key for given, others in sides if given & later.keys() for key in others}
    added = {key: (*earlier.get(key, ()), *later[key]) for key in _ADDED_TO if key in later}
    return {key: value for key, value in earlier.items() if key not in dropped} | later | added


def _merged_parameters(scenario: Scenario, earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    declared = scenario.species.parameter_class
    return merged_parameters(declared, earlier, with_parameter_file(declared, later, Path()))


def substances_used(scenario: Scenario) -> dict[str, Substance]:
    """Those that reach the animals, in the order of their use, each with the scenario's table for it."""
    tables = {plain_name(name): table for name, table in scenario.substances.items()}
    names = (str(use.substance) for use in scenario.dosings)
    return {name: tables.get(name, Substance()) for name in names}
