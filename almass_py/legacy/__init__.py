"""The files of C++ ALMaSS: run directories, and maps in both directions. `Scenario.load` reads a run directory."""

from almass_py.legacy._convert import SCENARIO, convert_run_directory
from almass_py.legacy._export import export_landscape
from almass_py.legacy._run_directory import read_almass_landscape, read_run_directory

__all__ = ["export_landscape", "read_almass_landscape"]
