"""Changing the tables of a scenario before they are checked, and making them fit for a file."""

import datetime
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from almass_py.core import InputError, Parameters, check_format_version
from almass_py.plugins import Plugin
from almass_py.tables import read_toml

PARAMETER_FILE_VERSION = 1


def merged_parameters(
    declared: type[Parameters], earlier: Mapping[str, Any], later: Mapping[str, Any]
) -> dict[str, Any]:
    """Two sets of parameter settings as one. The later wins, under whichever of its names it is given."""

    def readable(name: str) -> str:
        with suppress(InputError):  # an unknown name is reported when the parameters are resolved
            return declared.declaration(name).name
        return name.casefold()

    replaced = {readable(name) for name in later}
    kept = {
        name: value
        for name, value in earlier.items()
        if not {readable(name), readable(name.partition("[")[0])} & replaced
    }
    return {**kept, **later}


def with_parameter_file(declared: type[Parameters], settings: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Replace the key `file` by that file's [parameters], which the other settings override."""
    own = dict(settings)
    if "file" not in own:
        return own
    path = folder / str(own.pop("file")).replace("\\", "/")
    stored = read_toml(path)
    check_format_version(stored.get("format_version", PARAMETER_FILE_VERSION), PARAMETER_FILE_VERSION, path)
    if not isinstance(stored.get("parameters"), dict):
        raise InputError(f"{path} has no [parameters] table. Put that heading above its values.")
    return merged_parameters(declared, stored["parameters"], own)


def set_dotted(tables: dict[str, Any], name: str, value: Any) -> None:
    """Set `weather.warming`, or `applications.0.rate_g_ha`, where a number picks an entry of a list."""
    *path, last = name.split(".")
    inner: Any = tables
    for key, following in zip(path, name.split(".")[1:], strict=False):
        place = _place_in(inner, key, name)
        if isinstance(inner, dict) and inner.get(key) is None:
            inner[key] = [] if following == "0" else {}
        # The tables on the way may be the caller's own, so the value goes into copies.
        if isinstance(inner[place], list | tuple):
            inner[place] = list(inner[place])
        elif isinstance(inner[place], dict):
            inner[place] = dict(inner[place])
        inner = inner[place]
    inner[_place_in(inner, last, name)] = value


def _place_in(container: Any, key: str, name: str) -> Any:
    if isinstance(container, dict):
        return key
    if isinstance(container, list) and key.isdecimal() and int(key) < len(container):
        return int(key)
    raise InputError(f"{name}: the scenario has no '{key}' there. Entries of a list are counted from 0.")


def portable(value: Any, folder: Path | None) -> Any:
    """Tables with only what TOML and JSON can hold. Paths become text, relative to `folder` if one is given."""
    if isinstance(value, Mapping):
        return {
            str(key): portable(entry, folder)
            for key, entry in value.items()
            if entry is not None and not isinstance(entry, Plugin)
        }
    if isinstance(value, list | tuple):
        return [portable(entry, folder) for entry in value]
    if isinstance(value, Path):
        with suppress(ValueError):  # on Windows, another drive
            value = Path(os.path.relpath(value, folder)) if folder else value
        return value.as_posix()
    if isinstance(value, datetime.date):
        return value.isoformat()
    return value.tolist() if hasattr(value, "tolist") else value
