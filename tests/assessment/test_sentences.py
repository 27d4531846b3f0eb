"""The verdict and its sentences, on runs whose results are known."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from almass_py import Assessment
from almass_py.report import write_assessment_report
from tests.assessment.scripted import FARM, Script, assessed, opening, spray, study

PLACES = {"first": {"seed": 1}, "poor": {"seed": 2}, "last": {"seed": 3}}


def test_a_harmless_use_is_met_and_the_study_says_that_it_varied_nothing():
    found = assessed({"population": -0.02, "offspring": -0.03, "poisoned": 0.04})
    assert found.verdicts == found.record["verdicts"] == {"spray": "met"}
    assert (
        opening(found)
        == "Met: at worst the effect on females emerged is -2.0 % in year 2, within the threshold of 10 %"
    )
    assert "varied no assumptions" in found.findings["spray"].split(". ")[1]


def test_the_worst_landscape_decides_and_is_named_though_the_pool_is_within_the_threshold():
    def harm(scenario, replicate):
        return {"population": -0.38, "poisoned": 0.5} if scenario.landscape.seed == 2 else {"population": -0.01}

    sizes = lambda scenario, _: {"size": 500 if scenario.landscape.seed == 2 else 10_000}  # noqa: E731
    found = assessed(Script(harm, sizes), landscapes=PLACES)
    assert found.summary.query("landscape == 'all'")["verdict"].iloc[0] == "met"
    assert found.verdicts["spray"] == "exceeded"
    assert opening(found).startswith("Exceeded in poor: the effect on females emerged is -38.0 % in year 2")
    assert "In poor, 50.0 % of the females are poisoned" in found.findings["spray"]
    assert "it is exceeded in poor; met in first, in last" in found.findings["spray"]
    assert "at worst -38.0 % against the control in year 2 in poor" in opening(
        assessed(harm, landscapes=PLACES, threshold=None)
    )


def test_weathers_are_crossed_with_landscapes_and_the_worst_pair_is_named():
    def harm(scenario, replicate):
        return {"population": -0.15 * (scenario.landscape.seed == 2 and scenario.weather.warming == 2)}

    found = assessed(harm, landscapes=PLACES, weathers={"warm": {"warming": 2}, "usual": {}})
    assert opening(found).startswith("Exceeded in poor (warm weather)")
    assert found.case_verdicts["verdict"].value_counts().to_dict() == {"met": 5, "exceeded": 1}
    effects = found.summary.query("endpoint == 'females_emerged'").set_index(["landscape", "weather"])
    assert effects.loc[[("poor", "all"), ("all", "warm"), ("all", "all")], "largest_decline"].tolist() == pytest.approx(
        [-0.075, -0.05, -0.025]
    )


def test_a_mass_kill_that_competition_hides_is_told_and_is_not_met():
    found = assessed({"population": -0.069, "offspring": -0.25, "poisoned": 0.69, "near": -0.2})
    assert found.verdicts["spray"] == "undecided" and found.summary["verdict"][0] == "met"
    for words in (
        "69.0 % of the females are poisoned in year 1; the offspring change by -25.0 %",
        "the population changes by -6.9 % over the map, and by -20.0 % near treated fields",
        "Competition for nest sites absorbs up to 90 % of the loss: in the control 60 % of the females find no nest",
        "Past the threshold: female cocoons in autumn (-25.0 %), females emerged near treated fields (-20.0 %)",
    ):
        assert words in found.findings["spray"]


def test_competition_gets_no_credit_where_all_find_a_nest_site():
    found = assessed({"population": -0.3, "poisoned": 0.6, "nestless": 0})
    assert "absorbs up to" in found.findings["spray"]  # it is the control's share that counts
    uncrowded = assessed(Script(lambda *_: {"population": -0.3, "poisoned": 0.6}, lambda *_: {"nestless": 0}))
    assert "absorbs next to none of the loss" in uncrowded.findings["spray"]


def test_bad_years_are_told():
    found = assessed(lambda _, replicate: {"population": -0.3 * (replicate < 4)}, replicates=20)
    assert "the effect is -30.0 %, and 20 % of the replicates are past the threshold" in found.findings["spray"]
    assert found.verdicts["spray"] == "undecided" and "may be past the threshold" in opening(found)


@pytest.fixture(scope="module")
def doubted():
    def harm(scenario, replicate):
        ample = scenario.resolved_parameters().nest_density_scale > 0.01
        return {"population": -0.4 if ample else -0.02}

    script, own = Script(harm), {"standard": True, "long lives": {"parameters": {"lifespan": 70}}}
    return script, assessed(script, scenario=FARM | {"years": 6}, assumptions=own, spin_up_years=1)


def test_a_verdict_that_hangs_on_an_assumption_says_so_and_what_to_measure(doubted):
    _, found = doubted
    assert opening(found).startswith("Exceeded with ample nest sites: the effect on females emerged is -40.0 %")
    assert "it is met as given, but exceeded with ample nest sites." in found.findings["spray"]
    assert "To settle it, measure whether nest" in found.findings["spray"]
    assert "absorbs 95 % of the loss" in found.findings["spray"] and "varied no" not in found.findings["spray"]
    assert len(found.summary) == len(found.record["endpoints"])  # the older tables hold the study as given


def test_controls_and_spin_ups_are_shared_only_where_an_assumption_cannot_change_them(doubted):
    script, found = doubted
    tasks = [task for task in script.tasks if task.replicate == 0]
    controls = [task.scenario for task in tasks if not task.scenario.applications]
    changes = [set(control.parameters) - {"starting_cocoons"} for control in controls]
    assert {"nest_density_scale"} in changes and {"lifespan"} in changes
    assert {"contact_surface"} in changes and not any(
        control.substances != study().scenario.substances for control in controls
    )
    assert {"high contact dose", "the other of SD and IT"} < set(found.record["assumptions"])
    for task in tasks:
        spun_up = task.spin_up_from.resolved_parameters()
        own = task.scenario.resolved_parameters()
        assert (spun_up.lifespan, spun_up.flight_time, spun_up.nest_density_scale) == (
            own.lifespan,
            own.flight_time,
            0.001,
        )


def test_a_verdict_that_survives_says_so():
    found = assessed({"population": -0.02}, assumptions="standard")
    assert opening(found).startswith("Met in every assumption") and "stays met under every" in found.findings["spray"]


def test_a_treatment_without_pesticide_is_spared_the_assumptions_on_pesticides():
    found = assessed({}, assumptions="standard", treatments={"spray": spray(), "warm": {"weather": {"warming": 1}}})
    cases = found.case_verdicts.groupby("treatment")["assumption"].agg(set)
    assert "high contact dose" in cases["spray"] - cases["warm"] and "ample nest sites" in cases["warm"]


def test_a_contrast_shows_the_harm_that_a_gain_hides():
    boxes = {"parameters": {"lifespan": 70}}
    gain = lambda scenario, _: {"size": 20_000} if "lifespan" in scenario.parameters else {}  # noqa: E731
    keys = {"treatments": {"boxes": boxes, "spray": spray() | boxes}}
    alone = assessed(Script(lambda *_: {"population": -0.3}, gain), **keys)
    assert "a gain may hide the harm" in alone.findings["spray"] and "may hide" not in alone.findings["boxes"]
    found = assessed(Script(lambda *_: {"population": -0.3}, gain), contrasts=[["spray", "boxes"]], **keys)
    assert list(found.contrasts)[:7] == ["treatment", "against", "year", "endpoint", "effect", "low", "high"]
    assert found.contrasts.query("endpoint == 'females_emerged'")["effect"].tolist() == pytest.approx([0, -0.3, 0])
    assert alone.verdicts["spray"] != "exceeded" == found.verdicts["spray"]
    assert "females emerged, against boxes, is -30.0 % in year 2, past the threshold" in opening(found)


def test_the_margin_is_that_of_its_year_and_of_the_worst_landscape():
    def harm(scenario, replicate):
        multiple = scenario.applications[0].rate_g_ha / 400 * (2 if scenario.landscape.seed == 2 else 1)
        return {"population": np.maximum(-1, [0, -0.05 * multiple, -0.005 * multiple])}

    def margin(**keys):
        return assessed(harm, landscapes=PLACES, replicates=2, margin_of_safety={"decline": 0.2, **keys})

    worst, late, early = margin(), margin(year=3), margin(year=1, endpoint="females_emerged")
    assert [one.margins.set_index("landscape")["multiple"]["poor"] for one in (worst, late)] == pytest.approx(
        [2, 20], rel=0.02
    )
    assert "(worst loss, in year 3) in poor." in late.findings["spray"]
    assert "No margin of safety can be given" in early.findings["spray"] and "Even" not in early.findings["spray"]


def test_a_change_to_the_land_that_did_nothing_is_explained():
    strips = {"landscape": {"changes": [{"kind": "flower_strips", "years_to_establish": 0}]}}
    assert "can add few bees, because" in assessed({}, treatments={"strips": strips}).findings["strips"]


def test_a_notice_names_the_landscapes_that_it_is_about():
    places = {"usual": {}, "odd": {"parameters": {"cocoon_per_provision": 0.3}}}
    (notice,) = [text for text in assessed({}, landscapes=places).notices if "cocoon_per_provision" in text]
    assert notice.startswith("In odd: ")


def test_a_study_runs_until_its_interval_is_as_narrow_as_asked():
    def harm(scenario, replicate):
        return {"population": np.random.default_rng(replicate).normal(-0.2, 0.05)}

    found = assessed(harm, interval_width=0.025)
    assert (found.effects["high"] - found.effects["low"]).max() <= 0.025
    assert 60 <= found.record["replicates"] < 130  # (2 x 1.96 x 0.05 / 0.025)² is 61
    short = assessed(harm, interval_width=0.025, max_replicates=25)
    assert short.record["replicates"] == 25 and "not the 2.5 asked for. Raise max_replicates" in str(short.notices)


def test_the_long_tables_give_back_the_effects_and_the_folder_the_verdicts(doubted, tmp_path):
    _, found = doubted
    found.save(tmp_path)
    keys = ["treatment", "landscape", "weather", "assumption", "endpoint", "year"]
    pairs, effects = (pd.read_csv(tmp_path / f"{name}.csv").set_index(keys) for name in ("pairs", "case_effects"))
    sums = pairs.groupby(keys).sum()
    np.testing.assert_allclose((sums["treated"] / sums["control"] - 1)[effects.index], effects["effect"], atol=1e-12)
    assert json.loads((tmp_path / "study.json").read_bytes())["verdicts"] == {"spray": "exceeded"}
    assert Assessment.load(tmp_path).findings == found.findings


def test_an_assessment_stored_without_verdicts_is_never_met(tmp_path):
    found = Assessment.load(Path(__file__).parents[1] / "compatibility" / "version_1" / "assessment")
    found.record["threshold"] = 0.99
    assert found.verdicts == {"double": "undecided"} and "earlier release" in found.findings["double"]
    write_assessment_report(found, tmp_path / "report.html")
    assert "Assess the study again" in (tmp_path / "report.html").read_text("utf-8")
