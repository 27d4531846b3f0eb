"""What all studies share: the tables of a study file, treatments beside a control, paired effects, and results."""

from almass_py.design._design import (
    FIRST_DRAWS,
    FORMAT_VERSION,
    STANDARD,
    MarginOfSafety,
    StudyDesign,
    changes_more,
    dropped_applications,
    is_worth_telling,
    own_assumptions,
    refuse_too_many,
    replicate_range,
)
from almass_py.design._findings import Findings
from almass_py.design._ratio import CONFIDENCE, Effect, Labels, Values, paired_effect, ratios
from almass_py.design._records import RunRecord, StudyRecord, record_of
from almass_py.design._treatments import ALL, AS_GIVEN, CONTROL, Site, Treatment, changed, substances_used
from almass_py.design._uncertainty import OwnRange
from almass_py.design._varying import CalibrationSettings, Endpoint, Factor, SensitivitySettings
from almass_py.design._wording import SiteNames, attributed, counted, in_a_sentence, listed, percent, span, where

__all__: list[str] = []
