"""Storing, resuming and failing, on this machine."""

import gc
import sqlite3
import subprocess
import sys
import tracemalloc
from collections import Counter
from contextlib import closing

import psutil
import pytest
import tomli_w
from typer.testing import CliRunner

from almass_py import Assessment, InputError, Scenario, Study, assess
from almass_py.cli._main import app
from almass_py.scenario import _provenance
from almass_py.studies import RunsFailedError
from almass_py.workers import Runner, Task, _machine
from tests.cli.shell import COMMAND, almass
from tests.studies.samples import FARM, csv_files, toy_study, wait_until
from tests.weather.samples import daily, saved


def lines_of(diary):
    return [line.split() for line in diary.read_text("utf-8").splitlines()] if diary.exists() else []


def written(study, path):
    path.write_text(tomli_w.dumps(study.model_dump(exclude_unset=True)), encoding="utf-8")
    return path


def test_the_spin_up_runs_once_for_each_replicate(toy, tmp_path):
    treatments, control = {"a": {"factor": [0.5]}, "b": {"factor": [2]}}, {"diary": str(tmp_path / "diary")}
    found = assess(toy_study(treatments, control=control, replicates=4, spin_up_years=2), out=tmp_path, workers=1)
    assert Counter(year for _, year in lines_of(tmp_path / "diary")) == {"-1": 4, "0": 4, "1": 12}
    assert set(found.runs["age"]) == {3} and not list(tmp_path.rglob("*.npz"))


def test_after_kill_9_no_worker_lives_on_and_the_study_goes_on_to_the_same_tables(toy, tmp_path):
    diary = tmp_path / "diary"
    design = {"treatments": {"t": {"factor": [0.8], "noise": 0.1}}, "years": 2, "spin_up_years": 1}
    assess(toy_study(**design), out=tmp_path / "whole", workers=1)
    path = written(toy_study(**design, control={"diary": str(diary), "seconds": 0.1}), tmp_path / "study.toml")
    arguments = ["assess", path, "--out", tmp_path / "killed", "--workers"]
    with subprocess.Popen([*COMMAND, *arguments, "2"], stderr=subprocess.DEVNULL) as parent:
        wait_until(lambda: len(lines_of(diary)) >= 25)
        workers = psutil.Process(parent.pid).children()
        parent.kill()
    assert len(workers) == 2 and not (tmp_path / "killed" / "study.json").exists()
    wait_until(lambda: not any(map(is_alive, workers)), seconds=10)
    assert "Runs kept from an earlier command" in almass(*arguments, 1).stderr
    assert csv_files(tmp_path / "killed") == csv_files(tmp_path / "whole")
    assert len(lines_of(diary)) <= 50 + 2 * 4  # only what was under way is done twice


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_stored_runs_are_used_until_an_input_file_changes(tmp_path):
    weather = daily()
    scenario = {"model": "leafcutter", "weather": {"path": saved(tmp_path, weather), "latitude": 44}}
    study = Study.parse({"scenario": scenario, "replicates": 1, "treatments": {"t": {"weather": {"warming": 1}}}})
    first, again = (assess(study, out=tmp_path / "out", force=True) for _ in range(2))
    assert again.record["execution"] == ["Runs kept from an earlier command: 2."]
    saved(tmp_path, weather.assign(tmax=weather["tmax"] + 8))
    changed = assess(study, out=tmp_path / "out", force=True)
    assert "have changed: 2." in changed.record["execution"][0] and not changed.runs.equals(first.runs)


@pytest.mark.parametrize(
    ("failure", "workers", "words"), [("raise", 1, "the &lt;toy&gt; broke"), ("die", 2, "worker died twice")]
)
def test_failed_runs_lose_no_others_are_reported_and_are_tried_again(toy, tmp_path, capfd, failure, workers, words):
    frail = {"factor": [0.5], "fails_below": 0.3, "failure": failure, "cure": str(tmp_path / "cure")}
    path = written(toy_study({"frail": frail, "sound": {"factor": [2]}}, replicates=4), tmp_path / "study.toml")
    ended = almass("assess", path, "--out", tmp_path / "out", "--workers", workers, status=1)
    found = Assessment.load(tmp_path / "out")
    failed = len(found.failures)
    assert "Error: frail, replicate" in ended.stderr and "Traceback" not in capfd.readouterr().err
    assert 0 < failed < 4 and found.effects[["effect", "pairs"]].to_numpy().tolist() == [[-0.5, 4 - failed], [1, 4]]
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "is incomplete" in page and words in page
    (tmp_path / "cure").touch()
    cured = assess(path, out=tmp_path / "out", workers=1)
    assert cured.complete and f"Runs kept from an earlier command: {12 - failed}." in cured.notices


def test_a_failed_control_or_spin_up_is_reported(toy, tmp_path):
    treatments, control = {"t": {"fails_below": 0}}, {"fails_below": 1}
    assert "no effect can be given" in assess(toy_study(treatments, control=control), out=tmp_path).findings["t"]
    with pytest.raises(RunsFailedError, match="In the spin-up: ZeroDivisionError"):
        assess(toy_study(treatments, control=control, spin_up_years=1))


