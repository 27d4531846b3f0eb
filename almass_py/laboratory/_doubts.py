"""What the counts say before any fit: which group does not belong, and whether a test supports a limit."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.stats import binom, hypergeom

from almass_py.core import InputError
from almass_py.laboratory._groups import ACUTE_CONTACT, ACUTE_ORAL, CHRONIC, Group
from almass_py.pesticides import DAILY_NG

_ANOTHER_SUBSTANCE = re.compile(r"(?i)reference|toxic.?(?:standard|ref)|pos(?:itive|\.)?.?(?:control|ctrl)")
_ENDPOINTS = {CHRONIC: ("chronic_ldd50_ng", 10), ACUTE_ORAL: ("oral_ld50_ng", 2), ACUTE_CONTACT: ("contact_ld50_ng", 2)}
_BY_CHANCE = 0.001
_IF_ANOTHER = "If it had another substance, such as a toxic reference, remove its rows. Otherwise check its exposure."


def refuse_references(groups: Sequence[Group], source: str) -> None:
    """Guideline tests have a toxic reference, whose dose of another substance would be fitted as this one's."""
    exposed = [group for group in groups if not group.is_control]
    named = [group.name for group in groups if _ANOTHER_SUBSTANCE.search(group.name.rpartition(": ")[2])]
    if named and any(group.name not in named for group in exposed):
        raise InputError(
            f"{source}: by its name, the group '{named[0]}' had another substance than the rest, and does not belong "
            "in the fit. Remove its rows, or rename it if it had the same substance."
        )


def out_of_line(groups: Sequence[Group]) -> Iterator[str]:
    """Groups that lost far more animals than most of those with a higher dose."""
    steady = [group for group in groups if _dose(group) is not None]
    for group in steady:
        higher = [one for one in steady if one.test == group.test and one.exposure[0] > group.exposure[0]]
        if higher and sum(_is_deadlier(group, one) for one in higher) > len(higher) / 2:
            yield (
                f"The group '{group.name}' may not belong: {_deaths(group)} died, far more than at higher doses. "
                f"{_IF_ANOTHER}"
            )


def without_a_rise(groups: Sequence[Group]) -> str:
    """The advice for a test that cannot be fitted. A limit is offered only where the counts prove it."""
    if odd := list(out_of_line(groups)):
        return " ".join(odd)
    exposed = [group for group in groups if not group.is_control]
    worst = min(exposed, key=lambda group: group.alive[-1] / group.alive[0])
    if worst.alive[-1] <= worst.alive[0] / 2:
        return (
            f"Yet {_deaths(worst)} died in '{worst.name}', so no dose here is known to be harmless. Check the "
            "exposures and the control, or test lower doses."
        )
    top = max(exposed, key=lambda group: _dose(group) or 0)
    cages = [group for group in exposed if (group.test, _dose(group)) == (top.test, _dose(top))]
    start, end = (sum(group.alive[when] for group in cages) for when in (0, -1))
    key, days = _ENDPOINTS[top.test]
    if _dose(top) and top.unit == DAILY_NG and top.days[-1] >= days and binom.cdf(start - end, start, 0.5) < 0.05:
        return f'Give the highest dose as a limit in the scenario: {key} = "> {_dose(top):g} ng".'
    return (
        f"Nor does the test prove a limit, which needs a steady dose in ng a bee that kills clearly fewer than half in "
        f"{days} days. Test higher doses, or more animals for longer."
    )


def _dose(group: Group) -> float | None:
    """None if it changes during a chronic test."""
    return None if group.test == CHRONIC and np.ptp(group.exposure) > 0 else float(group.exposure[0])


def _deaths(group: Group) -> str:
    return f"{group.alive[0] - group.alive[-1]:g} of {group.alive[0]:g}"


def _is_deadlier(one: Group, other: Group) -> bool:
    """By Fisher's exact test, at the last time for which both were counted."""
    day = min(one.days[-1], other.days[-1])
    dead = [round(group.alive[0] - np.interp(day, group.days, group.alive)) for group in (one, other)]
    if dead[0] / one.alive[0] < dead[1] / other.alive[0] + 0.3:
        return False
    return bool(hypergeom.sf(dead[0] - 1, one.alive[0] + other.alive[0], sum(dead), one.alive[0]) < _BY_CHANCE)
