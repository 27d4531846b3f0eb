"""CPU seconds of a study's replicates as one worker meets them: python benchmarks/replicates.py [COUNT]

Each is that of inputs/rape-spray.toml without its draws: three years of spin-up, then ten of the spray and ten of its
control. It uses only names that commit 3845c1a has too.
"""

import gc
import json
import sys
import time

from almass_py.scenario import Scenario, simulate, spin_up

_SPRAY = {"substance": "dimethoate", "crop": "oilseed_rape", "day": "mid-flowering", "rate_g_ha": 400}
_SAMPLE = 1 / 95  # what "auto" takes on this map


def main(count: int = 10) -> None:
    gc.set_threshold(100_000)  # as in a worker
    control = Scenario.load("inputs/rape-farmland.toml").with_values({"sample": _SAMPLE})
    sprayed = control.with_values({"applications": [_SPRAY | {"years": [1, 2, 3, 4, 5]}]})
    seconds = []
    for replicate in range(count):
        began = time.process_time()
        start = spin_up(control, 3, replicate=replicate)
        for scenario in (sprayed, control):
            simulate(scenario, replicate=replicate, start=start)
        seconds.append(time.process_time() - began)
    print(json.dumps(seconds))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
