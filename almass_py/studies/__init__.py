"""Reading and checking a study, and the public names of assessment, sensitivity analysis and calibration."""

from almass_py.assessment import AorComparison, Assessment, compare_aor
from almass_py.design import CalibrationSettings, Endpoint, Factor, MarginOfSafety, SensitivitySettings, Site, Treatment
from almass_py.exploration import Calibration, Plan, Sensitivity
from almass_py.studies._study import Study, as_study
from almass_py.workers import RunsFailedError

__all__ = [
    "AorComparison",
    "Assessment",
    "Calibration",
    "CalibrationSettings",
    "Endpoint",
    "Factor",
    "MarginOfSafety",
    "Plan",
    "RunsFailedError",
    "Sensitivity",
    "SensitivitySettings",
    "Site",
    "Study",
    "Treatment",
    "compare_aor",
]
