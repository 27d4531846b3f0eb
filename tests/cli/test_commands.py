import errno
import json
import signal
import subprocess
import sys
import time

import pytest

from almass_py import Results
from almass_py.cli import main
from almass_py.scenario import simulate
from tests.cli.shell import COMMAND, almass, almass_in_a_new_process, commands
from tests.osmia.worlds import assert_same_results, farmland


@pytest.mark.parametrize(
    ("name", "command"), list(commands()), ids=lambda value: value if isinstance(value, str) else ""
)
def test_every_commands_help_has_an_example(name, command):
    assert "Example" in command.help and name in command.help.partition("Example")[2]


def test_help_imports_no_heavy_library():
    done = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported and not imported & {"numpy", "pandas", "numba", "mesa", "pydantic"}


def test_options_override_the_scenario_in_a_folder_with_spaces_and_accents(tmp_path):
    folder = tmp_path / "pszczoły murarki é"
    folder.mkdir()
    farmland().save(folder / "scénario.toml")
    options = ["--years", 2, "--seed", 5, "--set", "OSMIA_STARTNOS=70", "--set", "preset=recalibrated"]
    done = almass_in_a_new_process("run", folder / "scénario.toml", "--out", folder / "wyniki ż", *options)
    assert "persisted for 2 years" in done.stdout and "Years: 2 of 2" in done.stderr
    record = json.loads((folder / "wyniki ż" / "run.json").read_text("utf-8"))
    assert (record["seed"], record["parameters"]["starting_cocoons"], record["parameters"]["mass_constant"]) == (
        5,
        70,
        0,
    )


def test_bad_input_ends_with_status_2_and_writes_nothing(tmp_path):
    farmland().save(tmp_path / "scenario.toml")
    done = almass_in_a_new_process("run", "scenario.toml", "--out", "run", "--set", "lifspan=3", cwd=tmp_path, status=2)
    assert "Did you mean 'lifespan'" in done.stderr and not done.stdout and not (tmp_path / "run").exists()


def test_a_full_disk_ends_with_status_1_and_the_fix(monkeypatch, capsys):
    def fill_the_disk(**_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("almass_py.cli._main.app", fill_the_disk)
    with pytest.raises(SystemExit, match="1"):
        main()
    assert "no space is left for the output or the cache" in capsys.readouterr().err


@pytest.fixture(scope="module")
def unbroken():
    scenario = farmland(years=10)
    return scenario, simulate(scenario)


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", -9), ("SIGINT", 1)])
def test_a_stopped_run_resumes_to_the_same_tables(unbroken, tmp_path, name, status):
    scenario, expected = unbroken
    scenario.save(tmp_path / "scenario.toml")
    arguments = ["run", "scenario.toml", "--out", "run"]
    with subprocess.Popen(
        [*COMMAND, *arguments],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as running:
        while not (tmp_path / "run" / "checkpoint.npz").exists() and running.poll() is None:
            time.sleep(0.01)
        running.send_signal(getattr(signal, name))
        assert b"Traceback" not in running.communicate()[1]
    assert running.returncode == status and not (tmp_path / "run" / "run.json").exists()
    assert "Years: 0 of" not in almass(*arguments, "--resume", "--threads", 1, cwd=tmp_path).stderr
    assert_same_results(expected, Results.load(tmp_path / "run"))
    assert not (tmp_path / "run" / "checkpoint.npz").exists()
