"""Self-contained HTML pages."""

from typing import TYPE_CHECKING

from almass_py._desktop import load_matplotlib
from almass_py._doors import lazy_door

if TYPE_CHECKING:
    from almass_py.report._assessment import case_rows, write_assessment_report
    from almass_py.report._calibration import estimate_table, fit_table, write_calibration_report
    from almass_py.report._page import readable
    from almass_py.report._run import write_run_report
    from almass_py.report._sensitivity import ranking_table, write_sensitivity_report
    from almass_py.report._substance import fit_measures, write_substance_report
    from almass_py.report._validation import sections, write_validation_report
else:
    __getattr__, __dir__ = lazy_door(__name__)

load_matplotlib()

__all__ = [
    "write_assessment_report",
    "write_calibration_report",
    "write_run_report",
    "write_sensitivity_report",
    "write_validation_report",
]
