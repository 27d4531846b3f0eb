"""What all studies share: the tables of a study file, treatments beside a control, paired effects, and results."""

from almass_py.design._design import (
    FIRST_DRAWS as FIRST_DRAWS,
    FORMAT_VERSION as FORMAT_VERSION,
    STANDARD as STANDARD,
    MarginOfSafety as MarginOfSafety,
    StudyDesign as StudyDesign,
    changes_more as changes_more,
    dropped_applications as dropped_applications,
    is_worth_telling as is_worth_telling,
    own_assumptions as own_assumptions,
    refuse_too_many as refuse_too_many,
    replicate_range as replicate_range,
)
from almass_py.design._findings import REPORT as REPORT, Findings as Findings
from almass_py.design._ratio import (
    CONFIDENCE as CONFIDENCE,
    Effect as Effect,
    Labels as Labels,
    Values as Values,
    paired_effect as paired_effect,
)
from almass_py.design._records import RunRecord as RunRecord, StudyRecord as StudyRecord, record_of as record_of
from almass_py.design._treatments import (
    ALL as ALL,
    AS_GIVEN as AS_GIVEN,
    CONTROL as CONTROL,
    Site as Site,
    Treatment as Treatment,
    changed as changed,
    substances_used as substances_used,
)
from almass_py.design._uncertainty import OwnRange as OwnRange
from almass_py.design._varying import (
    CalibrationSettings as CalibrationSettings,
    Endpoint as Endpoint,
    Factor as Factor,
    SensitivitySettings as SensitivitySettings,
)
from almass_py.design._wording import (
    SiteNames as SiteNames,
    attributed as attributed,
    counted as counted,
    in_a_sentence as in_a_sentence,
    listed as listed,
    percent as percent,
    span as span,
    where as where,
)

__all__: list[str] = []
