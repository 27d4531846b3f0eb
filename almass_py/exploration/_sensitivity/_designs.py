"""The positions in the factors' ranges that each method runs, in blocks that share their replicates."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from almass_py.core import InputError
from almass_py.design import Values
from almass_py.exploration._experiment import Experiment

MORRIS_LEVELS = 4
_DRAWS_PER_TRAJECTORY = 50
_MOST_LEFT_OUT = 0.1
_HALVINGS = 8
_TOO_MANY = "hold values that are impossible together. Narrow the ranges of the factors concerned"


class Design(NamedTuple):
    """`positions` is by block, point and factor. NaN leaves a factor as the scenario has it."""

    positions: Values
    notices: tuple[str, ...] = ()


def one_at_a_time(experiment: Experiment, samples: int, seed: int) -> Design:
    """One block: the scenario, then each factor's low and high. An impossible end is moved towards the scenario."""
    count = len(experiment.ranges)
    positions, notices = np.full((1 + 2 * count, count), np.nan), []
    for factor, one in enumerate(experiment.ranges):
        own = 0.5 if one.value is None else one.position(one.value)
        for end in (0, 1):
            row, first_conflict = positions[1 + 2 * factor + end], ""
            for halvings in range(_HALVINGS):
                row[factor] = own + (end - own) / 2**halvings
                if not (conflict := experiment.conflict(experiment.values_at(row))):
                    break
                first_conflict = first_conflict or conflict
            else:
                row[factor] = np.nan
            if first_conflict:
                used = one.value if np.isnan(row[factor]) else one.at(row[factor])
                notices.append(
                    f"{one.name} = {one.at(end)} is impossible, so {used} stands in for it: {first_conflict}"
                )
    return Design(positions[None], tuple(notices))


def morris(experiment: Experiment, samples: int, seed: int) -> Design:
    """A block is a trajectory, which moves each factor once. One that meets an impossible combination is redrawn."""
    from SALib.sample.morris import sample

    count = len(experiment.ranges)
    kept: list[Values] = []
    conflicts: list[str] = []
    for draw in range(_DRAWS_PER_TRAJECTORY):
        drawn = sample(_unit_cube(count), samples, num_levels=MORRIS_LEVELS, seed=np.random.default_rng([seed, draw]))
        for block in drawn.reshape(samples, count + 1, count):
            if conflict := _first_conflict(experiment, block):
                conflicts.append(conflict)
                continue
            kept.append(block)
            if len(kept) == samples:
                return Design(
                    np.array(kept), _told(conflicts, len(conflicts) + samples, "were impossible, and were drawn again")
                )
    raise InputError(*_told(conflicts, len(conflicts) + len(kept), _TOO_MANY))


def sobol(experiment: Experiment, samples: int, seed: int) -> Design:
    """A block is a point A, then A with each factor in turn taken from a point B, then B."""
    from SALib.sample.sobol import sample

    count = len(experiment.ranges)
    drawn = sample(_unit_cube(count), samples, calc_second_order=False, seed=np.random.default_rng(seed))
    kept: list[Values] = []
    conflicts: list[str] = []
    for block in drawn.reshape(samples, count + 2, count):
        if conflict := _first_conflict(experiment, block):
            conflicts.append(conflict)
        else:
            kept.append(block)
        if len(conflicts) > _MOST_LEFT_OUT * samples:  # the factors would no longer be independent
            raise InputError(*_told(conflicts, len(conflicts) + len(kept), _TOO_MANY))
    return Design(np.array(kept), _told(conflicts, samples, "were impossible, and were left out"))


def _unit_cube(count: int) -> dict[str, object]:
    return {"num_vars": count, "names": [f"x{factor}" for factor in range(count)], "bounds": [[0.0, 1.0]] * count}


def _first_conflict(experiment: Experiment, block: Values) -> str:
    return next(filter(None, (experiment.conflict(experiment.values_at(position)) for position in block)), "")


def _told(conflicts: list[str], drawn: int, fate: str) -> tuple[str, ...]:
    """How many samples were impossible, if any, with the commonest reason."""
    commonest = Counter(conflicts).most_common(1)
    return tuple(f"{len(conflicts)} of {drawn} samples {fate}. For example: {reason}" for reason, _ in commonest)
