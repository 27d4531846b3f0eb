"""The tables of a scenario file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import Field, PrivateAttr

from almass_py.cohorts.honeybee import ColonyCounts, Feeding
from almass_py.core import Parameters, Settings
from almass_py.landscape import LandscapeSettings, Place
from almass_py.osmia import STATION_ENDPOINTS, Station
from almass_py.pesticides import Application, Mitigation, Substance
from almass_py.plugins import Plugin
from almass_py.probes import AorSettings, ProbeSettings
from almass_py.results import AlmassFiles
from almass_py.species import Species, find_model, variant_for
from almass_py.trials import TrialSettings, trial_model
from almass_py.weather import WeatherSettings

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Origin:
    """Where a scenario was read from. The reader of another format adds what the user and run.json should know."""

    path: Path | None = None
    notices: tuple[str, ...] = ()
    inputs: dict[str, str] = field(default_factory=dict)  # the checksum of each file
    record: Mapping[str, Any] = field(default_factory=dict)
    hints: Mapping[str, str] = field(default_factory=dict)  # each is added to a problem that holds its key


class ScenarioTables(Settings):
    """What a scenario says. `Scenario` adds reading, changing and checking it."""

    format_version: int = Field(default=FORMAT_VERSION, description="The version of the file's format.")
    title: str = Field(default="", description="The heading of the report; by default the model's.")
    model: str = Field(
        default="osmia",
        description="osmia, honeybee, leafcutter, leaf-beetle, pollination-market, or the name of a model that you "
        "add.",
    )
    years: int = Field(
        default=1,
        ge=1,
        strict=True,
        description="Years to run, up to 1,000. Left out, it is the model's usual number, which is 10 for osmia.",
    )
    seed: int = Field(
        default=1,
        ge=0,
        lt=2**63,
        strict=True,
        description="Decides every random draw. One seed gives the same tables on any number of threads.",
    )
    season_year: int | None = Field(
        default=None,
        ge=1,
        description="The year that the report plays; by default the last with an application, or else the last.",
    )
    sample: float = Field(
        default=1.0,
        ge=0.001,
        le=1,
        description="The share of the bees that is simulated. Counts are given for the whole population.",
    )
    landscape: LandscapeSettings | None = Field(
        default=None, description="The map, its crops and flowers, and changes to it."
    )
    trial: TrialSettings | None = Field(default=None, description="A tunnel or field trial, in place of a landscape.")
    stations: tuple[Station, ...] = Field(default=(), description="Nest boxes or trap nests on the landscape.")
    weather: WeatherSettings | None = Field(default=None, description="Weather files, or a named climate.")
    parameters: dict[str, Any] = Field(
        default_factory=dict,
        description="The model's parameters, by name or ALMaSS key. `preset` is applied first, then a `file` such as "
        "a calibration writes, then the other keys.",
    )
    applications: tuple[Application, ...] = Field(default=(), description="The uses of pesticides.")
    substances: dict[str, Substance] = Field(
        default_factory=dict, description="Substances of your own, or changes to built-in ones, by name."
    )
    mitigation: Mitigation = Field(
        default_factory=Mitigation, description="Measures that lower the exposure from all applications."
    )
    colony: ColonyCounts | None = Field(default=None, description="A honey bee colony as its beekeeper counted it.")
    feedings: tuple[Feeding, ...] = Field(default=(), description="Syrup that is fed to a honey bee colony.")
    apiary: Place | None = Field(default=None, description="Where a honey bee colony stands on the landscape.")
    probes: tuple[ProbeSettings, ...] = Field(
        default=(), description="Counts of animals for probes.csv. Without any, each life stage is counted monthly."
    )
    aor: AorSettings = Field(default_factory=AorSettings, description="The yearly census of abundance and occupancy.")
    almass_files: AlmassFiles = Field(
        default_factory=AlmassFiles, description="The names of the files that are written in ALMaSS's formats."
    )

    _origin: Origin = PrivateAttr(default_factory=Origin)
    _plugin: Plugin | None = PrivateAttr(default=None)

    @property
    def origin(self) -> Origin:
        """Where it was read from, with the notices and checksums of a run directory."""
        return self._origin

    @property
    def species(self) -> type[Species]:
        """The population manager class of the model."""
        model = (self._plugin and self._plugin.model) or find_model(self.model)
        return trial_model(model) if self.trial else variant_for(model, vars(self))

    @property
    def plugin(self) -> Plugin | None:
        """The user's own model and probes, if any were given."""
        return self._plugin

    @property
    def endpoints(self) -> dict[str, str]:
        """The columns of the annual table that studies compare, with their labels: the model's, then the probes'."""
        owners: list[Any] = [self.species, *(self._plugin.probes if self._plugin else ())]
        found = {name: label for owner in owners for name, label in owner.endpoints.items()}
        return found | (STATION_ENDPOINTS if self.stations else {})

    @property
    def dosings(self) -> list[Application | Feeding]:
        """The applications with a rate above 0, and the feedings with a residue above 0."""
        sprayed = [use for use in self.applications if use.rate_g_ha > 0]
        return [*sprayed, *(feeding for feeding in self.feedings if feeding.residue_ug_kg)]

    @property
    def source(self) -> Path | None:
        """The file or run directory that it was loaded from."""
        return self._origin.path

    def resolved_parameters(self) -> Parameters:
        """The value of every parameter: the default, the preset's or the scenario's own."""
        return self.species.parameter_class.resolve(self.parameters)

    def as_dict(self) -> dict[str, Any]:
        """The tables of the scenario's file, as `parse` takes them. Paths are absolute.

        A user's own classes come along under "plugin", so that no variant of the scenario can lose them.
        """
        return self.model_dump(exclude_unset=True, by_alias=True) | ({"plugin": self._plugin} if self._plugin else {})
