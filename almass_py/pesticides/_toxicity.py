"""The rows that the effect kernels read: one of toxicity per substance, and one per bee and substance."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Row, declare
from almass_py.pesticides._completion import THRESHOLD_DEFAULTS, has_ld50, is_derived
from almass_py.pesticides._dossier import Values, adult_medians, larval_curve, median_dose, slope_of
from almass_py.pesticides._kinetics import (
    BUILT_UP_IN_TEST,
    CONTACT_FACTOR,
    CONTACT_LD50,
    GUTS_KEYS,
    MEAL_DAYS,
    MOMENTS,
    ORAL_LD50,
    day_responses,
    lethal_dose,
    shares_kept,
)
from almass_py.pesticides._substances import Substance, complete

NO_MODEL, GUTS_SD, GUTS_IT, LOG_LOGISTIC, THRESHOLD, LOG_LINEAR, FROM_ENDPOINTS = range(7)
_MODELS = ("none", "guts-sd", "guts-it", "log-logistic", "threshold", "log-linear")
BY_MOUTH, BY_CONTACT = range(2)

# ALMaSS's values for the keys that a substance must give itself. They kill nothing.
_THRESHOLD_PLACEHOLDERS = {
    "threshold_ng": 10000.0,
    "threshold_probability": 0.0,
    "egg_threshold_ng": 10000.0,
    "egg_probability": 0.0,
}

_SOURCES_OF_DAMAGE = ("damage", "contact", "stomach", "food")

TOXICITY = np.dtype(
    [
        ("model", np.int32),
        ("larval_model", np.int32),
        ("synergy", np.float64),
        ("ld50", np.float64, (2,)),  # after 48 hours, by mouth and by contact; infinite for a route that kills none
        ("slopes", np.float64, (2,)),
        ("ldd50", np.float64),
        ("lasting", np.float64, (2,)),  # what a day counts for, where a model from endpoints has stochastic death
        ("median", np.float64),  # m in GUTS-IT
        ("threshold", np.float64),  # z in GUTS-SD, or the threshold rule's burden
        ("killing_rate", np.float64),  # b in GUTS-SD, or the threshold rule's hazard per day
        ("burden_kept", np.float64),  # shares left after a day
        ("contact_kept", np.float64),
        ("stomach_kept", np.float64),
        ("food_kept", np.float64),
        ("oral_weight", np.float64),  # what one ng by each route counts for
        ("overspray_weight", np.float64),
        ("surface_weight", np.float64),
        ("egg_threshold", np.float64),
        ("egg_probability", np.float64),
        ("larval_tenth", np.float64),  # the doses that kill a tenth and a half
        ("larval_median", np.float64),
        ("larval_intercept", np.float64),
        ("larval_slope", np.float64),
        # GUTS is linear in its doses: the damage at each moment from one unit of each source, and the most of that.
        *((f"from_{source}", np.float64, (MOMENTS,)) for source in _SOURCES_OF_DAMAGE),
        *((f"most_from_{source}", np.float64) for source in _SOURCES_OF_DAMAGE),
    ],
    align=True,
)

# All zeros is a bee that has never met the substance.
BODY = np.dtype(
    [
        ("oral_ng", np.float32),  # lifetime doses
        ("overspray_ng", np.float32),
        ("surface_ng", np.float32),
        ("most_oral", np.float32),  # her highest dose as each test would count it, in ng a day
        ("most_contact", np.float32),
        ("most_chronic", np.float32),
        ("eaten", np.float32),  # today
        ("touched", np.float32),
        ("sprayed_share", np.float32),  # of what she touched
        ("not_yet_felt", np.float32, (2,)),  # eaten yesterday, and on the day before
        ("built_up", np.float32),  # from the food of earlier days
        ("contact", np.float32),  # ng still available from contact
        ("stomach", np.float32),
        ("damage", np.float32),  # scaled damage in GUTS, or the threshold rule's burden
        ("at_once", np.float32, (2,)),  # today's toxic units, by mouth and by contact
        ("lasting", np.float32, (2,)),
        ("by_contact_alone", np.float32),  # the log-logistic model's second response
        # What all substances together have done to her is kept in the row of the first.
        ("peak_odds", np.float32),
        ("lasting_odds", np.float32),
        ("contact_odds", np.float32),
        ("hazard", np.float32),
    ],
    align=True,
)


def toxicity_table(substances: Mapping[str, Substance]) -> NDArray[np.void]:
    """One `TOXICITY` row for each substance."""
    table = np.zeros(len(substances), TOXICITY)
    for row, substance in zip(table, substances.values(), strict=True):
        values = complete(substance).given()
        for name, value in (_adult_columns(values) | _brood_columns(values)).items():
            row[name] = value
        _extrapolate(row, values["species_factor"], values["larval_species_factor"])
    return table


def threshold_toxicity(names: Iterable[str], **rule: float) -> NDArray[np.void]:
    """A table in which each named substance follows ALMaSS's threshold rule. `rule` holds keys of `Substance`."""
    return toxicity_table(dict.fromkeys(names, Substance.parse({"effect_model": "threshold", **rule})))


