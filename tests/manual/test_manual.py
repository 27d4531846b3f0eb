"""The manual's examples run, page by page, in an empty folder.

A block whose first line is a comment with a file's name is saved as that file, and a `csv` block as legend.csv. Other
`toml` blocks are checked, and `sh` and `python` blocks are run.

Each page runs in two ways. The slow one is to the letter. The quick one runs plain `almass` lines in this process,
and simulates a sample of a large population of mason bees.
"""

import itertools
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import almass_py
from almass_py import Run, run
from tests.cli.shell import almass

ROOT = Path(__file__).parents[2]
PAGES = sorted(page.relative_to(ROOT).as_posix() for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")])
NEEDING_MORE = ("docs/own-data.md", "docs/adding-a-species.md")
PLAIN_COMMAND = re.compile(r"almass [^|&;<>$*\\]*")
MANY_COCOONS = 20_000


def blocks(page):
    return re.findall(r"^```(sh|python|toml|csv)\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.M | re.S)


def follow_page(page, folder, shell):
    for language, code in blocks(page):
        named = re.match(r"# (\S+\.\w+)\n", code)
        if named or language == "csv":
            file = folder / (named[1] if named else "legend.csv")
            file.parent.mkdir(exist_ok=True)
            file.write_text(code, "utf-8")
            register_entry_points(file)
        elif language == "toml":
            (folder / "example.toml").write_text(code, "utf-8")
            almass_py.check(folder / "example.toml")
        elif language == "python":
            exec(compile(code, page, "exec"), {})
        else:
            shell(code)


def in_bash(code):
    if not shutil.which("bash"):
        pytest.skip("the manual's shell examples need bash")
    done = subprocess.run(["bash", "-ec", code], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, code + done.stderr


def mostly_in_this_process(code):
    for is_plain, lines in itertools.groupby(code.splitlines(), lambda line: bool(PLAIN_COMMAND.fullmatch(line))):
        if is_plain:
            for line in lines:
                almass(*shlex.split(line, comments=True)[1:])
        else:
            in_bash("\n".join(lines))


def sampled(scenario):
    takes_sample = isinstance(scenario, almass_py.Scenario) and scenario.species.takes_sample
    if takes_sample and scenario.sample == 1 and scenario.resolved_parameters().starting_cocoons >= MANY_COCOONS:
        return scenario.with_values({"sample": 0.02})
    return scenario


def register_entry_points(file):
    """What `pip install` would leave for a pyproject.toml, without touching the environment."""
    if file.name == "pyproject.toml":
        project = tomllib.loads(file.read_text("utf-8"))["project"]
        installed = file.parent / "example-0.dist-info"
        installed.mkdir()
        (installed / "METADATA").write_text(f"Name: {project['name']}\nVersion: 0\n", "utf-8")
        for group, points in project["entry-points"].items():
            lines = [f"[{group}]", *(f"{name} = {target}" for name, target in points.items())]
            (installed / "entry_points.txt").write_text("\n".join(lines), "utf-8")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "moth").mkdir()
    monkeypatch.syspath_prepend(tmp_path / "moth")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "moth"), prepend=os.pathsep)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    return tmp_path


@pytest.fixture(params=["quickly", pytest.param("to the letter", marks=pytest.mark.slow)])
def follow(request, folder, monkeypatch):
    if request.param == "to the letter":
        return lambda page: follow_page(page, folder, in_bash)
    monkeypatch.setattr(almass_py, "run", lambda scenario, **keys: run(sampled(scenario), **keys | {"threads": 1}))
    monkeypatch.setattr(almass_py, "Run", lambda scenario, **keys: Run(sampled(scenario), **keys))
    monkeypatch.setattr("almass_py.workers._machine._cores", lambda: 1)
    return lambda page: follow_page(page, folder, mostly_in_this_process)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page) and page not in NEEDING_MORE])
def test_a_pages_examples_run(page, follow):
    follow(page)


def test_the_command_is_installed(folder):
    in_bash("almass --version | grep almass_py")


def test_downloaded_maps_and_weather_lead_to_reports(folder, follow, real_data):
    for name in ("lulc.tif", "uurgeg_391_2011-2020.zip", "zglowiaczka.derived.gpkg", "zglowiaczka_weather_data.xlsx"):
        shutil.copy(next(real_data.rglob(name)), folder)
    follow("docs/own-data.md")
    for name, years in (("rhine-run", 5), ("kuyavia-run", 8)):
        results = almass_py.Results.load(folder / name)
        assert len(results.annual) == years and results.summary["final_females"] > 50_000
        assert (folder / name / "report.html").exists()


def test_a_species_of_under_100_lines_runs_and_is_assessed(folder, follow):
    follow("docs/adding-a-species.md")
    assert len((folder / "moth" / "meadow_moth.py").read_text("utf-8").splitlines()) < 100
    run = almass_py.Results.load(folder / "moth-run")
    assert run.probes["count"].max() > 0 and 0 < run.aor.occupancy.min() < 1
    assert pd.read_csv(folder / "moth-assessment" / "effects.csv").high.max() < 0
    assert pd.read_csv(folder / "moth-assessment" / "aor.csv").abundance_change.max() < 0


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", (ROOT / page).read_text("utf-8")):
        file = (ROOT / page).parent / target if target else ROOT / page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page for page in PAGES if f"({page})" not in readme] == ["README.md"]


@pytest.mark.parametrize("example", sorted(ROOT.glob("inputs/*.toml")), ids=lambda path: path.name)
def test_example_inputs_pass_their_check(example):
    assert not [notice for notice in almass_py.check(example) if "no effect" in notice]
