"""Nest stations: who comes to them, what is recorded there, and what must not matter."""

import numpy as np
import pandas as pd
import pytest

import almass_py
from almass_py import InputError, Scenario, Study
from almass_py.landscape import Landscape
from almass_py.results import Checkpoint
from almass_py.scenario import Run, simulate, spin_up
from tests.osmia.worlds import NO_LOSSES, assert_same_results, deaths, farmland, paradise, steady_weather

RELEASE = {"name": "box", "at": [100, 100], "holes": 5000, "female_cocoons": 1000, "release": "06-10"}
TRAPS = {"name": "trap", "beside": "arable", "count": 4, "holes": 60}
SEED = {"substance": "tracer", "crop": "oilseed_rape", "method": "seed", "rate_g_ha": 1000}
TRACER = {"tracer": {"effect_model": "none", "seed_pollen_rud": 0.004, "seed_nectar_rud": 0.001}}


def released(folder, station=(), **values):
    scenario = paradise(folder, steady_weather(folder), starting_cocoons=0, **NO_LOSSES)
    return scenario.with_values({"stations": [RELEASE | dict(station)], **values})


def busy_farm(**values):
    stations = [TRAPS, {"name": "rape", "beside": "oilseed_rape", "holes": 50, "female_cocoons": 40}]
    keys = {"stations": stations, "applications": [SEED], "substances": TRACER, "station_width": 30}
    return farmland(preset="assessment", **keys | values)


def test_released_females_emerge_from_their_date_and_some_leave(tmp_path):
    results = simulate(released(tmp_path, station_fidelity=0.6, station_width=0))
    year, station = results.annual.iloc[0], results.stations.iloc[0]
    assert (year["females_emerged"], year["emergence_onset_day"], year["emergence_end_day"]) == (1000, 162, 172)
    assert station["cells"] / year["eggs_laid"] == pytest.approx(0.6, abs=0.06)
    assert (station["station"], station["x"], station["y"]) == ("box", 100.5, 99.5)


def test_a_station_holds_no_more_nests_than_it_has_holes_and_all_its_cells_are_counted(tmp_path):
    results = simulate(released(tmp_path, {"holes": 30}, nest_density_scale=0))
    station, year = results.stations.iloc[0], results.annual.iloc[0]
    assert station["nests"] == year["nests_built"] and 25 <= station["nests"] - year["nests_abandoned"] <= 30
    assert station["cells"] == year["eggs_laid"] == year["station_cells"]
    assert station["daughters"] == round(year["female_share"] * year["eggs_laid"])


@pytest.mark.parametrize("keys", [{}, {"emptied": True}, {"years": [1]}])
def test_cocoons_emerge_in_a_kept_station_and_are_lost_with_any_other(tmp_path, keys):
    once = {"female_cocoons": 50, "release": "04-10", "release_years": [1]}
    results = simulate(released(tmp_path, once | keys, years=2, station_fidelity=1))
    first, second = (results.annual.iloc[year] for year in (0, 1))
    assert deaths(results, cause="habitat_loss") == (first["station_cells"] if keys else 0)
    assert second["females_emerged"] == (0 if keys else first["station_daughters"])
    assert results.stations["year"].tolist() == keys.get("years", [1, 2])


def colonists(folder, side, **values):
    """Cells in a trap on a square of some side, on ground without sites where all females search all their lives."""
    raster = np.zeros((1400, 1400), np.uint16)
    raster[700 : 700 + side, 700 : 700 + side] = 1
    polygons = pd.DataFrame({"habitat": ["bare", "road"], "nest_boxes": [0, values.pop("boxes", 0)]})
    scenario = released(folder, {"at": [400, 700], "holes": 1, "female_cocoons": 3000}, nest_density_scale=0)
    Landscape(raster, polygons).save(folder / "site", force=True)
    traps = [] if polygons["nest_boxes"].any() else [{"at": [700.5, 699.5], "holes": 10_000}]
    results = simulate(scenario.with_values({"stations": [*scenario.as_dict()["stations"], *traps], **values}))
    return results.annual["females_nesting"].item()


def test_discovery_follows_its_closed_form_on_any_polygon(tmp_path):
    one_search = {"lifespan": 3, "female_mortality": 0, "station_fidelity": 0, "station_width": 30}
    small, large = (colonists(tmp_path, side, **one_search) for side in (1, 100))
    assert small == large == pytest.approx(3000 * 30 * np.sqrt(10_000 / 100) / (2 * np.pi * 300), rel=0.12)


@pytest.mark.parametrize("must_be_found", [True, False])
def test_nest_boxes_are_found_as_stations_are(tmp_path, must_be_found):
    keys = {"boxes": 5000, "box_discovery": must_be_found, "nest_search": "any_bearing", "station_width": 0.1}
    small, large = (colonists(tmp_path, side, **keys) for side in (1, 100))
    assert (large == pytest.approx(small, rel=0.3)) == must_be_found


