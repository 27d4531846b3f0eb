"""What made a result: settings, input checksums and versions."""

import functools
import hashlib
import json
import platform
import time
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil

from almass_py.core import __version__, checksum
from almass_py.plugins import Plugin
from almass_py.scenario._editing import portable
from almass_py.scenario._inputs import Inputs
from almass_py.scenario._tables import ScenarioTables
from almass_py.species import presentation_of

_ONLY_PRESENTING = ("cli", "plots", "report")
_SECONDS_OF_CLOCK_ERROR = 2


def provenance(scenario: ScenarioTables, replicate: int, inputs: Inputs) -> dict[str, Any]:
    """The part of run.json that is known before the run."""
    environment = inputs.environment
    record = {
        "model": scenario.model,
        "title": scenario.title,
        "years": scenario.years,
        "seed": scenario.seed,
        "replicate": replicate,
        "scenario": portable(scenario.as_dict(), None),
        "parameters": inputs.parameters.as_dict(),
        "versions": versions(),
        "package_digest": package_digest(),
        "inputs": {file.as_posix(): checksum(file) for path in scenario.input_paths() for file in input_files(path)},
        "weather": environment.weather.description if environment.weather else environment.climate,
    }
    record["inputs"] |= scenario.origin.inputs
    record |= scenario.origin.record
    if scenario.plugin:
        record["plugin"] = scenario.plugin.record()
    if scenario.trial:
        record["presentation"] = presentation_of(scenario.species)
    elif environment.farmland is not None:
        landscape = environment.farmland.landscape
        record["landscape"] = {name: getattr(landscape, name) for name in ("width", "height", "west", "north", "crs")}
    if environment.substances:
        record["substances"] = {name: found.model_dump() for name, found in environment.substances.items()}
    return portable(record, None)


def fingerprint(scenario: ScenarioTables, replicate: int = 0) -> str:
    """A digest that changes with anything that could change the results, but not when the files are moved."""
    settings = {**scenario.model_dump(exclude={"title"}), "parameters": scenario.resolved_parameters().as_dict()}
    return _digest([package_digest(), versions(), replicate, settings, scenario.plugin])


def inputs_digest(scenario: ScenarioTables, replicate: int) -> str:
    """A digest of what the user gave, and not of our defaults or version: a checkpoint must outlast an upgrade."""
    given = {name: value for name, value in scenario.as_dict().items() if name not in ("title", "format_version")}
    return _digest([int(replicate), given])


def _digest(settings: Any) -> str:
    def contents(value: Any) -> Any:
        if isinstance(value, Plugin):
            return value.record()["digest"]
        return [checksum(file) for file in input_files(value)] if isinstance(value, Path) else str(value)

    return hashlib.sha256(json.dumps(settings, sort_keys=True, default=contents).encode()).hexdigest()


def input_files(path: Path) -> list[Path]:
    """The file itself, or the files of a landscape folder."""
    if not path.is_dir():
        return [path]
    return sorted(file for file in path.iterdir() if file.suffix in (".json", ".csv", ".tif") and file.is_file())


@functools.cache
def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("mesa", "numpy", "numba", "scipy", "pandas")}
    return {"almass_py": __version__, "python": platform.python_version(), **libraries}


@functools.cache
def package_digest() -> str:
    """Of all our code and built-in data that could change a result. The version alone misses an edit."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    started = psutil.Process().create_time()
    for name in sorted(file.relative_to(package).parts for file in package.rglob("[!.]*.*")):
        if (
            name[0] not in _ONLY_PRESENTING
            and "__pycache__" not in name
            and (file := package.joinpath(*name)).is_file()
        ):
            digest.update(repr(name).encode() + file.read_bytes().replace(b"\r\n", b"\n"))
            if started + _SECONDS_OF_CLOCK_ERROR < file.stat().st_mtime < time.time():
                digest.update(repr(started).encode())  # this process may hold the file as it was before
    return digest.hexdigest()[:16]
