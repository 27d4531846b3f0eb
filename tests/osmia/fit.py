"""`python -m tests.osmia.fit`: the two values that were fitted for `assessment`, on other maps than it is judged on."""

import numpy as np

from almass_py.osmia import OsmiaParameters
from almass_py.validation import _osmia_stations as studies

PRESET = {"preset": "assessment"}


def rape_preference():
    """Least squares on rape's least, median and greatest share."""
    costs = {}
    for preference in (0.03, 0.04, 0.05, 0.06, 0.08):
        found = studies.misiewicz(PRESET | {"rape_preference": preference}, range(101, 113))
        shares = np.array([found[f"rape_{name}"] for name in ("min", "median", "max")])
        costs[preference] = ((shares - [0.06, 0.44, 0.54]) ** 2).sum()
        print(f"rape_preference {preference}: {shares.round(2)}")
    return min(costs, key=costs.get)


def station_width():
    """A first year's cells are in proportion to it. In traps that are emptied, every year is a first year."""
    cells = studies.trap_nests(PRESET, range(101, 113), emptied=True)["cells"].mean()
    return OsmiaParameters.resolve(PRESET).station_width * 80 / cells


if __name__ == "__main__":
    print(f"rape_preference = {rape_preference()}\nstation_width = {station_width():.3f}")
