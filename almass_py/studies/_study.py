"""Reading a study file."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Self, TypeVar

import pydantic

from almass_py.core import InputError, InputPath, Problems, check_format_version
from almass_py.design import FORMAT_VERSION, StudyDesign
from almass_py.plugins import Model, Probes, plugin_of
from almass_py.scenario import Scenario, inputs_of
from almass_py.studies._checks import check_study
from almass_py.tables import located, read_toml

_Study = TypeVar("_Study", bound="Study")


class Study(StudyDesign):
    """A scenario, which is the control, and what to vary. Make one with `load` or `parse`."""

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, model: Model = None, probes: Probes = None) -> Self:
        """Read a TOML file. `model` and `probes` are classes of your own."""
        plugin = plugin_of(None, model, probes)
        path = Path(path)
        data = read_toml(path)
        if "scenario" not in data and data.keys() & {"model", "landscape", "weather", "parameters"}:
            raise InputError(f'{path} is a scenario. Write a study that names it: scenario = "{path.name}".')
        with located(path):
            study: Self = cls.parse(data, folder=path.parent, model=plugin)
        study._source = path
        return study

    @classmethod
    def parse(
        cls,
        data: Mapping[str, Any],
        *,
        folder: str | os.PathLike[str] = Path(),
        model: Model = None,
        probes: Probes = None,
    ) -> Self:
        """Make a study from the tables of a study file. `scenario` is a path, a table or a `Scenario`."""
        folder = Path(folder)
        check_format_version(data.get("format_version", FORMAT_VERSION), FORMAT_VERSION, "study")
        problems = Problems()
        scenario = None
        with problems.collect("scenario"):
            scenario = _read_scenario(data.get("scenario"), folder, model, probes)
        sound: dict[str, Any] = {"scenario": scenario or Scenario()}
        for key, value in _parts(data):
            with problems.collect():
                _refuse_misplaced(key)
                super().parse({"scenario": sound["scenario"], key: value}, folder=folder)
                sound[key] = sound[key] | value if key in sound else value
        study = super().parse(sound, folder=folder)
        if problems.found and scenario:  # go on with the sound parts, so that the user hears of everything at once
            with problems.collect():
                check_study(study)
        problems.raise_if_any()
        return _with_sample(study)

    def check(self) -> tuple[str, ...]:
        """Read every input of every treatment. Raises an `InputError` with all the problems; returns the notices."""
        with located(self._source):
            return check_study(self)

    def __repr__(self) -> str:
        places = f", in {len(self.landscapes)} landscapes" if self.landscapes else ""
        treatments = ", ".join(self.treatments) or "no treatments"
        return f"<Study of {self.scenario.model}: {treatments}; replicates: {self.replicates}{places}>"

    __str__ = __repr__


def as_study(study: Study | str | os.PathLike[str], model: Model, probes: Probes) -> Study:
    if not isinstance(study, Study):
        return Study.load(study, model=model, probes=probes)
    return study.model_copy(update={"scenario": study.scenario.with_plugin(model, probes)})


def _with_sample(study: _Study) -> _Study:
    """Every run takes the study's sample. "auto" is the largest that any landscape needs, so that all are alike."""
    sample = study.sample
    if sample == "auto":
        try:
            places = [inputs_of(study.variant(landscape=name)) for name in study.landscapes or [None]]
        except InputError:  # the study's check tells of it, with all other problems
            return study
        sample = max(study.scenario.species.least_sample(place.parameters, place.environment) for place in places)
    if sample in (None, study.scenario.sample):
        return study
    return study.model_copy(update={"scenario": study.scenario.with_values({"sample": sample})})


def _read_scenario(given: Any, folder: Path, model: Model, probes: Probes) -> Scenario:
    if isinstance(given, Scenario):
        return given.with_plugin(model, probes)
    if isinstance(given, Mapping):
        return Scenario.parse(given, folder=folder, model=model, probes=probes)
    if not isinstance(given, str | os.PathLike):
        raise InputError('a study names its control. Write scenario = "FILE" above the first heading.')
    path = pydantic.TypeAdapter(InputPath).validate_python(Path(given), context={"folder": folder})
    return Scenario.load(path, model=model, probes=probes)


def _refuse_misplaced(key: str) -> None:
    if key == "plugin":
        raise InputError("plugin: a file cannot load code. Remove this key, and give --plugin FILE with the command.")
    if key == "applications":
        raise InputError("applications belong to a treatment. Write the heading as [[treatments.NAME.applications]].")
    if key in Scenario.model_fields and key not in Study.model_fields:
        raise InputError(f"'{key}' belongs to the scenario. Move it there.")


def _parts(data: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """The keys beside the scenario. Each treatment, landscape and weather stands or falls alone."""
    for key, value in data.items():
        if key in ("treatments", "landscapes", "weathers") and isinstance(value, Mapping):
            yield from ((key, {name: table}) for name, table in value.items())
        elif key != "scenario":
            yield key, value
