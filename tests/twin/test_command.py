"""What the command makes of its parts. The parts themselves are stand-ins here, since each takes minutes."""

import pandas as pd
import pytest
import typer

from tests.twin import __main__ as command
from tests.twin._comparison import compare

CASE = "recalibrated/fading"  # it has one fault


def shifted_by(days):
    twin = pd.DataFrame({"emergence_median_day": [100.0, 101.0, 102.0]})
    return lambda *_: compare(twin + days, twin)


def status(monkeypatch, out, sound, faulty, resume=False):
    monkeypatch.setattr(command, "compare_on", sound)
    monkeypatch.setattr(command, "_with_fault", faulty)
    monkeypatch.setattr(command, "plot_comparison", lambda *_: None)
    with pytest.raises(typer.Exit) as ended:
        command.main(out, case=[CASE], resume=resume)
    return ended.value.exit_code


@pytest.mark.parametrize(("sound", "faulty", "expected"), [(0, 5, 0), (5, 5, 1), (float("nan"), 5, 1), (0, 0, 1)])
def test_it_passes_only_if_no_measure_differs_and_each_fault_does(monkeypatch, tmp_path, sound, faulty, expected):
    assert status(monkeypatch, tmp_path, shifted_by(sound), shifted_by(faulty)) == expected


def test_finished_parts_are_kept_only_when_it_resumes(monkeypatch, tmp_path):
    assert status(monkeypatch, tmp_path, shifted_by(5), shifted_by(5)) == 1
    assert status(monkeypatch, tmp_path, shifted_by(0), shifted_by(5), resume=True) == 1
    assert status(monkeypatch, tmp_path, shifted_by(0), shifted_by(5)) == 0
