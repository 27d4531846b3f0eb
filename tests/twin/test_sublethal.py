"""Sublethal harm by itself: in the other sprayed cases, most of the exposed females die."""

from tests.twin._cases import scenario_of
from tests.twin._comparison import AGREES, DIFFERS, compare, engine_runs, twin_runs
from tests.twin._female import Female


def test_the_twin_is_slowed_as_the_engine_is_and_differs_if_she_never_rests(monkeypatch):
    use = {"substance": "dimethoate", "crop": "oilseed_rape", "rate_g_ha": 20, "day": "flowering"}
    sprays = [use | {"count": 4, "interval_days": 7}]
    scenario = scenario_of("paper/spray", 25).with_values({"applications": sprays, "substances": {}})
    engine = engine_runs(scenario, 10, repeats=1)
    table = compare(engine, twin_runs(scenario, 10))
    assert DIFFERS not in set(table["verdict"]) and (table["verdict"] == AGREES).sum() >= 5, table.to_string()
    monkeypatch.setattr(Female, "rests", lambda female: False)
    assert compare(engine, twin_runs(scenario, 10))["verdict"]["pollen_per_female_g"] == DIFFERS
