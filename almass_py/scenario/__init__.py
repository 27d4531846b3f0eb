"""Scenarios, and running one."""

from almass_py.scenario._editing import (
    PARAMETER_FILE_VERSION as PARAMETER_FILE_VERSION,
    merged_parameters as merged_parameters,
    portable as portable,
    with_parameter_file as with_parameter_file,
)
from almass_py.scenario._explanations import idle_changes as idle_changes
from almass_py.scenario._inputs import (
    SAMPLED as SAMPLED,
    Inputs as Inputs,
    inputs_of as inputs_of,
    load_inputs as load_inputs,
)
from almass_py.scenario._provenance import (
    fingerprint as fingerprint,
    input_files as input_files,
    inputs_digest as inputs_digest,
    package_digest as package_digest,
    provenance as provenance,
    versions as versions,
)
from almass_py.scenario._run import Run, simulate, spin_up
from almass_py.scenario._scenario import Scenario, describes_study as describes_study
from almass_py.scenario._tables import Origin as Origin

__all__ = ["Run", "Scenario", "simulate", "spin_up"]
