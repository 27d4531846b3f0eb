"""From a dossier's endpoints to the dose-response curves that they imply.

Each test sets its own curve, and no endpoint moves another's. So a more toxic endpoint can only add to the harm.
"""

import re
from collections.abc import Mapping
from typing import Any

from almass_py.pesticides._endpoints import Limit
from almass_py.pesticides._kinetics import CHRONIC_LDD50, CONTACT_LD50, ORAL_LD50

Values = Mapping[str, Any]

LARVAL_NOED, LARVAL_ED10, LARVAL_LD50 = "larval_noed_ng", "larval_ed10_ng", "larval_ld50_ng"
# The four tests that a dossier must have, and the endpoints that each may report.
TESTS = {
    "oral": (ORAL_LD50,),
    "contact": (CONTACT_LD50,),
    "chronic": (CHRONIC_LDD50, "chronic_ldd10_ng", "chronic_noedd_ng"),
    "larval": (LARVAL_NOED, LARVAL_ED10, LARVAL_LD50),
}
ADULT_ENDPOINTS = (*TESTS["oral"], *TESTS["contact"], *TESTS["chronic"])
SLOPE_OF = {"oral": "oral_slope", "contact": "contact_slope", "chronic": "oral_slope", "larval": "larval_slope"}
SLOPES = {ORAL_LD50: "oral_slope", CONTACT_LD50: "contact_slope"}

ASSUMED_SLOPE = 1.5  # shallow, which errs towards harm at doses below the LD50
DYING_AT_NOED = 0.1  # assumed: the loss that a test of the usual size can overlook
FULL_BUILD_UP = 10.0  # acute LD50 over LDD50, if ten days' doses simply add up
OTHER_SPECIES_FACTOR = 10.0  # the honey bee's LD50 over this covered Osmia for 13 of 15 products (Uhl et al. 2019)
HARMLESS_NG = 1e12  # the highest endpoint that is accepted: a kilogram a bee
_LEAST_DYING = 0.03  # one of 30 bees: a test in which none died cannot exclude that

OSMIA, HONEY_BEE = "Osmia bicornis", "honey bee"
_SPELLINGS = {
    OSMIA: re.compile(r"(?:(?:osmia|o\.?) ?(?:bicornis|rufa)|osmia|red mason bees?)(?: females| larvae)?"),
    HONEY_BEE: re.compile(r"(?:(?:apis|a\.?) ?mellifera|apis|honey[ -]?bees?)(?: workers| adults| larvae)?"),
}


def is_species(written: str | None, species: str) -> bool:
    return bool(_SPELLINGS[species].fullmatch(" ".join((written or "").casefold().replace("_", " ").split())))


def species_factor(tested_on: str | None, species: str = OSMIA) -> float:
    """How many times more sensitive the simulated species is taken to be than the one tested."""
    return 1.0 if tested_on is None or is_species(tested_on, species) else OTHER_SPECIES_FACTOR


def has_test(test: str, values: Values) -> bool:
    return any(key in values for key in TESTS[test])


def is_dossier(values: Values) -> bool:
    """Whether there are adults' endpoints that are more than the LD50s and slopes of a log-logistic model."""
    given = [key for key in ADULT_ENDPOINTS if key in values]
    return any("tested_on" in values or SLOPES.get(key) not in values for key in given)


def slope_of(test: str, values: Values) -> float:
    return values.get(SLOPE_OF[test], ASSUMED_SLOPE)


def is_measured(dose: float) -> bool:
    """A limit at which many died is a point of the curve too."""
    return not isinstance(dose, Limit) or (dose.dying or 0) >= DYING_AT_NOED


def _dying_at(key: str, values: Values) -> float:
    dose = values[key]
    if isinstance(dose, Limit) and dose.dying is not None:
        return max(dose.dying, _LEAST_DYING)
    if key == LARVAL_NOED:
        return values.get("larval_noed_deaths", DYING_AT_NOED)
    return 0.5 if "50" in key and not isinstance(dose, Limit) else DYING_AT_NOED


def _dose_on_curve(test: str, key: str, values: Values, dying: float) -> float:
    seen = _dying_at(key, values)
    return values[key] * (dying / (1 - dying) * (1 - seen) / seen) ** (1 / slope_of(test, values))


def deciding_endpoint(test: str, values: Values) -> str | None:
    """The most toxic of those that were measured. Limits count only without one, and then the highest holds."""
    medians = {key: _dose_on_curve(test, key, values, 0.5) for key in TESTS[test] if key in values}
    if measured := [key for key in medians if is_measured(values[key])]:
        return min(measured, key=medians.__getitem__)
    return max(medians, key=medians.__getitem__, default=None)


def median_dose(test: str, values: Values) -> float | None:
    """The dose that kills half in a test, or None if the dossier lacks that test."""
    key = deciding_endpoint(test, values)
    return None if key is None else _dose_on_curve(test, key, values, 0.5)


def adult_medians(values: Values) -> dict[str, float]:
    """By test. One that is missing follows from the others, in the way that makes it most toxic."""
    oral, contact, chronic = (median_dose(test, values) for test in ("oral", "contact", "chronic"))
    if oral and chronic and not is_measured(values[ORAL_LD50]):  # one day's dose cannot do more than ten days of it
        oral = max(oral, chronic)
    oral = oral or chronic or contact
    assert oral is not None
    return {"oral": oral, "contact": contact or oral, "chronic": chronic or oral / FULL_BUILD_UP}


def larval_curve(values: Values) -> tuple[float, float]:
    """The doses that kill a tenth and a half. Below the one and above the other, the curve has its slope."""
    measured = [key for key in TESTS["larval"] if key in values and is_measured(values[key])]
    keys = measured or [str(deciding_endpoint("larval", values))]
    is_exact = LARVAL_LD50 in measured and not isinstance(values[LARVAL_LD50], Limit)
    median = values[LARVAL_LD50] if is_exact else min(_dose_on_curve("larval", key, values, 0.5) for key in keys)
    bends = is_exact and any(key != LARVAL_LD50 and not isinstance(values[key], Limit) for key in keys)
    low = [key for key in keys if not (bends and key == LARVAL_LD50)]
    tenth = min(_dose_on_curve("larval", key, values, 0.1) for key in low)
    return min(tenth, 0.999 * median), median
