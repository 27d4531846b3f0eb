"""What the tests of the honey bee's preset `assessment` share."""

import numpy as np

from almass_py.scenario import Scenario, simulate

DOSSIER = {"oral_ld50_ng": 40, "contact_ld50_ng": 200, "chronic_ldd50_ng": 10, "larval_noed_ng": 20}
RESIDUES = {"pollen_rud": 60, "nectar_rud": 3, "pollen_dt50_days": 2, "nectar_dt50_days": 2}
COUNTS = {"adults": 21_000, "pupae": 17_000, "honey_kg": 15}
FEEDER = {"first": "06-26", "last": "08-07", "sugar_kg_day": 0.34, "sugar_share": 0.5}
ON_A_MAP = {
    "landscape": {"style": "intensive", "size_km": 1},
    "weather": {"climate": "germany"},
    "apiary": {"beside": "oilseed_rape"},
}
SPRAY = {"substance": "x", "crop": "oilseed_rape", "rate_g_ha": 20, "day": "mid-flowering"}


def colony(parameters=(), **tables):
    return Scenario.parse({"model": "honeybee", "parameters": {"preset": "assessment", **dict(parameters)}, **tables})


def run(parameters=(), replicate=0, **tables):
    return simulate(colony(parameters, **tables), replicate=replicate)


def fed(residue, dossier=DOSSIER, parameters=(), **tables):
    feedings = [FEEDER | {"substance": "x", "residue_ug_kg": residue}]
    return run(
        {"start": "06-20", **dict(parameters)}, colony=COUNTS, feedings=feedings, substances={"x": dossier}, **tables
    )


def loss(treated, control):
    """On the worst day."""
    return float(np.max(1 - treated.daily["workers"] / control.daily["workers"]))


def assert_conserved(results):
    """Each day's change of the bees, the brood, both stores and each residue is what the books say."""
    daily, flow = results.daily, results.ledger

    def check(stock, change):
        assert np.allclose(np.diff(stock), np.asarray(change)[1:], rtol=0, atol=1e-9 * max(stock.max(), 1))

    check(daily["colony_size"], flow["emerged"] - flow["died"] - flow["starved"] - flow["poisoned"])
    laid = daily["worker_eggs"] + daily["drone_eggs"]
    lost = flow["emerged"] + flow["brood_lost"] + flow["brood_poisoned"]
    check(daily["worker_brood"] + daily["drone_brood"], laid - lost)
    used = flow["sugar_eaten_kg"] + flow["sugar_harvested_kg"]
    check(0.8 * daily["honey_kg"], flow["sugar_gathered_kg"] + flow["sugar_fed_kg"] - used)
    check(daily["pollen_kg"], flow["pollen_gathered_kg"] - flow["pollen_eaten_kg"])
    for _, own in results.residues.groupby("substance") if "residues" in results.tables else ():
        gone = own["eaten_ug"] + own["harvested_ug"] + own["decayed_ug"]
        check(own["in_honey_ug"] + own["in_pollen_ug"], own["brought_in_ug"] - gone)
