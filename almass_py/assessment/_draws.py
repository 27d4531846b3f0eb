"""The unknowns of a study, and the value that each takes in each replicate."""

import dataclasses
import functools
import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from almass_py.core import InputError, Unknown, generator, merged_tables, run_key, suggestion
from almass_py.design import STANDARD, OwnRange, StudyDesign, changed, substances_used
from almass_py.pesticides import Substance, plain_name
from almass_py.scenario import Scenario
from almass_py.tables import located

ENDS = (0.001, 0.999)  # quantiles
_BITS = 30
_SECTIONS_WITH_NUMBERS = ("weather", "mitigation", "landscape")


@functools.lru_cache(maxsize=4096)
def _order(seed: int, stream: str, level: int) -> Any:
    return generator(run_key(seed), f"order of {stream}", level).permutation(2**level)


def quantile(seed: int, stream: str, replicate: int) -> float:
    """The first 2, 4, 8, … replicates fall one in each of as many equal parts, in an order of this stream's own."""
    level = max(replicate.bit_length() - 1, 0)
    place = replicate and 2**level + int(_order(seed, stream, level)[replicate - 2**level])
    shift = int(generator(run_key(seed), f"shift of {stream}").integers(2**_BITS))
    return ((int(f"{place:0{_BITS}b}"[::-1], 2) ^ shift) + 0.5) / 2**_BITS


def declared_for(scenario: Scenario) -> list[Unknown]:
    uses = [use for use in scenario.applications if use.rate_g_ha > 0]
    return list(scenario.species.unknowns(scenario.resolved_parameters(), uses, substances_used(scenario)))


class Draws:
    """The unknowns of scenarios that are compared. Those of the species and the world are the same in all."""

    def __init__(self, study: StudyDesign, scenarios: Mapping[str, Scenario]) -> None:
        self._study, self._scenarios = study, scenarios
        self._streams = _streams([list(substances_used(one)) for one in scenarios.values()])
        declared = {name: declared_for(scenario) for name, scenario in scenarios.items()}
        shared: dict[str, Unknown] = {}
        self._set_by: dict[str, list[str]] = {}
        for unknown in itertools.chain(*declared.values()):
            if not _is_of_the_label(unknown):
                shared.setdefault(unknown.name, self._settled_if_set(unknown))
        self.unknowns = {
            name: self._with_own_ranges([*filter(_is_of_the_label, own), *shared.values()], scenarios[name])
            for name, own in declared.items()
        }

    def values(self, name: str, replicate: int) -> dict[str, Any]:
        """Nothing, in a study without uncertainty. A missing test is never drawn: it takes its worst value."""
        values = {}
        for unknown in self.unknowns[name] if self._study.uncertainty else ():
            if unknown.given is None and unknown.spread is not None:
                stream = f"{unknown.key} {self._streams.get(unknown.substance or '', 0)}"
                values[unknown.name] = unknown.spread.at(quantile(self._study.scenario.seed, stream, replicate))
            elif unknown.given is None and unknown.worst is not None:
                values[unknown.name] = unknown.worst
        return values

    def scenario(self, name: str, values: Mapping[str, Any]) -> Scenario:
        tables = merged_tables(one.tables(values[one.name]) for one in self.unknowns[name] if one.name in values)
        return changed(self._scenarios[name], tables) if tables else self._scenarios[name]

    def gaps(self, name: str) -> list[Unknown]:
        """Missing tests and limits."""
        return [one for one in self.unknowns[name] if one.given is None and one.harmless is not None]

    def held_by_others(self, name: str) -> dict[str, list[str]]:
        """Unknowns that are open in this scenario, yet not drawn because others set them."""
        held = {key: setters for key, setters in self._set_by.items() if name not in setters}
        return {one.name: held[one.name] for one in self.unknowns[name] if one.name in held and one.given is not None}

    def _settled_if_set(self, unknown: Unknown) -> Unknown:
        """A parameter that any of the scenarios sets is drawn in none, which would undo or confound that treatment."""
        if unknown.spread is None or unknown.given is not None:
            return unknown
        touched = merged_tables(unknown.tables(unknown.spread.at(end)) for end in ENDS).get("parameters", {})
        values = {
            whose: getattr(scenario.resolved_parameters(), name)
            for whose, scenario in self._scenarios.items()
            for name in _parameters_set_in(scenario)
            if name in touched
        }
        if not values:
            return unknown
        self._set_by[unknown.name] = list(values)
        return dataclasses.replace(unknown, given=next(iter(values.values())))

    def _with_own_ranges(self, declared: list[Unknown], scenario: Scenario) -> list[Unknown]:
        ranges = self._study.uncertainty
        is_drawn = not ranges or STANDARD in ranges
        found = {one.name: one if is_drawn else dataclasses.replace(one, spread=None) for one in declared}
        for name, own in ranges.items():
            for unknown in _named(name, list(found.values()), scenario) if isinstance(own, OwnRange) else ():
                assert own is not None
                about: dict[str, Any] = {"source": own.source, "measure": own.measure or unknown.measure}
                found[unknown.name] = dataclasses.replace(unknown, spread=own.as_spread(), given=None, **about)
        return list(found.values())


