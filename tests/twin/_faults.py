"""Wrong rules to plant in the twin, one at a time, which show that the comparison can fail."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple
from unittest import mock

from tests.twin._brood import Brood
from tests.twin._female import Female, PlannedCell
from tests.twin._land import DIRECTIONS, Land, Nest, Place
from tests.twin._poison import Bodies, Body
from tests.twin._range import Commons, Range


class Fault(NamedTuple):
    """`wrong` takes the place of the method `rule` of `owner`, and should show in `measure` in `case`."""

    case: str
    measure: str
    owner: type
    rule: str
    wrong: Callable[..., Any]
    cocoons: int = 60  # a subtle fault needs more


@contextmanager
def planted(*faults: Fault) -> Iterator[None]:
    with ExitStack() as stack:
        for fault in faults:
            stack.enter_context(mock.patch.object(fault.owner, fault.rule, fault.wrong))
        yield


def _carry_the_excess(bee: Brood, end_stage: Callable[[Brood], None] = Brood.end_stage) -> None:
    excess = bee.progress - bee.needed
    end_stage(bee)
    bee.progress = excess


def _wait_two_days_more(bee: Brood, warm_days_needed: Callable[[Brood], float] = Brood.warm_days_needed) -> float:
    return warm_days_needed(bee) + 2


def _charge_an_extra_day(female: Female) -> float:
    """Cells after a nest's first count as open for a day before she starts on them."""
    return female.model.p.parasitism_per_hour * 24 * max(1, female.open_days + bool(female.nest.eggs_laid))


def _stretch_diagonals(land: Land, place: Place, distance: float) -> Place:
    east, south = land.random.choice([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y])
    return (place[0] + round(east * distance)) % land.width, (place[1] + round(south * distance)) % land.height


def _vacate_when_closed(nest: Nest) -> None:
    if not nest.is_open and nest.polygon is not None:
        nest.land.vacated_today.append(nest.polygon)
        nest.polygon = None


def _shed_contact_overnight(body: Body, *doses: float, take: Callable[..., Any] = Body.take) -> Any:
    body.overspray = body.surface = 0.0
    return take(body, *doses)


def _each_alone(bodies: Bodies, damages: Any, hazard: Callable[..., float] = Bodies.hazard) -> float:
    return sum(hazard(bodies, [one]) for one in damages)


def _underfed_sons(female: Female, count: int) -> list[PlannedCell]:
    return [PlannedCell(False, female.model.p.son_provision_min)] * count


def _like_all_plants_alike(foraging: Range, liked: Any) -> Any:
    return foraging.usable


FAULTS = {
    "excess degree-days carry over to the next stage": Fault(
        "paper/plentiful", "prepupa_days", Brood, "end_stage", _carry_the_excess
    ),
    "emergence needs two more warm days": Fault(
        "paper/spray", "emergence_median_day", Brood, "warm_days_needed", _wait_two_days_more, cocoons=200
    ),
    "bombylids spare the outer cells": Fault(
        "paper/plentiful", "deaths: larva, bombylid_chain", Brood, "kill_cells_towards_entrance", lambda bee: None
    ),
    "cells count as open for a day too long": Fault(
        "paper/plentiful", "parasitised_share", Female, "parasite_chance", _charge_an_extra_day
    ),
    "nests are planned by age since emergence": Fault(
        "paper/plentiful", "female_share", Female, "reproductive_age", lambda female: female.age
    ),
    "diagonal flights are 1.41 times too long": Fault(
        "paper/capacity", "first_nest_distance_m", Land, "flight_from", _stretch_diagonals, cocoons=200
    ),
    "a closed nest frees its slot at once": Fault(
        "paper/capacity", "eggs_per_female", Nest, "vacate_if_unused", _vacate_when_closed
    ),
    "she never leaves a patch": Fault(
        "recalibrated/fading", "pollen_per_female_g", Female, "patch_is_spent", lambda female: False
    ),
    "a contact dose is gone by the next day": Fault(
        "paper/spray", "deaths: female, pesticide_surface", Body, "take", _shed_contact_overnight
    ),
    "she likes all plants alike": Fault(
        "assessment/spray", "diet: oilseed_rape", Range, "as_she_likes_them", _like_all_plants_alike, cocoons=100
    ),
    "she takes all her nectar on her pollen patch": Fault(
        "assessment/spray",
        "deaths: female, pesticide_surface",
        Range,
        "nectar_polygon",
        lambda foraging, place, patch: patch.polygon,
        cocoons=150,
    ),
    "she flies in eight directions": Fault(
        "assessment/hedges", "dispersals_per_female", Land, "direction", lambda land: land.random.choice(DIRECTIONS)
    ),
    "flight takes no time from collecting": Fault(
        "assessment/far", "pollen_per_female_g", Female, "time_on_flowers", lambda female: 1, cocoons=100
    ),
    "she does not look near her nest first": Fault(
        "assessment/spray", "patch_distance_m", Range, "near", lambda foraging, place, worth: None
    ),
    "she likes every site": Fault(
        "assessment/stations", "stations: cells of colonists", Female, "likes", lambda female, site: True, cocoons=100
    ),
    "sons get the least that will do": Fault(
        "assessment/stations", "stations: a son's provision", Female, "sons", _underfed_sons, cocoons=100
    ),
    "substances act each alone": Fault(
        "assessment/brood", "deaths: female, pesticide_oral", Bodies, "hazard", _each_alone, cocoons=100
    ),
    "mud is clean": Fault(
        "assessment/stations", "stations: residue", Female, "from_mud", lambda female, substance: 0, cocoons=100
    ),
    "pollen is not shared": Fault(
        "assessment/hedges", "pollen_per_female_g", Commons, "share_out", lambda commons: None
    ),
}
