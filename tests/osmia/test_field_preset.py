"""The preset `field` in measured weather that it was not fitted to, and the study that made it."""

import shutil
import tomllib
from pathlib import Path

import pytest

from almass_py.osmia import OsmiaParameters
from almass_py.studies import Study
from almass_py.validation._osmia import measure
from almass_py.weather import WeatherSettings
from tests.weather.stations import CLIMATE_STATIONS

FIT = Path(__file__).parents[2] / "inputs" / "field"
MUNICH = CLIMATE_STATIONS["germany"][1]
HELD_OUT = {
    "Hupsel": {"path": [f"weather/uurgeg_283_{years}.zip" for years in ("2011-2020", "2021-2030")]}
    | {"latitude": 52.07, "longitude": 6.66},
    "Munich": MUNICH | {"first_year": 1985, "last_year": 2000},
}
PATTERNS = {
    "cells_per_nest": pytest.approx(7.75, rel=0.1),
    "sd_cells_per_nest": pytest.approx(4.42, rel=0.1),
    "eggs_per_female": pytest.approx(16, rel=0.1),
    "mean_female_mass_mg": pytest.approx(92.6, rel=0.05),
    "egg_days": pytest.approx(7, rel=0.1),
    "larva_days": pytest.approx(36.5, abs=2.5 + 3.4),
    "prepupa_days": pytest.approx(25, rel=0.1),
    "pupa_days": pytest.approx(36, rel=0.1),
    "emergence_onset_day": pytest.approx(103, abs=3 + 7),
    "female_share": pytest.approx(0.39, abs=0.11),
    "cocoon_loss": pytest.approx(0.145, abs=0.025),
}
MISSES = {"Hupsel": [], "Munich": []}


@pytest.mark.parametrize("station", ["Hupsel", pytest.param("Munich", marks=pytest.mark.slow)])
def test_the_patterns_hold_at_other_stations_and_in_other_years(real_data, station):
    ours = measure({"preset": "field"}, WeatherSettings.parse(HELD_OUT[station], folder=real_data))
    assert [name for name, observed in PATTERNS.items() if ours[name] != observed] == MISSES[station]


@pytest.mark.slow
def test_the_population_persists_in_danish_weather(real_data):
    foulum = WeatherSettings.parse(CLIMATE_STATIONS["denmark"][1], folder=real_data)
    assert measure({"preset": "field"}, foulum)["growth"] > 1


def test_the_preset_differs_from_the_paper_in_the_fitted_parameters_only():
    factors = tomllib.loads((FIT / "study.toml").read_text(encoding="utf-8"))["calibration"]["factors"]
    paper, field = (OsmiaParameters.resolve({"preset": name}).as_dict() for name in ("paper", "field"))
    assert paper == OsmiaParameters().as_dict()
    assert {name for name in paper if paper[name] != field[name]} == {one["name"].partition("[")[0] for one in factors}


def test_the_study_is_ready_to_run_once_the_weather_is_there(real_data, tmp_path):
    (tmp_path / "weather").mkdir()
    shutil.copy(FIT / "patterns.csv", tmp_path)
    shutil.copy(real_data / "weather" / "uurgeg_356_2011-2020.zip", tmp_path / "weather")
    shutil.copy(real_data / MUNICH["path"], tmp_path / "weather" / "tageswerte_KL_03379.zip")
    tables = tomllib.loads((FIT / "study.toml").read_text(encoding="utf-8"))
    study = Study.parse(tables | {"scenario": FIT / tables["scenario"]}, folder=tmp_path)
    study.check()
    assert len(study.landscapes) == 4
