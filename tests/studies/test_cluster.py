"""A real Dask scheduler with two worker processes, all on loopback."""

import json
import subprocess
import sys
from collections import Counter
from contextlib import ExitStack

import psutil
import pytest

from almass_py import InputError, Study, assess, calibrate, sensitivity
from almass_py.landscape import generate_landscape
from almass_py.scenario._provenance import versions
from almass_py.workers import _cluster, _parcels
from tests.plugins.notebook import classes, notebook, vole_study
from tests.studies.samples import FARM, csv_files, sprayed, wait_until
from tests.weather.samples import daily, saved

distributed = pytest.importorskip("distributed")

ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The scheduler's address, and each worker's process and folder."""
    home = tmp_path_factory.mktemp("cluster")
    with ExitStack() as running:

        def start(program, *arguments):
            line = [sys.executable, "-m", f"distributed.cli.dask_{program}", *ON_LOOPBACK, *map(str, arguments)]
            process = running.enter_context(subprocess.Popen(line, cwd=home, stderr=subprocess.DEVNULL))
            running.callback(process.kill)
            return process

        start("scheduler", "--port", 0, "--scheduler-file", card := home / "scheduler.json")
        wait_until(lambda: card.exists() and card.read_bytes().rstrip().endswith(b"}"))
        address = json.loads(card.read_bytes())["address"]
        options = ["--no-nanny", "--nthreads", 1, "--memory-limit", 0, "--local-directory"]
        workers = [(start("worker", address, *options, home / name), home / name) for name in ("a", "b")]
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    generate_landscape(size_km=1).save(folder / "site")
    landscape = {"path": folder / "site", "rotation": FARM["landscape"]["rotation"]}
    scenario = FARM | {"landscape": landscape, "weather": {"path": saved(folder, daily()), "latitude": 52}}
    return Study.parse({"scenario": scenario, "replicates": 4, "spin_up_years": 1, "treatments": {"spray": sprayed()}})


@pytest.fixture(scope="module")
def on_one_worker(study, tmp_path_factory):
    folder = tmp_path_factory.mktemp("one")
    found = assess(study, out=folder, workers=1)
    assert found.effects["effect"].min() < 0
    return csv_files(folder), found.record["warnings"]


def test_two_local_workers_give_the_same_tables(study, on_one_worker, tmp_path):
    found = assess(study, out=tmp_path, workers=2)
    assert (csv_files(tmp_path), found.record["warnings"]) == on_one_worker


@pytest.mark.parametrize("command", [sensitivity, calibrate])
def test_a_notebooks_classes_are_ranked_and_fitted_on_a_cluster_as_here(command, cluster, tmp_path):
    study, own = vole_study(tmp_path), classes(notebook())
    here, there = command(study, workers=1, **own), command(study, scheduler=cluster[0], **own)
    assert there.complete and all(table.equals(there.tables[name]) for name, table in here.tables.items())


def test_a_worker_that_has_met_a_class_follows_its_edit(cluster, tmp_path):
    study, names = vole_study(tmp_path), notebook()
    for growth in (2.0, 3.0, 2.0):
        names["GROWTH"] = growth
        runs = assess(study, scheduler=cluster[0], **classes(names)).tables["runs"]
        assert runs["voles"].max() == 10 * growth**3


def test_a_cluster_gives_the_same_tables_though_a_worker_is_killed(
    study, on_one_worker, cluster, tmp_path, monkeypatch
):
    address, ((victim, _), (_, folder)) = cluster
    sent, copies, listening, pieces = Counter(), set(), [], _parcels.pieces

    def counted_once_delivered(path):
        yield from pieces(path)
        sent[path.name] += 1  # not reached by the attempts on a worker that has just been killed

    monkeypatch.setattr(_parcels, "pieces", counted_once_delivered)

    def kill_midway(done, total):
        copies.update(file.name for file in folder.rglob("*.*"))
        listening.extend(one for one in psutil.Process().net_connections() if one.status == psutil.CONN_LISTEN)
        if total / 3 <= done < total:
            victim.kill()

    found = assess(study, out=tmp_path, scheduler=address, progress=kill_midway)
    assert victim.poll() is not None and not listening
    assert (csv_files(tmp_path), found.record["warnings"]) == on_one_worker
    assert {"polygons.tif", "weather.csv"} <= copies and any(name.endswith(".npz") for name in copies)
    assert max(sent.values()) <= 2  # once for each worker
    assert not list(folder.rglob("almass_py-*"))


def test_orders_name_no_path_that_a_worker_could_open(study):
    wrapped, parcels = _parcels.wrap([{"scenario": study.scenario.as_dict()}])
    assert b"pathlib" not in wrapped and set(parcels.values()) == set(study.scenario.input_paths())


def test_another_version_is_refused_before_any_run(study, cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(_cluster, "versions", lambda: versions() | {"almass_py": "0.9"})
    with pytest.raises(InputError, match=f"almass_py is {versions()['almass_py']} there and 0.9 here"):
        assess(study, out=tmp_path / "out", scheduler=cluster[0])
    assert not (tmp_path / "out").exists()
