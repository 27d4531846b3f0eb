"""The tables that a scenario has for a colony: a beekeeper's counts, and feeders."""

from typing import Annotated, Self

import pydantic
from pydantic import AfterValidator, Field

from almass_py.core import MAX_YEARS, Settings, day_of_year
from almass_py.pesticides import plain_name


def _a_day(month_day: str) -> str:
    day_of_year(month_day)
    return month_day


_Day = Annotated[str, AfterValidator(_a_day)]
_Cells = Annotated[float, Field(ge=0, le=200_000, strict=True)]
_Year = Annotated[int, Field(ge=1, le=MAX_YEARS, strict=True)]


class ColonyCounts(Settings):
    """`[colony]`: the colony on the day of `start`. Brood that is left out is in proportion to that which is given."""

    adults: float = Field(
        ge=100, le=200_000, strict=True, description="All workers, with those that were out flying at the count."
    )
    eggs: _Cells | None = Field(default=None, description="Cells with an egg.")
    larvae: _Cells | None = Field(default=None, description="Open cells with a larva.")
    pupae: _Cells | None = Field(default=None, description="Capped cells of brood.")
    honey_kg: float = Field(default=15, ge=0, le=500, strict=True, description="Stored honey and syrup.")
    pollen_kg: float = Field(default=1, ge=0, le=20, strict=True, description="Stored pollen.")


class Feeding(Settings):
    """One `[[feedings]]` table: syrup in the hive, perhaps with a substance in it."""

    first: _Day = Field(description='The first day with syrup, as "MM-DD".')
    last: _Day = Field(description="The last day. One before `first` is in the next year.")
    sugar_kg_day: float = Field(gt=0, le=10, strict=True, description="Sugar offered each day, without its water.")
    sugar_share: float = Field(default=0.5, ge=0.05, le=1, strict=True, description="Sugar in the syrup, by mass.")
    substance: Annotated[str, AfterValidator(plain_name)] | None = Field(
        default=None, description="A built-in substance, or the name of a [substances.NAME] table."
    )
    residue_ug_kg: float | None = Field(
        default=None, ge=0, le=1e9, strict=True, description="The substance in each kg of syrup, in µg."
    )
    years: tuple[_Year, ...] | None = Field(
        default=None, min_length=1, description="The years of the run, from 1, in which it begins; all if left out."
    )

    @pydantic.model_validator(mode="after")
    def _names_substance_and_residue(self) -> Self:
        if (self.substance is None) != (self.residue_ug_kg is None):
            raise ValueError("substance and residue_ug_kg belong together. Give both, or neither for clean syrup.")
        return self

    @property
    def ng_per_mg_sugar(self) -> float:
        return (self.residue_ug_kg or 0) / 1000 / self.sugar_share

    def applies_in(self, year: int) -> bool:
        """Whether it begins in this year of a run. Spin-up years, before year 1, have no feeder."""
        return year >= 1 and (self.years is None or year in self.years)
