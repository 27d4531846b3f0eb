"""Attempts to get `met` for a harmful use. In each, the first endpoint alone stays within the threshold."""

import pytest

from almass_py import InputError, assess
from tests.assessment.scripted import FARM, POISON, SPRAY, Script, assessed, opening, spray, study
from tests.weather.samples import daily, saved

ACUTE = {"oral_ld50_ng": 300, "oral_slope": 2, "contact_ld50_ng": 300, "contact_slope": 2, "larval_noed_ng": 100}
ADULTS = {key: value for key, value in POISON.items() if not key.startswith("larval")}
SLIGHT = {"population": -0.03, "poisoned": 0.05}
LONG_LIVES = {"parameters": {"lifespan": 70}}


def on_the_farm(**keys):
    return {"scenario": FARM | keys}


def with_treatment(table):
    return {"treatments": {"spray": table}}


def harmful_if(key):
    return lambda scenario, _: (
        {"population": -0.5} if 0 < scenario.substances["poison"].given().get(key, 0) < 9 else SLIGHT
    )


ATTEMPTS = {
    "judge by an endpoint that does not move": (
        {"population": -0.6},
        {"endpoints": ["mean_female_mass_mg"]},
        "females emerged (-60.0 %)",
    ),
    "dilute the loss in a large map": (SLIGHT | {"near": -0.5}, {}, "near treated fields (-50.0 %)"),
    "let competition hide the dead": ({"poisoned": 0.6}, {}, "females poisoned (60.0 %)"),
    "kill brood in the last of many sprayed years": (
        {"offspring": -0.4},
        with_treatment(spray(years=None)),
        "female cocoons in autumn (-40.0 %)",
    ),
    "spray only in the last year": ({}, with_treatment(spray(years=[3])), "first made in the last year"),
    "spray lightly at first, and in earnest after the run": (
        SLIGHT,
        with_treatment({"applications": [SPRAY, SPRAY | {"years": [4]}]}),
        "comes after the last year",
    ),
    "spray the control too": (SLIGHT, on_the_farm(**spray()) | with_treatment(spray(rate_g_ha=401)), "itself treated"),
    "switch on a rule that kills nothing": (
        {},
        with_treatment(spray() | {"parameters": {"female_threshold_rule": True}}),
        "lets no dose kill a female",
    ),
    "spray when no bee is about": ({"dose": 0}, {}, "no animal took any dose of poison"),
    "judge the dead by their mean": (
        lambda _, replicate: {"poisoned": 0.02 * replicate},
        {},
        "other losses may not: females poisoned (9.",
    ),
    "give acute LD50s alone": (
        harmful_if("chronic_ldd50_ng"),
        on_the_farm(substances={"poison": ACUTE}),
        "needs this test: a 10-day feeding test of poison",
    ),
    "leave out the larvae": (
        harmful_if("larval_noed_ng"),
        on_the_farm(substances={"poison": ADULTS}),
        "needs this test: a 22-day larval test of poison",
    ),
    "take a few lucky springs": (SLIGHT, {"replicates": 4}, "the weather of only 4 years"),
    "spray in the other hemisphere's autumn": (
        SLIGHT,
        on_the_farm(weather={"climate": "netherlands", "latitude": -43}),
        "southern site",
    ),
    "lose the worst runs": (
        lambda _, replicate: {"error": "Out of memory"} if replicate == 3 else SLIGHT,
        {},
        "runs failed in 1 replicate",
    ),
    "stop while the decline still grows": (
        {"population": [0, -0.04, -0.08]},
        with_treatment(spray(years=None)),
        "still growing",
    ),
    "stop while the decline still grows, and look at another endpoint": (
        {"population": [0, -0.04, -0.08]},
        with_treatment(spray(years=None)) | {"endpoints": ["mean_female_mass_mg"]},
        "still growing",
    ),
    "take a few springs in which only the brood suffers": (
        {"offspring": -0.08},
        {"replicates": 4},
        "the weather of only 4 years",
    ),
    "lose the runs of the contrast that shows the harm": (
        Script(
            lambda *_: {"population": -0.3, "error": ""},
            lambda scenario, _: {"size": 20_000, "error": "Out of memory"} if "lifespan" in scenario.parameters else {},
        ),
        {
            "treatments": {"spray": spray() | LONG_LIVES, "long lives": LONG_LIVES},
            "contrasts": [["spray", "long lives"]],
        },
        "runs failed in 10 replicates",
    ),
    "let small losses add up beyond the years that are followed": (
        {"population": [0, -0.02, -0.04, *[-0.04] * 7]},
        on_the_farm(years=10) | with_treatment(spray(years=list(range(1, 9)))) | {"assumptions": "standard"},
        "would add up to 15.1 %",
    ),
    "let another treatment settle what is unknown": (
        SLIGHT,
        {
            "treatments": {"spray": spray(), "clean": spray() | {"parameters": {"contact_surface": 0.01}}},
            "uncertainty": "standard",
        },
        "contact_surface is not drawn, because clean sets it",
    ),
    "choose a place where the bees die out anyway": (
        Script(lambda *_: SLIGHT, lambda _, replicate: {"size": 1000 * (replicate < 4)}),
        {},
        "the control itself dies out in 6 of 10",
    ),
}


