"""Writing to the terminal. Results go to stdout, all else to stderr."""

from __future__ import annotations

import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

_SECONDS_BETWEEN_LOG_LINES = 5
_MOST_NOTES, _NOTES_BEFORE_THE_RUNS = 5, 3
_WIDTH_OF_A_FILE = 240
_COMPILING = "almass_py.compiling"
_FIRST_COMPILATION = "Compiling the model for this machine. It is done once, and takes a minute or so."


def say(text: str) -> None:
    print(text, flush=True)


def tell(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def notify(notices: Iterable[str]) -> None:
    for notice in notices:
        tell(f"Note: {notice}")


def notify_first(notices: Sequence[str]) -> Sequence[str]:
    """Before the runs of a command whose report has all its notices. Returns those that were told."""
    notify(told := notices[:_NOTES_BEFORE_THE_RUNS])
    return told


def notify_rest(notices: Iterable[str], told: Sequence[str]) -> None:
    untold, most = [notice for notice in dict.fromkeys(notices) if notice not in told], _MOST_NOTES - len(told)
    notify(untold[:most])
    if len(untold) > most:
        tell(f"The report has {len(untold) - most} more like these.")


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
