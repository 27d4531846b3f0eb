"""Pesticides, from an application to its effect on one bee: drift, residues, dose-response and GUTS."""

from almass_py.pesticides._applications import Application, Mitigation, rate_question
from almass_py.pesticides._brood_effects import DIES_AS_EGG, DIES_AS_LARVA, brood_fate, larval_mortality
from almass_py.pesticides._completion import GUTS_DEFAULTS
from almass_py.pesticides._deposits import deposit
from almass_py.pesticides._dossier import ASSUMED_SLOPE, DYING_AT_NOED, HONEY_BEE, OSMIA
from almass_py.pesticides._drift import drift, mean_drift
from almass_py.pesticides._effects import ROUTES, SURVIVES, bear_the_day, live_one_day, take_doses
from almass_py.pesticides._endpoints import Limit, mass_unit, spell_dose
from almass_py.pesticides._exposure import NOT_APPLIED, Exposure
from almass_py.pesticides._fields import Section, plain_name
from almass_py.pesticides._kinetics import ADULT_TESTS, MEAL_DAYS
from almass_py.pesticides._notices import DRAWN_IN_A_STUDY, substance_notices, unused_keys
from almass_py.pesticides._operations import OPERATIONS
from almass_py.pesticides._residues import RESIDUE, YearExposure
from almass_py.pesticides._risk_cases import HIGHEST_DOSES, endpoint_of
from almass_py.pesticides._sublethal import impairment_after, share_of_work, sublethal_table
from almass_py.pesticides._substances import (
    DAILY_NG,
    SUBSTANCE_FILE_NAME,
    SUBSTANCE_FILE_VERSION,
    Substance,
    built_in_substances,
    complete,
    definitions,
    resolve_for,
    resolve_substances,
    substances_in,
    with_file,
)
from almass_py.pesticides._survival import dose_that_kills, larval_dose, larval_survival, survival
from almass_py.pesticides._toxicity import BODY, NO_MODEL, declare_threshold_rule, threshold_toxicity, toxicity_table
from almass_py.pesticides._unknowns import Dossier, pesticide_unknowns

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
