"""The twin against figures worked out apart from it and from the engine."""

import ast
from pathlib import Path
from random import Random

import pandas as pd
import pytest

from almass_py.pesticides import built_in_substances
from tests import twin
from tests.twin import run_twin, twin_tables
from tests.twin._cases import scenario_of
from tests.twin._female import Female
from tests.twin._model import Twin
from tests.twin._poison import Bodies


def test_the_twin_imports_no_rule_of_the_engine():
    nodes = [
        node for path in Path(twin.__file__).parent.glob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))
    ]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert "almass_py.scenario" in modules
    assert not [name for name in modules if name.startswith(("almass_py.osmia", "almass_py.pesticides._"))]


@pytest.mark.parametrize(("age", "share", "provision"), [(0, 0.419, 392.1), (30, 0.092, 379.9)])
def test_the_plan_of_a_95_mg_mother(age, share, provision):
    model = Twin(scenario_of("paper/plentiful", 1))
    model.step()
    female = Female(model, 95, (0, 0))
    female.age = age
    assert female.daughter_share() == pytest.approx(share, abs=0.0005)
    assert female.first_cell_provision() == pytest.approx(provision, abs=0.05)


@pytest.mark.parametrize(
    ("model", "first_day", "survival"),
    [
        ("guts-sd", (100, 0, 0), 0.6988),
        ("guts-sd", (0, 200, 0), 0.0767),
        ("guts-it", (100, 0, 0), 0.8907),
        ("guts-it", (0, 0, 200), 0.1211),
    ],
)
def test_survival_four_days_after_one_dose_of_dimethoate(model, first_day, survival):
    substance = built_in_substances()["dimethoate_honey_bee"].model_copy(update={"effect_model": model})
    random = Random(1)
    bodies = [Bodies([substance], random) for _ in range(5000)]
    alive = [not any(body.take([doses]) for doses in [first_day, *[(0, 0, 0)] * 3]) for body in bodies]
    assert sum(alive) / len(alive) == pytest.approx(survival, abs=0.02)  # at least 3 standard errors


def test_a_run_repeats_and_every_female_is_accounted_for():
    scenario = scenario_of("paper/spray", 30)
    tables = twin_tables(scenario, replicate=1)
    pd.testing.assert_frame_equal(tables["annual"], run_twin(scenario, replicate=1))
    died = tables["deaths"].query("stage == 'female'").groupby("year")["count"].sum()
    assert died.tolist() == tables["annual"]["females_emerged"].tolist()


@pytest.mark.parametrize("values", [{"pollen_depletion": True}, {"substances.dimethoate_honey_bee.feeding": "acute"}])
def test_what_the_twin_lacks_is_refused(values):
    with pytest.raises(NotImplementedError):
        run_twin(scenario_of("paper/spray", 1).with_values(values))
