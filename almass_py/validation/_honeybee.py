"""BEEPOP beside its paper: Tables 2 and 3, the swarm runs, the sperm runs and the course of a year."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from almass_py.core import DAYS_PER_YEAR, day_of_year
from almass_py.results import Results
from almass_py.scenario import Scenario, simulate
from almass_py.validation._colony import colony_comparisons
from almass_py.validation._comparison import Comparison, published_values

_MEASURES = {
    "first_eggs": ("first eggs", "day of year"),
    "first_drones": ("first adult drones", "day of year"),
    "peak": ("largest colony", "day of year"),
    "fewest_spring_workers": ("fewest workers in spring", "bees"),
    "winter_foragers": ("foragers on 1 December", "%"),
    "fewest_summer_foragers": ("fewest foragers, 25 May to 15 July", "%"),
    "most_summer_foragers": ("most foragers, 25 May to 15 July", "%"),
}


def comparisons() -> list[Comparison]:
    paper = published_values("honeybee")
    found = [
        *(comparison for table in paper["peaks"] for comparison in _peaks(table)),
        *(comparison for queen in paper["sperm"]["queens"] for comparison in _queen(queen, paper["sperm"])),
        *(comparison for climate in ("midwest", "southwest") for comparison in _year(climate, paper["seasons"])),
    ]
    return [*(replace(comparison, citation=paper["citation"]) for comparison in found), *colony_comparisons()]


def _run(climate: str, years: int = 1, **parameters: Any) -> Results:
    weather = {"climate": f"beepop-{climate}"}
    return simulate(Scenario.parse({"model": "honeybee", "years": years, "weather": weather, "parameters": parameters}))


def _peaks(table: Mapping[str, Any]) -> Iterator[Comparison]:
    for row in table["rows"]:
        for value, peak in zip(table["values"], row["peaks"], strict=True):
            results = _run(row["climate"], initial_bees=row["initial_bees"], **{table["parameter"]: value})
            label = f"{row['climate']}, {row['initial_bees']} bees, {table['parameter']} {value}: peak"
            ours = results.summary["peak_colony_size"]
            yield Comparison(table["group"], label, peak, ours, row["within"] * peak, "bees")


def _queen(queen: Mapping[str, Any], runs: Mapping[str, Any]) -> Iterator[Comparison]:
    results = _run(queen["climate"], runs["years"], sperm_millions=queen["sperm_millions"])
    collapse = results.summary["collapse_year"] or 0, results.summary["collapse_day"] or 0
    events = (
        ("extra drones", queen["extra_drones"], _first_extra_drones(results, runs["extra_drone_egg_share"])),
        ("collapse", {"year": 0, **queen.get("collapse", {}), "known_miss": runs["collapse_miss"]}, collapse),
    )
    for event, published, (year, day) in events:
        label, miss = f"{queen['name']}, {queen['climate']}: {event}", published.get("known_miss", "")
        dated = "day" in published
        year_miss = "" if dated or event == "collapse" else miss
        yield Comparison(runs["group"], f"{label}, year (0 = never)", published["year"], year, 0, "year", year_miss)
        if dated:
            their_day = day_of_year(published["day"])
            yield Comparison(runs["group"], label, their_day, day, runs["tolerance_days"], "day of year", miss)


def _first_extra_drones(results: Results, egg_share: float) -> tuple[int, int]:
    """The year and day on which the first eggs that were more than this share drones emerge; zeros if never."""
    daily = results.daily
    extra = daily["drone_eggs"] > egg_share * (daily["drone_eggs"] + daily["worker_eggs"])
    if not extra.any():
        return 0, 0
    years, days = divmod(int(extra.argmax()) + results.record["parameters"]["drone_brood_days"], DAYS_PER_YEAR)
    return years + 1, days + 1


def _year(climate: str, seasons: Mapping[str, Any]) -> Iterator[Comparison]:
    daily = _run(climate).daily.set_index("day")
    summer = daily["forager_percent"].loc[day_of_year("05-25") : day_of_year("07-15")]
    ours = {
        "first_eggs": (daily["worker_eggs"] >= 1).idxmax(),
        "first_drones": (daily["drones"] >= 1).idxmax(),
        "peak": daily["colony_size"].idxmax(),
        "fewest_spring_workers": daily["workers"].loc[: day_of_year("06-01")].min(),
        "winter_foragers": daily["forager_percent"].loc[day_of_year("12-01")],
        "fewest_summer_foragers": summer.min(),
        "most_summer_foragers": summer.max(),
    }
    for name, published in seasons[climate].items():
        label, unit = _MEASURES[name]
        value = day_of_year(published["day"]) if "day" in published else published["value"]
        tolerance, miss = published["tolerance"], published.get("known_miss", "")
        yield Comparison(seasons["group"], f"{climate}: {label}", value, float(ours[name]), tolerance, unit, miss)