def test_workers_start_from_a_script_without_a_main_guard(tmp_path):
    study = {"scenario": {"model": "honeybee"}, "treatments": {"t": {"parameters": {"initial_bees": 9000}}}}
    script = f"import almass_py as a\nprint('once')\nprint(a.assess(a.Study.parse({study}), workers=2).complete)"
    (tmp_path / "script.py").write_text(script, encoding="utf-8")
    assert subprocess.check_output([sys.executable, tmp_path / "script.py"], text=True).split() == ["once", "True"]


def test_outcomes_wait_in_the_store_and_not_in_memory(toy):
    scenario = Scenario.parse({"model": "toy", "years": 50})
    with Runner(workers=1) as runner:
        runner.run([Task(scenario)])
        tracemalloc.start()
        outcomes = runner.run(Task(scenario, replicate) for replicate in range(1, 101))
        gc.collect()
        held = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        assert sum(len(outcome.tables["annual"]) for outcome in outcomes) == 5000
    assert held < 100 * 700  # one packed outcome is larger


def test_a_store_in_use_is_refused(tmp_path):
    with Runner(tmp_path), pytest.raises(InputError, match="in use by another study"):
        Runner(tmp_path)


def test_damaged_runs_are_made_again(toy, tmp_path):
    study = toy_study({"t": {"factor": [0.8], "noise": 0.1}}, replicates=3)
    whole, file = assess(study, out=tmp_path, workers=1), tmp_path / "store" / "runs.sqlite"
    with closing(sqlite3.connect(file)) as database:
        key, outcome = database.execute("SELECT * FROM runs").fetchone()
    sound = file.read_bytes()
    places = [sound.index(outcome) + 30, sound.index(key.encode()), sound.rindex(key.encode()), 3]
    for place in [*places, sound.index(b"outcome BLOB"), sound.index(b"CREATE TABLE")]:
        file.write_bytes(sound[:place] + bytes([sound[place] ^ 1]) + sound[place + 1 :])
        again = assess(study, out=tmp_path, workers=1, force=True)
        assert again.runs.equals(whole.runs) and "were damaged" in " ".join(again.notices)
        assert place != places[0] or "kept from an earlier command: 5" in " ".join(again.notices)


def test_a_damaged_spin_up_is_made_again(toy, tmp_path):
    scenario = toy_study({"t": {"factor": [0.8]}}).scenario
    task = Task(scenario, spin_up_years=1, spin_up_from=scenario)
    (tmp_path / "store" / "spin-ups").mkdir(parents=True)
    (tmp_path / "store" / "spin-ups" / f"{task.spin_up_key[:32]}.npz").write_bytes(b"PK\x03\x04 cut short")
    with Runner(tmp_path, workers=1) as runner:
        assert not next(runner.run([task])).error and "spin-up" in runner.notices[-1]


@pytest.mark.parametrize("options", [{"workers": 0}, {"workers": 2, "scheduler": "x"}, {"scheduler": " "}])
def test_impossible_choices_of_workers_are_refused(options):
    with pytest.raises(InputError):
        Runner(**options)


@pytest.mark.parametrize(("cores", "free_bytes", "expected"), [(8, 64e9, 8), (64, 1.3e9, 3), (8, 1e6, 1)])
def test_the_default_number_of_workers_fits_cores_and_memory(monkeypatch, cores, free_bytes, expected):
    monkeypatch.setattr(_machine, "_cores", lambda: cores)
    monkeypatch.setattr(_machine, "_free_memory", lambda: free_bytes)
    assert _machine.default_workers(Scenario.parse(FARM)) == expected


def test_the_forecast_comes_after_the_first_replicate_and_holds_up_no_worker(toy, tmp_path):
    diary, told = tmp_path / "diary", []
    study = toy_study(
        {"a": {"factor": [0.5]}}, control={"diary": str(diary), "seconds": 0.11}, replicates=3, spin_up_years=1
    )
    assess(study, workers=1, announce=lambda text: told.append((text, len(lines_of(diary)))))
    ((text, years_run),) = told
    assert text.startswith("Still to do: 4 runs") and years_run == 4  # the second spin-up was already under way


def test_a_dry_run_tells_the_size_and_time_of_a_study_and_writes_nothing(toy, tmp_path):
    diary, out = tmp_path / "diary", tmp_path / "out"
    study = toy_study({"a": {"factor": [0.5]}}, control={"diary": str(diary)}, years=2, replicates=50, spin_up_years=1)
    command = ["assess", str(written(study, tmp_path / "study.toml")), "--workers", "4"]
    told = CliRunner().invoke(app, [*command, "--dry-run", "--out", str(out)]).stdout
    assert told.startswith("To do: 100 runs, or 250 simulated years. That is likely to take") and "4 workers" in told
    assert len(lines_of(diary)) == 6 and not out.exists()
    assert "Give --out" in almass(*command, status=2).stderr


def test_runs_are_stored_under_a_key_that_follows_built_in_data(tmp_path, monkeypatch):
    (data := tmp_path / "pesticides" / "data" / "substances.toml").parent.mkdir(parents=True)
    monkeypatch.setattr(_provenance, "__file__", str(tmp_path / "scenario" / "_provenance.py"))
    monkeypatch.setattr(_provenance, "package_digest", _provenance.package_digest.__wrapped__)
    keys = []
    for text in ("sd_z = 13", "sd_z = 1", "sd_z = 13"):
        data.write_text(text, "utf-8")
        keys.append(Task(Scenario.parse({"model": "honeybee"})).key)
    assert keys[0] == keys[2] != keys[1]
