"""What a user's table does to the built-in substance of the same name."""

import re
from typing import Any

from almass_py.pesticides._completion import GUTS_DEFAULTS, has_guts
from almass_py.pesticides._dossier import (
    ADULT_ENDPOINTS,
    LARVAL_ED10,
    LARVAL_LD50,
    LARVAL_NOED,
    Values,
    is_dossier,
    median_dose,
)
from almass_py.pesticides._kinetics import CONTACT_LD50, GUTS_KEYS, lethal_dose, scaled

HONEY_BEE_FIT = "_honey_bee"  # ends the name of a built-in's other version

_CLAIMS = ("fitted_to", "tested_on", "species_factor", CONTACT_LD50)  # true only of the built-in's own fit
_OF_THE_FIT = re.compile(r"effect_model|k_ca|(?:sd|it)_\w+")


def treatment_of_adults(own: Values) -> str | None:
    """Whether the user's keys leave the built-in fit "replaced", "anchored" to another contact LD50, or neither."""
    endpoints = [endpoint for endpoint in ADULT_ENDPOINTS if endpoint in own]
    has_fit = any(has_guts(model, own) for model in GUTS_KEYS)
    if has_fit and ("file" in own or is_dossier(own)):
        return "replaced"
    if not is_dossier(own):
        return None
    return "anchored" if endpoints == [CONTACT_LD50] else "replaced"


def replaces_larvae(own: Values) -> bool:
    is_bare = LARVAL_LD50 in own and ("larval_slope" not in own or "tested_on" in own)
    return LARVAL_NOED in own or LARVAL_ED10 in own or is_bare


def laid_over(built_in: Values, own: Values) -> dict[str, Any]:
    """The user's keys in place of the built-in ones. Endpoints take the place of the fit that they would contradict."""
    kept, adults = dict(built_in), treatment_of_adults(own)
    own_adults = adults or any(has_guts(model, own) for model in GUTS_KEYS)
    if own_adults:
        kept = {key: value for key, value in kept.items() if key not in _CLAIMS}
        kept["source"] = f"The adults' toxicity is the scenario's own. The built-in substance: {kept['source']}"
    if adults == "replaced":
        kept = {key: value for key, value in kept.items() if not _OF_THE_FIT.fullmatch(key)}
    if adults == "anchored":
        for model in GUTS_KEYS:
            implied = lethal_dose(CONTACT_LD50, model, {**GUTS_DEFAULTS, **kept, **own})
            kept |= scaled(model, kept, (median_dose("contact", own) or implied) / implied)
    if own.get("effect_model") == "none" and not any(key.startswith("sublethal") for key in own):
        kept = {key: value for key, value in kept.items() if not key.startswith("sublethal")}  # exposure alone
    if replaces_larvae(own):
        kept = {key: value for key, value in kept.items() if not key.startswith("larval_")}
        if "tested_on" in own and not own_adults:  # it can only be meant of the larvae
            return {**kept, "larval_tested_on": own["tested_on"], **{k: v for k, v in own.items() if k != "tested_on"}}
    return kept | dict(own)
