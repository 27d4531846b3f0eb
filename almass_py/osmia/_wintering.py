"""The rules of the adult in its cocoon (the paper's "Overwintering" and "Emergence from the nest")."""

import numpy as np
from numpy.typing import NDArray

from almass_py.core import DAYS_PER_YEAR, Row, day_of_year, from_quantiles, kernel, purpose, uniform
from almass_py.machinery import Indices, Rows
from almass_py.osmia._base import COCOON, DAY_SLOTS, HABITAT_LOSS, MISSED_EMERGENCE, NEVER, SURVIVED, UNFINISHED, WINTER
from almass_py.osmia._development import die, running_sum
from almass_py.osmia._parameters import OsmiaParameters

_OWN_DELAY = purpose("emergence delay")
_ASPECT = purpose("nest aspect")
_WINTER_DEATH = purpose("winter death")

_FIRST_AUTUMN_DAY = day_of_year("09-02")
_LAST_DIAPAUSE_DAY = day_of_year("03-01")
_COOL = 13  # °C
_ROUNDING = 1e-9

# What a cocoon has summed by 31 December, by the day on which it formed. Starting cocoons formed on day 0.
AUTUMN = np.dtype([("prewinter_degree_days", np.float64), ("winter_degree_days", np.float64)])

# What follows for it in spring.
SPRING = np.dtype(
    [
        ("winter_mortality", np.float64, DAY_SLOTS),
        ("warm_days_needed", np.int64, DAY_SLOTS),
        ("nth_warm_day", np.int64, DAY_SLOTS),
    ]
)


def autumn_after(parameters: OsmiaParameters, temperature: NDArray[np.float64]) -> Rows:
    prewinter = running_sum(np.maximum(temperature - parameters.prewinter_threshold, 0))
    winter = running_sum(np.maximum(temperature - parameters.winter_threshold, 0))
    formed, diapause = np.arange(DAY_SLOTS), end_of_prewintering(temperature)
    autumn = np.zeros(DAY_SLOTS, AUTUMN)
    autumn["prewinter_degree_days"] = prewinter[diapause] - prewinter[np.minimum(formed, diapause)]
    autumn["winter_degree_days"] = winter[-1] - winter[np.maximum(formed, diapause)]
    return autumn


def autumn_of_starting_cocoons(parameters: OsmiaParameters) -> Rows:
    autumn = np.zeros(DAY_SLOTS, AUTUMN)
    autumn["winter_degree_days"] = parameters.starting_winter_degree_days
    return autumn


def spring_after(parameters: OsmiaParameters, autumn: Rows, temperature: NDArray[np.float64]) -> Row:
    spring = np.zeros(1, SPRING)[0]
    autumn = autumn.copy()
    autumn[0] = autumn_of_starting_cocoons(parameters)[0]  # for those that are released
    percent = parameters.winter_mortality_slope * autumn["prewinter_degree_days"]
    spring["winter_mortality"] = np.clip((percent + parameters.winter_mortality_constant) / 100, 0, 1)
    since_new_year = np.maximum(temperature[:_LAST_DIAPAUSE_DAY] - parameters.winter_threshold, 0).sum()
    warmth = autumn["winter_degree_days"] + since_new_year
    needed = parameters.emergence_counter_constant + parameters.emergence_counter_slope * warmth
    spring["warm_days_needed"] = np.trunc(needed)
    warm = np.flatnonzero(temperature[_LAST_DIAPAUSE_DAY:] >= parameters.emergence_threshold - _ROUNDING)
    spring["nth_warm_day"] = NEVER
    spring["nth_warm_day"][1 : len(warm) + 1] = warm + _LAST_DIAPAUSE_DAY + 1
    return spring


def end_of_prewintering(temperature: NDArray[np.float64]) -> int:
    """The first autumn day that ends three cool ones, which followed a steady or a sudden fall."""
    for day in range(_FIRST_AUTUMN_DAY, DAYS_PER_YEAR):
        five_ago, four_ago, three_ago, *last_three = temperature[day - 6 : day]
        steady = five_ago - four_ago > 1 + _ROUNDING and four_ago - three_ago > 1 + _ROUNDING
        sudden = three_ago < _COOL and five_ago - four_ago >= 3 - _ROUNDING
        if max(last_three) < _COOL and (steady or sudden):
            return day
    return DAYS_PER_YEAR


@kernel
def cull(cells: Rows, nests: Rows, cocoons: Indices) -> int:
    """On 1 January, brood that is not in its cocoon dies, and so does all in a destroyed nest. Lists the others."""
    spared = 0
    for row in range(len(cells)):
        cell = cells[row]
        if cell.entered[COCOON] == NEVER:
            die(cell, 1, UNFINISHED)
        elif nests[cell.nest].destroyed:
            die(cell, 1, HABITAT_LOSS)
        else:
            cocoons[spared] = row
            spared += 1
    return spared


@kernel
def count_warm_days(rows: Indices, cells: Rows, nests: Rows, spring: Row, rules: Row) -> None:
    for row in rows:
        cell = cells[row]
        own_delay = int(from_quantiles(rules.emergence_delays, uniform(cell.key, _OWN_DELAY, 0)))
        shade = int(uniform(nests[cell.nest].key, _ASPECT, 0) * (rules.aspect_delay_max + 1))
        needed = spring.warm_days_needed[cell.entered[COCOON]] + own_delay + shade
        cell.last_day = spring.nth_warm_day[min(max(needed, 1), NEVER)]


@kernel
def count_from_release(rows: Indices, cells: Rows, nests: Rows, release_days: NDArray, spring: Row, rules: Row) -> None:
    """One that is put out on a date needs only its own delay, in warm days from then."""
    for row in rows:
        cell, nest = cells[row], nests[cells[row].nest]
        if nest.is_release and release_days[nest.station]:
            needed = 1
            while needed < NEVER and spring.nth_warm_day[needed] <= release_days[nest.station]:
                needed += 1
            needed += int(from_quantiles(rules.emergence_delays, uniform(cell.key, _OWN_DELAY, 0)))
            cell.last_day = spring.nth_warm_day[min(needed, NEVER)]


@kernel
def face_winter(rows: Indices, cells: Rows, nests: Rows, spring: Row, rules: Row) -> None:
    for row in rows:
        cell = cells[row]
        if cell.last_day > rules.emergence_last_day and not nests[cell.nest].is_release:
            die(cell, rules.emergence_last_day, MISSED_EMERGENCE)
        elif uniform(cell.key, _WINTER_DEATH, 0) < spring.winter_mortality[cell.entered[COCOON]]:
            die(cell, cell.last_day, WINTER)


@kernel
def list_daughters(rows: Indices, cells: Rows, emerging: Indices) -> int:
    count = 0
    for row in rows:
        emerging[count] = row
        count += cells[row].is_female & (cells[row].fate == SURVIVED) & (cells[row].last_day < NEVER)
    return count
