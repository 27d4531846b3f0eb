"""What doses do to an adult: GUTS-RED (Jager et al. 2011), a dossier's own curves, and ALMaSS's threshold rule.

`bodies` is one bee, or one cohort, with a row for each substance. Together her doses give the odds that she has died.
She draws one tolerance in her life and dies when the odds pass it, so one who dies of a dose dies of every larger one.
"""

import math

from numpy.typing import NDArray

from almass_py.core import Key, Row, kernel, purpose, uniform
from almass_py.pesticides._kinetics import BUILD_UP_KEPT, BUILT_UP_IN_TEST, MOMENT_WEIGHTS, MOMENTS
from almass_py.pesticides._mixtures import CLOSE_ENOUGH, MOST_STEPS, TRACE, joint_odds, with_synergy
from almass_py.pesticides._toxicity import (
    BY_CONTACT,
    BY_MOUTH,
    FROM_ENDPOINTS,
    GUTS_IT,
    GUTS_SD,
    LOG_LOGISTIC,
    NO_MODEL,
    THRESHOLD,
)

SURVIVES = 0
ORAL, OVERSPRAY, SURFACE = 1, 2, 3
ROUTES = ("oral", "overspray", "surface")  # route r is ROUTES[r - 1]

_TOLERANCE = purpose("tolerance of poisons")
_DAYS_BUILT_UP = float(BUILT_UP_IN_TEST[-1])


@kernel
def take_doses(body: Row, oral_ng: float, overspray_ng: float, surface_ng: float) -> None:
    """Today's doses of one substance. When she has taken those of all, call `live_one_day` or `bear_the_day`."""
    body.oral_ng += oral_ng
    body.overspray_ng += overspray_ng
    body.surface_ng += surface_ng
    body.eaten, body.touched = oral_ng, overspray_ng + surface_ng
    body.sprayed_share = overspray_ng / (overspray_ng + surface_ng) if overspray_ng > 0 else 0.0
    body.most_oral, body.most_contact = max(body.most_oral, body.eaten), max(body.most_contact, body.touched)


@kernel
def live_one_day(bodies: NDArray, toxicity: NDArray, key: Key) -> int:
    """The route that kills her today, or `SURVIVES`."""
    odds = bear_the_day(bodies, toxicity)
    if odds == 0 or uniform(key, _TOLERANCE, 0) < 1 / (1 + odds):
        return SURVIVES
    return _main_route(bodies, toxicity)


@kernel
def bear_the_day(bodies: NDArray, toxicity: NDArray) -> float:
    """Bring her damage to the end of the day, and return the odds that she has died by then. Nothing here is random.

    Call it on every day of her life, even without doses: damage goes on after exposure has ended.
    """
    eaten = touched = ever = 0.0
    for body in bodies:
        eaten, touched = eaten + body.eaten, touched + body.touched
        ever += body.oral_ng + body.overspray_ng + body.surface_ng
    if ever == 0:
        return 0.0
    for index, body in enumerate(bodies):
        body.eaten = with_synergy(body.eaten, eaten, toxicity[index].synergy)
        body.touched = with_synergy(body.touched, touched, toxicity[index].synergy)
    her = bodies[0]
    her.hazard += _hazard_of_damage(bodies, toxicity) + _hazard_of_burdens(bodies, toxicity)
    for index, body in enumerate(bodies):
        _absorb(body, toxicity[index])
    slopes = toxicity["slopes"]
    her.peak_odds = max(her.peak_odds, joint_odds(bodies["at_once"], slopes))
    her.lasting_odds += joint_odds(bodies["lasting"], slopes)
    her.contact_odds = max(her.contact_odds, joint_odds(bodies["by_contact_alone"], slopes[:, BY_CONTACT]))
    return _odds_of_dying(her, toxicity)


