"""The parameters, and what follows from them alone, as one row that the kernels read by name."""

import functools
from typing import Any

import numpy as np

from almass_py.core import Row
from almass_py.machinery import Record
from almass_py.osmia._distributions import QUANTILES, quantiles
from almass_py.osmia._parameters import OsmiaParameters

_COLUMN_TYPES = {
    bool: np.dtype(np.bool_),
    int: np.dtype(np.int64),
    float: np.dtype(np.float64),
    tuple[float, float]: np.dtype((np.float64, 2)),
    tuple[float, float, float, float]: np.dtype((np.float64, 4)),
}
_COPIED = [declared for declared in OsmiaParameters.declarations() if declared.kind in _COLUMN_TYPES]
LONGEST_LIFE = 150

_RULES = np.dtype(
    [
        *((declared.name, _COLUMN_TYPES[declared.kind]) for declared in _COPIED),
        ("daughter_provision_min", np.float64),
        ("daughter_provision_max", np.float64),
        ("son_provision_max", np.float64),
        ("female_hazard", np.float64),
        ("efficiency_by_age", np.float64, LONGEST_LIFE + 1),
        ("emergence_delays", np.float64, QUANTILES),
        ("nest_sizes", np.float64, QUANTILES),
        ("first_target_cuts", np.float64, QUANTILES),
        ("surplus_shares", np.float64, QUANTILES),
    ],
    align=True,
)


def rules_from(parameters: OsmiaParameters) -> Row:
    rules = Record(_RULES)
    for declared in _COPIED:
        rules[declared.name] = getattr(parameters, declared.name)
    rules["daughter_provision_min"] = parameters.provision_for(parameters.female_mass_min)
    rules["daughter_provision_max"] = parameters.provision_for(parameters.female_mass_max)
    rules["son_provision_max"] = parameters.provision_for(parameters.male_mass_max)
    rules["female_hazard"] = hazard(parameters.female_mortality)
    rules["efficiency_by_age"] = efficiency_at(np.arange(LONGEST_LIFE + 1))
    # That was measured on bees that flew to their flowers, so their flights must not be charged twice.
    rules["efficiency_by_age"] *= 1 + parameters.flight_cost * parameters.usual_patch_distance
    rules["emergence_delays"] = quantiles(parameters.emergence_delay_type, parameters.emergence_delay_shape)
    rules["nest_sizes"] = quantiles(parameters.nest_size_type, parameters.nest_size_shape)
    # The paper's two "exponentially falling" distributions, as ALMaSS's code has them.
    rules["first_target_cuts"] = 0.6 * quantiles("BETA", (0.75, 2.5))
    rules["surplus_shares"] = quantiles("BETA", (1, 5))
    return rules


def efficiency_at(age: Any) -> Any:
    """Her provisioning in mg an hour, by days since emergence (Seidelmann 2006)."""
    return 21.643 / (1 + (age / 18.888) ** 3.571)


@functools.lru_cache(maxsize=64)
def hazard(daily_chance: float) -> float:
    """The hazard a day that gives this chance of dying. An exponential draw then tells the day of death at once."""
    return float(-np.log1p(-min(daily_chance, 1 - 1e-16)))
