"""`--plugin FILE`."""

import json
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from almass_py import InputError, Results, Scenario, Study, check, load_plugin, run
from almass_py.cli import main
from almass_py.scenario import simulate
from tests.plugins.notebook import CELL, vole_study

LINES = len(CELL.splitlines())


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.fixture
def almass(monkeypatch, capsys):
    def command(line):
        monkeypatch.setattr(sys, "argv", ["almass", *line.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code or 0, "".join(capsys.readouterr())

    return command


def saved(folder, text, name="voles.py"):
    (folder / name).write_text(text, "utf-8")
    return folder / name


def test_each_command_takes_a_plugin_and_records_its_source(almass, tmp_path):
    text = CELL.replace("@kernel\n", "").replace("uniform(key, NOISE, year)", "0.5")
    saved(tmp_path, text)
    saved(tmp_path, "[parameters]\nstart = 3", "scenario.toml")
    vole_study(tmp_path)
    assert almass("check scenario.toml")[0] == 2
    for line in ("check scenario.toml", "check study.toml", "parameters voles", "sensitivity study.toml --dry-run"):
        assert almass(f"{line} --plugin voles.py")[0] == 0
    for line, record in (
        ("run scenario.toml", "run"),
        ("assess study.toml", "study"),
        ("calibrate study.toml", "calibration"),
    ):
        assert almass(f"{line} --out {record} --plugin voles.py")[0] == 0
        plugin = json.loads((tmp_path / record / f"{record}.json").read_bytes())["plugin"]
        assert plugin["source"] == {(tmp_path / "voles.py").as_posix(): text}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1\ndef f(:\n", "voles.py, line 2: SyntaxError"),
        (
            "\nimport no_such_package",
            "voles.py, line 2: ModuleNotFoundError: No module named 'no_such_package'. Install",
        ),
        ("raise SystemExit(0)", "voles.py, line 1: SystemExit"),
        ("from almass_py.osmia import OsmiaPopulationManager", "voles.py defines no model and no probe. Add"),
        (CELL + "class A(Voles): pass\nclass B(Voles): pass", f"line {LINES + 2}: A and B are all models. Keep one"),
        (CELL + "class More(VoleParameters): pass", f"line {LINES + 1}: no model uses More"),
        (CELL + "class A(Voles): parameter_class = None", f"line {LINES + 1}: A has no parameters"),
        (CELL + "class A(Voles):\n def step(self): 1 / 0", f"line {LINES + 2}: ZeroDivisionError"),
        (CELL + "@kernel\ndef f(x):\n return x.y\nf(1)", f"line {LINES + 3}: TypingError"),
    ],
    ids=[
        "syntax",
        "import",
        "exit",
        "nothing",
        "two models",
        "unused class",
        "no parameters",
        "fails as it runs",
        "kernel",
    ],
)
def test_a_bad_plugin_is_refused_with_its_line_before_any_run(almass, tmp_path, text, message):
    saved(tmp_path, text)
    status, told = almass(f"assess {vole_study(tmp_path).name} --out out --plugin voles.py")
    assert status == 2 and message in told and not (tmp_path / "out").exists()


def test_a_scenario_or_study_alone_runs_no_code(tmp_path):
    saved(tmp_path, "open('ran', 'w').close()")
    for text in (
        'plugin = "voles.py"',
        'model = "voles.py"',
        'model = "voles:Voles"',
        'plugin = "voles.py"\n[scenario]',
    ):
        with pytest.raises(InputError, match="--plugin FILE"):
            check(saved(tmp_path, text, "input.toml"))
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    "use", ["import {0}\nVoles.extra = lambda self: {0}.RATE", "def f(self):\n import {0}\nVoles.f = f"]
)
def test_editing_a_file_that_the_plugin_imports_changes_its_digest(tmp_path, use):
    records = []
    for rate in (1, 2, 1):
        saved(tmp_path, f"RATE = {rate}\n", "vole_rates.py")
        records.append(load_plugin(saved(tmp_path, CELL + use.format("vole_rates"))).record())
    assert records[0]["digest"] == records[2]["digest"] != records[1]["digest"]
    assert "RATE = 2\n" in records[1]["source"].values()


