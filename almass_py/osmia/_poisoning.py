"""How pesticides reach a female and her brood. What a dose then does is the pesticides package's matter."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Row, kernel, purpose, uniform
from almass_py.landscape import Season
from almass_py.machinery import Indices, Rows
from almass_py.osmia._base import EGGS_SPENT, NO_PATCH, POISONED_PROVISION
from almass_py.osmia._parameters import OsmiaParameters
from almass_py.pesticides import (
    BODY,
    NO_MODEL,
    RESIDUE,
    SURVIVES,
    Exposure,
    live_one_day,
    take_doses,
    threshold_toxicity,
)
from almass_py.weather import WeatherYear

_HIT = purpose("hit by a spray")
_WARMEST_HOUR = 13  # its start, in solar time

_RICHEST_PATCH = (
    "Under the paper's rule each female takes only the richest patch that she sees. A sprayed crop then exposes nearly "
    "all females near it, or none if something richer flowers at the same time, so a harmful spray can look harmless. "
    'Use preset = "assessment" to assess a risk.'
)

# Residues in provisions are counted in classes, 50 to each factor of ten from 1e-6 ng to 1e10 ng.
DOSE_CLASSES_PER_DECADE = 50
LEAST_DOSE_NG = 1e-6
_DOSE_CLASSES = 16 * DOSE_CLASSES_PER_DECADE


class Burdens(NamedTuple):
    """What some females carry, by female and substance."""

    bodies: Rows
    store_mg_kg: NDArray[np.float32]  # in the pollen that she has collected and not yet used
    provisions: NDArray[np.int64]  # cells by substance and dose class

    @classmethod
    def clean(cls, females: int, spraying: "Spraying | None") -> "Burdens":
        substances = len(spraying.toxicity) if spraying else 0
        shape = females, substances
        return cls(np.zeros(shape, BODY), np.zeros(shape, np.float32), np.zeros((substances, _DOSE_CLASSES), np.int64))


class Uptake(NamedTuple):
    """Today's residues by polygon and substance, if there are any, and how much of them a flying female meets."""

    residues: Rows
    nectar_mg: float
    pollen_mg: float
    touched_cm2: float
    overspray_chance: float
    overspray_cm2: float


class Spraying:
    """One year's residues, day by day. ALMaSS's threshold rule acts on their sum, as one more substance."""

    def __init__(
        self, parameters: OsmiaParameters, exposure: Exposure, year: int, season: Season, weather: WeatherYear
    ) -> None:
        self._parameters, self._weather = parameters, weather
        self._has_hours = any(use.hour is not None for use in exposure.applications)
        self.names = list(exposure.substances)
        self.started = False
        self._year = exposure.year(year, season)
        self.notices = self._year.notices
        if parameters.patch_choice == "richest" and len(season.cover) > 1:
            self.notices += (_RICHEST_PATCH,)
        self._summed = parameters.female_threshold_rule or parameters.egg_threshold_rule
        self.toxicity = _with_threshold_rule(exposure.toxicity, parameters) if self._summed else exposure.toxicity
        on_seed = {use.substance for use in exposure.applications if use.method == "seed" and use.rate_g_ha > 0}
        self.is_on_seed = np.array([name in on_seed for name in self.names] + [bool(on_seed)] * self._summed)
        self.residues = self._none = np.zeros((0, len(self.toxicity)), RESIDUE)
        self.uptake = self._at_rest = self._uptake_in(0)

    def survey(self, day: int, *, hours: int, preferred: bool) -> None:
        """`preferred` weights a patch's canopy and sward by her preference for their plants."""
        residues = self._year.on(day, preferred=preferred, flown=self._flown(day, hours)) if hours else None
        if residues is not None and self._summed:
            residues = np.concatenate([residues, residues[:, :1]], axis=1)
            for route in RESIDUE.names or ():
                residues[route][:, -1] = residues[route][:, :-1].sum(axis=1)
        self.residues = self._none if residues is None else residues
        self.uptake = self._uptake_in(hours) if hours else self._at_rest
        self.started |= residues is not None

    def _uptake_in(self, hours: int) -> Uptake:
        given = self._parameters
        days = hours / given.full_dose_hours if given.doses_follow_hours else 1.0
        nectar = given.sugar_per_day / given.nectar_sugar_share * days
        pollen, touched = given.pollen_eaten * days, given.contact_surface * days
        return Uptake(self.residues, nectar, pollen, touched, given.overspray_chance, given.overspray_surface)

    def _flown(self, day: int, hours: int) -> NDArray[np.float64] | None:
        """When her flying hours start. A rule that allows more than the weather's limits do takes the next warmest."""
        if not self._has_hours:
            return None
        starts = self._weather.solar_hours
        return starts[np.lexsort((np.abs(starts - _WARMEST_HOUR), ~self._flyable[day - 1]))[:hours]]

    @functools.cached_property
    def _flyable(self) -> NDArray[np.bool_]:
        given = self._parameters
        limits = {"max_wind": given.flying_wind, "max_rain": given.flying_rain}
        return self._weather.flyable(min_temperature=given.flying_temperature, **limits)


