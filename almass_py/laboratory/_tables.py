"""Checking the groups of survival tables, and bringing their exposure to ng a bee."""

import dataclasses
import itertools
import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from almass_py.core import InputError, Problems, suggestion
from almass_py.laboratory._doubts import refuse_references
from almass_py.laboratory._groups import ACUTE_CONTACT, CHRONIC, TESTS, Group
from almass_py.laboratory._layouts import MAX_GROUPS, Entry, Written, read_written
from almass_py.pesticides import DAILY_NG, mass_unit

MAX_DAYS = 365
_MOST_ANIMALS, _MOST_EXPOSURE = 1e9, 1e11
_PROBLEMS_SHOWN = 10
_OTHER_NAMES = {"chronic-oral": CHRONIC, "feeding": CHRONIC, "contact": ACUTE_CONTACT}


def read_groups(paths: Sequence[Path], tests: Sequence[str], *, ng_per_unit: float | None, steps: bool) -> list[Group]:
    """The groups of all files. `tests` has the kind of test in each file, or "" where the user gave none."""
    if ng_per_unit is not None and not 0 < ng_per_unit < math.inf:
        raise InputError(f"--ng-per-unit is {ng_per_unit:g}. Give a number above 0.")
    problems, groups = Problems(), list[Group]()
    for number, (path, test) in enumerate(zip(paths, tests, strict=True), 1):
        with problems.collect():
            found = read_written(path)
            if not 0 < len(found) <= MAX_GROUPS:
                raise InputError(f"{path} has {len(found)} groups. Give from 1 to {MAX_GROUPS}.")
            first = len(groups)
            label = path.stem if len({one.stem for one in paths}) == len(paths) else f"file {number}"
            for written in found:
                with problems.collect():
                    group = _group(written, path, test, ng_per_unit, steps)
                    groups.append(dataclasses.replace(group, name=f"{label}: " * (len(paths) > 1) + group.name))
            refuse_references(groups[first:], str(path))
    if problems.found:
        raise InputError(*problems.found[:_PROBLEMS_SHOWN])
    return groups


def _group(written: Written, path: Path, asked: str, ng_per_unit: float | None, steps: bool) -> Group:
    counts = sorted(written.counts, key=lambda entry: entry.day)
    exposures = sorted(written.exposures, key=lambda entry: entry.day)
    _check_counts(counts, written.name, path)
    _check_exposures(exposures, written.name, path)
    mass = mass_unit(written.unit) if written.unit else (1.0, True)
    test = _test(written.test or asked or CHRONIC, path)
    if asked and _test(asked, path) != test:
        raise InputError(f"{path} says that '{written.name}' had the test {test}. Leave out --test {asked}.")
    if mass and not mass[1] and re.search("bee", written.unit, re.IGNORECASE) and not (written.test or asked):
        raise InputError(
            f"{path}: the exposure is in {written.unit}, which is a single dose. Add --test acute-oral or "
            "--test acute-contact, or --test chronic if it was eaten every day."
        )
    if mass and ng_per_unit and written.unit and ng_per_unit != mass[0]:
        raise InputError(f"{path} says that the exposure is in {written.unit}. Leave out --ng-per-unit.")
    days, levels = np.array([entry[:2] for entry in exposures]).T
    if test != CHRONIC and (days[0] > 0 or set(levels[1:]) - {0, levels[0]}):
        raise InputError(f"{path}: in an acute test, '{written.name}' has one dose. Give it on day 0.")
    if steps:
        days, levels = np.repeat(days, 2)[1:], np.repeat(levels, 2)[:-1]
    count_days, alive = np.array(list(dict.fromkeys(entry[:2] for entry in counts))).T
    unit = DAILY_NG if mass or ng_per_unit else written.unit
    levels = levels * (ng_per_unit or (mass[0] if mass else 1))
    guesses = list(written.guesses)
    if not (written.test or asked or (written.unit and mass and mass[1])):
        guesses.append(f"{path.name} names no test, so it is taken as chronic feeding. For a single dose, add --test.")
    if not (written.unit or ng_per_unit):
        guesses.append(f"{path.name} gives no unit of exposure, so ng a bee is taken. For µg, add --ng-per-unit 1000.")
    return Group(written.name, test, unit, count_days, alive, days, levels, tuple(guesses))


def _test(written: str, path: Path) -> str:
    test = re.sub(r"[\s_-]+", "-", written.strip().casefold())
    if _OTHER_NAMES.get(test, test) not in TESTS:
        raise InputError(f"{path}: unknown test '{written}'. {suggestion('', TESTS)}")
    return _OTHER_NAMES.get(test, test)


def _check_counts(counts: list[Entry], name: str, path: Path) -> None:
    for day, alive, where in counts:
        if not 0 <= day <= MAX_DAYS:
            raise InputError(f"{where}: day {day:g} is not from 0 to {MAX_DAYS}. Give the days since the test began.")
        if not 0 <= alive <= _MOST_ANIMALS or alive % 1:
            raise InputError(f"{where}: {alive:g} alive in '{name}'. Give a whole number of animals, not a share.")
    if not counts or counts[0].day > 0 or counts[0].value == 0 or counts[-1].day == 0:
        raise InputError(f"{path}: '{name}' needs the number of animals on day 0, and at least one later count.")
    for earlier, later in itertools.pairwise(counts):
        if later.day == earlier.day and later.value != earlier.value:
            raise InputError(
                f"{later.where}: '{name}' has two counts for day {later.day:g}. Give each cage a group of its own, or "
                "add a column 'replicate'."
            )
        if later.value > earlier.value:
            raise InputError(
                f"{later.where}: '{name}' rises from {earlier.value:g} to {later.value:g} alive. Correct the count, "
                "and give the living, not the dead."
            )


def _check_exposures(exposures: list[Entry], name: str, path: Path) -> None:
    if not exposures:
        raise InputError(f"{path}: '{name}' has no exposure. Give it at least on day 0, and 0 for a control.")
    for day, level, where in exposures:
        if not (day >= 0 and 0 <= level <= _MOST_EXPOSURE):
            raise InputError(f"{where}: the day and exposure of '{name}' should be from 0 to {_MOST_EXPOSURE:g}.")
