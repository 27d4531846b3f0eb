"""A user's own model and probes: loading them, telling their versions apart, and sending them to workers."""

from almass_py.plugins._file import load_plugin
from almass_py.plugins._plugin import Model, Plugin, Probes, plugin_of
from almass_py.plugins._whose import place_of

__all__ = ["Plugin", "load_plugin"]
