"""Real studies of the red mason bee whose runs are made up, so that a test decides what each one finds."""

import json
import zlib

import numpy as np

from almass_py import Study
from almass_py.assessment import run_assessment
from almass_py.workers import Outcome

POISON = {
    **{"pollen_rud": 20, "nectar_rud": 3, "pollen_dt50_days": 5, "nectar_dt50_days": 5, "tested_on": "Osmia bicornis"},
    **{"sd_kd": 0.39, "sd_z": 13, "sd_b": 0.014, "it_kd": 0.012, "it_m": 2.4, "it_beta": 3, "effect_model": "guts-sd"},
    **{"larval_ld50_ng": 500, "larval_slope": 2},
}
FARM = {
    "years": 3,
    "landscape": {"size_km": 0.5, "rotation": ["oilseed_rape", "wheat"]},
    "weather": {"climate": "netherlands"},
    "parameters": {"starting_cocoons": 200},
    "substances": {"poison": POISON},
}
SPRAY = {"substance": "poison", "crop": "oilseed_rape", "day": "mid-flowering", "rate_g_ha": 400, "years": [1]}
_USUAL = {"emergence_median_day": 110, "nests_built": 100, "nests_abandoned": 0}


def spray(**keys):
    return {"applications": [{key: value for key, value in (SPRAY | keys).items() if value is not None}]}


def study(**keys):
    return Study.parse({"scenario": FARM, "threshold": 0.1, "treatments": {"spray": spray()}, **keys})


class Script:
    """Stands in for the workers. `harm(scenario, replicate)` gives the keywords of `outcome` for a treated run."""

    notices, seconds_per_year, workers = (), (), 1

    def __init__(self, harm, untreated=lambda scenario, replicate: {}):
        self.harm, self.untreated, self.tasks = harm, untreated, []

    def run(self, tasks, **_):
        for task in tasks:
            self.tasks.append(task)
            keys = self.untreated(task.scenario, task.replicate)
            if task.scenario.applications:
                keys = keys | self.harm(task.scenario, task.replicate)
            yield outcome(task.scenario, task.replicate, **keys)


def outcome(
    scenario, replicate, *, population=0, offspring=0, poisoned=0, near=None, size=1e4, dose=50, nestless=0.6, error=""
):
    """The offspring change in each treated year, and the population in the next. A list gives each year's change."""
    if error:
        return Outcome(error=error)
    years = np.arange(1, scenario.years + 1)
    treated = np.array([any(use.applies_in(year) for use in scenario.applications) for year in years])
    after = np.append(False, treated[:-1])
    usual = size * (1 + 0.05 * (replicate % 5))
    females = usual * (1 + (np.array(population)[: len(years)] if np.ndim(population) else population * after))
    annual = {name: np.ones(len(years)) for name in scenario.endpoints} | {
        "year": years,
        "females_emerged": females,
        "female_cocoons": usual * (1 + offspring * treated),
        "nestless_share": np.full(len(years), nestless),
        "poisoned_share": poisoned * treated,
        **{name: np.full(len(years), value) for name, value in _USUAL.items()},
    }
    beside = 0.1 * (females if near is None else usual * (1 + near * after))
    maps = {"census": np.stack([beside, females - beside], axis=1)[:, None]}
    tables = {"annual": annual}
    if scenario.applications:
        maps["treated"] = np.stack([treated, treated & False], axis=1)[:, None]
        maps["reached"] = [[(use.applies_in(year), 120, 130) for use in scenario.applications] for year in years]
        doses = {"year": 1, "substance": scenario.applications[0].substance, "route": "any", "bees": 100}
        doses |= {"exposed": 100 * bool(dose), **{f"p{share}_ng": dose for share in (50, 90, 99)}}
        tables["doses"] = {name: [value] * 2 for name, value in doses.items()} | {"stage": ["female", "larva"]}
    text = json.dumps({"tables": tables, "maps": maps}, default=lambda value: value.tolist())
    return Outcome(zlib.compress(text.encode()))


def assessed(harm, **keys):
    """`harm` is a `Script`, its function, or the same keywords for every treated run."""
    script = harm if isinstance(harm, Script) else Script(harm if callable(harm) else lambda *_: harm)
    made = study(**keys)
    return run_assessment(made, script, made.check())


def opening(found, treatment="spray"):
    return found.findings[treatment].split(". ")[0]
