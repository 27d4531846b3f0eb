"""The `[sensitivity]` and `[calibration]` tables of a study."""

from typing import Annotated, Any, Literal, Self

import pydantic
from pydantic import BeforeValidator, Field

from almass_py.core import InputPath, Settings

_Number = Annotated[float, Field(strict=True)]
Year = Annotated[int, Field(ge=1, strict=True)]


def _as_list(given: Any, info: pydantic.ValidationInfo) -> Any:
    if not isinstance(given, list | tuple):
        raise ValueError(f'this should be a list. Write {info.field_name} = ["NAME", {{ name = "NAME", ... }}].')
    return [{"name": one} if isinstance(one, str) else one for one in given]


class Factor(Settings):
    """A value to vary: a parameter, an entry of a list or a dotted key of the scenario. Its range is optional."""

    name: str = Field(
        description="A parameter or its ALMaSS key, one entry of a list such as nest_size_shape[0], or a dotted key "
        "such as weather.warming."
    )
    low: _Number | None = Field(default=None, description="The lower end of its range, in the value's own unit.")
    high: _Number | None = Field(default=None, description="The upper end of its range, in the value's own unit.")
    log: bool | None = Field(
        default=None,
        description="Spread the values evenly on a log scale; by default so if the range spans a factor of 100 or "
        "more.",
    )


class Endpoint(Settings):
    """A column of annual.csv, averaged over some years or else in the last, or a figure of the run's summary.

    With `effect_of`, it is that treatment's effect on the figure: treated / control - 1.
    """

    name: str = Field(
        description="A column of annual.csv, or a figure of the summary. Where both have the name, summary.NAME picks"
        " the figure."
    )
    first_year: Year | None = Field(
        default=None,
        description="The first year of the mean; year 1 if only last_year is given. With neither, the last year is "
        "read.",
    )
    last_year: Year | None = Field(
        default=None, description="The last year of the mean; by default the scenario's last."
    )
    effect_of: str | None = Field(
        default=None, description="A treatment, whose effect (treated / control - 1) is then the endpoint."
    )


_Factors = Annotated[tuple[Factor, ...], BeforeValidator(_as_list)]
_Endpoints = Annotated[tuple[Endpoint, ...], BeforeValidator(_as_list)]
_Share = Annotated[float, Field(gt=0, le=1, strict=True)]
_Replicates = Annotated[int, Field(ge=1, le=1000, strict=True)]
_RANGE_SHARE = "Half the width of a range that is neither given nor declared, as a share of the scenario's value."


class SensitivitySettings(Settings):
    """The `[sensitivity]` table. Without `factors`, all parameters that declare a plausible range are varied."""

    method: Literal["one-at-a-time", "morris", "sobol"] = Field(
        default="morris", description="How the factors are varied."
    )
    factors: _Factors = Field(
        default=(),
        description="What to vary, as names or tables; by default all parameters that declare a plausible range.",
    )
    endpoints: _Endpoints = Field(
        default=(), description="What to read, as names or tables; by default the study's, or else the model's."
    )
    samples: int | None = Field(
        default=None,
        ge=2,
        le=2**16,
        strict=True,
        description="Morris's trajectories (by default 10), or Sobol's base samples (a power of 2, by default 256).",
    )
    replicates: _Replicates | None = Field(
        default=None,
        description="Runs of each set of values, at least 2: by default 2, or the study's for one-at-a-time. A "
        "scenario without chance is run once.",
    )
    range_share: _Share = Field(default=0.2, description=_RANGE_SHARE)
    landscape: str | None = Field(
        default=None, description="One of the study's landscapes to run in; by default the scenario's own."
    )

    @pydantic.field_validator("method", mode="before")
    @classmethod
    def _in_any_case(cls, method: Any) -> Any:
        return method.strip().casefold().replace("_", "-").replace(" ", "-") if isinstance(method, str) else method

    @pydantic.model_validator(mode="after")
    def _samples_suit_the_method(self) -> Self:
        if self.method == "one-at-a-time" and self.samples:
            raise ValueError("one-at-a-time runs each factor's low and high, and takes no samples. Remove the key.")
        if self.method == "sobol" and self.samples and (self.samples < 8 or self.samples & (self.samples - 1)):
            better = max(8, 1 << self.samples.bit_length())
            raise ValueError(f"samples is {self.samples}, but Sobol's method needs a power of 2 from 8. Try {better}.")
        return self


class CalibrationSettings(Settings):
    """The `[calibration]` table: fit `factors` to the table of observed `patterns`."""

    patterns: InputPath | None = Field(
        default=None, description="A table of observed patterns. The counts of a [trial] are fitted without one."
    )
    sheet: str | None = Field(default=None, description="Its sheet, if it is a workbook.")
    factors: _Factors = Field(description="What to fit, as names or tables.")
    method: Literal["least-squares", "evolution"] = Field(
        default="least-squares", description="How the best fit is searched for."
    )
    max_trials: int | None = Field(
        default=None,
        ge=10,
        le=1_000_000,
        strict=True,
        description="The most sets of values to try; by default 120 × (factors + 1), or 400 × for evolution.",
    )
    replicates: _Replicates | None = Field(
        default=None, description="Runs of each trial, by default 3. A scenario without chance is run once."
    )
    restraint: float = Field(
        default=0.0,
        ge=0,
        le=1e6,
        strict=True,
        description="A pull towards the scenario's values: moving a factor across its whole range costs this many "
        "spreads.",
    )
    range_share: _Share = Field(default=0.2, description=_RANGE_SHARE)
