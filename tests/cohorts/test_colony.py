"""The honey bee's preset `assessment`, without a map."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import almass_py
from almass_py.cohorts.honeybee import ColonyManager, ColonyParameters, HoneybeeManager
from almass_py.core import InputError, day_of_year
from almass_py.pesticides import Substance, larval_survival, survival
from almass_py.results import Checkpoint, Results
from almass_py.scenario import Run, Scenario, simulate, spin_up
from almass_py.validation._colony import colony_comparisons
from tests.cohorts.bees import assert_finite_and_not_negative, settings_in_range, station
from tests.cohorts.colonies import (
    COUNTS,
    DOSSIER,
    FEEDER,
    ON_A_MAP,
    RESIDUES,
    SPRAY,
    assert_conserved,
    colony,
    fed,
    loss,
    run,
)


@pytest.mark.parametrize("climate", ["netherlands", "denmark", "germany", "poland", "beepop-midwest"])
def test_a_managed_colony_persists(climate):
    for replicate in (0, 1):
        annual = run(replicate=replicate, years=6, weather={"climate": climate}).annual
        assert (annual["fewest_workers"] > 4000).all()
        assert annual["most_workers"].between(12_000, 50_000).all()


def test_winter_bees_die_gradually_and_laying_starts_in_late_winter():
    days = run(years=2).daily.query("year == 2").set_index("day")
    born_last_year = days["winter_bees"]
    assert born_last_year[1] > 0.95 * days["workers"][1]
    assert (-born_last_year.diff()).max() < 0.06 * born_last_year[1]
    assert born_last_year[day_of_year("03-15")] > 0.6 * born_last_year[1] > 30 * born_last_year[day_of_year("06-01")]
    assert 20 < (days["worker_eggs"] > 100).idxmax() < 60


def test_the_counts_are_the_start_and_brood_left_out_is_in_proportion():
    first = run({"start": "06-20"}, colony=COUNTS).daily.iloc[0]
    assert first["day"] == day_of_year("06-20")
    expected = {"workers": 21_000, "pupae": 17_000, "larvae": 8500, "eggs": 4250, "honey_kg": 15}
    assert first[list(expected)].to_dict() == pytest.approx(expected, rel=0.1)
    assert run({"start": "06-20"}, colony=COUNTS | {"larvae": 0, "eggs": 0}).daily["larvae"][0] == 0


def test_survival_rises_with_autumn_stores():
    def last_day_alive(honey):
        counts = {"adults": 12_000, "honey_kg": honey}
        return (run({"start": "10-15"}, years=2, colony=counts).daily["workers"] > 0).sum()

    days = [last_day_alive(honey) for honey in (1, 4, 8, 20)]
    assert days == sorted(set(days))
    assert days[-1] == 78 + 365


def test_brood_is_limited_by_nurses_and_by_pollen():
    def eggs(adults, **parameters):
        days = run({"start": "06-01", **parameters}, colony={"adults": adults, "pupae": 0}).daily
        return days["worker_eggs"]

    assert eggs(2000)[0] == pytest.approx(2000 * 0.7 * 3 / 21, rel=0.1)
    assert eggs(20_000, pollen_gathered=0)[40] < 0.01 * eggs(20_000)[40]


def test_the_beekeeper_harvests_feeds_and_requeens():
    managed = run(years=4)
    days, flow = (table.query("year == 1").set_index("day") for table in (managed.daily, managed.ledger))
    assert list(flow.index[flow["sugar_harvested_kg"] > 0]) == [day_of_year("05-31"), day_of_year("07-25")]
    assert days["honey_kg"][[day_of_year("07-25"), day_of_year("10-31")]].tolist() == pytest.approx([10, 22])
    assert run({"requeen_after_days": 0}, years=4).summary["final_workers"] == 0 < managed.summary["final_workers"]
    counted = run({"start": "06-20"}, colony=COUNTS).ledger
    assert counted["sugar_harvested_kg"].sum() == counted["sugar_fed_kg"].sum() == 0


def test_a_feeder_gives_its_sugar_and_its_residue_on_its_days():
    results = fed(5)
    assert results.ledger["sugar_fed_kg"].sum() == pytest.approx(43 * 0.34)
    assert results.residues["brought_in_ug"].sum() == pytest.approx(43 * 0.34 / 0.5 * 5)
    assert 0 < results.daily["honey_ug_kg"].max() < 5 / 0.5 * 0.8
    winter = {"first": "12-20", "last": "01-10", "sugar_kg_day": 0.1, "years": [1]}
    flow = run({"managed": False}, years=2, feedings=[winter]).ledger
    assert flow.groupby("year")["sugar_fed_kg"].sum().tolist() == pytest.approx([1.2, 1.0])


@pytest.mark.parametrize("residue", [30, 3000])
def test_bees_sugar_and_residue_are_conserved(residue):
    results = fed(residue, parameters={"managed": True, "store_half_life_days": 50}, years=2)
    assert results.annual["poisoned"][0] > 0 < results.annual["brood_poisoned"][0]
    assert_conserved(results)


def living_on_syrup(tmp_path, dossier, residue, **counts):
    """Too cold to fly, and without other deaths, so that it is a laboratory test."""
    quiet = {"hive_mortality": 0, "max_eggs_per_day": 0, "brood_survival": 1, "start": "12-01", "resting_sugar": 20}
    feeder = {"first": "12-01", "last": "12-31", "sugar_kg_day": 1, "substance": "x", "residue_ug_kg": residue}
    weather = station(tmp_path, tmin=0, tmax=4, rain=0, wind=1)
    return run(
        quiet, weather=weather, colony={"adults": 10_000, **counts}, feedings=[feeder], substances={"x": dossier}
    )


@pytest.mark.parametrize("model", ["guts-sd", "guts-it"])
def test_a_colony_that_eats_the_ldd50_for_ten_days_is_halved(tmp_path, model):
    """20 mg of sugar come in 40 mg of syrup, so 250 µg/kg are 10 ng a day. No species factor applies."""
    dossier = DOSSIER | {"tested_on": "honey bee", "effect_model": model}
    assert living_on_syrup(tmp_path, dossier, 250).daily["workers"][9] == pytest.approx(5000, rel=0.01)


def test_a_fitted_model_kills_cohorts_as_it_kills_single_bees(tmp_path):
    results = living_on_syrup(tmp_path, {"sd_kd": 0.39, "sd_z": 13, "sd_b": 0.014}, 625)
    assert results.daily["workers"][[1, 3, 9]].tolist() == pytest.approx([9996, 8926, 3863], abs=2)
    assert results.daily["workers"][9] == pytest.approx(1e4 * survival("dimethoate_honey_bee", oral_ng=[25] * 10)[-1])


def test_larvae_die_of_all_that_they_eat(tmp_path):
    brood_poison = {"effect_model": "none", "larval_ld50_ng": 15, "larval_slope": 2}
    results = living_on_syrup(tmp_path, brood_poison, 100, eggs=900, larvae=0, pupae=0)
    expected = larval_survival(Substance.parse(brood_poison), 0.1, 54 / 0.5).item()
    assert results.daily["pupae"][10] == pytest.approx(900 * expected)
    assert results.annual["poisoned"][0] == 0


def test_a_dose_split_under_three_names_does_the_same_harm():
    feeders = [FEEDER | {"sugar_kg_day": 0.34 / 3, "substance": name, "residue_ug_kg": 100} for name in "abc"]
    split = run({"start": "06-20"}, colony=COUNTS, feedings=feeders, substances=dict.fromkeys("abc", DOSSIER))
    assert loss(fed(100), fed(0)) > 0.05
    assert np.allclose(split.daily["workers"], fed(100).daily["workers"], rtol=1e-4)


def test_a_weak_feeder_never_keeps_the_bees_from_a_strong_one():
    weak, strong = (FEEDER | {"substance": name, "residue_ug_kg": residue} for name, residue in (("a", 1), ("b", 20)))
    results = run(feedings=[weak | {"sugar_kg_day": 9}, strong], substances=dict.fromkeys("ab", DOSSIER))
    assert results.residues.query("substance == 'b'")["brought_in_ug"].sum() == pytest.approx(43 * 0.68 * 20)
    assert any("left over a tenth" in notice for notice in results.notices)


def test_the_doses_of_bees_that_outlive_the_year_are_counted(tmp_path):
    doses = living_on_syrup(tmp_path, DOSSIER, 1).daily_doses.set_index("test").loc["oral"]
    assert (doses["exposed"], doses["p50_ng"]) == pytest.approx((10_000, 0.04), rel=0.03)


def test_sublethal_harm_costs_brood_without_a_death():
    harmed, control = fed(50, {"effect_model": "none", "sublethal_ed50_ng": 2}), fed(0)
    assert harmed.annual["poisoned"][0] == 0
    assert harmed.annual["emerged"][0] < 0.9 * control.annual["emerged"][0]


def test_no_residue_is_the_control_exactly():
    clean = run({"start": "06-20"}, colony=COUNTS, feedings=[FEEDER])
    pd.testing.assert_frame_equal(fed(0).daily, clean.daily, check_exact=True)


def test_colonies_differ_between_replicates_in_the_same_weather():
    def sizes(**parameters):
        weather = {"climate": "beepop-midwest"}
        return np.array([run(parameters, number, weather=weather).summary["mean_workers"] for number in range(12)])

    assert 0.05 < sizes().std() / sizes().mean() < 0.3
    assert (sizes(colony_variation=0) == sizes()[0]).all()


def test_a_resumed_run_is_the_same_run(tmp_path):
    feedings = [FEEDER | {"substance": "x", "residue_ug_kg": 60}]
    scenario = colony({"start": "06-20"}, years=2, colony=COUNTS, feedings=feedings, substances={"x": DOSSIER})
    first = Run(scenario, replicate=3)
    first.simulation.run_year()
    first.checkpoint().save(tmp_path / "year.npz")
    resumed, whole = (
        simulate(scenario, replicate=3, start=Checkpoint.load(tmp_path / "year.npz")),
        simulate(scenario, replicate=3),
    )
    for name in whole.tables:
        pd.testing.assert_frame_equal(resumed.tables[name], whole.tables[name], check_exact=True, check_dtype=False)


def test_a_spin_up_settles_the_usual_colony_and_leaves_a_counted_one_as_counted():
    assert simulate(colony(), start=spin_up(colony(), 1)).summary != run().summary
    counted = colony({"start": "06-20"}, colony=COUNTS)
    assert simulate(counted, start=spin_up(counted, 1)).summary == simulate(counted).summary


_DATED = {"start": st.sampled_from(["01-01", "03-01", "06-26"]), "harvest_days": st.just([])}


@settings(max_examples=20)
@given(settings_in_range(ColonyParameters, **_DATED, winter_feeding=st.just(["12-01", "02-01"]), managed=st.booleans()))
def test_any_parameters_give_finite_counts_that_add_up(parameters):
    results = run(parameters, feedings=[FEEDER | {"substance": "x", "residue_ug_kg": 90}], substances={"x": DOSSIER})
    assert_finite_and_not_negative(results.daily, signed=["temperature"])
    assert_finite_and_not_negative(results.ledger)
    assert_conserved(results)


OTHER_VALUES = {
    "start": "06-01",
    "collapse_workers": 10_000,
    "managed": False,
    "harvest_days": [],
    "winter_feeding": ["09-01", "09-02"],
    "least_honey_kg": 15,
    "honey_room_kg": 15,
    "syrup_taken": 1,
    "hungry_below_kg": 50,
    "flower_share": 0.01,
    "store_half_life_days": 1,
}


OF_THE_MAP = ("sought", "crop_appeal", "flower_share", "surface", "fresh_pollen", "nectar_sugar_share")


def test_every_parameter_has_an_effect():
    """In a colony that has too much brood and is fed a poison, or in one that is sprayed."""

    def outcome(on_a_map, **parameters):
        feeder = {
            "feedings": [FEEDER | {"substance": "x", "residue_ug_kg": 30}],
            "colony": {"adults": 7000, "larvae": 9000},
        }
        tables = ON_A_MAP | {"applications": [SPRAY]} if on_a_map else feeder
        return run({"managed": True} | parameters, 1, **tables, substances={"x": DOSSIER | RESIDUES}).summary

    usual, idle = {on_a_map: outcome(on_a_map) for on_a_map in (False, True)}, []
    for name, default in ColonyParameters().as_dict().items():
        value = OTHER_VALUES[name] if name in OTHER_VALUES else (np.array(default) / 5).tolist()
        on_a_map = any(part in name for part in OF_THE_MAP)
        if outcome(on_a_map, **{name: value}) == usual[on_a_map]:
            idle.append(name)
    assert idle == []


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"colony": {"adults": 20}}, "colony.adults"),
        ({"colony": {"adults": 9000, "honey": 3}}, "honey_kg"),
        ({"feedings": FEEDER}, r"\[\[feedings\]\]"),
        ({"feedings": [FEEDER | {"first": "26-06"}]}, "MM-DD"),
        ({"feedings": [FEEDER | {"sugar_share": 50}]}, "sugar_share"),
        ({"feedings": [FEEDER | {"substance": "dimethoate"}]}, "residue_ug_kg"),
        ({"feedings": [FEEDER | {"substance": "dimetoate", "residue_ug_kg": 1}]}, "Did you mean 'dimethoate'"),
        ({"colony": {"adults": 9000, "honey_kg": 100}}, "honey_room_kg"),
        (
            ON_A_MAP | {"applications": [SPRAY], "substances": {"x": {"egg_threshold_ng": 1, "egg_probability": 1}}},
            "no provision",
        ),
        ({"applications": [SPRAY]}, r"needs a \[landscape\]"),
        ({"weather": {"climate": "germany", "latitude": -35}}, "South of the equator"),
        ({**ON_A_MAP, "apiary": None}, r"needs an \[apiary\]"),
        ({**ON_A_MAP, "apiary": {"at": [5000, 10]}}, "off the map"),
        ({**ON_A_MAP, "apiary": {"beside": "arable", "count": 3}}, "one colony"),
        ({**ON_A_MAP, "aor": {"at_home": True}}, "does not use this"),
    ],
)
def test_bad_input_is_refused_with_its_cause(tables, words):
    with pytest.raises(InputError, match=words):
        colony(**tables).check()


def test_a_dose_before_the_start_is_refused():
    feeder = {"feedings": [FEEDER | {"substance": "x", "residue_ug_kg": 1}]}
    for tables in (feeder, ON_A_MAP | {"applications": [SPRAY]}):
        with pytest.raises(InputError, match="before the start on 07-01"):
            colony({"start": "07-01"}, colony=COUNTS, substances={"x": DOSSIER}, **tables).check()


def test_the_papers_model_points_to_the_preset_and_is_never_swapped_for_it_silently():
    with pytest.raises(InputError, match='or set preset = "assessment"'):
        Scenario.parse({"model": "honeybee", "colony": COUNTS}).check()
    assert Scenario.parse({"model": "honeybee"}).with_values({"preset": "assessment"}).species is ColonyManager

    class Own(HoneybeeManager):
        pass

    with pytest.raises(InputError, match="subclass ColonyManager"):
        colony().with_plugin(Own)


def test_stored_results_open_with_the_presets_own_charts(tmp_path):
    almass_py.run(colony(), out=tmp_path / "out")
    assert len(Results.load(tmp_path / "out").plot("Stores").axes) == 1
    assert "Sugar that a forager gathers" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_the_controls_are_met_in_their_own_weather(real_data):
    weather = {"path": str(real_data / "weather" / "raleigh-2014-2015.csv"), "latitude": 35.89, "longitude": -78.78}
    adults = [found for found in colony_comparisons(weather, "controls") if found.label.startswith("adults on")]
    assert len(adults) == 4
    assert all(found.met for found in adults)
