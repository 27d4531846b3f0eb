import math

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from almass_py.cli._main import app
from almass_py.core import InputError
from almass_py.osmia import OsmiaParameters
from almass_py.report import write_validation_report
from almass_py.scenario import simulate
from almass_py.validation import Comparison, Validation, _osmia, _osmia_landscapes, _osmia_stations, validate
from almass_py.weather import WeatherSettings, load_weather


@pytest.fixture(scope="module", params=["in part", pytest.param("whole", marks=pytest.mark.slow)])
def validated(request):
    """The part is the recommended preset in one climate, at each distance, and in one study with stations."""
    if request.param == "whole":
        return validate("osmia")
    observed = _osmia.published_values("osmia")
    at_stations = [pattern for pattern in observed["patterns"]["stations"] if pattern["source"] == "peters"]
    with pytest.MonkeyPatch.context() as patch:
        patterns = observed["patterns"] | {"stations": at_stations}
        patch.setattr(_osmia, "published_values", lambda _: observed | {"patterns": patterns})
        patch.setattr(_osmia, "_CLIMATES", [climate for climate in _osmia._CLIMATES if climate[0] == "germany"])
        patch.setattr(_osmia, "PRESETS", ["assessment"])
        patch.setattr(_osmia_landscapes, "PRESETS", ["assessment"])
        patch.setattr(_osmia_stations, "measure", _osmia_stations.peters)
        return validate("osmia")


def weather_file(folder, years, temperature):
    dates = pd.date_range("2001-01-01", f"{2000 + years}-12-31")
    seasons = temperature - 8 * np.cos(2 * np.pi * (dates.day_of_year - 20) / 365)
    pd.DataFrame({"date": dates, "temperature": seasons, "rain": 0, "wind": 2}).to_csv(folder / "own.csv", index=False)
    return folder / "own.csv"


def test_every_preset_but_cpp_is_set_beside_the_field():
    assert set(_osmia.PRESETS) == set(OsmiaParameters.presets) - {"cpp"}


def test_the_field_is_met_but_for_the_known_misses(validated):
    table = validated.table
    assert set(table["preset"]) in (set(_osmia.PRESETS), {"assessment"})
    assert table.query("verdict == 'missed'").to_dict("records") == []
    assert table["citation"].all() and table["ours"].notna().all()


def test_no_excuse_outlives_its_miss(validated):
    assert [found for found in validated.comparisons if found.known_miss and found.met] == []


def test_the_page_shows_misses_with_their_reasons(validated, tmp_path):
    write_validation_report(validated, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert page.count("<img") == validated.table["group"].nunique() and "stand-in framework" in page
    assert all(text in page for text in ("Known miss of assessment (A1", "34 to 39", "Ivanov"))


def test_the_page_shows_a_range_with_an_open_end(tmp_path):
    growth = Comparison("Danish climate", "Growth", 1, 2, 0, published_high=math.inf, preset="paper")
    write_validation_report(Validation({"osmia": (growth,)}), tmp_path / "page.html")
    assert "1 or more" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("ours", "error", "met"), [(30, -4, False), (31, -3, True), (36, 0, True), (43, 4, False)])
def test_the_error_from_a_range_is_taken_from_its_nearest_point(ours, error, met):
    found = Comparison("Stages", "Larva", 34, ours, 3.4, published_high=39)
    assert (found.error, found.met) == (error, met)
    assert not Comparison("Stages", "Larva", 34, math.nan, 3.4, published_high=math.inf).met


@pytest.mark.parametrize("years", [1, 4, 7])
def test_each_year_of_own_weather_is_judged_once(tmp_path, years):
    settings = WeatherSettings(path=weather_file(tmp_path, years, 10), latitude=52)
    judged = [
        load_weather(run.weather).year(year).calendar_year
        for run in _osmia._short_runs({}, settings)
        for year in range(3, run.years + 1)
    ]
    assert judged == list(range(2001, 2001 + years))


def test_neither_nests_nor_pollen_run_short():
    annual = simulate(next(_osmia._short_runs({}, WeatherSettings(climate="netherlands")))).annual
    assert annual["nest_slots_held"].max() < 0.01 and annual["dispersals_per_female"].max() < 0.01


def test_a_new_miss_in_own_weather_exits_1(tmp_path):
    arctic = weather_file(tmp_path, 2, -5)
    ran = CliRunner().invoke(
        app, ["validate", "osmia", "--weather", str(arctic), "--latitude", "65", "--out", str(tmp_path / "out")]
    )
    assert ran.exit_code == 1 and "own.csv" in ran.stdout and "MISSED" in ran.stdout
    table = pd.read_csv(tmp_path / "out" / "validation.csv")
    assert set(table.query("label.str.startswith('Growth')")["ours"]) == {0}
    assert set(table.query("ours.isna()")["verdict"]) == {"missed"}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("osmia --latitude 52", "--weather"),
        ("osmia --weather own.csv", "latitude"),
        ("osmia --weather absent.csv --latitude 52", "absent.csv"),
        ("osmia --weather bare.toml", r"\[weather\]"),
        ("honeybee --weather own.csv --latitude 52", "only Osmia"),
    ],
)
def test_weather_that_cannot_be_used_is_refused(tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    weather_file(tmp_path, 1, 10)
    (tmp_path / "bare.toml").write_text('model = "honeybee"', encoding="utf-8")
    with pytest.raises(InputError, match=message):
        CliRunner().invoke(app, ["validate", *words.split()], catch_exceptions=False)
