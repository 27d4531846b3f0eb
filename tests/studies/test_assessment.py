"""Whole assessments of the red mason bee on a small map, and their folders."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from almass_py import Assessment, InputError, Study, assess, run
from almass_py.scenario import simulate, spin_up
from tests.cli.shell import almass
from tests.studies.samples import FARM, SPRAY, sprayed, toy_study

INPUTS = Path(__file__).parents[2] / "inputs"
MARKUP = "=<script>../$x$"


@pytest.fixture(scope="module")
def study():
    on_the_hedge = {"crop": "arable", "day": "05-01"}
    treatments = {
        "zero": sprayed(rate_g_ha=0),
        "low": sprayed(rate_g_ha=100),
        "full": sprayed(),
        "drift": sprayed(**on_the_hedge),
        "buffer": {"like": "drift", "mitigation": {"buffer_m": 20}},
        MARKUP: {"weather": {"warming": 2}, "landscape": {"changes": [{"kind": "hedges", "share": 0.3}]}},
    }
    return Study.parse({"scenario": FARM, "replicates": 3, "spin_up_years": 1, "treatments": treatments})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("assessment")


@pytest.fixture(scope="module")
def found(study, folder):
    return assess(study, out=folder, workers=1)


def test_a_zero_rate_has_effects_of_exactly_zero(found):
    zero = found.effects.query("treatment == 'zero'")
    assert len(zero) == 16 and (zero[["effect", "low", "high"]] == 0).all(axis=None)
    assert (found.aor.query("treatment == 'zero'")["score"] == 0).all()
    assert not found.losses["all", "zero"].any()


def test_effects_grow_with_the_rate(found):
    eggs = found.effects.query("endpoint == 'eggs_laid' and year == 1").set_index("treatment")["effect"]
    assert eggs["full"] < eggs["low"] < 0


def test_a_buffer_lowers_the_doses(found):
    oral = found.doses.query("route == 'oral' and year == 1").set_index("treatment")["p50_ng"]
    assert oral["buffer"] < oral["drift"]


def test_any_run_can_be_repeated_alone_from_the_controls_spin_up(study, found):
    alone = simulate(study.variant(MARKUP), replicate=2, start=spin_up(study.scenario, 1, replicate=2)).annual
    stored = found.runs[(found.runs["treatment"] == MARKUP) & (found.runs["replicate"] == 2)]
    np.testing.assert_array_equal(stored[alone.columns], alone)


def test_the_tables_and_maps_agree_with_the_runs(found):
    means = found.runs.groupby(["treatment", "year"]).mean(numeric_only=True)
    emerged = means["females_emerged"]
    effect = found.effects.query("treatment == 'full' and endpoint == 'females_emerged'")["effect"]
    np.testing.assert_allclose(effect, emerged["full"] / emerged["control"] - 1)
    np.testing.assert_allclose(found.losses["all", "full"].sum(axis=(1, 2)), emerged["control"] - emerged["full"])
    poisoned = found.deaths[found.deaths["cause"].str.startswith("pesticide")].query("treatment == 'full'")
    np.testing.assert_allclose(poisoned.groupby("year")["count"].sum(), means["pesticide_deaths"]["full"])


def test_the_folder_loads_as_it_was_saved(found, folder):
    assert (folder / "effects.csv").read_text("utf-8").startswith("treatment,year,endpoint,effect,low,high,")
    loaded = Assessment.load(folder)
    assert repr(loaded) == repr(found) and loaded.losses.keys() == found.losses.keys()
    for name, table in found.tables.items():
        pd.testing.assert_frame_equal(loaded.tables[name], table, check_dtype=False, check_index_type=False)
    assert loaded.plot("eggs_laid").axes[0].get_ylabel() == "Eggs laid"
    record = json.loads((folder / "study.json").read_bytes())
    assert record["format_version"] == 1 and record["variants"][3]["substances"]["dimethoate"]["sd_kd"] == 0.39


def test_the_report_gives_the_answer_first_and_names_stay_text(found, folder):
    page = (folder / "report.html").read_text("utf-8")
    parts = ["exactly as in the control", "Through the years", "Abundance and", "Where bees", "Exposure", "Method and"]
    assert sorted(parts, key=page.index) == parts
    assert "the honey bee fit of Baas" in page and "no verdict" in page
    assert "<script>" not in page and 'src="http' not in page
    assert f"\n'{MARKUP}," in (folder / "summary.csv").read_text("utf-8")


def test_finished_results_are_replaced_only_by_force(toy, tmp_path):
    study = toy_study({"half": {"factor": [0.5]}})
    assess(study, out=tmp_path / "study")
    (tmp_path / "study" / "mine.txt").touch()
    with pytest.raises(InputError, match="--force"):
        assess(study, out=tmp_path / "study")
    assert assess(study, out=tmp_path / "study", force=True).complete and (tmp_path / "study" / "mine.txt").exists()
    run(study.scenario).save(tmp_path / "run")
    with pytest.raises(InputError, match="single run"):
        assess(study, out=tmp_path / "run", force=True)


def test_landscapes_are_assessed_each_and_pooled():
    landscapes = {"mixed": {}, "warm": {"seed": 2, "weather": {"warming": 1}}}
    design = {"scenario": FARM | {"years": 1}, "replicates": 2, "landscapes": landscapes, "endpoints": ["eggs_laid"]}
    found = assess(Study.parse({**design, "treatments": {"spray": sprayed()}}), workers=1)
    eggs = found.runs.pivot_table(
        "eggs_laid", "landscape", "treatment", aggfunc="sum", margins=True, margins_name="all"
    )
    expected = (eggs["spray"] / eggs["control"] - 1).to_dict()
    assert found.effects.set_index("landscape")["effect"].to_dict() == pytest.approx(expected)
    assert expected["mixed"] != expected["warm"]


def test_the_margin_of_safety_gives_the_stated_decline_when_it_is_run(tmp_path):
    design = {"scenario": FARM | {"years": 1}, "replicates": 2, "endpoints": ["eggs_laid"]}
    treatments = {"spray": sprayed(), "harmless": sprayed(rate_g_ha=1e-6)}
    margin = {"decline": 0.1, "lowest": 0.001, "highest": 10}
    found = assess(
        Study.parse({**design, "treatments": treatments, "margin_of_safety": margin}), out=tmp_path, workers=1
    )
    spray, harmless = found.margins.itertuples()
    assert not spray.low >= spray.multiple and not spray.high <= spray.multiple
    at_margin = {"spray": sprayed(rate_g_ha=SPRAY["rate_g_ha"] * spray.multiple)}
    assert assess(Study.parse({**design, "treatments": at_margin}), workers=1).effects["effect"][0] == pytest.approx(
        -0.1, abs=0.01
    )
    assert harmless.search == "above the range" and np.isnan(harmless.multiple)
    assert "Even 10 times the rate does not give" in (tmp_path / "report.html").read_text("utf-8")


def test_the_leafcutters_tactics_run_from_the_command_line(tmp_path):
    ended = almass("assess", INPUTS / "leafcutter-tactics.toml", "--out", tmp_path, "--workers", 1)
    assert "two weeks late. Total revenue" in ended.stdout
    nominal = Study.load(INPUTS / "leafcutter-tactics.toml").scenario
    seed = [run(nominal.with_values({"delay_weeks": weeks})).summary["seed_lb_per_acre"] for weeks in (0, 2)]
    late = Assessment.load(tmp_path).effects.query("treatment == 'two weeks late' and endpoint == 'seed_lb_per_acre'")
    assert late["effect"].item() == pytest.approx(seed[1] / seed[0] - 1)
