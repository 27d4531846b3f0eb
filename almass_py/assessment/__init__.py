"""Treatments against a paired control. `_assess.py` holds the order of the work."""

from almass_py.assessment._aor import AorComparison as AorComparison, compare_aor as compare_aor
from almass_py.assessment._assess import run_assessment as run_assessment
from almass_py.assessment._draws import check_own_ranges as check_own_ranges
from almass_py.assessment._effort import likely_time as likely_time
from almass_py.assessment._record import Record as Record, as_record as as_record
from almass_py.assessment._result import (
    Assessment as Assessment,
    assessment_folder as assessment_folder,
    check_assessment_folder as check_assessment_folder,
    stories as stories,
)
from almass_py.assessment._story import Story as Story

__all__: list[str] = []
