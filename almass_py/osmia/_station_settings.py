"""The [[stations]] of a scenario: nest boxes and trap nests."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from almass_py.core import InputError, InputPath, Problems, day_of_year
from almass_py.landscape import Farmland, Place

AT_FLOWERING = "flowering"
_Years = tuple[Annotated[int, Field(ge=1, strict=True)], ...]
_YEARS_CHECKED = 30


class Station(Place):
    """One nest station, or several that are alike."""

    name: str = Field(default="station", min_length=1, description="Its name. Several are NAME_1, NAME_2 and so on.")
    holes: int = Field(ge=1, le=1_000_000, strict=True, description="The tubes or reeds of each, one for each nest.")
    years: _Years | None = Field(
        default=None, min_length=1, description="The years of the run in which it stands; by default all."
    )
    female_cocoons: int = Field(
        default=0, ge=0, le=100_000, strict=True, description="The female cocoons that are put out at each."
    )
    release: str | None = Field(
        default=None,
        description='When they are put out, ready to emerge: "MM-DD", or "flowering" for the first flowers of the crop '
        "beside it. Left out, they emerge with the wild bees.",
    )
    release_years: _Years | None = Field(
        default=None, min_length=1, description="The years with a release; by default each in which it stands."
    )
    emptied: bool = Field(
        default=False, description="Whether its cocoons are taken away each winter. Otherwise they emerge there."
    )
    counts: InputPath | None = Field(
        default=None, description="Your own counts: a table with year, station and any of nests, cells and daughters."
    )

    @model_validator(mode="after")
    def _check_release(self) -> Self:
        if not self.female_cocoons and (self.release or self.release_years):
            raise InputError("a release needs female_cocoons. Give their number.")
        if self.release == AT_FLOWERING and self.beside in (None, "arable"):
            raise InputError('release = "flowering" needs a crop, such as beside = "oilseed_rape". Or give a date.')
        if self.release not in (None, AT_FLOWERING):
            day_of_year(str(self.release))
        if absent := [year for year in self.release_years or () if not self.stands_in(year)]:
            raise InputError(f"release_years has {absent[0]}, in which it does not stand. Add that to years.")
        return self

    def stands_in(self, year: int) -> bool:
        """None stands during a spin-up."""
        return year >= 1 and (self.years is None or year in self.years)

    def cocoons_in(self, year: int) -> int:
        return self.female_cocoons * (year in (self.release_years or (year,)))

    def names(self, farmland: Farmland) -> list[str]:
        """Of all its stations, in the order of their points."""
        labels = [str(number + 1) * (self.count > 1) for number in range(self.count)]
        labels = [point.label for point in self.locate(farmland, 1).points] if self.points else labels
        return [f"{self.name}_{label}" if label else self.name for label in labels]


def check_stations(stations: Sequence[Station], farmland: Farmland, years: int) -> None:
    """Refuse those that would never stand on this map in a run of so many years."""
    problems, names = Problems(), set[str]()
    for number, station in enumerate(stations, 1):
        with problems.collect(f"stations no. {number}"):
            if reasons := list(_reasons_against(station, farmland, years)):
                raise InputError(*reasons)
            if taken := names.intersection(own := station.names(farmland)):
                raise InputError(f"another station is named '{min(taken)}'. Give each table a name of its own.")
            names.update(own)
    problems.raise_if_any()


def _reasons_against(station: Station, farmland: Farmland, years: int) -> Iterator[str]:
    standing = [year for year in range(1, years + 1) if station.stands_in(year)][:_YEARS_CHECKED]
    if not standing:
        yield f"the run ends after year {years}, before it stands. Its years count from 1, and are no calendar years."
    elif not any(station.model_copy(update={"count": 1}).locate(farmland, year).points for year in standing):
        where = f"{station.distance_m:g} m from" if station.distance_m else "beside"
        yield f"the map has no place {where} {station.beside}{f' on {station.on}' if station.on else ''} in its years."
    elif station.release == AT_FLOWERING and farmland.season().bloom(str(station.beside)) is None:
        yield f'{station.beside} has no flowers for bees. Give the release a date, such as "04-20".'
