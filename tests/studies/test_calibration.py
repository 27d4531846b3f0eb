"""Fits to data that were simulated with known values."""

import numpy as np
import pytest
from typer.testing import CliRunner

import almass_py
from almass_py import InputError, Scenario
from almass_py.cli._main import app
from almass_py.exploration._calibration._identifiability import identifiability
from almass_py.studies import Calibration, Study
from tests.studies.formula import formula_model  # noqa: F401
from tests.studies.samples import csv_files

GROWTH = "pattern,value,spread,first_year,last_year\n" + "".join(
    f"growth,{1.5 - 0.5 * n},0.1,{n},{n}\n" for n in (1, 5, 9)
)


def study(folder, patterns, scenario=None, treatments=None, **section):
    (folder / "patterns.csv").write_bytes(patterns if isinstance(patterns, bytes) else patterns.encode())
    tables = {
        "scenario": {"model": "formula", "years": 9} | (scenario or {}),
        "treatments": treatments or {},
        "calibration": {"patterns": "patterns.csv", "factors": ["x1", "x2"], **section},
    }
    return Study.parse(tables, folder=folder)


def calibrate(*arguments, out=None, **keys):
    return almass_py.calibrate(study(*arguments, **keys), workers=1, out=out)


def summary(model, values, **tables):
    return almass_py.run(Scenario.parse({"model": model, "parameters": values, **tables})).summary


def test_it_recovers_a_colonys_parameters_and_predicts_another_climate(tmp_path):
    truth = {"max_eggs_per_day": 1850.0, "foraging_days": 7, "brood_survival": 0.79}
    south = {"weather": {"climate": "beepop-southwest"}}
    rows = [
        f"{name},{value},{value / 200},{treatment},{fitted}"
        for treatment, fitted, tables in (("", "yes", {}), ("south", "no", south))
        for name, value in summary("honeybee", truth, **tables).items()
        if name in ("peak_colony_size", "final_workers", "eggs_laid", "most_workers")
    ]
    patterns = "\n".join(["pattern,value,spread,treatment,fitted", *rows])
    scenario = {"model": "honeybee", "years": 1}
    found = calibrate(tmp_path, patterns, scenario, {"south": south}, factors=list(truth), out=tmp_path / "fit")
    assert found.values == pytest.approx(truth, rel=0.005)
    assert found.finding.startswith("The fit meets 4 of 4 fitted patterns and 4 of 4 held-out patterns.")
    loaded = Scenario.parse({"model": "honeybee", "parameters": {"file": "fit/parameters.toml"}}, folder=tmp_path)
    assert loaded.resolved_parameters() == Calibration.load(tmp_path / "fit").scenario.resolved_parameters()
    assert loaded.resolved_parameters().max_eggs_per_day == found.values["max_eggs_per_day"]


@pytest.mark.slow  # the command's example, below, is its short form
def test_it_flags_two_mortalities_of_which_only_the_product_shows(tmp_path):
    truth = {"pupa_mortality": 0.35, "winter_mortality": 0.45, "oviposition_slope": 0.44}
    observed = summary("leaf-beetle", truth)
    rows = (f"{name},{observed[name]},{observed[name] / 100}\n" for name in ("generation_index", "eggs_per_female"))
    scenario = {"model": "leaf-beetle", "years": 1}
    found = calibrate(
        tmp_path, "pattern,value,spread\n" + "".join(rows), scenario, factors=[*truth, "spray_adult_kill"]
    )
    assert found.estimates["verdict"].tolist() == ["confounded", "confounded", "determined", "undetermined"]
    assert "cannot tell pupa_mortality and winter_mortality apart" in found.finding
    assert all(row.low < truth.get(row.factor, 0.95) < row.high for row in found.estimates.itertuples())
    values = found.values
    assert (1 - values["pupa_mortality"]) * (1 - values["winter_mortality"]) == pytest.approx(0.65 * 0.55, rel=0.005)
    assert values["oviposition_slope"] == pytest.approx(0.44, rel=0.005)


def test_intervals_are_those_of_linear_regression(tmp_path):
    estimates = calibrate(tmp_path, GROWTH).estimates
    design = np.array([[1, 1], [1, 5], [1, 9]]) / 0.1
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)))
    assert estimates["estimate"].tolist() == pytest.approx([1.5, -0.5], abs=1e-4)
    assert (estimates["high"] - estimates["low"]).tolist() == pytest.approx(2 * 1.96 * errors, rel=0.01)


@pytest.mark.parametrize("method", ["least-squares", "evolution"])
def test_it_copes_with_noise(tmp_path, method):
    found = calibrate(tmp_path, GROWTH, {"parameters": {"noise": 0.1}}, method=method, max_trials=130, replicates=2)
    assert found.values == pytest.approx({"x1": 1.5, "x2": -0.5}, abs=0.2)
    assert found.record["replicates"] == {"fitted": 2, "judged": 4}


