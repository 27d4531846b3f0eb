"""GUTS-RED in an adult (Jager et al. 2011; Baas et al. 2022) and a larva's response, with doses as toxic units."""

import math
from collections.abc import Callable, Sequence
from random import Random

from almass_py.pesticides import Substance

STEPS_PER_DAY = 24
ROUTES = ("oral", "overspray", "surface")


def check_substances(substances: Sequence[Substance]) -> list[Substance]:
    if len({substance.effect_model for substance in substances}) > 1 or any(
        one.synergy not in (None, 1) for one in substances
    ):
        raise NotImplementedError("The twin mixes only substances of one effect model, without synergy.")
    return list(map(_check_substance, substances))


def _check_substance(substance: Substance) -> Substance:
    is_guts = substance.effect_model in ("guts-sd", "guts-it") and substance.feeding == "chronic"
    if not is_guts or substance.larval_model == "log-logistic" or substance.egg_probability:
        raise NotImplementedError("The twin has only GUTS with chronic feeding, and the log-linear larval response.")
    factors = (substance.sd_contact_factor, substance.it_contact_factor, substance.species_factor)
    if {*factors, substance.larval_species_factor} - {None, 1}:
        raise NotImplementedError("The twin has no factors between routes or between species.")
    if substance.sublethal and None in (
        substance.sublethal_ed50_ng,
        substance.sublethal_slope,
        substance.sublethal_half_life_days,
    ):
        raise NotImplementedError("The twin has sublethal harm only with all three of its values.")
    return substance


def kills_larva(substances: Sequence[Substance], concentrations: Sequence[float], rank: float) -> bool:
    """`rank` is the share of larvae that are more sensitive, to every substance."""
    units = 0.0
    for substance, concentration in zip(substances, concentrations, strict=True):
        if substance.larval_model != "none":
            units += concentration / 10 ** ((substance.larval_intercept - (1 - rank)) / substance.larval_decline)
    return units > 1


def level_that_adds_to_one(units_at: Callable[[float], float], highest: float) -> float:
    """The level of effect at which the toxic units, which fall as it rises, add up to 1."""
    low, high = 0.0, highest
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if units_at(middle) > 1 else (low, middle)
    return low


class Bodies:
    """All substances in one female. She has one rank of tolerance for them all."""

    def __init__(self, substances: Sequence[Substance], random: Random) -> None:
        self.random, rank = random, random.random()
        self.bodies = [Body(substance, rank) for substance in substances]

    def keep_her_in(self, todays_doses: Sequence[float]) -> bool:
        harmful = [
            (body, dose) for body, dose in zip(self.bodies, todays_doses, strict=True) if body.substance.sublethal
        ]
        if not harmful:
            return False
        rank, units = self.random.random(), 0.0
        for body, dose in harmful:
            enough = body.substance.sublethal_ed50_ng * (rank / (1 - rank)) ** (1 / body.substance.sublethal_slope)
            units += (body.faded() + dose) / enough
        return units > 1

    def take(self, doses: Sequence[Sequence[float]]) -> str | None:
        """Live a day with each substance's doses, in ng. If it kills her, the route that gave most."""
        courses = [(body, body.take(*own)) for body, own in zip(self.bodies, doses, strict=True)]
        if not (courses := [(body, course) for body, course in courses if course]):
            return None
        if self.bodies[0].has_tolerance:
            dies = sum(max(course) / body.tolerance for body, course in courses) > 1
        elif sum(max(course) / body.substance.sd_z for body, course in courses) <= 1:
            dies = False
        else:
            steps = ([(body.substance, course[step]) for body, course in courses] for step in range(STEPS_PER_DAY))
            dies = self.random.random() >= math.exp(-sum(map(self.hazard, steps)) / STEPS_PER_DAY)
        return max(ROUTES, key=lambda route: sum(body.effective_dose[route] for body in self.bodies)) if dies else None

    def hazard(self, damages: Sequence[tuple[Substance, float]]) -> float:
        if sum(damage / one.sd_z for one, damage in damages) <= 1:
            return 0
        if len(damages) == 1:
            return damages[0][0].sd_b * (damages[0][1] - damages[0][0].sd_z)
        highest = sum(one.sd_b * damage for one, damage in damages)
        return level_that_adds_to_one(
            lambda h: sum(damage / (one.sd_z + h / one.sd_b) for one, damage in damages), highest
        )


class Body:
    """One substance in one female."""

    def __init__(self, substance: Substance, rank: float) -> None:
        self.substance = substance
        self.damage = 0.0
        self.lingering = 0.0  # ng: all her doses, each faded by the time since
        self.overspray = self.surface = 0.0  # ng still on her
        self.effective_dose = {"oral": 0.0, "overspray": 0.0, "surface": 0.0}  # ng days so far
        self.has_tolerance = substance.effect_model == "guts-it"
        if self.has_tolerance:
            self.tolerance = substance.it_m * (rank / (1 - rank)) ** (1 / substance.it_beta)

    def faded(self) -> float:
        return self.lingering * math.exp(-math.log(2) / self.substance.sublethal_half_life_days)

    def take(self, oral: float, overspray: float, surface: float) -> list[float] | None:
        """The course of the damage over a day with these doses, in ng, if there is any."""
        if self.substance.sublethal:
            self.lingering = self.faded() + oral + overspray + surface
        if not (self.damage or oral or overspray or surface):
            return None
        substance = self.substance
        self.overspray += overspray
        self.surface += surface
        course = self.follow_damage(oral, self.overspray + self.surface)
        left = math.exp(-substance.k_ca)
        self.effective_dose["oral"] += oral
        self.effective_dose["overspray"] += self.overspray * (1 - left) / substance.k_ca
        self.effective_dose["surface"] += self.surface * (1 - left) / substance.k_ca
        self.overspray *= left
        self.surface *= left
        return course

    def follow_damage(self, oral: float, contact: float) -> list[float]:
        """The damage in the middle of each step of the day, over which the dose is taken as constant."""
        kd = self.substance.it_kd if self.has_tolerance else self.substance.sd_kd
        gap_left, contact_left = math.exp(-kd / STEPS_PER_DAY), math.exp(-self.substance.k_ca / STEPS_PER_DAY)
        contact *= math.sqrt(contact_left)
        course = []
        for _ in range(STEPS_PER_DAY):
            dose, before = oral + contact, self.damage
            self.damage = dose + (before - dose) * gap_left
            course.append((before + self.damage) / 2)
            contact *= contact_left
        return course