AT_THE_TOP = "from vole_rates import CULL\n" + CELL.replace("return 0", "return CULL")
WHEN_CALLED = CELL.replace("@functools.cache\n", "").replace("return 0", "from vole_rates import CULL; return CULL")


@pytest.mark.parametrize("text", [AT_THE_TOP, WHEN_CALLED], ids=["imported at the top", "imported when called"])
def test_each_plugin_has_its_own_neighbours_as_they_were_last_saved(tmp_path, text):
    def plugin(folder, cull):
        (tmp_path / folder).mkdir(exist_ok=True)
        saved(tmp_path / folder, "from vole_numbers import CULL\n", "vole_rates.py")
        saved(tmp_path / folder, f"CULL = {cull}\n", "vole_numbers.py")
        return load_plugin(saved(tmp_path / folder, text.replace("@kernel\n", "").replace("uniform(", "min(")))

    def voles(model):
        scenario = Scenario.parse({"years": 1}, model=model)
        return {simulate(one).annual["voles"][0] for one in (scenario, pickle.loads(pickle.dumps(scenario)))}

    first, second = plugin("a", 1), plugin("b", 2)
    assert [voles(one) for one in (first, second, first)] == [{19}, {18}, {19}]
    assert voles(plugin("a", 3)) == {17}
    assert voles(plugin("a", 4)) == {16}
    (tmp_path / "c").mkdir()
    with pytest.raises(InputError, match="No module named 'vole_rates'"):
        load_plugin(saved(tmp_path / "c", AT_THE_TOP))


@pytest.mark.parametrize(
    "options",
    [
        "--plugin a.py --plugin b.py",
        "--years 2 --years=3",
        "--set start=1 --set parameters.start=2",
        "--seed 1 --set seed=2",
    ],
)
def test_an_option_given_twice_is_refused(almass, tmp_path, options):
    saved(tmp_path, 'model = "leafcutter"\nweather.climate = "denmark"', "scenario.toml")
    status, told = almass(f"run scenario.toml --out out {options}")
    assert status == 2 and "Give it once" in told and not (tmp_path / "out").exists()


def test_a_second_command_is_refused_the_folder_of_the_first(almass, tmp_path):
    saved(tmp_path, "years = 2", "scenario.toml")
    plugin, told = load_plugin(saved(tmp_path, CELL.replace("@kernel\n", "").replace("uniform(", "min("))), []

    def meanwhile(done, _):
        with ThreadPoolExecutor() as other:
            told.append(other.submit(almass, "run scenario.toml --out new/out --force --plugin voles.py").result())

    run("scenario.toml", out="new/out", model=plugin, progress=meanwhile)
    assert all(status == 2 and "in use by another command" in text for status, text in told) and len(told) == 3
    assert Results.load("new/out").annual["voles"].tolist() == [20, 40] and not list(tmp_path.glob("new/out/.*"))


def test_every_variant_keeps_the_plugin(tmp_path):
    plugin = load_plugin(saved(tmp_path, CELL))
    variant = Study.load(vole_study(tmp_path), model=plugin).variant("fewer")
    assert Scenario.parse(variant.with_values({"seed": 2}).as_dict()).plugin == plugin


def test_a_plugin_travels_to_where_its_file_is_not(tmp_path):
    file = saved(tmp_path, "from __future__ import annotations" + CELL)
    sent = pickle.dumps(Scenario.parse({"parameters": {"coat": "grey"}}, model=load_plugin(file)))
    file.unlink()
    del sys.modules["almass_plugin_voles"]
    assert simulate(pickle.loads(sent)).annual["legs"].tolist() == [80]
