"""What other programs leave on a user's machine, and what a crash leaves in the cache."""

import logging
import os
import sqlite3
import subprocess
import sys

import numba
import numpy as np
import pandas as pd
import pytest

from almass_py import Results, Scenario, Study, assess, run
from almass_py.cli import main
from almass_py.core import _files, _kernels, uniform
from almass_py.landscape import Landscape, _raster, kept_landscape
from almass_py.workers import _machine

COLONY = {"model": "honeybee"}
HOSTILE_SCRIPT = """
import os, almass_py, numba, numpy, rasterio
from almass_py.core import uniform
assert 0 < uniform(numpy.uint64(1), numpy.uint64(2), 3) < 1 and not numba.config.DISABLE_JIT
with open("field.geojson", "w") as file:
    file.write('{"type": "Feature", "properties": {"kind": "woodland"}, "geometry": {"type": "Polygon", "coordinates":'
               '[[[5, 52], [5.01, 52], [5.01, 52.01], [5, 52.01], [5, 52]]]}}')
almass_py.import_landscape("field.geojson", out="site", legend="hedge")
assert almass_py.landscape.Landscape.load("site").crs
almass_py.run(almass_py.Scenario.parse({"model": "pollination-market"}), out="out")
assert os.environ["PROJ_LIB"] and os.environ["MPLBACKEND"]
"""


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ALMASS_CACHE", str(tmp_path / "cache"))
    _files.cache_folder.cache_clear()
    yield tmp_path / "cache"
    _files.cache_folder.cache_clear()


