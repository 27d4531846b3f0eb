import pandas as pd
import pytest

from almass_py import InputError, Scenario, check
from almass_py.scenario._provenance import fingerprint
from tests.osmia.worlds import SPRAY, farmland, paradise, steady_weather

SOUND = '[landscape]\nsize_km = 1\n[weather]\nclimate = "netherlands"\n'


def problems_of(folder, text):
    (folder / "scenario.toml").write_text(text, "utf-8")
    with pytest.raises(InputError) as refusal:
        check(folder / "scenario.toml")
    assert all("scenario.toml" in problem for problem in refusal.value.problems)
    return refusal.value.problems


def test_check_finds_every_problem_in_one_pass(tmp_path):
    text = """
        yeers = 3
        [landscape]
        path = "nowhere"
        [weather]
        path = "missing.csv"
        [parameters]
        OSMIA_STARTNO = 5
        OSMIA_FEMALEBACKMORT = 2
        [aor]
        day = "20-05"
    """
    expected = (
        "Did you mean 'years'",
        "Did you mean 'OSMIA_STARTNOS'",
        "from 0 to 1",
        "nowhere",
        "missing.csv",
        "MM-DD",
    )
    problems = problems_of(tmp_path, text)
    assert [sum(words in problem for problem in problems) for words in expected] == [1] * 6 == [1] * len(problems)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('model = "osmai"', "Did you mean 'osmia'"),
        ("years = 5000\n" + SOUND, "at most 1000"),
        ("years = 0\n" + SOUND, "years: 0 should be greater"),
        (SOUND + "[parameters]\nstarting_cocoons = 8.000", "could be 8 or 8000"),
        (SOUND + "[aor]\nday = 05-05", "in quotes"),
        ("format_version = 2", "newer release"),
        ('model = "osmia"', "needs a [landscape]"),
        ("parameters = 3\n" + SOUND, "should be a table"),
        ('model = "honeybee"\n[landscape]\nsize_km = 1', "does not use this"),
        ("starting_cocoons = 5\n" + SOUND, "under [parameters]"),
        (SOUND + "years = 5", "above the first heading"),
        (SOUND + "seed = 5", "above the first heading"),
        (SOUND + '[applications]\nsubstance = "dimethoate"', "[[applications]]"),
        (SOUND + "[parameters]\nyears = 5", "above the first heading"),
        (SOUND + "[parameters]\nnest_density_scale = 0", "no nesting habitat"),
        (SOUND + '[[probes]]\nstages = ["larvae"]', "Did you mean 'larva'"),
        (SOUND + '[[probes]]\nstages = ["egg"]\nrectangles = [[473200, 521200, 474200, 522200]]', "north-west corner"),
    ],
)
def test_problems_name_the_fix(tmp_path, text, message):
    assert message in "\n".join(problems_of(tmp_path, text))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("warming", "Write weather.warming"),
        ("parameters", "names no parameter"),
        ("applications.0.rate_g_ha", "has no '0' there"),
    ],
)
def test_a_value_under_a_wrong_name_is_refused_with_the_fix(name, message):
    with pytest.raises(InputError, match=message):
        farmland().with_values({name: 2})


def test_a_study_given_as_a_scenario_is_named_as_one(tmp_path):
    (tmp_path / "study.toml").write_text('scenario = "scenario.toml"', "utf-8")
    with pytest.raises(InputError, match="is a study. Give it to `almass assess`"):
        Scenario.load(tmp_path / "study.toml")


@pytest.mark.parametrize("name", ["season_year", "aor.first_year"])
def test_a_calendar_year_in_place_of_a_year_of_the_run_is_noticed(name):
    assert any(f"{name} 2024 is after the last year" in told for told in farmland().with_values({name: 2024}).check())


def test_a_saved_scenario_loads_the_same_after_its_folder_has_moved(tmp_path):
    (tmp_path / "here").mkdir()
    scenario = paradise(tmp_path / "here", steady_weather(tmp_path / "here"), preset="recalibrated")
    scenario = scenario.with_values({"applications": [SPRAY], "weather.warming": 2})
    scenario.save(tmp_path / "here" / "scenario.toml")
    before = fingerprint(scenario)
    moved = Scenario.load((tmp_path / "here").rename(tmp_path / "there") / "scenario.toml")
    assert fingerprint(moved) == before
    steady_weather(tmp_path / "there", temperature=19)
    assert fingerprint(moved) != before


def test_later_values_replace_earlier_ones_under_any_name():
    scenario = farmland(applications=[SPRAY]).with_values({"OSMIA_STARTNOS": 7, "applications.0.rate_g_ha": 1})
    assert (scenario.resolved_parameters().starting_cocoons, scenario.applications[0].rate_g_ha) == (7, 1)
    with pytest.raises(InputError, match="counted from 0"):
        scenario.with_values({"applications.1.rate_g_ha": 1})


def test_a_parameter_file_lies_beneath_the_scenarios_own_values(tmp_path):
    (tmp_path / "fit.toml").write_text("[parameters]\nlifespan = 50\nnest_attempts = 5", "utf-8")
    (tmp_path / "scenario.toml").write_text(SOUND + '[parameters]\nfile = "fit.toml"\nOSMIA_LIFESPAN = 40', "utf-8")
    parameters = Scenario.load(tmp_path / "scenario.toml").resolved_parameters()
    assert (parameters.lifespan, parameters.nest_attempts) == (40, 5)


def test_a_key_without_effect_and_a_short_weather_series_give_notices(tmp_path):
    notices = pd.Series(paradise(tmp_path, steady_weather(tmp_path), years=2, OSMIA_MINMALEMASS=50).check())
    assert notices.str.contains("OSMIA_MINMALEMASS has no effect").any() and notices.str.contains("repeat").any()


def test_with_values_leaves_the_callers_tables_as_they_were():
    spray = dict(SPRAY)
    changed = farmland().with_values({"applications": [spray], "applications.0.rate_g_ha": 10})
    assert (changed.applications[0].rate_g_ha, spray["rate_g_ha"]) == (10, 200)
