"""A dossier's endpoints as people write them: with a unit, as a limit, or under a key of their own invention."""

import re
from typing import Annotated, Any

import pydantic

from almass_py.core import InputError
from almass_py.pesticides._quantities import AS_WRITTEN, Amount, Written, amount_in, share_by_mass, unit_words

_NG_IN = {"pg": 1e-3, "ng": 1.0, "ug": 1e3, "μg": 1e3, "mug": 1e3, "mcg": 1e3, "microg": 1e3, "mg": 1e6}
_WHOLE_DEVELOPMENT = re.compile(r"\b(?:dev(?:elopment(?:al)?|\.)? ?)?period\b", re.IGNORECASE)
_DEATHS_SEEN = re.compile(r"\s*[(,;]\s*(\d+(?:[.,]\d+)?)\s*%\s*(?:died|dead|deaths|mortality)?\s*\)?\s*$")
_PER_ANIMAL = {"bee", "bees", "larva", "larvae", "animal", "individual", "x"}
_PER_DAY = {"d", "day"}
# Assumed, and on the low side, which makes a concentration count as more toxic: an adult's syrup in a day, and all
# of a larva's diet.
_FOOD_MG = {"chronic": 20.0, "larval": 140.0}
IN_FOOD = {
    "chronic_lc50_mg_kg": "chronic_ldd50_ng",
    "chronic_noec_mg_kg": "chronic_noedd_ng",
    "larval_noec_mg_kg": "larval_noed_ng",
}


class Limit(Written):
    """An endpoint that a test did not reach: the true value is this or more. `dying` is the share that died of it."""

    dying: float | None = None


def mass_unit(unit: str) -> tuple[float, bool] | None:
    """The ng in a unit such as "µg a.s./bee/day", and whether it is daily. None if it is no mass per animal."""
    mass, *rest = unit_words(_WHOLE_DEVELOPMENT.sub(" ", unit)) or [""]
    mass = {"microgram": "ug", "nanogram": "ng", "milligram": "mg"}.get(mass.removesuffix("s"), mass)
    if mass not in _NG_IN or set(rest) - _PER_ANIMAL - _PER_DAY:
        return None
    return _NG_IN[mass], bool(_PER_DAY.intersection(rest))


def _read_dose(value: Any, as_number: Any, info: pydantic.ValidationInfo) -> Any:
    text, key = value.text if isinstance(value, Written) else value, info.field_name or ""
    if not isinstance(text, str):
        return as_number(value)
    seen = _DEATHS_SEEN.search(text)
    if not (amount := amount_in(text[: seen.start()] if seen else text)):
        raise InputError(f'{text!r} is not a dose. Write a number of ng, or text such as "0.12 µg" or "> 100 µg".')
    if amount.sign in ("<", "<=", "≤"):
        raise InputError(f"{text!r} sets no bound on how toxic the substance is. Give a value that you can defend.")
    in_food = _ng_in_food(amount, key)
    dose = as_number(amount.number * _ng_in(amount.unit, text, key) if in_food is None else in_food)
    dying = float(seen[1].replace(",", ".")) / 100 if seen else None
    is_limit = amount.sign in (">", ">=", "≥")
    if dying is not None and not (is_limit and dying < 0.5):
        raise InputError(f'{text!r}: deaths can be given only at a limit, and under 50 %: "> 100 µg (4 % died)".')
    if not is_limit:
        return dose if in_food is None else Written(dose).spelt(text)
    limit = Limit(dose).spelt(text if seen or in_food else f"> {dose:.15g} ng")
    limit.dying = dying
    return limit


def _ng_in_food(amount: Amount, key: str) -> float | None:
    """The dose of a feeding test whose endpoint is given as a concentration."""
    food_mg, share = _FOOD_MG.get(key.partition("_")[0]), share_by_mass(amount)
    return None if food_mg is None or share is None else share * food_mg * _NG_IN["mg"]


