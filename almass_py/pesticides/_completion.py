"""Choosing a substance's effect models, and filling in what its table leaves out."""

from collections.abc import Iterable, Iterator
from typing import Any

from almass_py.core import InputError, Problems
from almass_py.pesticides._dossier import (
    ADULT_ENDPOINTS,
    ASSUMED_SLOPE,
    HARMLESS_NG,
    LARVAL_ED10,
    LARVAL_LD50,
    LARVAL_NOED,
    SLOPES,
    Values,
    adult_medians,
    has_test,
    is_dossier,
    larval_curve,
    median_dose,
    slope_of,
    species_factor,
)
from almass_py.pesticides._kinetics import (
    CHRONIC_LDD50,
    CONTACT_FACTOR,
    CONTACT_LD50,
    GUTS_KEYS,
    ORAL_LD50,
    lethal_dose,
    scaled,
)

# The keys that each model needs: all those of one tuple, for at least one of its tuples.
_NEEDS: dict[str, dict[str, list[tuple[str, ...]]]] = {
    "effect_model": {
        **{model: [keys] for model, keys in GUTS_KEYS.items()},
        "log-logistic": list(SLOPES.items()),
        "threshold": [("threshold_ng", "threshold_probability")],
    },
    "larval_model": {
        "log-logistic": [(LARVAL_LD50, "larval_slope"), (LARVAL_NOED,), (LARVAL_ED10,)],
        "log-linear": [("larval_intercept", "larval_decline")],
    },
}
_PAIRS = [("egg_threshold_ng", "egg_probability"), ("seed_pollen_rud", "seed_nectar_rud")]

SCREENING_RUD = 98.0  # the US EPA's BeeREX, for any foliar spray
NO_DECAY_DAYS = 1e6
_DEFAULTS = {
    "pollen_rud": SCREENING_RUD,
    "nectar_rud": SCREENING_RUD,
    "pollen_dt50_days": NO_DECAY_DAYS,
    "nectar_dt50_days": NO_DECAY_DAYS,
}
SYSTEMIC_SHARE = 0.3  # assumed: of the residue from a spray in flower, in flowers that open after a systemic one
# 1/day. Daily doses then build up 2.7-fold, the median of acute LD50 over LDD50 in the US EPA's bee records.
USUAL_RECOVERY = 0.46
GUTS_DEFAULTS: dict[str, Any] = {"k_ca": 2.0, "k_sr": 1.5, "feeding": "chronic"}  # Osmia bicornis in BeeGUTS 1.5.0
THRESHOLD_DEFAULTS = {"burden_decay": 0.0, "overspray_absorption": 0.1, "surface_absorption": 0.1}  # as in ALMaSS


def completed(given: Values) -> dict[str, Any]:
    """Every value that a run uses, or an `InputError` that says what is lacking. Doing it twice changes nothing."""
    values: dict[str, Any] = {**_DEFAULTS, "later_flowers_share": SYSTEMIC_SHARE * given.get("systemic", 0), **given}
    problems = Problems()
    for choice, fill in (("effect_model", _adults), ("larval_model", _larvae)):
        with problems.collect():
            values[choice] = _chosen_model(choice, given)
            values = fill(values)
            _check_needs(choice, values)
    problems.add(*_missing(_PAIRS, values))
    problems.raise_if_any()
    if values.setdefault("sublethal", any(key.startswith("sublethal_") for key in given)) and not (
        "sublethal_ed50_ng" in given or has_ld50(values)
    ):
        raise InputError("sublethal harm needs a dose, and there is no LD50 to take it from. Give sublethal_ed50_ng.")
    if values["effect_model"] == values["larval_model"] == "none" and not (
        "effect_model" in given or "egg_probability" in given or values["sublethal"]
    ):
        raise InputError(
            "there are no toxicity values. Give a dossier's endpoints, such as oral_ld50_ng and chronic_ldd50_ng, "
            'or set effect_model = "none" to follow exposure alone.'
        )
    values.setdefault("surface_dt50_days", values["pollen_dt50_days"])
    values.setdefault("species_factor", species_factor(given.get("tested_on")))
    larvae_apart = "larval_tested_on" in given
    values.setdefault(
        "larval_species_factor", species_factor(given["larval_tested_on"]) if larvae_apart else values["species_factor"]
    )
    return values


def has_guts(model: str, values: Values) -> bool:
    return model in GUTS_KEYS and all(key in values for key in GUTS_KEYS[model])


