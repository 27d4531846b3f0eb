"""The files beside a plugin. Python has one module of each name, but two plugins may each have their `helpers.py`."""

import importlib.util
import pkgutil
import sys
from contextlib import suppress
from pathlib import Path
from types import ModuleType

from almass_py.plugins._whose import is_library_file

PLUGIN_MODULE = "almass_plugin_"

_in_use: list[str] = []  # the folder that we put on the path
_set_aside: dict[str, dict[str, ModuleType]] = {}  # by folder, while another is in use
_versions: dict[str, dict[Path, bytes]] = {}  # by folder


def use_neighbours(plugin_file: str | None) -> None:
    """Let `import` find the files beside this plugin, and none of an earlier plugin's."""
    folder = str(Path(plugin_file or "").parent)
    if plugin_file is None or (_in_use == [folder] and folder in sys.path):
        return
    for earlier in _in_use:
        with suppress(ValueError):
            sys.path.remove(earlier)
        if earlier not in sys.path:  # else it is also the script's own folder
            _set_aside[earlier] = {name: sys.modules.pop(name) for name in _loaded_from(earlier)}
    _in_use[:] = [folder]
    names = {found.name for found in pkgutil.iter_modules([folder])} - {"__main__"}
    libraries = set(filter(_is_library, names))
    for name in sys.modules.keys() - _loaded_from(folder):
        if name.partition(".")[0] in names - libraries:
            del sys.modules[name]
    sys.modules.update(_set_aside.pop(folder, {}))
    sys.path.insert(len(sys.path) if libraries else 0, folder)  # a file such as random.py must not hide a library


def forget_edited_neighbours(plugin_file: str | None) -> None:
    """If one was edited, all are loaded again, since each may hold values of the others."""
    if plugin_file is None:
        return
    use_neighbours(plugin_file)
    folder = str(Path(plugin_file).parent)
    modules = {name: file for name, file in _loaded_from(folder).items() if not name.startswith(PLUGIN_MODULE)}
    earlier = _versions.get(folder, {})
    _versions[folder] = now = {file: _content(file) for file in (*Path(folder).glob("*.py"), *modules.values())}
    if any(earlier.get(file, now[file]) != now[file] for file in modules.values()):
        for name, file in modules.items():
            del sys.modules[name]
            with suppress(OSError):  # cached bytecode can miss an edit within the same second
                Path(importlib.util.cache_from_source(str(file))).unlink()
    importlib.invalidate_caches()


def _content(file: Path) -> bytes:
    with suppress(OSError):
        return file.read_bytes()
    return b""


def _loaded_from(folder: str) -> dict[str, Path]:
    """The modules that were imported from a folder, and their files."""
    found = {}
    for name, module in list(sys.modules.items()):
        file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
        if isinstance(file, str) and file.startswith(folder) and name != "__main__" and not is_library_file(file):
            top = name.removeprefix(PLUGIN_MODULE).partition(".")[0]
            if file.startswith(str(Path(folder, top))):
                found[name] = Path(file)
    return found


def _is_library(name: str) -> bool:
    with suppress(ImportError, ValueError):
        found = importlib.util.find_spec(name)
        return name in sys.stdlib_module_names or bool(found and found.origin and is_library_file(found.origin))
    return name in sys.stdlib_module_names
