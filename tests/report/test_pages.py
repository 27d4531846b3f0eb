"""Every kind of report, in a narrow browser window."""

import pytest

import almass_py
from almass_py.pesticides import built_in_substances
from almass_py.report import write_validation_report
from almass_py.studies import Study
from almass_py.studies.validation import validate
from tests.osmia.worlds import SPRAY, farmland

pytestmark = pytest.mark.drawn

HOSTILE = '</script><img src=x onerror="alert(1)"> $\\frac$ {{ 7 * 7 }} ż'


def test_the_season_plays_and_names_stay_text(opened, tmp_path):
    scenario = farmland(title=HOSTILE, applications=[SPRAY | {"substance": HOSTILE}])
    scenario = scenario.with_values({"substances": {HOSTILE: built_in_substances()["dimethoate"]}})
    results = almass_py.run(scenario, out=tmp_path)
    with opened(tmp_path / "report.html") as page:
        picture = lambda: page.evaluate("document.getElementById('film').toDataURL()")  # noqa: E731
        assert page.inner_text("h1") == HOSTILE
        page.wait_for_selector("#play:enabled")
        frame = int((results.maps["season_days"] >= results.maps["season_treated"][0, 0]).argmax())
        page.fill("#frame", str(frame))
        day = results.maps["season_days"][frame]
        assert f"{results.daily.query(f'year == 3 and day == {day}').female.item():,} females" in page.inner_text(
            "#today"
        )
        assert "oilseed rape" in page.inner_text("#today") and not page.query_selector("img[onerror]")
        pictures = {picture()}
        for layer in ("treated", "females", "flowers"):
            page.uncheck(f"#show-{layer}")
            pictures.add(picture())
        assert len(pictures) == 4
        page.click("#play")
        page.wait_for_function(f"() => document.getElementById('frame').value != {frame}")
        page.click("#play")
        assert page.inner_text("#play") == "Play"


def test_a_population_that_never_flew_still_gets_its_report(opened, tmp_path):
    almass_py.run(farmland(emergence_threshold=35), out=tmp_path)
    with opened(tmp_path / "report.html") as page:
        assert "died out in year 1, mainly from springs too cool" in page.inner_text(".answer")


@pytest.mark.parametrize("model", ["honeybee", "leafcutter", "leaf-beetle", "pollination-market"])
def test_small_models_report_their_finding(opened, tmp_path, model):
    results = almass_py.run(almass_py.Scenario.parse({"model": model}), out=tmp_path)
    with opened(tmp_path / "report.html") as page:
        assert page.inner_text(".answer") == results.summary["finding"]
        assert page.evaluate("[...document.images].every(image => image.width > 500)"), "too small to read"


def test_an_assessment_shows_treatment_names_as_text(opened, tmp_path):
    farmland().save(tmp_path / "scenario.toml")
    tables = {"scenario": "scenario.toml", "replicates": 3, "treatments": {HOSTILE: {"applications": [SPRAY]}}}
    almass_py.assess(Study.parse(tables, folder=tmp_path), out=tmp_path / "out", workers=1)
    with opened(tmp_path / "out" / "report.html") as page:
        assert HOSTILE in page.inner_text("body")


def test_sensitivity_and_calibration_pages_open(opened, tmp_path):
    (tmp_path / "scenario.toml").write_text('model = "leafcutter"', "utf-8")
    (tmp_path / "patterns.csv").write_text("pattern,value,spread\nseed_lb_per_acre,500,50\n", "utf-8")
    varied = ["chalkbrood_mortality", "tunnels_per_class"]
    tables = {
        "scenario": "scenario.toml",
        "sensitivity": {"factors": varied},
        "calibration": {"patterns": "patterns.csv", "factors": varied[:1]},
    }
    for command in (almass_py.sensitivity, almass_py.calibrate):
        command(Study.parse(tables, folder=tmp_path), out=tmp_path / command.__name__, workers=1)
        with opened(tmp_path / command.__name__ / "report.html") as page:
            assert "chalkbrood_mortality" in page.inner_text("body")


def test_the_validation_page_shows_known_misses(opened, tmp_path):
    write_validation_report(validate("pollination-market"), tmp_path / "report.html")
    with opened(tmp_path / "report.html") as page:
        assert "known miss" in page.inner_text("body").lower()