def flip_a_byte(content):
    return content[: len(content) // 2] + bytes([content[len(content) // 2] ^ 1]) + content[len(content) // 2 + 1 :]


DAMAGE = [lambda _: b"", lambda content: content[: len(content) // 2], lambda content: bytes(len(content)), flip_a_byte]


def test_the_settings_of_other_programs_break_nothing_and_are_left_in_place(tmp_path):
    sqlite3.connect(tmp_path / "proj.db").execute("CREATE TABLE metadata (key, value)").connection.close()
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nfont.family: No Such Font", "utf-8")
    left = dict.fromkeys(("PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH"), str(tmp_path))
    left |= {"MPLBACKEND": "Qt4Agg", "NUMBA_DISABLE_JIT": "1", "OGR_SKIP": "GeoJSON"}
    line = [sys.executable, "-c", HOSTILE_SCRIPT]
    done = subprocess.run(line, cwd=tmp_path, env=os.environ | left, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "data:image/png" in (tmp_path / "out" / "report.html").read_text("utf-8")


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
def test_damaged_compiled_code_is_compiled_again(empty_cache, caplog, files, damage):
    def draw():
        caplog.clear()
        with caplog.at_level(logging.INFO, "almass_py.compiling"):
            found = _kernels.kernel(uniform.py_func)(np.uint64(1), np.uint64(2), 3)
        return found, "Compiling uniform" in caplog.messages

    expected, _ = draw()
    for file in empty_cache.rglob(files):
        file.write_bytes(damage(file.read_bytes()))
    assert draw()[0] == expected
    assert draw() == (expected, False) and not numba.config.CACHE_DIR.startswith(str(empty_cache))


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("files", ["*.raster", "*.csv", "*.tif", "*.json"])
def test_a_damaged_map_in_the_cache_is_made_again(empty_cache, files, damage):
    cells = np.arange(200, dtype=np.uint16).repeat(200).reshape(200, 200) // 10
    made = Landscape(cells, pd.DataFrame({"habitat": ["woodland"] * 20}))
    kept_landscape("key", lambda: made)
    for file in (found := list(empty_cache.rglob(files))):
        content = file.read_bytes()
        file.unlink()
        file.write_bytes(damage(content))
    _raster._found_sound.clear()
    again = kept_landscape("key", lambda: made)[1]
    assert found and np.array_equal(again.raster, cells) and set(again.polygons["habitat"]) == {"woodland"}


def test_results_outlast_a_failed_report(tmp_path, monkeypatch, caplog, capsys):
    monkeypatch.setattr("almass_py.report._page._templates", lambda: 1 / 0)
    monkeypatch.setattr("almass_py.report._run.draw_charts", lambda *_, **__: None)
    Scenario.parse(COLONY).save(tmp_path / "colony.toml")
    monkeypatch.setattr(sys, "argv", ["almass", "run", str(tmp_path / "colony.toml"), "--out", str(tmp_path / "run")])
    with pytest.raises(SystemExit, match="1"):
        main()
    assert "The report could not be made (ZeroDivisionError" in capsys.readouterr().err
    assert len(Results.load(tmp_path / "run").annual) == 1
    study = Study.parse({"scenario": COLONY, "replicates": 2, "treatments": {"same": {}}})
    assert assess(study, out=tmp_path / "study", workers=np.int64(1)).complete
    assert (tmp_path / "study" / "effects.csv").exists()
    assert "No report" in (tmp_path / "study" / "report.html").read_text("utf-8")
    caplog.clear()


def test_results_outlast_an_interruption_of_the_report(tmp_path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("almass_py.report._run.draw_charts", interrupt)
    with pytest.raises(KeyboardInterrupt):
        run(Scenario.parse(COLONY), out=tmp_path)
    assert len(Results.load(tmp_path).annual) == 1


def test_numpys_numbers_count_as_numbers():
    spray = {"substance": "dimethoate", "crop": "oilseed_rape", "day": "05-01", "rate_g_ha": 2.5, "years": [1, 2]}
    plain = Scenario.parse({"seed": 2, "years": 3, "applications": [spray], "aor": {"at_home": True}})
    spray |= {"rate_g_ha": np.float32(2.5), "years": np.arange(1, 3)}
    given = Scenario.parse({"years": np.uint8(3), "applications": [spray], "aor": {"at_home": np.True_}})
    assert given.with_values({"seed": np.int64(2)}) == plain


@pytest.mark.skipif(os.name == "nt", reason="modes are POSIX's")
def test_results_are_written_in_a_folder_with_ordinary_permissions(tmp_path):
    (tmp_path / "ordinary").mkdir()
    with _files.atomic_folder(tmp_path / "out", "run.json") as scratch:
        assert scratch.stat().st_mode == (tmp_path / "ordinary").stat().st_mode


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/slurm/job/step", {"slurm/job/memory.max": 300_000, "slurm/job/step/memory.max": "max"}),
        ("0::/slurm/job", {"slurm/job/memory.high": 300_000, "memory.max": 900_000}),
        ("5:cpu,cpuacct:/\n4:memory:/slurm/job", {"memory/slurm/job/memory.limit_in_bytes": 300_000}),
        ("4:memory:/docker/unseen", {"memory/memory.limit_in_bytes": 300_000}),
    ],
)
def test_a_jobs_own_memory_limit_counts(tmp_path, monkeypatch, membership, files):
    for name, limit in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{limit}\n", "ascii")
        (tmp_path / name).with_name("memory.stat").write_text("total_rss 100000\nfile 150000\n", "ascii")
    (tmp_path / "membership").write_text(membership, "ascii")
    monkeypatch.setattr(_machine, "_CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(_machine, "_MEMBERSHIP", tmp_path / "membership")
    assert _machine._free_memory() == 200_000


def test_a_cpu_quota_is_found_whatever_the_order_of_its_controllers(tmp_path, monkeypatch):
    (group := tmp_path / "cpu,cpuacct" / "job").mkdir(parents=True)
    (group / "cpu.cfs_quota_us").write_text("300000\n", "ascii")
    (group / "cpu.cfs_period_us").write_text("100000\n", "ascii")
    (tmp_path / "membership").write_text("3:cpuset:/\n5:cpuacct,cpu:/job", "ascii")
    monkeypatch.setattr(_machine, "_CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(_machine, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(_machine.os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert _machine._cores() == 3


def test_check_takes_the_setting_that_it_advises(tmp_path, monkeypatch, capsys):
    Scenario.parse({"landscape": {"size_km": 1}}).save(tmp_path / "farm.toml")
    for settings, status in (([], 2), (["--set", "weather.climate=netherlands"], 0)):
        monkeypatch.setattr(sys, "argv", ["almass", "check", str(tmp_path / "farm.toml"), *settings])
        with pytest.raises(SystemExit, match=str(status)):
            main()
