"""What is applied, where and when, and what is done to spare bees."""

import datetime
import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import pydantic

from almass_py.core import DAYS_PER_YEAR, MAX_YEARS, day_of_year
from almass_py.landscape import as_name
from almass_py.pesticides._fields import Section, number, plain_name
from almass_py.pesticides._quantities import Rate, Written

MAX_BUFFER_M = 50
MAX_COUNT = 52
_FIRST_FLOWERS = 60  # BBCH
_LIKE_KILOGRAMS = (0.001, 2)  # g/ha. Labels run from a few grams to 2 kg a hectare
FLOWERING_TIMES = ("flowering", "mid-flowering", "end-of-flowering")
_SPRAY_ONLY = (
    "day",
    "offset_days",
    "bbch",
    "count",
    "interval_days",
    "timing",
    "if_missed",
    "hour",
    "drift",
    "target",
    "mitigation",
)


class Mitigation(Section):
    """The `[mitigation]` of all sprays, or that of one application, whose keys then replace the scenario's."""

    buffer_m: float | None = number("m", "Width of the unsprayed strip inside a treated field", 0, MAX_BUFFER_M)
    drift_reduction: float | None = number("-", "Share of the drift that nozzles or shields remove", 0, 1)
    outside_flight_hours: bool | None = pydantic.Field(
        default=None, description="If true, no bee is hit by the spray. The residues are the same."
    )
    mow_before: bool | None = pydantic.Field(
        default=None, description="If true, the sward under a treated crop is mown on the day before each spray."
    )


