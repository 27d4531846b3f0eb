"""AOR of two runs, and of files from C++ ALMaSS."""

import pandas as pd
import pytest

from almass_py import InputError, Results, Scenario, compare_aor, run
from tests.cli.shell import almass
from tests.studies.samples import FARM, sprayed

HEADER = "Year Day Total_no Cells50 Occupied50 Cells100 Occupied100 Cells200 Occupied200 Cells400 Occupied400"
BASELINE = "1 139 1000 6400 900 1600 500 400 200 100 90"
SCENARIO = "1 139 600 6400 560 1600 400 400 150 100 80"


def aor_file(path, *rows, header=HEADER):
    path.write_text("\n".join([header, *rows, ""]).replace(" ", "\t").replace("~", " "), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    "header", [HEADER, HEADER.replace("Total_no", "Total~no.") + " ", f"Animals~in~element~type~20\n{HEADER}"]
)
def test_a_worked_example_in_each_layout(tmp_path, header):
    files = aor_file(tmp_path / "a.txt", BASELINE, header=header), aor_file(tmp_path / "b.txt", SCENARIO)
    found = compare_aor(*files)
    assert (found.cell_m, found.occupancy_change, found.abundance_change) == pytest.approx((200, -0.25, -0.2))
    assert compare_aor(*files, cell_m=100).occupancy_change == pytest.approx(-0.2)


def test_only_shared_years_count_and_a_saturated_baseline_is_told(tmp_path):
    full = "2 139 9000 6400 6400 1600 1600 400 400 100 100"
    both, first = aor_file(tmp_path / "a.txt", BASELINE, full), aor_file(tmp_path / "b.txt", SCENARIO)
    assert compare_aor(both, first).occupancy_change == -0.25
    assert "saturated" in compare_aor(both, both, years=[2]).notices[0]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([], "baseline is empty"),
        (["1 60 0 6400 0 1600 0 400 0 100 0"], "baseline is empty"),
        ([BASELINE.replace("6400", "6500")], "maps differ"),
        ([BASELINE, "2 139 1000 6400 900 16"], "line 3"),
        (["7" + BASELINE[1:]], "any one year"),
    ],
)
def test_what_cannot_be_compared_is_refused(tmp_path, rows, words):
    with pytest.raises(InputError, match=words):
        compare_aor(aor_file(tmp_path / "a.txt", *rows), aor_file(tmp_path / "b.txt", SCENARIO))


def test_run_folders_and_their_almass_files_agree(tmp_path):
    for name, tables in (("control", FARM), ("spray", FARM | sprayed())):
        run(Scenario.parse(tables)).save(tmp_path / name)
    found = compare_aor(tmp_path / "control", tmp_path / "spray")
    from_files = compare_aor(tmp_path / "control" / "AOR_Probe.txt", tmp_path / "spray")
    assert found.occupancy_change < 0 and (from_files.finding, from_files.notices) == (found.finding, found.notices)
    ended = almass("aor", tmp_path / "control", tmp_path / "spray", "--out", tmp_path / "aor")
    assert found.finding in ended.stdout and (tmp_path / "aor" / "aor.png").stat().st_size > 10_000


def test_a_count_at_home_against_a_count_in_flight_is_told():
    rows = {"year": 1, "day": 140, "cell_m": [50, 100, 200, 400], "cells": 100, "occupancy": 0.5, "abundance": 2.0}
    at_home, in_flight = (
        Results({"scenario": {"aor": {"at_home": home}}}, {"aor": pd.DataFrame(rows)}, {}) for home in (True, False)
    )
    assert "at_home" in compare_aor(at_home, in_flight).notices[0]
    assert not compare_aor(at_home, at_home).notices


def test_real_files(real_data):
    folder = real_data / "almass" / "vejlerne"
    found = compare_aor(folder / "AOR_barnacle.txt", folder / "AOR_pinkfoot.txt")
    assert found.occupancy_change == pytest.approx(7 / 29 - 1)
    assert found.abundance_change == pytest.approx((5631 / 7) / (5184 / 29) - 1)
    for empty in (folder, folder / "NWordOutputPrb.txt"):
        with pytest.raises(InputError, match="baseline is empty"):
            compare_aor(empty, folder / "AOR_pinkfoot.txt")
