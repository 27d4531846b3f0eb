"""Doses as each of a dossier's four tests counts them, to be set beside that test's endpoint."""

import math
from typing import Any

from almass_py.pesticides._dossier import TESTS, deciding_endpoint
from almass_py.pesticides._endpoints import Limit
from almass_py.pesticides._substances import Substance, complete
from almass_py.pesticides._survival import dose_that_kills, larval_dose

# The column of `BODY` with a bee's highest daily dose, for each test of adults.
HIGHEST_DOSES = {"contact": "most_contact", "oral": "most_oral", "chronic": "most_chronic"}


def endpoint_of(substance: Substance, test: str) -> dict[str, Any]:
    """The endpoint that the dossier gives for a test, or else the dose that kills half under a fitted model."""
    given = substance.given()
    if key := deciding_endpoint(test, given):
        return {"endpoint": key, "endpoint_ng": float(given[key]), "is_limit": isinstance(given[key], Limit)}
    dose, used = math.inf, complete(substance)
    as_tested = used.model_copy(update={"species_factor": 1.0, "larval_species_factor": 1.0})
    if test == "larval":
        dose = larval_dose(as_tested, 0.5)
    elif used.sd_kd or used.it_kd:
        dose = dose_that_kills(as_tested, TESTS[test][0])
    is_known = math.isfinite(dose)
    return {
        "endpoint": "fitted" if is_known else "missing",
        "endpoint_ng": dose if is_known else math.nan,
        "is_limit": False,
    }
