"""The options that several commands share, and reading their values."""

import tomllib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import almass_py

if TYPE_CHECKING:
    from almass_py.plugins import Plugin

Force = Annotated[bool, typer.Option("--force", help="Replace finished output in the folder.")]
PluginFile = Annotated[
    Path | None, typer.Option("--plugin", metavar="FILE", help="A Python file with your own model, rules or probes.")
]


def loaded_plugin(file: Path | None) -> "Plugin | None":
    return None if file is None else almass_py.load_plugin(file)


def pairs(options: Iterable[str] | None, flag: str) -> dict[str, str]:
    """The values of an option that is written NAME=VALUE, and may be repeated for other names."""
    found: dict[str, str] = {}
    for option in options or ():
        name, equals, value = (part.strip() for part in option.partition("="))
        if not equals:
            raise almass_py.InputError(f"{flag} {option} has no value. Write NAME=VALUE.")
        if found.setdefault(name, value) != value:
            raise almass_py.InputError(f"{name} is given twice, as {found[name]} and as {value}. Give it once.")
    return found


def set_values(options: Iterable[str] | None) -> dict[str, Any]:
    values: dict[str, Any] = pairs(options, "--set")
    pairs((f"{name.removeprefix('parameters.')}={text}" for name, text in values.items()), "--set")  # x is parameters.x
    for name, text in values.items():
        with suppress(tomllib.TOMLDecodeError):  # the shell has taken the quotes off a text
            values[name] = tomllib.loads(f"value = {text}")["value"]
    return values
