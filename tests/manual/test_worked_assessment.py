"""The files of docs/worked-assessment.md, run with fewer replicates, years and bees."""

import re
import tomllib
from pathlib import Path

import pytest

import almass_py
from almass_py import InputError, Study

PAGE = Path(__file__).parents[2] / "docs" / "worked-assessment.md"


@pytest.fixture
def dossier(tmp_path):
    almass_py.init_project(tmp_path, example="dossier")
    return tmp_path


def shortened(file, years, draws):
    tables = tomllib.loads(file.read_text("utf-8"))
    scenario = tables["scenario"]
    scenario = tomllib.loads((file.parent / scenario).read_text("utf-8")) if isinstance(scenario, str) else scenario
    tables["treatments"]["label"]["applications"][0]["years"] = [1]
    shorter = {"scenario": scenario | {"years": years}, "spin_up_years": 0, "sample": 0.05}
    return Study.parse(tables | shorter | {"replicates": draws, "max_replicates": draws}, folder=file.parent)


def test_the_page_quotes_the_files(dossier):
    written = {line for file in dossier.glob("*.toml") for line in file.read_text("utf-8").splitlines()}
    quoted = re.findall(r"^```text\n(\[.*?)^```", PAGE.read_text("utf-8"), re.M | re.S)
    assert quoted and set("".join(quoted).splitlines()) <= written


def test_the_label_is_judged_in_both_landscapes(dossier):
    found = almass_py.assess(shortened(dossier / "study.toml", 2, 2), workers=1)
    assert found.complete and found.verdicts == {"label": "undecided"}  # two draws can settle nothing
    assert list(found.chances["landscape"]) == ["arable", "fruit"] and (found.draws["loss"] > 0).any()
    orchards = found.uses.query("landscape == 'fruit' and crop == 'orchard'").iloc[0]
    assert orchards["rate_g_ha"] == pytest.approx(50)
    assert 100 < orchards["hectares"] < 625 and orchards["diet_share"] > 0
    assert set(found.risk_cases["test"]) == {"contact", "oral", "chronic", "larval"}


def test_a_contrast_shows_the_harm_that_hedges_hide(dossier):
    found = almass_py.assess(shortened(dossier / "hedges.toml", 2, 2), out=dossier / "out", workers=1)
    poisoned = found.harm.groupby("treatment").poisoned_share.max()
    assert poisoned["label with hedges"] > poisoned["hedges"] == 0
    eggs = found.runs.query("year == 1").groupby("treatment").eggs_laid.mean()
    contrast = found.contrasts.query("endpoint == 'eggs_laid' and year == 1")
    assert contrast.effect.item() == pytest.approx(eggs["label with hedges"] / eggs["hedges"] - 1)
    assert "Against hedges" in (dossier / "out" / "report.html").read_text("utf-8")


def test_an_example_replaces_nothing_unasked(dossier):
    for file in dossier.iterdir():
        if file.name != "hedges.toml":
            file.unlink()
    with pytest.raises(InputError, match="hedges.toml exists"):
        almass_py.init_project(dossier, example="dossier")
    with pytest.raises(InputError, match="unknown example 'dosier'.*dossier"):
        almass_py.init_project(dossier, example="dosier")
    assert [file.name for file in dossier.iterdir()] == ["hedges.toml"]
