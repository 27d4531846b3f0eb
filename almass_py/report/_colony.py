"""The parts of a report that show a honey bee colony. Each is a heading, a figure and its caption."""

from collections.abc import Iterator
from typing import Any

from almass_py.assessment import Assessment
from almass_py.core import InputError
from almass_py.design import record_of, where
from almass_py.plots import colony_course, food_map
from almass_py.results import Results
from almass_py.scenario import Run, Scenario

Part = tuple[str, Any, str]


def food_part(results: Results, whose: str = "") -> Iterator[Part]:
    if "food_kg" in results.maps and "polygon" in results.maps:
        caption = f"In year {results.maps['food_year']}{whose}. Foragers do not fly across the edges of the map."
        yield "Where the food came from", food_map(results.maps, record_of(results)["landscape"]), caption


def colony_parts(assessment: Assessment, treatment: str, landscape: str, weather: str) -> Iterator[Part]:
    """At one site. The map is that of the first replicate, which is run again for it if its inputs are at hand."""
    if "honey_kg" not in assessment.tables.get("daily", ()):
        return
    caption = (
        f"The mean of the replicates{where(landscape, weather)}. The verdict rests on each replicate's own worst day, "
        "so its loss is larger than the gap between these means."
    )
    yield "The colonies through the year", colony_course(assessment.rows_of("daily", landscape, weather)), caption
    for variant in assessment.record["variants"]:
        place = variant["treatment"], variant["site"], variant.get("weather_name", weather)
        if place == (treatment, landscape, weather) and "landscape" in variant and "plugin" not in assessment.record:
            try:
                results = Run(Scenario.parse(variant["scenario"])).finish()
            except InputError:
                return
            yield from food_part(results, f" of the first replicate of {treatment}, with no unknown drawn")
