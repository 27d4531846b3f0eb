"""Fits are checked against the ring test, and against counts made by the bees' own kernels."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from typer.testing import CliRunner

from almass_py import InputError, Scenario, describe_substance, fit_substance
from almass_py.cli._main import app
from almass_py.laboratory._groups import Group
from almass_py.laboratory._likelihood import Courses
from almass_py.pesticides import Substance, resolve_substances, survival

TRUE = {"sd_kd": 0.7, "sd_z": 20, "sd_b": 0.02}
PULSES = np.array([1, 0, 0, 1, 0, 0])
SPRAY = {"substance": "mine", "crop": "arable", "day": "05-05", "rate_g_ha": 1}


def save_counts(path, substance, route, doses, bees=10_000):
    """The expected counts of a test with each of these lists of daily doses."""
    rows = []
    for number, daily in enumerate(doses):
        alive = np.round(bees * np.append(1, survival(substance, **{route: daily})))
        rows += [(f"<b>T{number}", day, *cells) for day, cells in enumerate(zip(alive, [*daily, 0], strict=True))]
    pd.DataFrame(rows, columns=["group", "day", "alive", "exposure"]).to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fit")
    pulsed = save_counts(folder / "a.csv", Substance(**TRUE), "oral_ng", [PULSES * dose for dose in (0, 50, 90, 200)])
    stronger = save_counts(folder / "b.csv", Substance(**TRUE | {"sd_z": 2}), "oral_ng", [[30] * 6], bees=50)
    arguments = [pulsed, "--steps", "--predict", stronger, "--tested-on", "honey bee", "--out", folder / "out"]
    done = CliRunner().invoke(app, ["substance", "fit", *map(str, arguments)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return folder


def test_pulses_give_back_the_values_that_made_them(fitted):
    estimates = pd.read_csv(fitted / "out" / "estimates.csv").set_index(["model", "parameter"])
    for key, true in TRUE.items():
        row = estimates.loc[tuple(key.split("_"))]
        assert row.value == pytest.approx(true, rel=0.01) and row.low < true < row.high


def test_the_measures_tell_a_good_fit_from_a_failed_prediction(fitted):
    measures = pd.read_csv(fitted / "out" / "measures.csv").query("model == 'sd'").set_index("use")
    assert measures.nrmse["fitted"] < 0.001 and measures.acceptable.to_dict() == {"fitted": True, "predicted": False}
    alive = np.round(50 * survival(Substance(**TRUE | {"sd_z": 2}), oral_ng=[30] * 6))
    errors = alive - 50 * survival(Substance(**TRUE), oral_ng=[30] * 6)
    found = measures.loc["predicted"]
    assert found.nrmse == pytest.approx(np.sqrt(np.mean(errors**2)) / alive.mean(), rel=0.01)
    assert found.sppe_min == pytest.approx(errors[-1] / 50, abs=0.005)
    assert "SD misses EFSA&#39;s limits on the predicted tests" in (fitted / "out" / "report.html").read_text("utf-8")


def test_a_scenario_loads_the_fit_with_its_species_and_its_doubts(fitted):
    substances = {"mine": {"file": "out/substance.toml", "contact_ld50_ng": "2 µg"}}
    scenario = Scenario.parse({"applications": [SPRAY], "substances": substances}, folder=fitted)
    assert scenario.input_paths() == [(fitted / "out" / "substance.toml").resolve()]
    used = resolve_substances(scenario.applications, scenario.substances)["mine"]
    expected = survival(Substance(**TRUE), oral_ng=PULSES * 90)
    assert survival(used, oral_ng=PULSES * 9) == pytest.approx(expected, abs=0.002)
    assert survival(used, overspray_ng=[200, 0])[-1] == pytest.approx(0.5, abs=0.002)
    notices = " ".join(describe_substance(fitted / "out")[0].notices)
    assert all(words in notices for words in ("no feeding test of 10 days", "larval test", "comes with a doubt"))
    assert any("misses EFSA's limits" in notice for notice in describe_substance(fitted / "out")[0].notices)


def test_a_finished_fit_is_not_replaced_unasked(fitted):
    with pytest.raises(InputError, match="--force"):
        fit_substance(fitted / "a.csv", out=fitted / "out")


def test_an_acute_contact_test_with_slow_kinetics(tmp_path):
    true = Substance(it_kd=1e-4, it_m=0.02, it_beta=3, k_ca=0.4)
    doses = [[dose, 0, 0, 0] for dose in (0, 50, 100, 200, 400)]
    path = save_counts(tmp_path / "a.csv", true, "overspray_ng", doses, bees=200)
    fit = fit_substance(path, test="acute-contact", tested_on="Apis mellifera")
    rows = fit.estimates.query("model == 'it'").set_index("parameter")
    assert rows.note.to_dict() == {"kd": "no lower limit", "m": "no lower limit", "beta": "", "hb": "no lower limit"}
    as_tested = fit.substance.model_copy(update={"species_factor": 1})
    assert survival(as_tested, overspray_ng=doses[2]) == pytest.approx(survival(true, overspray_ng=doses[2]), abs=0.01)


@pytest.mark.parametrize("kd", [0.01, 2, 300])
def test_survival_under_a_changing_exposure_meets_a_numerical_integration(kd):
    knots, levels = np.array([0, 0.9, 1, 2.5, 3]), np.array([30, 25, 0, 0, 40])
    z = 10 * min(kd, 1)

    def change(t, state):
        return kd * (np.interp(t, knots, levels) - state[0]), 0.1 * max(state[0] - z, 0) + 0.01

    hazard = solve_ivp(change, (0, 4), [0, 0], "LSODA", max_step=0.02, rtol=1e-8, atol=1e-10).y[1, -1]
    courses = Courses.of([Group("a", "chronic", "", np.array([0, 4]), np.array([9, 1]), knots, levels)], {})
    assert -math.log(courses.survival("sd", np.array([kd, z, 0.1, 0.01]))[-1]) == pytest.approx(hazard, rel=1e-3)


def test_a_test_without_an_effect_is_not_fitted(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("group,day,alive,exposure\nc,0,30,0\nc,10,29,0\nt,0,30,100\nt,10,28,100\n")
    with pytest.raises(InputError, match="highest dose as a limit"):
        fit_substance(path)


def test_a_fit_to_concentrations_is_kept_out_of_scenarios(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("group,day,alive,exposure (mg/kg)\nc,0,30,0\nc,2,29,0\nt,0,30,100\nt,2,3,100\n")
    fit_substance(path).write(tmp_path)
    with pytest.raises(InputError, match="fitted to exposure in mg/kg"):
        resolve_substances([], {"mine": Substance(file=tmp_path / "substance.toml")})


def ring_test(name, real_data, folder):
    data = real_data / "toxicity" / "laboratory"
    counts, exposure = (pd.read_csv(data / f"{part}.csv", dtype={"day": float}) for part in ("survival", "exposure"))
    table = counts.merge(exposure, how="outer")
    table[table["set"] == name].to_csv(folder / "ring.csv", index=False)
    return fit_substance(folder / "ring.csv").estimates.set_index(["model", "parameter"])


def test_set_b_of_the_ring_test_gives_the_estimates_and_intervals_of_openguts(real_data, tmp_path):
    found = ring_test("ring-B-constant", real_data, tmp_path)
    openguts = {
        ("sd", "kd"): (2.191, 1.63, 3.35),
        ("sd", "z"): (16.93, 15.74, 17.57),
        ("sd", "b"): (0.1306, 0.0863, 0.191),
        ("it", "kd"): (0.7292, 0.546, 0.936),
        ("it", "m"): (17.73, 15.30, 20.03),
        ("it", "beta"): (6.80, 5.11, 8.88),
    }
    for parameter, expected in openguts.items():
        assert found.loc[parameter, ["value", "low", "high"]].tolist() == pytest.approx(expected, rel=0.02)


def test_set_c_of_the_ring_test_sets_no_upper_limit_to_the_rate_of_sd(real_data, tmp_path):
    found = ring_test("ring-C", real_data, tmp_path)
    assert (found.high["sd", "kd"], found.note["sd", "kd"]) == (math.inf, "no upper limit")
    assert found.high["it", "kd"] < 2


def test_show_reruns_the_tests_beside_the_given_values(tmp_path):
    path = tmp_path / "scenario.toml"
    path.write_text(
        '[substances.mine]\noral_ld50_ng = "0.5 ug"\ncontact_ld50_ng = "> 100 ug"\nchronic_ldd50_ng = 80\n'
        'larval_noed_ng = 30\ntested_on = "honey bee"\n'
    )
    tests = describe_substance(path)[0].tests.dropna(subset="given_ng")
    assert tests.given_ng.tolist() == [500, 1e5, 80] * 2 + [30]
    # A limit test kills a tenth at most, which at a slope of 1.5 puts the LD50 this far above it.
    implied = [500, 1e5 * 9 ** (1 / 1.5), 80] * 2 + [30]
    assert tests.tested_ng.tolist() == pytest.approx(implied, rel=1e-3)
    assert tests.osmia_ng.tolist() == pytest.approx([dose / 10 for dose in implied], rel=1e-3)
    shown = CliRunner().invoke(app, ["substance", "show", str(path)], catch_exceptions=False).output
    assert "48-hour contact LD50 guts-sd > 100000 43" in " ".join(shown.split())
