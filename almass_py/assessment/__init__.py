"""Treatments against a paired control. `_assess.py` holds the order of the work."""

from almass_py.assessment._aor import AorComparison, compare_aor
from almass_py.assessment._assess import run_assessment
from almass_py.assessment._draws import check_own_ranges
from almass_py.assessment._effort import likely_time
from almass_py.assessment._record import Record
from almass_py.assessment._result import Assessment, stories

__all__: list[str] = []
