"""Each factor's value in the scenario, and the range over which it is varied."""

import dataclasses
import math
import numbers
import re
import typing
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pydantic

from almass_py.core import Declaration, InputError, Problems, suggestion
from almass_py.design import Factor, Values
from almass_py.pesticides import Section, plain_name, resolve_substances
from almass_py.scenario import Scenario

ONE_ENTRY = re.compile(r"(.+)\[(\d+)\]")
_RATIO_WORTH_A_LOG_SCALE = 100
_NO_FACTORS = ("years", "seed", "season_year", "format_version")


@dataclasses.dataclass(frozen=True)
class Range:
    """A factor's range. A position in it runs from 0 to 1, and gives each whole number an equal stretch."""

    name: str
    value: Any
    low: float
    high: float
    kind: type
    log: bool
    unit: str
    meaning: str
    basis: str

    @property
    def is_parameter(self) -> bool:
        return "." not in self.name

    @property
    def least_step(self) -> float:
        """The change of position that is sure to change the value."""
        return 0.0 if self.kind is float else self.position(self.low + 1) - self.position(self.low)

    def at(self, position: float) -> Any:
        low, high = self._ends()
        value = low * (high / low) ** position if self.log else low + (high - low) * position
        value = float(f"{value:.10g}") if self.kind is float else math.floor(value + 0.5)
        return self.kind(min(max(value, self.low), self.high))

    def position(self, value: float) -> float:
        low, high = self._ends()
        value = min(max(value, low), high)
        return math.log(value / low) / math.log(high / low) if self.log else (value - low) / (high - low)

    def share(self, values: Values) -> Values:
        """How far these lie from `low` to `high`."""
        scale = np.log if self.log else np.asarray
        with np.errstate(all="ignore"):  # the scenario's own value may be 0
            return (scale(values) - scale(self.low)) / (scale(self.high) - scale(self.low))

    def _ends(self) -> tuple[float, float]:
        return (self.low, self.high) if self.kind is float else (self.low - 0.5, self.high + 0.5)


def ranges_of(factors: Sequence[Factor], scenarios: Sequence[Scenario], share: float) -> list[Range]:
    """A factor starts from its value in the first of the scenarios that has it."""
    problems = Problems()
    ranges: dict[str, Range] = {}
    for factor in factors:
        with problems.collect(f"factor {factor.name}"):
            found = _range(factor, *_first_found(factor.name, scenarios), share)
            if ranges.setdefault(found.name, found) is not found:
                raise InputError(f"{found.name} is listed twice. Keep one.")
    problems.raise_if_any()
    return list(ranges.values())


def look_up(name: str, scenario: Scenario) -> tuple[Declaration, Any]:
    """What is known of a factor, under its one readable name, and its value in a scenario."""
    name = name.strip().removeprefix("parameters.")
    if name in _NO_FACTORS:
        raise InputError("this decides what is run, and cannot be varied. Remove it.")
    return _dotted_key(name, scenario) if "." in name else _parameter(name, scenario)


def _first_found(name: str, scenarios: Sequence[Scenario]) -> tuple[Declaration, Any]:
    for scenario in scenarios[:-1]:
        with suppress(InputError):
            return look_up(name, scenario)
    return look_up(name, scenarios[-1])


def _parameter(name: str, scenario: Scenario) -> tuple[Declaration, Any]:
    entry = ONE_ENTRY.fullmatch(name)
    declared = scenario.species.parameter_class.declaration(entry[1] if entry else name)
    value = getattr(scenario.resolved_parameters(), declared.name)
    if declared.no_effect:
        raise InputError(f"it has no effect: {declared.no_effect}. Remove it.")
    if not entry:
        if isinstance(value, tuple):
            raise InputError(
                f"it is a list. Name its entries: {declared.name}[0] to {declared.name}[{len(value) - 1}]."
            )
        return declared, value
    index = int(entry[2])
    if not isinstance(value, tuple) or index >= len(value):
        raise InputError(f"{value} has no such entry. Entries of a list are counted from 0.")
    default = declared.default[min(index, len(declared.default) - 1)]
    return dataclasses.replace(declared, name=f"{declared.name}[{index}]", default=default), value[index]


