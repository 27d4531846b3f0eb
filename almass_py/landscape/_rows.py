"""Rows of the habitat, plant and flower tables, whether they come from the package, a user's table or a scenario."""

import functools
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, model_validator

from almass_py.core import DAYS_PER_YEAR, InputError, Problems, Settings, day_of_year, suggestion
from almass_py.tables import file_version, read_table


def folded(name: str) -> str:
    """A name as the tables spell it: "Oilseed rape" is oilseed_rape."""
    return re.sub(r"[\s-]+", "_", name.strip().casefold())


def as_name(name: Any) -> str:
    if not isinstance(name, str) or not re.fullmatch(r"\w+", folded(name)):
        raise InputError(f"{name!r} should be a name of letters, digits and underscores, such as 'oilseed_rape'.")
    return folded(name)


def _as_day(day: Any) -> Any:
    return day_of_year(day) if isinstance(day, str) and not re.fullmatch(r"\d+([.,]0*)?", day) else day


def _as_colour(colour: Any) -> str:
    if not re.fullmatch(r"#[0-9a-fA-F]{6}", str(colour)):
        raise InputError(f"{colour!r} should be a colour such as '#2f7d4a'.")
    return colour.lower()


Name = Annotated[str, BeforeValidator(as_name)]
Day = Annotated[int, Field(ge=1, le=DAYS_PER_YEAR), BeforeValidator(_as_day)]
Amount = Annotated[float, Field(ge=0, le=1e6)]
Source = Annotated[str | None, Field(description="Where the row's values come from.")]


class HabitatRow(Settings):
    """A habitat or crop. What is left out stays as it was, or is copied, with the flowers, from the habitat `like`."""

    habitat: Name = Field(description="The habitat or crop to change or to add.")
    like: Name | None = Field(
        default=None, description="A habitat whose values, flowers, stages and mowing are copied."
    )
    crop: bool | None = Field(default=None, description="Whether it is a crop that fields grow in rotation.")
    nests_min: Amount | None = Field(default=None, description="The lowest nominal density of nest sites, in nests/m².")
    nests_max: Amount | None = Field(
        default=None, description="The highest nominal density of nest sites, in nests/m²."
    )
    colour: Annotated[str, BeforeValidator(_as_colour)] | None = Field(
        default=None, description='Its colour on maps, such as "#2f7d4a".'
    )
    source: Source = None


class PlantRow(Settings):
    """When a plant flowers, and what it is to the bee. A new plant needs its days."""

    plant: Name = Field(description="The plant to change or to add.")
    first_day: Day | None = Field(
        default=None, description='Its first day in flower in the reference climate, as a day number or "MM-DD".'
    )
    last_day: Day | None = Field(default=None, description="Its last day in flower in the reference climate.")
    preference: Annotated[float, Field(ge=0, le=1)] | None = Field(
        default=None, description="What its pollen is worth to the red mason bee, from 0 to 1. A new plant has 1."
    )
    nectar: bool | None = Field(default=None, description="Whether it has nectar. A new plant has.")
    sugar_per_pollen: Amount | None = Field(
        default=None, description="The mg of sugar in its nectar for each mg of its pollen. A new plant has 1."
    )
    layer: Annotated[Literal["canopy", "sward"], BeforeValidator(as_name)] | None = Field(
        default=None,
        description='"sward" is mown, and lies under a sprayed "canopy". A row with days is canopy unless it says so.',
    )
    source: Source = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if (self.first_day is None) != (self.last_day is None):
            raise InputError(f"'{'last' if self.first_day else 'first'}_day' is missing. Give both days.")
        _require_one(self, "first_day", "last_day", "preference", "nectar", "sugar_per_pollen", "layer")
        return self


class FlowerRow(Settings):
    """The pollen that a plant offers each day of its flowering, per m² of a habitat."""

    habitat: Name = Field(description="The habitat or crop.")
    plant: Name = Field(description="A plant that grows in it.")
    pollen_mg_m2: Amount = Field(description="Its pollen on each day in flower, in mg/m². 0 takes the plant out.")
    source: Source = None


