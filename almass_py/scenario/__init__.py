"""Scenarios, and running one."""

from almass_py.scenario._editing import PARAMETER_FILE_VERSION, merged_parameters, portable, with_parameter_file
from almass_py.scenario._explanations import idle_changes
from almass_py.scenario._inputs import SAMPLED, Inputs, inputs_of, load_inputs
from almass_py.scenario._provenance import fingerprint, input_files, inputs_digest, package_digest, provenance, versions
from almass_py.scenario._run import Run, simulate, spin_up
from almass_py.scenario._scenario import Scenario, describes_study
from almass_py.scenario._tables import Origin

__all__ = ["Run", "Scenario", "simulate", "spin_up"]
