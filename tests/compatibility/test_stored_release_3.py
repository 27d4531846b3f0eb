"""Stations, uncertainty and the honey bee colony, as they were first written. Never write them again.

The files are as the product wrote them, except that paths were made relative and checkpoints were gzipped.
"""

import gzip
from pathlib import Path

import pandas as pd
import pytest

import almass_py
from almass_py import Assessment, Results, Scenario, Study, describe_substance
from almass_py.report import write_assessment_report, write_run_report

STORED = Path(__file__).with_name("release_3")


def opened_whole(kind, folder):
    """Each table in the folder is there, with all its rows and columns."""
    found = kind.load(STORED / folder)
    on_disk = {path.stem: pd.read_csv(path) for path in (STORED / folder).glob("*.csv")}
    assert set(found.tables) == set(on_disk)
    for name, table in on_disk.items():
        assert (list(found.tables[name]), len(found.tables[name])) == (list(table), len(table)), name
    return found


def resumed(name, folder):
    (folder / "checkpoint.npz").write_bytes(gzip.decompress((STORED / name / "checkpoint.npz.gz").read_bytes()))
    return almass_py.run(STORED / name / "scenario.toml", out=folder, resume=True)


def test_a_substance_with_a_dossiers_keys_opens_whole():
    (found,) = describe_substance(STORED / "substance.toml")
    one = found.substance
    assert (one.group, one.systemic, one.synergy, one.sublethal_share) == ("neonicotinoid", True, 2, 0.1)
    assert (one.chronic_ldd10_ng, one.larval_ed10_ng, one.larval_noed_deaths) == (2, 30, 0.2)
    assert (one.oral_ld50_ng, one.chronic_noedd_ng, one.pollen_rud) == pytest.approx((50, 1, 18))


def test_a_scenario_with_stations_opens_whole():
    scenario = Scenario.load(STORED / "stations" / "scenario.toml")
    trap, late, trial = scenario.stations
    assert (trap.points.name, trap.counts.name, trap.holes) == ("traps.csv", "counts.csv", 40)
    assert (late.at, late.years, late.emptied) == ((250, 250), (2,), True)
    assert (trial.beside, trial.distance_m, trial.female_cocoons) == ("oilseed_rape", 5, 15)
    assert (trial.release, trial.release_years, scenario.applications[0].rate_g_ha) == ("04-20", (1,), 2.5)


def test_a_run_with_stations_opens_whole_and_gives_a_report(tmp_path):
    results = opened_whole(Results, "stations/results")
    first = results.stations.iloc[0]
    assert first[["station", "nests", "cells", "daughters", "observed_cells"]].tolist() == ["trap_west", 2, 7, 3, 21]
    assert results.station_diet.groupby(["year", "station"])["share"].sum().tolist() == pytest.approx([1] * 7)
    assert results.provisions.cells.sum() == results.annual.station_cells.sum() == 533
    write_run_report(results, tmp_path / "report.html")
    assert "trap_west" in (tmp_path / "report.html").read_text("utf-8")


def test_a_run_with_stations_resumes_with_their_cocoons(tmp_path):
    results, stored = resumed("stations", tmp_path), Results.load(STORED / "stations" / "results")
    assert results.stations.cells[:3].tolist() == [7, 15, 156]
    assert results.daily.cocoon[365] == stored.daily.cocoon[365]
    assert results.stations.query("year == 2 and station == 'trial'").nests.item() > 10  # none is released in year 2


def test_a_study_with_uncertainty_opens_whole():
    study = Study.load(STORED / "uncertainty" / "study.toml")
    study.check()
    ranges = study.uncertainty
    assert (study.met_below_chance, study.exceeded_above_chance) == (0.15, 0.3)
    assert (ranges["invented.nectar_rud"].median, ranges["contact_surface"].log) == (2, True)
    assert ranges["lifespan"].values == (50, 60)
    assert [use.rate_g_ha for use in study.variant("mixture").applications] == [250, 400]


def test_its_chances_open_whole_and_give_the_verdicts_that_they_gave(tmp_path):
    found = opened_whole(Assessment, "uncertainty/found")
    assert found.verdicts == {"spray": "exceeded", "mixture": "exceeded"}
    assert found.chances.median_loss.tolist() == pytest.approx([0.4655, 0.6125], abs=1e-4)
    assert found.draws.loss[0] == 0.48 and found.drivers.unknown[0] == "invented.contact_ld50_ng"
    write_assessment_report(found, tmp_path / "report.html")
    assert "an acute contact test of invented" in (tmp_path / "report.html").read_text("utf-8")


def test_a_scenario_with_a_colony_opens_whole():
    scenario = Scenario.load(STORED / "colony" / "scenario.toml")
    colony, (feeding,) = scenario.colony, scenario.feedings
    assert (colony.adults, colony.eggs, colony.larvae, colony.pupae) == (15000, 2000, 4000, 8000)
    assert (colony.honey_kg, colony.pollen_kg, scenario.apiary.beside) == (20, 2, "orchard")
    assert (feeding.last, feeding.sugar_share, feeding.residue_ug_kg, feeding.years) == ("09-20", 0.6, 5, (1,))
    assert (scenario.applications[0].target, scenario.landscape.plants[0].sugar_per_pollen) == ("floor", 3)


def test_a_colonys_first_year_opens_whole_and_gives_a_report(tmp_path):
    results = opened_whole(Results, "colony/results")
    assert (len(results.daily), results.daily.workers.iloc[-1]) == (122, pytest.approx(11341.435))
    assert results.ledger.sugar_fed_kg.sum() == pytest.approx(5.4) and results.residues.honey_ug_kg.max() > 0
    write_run_report(results, tmp_path / "report.html")
    assert "invented" in (tmp_path / "report.html").read_text("utf-8")


def test_a_colony_resumes_with_its_bees_and_stores(tmp_path):
    daily = resumed("colony", tmp_path).daily
    eve, new_year = (daily.loc[row, ["workers", "honey_kg", "honey_ug_kg"]].tolist() for row in (121, 122))
    assert eve[:2] == pytest.approx([11341.435, 14.114178]) and new_year == pytest.approx(eve, rel=0.05)
    assert len(daily) == 122 + 365


def test_a_colonys_study_and_what_it_found_open_whole(tmp_path):
    study = Study.load(STORED / "colony" / "study.toml")
    study.check()
    syrup = study.variant("syrup")
    assert (syrup.feedings[0].residue_ug_kg, syrup.apiary.at, syrup.colony.adults) == (2000, (500, 500), 14000)
    found = opened_whole(Assessment, "colony/found")
    assert found.verdicts == {"syrup": "undecided"} and found.draws.loss_on_the_worst_day.tolist() == [1, 1, 1]
    write_assessment_report(found, tmp_path / "report.html")
    assert "syrup" in (tmp_path / "report.html").read_text("utf-8")