def _ng_in(unit: str, written: str, key: str) -> float:
    if not unit:
        raise InputError(f"{written!r} has no unit. Add ng, µg or mg inside the quotes.")
    if not (found := mass_unit(unit)):
        raise InputError(
            f"{written!r} is not a dose of active substance per animal, in ng, µg or mg. Multiply a concentration by "
            "the food eaten (mg/kg × mg = ng), and a dose of a product by its share of active substance."
        )
    ng, daily = found
    if daily and key.startswith("larval"):
        raise InputError(f"{written!r} is a daily dose. Give all that a larva ate: multiply by the days of feeding.")
    if daily and not key.startswith("chronic"):
        raise InputError(f"{written!r} is a daily dose, but this key is for one dose, in an acute test. Check which.")
    return ng


# A number of ng, or text with a unit. A limit stays text when it is stored.
Dose = Annotated[float | None, pydantic.WrapValidator(_read_dose), AS_WRITTEN]


def spell_dose(ng: float) -> str:
    """A dose for a sentence, such as "1.32 µg" or "> 100 µg"."""
    amount, unit = (ng / 1000, "µg") if ng >= 1000 else (ng, "ng")
    return f"{'> ' * isinstance(ng, Limit)}{float(f'{amount:.3g}'):.10g} {unit}"


_MEASURE = re.compile(r"[le][dc]{1,2}_?\d\d|l[dc]{1,2}x|[nl]oa?e[dcl]{1,2}|chronic|acute|oral")
_SAME_ENDPOINT = {
    r"(?:acute_?)?oral_?(?:acute_?)?ld_?50|ld_?50_?oral": "oral_ld50_ng",
    r"(?:acute_?)?contact_?(?:acute_?)?ld_?50|ld_?50_?contact": "contact_ld50_ng",
    r"(?:chronic_?)?(?:oral_?)?ldd_?50(?:_?chronic|_?oral)?": "chronic_ldd50_ng",
    r"(?:chronic_?|adult_?)?(?:oral_?)?noedd": "chronic_noedd_ng",
    r"(?:chronic_?|adult_?)?(?:oral_?)?[le]dd_?10": "chronic_ldd10_ng",
    r"larva[le]?_?[le]d_?10|[le]d_?10_?larva[le]?": "larval_ed10_ng",
    r"larva[le]?_?noed|noed_?larva[le]?": "larval_noed_ng",
    r"larva[le]?_?ld_?50|ld_?50_?larva[le]?": "larval_ld50_ng",
    r"oral_?slope": "oral_slope",
}


def hint_for_endpoint(key: str, usual_hint: str) -> str | None:
    """The fix for an unknown key that is, or looks like, an endpoint. Endpoints of different tests are spelt much
    alike, so the nearest spelling would lead from one kind to another."""
    folded = re.sub(r"[\s-]+", "_", key.casefold())
    stem, unit = re.fullmatch(r"(.*?)(?:_([nuμm]g)(?:_\w+)?)?", folded, re.DOTALL).groups()  # type: ignore[union-attr]
    same = next((known for spelling, known in _SAME_ENDPOINT.items() if re.fullmatch(spelling, stem)), None)
    if same and unit in (None, "ng") and not re.search(r"kg|_m?l$", folded):
        return f"Did you mean '{same}'?" + ' A number there is in ng; for µg, write "0.12 µg".' * same.endswith("_ng")
    if same and not re.search(r"kg|_m?l$", folded):
        return f'Write the unit with the value: {same} = "0.12 {unit}".'
    if _MEASURE.search(folded) or re.search(r"Did you mean '(?:\w+(?:[15]0|noedd?)_ng|\w+_slope)'", usual_hint):
        return (
            "The endpoints are oral_ld50_ng and contact_ld50_ng (adults, 48 hours); chronic_ldd50_ng, chronic_ldd10_ng "
            "and chronic_noedd_ng (adults, daily dose over 10 days); larval_noed_ng, larval_ed10_ng and "
            f"larval_ld50_ng; and as concentrations in food, {', '.join(IN_FOOD)}. The slopes are oral_slope, "
            "contact_slope and larval_slope. None stands in for another."
        )
    return None