def test_noisy_slopes_do_not_pass_for_knowledge():
    slopes = np.random.default_rng(1).normal(0, 3, (8, 20, 2))
    slopes[:, :, 0] += 5
    assert identifiability(slopes, np.full(2, 0.5)).verdicts == ["determined", "undetermined"]


def test_weights_ranges_and_held_out_patterns(tmp_path):
    patterns = (
        "pattern,value,spread,weight,low,high,fitted\n"
        "growth,0,1,3,,,\ngrowth,2,1,1,,,\ngrowth,3,0.01,,,,no\nline,,1,,100,,\nline,,,,0,10,no\n"
    )
    found = calibrate(tmp_path, patterns, factors=["x1"])
    assert found.values["x1"] == pytest.approx(0.5, abs=1e-3)
    assert found.fit["met"].tolist() == [True, True, False, True, False]


def test_a_fit_ends_inside_a_range_and_restraint_keeps_the_rest_in_place(tmp_path):
    found = calibrate(tmp_path, "pattern,low,high\nline,124,126\n", factors=["x1", "x3"], restraint=0.5)
    assert 124.3 < found.fit["simulated"][0] < 125
    assert found.values["x3"] == pytest.approx(0, abs=0.02)


def test_impossible_values_are_not_run_and_a_short_search_says_so(tmp_path):
    found = calibrate(tmp_path, GROWTH, {"parameters": {"most_x1_x2": 0.5}}, max_trials=20)
    trials = found.tables["trials"]
    assert found.complete
    assert len(trials) == 20
    assert trials["cost"].isna().tolist() == (trials["x1"] + trials["x2"] > 0.5).tolist()
    assert "Raise max_trials" in " ".join(found.notices)


def test_an_interrupted_fit_resumes_to_the_same_result(tmp_path):
    def stop(done, _):
        if done > 20:
            raise KeyboardInterrupt

    plan = study(tmp_path, GROWTH)
    with pytest.raises(KeyboardInterrupt):
        almass_py.calibrate(plan, workers=1, out=tmp_path / "resumed", progress=stop)
    resumed = almass_py.calibrate(plan, workers=1, out=tmp_path / "resumed")
    almass_py.calibrate(plan, workers=1).save(tmp_path / "whole")
    assert "Runs kept from an earlier command" in " ".join(resumed.notices)
    assert csv_files(tmp_path / "resumed") == csv_files(tmp_path / "whole")
    assert resumed.record["runs"] <= almass_py.plan_calibration(plan).runs


def test_a_table_from_a_german_spreadsheet(tmp_path):
    patterns = "Beobachtungen\r\n\r\nPattern;Value;Spread;Fitted\r\nGrowth;1,25;0,1;WAHR\r\nLine;9;1;FALSCH\r\n"
    found = calibrate(tmp_path, patterns.encode("utf-16"), factors=["x1"])
    assert found.values["x1"] == pytest.approx(1.25, abs=1e-3)


def test_every_bad_row_is_told(tmp_path):
    rows = {
        "growht,1,1,,,,,": "Did you mean 'growth'",
        "growth,1,,,,,,": "the spread is missing",
        "growth,1,0,,,,,": "the spread is 0",
        "growth,,1,,,,,": "nothing was observed",
        "growth,5,1,0,2,,,": "not between low and high",
        "growth,1,1,,,maybe,,": "fitted is 'maybe'",
        "growth,1,1,,,,north,": "no treatment 'north'",
        "growth,1,1,,,,,2019": "numbered from 1",
    }
    with pytest.raises(InputError) as error:
        study(tmp_path, "\n".join(["pattern,value,spread,low,high,fitted,treatment,first_year", *rows])).check()
    for line, (words, problem) in enumerate(zip(rows.values(), error.value.problems, strict=True), start=2):
        assert f"patterns.csv, line {line}: " in problem
        assert words in problem


@pytest.mark.parametrize(
    ("patterns", "words"),
    [
        ("pattern,value,spread,held out\nline,1,1,yes\n", "Use fitted"),
        ("pattern,value,spread,wieght\nline,1,1,2\n", "Use weight"),
        ("pattern,value,spread,fitted\nline,1,1,no\n", "no pattern to fit"),
    ],
)
def test_a_table_that_would_mislead_is_refused(tmp_path, patterns, words):
    with pytest.raises(InputError, match=words):
        study(tmp_path, patterns).check()


def test_the_command_fits_the_example_or_says_what_to_add(tmp_path, pytestconfig):
    example = pytestconfig.rootpath / "inputs" / "leaf-beetle-calibration.toml"
    done = CliRunner().invoke(app, ["calibrate", str(example), "--out", str(tmp_path), "--workers", "1"])
    assert done.exit_code == 0
    assert "cannot tell pupa_mortality and winter_mortality" in done.stdout
    assert "Patterns held out" in (tmp_path / "report.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match=r"no \[calibration\] table"):
        almass_py.calibrate(Study.parse({"scenario": {"model": "honeybee"}}))