class StageRow(Settings):
    """When a plant reaches a BBCH growth stage. What is left out stays as it was."""

    plant: Name = Field(description="A plant, or a crop without flowers for bees.")
    bbch: int = Field(ge=0, le=99, description="The stage. Flowering runs from 61 to 69.")
    sum: Amount | None = Field(
        default=None, description="The sum on the plant's clock at which it is reached, in °C·days."
    )
    day: Day | None = Field(
        default=None,
        description="A fixed date for it, in place of the clock. The plant then has only its dated stages.",
    )
    sown: Day | None = Field(default=None, description="The plant's day of sowing, if its clock starts then.")
    base_c: Annotated[float, Field(ge=-10, le=30)] | None = Field(
        default=None,
        description="For a sown crop, the temperature below which it does not grow towards this stage, in °C.",
    )
    max_c: Annotated[float, Field(ge=0, le=60)] | None = Field(
        default=None, description="For a sown crop, the temperature above which it grows no faster, in °C."
    )
    interception: Annotated[float, Field(ge=0, le=1)] | None = Field(
        default=None, description="The share of a spray that the canopy keeps from the sward, from this stage on."
    )
    source: Source = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.sum is not None and self.day is not None:
            raise InputError("sum and day both say when the stage is reached. Remove one.")
        _require_one(self, "sum", "day", "sown", "base_c", "max_c", "interception")
        return self


class MowingRow(Settings):
    """When the sward of a habitat or crop is cut. What is left out stays as it was."""

    habitat: Name = Field(description="The habitat or crop.")
    cuts: int | None = Field(default=None, ge=0, le=100, description="The number of cuts a year. 0 stops the mowing.")
    first_cut: Day | None = Field(
        default=None, description='The earliest day of the first cut, as a number or "MM-DD".'
    )
    spread_days: int | None = Field(
        default=None, ge=0, le=60, description="A polygon's cuts are up to so many days later."
    )
    interval_days: int | None = Field(default=None, ge=1, le=364, description="The days from one cut to the next.")
    source: Source = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        _require_one(self, "cuts", "first_cut", "spread_days", "interval_days")
        return self


def _require_one(row: Settings, *keys: str) -> None:
    """A table whose columns have other names would otherwise change nothing, in silence."""
    if all(getattr(row, key) is None for key in keys):
        raise InputError(f"the row sets nothing. Give some of: {', '.join(keys)}.")


Row = TypeVar("Row", bound=Settings)
_NUMBER_COLUMNS = (
    *("nests_min", "nests_max", "pollen_mg_m2", "preference", "sugar_per_pollen"),
    *("sum", "base_c", "max_c", "interception"),
)


def read_rows(kind: type[Row], path: Path) -> tuple[tuple[str, Row], ...]:
    """Each row of a table, after the words that say where it stands."""
    return _read_rows(kind, path, file_version(path))


@functools.lru_cache(maxsize=16)
def _read_rows(kind: Any, path: Path, version: object) -> tuple[Any, ...]:
    required = [name for name, field in kind.model_fields.items() if field.is_required()]
    table = read_table(path, columns=required, optional=[name for name in kind.model_fields if name not in required])
    problems = Problems()
    for column in table.columns:  # a misspelt column would silently override nothing
        if folded(column) not in kind.model_fields and "mean" in (fix := suggestion(column, kind.model_fields)):
            problems.add(f"{path}: unknown column '{column}'. {fix}")
    columns = {
        name: table.numbers(name).tolist() if name in _NUMBER_COLUMNS else table.text(name)
        for name in kind.model_fields
        if table.has(name)
    }
    rows, seen = [], set()
    for index in range(len(table)):
        cells = {name: column[index] for name, column in columns.items()}
        with problems.collect(table.where(index)):
            row = kind.parse({name: cell for name, cell in cells.items() if cell != "" and cell == cell})
            rows.append((table.where(index), row))
            subject = " in ".join(getattr(row, name) for name in ("plant", "habitat") if hasattr(row, name))
            subject += f" at BBCH {row.bbch}" if hasattr(row, "bbch") else ""
            if subject in seen:
                raise InputError(f"{subject} has a row already. Keep one of the two.")
            seen.add(subject)
    problems.raise_if_any()
    return tuple(rows)
