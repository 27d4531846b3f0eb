"""Treatments against a paired control. `_assess.py` holds the order of the work."""

from almass_py.assessment._aor import AorComparison as AorComparison, compare_aor as compare_aor
from almass_py.assessment._assess import run_assessment as run_assessment
from almass_py.assessment._draws import check_own_ranges as check_own_ranges
from almass_py.assessment._effort import likely_time as likely_time
from almass_py.assessment._record import Record as Record
from almass_py.assessment._result import Assessment as Assessment, stories as stories

__all__: list[str] = []
