"""The damage that doses leave in GUTS-RED, solved exactly, and the doses that kill in a laboratory test."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]

# The moments of a day at which damage is known exactly. They are evenly spaced in the square root of time, so they
# crowd where a new dose acts fastest, and one of them is the end of a meal. The weights are Simpson's.
MOMENTS = 24
_ROOT_TIME = np.arange(1, MOMENTS + 1) / MOMENTS
_TIME = _ROOT_TIME**2
MOMENT_WEIGHTS = np.array([4.0, 2.0] * (MOMENTS // 2 - 1) + [4.0, 1.0]) * 2 * _ROOT_TIME / (3 * MOMENTS)
MEAL_DAYS = 0.25  # BeeGUTS: the time over which an acute oral dose is eaten

GUTS_KEYS = {"guts-sd": ("sd_kd", "sd_z", "sd_b"), "guts-it": ("it_kd", "it_m", "it_beta")}
CONTACT_FACTOR = {"guts-sd": "sd_contact_factor", "guts-it": "it_contact_factor"}


class LaboratoryTest(NamedTuple):
    title: str
    route: str
    doses: tuple[int, ...]  # on each day, in units of the test's dose


ORAL_LD50, CONTACT_LD50, CHRONIC_LDD50 = "oral_ld50_ng", "contact_ld50_ng", "chronic_ldd50_ng"
ADULT_TESTS = {
    ORAL_LD50: LaboratoryTest("48-hour oral LD50", "oral_ng", (1, 0)),
    CONTACT_LD50: LaboratoryTest("48-hour contact LD50", "overspray_ng", (1, 0)),
    CHRONIC_LDD50: LaboratoryTest("10-day LDD50", "oral_ng", (1,) * 10),
}

# Assumed for a model from endpoints: what food builds up halves in ten days, the length of the test that shows it.
BUILD_UP_KEPT = 0.5**0.1
BUILT_UP_IN_TEST = np.cumsum(BUILD_UP_KEPT ** np.arange(8))  # from daily doses of 1, on its days 3 to 10


def day_responses(kd: float, values: Mapping[str, Any]) -> dict[str, Numbers]:
    """The solution of dD/dt = kd (C - D) over one day, from one unit of each of BeeGUTS's sources of damage."""
    k_sr = values["k_sr"]
    return {
        "damage": np.exp(-kd * _TIME),
        "contact": _damage_from_decaying(kd, values["k_ca"], _TIME),
        "stomach": _damage_from_decaying(kd, k_sr, _TIME),
        "food": _damage_from_meal(kd, k_sr) if values["feeding"] == "acute" else _damage_from_decaying(kd, 0, _TIME),
    }


def shares_kept(values: Mapping[str, Any]) -> dict[str, float]:
    """What is still available at the end of the day, of a contact dose, a full stomach and the day's food."""
    k_sr = values["k_sr"]
    food = math.exp(-k_sr * (1 - MEAL_DAYS)) if values["feeding"] == "acute" else 0
    return {"contact": math.exp(-values["k_ca"]), "stomach": math.exp(-k_sr), "food": food}


def _damage_from_decaying(kd: float, rate: float, time: Numbers) -> Numbers:
    """Damage from C = exp(-rate t), in a form that also holds when the two rates are equal."""
    gap = max(abs(kd - rate), 1e-100)
    return kd * np.exp(-min(kd, rate) * time) * -np.expm1(-gap * time) / gap


def _damage_from_meal(kd: float, k_sr: float) -> Numbers:
    """Damage from a C that rises linearly to 1 during the meal, and then decays."""
    eating, since = np.minimum(_TIME, MEAL_DAYS), np.maximum(_TIME - MEAL_DAYS, 0)
    while_eating = (eating + np.expm1(-kd * eating) / kd) / MEAL_DAYS
    return while_eating * np.exp(-kd * since) + _damage_from_decaying(kd, k_sr, since)


def lethal_dose(endpoint: str, model: str, values: Mapping[str, Any], dying: float = 0.5) -> float:
    """The dose that kills this share of the tested bees under a GUTS model, in the test behind `endpoint`."""
    kd, level, shape = (values[key] for key in GUTS_KEYS[model])
    damage = _damage_in_test(ADULT_TESTS[endpoint], kd, values)
    if endpoint == CONTACT_LD50:
        damage *= values.get(CONTACT_FACTOR[model], 1)
    if model == "guts-it":
        return float(level * (dying / (1 - dying)) ** (1 / shape) / damage.max())
    if shape == 0:
        return math.inf
    # The hazard is linear in the dose while the same moments are above the threshold, and those are the highest.
    highest_first = np.argsort(-damage)
    days = np.resize(MOMENT_WEIGHTS, len(damage))[highest_first]
    return float(
        ((-math.log1p(-dying) / shape + level * days.cumsum()) / (days * damage[highest_first]).cumsum()).min()
    )


def _damage_in_test(test: LaboratoryTest, kd: float, values: Mapping[str, Any]) -> Numbers:
    responses, kept = day_responses(kd, values), shares_kept(values)
    days = []
    damage = contact = stomach = 0.0
    for dose in test.doses:
        food, contact = (dose, contact) if test.route == "oral_ng" else (0, contact + dose)
        amounts = {"damage": damage, "contact": contact, "stomach": stomach, "food": food}
        days.append(np.sum([amounts[source] * response for source, response in responses.items()], axis=0))
        damage, contact = days[-1][-1], contact * kept["contact"]
        stomach = stomach * kept["stomach"] + food * kept["food"]
    return np.concatenate(days)


def scaled(model: str, values: Mapping[str, Any], factor: float) -> dict[str, float]:
    """The keys of a GUTS model in which every effect takes `factor` times the dose."""
    if model == "guts-sd":
        return {"sd_z": values["sd_z"] * factor, "sd_b": values["sd_b"] / factor}
    return {"it_m": values["it_m"] * factor}
