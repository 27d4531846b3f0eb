"""From the residues on each polygon to those that a day's foraging trips meet."""

import math

import numpy as np

from almass_py.cohorts.honeybee._hive._parameters import ColonyParameters
from almass_py.cohorts.honeybee._hive._range import Sources
from almass_py.cohorts.honeybee._hive._state import POLLEN, SUGAR, Floats, Outdoors
from almass_py.core import Row, kernel
from almass_py.machinery import Rows
from almass_py.pesticides import YearExposure
from almass_py.weather import WeatherYear

TRIP_CLASSES = 28  # each half as poisonous as the one before. The last is of clean flowers
_WORST_CLASS = 10  # the first has over 2 to this power of LD50s
_HARMLESS_NG = 1e15  # a substance that kills no adult still needs a rank
_POLLEN_TRIPS = 0.25  # of all trips; assumed


class Spraying:
    """One year's residues, day by day, as a colony with these `sources` of nectar and pollen meets them."""

    def __init__(
        self,
        year: YearExposure,
        sources: tuple[Sources, Sources],
        weather: WeatherYear,
        parameters: ColonyParameters,
        toxicity: Rows,
    ) -> None:
        self._year, self._sources, self._hours = year, sources, weather.solar_hours
        self._flyable = weather.flyable(min_temperature=parameters.flight_min_temperature)
        self._potency = 1 / np.minimum(toxicity["ld50"], _HARMLESS_NG)
        self._treated_days = set(year.treated["day"].tolist()) if len(year.treated_polygons) else set()
        self._has_residues = False

    def survey(self, day: int, days: Rows, rules: Row, outdoors: Outdoors) -> None:
        for table in (outdoors.food, outdoors.trips, outdoors.nectar, outdoors.contact):
            table.fill(0)
        self._has_residues |= day in self._treated_days
        if not (self._has_residues and days["flight"][day - 1]):
            return
        flown = self._hours[self._flyable[day - 1]]
        nectar, pollen = (
            self._year.on(day, flown=flown, sward_share=one.sward_share_on(day - 1)) for one in self._sources
        )
        if nectar is None or pollen is None:
            self._has_residues = False
            return
        shares = self._sources[0].shares_on(day - 1), self._sources[1].shares_on(day - 1)
        _meet_residues(outdoors, shares, (nectar, pollen), self._potency, rules, days[day - 1])


@kernel
def _meet_residues(
    outdoors: Outdoors,
    shares: tuple[Floats, Floats],
    residues: tuple[Rows, Rows],
    potency: Floats,
    rules: Row,
    day: Row,
) -> None:
    """Fill the empty `outdoors`. Both pairs are by polygon, for nectar and for pollen.

    `potency` is what a ng of each substance counts for by mouth and by contact. It serves only to rank the trips.
    """
    outdoors.trips[-1] = 1.0
    for food in (SUGAR, POLLEN):
        share, found = shares[food], residues[food]
        for polygon in range(len(share)):
            hazard = 0.0
            for substance in range(len(potency) if share[polygon] > 0 else 0):
                residue = found[polygon, substance]
                with_sugar = residue.nectar / rules.nectar_sugar_share * (food == SUGAR)
                outdoors.food[food, substance] += share[polygon] * (with_sugar if food == SUGAR else residue.pollen)
                hazard += with_sugar * rules.forager_sugar * day.flight * potency[substance, 0]
                hazard += _contact_ng(residue, rules, day) * potency[substance, 1]
            if hazard > 0:
                trips = share[polygon] * (_POLLEN_TRIPS if food == POLLEN else 1 - _POLLEN_TRIPS)
                rank = min(max(_WORST_CLASS - math.frexp(hazard)[1], 0), TRIP_CLASSES - 2)
                _add_trips(outdoors, rank, trips, found[polygon], food, rules, day)
    for rank, trips in enumerate(outdoors.trips):
        for substance in range(len(potency) if trips > 0 else 0):
            # A pollen forager flies on the hive's fresh nectar, which is that of the others.
            mean = _POLLEN_TRIPS * outdoors.food[SUGAR, substance]
            outdoors.nectar[rank, substance] = outdoors.nectar[rank, substance] / trips + mean
            outdoors.contact[rank, substance] /= trips


@kernel
def _add_trips(outdoors: Outdoors, rank: int, trips: float, residues: Rows, food: int, rules: Row, day: Row) -> None:
    outdoors.trips[rank] += trips
    outdoors.trips[-1] -= trips
    for substance, residue in enumerate(residues):
        outdoors.nectar[rank, substance] += trips * residue.nectar / rules.nectar_sugar_share * (food == SUGAR)
        outdoors.contact[rank, substance] += trips * _contact_ng(residue, rules, day)


@kernel
def _contact_ng(residue: Row, rules: Row, day: Row) -> float:
    return residue.overspray * rules.overspray_surface + residue.surface * rules.contact_surface * day.flight
