"""The rules of a female's emergence: her mass, her egg load and the length of her life."""

import math

from almass_py.core import DAYS_PER_YEAR, Row, kernel, purpose, uniform
from almass_py.machinery import Indices, Rows
from almass_py.osmia._base import BACKGROUND, EGGS_SPENT, NO_NEST, NO_PATCH, OLD_AGE

_EGG_LOAD = purpose("egg load")
_DEATH = purpose("death of a female")


@kernel
def leave_cocoons(rows: Indices, females: Rows, cocoons: Indices, cells: Rows, nests: Rows, rules: Row) -> None:
    for place, row in enumerate(rows):
        female, cell = females[row], cells[cocoons[place]]
        female.key, female.emerged = cell.key, cell.last_day
        female.x = female.natal_x = nests[cell.nest].x
        female.y = female.natal_y = nests[cell.nest].y
        female.station = nests[cell.nest].station
        female.nest, female.patch, female.nectar_patch = NO_NEST, NO_PATCH, NO_PATCH
        female.mass_mg = rules.mass_constant + rules.mass_slope * cell.provision_mg
        female.last_day, female.fate = DAYS_PER_YEAR, OLD_AGE


@kernel
def draw_egg_loads(rows: Indices, females: Rows, rules: Row) -> None:
    for row in rows:
        female = females[row]
        eggs = rules.nests_possible * (0.0371 * female.mass_mg + 2.8399)
        female.egg_load = int(eggs + 6 * uniform(female.key, _EGG_LOAD, 0) - 3)


@kernel
def draw_lifespans(rows: Indices, females: Rows, rules: Row) -> None:
    for row in rows:
        female = females[row]
        age, female.fate = _age_at_death(female, rules)
        female.last_day = min(female.emerged + age, DAYS_PER_YEAR)


@kernel
def _age_at_death(female: Row, rules: Row) -> tuple[int, int]:
    """Each morning she may die by chance, and then dies if she is past her lifespan."""
    if female.egg_load < 1:
        return 1, EGGS_SPENT
    hazard_left = -math.log(1 - uniform(female.key, _DEATH, 0))
    if hazard_left < rules.female_hazard * (rules.lifespan + 1):
        return 1 + int(hazard_left / rules.female_hazard), BACKGROUND
    return rules.lifespan + 1, OLD_AGE
