"""What the commands share: options, and writing to the terminal. Results go to stdout, all else to stderr."""

from __future__ import annotations

import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    import pandas as pd

    from almass_py.plugins import Plugin

Force = Annotated[bool, typer.Option("--force", help="Replace finished output in the folder.")]
PluginFile = Annotated[
    Path | None, typer.Option("--plugin", metavar="FILE", help="A Python file with your own model, rules or probes.")
]

_SECONDS_BETWEEN_LOG_LINES = 5
MOST_NOTES, NOTES_BEFORE_THE_RUNS = 5, 3
_WIDTH_OF_A_FILE = 240
_COMPILING = "almass_py.compiling"
_FIRST_COMPILATION = "Compiling the model for this machine. It is done once, and takes up to half a minute."


def loaded_plugin(file: Path | None) -> Plugin | None:
    from almass_py import load_plugin

    return None if file is None else load_plugin(file)


def pairs(options: Iterable[str] | None, flag: str) -> dict[str, str]:
    """The values of an option that is written NAME=VALUE, and may be repeated for other names."""
    from almass_py.core import InputError

    found: dict[str, str] = {}
    for option in options or ():
        name, equals, value = (part.strip() for part in option.partition("="))
        if not equals:
            raise InputError(f"{flag} {option} has no value. Write NAME=VALUE.")
        if found.setdefault(name, value) != value:
            raise InputError(f"{name} is given twice, as {found[name]} and as {value}. Give it once.")
    return found


def set_values(options: Iterable[str] | None) -> dict[str, Any]:
    import tomllib

    values: dict[str, Any] = pairs(options, "--set")
    pairs((f"{name.removeprefix('parameters.')}={text}" for name, text in values.items()), "--set")  # x is parameters.x
    for name, text in values.items():
        with suppress(tomllib.TOMLDecodeError):  # the shell has taken the quotes off a text
            values[name] = tomllib.loads(f"value = {text}")["value"]
    return values


def say(text: str) -> None:
    print(text, flush=True)


def tell(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def notify(notices: Iterable[str]) -> None:
    for notice in notices:
        tell(f"Note: {notice}")


def notify_of_a_few(notices: Sequence[str], most: int) -> None:
    """For a command whose report has them all."""
    notify(notices[:most])
    if len(notices) > most:
        tell(f"The report has {len(notices) - most} more like these.")


class _Listener(logging.Handler):
    """Tells what the library logs. An `error` there lets the command finish, but not with status 0."""

    def __init__(self) -> None:
        super().__init__()
        self.error = False
        self._compiled = 0
        self._last_told = -float("inf")

    def emit(self, record: logging.LogRecord) -> None:
        if record.name != _COMPILING:
            self.error |= record.levelno >= logging.ERROR
            tell(f"Error: {record.getMessage()}" if record.levelno >= logging.ERROR else record.getMessage())
            return
        if time.monotonic() - self._last_told >= _SECONDS_BETWEEN_LOG_LINES:
            self._last_told = time.monotonic()
            tell(f"Compiling: {self._compiled} rules so far" if self._compiled else _FIRST_COMPILATION)
        self._compiled += 1


@contextmanager
def listening() -> Iterator[_Listener]:
    logging.getLogger(_COMPILING).setLevel(logging.INFO)
    logging.getLogger("almass_py").addHandler(listener := _Listener())
    try:
        yield listener
    finally:
        logging.getLogger("almass_py").removeHandler(listener)


def show_table(frame: pd.DataFrame, *, title: str = "") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in frame.columns:
        table.add_column(
            Text(str(name)), justify="right" if frame[name].dtype.kind in "iuf" else "left", overflow="fold"
        )
    for row in frame.itertuples(index=False):
        table.add_row(*(Text(_cell(value)) for value in row))
    console = Console(width=None if sys.stdout.isatty() else _WIDTH_OF_A_FILE)
    with console.capture() as drawn:
        console.print(table)
    say("\n".join([*filter(None, [title]), *(line.rstrip() for line in drawn.get().splitlines()), ""]))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "" if value is None else str(value)


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function to call with the steps done and the steps in all: a bar on a terminal, lines in a log."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress

        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(label, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)
        return
    last_line = -float("inf")

    def log(done: int, total: int) -> None:
        nonlocal last_line
        if time.monotonic() - last_line >= _SECONDS_BETWEEN_LOG_LINES or done == total:
            last_line = time.monotonic()
            tell(f"{label}: {done} of {total}")

    yield log