def declare_threshold_rule(name: str, **about: Any) -> Any:
    """Declare a species' parameter for the key `name` of the threshold rule, with that key's meaning, unit and range.

    Its default is ALMaSS's. `about` holds the other arguments of `declare`.
    """
    key = next(declared for declared in Substance.declarations() if declared.name == name)
    default = (THRESHOLD_DEFAULTS | _THRESHOLD_PLACEHOLDERS)[name]
    return declare(default, key.unit, key.meaning.removesuffix("."), within=key.within, **about)


def _adult_columns(values: Values) -> dict[str, Any]:
    model = _MODELS.index(values["effect_model"])
    columns = {"model": model, "synergy": values.get("synergy", 1), "ld50": math.inf, "ldd50": math.inf, "slopes": 1}
    if is_derived(values):
        return columns | _columns_from_endpoints(values)
    if model == LOG_LOGISTIC:
        return columns | _curves(values, [median_dose(test, values) or math.inf for test in ("oral", "contact")])
    if model == THRESHOLD:
        return columns | _threshold_columns(values)
    return columns if model == NO_MODEL else columns | _guts_columns(values)


def _curves(values: Values, ld50s: list[float]) -> dict[str, Any]:
    weights = {"oral_weight": 1 / ld50s[0], "overspray_weight": 1 / ld50s[1], "surface_weight": 1 / ld50s[1]}
    return {"ld50": ld50s, "slopes": [slope_of(test, values) for test in ("oral", "contact")], **weights}


def _columns_from_endpoints(values: Values) -> dict[str, Any]:
    medians, kept = adult_medians(values), math.exp(-values["k_ca"])
    columns = _curves(values, [medians["oral"], medians["contact"]])
    columns |= {"model": FROM_ENDPOINTS, "ldd50": medians["chronic"], "contact_kept": kept}
    if values["effect_model"] == "guts-sd":  # scaled so that the days of each test add up to its own endpoint
        courses = zip((BUILT_UP_IN_TEST / BUILT_UP_IN_TEST[-1], np.array([1, kept])), columns["slopes"], strict=True)
        columns["lasting"] = [(course**slope).sum() ** (-1 / slope) for course, slope in courses]
    return columns | {"oral_weight": 1 / min(medians["oral"], medians["chronic"] * BUILT_UP_IN_TEST[-1])}


def _threshold_columns(values: Values) -> dict[str, Any]:
    chance = values["threshold_probability"]
    return {
        "threshold": values["threshold_ng"],
        "killing_rate": -math.log1p(-chance) if chance < 1 else math.inf,
        "burden_kept": 1 - values["burden_decay"],
        "oral_weight": 1,
        "overspray_weight": values["overspray_absorption"],
        "surface_weight": values["surface_absorption"],
    }


def _guts_columns(values: Values) -> dict[str, Any]:
    model = values["effect_model"]
    by_contact, (kd, level, shape) = values[CONTACT_FACTOR[model]], (values[key] for key in GUTS_KEYS[model])
    responses = day_responses(kd, values)
    responses["contact"] *= by_contact
    ld50s = [lethal_dose(test, model, values) for test in (ORAL_LD50, CONTACT_LD50)]
    columns: dict[str, Any] = {"median": level, "slopes": shape}
    if model == "guts-sd":
        tenth = lethal_dose(ORAL_LD50, model, values, 0.1)
        slope = math.log(9) / math.log(ld50s[0] / tenth) if has_ld50(values) and tenth < ld50s[0] else 1
        columns = {"threshold": level, "killing_rate": shape, "slopes": slope}
    by_mouth = MEAL_DAYS / 2 + 1 / values["k_sr"] if values["feeding"] == "acute" else 1
    return columns | {
        **{f"from_{source}": response for source, response in responses.items()},
        **{f"most_from_{source}": response.max() for source, response in responses.items()},
        **{f"{source}_kept": share for source, share in shares_kept(values).items()},
        "ld50": ld50s,
        # The area under the effective dose, in toxic units.
        "oral_weight": by_mouth / ld50s[0],
        "overspray_weight": by_contact / values["k_ca"] / ld50s[0],
        "surface_weight": by_contact / values["k_ca"] / ld50s[0],
    }


def _brood_columns(values: Values) -> dict[str, Any]:
    model = _MODELS.index(values["larval_model"])
    tenth, median = larval_curve(values) if model == LOG_LOGISTIC else (0, 0)
    return {
        "egg_threshold": values.get("egg_threshold_ng", math.inf),
        "egg_probability": values.get("egg_probability", 0),
        "larval_model": model,
        "larval_tenth": tenth,
        "larval_median": median,
        "larval_intercept": values.get("larval_intercept", 0),
        "larval_slope": values.get("larval_decline" if model == LOG_LINEAR else "larval_slope", 0),
    }


def _extrapolate(row: Row, adults: float, brood: float) -> None:
    """From the species tested to one that is so many times more sensitive."""
    for column in ("ld50", "ldd50", "median", "threshold"):
        row[column] /= adults
    if row["model"] == GUTS_SD:
        row["killing_rate"] *= adults
    for column in ("egg_threshold", "larval_tenth", "larval_median"):
        row[column] /= brood
    if row["larval_model"] == LOG_LINEAR:
        row["larval_intercept"] -= row["larval_slope"] * math.log10(brood)
