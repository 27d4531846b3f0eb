"""Starting a project and checking its files."""

import os
import typing
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any

import pandas as pd

from almass_py.core import Declaration, InputError, check_out_folder, suggestion, write_text
from almass_py.plugins import Model, Probes
from almass_py.scenario import Scenario, describes_study, simulate
from almass_py.species import Species, find_model
from almass_py.tables import read_toml

_TEMPLATES = ("scenario.toml", "study.toml")
_EXAMPLES = {"dossier": ("inventathrin.toml", "hedges.toml", "colony.toml", "honeybee.toml")}  # with further files


def demo_scenario() -> Scenario:
    """Ten years of red mason bees on 10 x 10 km of generated farmland, in generated Dutch weather."""
    return Scenario.parse(
        {
            "years": 10,
            "landscape": {"style": "intensive", "size_km": 10},
            "weather": {"climate": "netherlands"},
            "parameters": {"preset": "assessment"},
        }
    )


def init_project(
    folder: str | os.PathLike[str], *, force: bool = False, example: str | None = None
) -> tuple[Path, Path]:
    """Write a scenario and a study that run as they are. Returns their paths.

    With `example="dossier"` they are those of the manual's worked assessment, and its other files lie beside them.
    """
    if example is not None and example not in _EXAMPLES:
        raise InputError(f"unknown example '{example}'. {suggestion(example, _EXAMPLES)}")
    templates = resources.files("almass_py") / "data"
    templates = templates / example if example else templates
    folder = Path(folder)
    scenario, study, *further = (folder / name for name in (*_TEMPLATES, *_EXAMPLES.get(example or "", ())))
    for path in (scenario, study, *further):
        if path.exists() and not force:
            raise InputError(f"{path} exists. Choose another folder, or add --force to replace it.")
    try:
        check_out_folder(folder, scenario.name, force=True)
    except InputError:
        raise InputError(f"{folder} is not a folder that can be written to. Choose another.") from None
    folder.mkdir(parents=True, exist_ok=True)
    for path in (scenario, study, *further):
        write_text(path, (templates / path.name).read_text(encoding="utf-8"))
    return scenario, study


def check(
    path: str | os.PathLike[str], *, values: Mapping[str, Any] | None = None, model: Model = None, probes: Probes = None
) -> tuple[str, ...]:
    """Check a scenario or a study and all its inputs. Raises an `InputError` with every problem; returns notices.

    `values` change the scenario, as for `Scenario.with_values`. Your own `model` and `probes` are tried for a year.
    """
    if not Path(path).is_dir() and describes_study(read_toml(Path(path))):
        from almass_py.studies import Study

        study = Study.load(path, model=model, probes=probes)
        return (study.model_copy(update={"scenario": study.scenario.with_values(values)}) if values else study).check()
    scenario = Scenario.load(path, model=model, probes=probes)
    scenario = scenario.with_values(values) if values else scenario
    notices = scenario.check()
    if scenario.plugin:
        simulate(scenario.model_copy(update={"years": 1}))
    return notices


def parameter_table(model: str | type[Species]) -> pd.DataFrame:
    """A model's parameters: name, ALMaSS key, default as it is written in TOML, unit, range, meaning and source."""
    return pd.DataFrame(
        {
            "name": declared.name,
            "key": declared.key or "",
            "default": _as_toml(declared.default),
            "unit": declared.unit,
            "accepts": _accepts(declared),
            "meaning": declared.meaning + (f". No effect: {declared.no_effect}" if declared.no_effect else ""),
            "source": declared.source,
        }
        for declared in (find_model(model) if isinstance(model, str) else model).parameter_class.declarations()
    )


def _accepts(declared: Declaration) -> str:
    if typing.get_origin(declared.kind) is typing.Literal:
        return ", ".join(map(str, typing.get_args(declared.kind)))
    return "{:.10g} to {:.10g}".format(*declared.within) if declared.within else ""


def _as_toml(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_as_toml, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    if value is None:
        return "not set"
    return f'"{value}"' if isinstance(value, str) else f"{value:.11g}"