@kernel
def _odds_of_dying(her: Row, toxicity: NDArray) -> float:
    """Where some substances kill by a tolerance and others by a hazard, the two add along the shallowest slope."""
    by_tolerance = float(max(her.peak_odds, her.lasting_odds))
    by_tolerance += her.contact_odds * (1 + by_tolerance)
    if her.hazard == 0:
        return by_tolerance
    by_hazard, slope = math.expm1(her.hazard), math.inf
    if by_tolerance == 0:
        return by_hazard
    for substance in toxicity:
        if substance.model != NO_MODEL:
            slope = min(slope, max(min(substance.slopes[BY_MOUTH], substance.slopes[BY_CONTACT]), 1.0))
    return (by_tolerance ** (1 / slope) + by_hazard ** (1 / slope)) ** slope


@kernel
def _absorb(body: Row, toxicity: Row) -> None:
    """Turn today's doses into damage, and that into toxic units."""
    _build_up(body)
    if toxicity.model == FROM_ENDPOINTS:
        _set_against_endpoints(body, toxicity)
    elif toxicity.model == LOG_LOGISTIC:
        body.at_once[BY_MOUTH] = body.eaten / toxicity.ld50[BY_MOUTH]
        body.by_contact_alone = body.touched / toxicity.ld50[BY_CONTACT]
    elif toxicity.model in (GUTS_SD, GUTS_IT):
        _guts_day(body, toxicity)
    elif toxicity.model == THRESHOLD:
        body.damage = _morning_burden(body, toxicity) + body.eaten + _absorbed_by_contact(body, toxicity)
    body.eaten = body.touched = body.sprayed_share = 0


@kernel
def _build_up(body: Row) -> None:
    """What only the chronic test can see: food counts from the third day on, and fades slowly."""
    body.built_up = _above_trace(body.built_up * BUILD_UP_KEPT + body.not_yet_felt[1])
    body.not_yet_felt[1], body.not_yet_felt[0] = body.not_yet_felt[0], body.eaten
    body.most_chronic = max(body.most_chronic, body.built_up / _DAYS_BUILT_UP)


@kernel
def _set_against_endpoints(body: Row, toxicity: Row) -> None:
    body.damage = _above_trace(body.damage * toxicity.contact_kept + body.touched)
    chronic, contact = body.built_up / _DAYS_BUILT_UP / toxicity.ldd50, body.damage / toxicity.ld50[BY_CONTACT]
    body.at_once[BY_MOUTH], body.at_once[BY_CONTACT] = max(body.eaten / toxicity.ld50[BY_MOUTH], chronic), contact
    body.lasting[BY_MOUTH] = chronic * toxicity.lasting[BY_MOUTH]
    body.lasting[BY_CONTACT] = contact * toxicity.lasting[BY_CONTACT]


# GUTS-RED


@kernel
def _guts_day(body: Row, toxicity: Row) -> None:
    if toxicity.model == GUTS_IT:
        peak = 0.0
        for moment in range(MOMENTS):
            peak = max(peak, _damage_at(moment, body, toxicity))
        body.at_once[BY_MOUTH] = peak / toxicity.median
    body.damage = _above_trace(_damage_at(MOMENTS - 1, body, toxicity))
    body.contact = _above_trace((body.contact + body.touched) * toxicity.contact_kept)
    body.stomach = _above_trace(body.stomach * toxicity.stomach_kept + body.eaten * toxicity.food_kept)


@kernel
def _damage_at(moment: int, body: Row, toxicity: Row) -> float:
    return (
        body.damage * toxicity.from_damage[moment]
        + (body.contact + body.touched) * toxicity.from_contact[moment]
        + body.stomach * toxicity.from_stomach[moment]
        + body.eaten * toxicity.from_food[moment]
    )


