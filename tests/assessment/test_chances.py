"""Draws and the rule of chance, on a model whose loss is known in closed form, and on runs that are made up."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from almass_py import Assessment, InputError, Study
from almass_py.assessment._chances import shares_explained
from almass_py.assessment._draws import quantile
from almass_py.assessment._judging import Chance
from almass_py.report import write_assessment_report
from tests.assessment.scripted import FARM, SPRAY, Script, assessed, opening, spray, study

DOSSIER = {
    **{"oral_ld50_ng": 1000, "contact_ld50_ng": "> 100 µg", "chronic_ldd50_ng": 300, "larval_noed_ng": 500},
    **{"tested_on": "honey bee", "group": "insecticide", "pollen_rud": 20},
}
DRAWN = {"uncertainty": "standard", "scenario": FARM | {"years": 2, "substances": {"poison": DOSSIER}}}


def by_species_factor(scenario, _):
    """The loss passes 10 % where the factor passes 400 g/ha over the rate."""
    return {
        "poisoned": min(
            1, 0.1 * scenario.substances["poison"].species_factor * scenario.applications[0].rate_g_ha / 400
        )
    }


@pytest.mark.parametrize("draws", [8, 64])
def test_draws_fall_one_in_each_part_of_the_range_and_unknowns_are_unrelated(draws):
    streams = np.array([[quantile(1, f"unknown {name}", number) for number in range(draws)] for name in range(20)])
    assert (np.sort((streams * draws).astype(int)) == np.arange(draws)).all()
    assert np.abs(np.corrcoef(streams)[np.triu_indices(20, 1)]).mean() < 1.2 / np.sqrt(draws)


@pytest.mark.parametrize(("passed", "draws"), [(0, 40), (3, 60), (40, 40)])
def test_the_interval_of_a_chance_is_clopper_and_pearsons(passed, draws):
    assert Chance.of(passed, draws)[1:] == pytest.approx(stats.binomtest(passed, draws).proportion_ci())


@pytest.fixture(scope="module")
def found():
    rates = {"low": 4, "middle": 200, "high": 40_000}
    script = Script(by_species_factor)
    return script, assessed(script, **DRAWN, treatments={name: spray(rate_g_ha=rate) for name, rate in rates.items()})


def test_the_chance_is_that_of_the_declared_range_and_decides_the_verdict(found):
    _, found = found
    expected = stats.norm.sf(np.log10([100, 2, 0.01]), np.log10(0.78), 0.94).clip(0, [0, 1, 1])  # the cap is 50
    assert found.chances["chance"].tolist() == pytest.approx(expected, abs=0.03)
    assert found.verdicts == {"low": "met", "middle": "undecided", "high": "exceeded"}
    assert opening(found, "low").startswith("Met: the chance of a loss over 10 % is 0 % (95 % interval 0 to")


def test_the_unknown_that_decides_is_ranked_first_and_what_was_measured_is_not_drawn(found):
    _, found = found
    drivers = found.drivers.query("treatment == 'middle'")
    assert drivers["unknown"].iloc[0] == "poison.species_factor" and drivers["importance"].iloc[1] < 0.05
    assert "Measure next: the toxicity of poison to Osmia's own adults." in found.findings["middle"]
    assert "poison.nectar_rud" in found.draws and not {"poison.pollen_rud", "poison.oral_ld50_ng"} & set(found.draws)
    assert (found.draws["poison.contact_ld50_ng"] >= 1e5).all()
    status = found.inputs.set_index("unknown")["status"]
    assert set(status["poison.pollen_rud"]) == {"given"} and set(status["poison.nectar_rud"]) == {"drawn"}


def test_each_run_meets_a_control_and_a_spin_up_with_the_same_draws(found):
    script, _ = found
    assert len({task.scenario.parameters["nest_density_scale"] for task in script.tasks}) >= 40
    assert all(task.scenario.parameters == task.spin_up_from.parameters for task in script.tasks)


def test_the_folder_and_the_report_say_the_same(found, tmp_path):
    _, found = found
    found.save(tmp_path)
    assert (
        (tmp_path / "chances.csv").read_text("utf-8").startswith("treatment,landscape,weather,chance,low,high,median_")
    )
    loaded = Assessment.load(tmp_path)
    assert loaded.findings == found.findings
    write_assessment_report(loaded, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    parts = [
        "the chance of a loss",
        "poison at 4 g/ha",
        "Not simulated: flowers",
        "What to measure next",
        "as given or drawn",
    ]
    assert sorted(parts, key=page.index) == parts


def test_draws_are_added_only_near_a_line_and_the_user_can_move_the_lines():
    def found(**keys):
        return assessed(by_species_factor, **DRAWN, treatments={"spray": spray(rate_g_ha=30)}, replicates=16, **keys)

    near, far = found(max_replicates=50), found(met_below_chance=0.4)  # the true chance is 9.5 %
    assert (near.record["replicates"], near.verdicts["spray"]) == (50, "undecided")
    assert (far.record["replicates"], far.verdicts["spray"]) == (16, "met")


def test_the_margin_is_the_multiple_at_which_the_chance_reaches_the_line():
    margin = {"decline": 0.1, "lowest": 0.01, "highest": 1}
    keys = {"uncertainty": {"standard": False, "species_factor": {"low": 1, "high": 11}}, "margin_of_safety": margin}
    row = assessed(by_species_factor, **DRAWN | keys, replicates=16, max_replicates=16).margins.iloc[0]
    assert row["multiple"] == pytest.approx(1 / 10, rel=0.08)


def test_a_range_of_ones_own_replaces_a_standard_one_or_adds_to_them():
    own = {"poison": {"pollen_rud": {"low": 1, "high": 2}}, "lifespan": {"low": 30, "high": 70}}
    own |= {"contact_surface": {"values": [0.25]}, "weather.warming": {"median": 1, "sd_log10": 0.1}}
    script = Script(lambda *_: {})
    draws = assessed(script, **DRAWN | {"uncertainty": own}, replicates=4, max_replicates=4).draws
    assert draws["poison.pollen_rud"].between(1, 2).all() and set(draws["contact_surface"]) == {0.25}
    assert draws["poison.species_factor"].nunique() == 4
    assert {task.scenario.weather.warming for task in script.tasks} == set(draws["weather.warming"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"uncertainty": {"contact_surfce": {"low": 0, "high": 1}}}, "Did you mean 'contact_surface'"),
        ({"uncertainty": {"other.pollen_rud": {"low": 0, "high": 1}}}, "no run of this study has it"),
        ({"uncertainty": {"overspray_chance": {"low": 0, "high": 2}}}, "uncertainty.overspray_chance: .*out of range"),
        ({"uncertainty": {"overspray_chance": {"low": 0}}}, "give low and high"),
        ({"uncertainty": "yes"}, 'should be "standard"'),
        ({"met_below_chance": 0.05}, "needs a chance to judge"),
    ],
)
def test_a_range_that_cannot_be_used_is_refused_before_any_run(keys, words):
    with pytest.raises(InputError, match=words):
        study(**keys).check()


def test_a_study_keeps_its_uncertainty_when_it_is_dumped():
    for given in ("standard", {"standard": False, "lifespan": {"values": [50, 60]}}):
        first = study(uncertainty=given)
        assert Study.parse(first.model_dump(exclude_unset=True)).uncertainty == first.uncertainty


def test_harm_that_comes_from_a_limit_is_never_exceeded_and_asks_for_a_higher_dose():
    def harm(scenario, _):
        return {"population": -0.5 * (scenario.substances["poison"].contact_ld50_ng < 1e10)}

    for keys in ({"replicates": 8, "max_replicates": 8}, {"uncertainty": {}, "replicates": 3}):
        found = assessed(harm, **DRAWN | keys)
        assert found.verdicts["spray"] == "undecided" and found.drivers["unknown"][0] == "poison.contact_ld50_ng"
        assert "needs this test: an acute contact test of poison at a higher dose" in opening(found)


def test_the_opening_asks_about_a_rate_like_kilograms_and_names_a_dropped_spray():
    other = [SPRAY | {"substance": "thiacloprid"}]
    treatments = {
        "kg": spray(rate_g_ha=0.1),
        "meant": spray(rate_g_ha="0.1 g/ha"),
        "replaced": {"like": "meant", "applications": other},
        "added": {"like": "meant", "add_applications": other},
    }
    found = assessed({}, treatments=treatments, replicates=2)
    assert found.findings["kg"].startswith("Was 0.1 g/ha of poison meant") and "Was" not in found.findings["meant"]
    assert found.findings["replaced"].startswith("It drops poison on oilseed_rape")
    assert list(found.uses.query("treatment == 'added'")["substance"]) == ["poison", "thiacloprid"]


def test_shares_of_variance_are_recovered_among_many_idle_unknowns():
    values = pd.DataFrame(np.random.default_rng(1).random((400, 20))).add_prefix("x")
    shares = shares_explained(values, (3 * values["x7"] - values["x2"]).to_numpy())
    assert list(shares)[:2] == ["x7", "x2"] and [shares["x7"], shares["x2"]] == pytest.approx([0.9, 0.1], abs=0.03)
