"""Loading the Python file that is given with --plugin."""

import ast
import importlib.util
import linecache
import os
import re
import sys
import types
from collections.abc import Iterable
from pathlib import Path

from almass_py.core import InputError, Problems
from almass_py.plugins._neighbours import PLUGIN_MODULE, forget_edited_neighbours
from almass_py.plugins._plugin import Plugin, checked_model, errors_of
from almass_py.plugins._reading import Reading
from almass_py.plugins._whose import is_users_module
from almass_py.probes import Probe
from almass_py.species import Species


def load_plugin(path: str | os.PathLike[str]) -> Plugin:
    """Run a Python file, and take the one model and the probes that it defines. Give the result as `model`."""
    path = Path(path).expanduser().resolve()
    text = _read(path)
    module = _run(path, text)
    classes = list(dict.fromkeys(one for one in vars(module).values() if isinstance(one, type)))
    defined = [one for one in classes if one.__module__ == module.__name__]
    users = [one for one in classes if is_users_module(one.__module__)]
    lines = {node.name: node.lineno for node in ast.walk(ast.parse(text)) if isinstance(node, ast.ClassDef)}

    def place(kind: type) -> str:
        return f"{path}, line {lines[kind.__name__]}" if kind.__name__ in lines else str(path)

    models, probes = _last_of(defined, Species) or _last_of(users, Species), _last_of(users, Probe)
    problems = Problems()
    if len(models) > 1:
        names = " and ".join(one.__name__ for one in models)
        raise InputError(f"{place(models[1])}: {names} are all models. Keep one, and give each other its own file.")
    for model in models:
        with problems.collect(place(model)):
            checked_model(model)
    used = Reading([models, probes]).definitions
    for rule in (one for one in defined if one not in used and not issubclass(one, Exception)):
        if base := next((base for base in rule.__mro__ if base.__module__.startswith("almass_py.")), None):
            problems.add(
                f"{place(rule)}: no model uses {rule.__name__}, so it would change nothing. Name it in a subclass of "
                f"the population manager, in place of {base.__name__} (female_class = ..., for example)."
            )
    problems.raise_if_any()
    if not models and not probes:
        raise InputError(
            f"{path} defines no model and no probe. Add a subclass of OsmiaPopulationManager, of Species or of Probe."
        )
    return Plugin(models[0] if models else None, tuple(probes), str(path), text)


def _read(path: Path) -> str:
    if not path.is_file() or path.suffix.casefold() != ".py":
        what = "is not a Python file" if path.exists() else "does not exist"
        raise InputError(f"{path} {what}. Give --plugin a file that ends in .py.")
    try:
        return importlib.util.decode_source(path.read_bytes())
    except (SyntaxError, UnicodeDecodeError):
        raise InputError(f"{path} is not text in UTF-8. Save it with that encoding.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its permissions.") from None


def _run(path: Path, text: str) -> types.ModuleType:
    """From its text, since Python's cached bytecode can miss an edit within the same second."""
    module = types.ModuleType(PLUGIN_MODULE + re.sub(r"\W", "_", path.stem))
    module.__file__ = str(path)
    forget_edited_neighbours(str(path))
    sys.modules[module.__name__] = module
    linecache.checkcache(str(path))
    if "\0" in text:
        raise InputError(f"{path} is not text in UTF-8. Save it with that encoding.")
    with errors_of(str(path)):
        exec(compile(text, str(path), "exec", dont_inherit=True), vars(module))
    forget_edited_neighbours(str(path))  # to know the packages that it imported as they are now
    return module


def _last_of(classes: Iterable[type], base: type) -> list:
    """The subclasses of `base` that are not themselves the base of another."""
    found = [one for one in classes if issubclass(one, base)]
    return [one for one in found if not any(other is not one and issubclass(other, one) for other in found)]
