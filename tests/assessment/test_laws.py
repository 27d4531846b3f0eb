"""What must hold for any dossier and label, tried on the real bee with random ones.

Each law is a set of treatments in one study, so that they meet the same weather and draws.
"""

import numpy as np
import pytest

from almass_py import Study, assess
from almass_py.assessment._draws import Draws
from almass_py.scenario import Scenario, simulate
from tests.trials.tunnels import SPRAY, tunnel

FARM = {
    "years": 2,
    "landscape": {"size_km": 0.5, "rotation": ["oilseed_rape", "wheat"]},
    "weather": {"climate": "netherlands"},
    "parameters": {"preset": "assessment", "starting_cocoons": 400},
}
ENDPOINTS = ["oral_ld50_ng", "contact_ld50_ng", "chronic_ldd50_ng", "larval_noed_ng"]
GROUPS = ["neonicotinoid", "pyrethroid", "insecticide"]
SEEDS = [1, 2]
CHANCE = 0.03  # by which a loss can differ between two runs whose bees have gone different ways


def random_use(seed):
    random = np.random.default_rng(seed)
    oral = 10 ** random.uniform(2, 3.3)
    doses = oral * np.array([1, *10 ** random.uniform([-0.5, -1.3, -1], [1, 0, 0.5])])
    dossier = dict(zip(ENDPOINTS, doses, strict=True)) | {"tested_on": "honey bee", "group": str(random.choice(GROUPS))}
    label = {"substance": "x", "crop": "oilseed_rape", "years": [1], "bbch": [int(random.integers(55, 63)), 69]}
    return dossier, label | {"rate_g_ha": 10 ** random.uniform(1.5, 2.3)}


def treatment(dossier, *applications):
    return {"substances": {"x": dossier}, "applications": list(applications)}


def drawn(seed, treatments, draws=2):
    keys = {"uncertainty": "standard", "replicates": draws, "max_replicates": draws}
    found = assess(Study.parse({"scenario": FARM | {"seed": seed}, "treatments": treatments, **keys}), workers=1)
    return found, found.draws.pivot(index="replicate", columns="treatment", values="loss")


@pytest.fixture(scope="module", params=SEEDS)
def varied(request):
    dossier, label = random_use(request.param)
    key = ENDPOINTS[request.param % 4]
    treatments = {
        "label": treatment(dossier, label),
        "vanishing": treatment({"egg_threshold_ng": 1, "egg_probability": 1}, label | {"rate_g_ha": 1e-9}),
        "higher rate": treatment(dossier, label | {"rate_g_ha": 3 * label["rate_g_ha"]}),
        "one more spray": treatment(dossier, label, label | {"bbch": [65, 69]}),
        "more toxic": treatment(dossier | {key: dossier[key] / 4}, label),
        "limit added": treatment(dossier | {"larval_ld50_ng": "> 100 µg"}, label),
        "test deleted": treatment({name: value for name, value in dossier.items() if name != key}, label),
        "species deleted": treatment({name: value for name, value in dossier.items() if name != "tested_on"}, label),
        "group deleted": treatment({name: value for name, value in dossier.items() if name != "group"}, label),
    }
    return drawn(request.param, treatments)


def test_a_vanishing_dose_of_the_worst_known_has_no_effect_in_any_draw(varied):
    found, losses = varied
    assert (losses["vanishing"] == 0).all() and losses["higher rate"].max() > 0.05
    assert (found.doses.query("treatment == 'vanishing'")["bees"] > 0).all()


@pytest.mark.parametrize("change", ["higher rate", "one more spray", "more toxic"])
def test_more_poison_never_lowers_the_harm(varied, change):
    _, losses = varied
    assert (losses[change] >= losses["label"] - CHANCE).all()


@pytest.mark.parametrize("change", ["test deleted", "species deleted", "group deleted"])
def test_knowing_less_never_lowers_the_harm_in_any_draw_and_so_never_wins_a_pass(varied, change):
    _, losses = varied
    assert (losses[change] >= losses["label"] - CHANCE).all()


def test_a_limit_beside_a_measured_endpoint_never_lowers_the_harm(varied):
    _, losses = varied
    assert (losses["limit added"] == losses["label"]).all()


def test_without_draws_too_a_deleted_test_wins_no_pass_and_a_part_that_never_acted_is_named():
    dossier = dict.fromkeys(ENDPOINTS, "> 200 µg") | {"tested_on": "honey bee", "pollen_rud": 68, "nectar_rud": 1}
    dossier |= {"pollen_dt50_days": 3, "nectar_dt50_days": 2}
    label = random_use(0)[1] | {"bbch": [61, 69], "rate_g_ha": 150}
    trace = label | {"rate_g_ha": 1e-4}
    treatments = {
        "no larval test": treatment({key: value for key, value in dossier.items() if key != "larval_noed_ng"}, label),
        "trace": treatment(dossier, trace),
        "crop": treatment(dossier, trace | {"crop": ["oilseed_rape", "sunflower"]}),
        "year": treatment(dossier, trace | {"years": [1, 7]}),
        "substance": treatment(dossier, trace, trace | {"substance": "dimethoate", "bbch": None, "day": "12-30"}),
    }
    scenario = FARM | {"landscape": FARM["landscape"] | {"style": "intensive"}}
    found = assess(
        Study.parse({"scenario": scenario, "treatments": treatments, "threshold": 0.1, "replicates": 3}), workers=1
    )
    assert [name for name, verdict in found.verdicts.items() if verdict == "met"] == ["trace"]
    reasons = found.case_verdicts.set_index("treatment")["reason"]
    assert "needs this test: a 22-day larval test of x" in reasons["no larval test"]
    assert "never reached a field of sunflower" in reasons["crop"] and "oilseed_rape in year 7" in reasons["year"]
    assert "no animal took any dose of dimethoate" in reasons["substance"]


def test_a_use_split_under_three_names_poisons_as_many():
    dossier, label = random_use(3)
    dossier |= {"pollen_rud": 20, "nectar_rud": 1, "pollen_dt50_days": 3, "nectar_dt50_days": 2}

    def annual(names):
        uses = [label | {"substance": name, "rate_g_ha": 21 / len(names)} for name in names]
        scenario = FARM | {"years": 1, "substances": dict.fromkeys(names, dossier), "applications": uses}
        return simulate(Scenario.parse(scenario)).annual.iloc[0][["poisoned_share", "pesticide_deaths"]]

    whole = annual("x")
    assert list(annual("abc")) == pytest.approx(list(whole), rel=0.02) and whole["poisoned_share"] > 0.02


def test_the_contact_doses_let_one_tunnel_spray_kill_a_fifth_of_the_females_or_most(tmp_path):
    scenario = tunnel(tmp_path, applications=[SPRAY])
    draws = Draws(Study.parse({"scenario": scenario, "uncertainty": "standard"}), {"spray": scenario})
    contact = [one for one in draws.unknowns["spray"] if one.substance is None]

    def killed(quantile):
        counts = simulate(draws.scenario("spray", {one.name: one.spread.at(quantile) for one in contact})).tables[
            "trial"
        ]
        return 1 - counts["females"].iloc[-1] / counts["control_females"].iloc[-1]

    assert killed(0.1) < 0.2 and killed(0.95) > 0.5