def is_derived(values: Values) -> bool:
    """Whether the adults' model follows from the endpoints alone, and not from the keys of a GUTS fit."""
    keys = GUTS_KEYS.get(values["effect_model"])
    return keys is not None and can_derive(values) and not any(key in values for key in keys)


def has_ld50(values: Values) -> bool:
    """Whether the chosen model kills half the adults at some dose that says how toxic the substance is."""
    model = values["effect_model"]
    return model in ("guts-it", "log-logistic") or (model == "guts-sd" and values.get("sd_b") != 0)


def can_derive(values: Values) -> bool:
    return any(endpoint in values for endpoint in ADULT_ENDPOINTS)


def _adults(values: dict[str, Any]) -> dict[str, Any]:
    model = values["effect_model"]
    slopes = {slope: ASSUMED_SLOPE for ld50, slope in SLOPES.items() if ld50 in values}
    if model == "threshold":
        return THRESHOLD_DEFAULTS | values
    if model == "log-logistic":
        return slopes | values
    if is_derived(values):
        return slopes | {"k_ca": USUAL_RECOVERY} | values
    if model not in GUTS_KEYS:
        return values
    values = GUTS_DEFAULTS | values
    is_partial = can_derive(values) and not has_guts(model, values)
    values = _rest_of_guts(model, values) | values if is_partial else values
    factor = 1.0
    if (contact := median_dose("contact", values)) and (is_partial or is_dossier(values)):
        factor = lethal_dose(CONTACT_LD50, model, values | {CONTACT_FACTOR[model]: 1}) / contact
    return {CONTACT_FACTOR[model]: min(max(factor, 1e-9), 1e9) if factor < float("inf") else 1.0} | values


def _rest_of_guts(model: str, values: Values) -> dict[str, float]:
    """Beside some keys of a GUTS model, those with which it is at least as toxic as each endpoint by mouth."""
    shape = {"sd_kd": USUAL_RECOVERY, "sd_z": 0.0, "sd_b": 1.0}
    if model == "guts-it":
        shape = {"it_kd": USUAL_RECOVERY, "it_m": 1.0, "it_beta": slope_of("oral", values)}
    shape |= {key: values[key] for key in shape if key in values and key.endswith(("kd", "beta"))}
    medians, tests = adult_medians(values), {"oral": ORAL_LD50, "chronic": CHRONIC_LDD50}
    factor = min(medians[test] / lethal_dose(key, model, {**values, **shape}) for test, key in tests.items())
    return shape | scaled(model, shape, factor)


def _larvae(values: dict[str, Any]) -> dict[str, Any]:
    if values["larval_model"] != "log-logistic" or not has_test("larval", values):
        return values
    return {"larval_slope": ASSUMED_SLOPE, LARVAL_LD50: min(larval_curve(values)[1], HARMLESS_NG)} | values


def _chosen_model(choice: str, given: Values) -> str:
    if choice in given:
        return given[choice]
    candidates = models_with_values(choice, given)
    if choice == "effect_model" and is_dossier(given):
        fitted = [model for model in candidates if has_guts(model, given) or model == "threshold"]
        begun = [model for model in candidates if model in GUTS_KEYS]
        candidates = fitted or ((begun[:1] or ["guts-it"]) if has_test("chronic", given) else candidates)
    if len(candidates) > 1:
        raise InputError(f"there are values for {' and '.join(candidates)}. Choose one with {choice}.")
    return candidates[0] if candidates else "none"


def _check_needs(choice: str, values: Values) -> None:
    if (model := values[choice]) == "none" or (choice == "effect_model" and is_derived(values)):
        return
    groups = _NEEDS[choice][model]
    if model not in models_with_values(choice, values):
        raise InputError(f"{choice} '{model}' needs {', or '.join(' and '.join(keys) for keys in groups)}. Add them.")
    if missing := list(_missing(groups, values)):
        raise InputError(*missing)


def models_with_values(choice: str, values: Values) -> list[str]:
    """The models that `choice`, "effect_model" or "larval_model", can name and for which any key is given."""
    return [model for model, groups in _NEEDS[choice].items() if any(key in values for keys in groups for key in keys)]


def _missing(groups: Iterable[tuple[str, ...]], values: Values) -> Iterator[str]:
    for keys in groups:
        given, absent = [key for key in keys if key in values], [key for key in keys if key not in values]
        if given and absent:
            yield f"{given[0]} cannot be used without {' and '.join(absent)}. Add what is missing."