def _dotted_key(name: str, scenario: Scenario) -> tuple[Declaration, Any]:
    keys = name.split(".")
    owner: Any = None
    value: Any = scenario
    if keys[0] == "substances":
        keys[1] = plain_name(keys[1])
        applied = resolve_substances(scenario.applications, scenario.substances)
        if keys[1] not in applied:
            raise InputError(f"no run of this study applies '{keys[1]}'. {suggestion(keys[1], applied)}")
        value = {"substances": applied}
    for key in keys:
        owner, value = value, _entry(value, key)
    known = owner.declarations() if isinstance(owner, Section) else ()
    kind = type(owner).model_fields[keys[-1]].annotation if isinstance(owner, pydantic.BaseModel) else type(value)
    declared = next((one for one in known if one.name == keys[-1]), Declaration(name, kind, value, "", "", ""))
    return dataclasses.replace(declared, name=".".join(keys)), value


def _entry(table: Any, key: str) -> Any:
    if isinstance(table, tuple | list):
        if key.isdecimal() and int(key) < len(table):
            return table[int(key)]
        raise InputError(f"no run of this study has an entry {key} there. Entries of a list are counted from 0.")
    entries = dict(table) if isinstance(table, pydantic.BaseModel | Mapping) else {}
    if key not in entries:
        raise InputError(f"the scenario has no '{key}' there. {suggestion(key, entries)}")
    return entries[key]


def _range(factor: Factor, declared: Declaration, value: Any, share: float) -> Range:
    kind = _number_kind(declared, value)
    if value is None and kind is not bool and (factor.low is None or factor.high is None):
        raise InputError("the scenario gives it no value. Give the factor a low and a high.")
    if factor.low is not None and factor.high is not None:
        low, high, basis = factor.low, factor.high, "given"
    else:
        low, high, basis = (0, 1, "off and on") if kind is bool else _usual_range(declared, value, kind, share)
        if factor.low is not None or factor.high is not None:
            low, high = (low, factor.high) if factor.low is None else (factor.low, high)  # type: ignore[assignment]
            basis = f"one end given, the other {basis}"
    log = factor.log if factor.log is not None else 0 < low <= high / _RATIO_WORTH_A_LOG_SCALE
    _check_range(low, high, (0, 1) if kind is bool else declared.within, kind, log)
    return Range(declared.name, value, low, high, kind, log, declared.unit, declared.meaning, basis)


def _number_kind(declared: Declaration, value: Any) -> type:
    kinds = _kinds_in(declared.kind) if value is None else [float if isinstance(value, float) else type(value)]
    if value is None or isinstance(value, numbers.Real):
        for kind in (bool, float, int):
            if kind in kinds:
                return float if kind is int and float in _kinds_in(declared.kind) else kind
    raise InputError("only a number or a true/false switch can be varied. Compare other choices as treatments.")


def _kinds_in(kind: Any) -> list[Any]:
    return [kind, *(inner for part in typing.get_args(kind) for inner in _kinds_in(part))]


def _usual_range(declared: Declaration, value: float, kind: type, share: float) -> tuple[float, float, str]:
    if declared.plausible is None:
        if value == 0:
            raise InputError("it is 0 and declares no plausible range. Give the factor a low and a high.")
        low, high, basis = value - abs(value) * share, value + abs(value) * share, f"±{share * 100:g} %"
    else:
        (low, high), basis = declared.plausible, "declared"
        if not low <= value <= high:
            low, high = _moved(low, high, declared.default, value)
            basis = "declared, moved to the scenario's value"
    if kind is int:
        low, high = math.floor(low + 1e-9), math.ceil(high - 1e-9)
    least, most = declared.within or (-math.inf, math.inf)
    return float(f"{max(low, least):.10g}"), float(f"{min(high, most):.10g}"), basis


def _moved(low: float, high: float, default: float, value: float) -> tuple[float, float]:
    """A range that lies around the value as the declared one lies around the default."""
    if low > 0 and value > 0:
        low, high = low * value / default, high * value / default
    else:
        low, high = low + value - default, high + value - default
    return min(float(f"{low:.3g}"), value), max(float(f"{high:.3g}"), value)


def _check_range(low: float, high: float, within: tuple[float, float] | None, kind: type, log: bool) -> None:
    if low >= high:
        raise InputError(f"its low, {low:g}, is not below its high, {high:g}. Give a wider range.")
    if within and not within[0] <= low < high <= within[1]:
        raise InputError(f"{low:g} to {high:g} is out of range. Keep within {within[0]:.10g} to {within[1]:.10g}.")
    if kind is not float and (low % 1 or high % 1):
        raise InputError(f"it takes whole numbers, but its range is {low:g} to {high:g}. Round the ends.")
    if log and low <= 0:
        raise InputError(f"a log scale cannot start at {low:g}. Give a low above 0, or remove `log`.")