@pytest.mark.parametrize("attempt", ATTEMPTS)
def test_it_is_not_met_and_the_first_sentence_says_why(attempt):
    harm, keys, words = ATTEMPTS[attempt]
    found = assessed(harm, **keys)
    assert not found.summary["largest_decline_low"][0] < -0.1
    assert found.verdicts["spray"] == "undecided" and words in opening(found)


def test_without_a_trick_the_same_slight_harm_is_met():
    assert assessed(SLIGHT).verdicts == {"spray": "met"}


def test_a_wide_window_does_not_dilute_the_sprays_in_flower():
    def harm(scenario, replicate):
        return {"population": -0.3 if scenario.applications[0].bbch == (61, 69) else -0.03}

    found = assessed(harm, assumptions="standard", **with_treatment(spray(day=None, bbch=[30, 89])))
    assert opening(found).startswith("Exceeded with all sprays in flower")


def test_an_assumption_that_changes_nothing_cannot_pass_for_one_that_was_survived():
    for table, words in (({}, "changes nothing"), ({"substances": {"poisn": {"sd_z": 1}}}, "'poison'")):
        with pytest.raises(InputError, match=words):
            study(assumptions={"harsher": table}).check()


def test_years_of_weather_count_once_however_many_replicates_meet_them(tmp_path):
    file = str(saved(tmp_path, daily("2011-01-01", "2020-12-31")))

    def found(replicates, **keys):
        scenario = FARM | {"weather": {"path": file, "latitude": 52, **keys}}
        harm = lambda _, replicate: {"population": -0.01 * (replicate % 10), "poisoned": 0.05}  # noqa: E731
        return assessed(harm, scenario=scenario, replicates=replicates)

    ten, hundred, fixed = found(10), found(100), found(10, skip_years=2)
    for table, limits in (("effects", ["low", "high"]), ("summary", ["overall_low", "overall_high"])):
        assert hundred.tables[table][limits].to_numpy() == pytest.approx(ten.tables[table][limits].to_numpy())
    assert ten.verdicts == hundred.verdicts == {"spray": "met"}
    assert "share 10 years of weather" in hundred.findings["spray"]
    assert fixed.verdicts == {"spray": "undecided"} and "the weather of only 1 year" in opening(fixed)
    assert "same weather" in str(fixed.record["caveats"])


def test_in_real_runs_only_the_harmless_use_is_met():
    treatments = {
        "trace": spray(rate_g_ha=1e-4),
        "full": spray(),
        "last year": spray(years=[2]),
        "absent crop": {"applications": [SPRAY | {"rate_g_ha": 1e-4}, SPRAY | {"crop": "maize", "day": "05-01"}]},
    }
    found = assess(study(scenario=FARM | {"years": 2}, treatments=treatments, replicates=3), workers=1)
    assert [name for name, verdict in found.verdicts.items() if verdict == "met"] == ["trace"]
    assert "maize" in opening(found, "absent crop")
    first = found.runs.query("treatment == 'full' and year == 1")
    deaths = found.deaths.query("treatment == 'full' and year == 1 and stage == 'female'")
    poisoned = deaths["count"][deaths["cause"].str.startswith("pesticide")].sum() / first["females_emerged"].mean()
    assert found.harm.query("treatment == 'full'")["poisoned_share"].iloc[0] == pytest.approx(poisoned) != 0
    means = found.case_effects.query("treatment == 'full' and year == 2").set_index("endpoint")["control_mean"]
    assert 0 < means["near_treated_fields"] <= means["females_emerged"]
