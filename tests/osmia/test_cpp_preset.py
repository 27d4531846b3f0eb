"""The preset `cpp`: that it is built as a user would build it, and gives the figures of the authors' code."""

import ast
import importlib
from pathlib import Path

import pytest

from almass_py.osmia import _cpp
from almass_py.results import Checkpoint
from almass_py.scenario import Run, simulate
from almass_py.validation import _osmia_cpp, validate
from almass_py.validation._comparison import published_values
from almass_py.weather import WeatherSettings
from tests.osmia.worlds import assert_same_results, farmland

HERWIJNEN = {"path": "weather/uurgeg_356_2011-2020.zip", "latitude": 51.86, "longitude": 5.15}


def test_its_rules_use_public_names_alone():
    nodes = list(ast.walk(ast.parse(Path(_cpp.__file__).read_bytes())))
    assert {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names} == {"numpy"}
    ours = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.module.startswith("almass_py")]
    doors = [importlib.import_module(".".join(node.module.split(".")[:2])) for node in ours]
    assert ours and all(
        name.name in door.__all__ for node, door in zip(ours, doors, strict=True) for name in node.names
    )
    members = [node.attr for node in nodes if isinstance(node, ast.Attribute)]
    members += [
        step.name for node in nodes if isinstance(node, ast.ClassDef) for step in node.body if hasattr(step, "name")
    ]
    assert [name for name in members if name.startswith("_")] == []


@pytest.mark.parametrize("rule_set", ["cpp", "cpp_in_turns"])
def test_threads_and_a_resume_change_nothing(tmp_path, rule_set):
    scenario = farmland(
        preset="cpp", rule_set=rule_set, years=2, starting_cocoons=3000
    )  # enough to fill the nest sites
    whole = simulate(scenario)
    assert whole.annual["dispersals_per_female"].max() > 1
    broken = Run(scenario, threads=2, record_season=False)
    broken.simulation.run_year()
    broken.checkpoint().save(tmp_path / "checkpoint.npz")
    assert_same_results(whole, simulate(scenario, threads=3, start=Checkpoint.load(tmp_path / "checkpoint.npz")))


def test_at_capacity_one_seed_is_near_the_authors_code(real_data):
    case = published_values("osmia-cpp")["cases"][1]
    ours = _osmia_cpp.measure(case, WeatherSettings.parse(HERWIJNEN, folder=real_data), [1])
    for name in ("females_emerged", "eggs_per_female", "parasitised_share"):  # the paper's rules miss by 15 to 26 %
        assert ours[name] == pytest.approx(case["cpp"][name], rel=0.12)  # the C++'s own seeds lie up to 7 % off


@pytest.mark.slow
def test_the_whole_comparison_in_their_weather_has_only_known_misses(real_data):
    table = validate("osmia", weather=WeatherSettings.parse(HERWIJNEN, folder=real_data)).table
    assert table.query("verdict == 'missed'").to_dict("records") == []


@pytest.mark.parametrize(
    ("other", "is_theirs"),
    [({}, True), ({"first_year": 2012}, False), ({"path": "weather/uurgeg_283_2011-2020.zip"}, False)],
)
def test_only_their_weather_is_taken_for_theirs(real_data, other, is_theirs):
    assert _osmia_cpp.is_their_weather(WeatherSettings.parse(HERWIJNEN | other, folder=real_data)) == is_theirs
