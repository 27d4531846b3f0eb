"""The panel of verdicts, with a few draws. `almass validate panel` runs it whole."""

import pandas as pd
import pytest

from almass_py.pesticides import Substance, resolve_substances
from almass_py.report import write_validation_report
from almass_py.validation import _panel, validate
from almass_py.validation._comparison import published_values

PANEL = published_values("panel")


def test_every_use_is_a_valid_study_whose_substance_has_a_group():
    for use in PANEL["uses"]:
        treated = _panel.study_of(use).variant("use")
        (substance,) = resolve_substances(treated.applications, treated.substances).values()
        assert substance.group and substance.species_factor > 1


def test_its_acute_oral_endpoints_are_efsas(real_data):
    rows = pd.read_csv(real_data / "toxicity" / "ranges" / "panel.csv").query("quantity == 'acute oral LD50'")
    for name, value in zip(rows["substance"], rows["value"], strict=True):
        (ours,) = (keys for own, keys in PANEL["substances"].items() if own[:8] == name[:8])
        assert Substance.parse(ours).oral_ld50_ng == pytest.approx(1000 * float(value.strip("> ")))


def test_a_few_draws_tell_dimethoate_from_boscalid_but_cannot_pass_either(monkeypatch, tmp_path):
    uses, whole = [use for use in PANEL["uses"] if use["name"].startswith(("Dimethoate", "Boscalid"))], _panel.study_of
    monkeypatch.setattr(_panel, "published_values", lambda _: PANEL | {"uses": uses})
    monkeypatch.setattr(_panel, "study_of", lambda use: whole(use).model_copy(update={"max_replicates": 2}))
    monkeypatch.setattr(_panel, "Runner", lambda make=_panel.Runner: make(workers=1))
    found = validate("panel")
    assert [(one.judged.chance, one.verdict) for one in found.comparisons] == [(1, "met"), (0, "missed")]
    write_validation_report(found, tmp_path / "report.html")
    assert "MISSED" in (tmp_path / "report.html").read_text("utf-8")