@kernel
def _hazard_of_damage(bodies: NDArray, toxicity: NDArray) -> float:
    """Today's, under stochastic death. On most days the damage cannot reach the threshold."""
    reach = 0.0
    for index, body in enumerate(bodies):
        ceiling = _most_damage(body, toxicity[index]) if _kills_by_chance(toxicity[index]) else 0.0
        if ceiling > 0:
            reach += ceiling / toxicity[index].threshold
    hazard = 0.0
    for moment in range(MOMENTS if reach > 1 else 0):
        hazard += MOMENT_WEIGHTS[moment] * _hazard_at(moment, bodies, toxicity)
    return hazard


@kernel
def _kills_by_chance(toxicity: Row) -> bool:
    return toxicity.model == GUTS_SD and toxicity.killing_rate > 0


@kernel
def _most_damage(body: Row, toxicity: Row) -> float:
    return (
        body.damage * toxicity.most_from_damage
        + (body.contact + body.touched) * toxicity.most_from_contact
        + body.stomach * toxicity.most_from_stomach
        + body.eaten * toxicity.most_from_food
    )


@kernel
def _hazard_at(moment: int, bodies: NDArray, toxicity: NDArray) -> float:
    """Alone it is b (D - z). Together it is the hazard h at which the shares D / (z + h / b) add up to 1."""
    hazard = 0.0
    for index, body in enumerate(bodies):
        own = toxicity[index]
        if _kills_by_chance(own):
            hazard = max(hazard, own.killing_rate * (_damage_at(moment, body, own) - own.threshold))
    for _ in range(MOST_STEPS if len(bodies) > 1 else 0):
        total = falling = 0.0
        for index, body in enumerate(bodies):
            own = toxicity[index]
            damage = _damage_at(moment, body, own) if _kills_by_chance(own) else 0.0
            if damage > 0:
                enough = own.threshold + hazard / own.killing_rate
                total, falling = total + damage / enough, falling + damage / (enough * enough * own.killing_rate)
        if total < 1 + CLOSE_ENOUGH:
            break
        hazard += (total - 1) * total / falling
    return hazard


# ALMaSS's threshold rule: the burden decays and is tested in the morning, before the day's doses


@kernel
def _morning_burden(body: Row, toxicity: Row) -> float:
    return _above_trace(body.damage * toxicity.burden_kept)


@kernel
def _absorbed_by_contact(body: Row, toxicity: Row) -> float:
    sprayed = body.sprayed_share
    return body.touched * (sprayed * toxicity.overspray_weight + (1 - sprayed) * toxicity.surface_weight)


@kernel
def _hazard_of_burdens(bodies: NDArray, toxicity: NDArray) -> float:
    """The highest rate for which the burdens of the substances that kill at least so fast reach one threshold."""
    hazard = 0.0
    for candidate in toxicity:
        if candidate.model == THRESHOLD and candidate.killing_rate > hazard:
            units = 0.0
            for index, own in enumerate(toxicity):
                burden = _morning_burden(bodies[index], own) if own.model == THRESHOLD else 0.0
                if burden > 0 and own.killing_rate >= candidate.killing_rate:
                    units += burden / own.threshold
            hazard = candidate.killing_rate if units >= 1 else hazard
    return hazard


@kernel
def _above_trace(amount: float) -> float:
    return amount if amount > TRACE else 0.0


@kernel
def _main_route(bodies: NDArray, toxicity: NDArray) -> int:
    """The route that gave the largest part of her effective dose."""
    oral = overspray = surface = 0.0
    for index, body in enumerate(bodies):
        touched = body.overspray_ng + body.surface_ng
        taken_up = max(1 - body.contact / touched, 0.0) if touched > 0 else 0.0  # the rest has done no harm yet
        oral += body.oral_ng * toxicity[index].oral_weight
        overspray += body.overspray_ng * toxicity[index].overspray_weight * taken_up
        surface += body.surface_ng * toxicity[index].surface_weight * taken_up
    if oral >= max(overspray, surface):
        return ORAL
    return OVERSPRAY if overspray >= surface else SURFACE
