"""One published value beside ours."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from importlib import resources
from typing import Any, Literal, NamedTuple


class Judged(NamedTuple):
    """The verdict on a use, beside what it should be, with its chance of passing the threshold."""

    aim: str
    verdict: str
    chance: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.verdict}, {100 * self.chance:.0f} % ({100 * self.low:.0f} to {100 * self.high:.0f})"


@dataclass(frozen=True)
class Comparison:
    """A published value, ours, and the absolute difference that is allowed between them.

    `group` is the table or figure, whose comparisons share a plot. `known_miss` is the reason why the value is known
    not to reproduce, if so: it is then shown as such, and does not fail the validation. A published range runs from
    `published` to `published_high`. `fitted` says that the `preset` was tuned to this value. A `note` is shown
    under the table. `curves` are the name of a trial, and its predicted and observed counts by date.
    """

    group: str
    label: str
    published: float
    ours: float
    tolerance: float
    unit: str = ""
    known_miss: str = ""
    citation: str = ""
    _: KW_ONLY
    published_high: float | None = None
    preset: str = ""
    fitted: bool = False
    note: str = ""
    curves: tuple[str, Any, Any] | None = field(default=None, compare=False, repr=False)
    judged: Judged | None = field(default=None, compare=False, repr=False)

    @property
    def error(self) -> float:
        """Ours minus the published value, or minus the nearest point of the published range."""
        high = self.published if self.published_high is None else self.published_high
        return self.ours - min(max(self.published, self.ours), high)

    @property
    def met(self) -> bool:
        """Whether the error is within the tolerance. A missing value (NaN) never is."""
        return bool(abs(self.error) <= self.tolerance)

    @property
    def verdict(self) -> Literal["met", "known miss", "missed"]:
        if self.met:
            return "met"
        return "known miss" if self.known_miss and not math.isnan(self.ours) else "missed"


def with_target(group: str, label: str, target: Mapping[str, Any], ours: float, **more: Any) -> Comparison:
    """Its `value` is a number or a range. Its `tolerance` is absolute, and `within` is a share of the lower end."""
    low, high = target["value"] if isinstance(target["value"], list) else (target["value"], None)
    tolerance = target.get("tolerance", 0) + target.get("within", 0) * low
    return Comparison(group, label, low, float(ours), tolerance, target["unit"], published_high=high, **more)


def published_values(model: str) -> dict[str, Any]:
    """What a model's paper reports, with its citation, from data/MODEL.toml."""
    return tomllib.loads((resources.files(__package__) / "data" / f"{model}.toml").read_text(encoding="utf-8"))