def _parameters_set_in(scenario: Scenario) -> Iterator[str]:
    names = (name.partition("[")[0] for name in scenario.parameters if name.casefold() != "preset")
    return (scenario.species.parameter_class.declaration(name).name for name in names)


def _is_of_the_label(unknown: Unknown) -> bool:
    changes_sprays = unknown.spread is not None and "applications" in unknown.tables(unknown.spread.at(ENDS[1]))
    return unknown.substance is not None or changes_sprays


def _streams(mixtures: Sequence[Sequence[str]]) -> dict[str, int]:
    """Substances that meet draw apart. Those that only stand in for each other draw alike, so they compare fairly."""
    streams: dict[str, int] = {}
    for name in dict.fromkeys(itertools.chain(*mixtures)):
        taken = {streams.get(other) for mixture in mixtures if name in mixture for other in mixture}
        streams[name] = next(stream for stream in itertools.count() if stream not in taken)
    return streams


def _named(name: str, declared: Sequence[Unknown], scenario: Scenario) -> Iterator[Unknown]:
    """What a heading [uncertainty.NAME] means in a scenario. A substance's key alone means it in each substance."""
    owner, _, key = name.removeprefix("substances.").removeprefix("parameters.").rpartition(".")
    parameters = {one.name: one for one in scenario.species.parameter_class.declarations()}
    if known := [one for one in declared if one.key == key and plain_name(owner) in ("", one.substance)]:
        yield from known
    elif owner in _SECTIONS_WITH_NUMBERS:
        yield Unknown(name, name, name, changes=lambda value: {owner: {key: value}})
    elif not owner and (parameter := parameters.get(key)):
        whole = (lambda value: {"parameters": {key: round(value)}}) if parameter.kind is int else None
        yield Unknown(key, parameter.meaning, key, unit=parameter.unit, changes=whole)
    elif key in Substance.model_fields:
        names = (one for one in substances_used(scenario) if plain_name(owner) in ("", one))
        yield from (Unknown(key, key, f"the {key} of {one}", substance=one) for one in names)


def check_own_ranges(study: StudyDesign, scenarios: Mapping[str, Scenario]) -> None:
    """Each must name something, and its ends must be values that a run accepts."""
    draws = Draws(study, scenarios)
    for heading, own in study.uncertainty.items():
        if own is None:
            continue
        meant = [(name, one) for name in scenarios for one in _named(heading, draws.unknowns[name], scenarios[name])]
        if not meant:
            known = {one.name for unknowns in draws.unknowns.values() for one in unknowns}
            raise InputError(f"uncertainty.{heading}: no run of this study has it. {suggestion(heading, known)}")
        for (name, unknown), end in itertools.product(meant, np.linspace(*ENDS, max(2, len(own.values or ())))):
            with located(f"uncertainty.{heading}"):
                draws.scenario(name, {unknown.name: own.as_spread().at(float(end))})
