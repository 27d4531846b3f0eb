"""The `[uncertainty.NAME]` tables of a study: ranges of the user's own."""

from collections.abc import Iterator, Mapping
from typing import Any, Self

import pydantic
from pydantic import Field

from almass_py.core import Between, LogNormal, OneOf, Settings, Spread

_FORMS = ({"low", "high"}, {"median", "sd_log10"}, {"values"})


class OwnRange(Settings):
    """One `[uncertainty.NAME]` table. NAME is an unknown of inputs.csv, a parameter, or SUBSTANCE.KEY."""

    low: float | None = Field(default=None, strict=True, description="The lowest value, in the key's own unit.")
    high: float | None = Field(default=None, strict=True, description="The highest value.")
    log: bool | None = Field(default=None, description="Spread the values from low to high evenly on a log scale.")
    median: float | None = Field(default=None, gt=0, strict=True, description="The median of a log-normal range.")
    sd_log10: float | None = Field(default=None, ge=0, le=5, strict=True, description="Its standard deviation.")
    values: tuple[bool | int | float | str, ...] | None = Field(
        default=None, min_length=1, description="In place of a range, values that are equally likely."
    )
    source: str = Field(default="The study's own", description="Where the range comes from, for the report.")
    measure: str = Field(default="", description="What could be measured to settle it, for the report.")

    @pydantic.model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if {key for form in _FORMS for key in form if getattr(self, key) is not None} not in _FORMS:
            raise ValueError("give low and high, or median and sd_log10, or a list of values.")
        if self.low is not None and self.high is not None and self.low > self.high:
            raise ValueError(f"its low, {self.low:g}, is above its high, {self.high:g}. Swap them.")
        if self.log and not (self.low and self.low > 0):
            raise ValueError("log goes with a low above 0, and a high. Remove it, or give those.")
        return self

    def as_spread(self) -> Spread:
        if self.low is not None and self.high is not None:
            return Between(self.low, self.high, bool(self.log))
        return LogNormal(self.median, self.sd_log10 or 0) if self.median else OneOf(self.values or ())


def by_dotted_name(tables: Mapping[str, Any], start: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads the heading [uncertainty.x.pollen_rud] as one table inside another."""
    for name, table in tables.items():
        if isinstance(table, Mapping) and table and all(isinstance(inner, Mapping) for inner in table.values()):
            yield from by_dotted_name(table, f"{start}{name}.")
        else:
            yield start + name, table
