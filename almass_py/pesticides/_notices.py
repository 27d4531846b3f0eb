"""What a user should act on in the substances of a run. Routine assumptions are in the report's tables."""

import math
from collections.abc import Iterator, Sequence

from almass_py.pesticides._applications import Application
from almass_py.pesticides._built_in import replaces_larvae, treatment_of_adults
from almass_py.pesticides._completion import SCREENING_RUD, is_derived, models_with_values
from almass_py.pesticides._dossier import LARVAL_LD50, LARVAL_NOED, OSMIA, Values, is_measured
from almass_py.pesticides._endpoints import spell_dose
from almass_py.pesticides._kinetics import ADULT_TESTS, CHRONIC_LDD50, GUTS_KEYS, ORAL_LD50, lethal_dose
from almass_py.pesticides._substances import Substance, built_in_tables, with_file
from almass_py.pesticides._unknowns import Dossier

REPRODUCED_WITHIN = 0.02
# Ends each notice that a study with uncertainty makes needless.
DRAWN_IN_A_STUDY = 'A study with uncertainty = "standard" allows for this.'


def substance_notices(
    name: str, defined: Substance, used: Substance, uses: Sequence[Application] = (), species: str = OSMIA
) -> Iterator[str]:
    """`defined` is the substance before its defaults were filled in, and `used` the same afterwards."""
    given, dossier = defined.given(), Dossier(name, defined.given(), species)
    yield from (f"{doubt}." for doubt in dossier.doubts())
    lacking = (one.measure for one in dossier.unknowns(uses) if one.worst is not None and one.given is None)
    if needs := "; ".join(dict.fromkeys(lacking)):
        yield f"This run may understate the harm, for lack of: {needs}. {DRAWN_IN_A_STUDY}"
    yield from _conflicts(name, given, used.given())
    residues = ("pollen_rud", "nectar_rud", "pollen_dt50_days", "nectar_dt50_days")
    if any(use.method == "spray" for use in uses) and (unset := [key for key in residues if key not in given]):
        yield (
            f"{name} has no {' or '.join(unset)}, so this run takes a worst case: the US EPA's screening value of "
            f"{SCREENING_RUD:g} mg/kg per kg/ha, and no decay. {DRAWN_IN_A_STUDY}"
        )


def _conflicts(name: str, given: Values, used: Values) -> Iterator[str]:
    measured = {key: dose for key, dose in given.items() if key.endswith("_ng") and is_measured(dose)}
    for low, high in ((CHRONIC_LDD50, ORAL_LD50), (LARVAL_NOED, LARVAL_LD50)):
        if low in given and given[low] > measured.get(high, math.inf):
            yield (
                f"The {low} of {name} ({spell_dose(given[low])}) conflicts with its {high} "
                f"({spell_dose(given[high])}), which is lower. The more toxic decides. Check both."
            )
    if (model := used["effect_model"]) not in GUTS_KEYS or is_derived(used):
        return
    for endpoint in (key for key in ADULT_TESTS if key in measured):
        dose = lethal_dose(endpoint, model, used)
        if not math.isclose(dose, given[endpoint], rel_tol=REPRODUCED_WITHIN):
            side = "more toxic" if dose < given[endpoint] else "LESS toxic"
            yield (
                f"The {endpoint} of {name} ({spell_dose(given[endpoint])}) conflicts with its {model} values, which "
                f"have {spell_dose(dose)} in its place, and so are {side} than that endpoint says."
            )


def unused_keys(name: str, written: Substance, used: Substance) -> Iterator[str]:
    """A notice for what the user's values do to a built-in, and for those of a model which is not the one in use."""
    own = with_file(written).given()
    adults = treatment_of_adults(own)
    if name in built_in_tables():
        if adults == "replaced":
            yield f"The values under [substances.{name}] replace all of the built-in toxicity to adults."
        if adults == "anchored":
            yield f"The built-in toxicity of {name} to adults is scaled, by every route, to your contact_ld50_ng."
        if replaces_larvae(own) and built_in_tables()[name].larval_model:
            yield f"The values under [substances.{name}] replace the built-in toxicity to larvae."
        if replaces_larvae(own) and not own.keys() & {"tested_on", "larval_tested_on"}:
            yield f"{name} has no larval_tested_on, so its larval values are taken as Osmia's own."
    if is_derived(used.given()) and (idle := [key for key in ("k_sr", "feeding") if key in own]):
        yield f"{' and '.join(idle)} under [substances.{name}] act only in a GUTS fit, and have no effect here."
    for choice in ("effect_model", "larval_model"):
        models, chosen = models_with_values(choice, own), getattr(used, choice)
        if choice == "effect_model" and adults:
            models = [model for model in models if model != "log-logistic"]  # the endpoints shape GUTS
        if models and chosen not in models and choice not in own:
            yield (
                f"The values for {' and '.join(models)} under [substances.{name}] have no effect, because its "
                f"{choice} is '{chosen}'. Set {choice} to use them."
            )