class Application(Section):
    """One `[[applications]]` table: a spray, a programme of sprays or a seed treatment, of crops or habitats."""

    substance: Annotated[str, pydantic.AfterValidator(plain_name)] = pydantic.Field(
        description="A built-in substance, or the name of a [substances.NAME] table."
    )
    crop: str | tuple[str, ...] = pydantic.Field(
        description='A crop or habitat, or a list of them, followed through the rotation. "arable" is every field.'
    )
    rate_g_ha: Rate = number(
        "g/ha",
        'Active substance per treated area, in each spray. It may be text, also under the name `rate`: "0.25 kg/ha", '
        '"1 L/ha at 250 g/L" or "10 g/kg seed at 3 kg/ha"',
        0,
        1e9,
        default=...,
    )
    method: Literal["spray", "seed"] = pydantic.Field(
        default="spray", description="A seed treatment takes no timing, drift or mitigation."
    )
    target: Literal["crop", "floor"] | None = pydantic.Field(
        default=None, description='"floor" sprays only the sward under the crop, as a herbicide in an orchard does.'
    )
    day: str | None = pydantic.Field(
        default=None,
        description='"MM-DD", or a time of a field\'s own bloom: "flowering", "mid-flowering" or "end-of-flowering".',
    )
    offset_days: int | None = number("days", "Days after `day`, or before it if negative", -364, 364)
    bbch: tuple[int, int] | None = pydantic.Field(
        default=None,
        description="The first and last growth stage at which the label allows a spray, in place of `day`.",
    )
    count: int | None = number("-", "Sprays of each field in a year; 1 if left out", 1, MAX_COUNT)
    interval_days: int | None = number("days", "Least time from one spray of a field to the next", 1, 364)
    timing: Literal["uniform", "first", "last", "almass"] | None = pydantic.Field(
        default=None, description='Where in a `bbch` window each field\'s sprays start; "uniform" if left out.'
    )
    if_missed: Literal["force", "skip"] | None = pydantic.Field(
        default=None,
        description='If no day of a `bbch` window is fit: "force" one spray on the last (the default), or "skip".',
    )
    hour: float | None = number(
        "h", "Time of the spray, by the clock in summer. If left out, it falls on flying bees", 0, 24
    )
    years: tuple[pydantic.StrictInt, ...] | None = pydantic.Field(
        default=None,
        description="The years of the run, from 1, that are treated; all if left out. Spin-up years never are.",
    )
    share_of_fields: float = number("-", "Chance that a field of the crop is treated in a year", 0, 1, default=1.0)
    drift: Literal["arable", "arable-two-sprays", "orchard-early", "orchard-late", "vines", "none"] | None = (
        pydantic.Field(default=None, description="The drift curve; that of the crop if left out.")
    )
    mitigation: Mitigation | None = pydantic.Field(
        default=None, description="Keys that replace those of the scenario's [mitigation] for this application."
    )

    @pydantic.model_validator(mode="before")
    @classmethod
    def _rate_with_its_unit(cls, table: Any) -> Any:
        if not isinstance(table, Mapping) or "rate" not in table:
            return table
        if "rate_g_ha" in table or not isinstance(table["rate"], str):
            raise ValueError('give one rate: a number as rate_g_ha, or text with its unit, as rate = "0.25 kg/ha".')
        return {"rate_g_ha" if key == "rate" else key: value for key, value in table.items()}

    @pydantic.field_validator("crop", mode="before")
    @classmethod
    def _one_crop_or_several(cls, crop: Any) -> Any:
        if not isinstance(crop, list | tuple):
            return as_name(crop)
        if not crop:
            raise ValueError('the list is empty. Name crops, such as ["oilseed_rape", "orchard"].')
        return tuple(dict.fromkeys(map(as_name, crop)))

    @pydantic.field_validator("bbch", mode="before")
    @classmethod
    def _window_of_stages(cls, given: Any) -> Any:
        if given is None:
            return None
        text = "-".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
        if not (found := re.fullmatch(r"(?:BBCH)?\s*(\d\d?)(?:\s*[-–]\s*(\d\d?))?", text.strip(), re.IGNORECASE)):
            raise ValueError(f"{given!r} should be the first and last stage, from 0 to 99, such as [55, 69].")
        first, last = int(found[1]), int(found[2] or found[1])
        if first > last:
            raise ValueError(f"stage {first} comes after stage {last}. Write [{last}, {first}].")
        return first, last

    @pydantic.field_validator("hour", mode="before")
    @classmethod
    def _time_as_hours(cls, hour: Any) -> Any:
        found = isinstance(hour, str | datetime.time) and re.fullmatch(r"(\d\d?):([0-5]\d)(:\d\d)?", str(hour))
        return int(found[1]) + int(found[2]) / 60 if found else hour

    @pydantic.field_validator("day", mode="before")
    @classmethod
    def _date_or_flowering(cls, day: Any) -> Any:
        if day is None:
            return None
        if isinstance(day, str) and (time := plain_name(day).replace("_", "-")) in FLOWERING_TIMES:
            return time
        try:
            day_of_year(str(day))
        except ValueError:
            advice = " Leave out the year, and choose years with `years`." if isinstance(day, datetime.date) else ""
            raise ValueError(
                f"'{day}' is neither a date nor a time of flowering. Write month and day as \"MM-DD\", such as "
                f'"05-20", or one of: {", ".join(FLOWERING_TIMES)}.{advice}'
            ) from None
        return day

    @pydantic.field_validator("years", mode="before")
    @classmethod
    def _one_year_or_several(cls, years: Any) -> Any:
        if isinstance(years, int):
            raise ValueError(f"{years} should be a list, such as [{years}] for that year alone, or [1, 2, 3].")
        return years

    @pydantic.field_validator("years")
    @classmethod
    def _years_of_the_run(cls, years: tuple[int, ...] | None) -> tuple[int, ...] | None:
        if years is not None and not (years and all(1 <= year <= MAX_YEARS for year in years)):
            raise ValueError(
                f"{list(years)} should list years of the run, which are numbered from 1, such as [1, 2, 3]. "
                "Leave it out to treat every year."
            )
        return years

    @pydantic.model_validator(mode="after")
    def _keys_fit_the_method(self) -> Self:
        if self.method == "spray":
            self._check_timing()
        if self.method == "seed" and (unused := [key for key in _SPRAY_ONLY if key in self.given()]):
            raise ValueError(
                f"a seed treatment acts throughout flowering and has no drift. Remove {', '.join(unused)}."
            )
        if self.day and not self.follows_flowering and self.day_given(None) is None:
            raise ValueError(f"{self.offset_days} days from {self.day} is in another year. Give the date itself.")
        return self

    def _check_timing(self) -> None:
        if self.day is None and self.bbch is None:
            raise ValueError(
                'a spray needs a day, such as day = "05-20" or day = "flowering", or a window, such as bbch = [55, 69].'
            )
        others = ("day", "offset_days") if self.bbch else ("timing", "if_missed")
        if unused := [key for key in others if key in self.given()]:
            chosen = "bbch" if self.bbch else "day"
            raise ValueError(f"{chosen} says when to spray, so {' and '.join(unused)} cannot apply. Remove one.")
        if (self.count or 1) > 1 and self.interval_days is None:
            raise ValueError(f"{self.count} sprays need the least number of days between them. Add interval_days.")
        if self.count is None and self.interval_days is not None:
            raise ValueError("interval_days is the time between repeats. Add their number, such as count = 2.")

    @property
    def crops(self) -> tuple[str, ...]:
        """`crop` as a list, even if it is one name."""
        return (self.crop,) if isinstance(self.crop, str) else self.crop

    @property
    def follows_flowering(self) -> bool:
        """Whether its time depends on when the crop flowers."""
        return self.method == "seed" or self.day in FLOWERING_TIMES

    @property
    def when(self) -> str:
        """Its timing, as words for a sentence."""
        if self.method == "seed":
            return "on the seed"
        time = "BBCH {} to {}".format(*self.bbch) if self.bbch else self.day
        return f"at {time}" + (f" {self.offset_days:+} days" if self.offset_days else "")

    @property
    def may_precede_bloom(self) -> bool:
        """Whether a spray can fall on the crop before its flowers open."""
        if self.method == "seed" or self.target == "floor":
            return False
        return self.bbch[0] < _FIRST_FLOWERS if self.bbch else not self.follows_flowering or (self.offset_days or 0) < 0

    def applies_in(self, year: int) -> bool:
        """Whether anything is applied in this year of a run. Spin-up years, before year 1, are never treated."""
        return year >= 1 and (self.years is None or year in self.years)

    def day_given(self, bloom: tuple[int, int] | None) -> int | None:
        """The day number, given the crop's first and last day in flower. None if there is no one such day."""
        if self.bbch:
            return None
        if not self.follows_flowering:
            day = day_of_year(str(self.day))
        elif bloom is None:
            return None
        else:
            first, last = bloom
            day = (first, (first + last) // 2, last)[FLOWERING_TIMES.index(self.day or "flowering")]
        day += self.offset_days or 0
        return day if 1 <= day <= DAYS_PER_YEAR else None


def rate_question(use: Application) -> str | None:
    """A rate in kg/ha that is read as g/ha makes anything look safe."""
    rate = use.rate_g_ha
    if isinstance(rate, Written) or not _LIKE_KILOGRAMS[0] <= rate < _LIKE_KILOGRAMS[1]:
        return None
    return (
        f"Was {rate:g} g/ha of {use.substance} meant, and not {rate:g} kg/ha? Few labels go so low. To settle it, "
        f'write rate = "{rate:g} g/ha" or rate = "{rate:g} kg/ha".'
    )
