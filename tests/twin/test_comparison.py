"""The small, seeded comparison. It sees faults, but only `python -m tests.twin` shows equivalence."""

import functools

import numpy as np
import pandas as pd
import pytest

from almass_py.scenario import simulate
from tests.twin._cases import scenario_of
from tests.twin._comparison import AGREES, DIFFERS, UNRESOLVED, compare, engine_runs, engine_tables, twin_runs
from tests.twin._faults import FAULTS, planted
from tests.twin._plot import plot_comparison


@functools.cache
def engine(case, cocoons):
    return engine_runs(scenario_of(case, cocoons), 10, repeats=1)


def small(case, cocoons):
    return compare(engine(case, cocoons), twin_runs(scenario_of(case, cocoons), 10))


@pytest.mark.parametrize(
    ("case", "cocoons"),
    [
        ("paper/spray", 80),
        pytest.param("paper/capacity", 30, marks=pytest.mark.slow),
        ("assessment/hedges", 30),
        pytest.param("paper/plentiful", 40, marks=pytest.mark.slow),
        pytest.param("recalibrated/scarce", 80, marks=pytest.mark.slow),
    ],
)
def test_the_engine_does_not_differ_from_the_twin(case, cocoons):
    table = small(case, cocoons)
    assert not table["difference"].isna().any()
    assert DIFFERS not in set(table["verdict"]), table.to_string()
    assert (table["verdict"] == AGREES).sum() >= 5


@pytest.mark.parametrize(
    ("case", "cocoons", "rules"),
    [
        ("paper/spray", 80, {"end_stage", "warm_days_needed", "parasite_chance", "take"}),
        pytest.param("paper/capacity", 30, {"vacate_if_unused", "kill_cells_towards_entrance"}, marks=pytest.mark.slow),
        pytest.param("assessment/hedges", 30, {"share_out"}, marks=pytest.mark.slow),
    ],
)
def test_planted_faults_are_seen(case, cocoons, rules):
    faults = [fault for fault in FAULTS.values() if fault.rule in rules]
    with planted(*faults):
        verdicts = small(case, cocoons)["verdict"]
    assert [verdicts[fault.measure] for fault in faults] == [DIFFERS] * len(rules)


def test_the_engine_that_is_compared_is_the_one_that_users_run():
    scenario = scenario_of("paper/spray", 50)
    first, second = (engine_tables(scenario, 3, repeat)["annual"] for repeat in (0, 1))
    pd.testing.assert_frame_equal(first, simulate(scenario, replicate=3).annual[first.columns])
    assert first["flying_hours_april_june"].equals(second["flying_hours_april_june"])
    assert not first["eggs_laid"].equals(second["eggs_laid"])


@pytest.mark.parametrize(
    ("shift", "noise", "verdict"),
    [(0.5, 0.1, AGREES), (1.5, 0.1, DIFFERS), (0, 3, UNRESOLVED), (1.5, 3, UNRESOLVED), (np.nan, 0.1, UNRESOLVED)],
)
def test_noise_is_never_taken_for_agreement_or_for_a_difference(shift, noise, verdict):
    twin = pd.DataFrame({"emergence_median_day": np.arange(100.0, 110.0)})  # its margin is one day
    engine = twin + shift + noise * np.tile([[1], [-1]], (5, 1))
    assert compare(engine, twin)["verdict"].item() == verdict


def test_a_cause_of_death_that_only_the_engine_has_differs(tmp_path):
    twin = pd.DataFrame({"growth": [2.0, 3.0, 4.0]})
    table = compare(twin.assign(**{"deaths: cocoon, winter": 0.1}), twin)
    assert table["verdict"].tolist() == [AGREES, DIFFERS]
    plot_comparison({"paper/harsh": table}, tmp_path / "comparison.png")
    assert (tmp_path / "comparison.png").read_bytes().startswith(b"\x89PNG")