def test_a_provision_has_the_crops_residues_in_ng_per_g(tmp_path):
    Landscape(np.zeros((200, 200), np.uint16), pd.DataFrame({"habitat": ["oilseed_rape"]})).save(tmp_path / "site")
    keys = {"years": 1, "landscape": {"path": tmp_path / "site"}, "weather": {"climate": "germany"}}
    station = RELEASE | {"female_cocoons": 30, "release": "04-28"}
    results = simulate(Scenario.parse(keys | {"stations": [station], "applications": [SEED], "substances": TRACER}))
    assert results.provisions["ng_g"].to_numpy() == pytest.approx(0.22 * 4 + 0.78 * 1, rel=1e-4)
    assert results.provisions["cells"].sum() == results.stations["cells"].item() > 0
    assert results.station_diet[["plant", "share"]].values.tolist() == [["oilseed_rape", 1]]


def test_the_diet_of_the_only_station_is_that_of_the_population():
    station = {"beside": "arable", "holes": 500, "female_cocoons": 60}
    results = simulate(farmland(preset="assessment", years=1, nest_density_scale=0, stations=[station]))
    ours, everyone = (table.set_index("plant")["share"] for table in (results.station_diet, results.diet))
    assert len(ours) > 3 and ours.to_dict() == pytest.approx(everyone.to_dict())


def test_threads_and_a_resume_change_nothing(tmp_path):
    scenario = busy_farm()
    whole, run = simulate(scenario), Run(scenario, threads=3, record_season=False)
    assert (whole.stations.groupby("station")["cells"].sum() > 0).all() and whole.provisions["ng_g"].any()
    run.simulation.run_year()
    run.checkpoint().save(tmp_path / "year 2.npz")
    assert_same_results(whole, simulate(scenario, threads=2, start=Checkpoint.load(tmp_path / "year 2.npz")))


def test_no_station_stands_in_a_spin_up_and_one_that_nobody_finds_changes_nothing():
    plain, with_traps = farmland(years=1), farmland(years=1, stations=[TRAPS], station_width=0)
    one, other = (simulate(scenario, start=spin_up(scenario, 1)) for scenario in (plain, with_traps))
    pd.testing.assert_frame_equal(one.daily, other.daily)
    assert other.stations["station"].tolist() == [f"trap_{number}" for number in (1, 2, 3, 4)]
    assert not other.stations["cells"].any()


def test_a_sample_gives_the_counts_of_the_whole(tmp_path):
    whole, tenth = (simulate(released(tmp_path, {"female_cocoons": 3000}, sample=share)) for share in (1, 0.1))
    assert tenth.stations["cells"].item() == pytest.approx(whole.stations["cells"].item(), rel=0.12)


def test_own_counts_are_compared_reported_and_fitted(tmp_path):
    truth = simulate(released(tmp_path, station_fidelity=0.4, station_width=0)).stations["cells"].item()
    (tmp_path / "counts.csv").write_text(f"Year;Station;Cells;Nests\n1;BOX;{truth};\n")
    scenario = released(tmp_path, {"counts": tmp_path / "counts.csv"}, station_width=0)
    results = almass_py.run(scenario, out=tmp_path / "out")
    assert results.stations["observed_cells"].item() == truth
    assert f"cells simulated for {truth:,} counted" in (tmp_path / "out" / "report.html").read_text("utf-8")
    fit = {"factors": [{"name": "station_fidelity", "low": 0.1, "high": 1}], "replicates": 1, "max_trials": 10}
    found = almass_py.calibrate(Study.parse({"scenario": scenario.as_dict(), "calibration": fit}), workers=1)
    assert found.estimates["estimate"].item() == pytest.approx(0.4, abs=0.05)


@pytest.mark.parametrize(
    ("stations", "message"),
    [
        ([{"holes": 5}], "no place"),
        ([TRAPS, TRAPS], "another station is named 'trap_1'"),
        ([TRAPS | {"years": [2024]}], "no calendar years"),
        ([TRAPS | {"beside": "vineyard"}], "no place beside vineyard"),
        ([TRAPS | {"beside": "rape"}], "unknown habitat or crop 'rape'"),
        ([TRAPS | {"release": "04-20"}], "needs female_cocoons"),
        ([RELEASE | {"at": [52.1, -5.2]}], "off the map"),
        ([TRAPS | {"counts": "2024,trap_1,4"}], "line 2: trap_1 does not stand in year 2024"),
        ([TRAPS | {"counts": "1,1,1.250"}], "whole numbers"),
        ([TRAPS | {"counts": "1,trap_9,4"}], "'trap_9' is not the name"),
    ],
)
def test_a_station_that_cannot_be_is_refused(tmp_path, stations, message):
    if row := stations[0].get("counts"):
        (tmp_path / "counts.csv").write_text(f"year,station,cells\n{row}\n")
        stations = [stations[0] | {"counts": tmp_path / "counts.csv"}]
    with pytest.raises(InputError, match=message):
        farmland(stations=stations).check()
