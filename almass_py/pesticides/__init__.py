"""Pesticides, from an application to its effect on one bee: drift, residues, dose-response and GUTS."""

from almass_py.pesticides._applications import Application, Mitigation, rate_question as rate_question
from almass_py.pesticides._brood_effects import (
    DIES_AS_EGG as DIES_AS_EGG,
    DIES_AS_LARVA as DIES_AS_LARVA,
    brood_fate as brood_fate,
    larval_mortality as larval_mortality,
)
from almass_py.pesticides._completion import GUTS_DEFAULTS as GUTS_DEFAULTS
from almass_py.pesticides._deposits import deposit
from almass_py.pesticides._dossier import (
    ASSUMED_SLOPE as ASSUMED_SLOPE,
    DYING_AT_NOED as DYING_AT_NOED,
    HONEY_BEE as HONEY_BEE,
    OSMIA as OSMIA,
)
from almass_py.pesticides._drift import drift, mean_drift
from almass_py.pesticides._effects import (
    ROUTES as ROUTES,
    SURVIVES as SURVIVES,
    bear_the_day as bear_the_day,
    live_one_day as live_one_day,
    take_doses as take_doses,
)
from almass_py.pesticides._endpoints import Limit as Limit, mass_unit as mass_unit, spell_dose as spell_dose
from almass_py.pesticides._exposure import NOT_APPLIED as NOT_APPLIED, Exposure
from almass_py.pesticides._fields import Section as Section, plain_name as plain_name
from almass_py.pesticides._kinetics import ADULT_TESTS as ADULT_TESTS, MEAL_DAYS as MEAL_DAYS
from almass_py.pesticides._notices import (
    DRAWN_IN_A_STUDY as DRAWN_IN_A_STUDY,
    substance_notices as substance_notices,
    unused_keys as unused_keys,
)
from almass_py.pesticides._operations import OPERATIONS as OPERATIONS
from almass_py.pesticides._residues import RESIDUE as RESIDUE, YearExposure
from almass_py.pesticides._risk_cases import HIGHEST_DOSES as HIGHEST_DOSES, endpoint_of as endpoint_of
from almass_py.pesticides._sublethal import (
    impairment_after as impairment_after,
    share_of_work as share_of_work,
    sublethal_table as sublethal_table,
)
from almass_py.pesticides._substances import (
    DAILY_NG as DAILY_NG,
    SUBSTANCE_FILE_NAME as SUBSTANCE_FILE_NAME,
    SUBSTANCE_FILE_VERSION as SUBSTANCE_FILE_VERSION,
    Substance,
    built_in_substances,
    complete as complete,
    definitions as definitions,
    resolve_for as resolve_for,
    resolve_substances,
    substances_in as substances_in,
    with_file as with_file,
)
from almass_py.pesticides._survival import (
    dose_that_kills as dose_that_kills,
    larval_dose as larval_dose,
    larval_survival,
    survival,
)
from almass_py.pesticides._toxicity import (
    BODY as BODY,
    NO_MODEL as NO_MODEL,
    declare_threshold_rule as declare_threshold_rule,
    threshold_toxicity as threshold_toxicity,
    toxicity_table as toxicity_table,
)
from almass_py.pesticides._unknowns import Dossier as Dossier, pesticide_unknowns as pesticide_unknowns

__all__ = [
    "Application",
    "Exposure",
    "Mitigation",
    "Substance",
    "YearExposure",
    "built_in_substances",
    "deposit",
    "drift",
    "larval_survival",
    "mean_drift",
    "resolve_substances",
    "survival",
]
