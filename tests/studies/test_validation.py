import math

import pandas as pd
import pytest
import typer

from almass_py.cli._validate import validate as command
from almass_py.core import InputError
from almass_py.validation import Comparison, Validation, _honeybee, _pollination_market, validate

SMALL_MODELS = ("honeybee", "leafcutter", "leaf-beetle", "pollination-market")


@pytest.fixture(
    scope="module", params=[*SMALL_MODELS, pytest.param("honeybee with all colony studies", marks=pytest.mark.slow)]
)
def comparisons(request):
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "honeybee":
            short = [found for study in ("controls", "feeding") for found in _honeybee.colony_comparisons(only=study)]
            patch.setattr(_honeybee, "colony_comparisons", lambda: short)
        return validate(request.param.split()[0]).comparisons


def test_the_published_values_are_reproduced(comparisons):
    assert any(found.met for found in comparisons)
    assert [found for found in comparisons if found.verdict == "missed"] == []
    assert all(found.citation for found in comparisons)


def test_no_excuse_outlives_its_miss(comparisons):
    assert [found for found in comparisons if found.known_miss and found.met] == []


@pytest.mark.parametrize(
    ("ours", "known_miss", "verdict"),
    [(10.5, "", "met"), (8.9, "", "missed"), (math.nan, "", "missed"), (12, "A misprint.", "known miss")],
)
def test_only_an_unexplained_miss_fails(ours, known_miss, verdict):
    validation = Validation({"model": (Comparison("Table 1", "Peak", 10, ours, 1, known_miss=known_miss),)})
    assert list(validation.table["verdict"]) == [verdict]
    assert validation.passed == (verdict != "missed")


def test_an_unknown_model_is_named():
    with pytest.raises(InputError, match="Did you mean 'leaf-beetle'"):
        validate("leaf_beetle")


def test_the_command_shows_every_miss_and_exits_1(monkeypatch, tmp_path, capsys):
    comparisons = [
        Comparison("Table 1", "Met <b>", 0.421, 0.4213, 0.003),
        Comparison("Table 1", "Explained", 0.551, 0.4213, 0.003, known_miss="A misprint."),
        Comparison("Table 2", "Not computed", 5, math.nan, 0),
    ]
    monkeypatch.setattr(_pollination_market, "comparisons", lambda: comparisons)
    with pytest.raises(typer.Exit) as ending:
        command("pollination-market", tmp_path)
    assert ending.value.exit_code == 1
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for shown in (capsys.readouterr().out, page):
        assert all(text in shown for text in ("0.421", "0.4213", "-0.1297", "0.003", "A misprint.", "MISSED", "FAILED"))
    assert page.count("<img") == 2 and "Met &lt;b&gt;" in page
    assert list(pd.read_csv(tmp_path / "validation.csv")["verdict"]) == ["met", "known miss", "missed"]
    with pytest.raises(InputError, match="--force"):
        command("pollination-market", tmp_path)
