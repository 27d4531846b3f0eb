"""The classes that a user brings to a scenario."""

from __future__ import annotations

import functools
import json
import pickle
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

from almass_py.core import InputError, Parameters
from almass_py.plugins._neighbours import forget_edited_neighbours, use_neighbours
from almass_py.plugins._reading import Reading
from almass_py.plugins._source import source_record
from almass_py.probes import Probe
from almass_py.species import Species, built_in_base, presentation_of

_MOST_LINES_OF_AN_ERROR = 4  # numba's are long
_is_being_read = ContextVar("is_being_read", default=False)


@dataclass(frozen=True)
class Plugin:
    """A user's model, probes or both. `load_plugin` makes one from a file; give it to any function as `model`."""

    model: type[Species] | None = None
    probes: tuple[type[Probe], ...] = ()
    file: str | None = None
    text: str = field(default="", repr=False)
    _as_sent: dict[str, Any] | None = field(default=None, repr=False, compare=False)

    @property
    def notices(self) -> tuple[str, ...]:
        if self.model is None:
            return ()
        base, whose = built_in_base(self.model), self.model.__name__
        whose += f", from {Path(self.file).name}" if self.file else ""
        what = f"The rules of {base} are changed by" if base else "The model is"
        return (f"{what} your own code ({whose}). The validation of almass_py does not cover it.",)

    def record(self) -> dict[str, Any]:
        """The classes and their source as they are now, since a notebook may change them between two runs."""
        return self._as_sent or self._record(self._read())

    def _read(self) -> Reading:
        classes = [*filter(None, [self.model]), *self.probes]
        packages = frozenset(one.__module__.partition(".")[0] for one in classes) - {"almass_py"}
        forget_edited_neighbours(self.file)
        with _reading():
            reading = Reading([self.model, self.probes, self.text], packages)
            reading.forget_stale_results()
        return reading

    def _record(self, reading: Reading) -> dict[str, Any]:
        if reading.digest not in _sources:
            _sources.clear()
            _sources[reading.digest] = source_record(reading, {self.file: self.text} if self.file else {})
        return {
            "model": self.model and presentation_of(self.model),
            "probes": [probe.__name__ for probe in self.probes],
            "file": self.file and Path(self.file).as_posix(),
            "digest": reading.digest,
            **_sources[reading.digest],
        }

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Turn an error that comes from the plugin's file into an `InputError` that names the line."""
        use_neighbours(self.file)
        with errors_of(self.file):
            yield

    def __reduce__(self) -> tuple[Any, ...]:
        if _is_being_read.get():  # the user's code refers to its own scenario
            return Plugin, (self.model, self.probes, self.file, self.text)
        from almass_py.plugins._packing import packed

        reading = self._read()
        try:
            with _reading():
                content = packed(self, reading.modules)
        except (TypeError, ValueError, NameError, pickle.PicklingError) as error:
            raise InputError(
                f"{self.file or 'your model or probe'}: something that it uses cannot be sent to workers ({error}). "
                "Make that object inside a method, or use one worker."
            ) from None
        return _arrived, (_Packet(content, json.dumps(self._as_sent or self._record(reading))),)

    def __deepcopy__(self, _: object) -> Plugin:
        return self


Model: TypeAlias = type[Species] | Plugin | None
Probes: TypeAlias = Sequence[type[Probe]] | None

_sources: dict[str, dict[str, Any]] = {}  # of the last digest, since looking them up is slow


def plugin_of(earlier: Plugin | None, model: Model, probes: Probes) -> Plugin | None:
    """`earlier`, with the model and the probes that are given in place of its own."""
    if model is None and probes is None:
        return earlier
    plugin = earlier or Plugin()
    if isinstance(model, Plugin):
        plugin, probes = model, [*model.probes, *_checked_probes(probes or ())]
    elif model is not None:
        plugin = replace(plugin, model=checked_model(model), _as_sent=None)
    if probes is not None:
        plugin = replace(plugin, probes=_checked_probes(probes), _as_sent=None)
    return plugin if plugin.model or plugin.probes else None


def checked_model(model: Any) -> type[Species]:
    if not (isinstance(model, type) and issubclass(model, Species)):
        raise InputError(
            f"model is {model!r}. Give the class of a population manager, such as your subclass of "
            'OsmiaPopulationManager, or load_plugin("FILE"). A built-in model is named in the scenario.'
        )
    declared = getattr(model, "parameter_class", None)
    if not (isinstance(declared, type) and issubclass(declared, Parameters) and declared is not Parameters):
        raise InputError(f"{model.__name__} has no parameters. Set its parameter_class to a subclass of Parameters.")
    if model.tables is Species.tables:
        raise InputError(f'{model.__name__} gives no results. Add a method `tables` that returns {{"annual": ...}}.')
    return model


def _checked_probes(probes: Any) -> tuple[type[Probe], ...]:
    is_list = isinstance(probes, list | tuple)
    if not (is_list and all(isinstance(one, type) and issubclass(one, Probe) for one in probes)):
        raise InputError(f"probes is {probes!r}. Give a list of subclasses of almass_py.probes.Probe.")
    return tuple(dict.fromkeys(probes))


@contextmanager
def errors_of(file: str | None) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
        line = error.lineno if isinstance(error, SyntaxError) and error.filename == file else None
        if getattr(within := getattr(error, "loc", None), "filename", "") == file:  # where numba gave up
            line = getattr(within, "line", None)
        if not frames and not (file and isinstance(error, SyntaxError)):
            raise
        what = error.msg if isinstance(error, SyntaxError) and not frames else str(error)
        what = "\n".join(what.splitlines()[:_MOST_LINES_OF_AN_ERROR]).rstrip(". \n")
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        line = line or (frames[-1].lineno if frames else 1)
        raise InputError(f"{file}, line {line}: {kind}{what}. {_fix_for(error)}".rstrip()) from error


def _fix_for(error: BaseException) -> str:
    if isinstance(error, SystemExit):
        return 'Put what only a script should do under `if __name__ == "__main__":`.'
    if isinstance(error, ModuleNotFoundError):
        return "Install that package, or put the file beside the plugin."
    return "" if isinstance(error, InputError) else "Correct that line, or what it calls."


@contextmanager
def _reading() -> Iterator[None]:
    token = _is_being_read.set(True)
    try:
        yield
    finally:
        _is_being_read.reset(token)


@dataclass(frozen=True)
class _Packet:
    """Equal if the code is, so that a worker unpacks and compiles it once for all its runs."""

    content: bytes = field(compare=False)
    record: str


@functools.lru_cache(maxsize=4)
def _arrived(packet: _Packet) -> Plugin | InputError:
    """An error is returned for the run to raise. Raised here, it would look like the death of the worker."""
    try:
        return replace(pickle.loads(packet.content), _as_sent=json.loads(packet.record))
    except Exception as error:
        return InputError(f"A worker cannot load your model or probe ({error!r}). Install there what it imports.")