def _with_threshold_rule(toxicity: Rows, parameters: OsmiaParameters) -> Rows:
    rule = threshold_toxicity(
        ["all substances"],
        threshold_ng=parameters.burden_threshold,
        threshold_probability=parameters.burden_mortality if parameters.female_threshold_rule else 0,
        burden_decay=parameters.burden_decay,
        overspray_absorption=parameters.overspray_absorption,
        surface_absorption=parameters.contact_absorption,
        egg_threshold_ng=parameters.egg_residue_threshold,
        egg_probability=parameters.egg_residue_mortality if parameters.egg_threshold_rule else 0,
    )
    own = toxicity.copy()
    if parameters.female_threshold_rule:
        own["model"] = NO_MODEL
    if parameters.egg_threshold_rule:
        own["larval_model"], own["egg_probability"] = NO_MODEL, 0
    return np.concatenate([own, rule], dtype=toxicity.dtype)


@kernel
def mix_into_stores(nesters: Indices, females: Rows, burdens: Burdens, residues: Rows, rules: Row) -> None:
    """Today's load has joined her store, and its residue goes with it into each cell."""
    for index in nesters:
        female = females[index]
        if female.intake_mg == 0 or female.patch == NO_PATCH:
            continue
        new_share = female.intake_mg / female.store_mg
        for substance in range(burdens.store_mg_kg.shape[1]):
            load = 0.0
            if len(residues):
                pollen = residues[female.patch, substance].pollen
                nectar = residues[_nectar_patch(female), substance].nectar
                load = rules.provision_nectar_share * nectar + (1 - rules.provision_nectar_share) * pollen
            stored = burdens.store_mg_kg[index, substance]
            burdens.store_mg_kg[index, substance] = new_share * load + (1 - new_share) * stored


@kernel
def poison_females(living: Indices, females: Rows, burdens: Burdens, uptake: Uptake, toxicity: Rows, day: int) -> None:
    """Each takes the day's doses on her patch. Damage goes on through days without any."""
    for index in living:
        female = females[index]
        if female.last_day == day and female.fate != EGGS_SPENT:
            continue  # she died this morning
        for substance in range(len(toxicity)):
            oral, overspray, surface = doses_today(female, uptake, substance, day)
            take_doses(burdens.bodies[index, substance], oral, overspray, surface)
        route = live_one_day(burdens.bodies[index], toxicity, female.key)
        if route != SURVIVES and female.last_day > day:
            female.last_day, female.fate = day, POISONED_PROVISION + route


@kernel
def doses_today(female: Row, uptake: Uptake, substance: int, day: int) -> tuple[float, float, float]:
    """In ng: by feeding, by a spray that hits her, and from the plants that she touches.

    One who takes her nectar on another patch spends half of her time on each.
    """
    residues = uptake.residues
    if len(residues) == 0 or female.patch == NO_PATCH:
        return 0.0, 0.0, 0.0
    patch, for_nectar = residues[female.patch, substance], residues[_nectar_patch(female), substance]
    oral = uptake.nectar_mg * for_nectar.nectar + uptake.pollen_mg * patch.pollen
    surface = uptake.touched_cm2 * ((np.float64(patch.surface) + for_nectar.surface) / 2)
    overspray = 0.0
    if patch.overspray + for_nectar.overspray > 0:
        draw = uniform(female.key, _HIT, day)
        falling = patch.overspray if draw < uptake.overspray_chance / 2 else for_nectar.overspray
        overspray = uptake.overspray_cm2 * falling * (draw < uptake.overspray_chance)
    return oral, overspray, surface


@kernel
def _nectar_patch(female: Row) -> int:
    return female.patch if female.nectar_patch == NO_PATCH else female.nectar_patch
