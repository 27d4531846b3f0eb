"""The leaf beetle's parameters, in the thesis's units: degrees Fahrenheit, acres and square feet."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, ClassVar, Literal

from almass_py.cohorts._dates import ParametersWithDates
from almass_py.core import day_of_year, declare

STANDARD_RUN = "Ruesink (1972), standard run"
MODEL = "Ruesink (1972), description of the model"
REFINED = "Ruesink (1972), refining the model"
LISTING = "Ruesink (1972), program listing"
LIFE_TABLE = "Ruesink (1972), Table 1, after Helgesen and Haynes"

_SEASON_DATES = ("season_start", "oats_entry", "wheat_exit", "oats_exit", "season_end")


def _share(default: float, meaning: str, source: str, plausible: tuple[float, float] | None = None) -> Any:
    """A share, plausibly within 0.1 of the default: the error that the thesis allows each survival."""
    plausible = plausible or (round(max(default - 0.1, 0), 2), round(min(default + 0.1, 1), 2))
    return declare(default, "-", meaning, source=source, within=(0, 1), plausible=plausible)


def _acres(meaning: str) -> Any:
    return declare(100.0, "acres", meaning, source=STANDARD_RUN, within=(0, 1e9), plausible=(20, 180))


def _date(default: str | None, meaning: str, source: str = MODEL) -> Any:
    return declare(default, "MM-DD", meaning, source=source)


def _crowding(default: tuple[float, float], stage: str) -> Any:
    meaning = f"Mortality of the {stage}: slope and intercept on log10 of the field's eggs per ft² in the season"
    return declare(default, "-", meaning, source=LIFE_TABLE, within=(-5, 5))


def _duration(slope: float, stage: str) -> Any:
    """The thesis gives percent of development a day as slope × temperature − offset, and doubts it by about 15 %."""
    return declare(
        100 / slope,
        "°F days",
        f"Degree-days above its threshold that {stage} takes",
        source=f"{LISTING}: 100 / {slope}",
        within=(1, 10_000),
        plausible=(round(85 / slope), round(115 / slope)),
    )


def _threshold(slope: float, offset: float, stage: str) -> Any:
    meaning = f"Daily mean temperature below which {stage} does not develop"
    return declare(offset / slope, "°F", meaning, source=f"{LISTING}: {offset} / {slope}", within=(32, 90))


class LeafBeetleParameters(ParametersWithDates):
    """The defaults are the standard run of the refined model."""

    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "refined": {},
        "unrefined": {"spring_mortality": 0.007, "summer_mortality": 0.007},
    }

    spring_adults: float = declare(
        1e6,
        "beetles",
        "Adults of both sexes that survived the winter before the first year",
        source=STANDARD_RUN,
        within=(0, 1e15),
        plausible=(1e5, 1e7),
    )
    wheat_preference: float = _share(0.1, "Share of the adults that go to wheat on emerging", STANDARD_RUN, (0.1, 0.4))
    wheat_acres: float = _acres("Area of wheat and other winter grain")
    oats_acres: float = _acres("Area of oats and other spring grain")
    field_contrast: float = declare(
        9.0,
        "-",
        "Adult density of a crop's high field over its medium field, and of the medium over the low",
        source=MODEL,
        within=(1, 100),
        plausible=(4, 14),
    )

    season_start: str = _date("04-01", "First day whose degree-days count")
    oats_entry: str = _date("05-18", "Day on which the waiting adults enter oats")
    wheat_exit: str = _date("05-28", "Day on which the adults in wheat move to oats")
    oats_exit: str = _date("06-15", "Day on which all spring adults leave the grain")
    season_end: str = _date("10-04", "Last day of the season: what is not in diapause by then dies", LISTING)
    stay_in_wheat: bool = declare(
        False, "-", "Adults in wheat stay until oats_exit, as the 1971 survey suggests", source="Ruesink (1972)"
    )

    temperature_noise: float = declare(
        5.0,
        "°F",
        "Scale of the daily departures from a built-in climate's curve, whose s.d. is 1.19 times this",
        source=LISTING,
        within=(0, 20),
        plausible=(3, 7),
    )
    noise_autocorrelation: float = _share(0.5, "Correlation of a day's departure with the day before's", LISTING)
    noise_sequence: Literal["thesis", "random"] = declare(
        "thesis",
        "-",
        "The departures: the thesis's own in every year, or new ones for each seed, replicate and year",
        source=STANDARD_RUN,
    )
    base_temperature: float = declare(
        48.0, "°F", "Base of the degree-days for adults' emergence and mortality", source=MODEL, within=(32, 90)
    )

    emergence_degree_days: float = declare(
        100.0,
        "°F days",
        "Degree-days by which half of the adults have emerged",
        source=MODEL,
        within=(1, 2000),
        plausible=(80, 120),
    )
    emergence_spread: float = declare(
        0.0,
        "log10 °F days",
        "S.d. of the log-normal emergence curve. 0: all on one day. The traps of Table 13 give 0.16",
        source=MODEL,
        within=(0, 1),
        plausible=(0, 0.2),
    )
    preoviposition_days: int = declare(
        10, "days", "Time from emergence to the first egg", source=MODEL, within=(0, 100), plausible=(7, 13)
    )
    oviposition_slope: float = declare(
        0.4,
        "eggs/female/day/°F",
        "Rise in laying with the day's highest temperature",
        source=MODEL,
        within=(0, 5),
        plausible=(0.33, 0.47),
    )
    oviposition_threshold: float = declare(
        45.0,
        "°F",
        "Highest temperature of the day at which laying starts",
        source=f"{MODEL}: 18 / 0.4",
        within=(32, 90),
        plausible=(45, 48),
    )
    oviposition_ceiling: float = declare(
        80.0,
        "°F",
        "Highest temperature of the day past which laying rises no further",
        source="Inferred: the top of the equation's range in Ruesink (1972)",
        within=(32, 130),
    )
    spring_mortality: float = _share(0.004, "Mortality of spring adults per degree-day", REFINED, (0.003, 0.007))
    early_mortality_factor: float = _share(0.5, "Share of that mortality that acts up to oats_entry", REFINED)

    egg_degree_days: float = _duration(0.65, "an egg")
    egg_threshold: float = _threshold(0.65, 31.6, "an egg")
    instar_degree_days: float = _duration(1.68, "each instar")
    instar_threshold: float = _threshold(1.68, 78.8, "a larva")
    pupa_degree_days: float = _duration(0.26, "a pupa")
    pupa_threshold: float = _threshold(0.26, 13.4, "a pupa")

    egg_mortality: float = _share(0.1, "Mortality of eggs", LIFE_TABLE)
    instar_1_mortality_wheat: float = _share(0.35, "Mortality of the first instar in wheat", LIFE_TABLE)
    instar_1_crowding_oats: tuple[float, float] = _crowding((0.46, -0.85), "first instar in oats")
    instar_2_mortality: float = _share(0.3, "Mortality of the second instar", LIFE_TABLE)
    instar_3_mortality: float = _share(0.4, "Mortality of the third instar", LIFE_TABLE)
    instar_4_crowding_wheat: tuple[float, float] = _crowding((0.34, -0.31), "fourth instar in wheat")
    instar_4_crowding_oats: tuple[float, float] = _crowding((0.28, -0.18), "fourth instar in oats")
    pupa_mortality: float = _share(0.3, "Mortality of pupae", LIFE_TABLE)

    summer_feeding_days: float = declare(
        14.0, "days", "Time that summer adults feed before diapause", source=MODEL, within=(1, 100), plausible=(10, 20)
    )
    summer_mortality: float = _share(0.0005, "Mortality of summer adults per degree-day", REFINED, (0.0003, 0.0007))
    winter_mortality: float = _share(0.5, "Mortality from diapause to emergence", MODEL)

    spray_date: str | None = _date(None, "Day of an insecticide spray in every year. Unset: no spray", "Option")
    spray_crop: Literal["both", "wheat", "oats"] = declare("both", "-", "The crop that is sprayed", source="Option")
    spray_adult_kill: float = _share(
        1.0, "Share of the adults in a sprayed field that die", "Ruesink (1972), assumed for the 1971 survey"
    )
    spray_larva_kill: float = _share(0.9, "Share of the larvae in a sprayed field that die", "Assumed")

    def conflicts(self) -> Iterator[str]:
        if self.wheat_acres + self.oats_acres == 0:
            yield "wheat_acres and oats_acres are both 0. Give the beetles some grain."
        if self.oviposition_ceiling < self.oviposition_threshold:
            yield "oviposition_ceiling is below oviposition_threshold. Raise the first or lower the second."
        yield from list(super().conflicts()) or self._dates_out_of_order()

    def _dates_out_of_order(self) -> Iterator[str]:
        for early, late in (*pairwise(_SEASON_DATES), ("season_start", "spray_date"), ("spray_date", "season_end")):
            first, last = getattr(self, early), getattr(self, late)
            if first and last and day_of_year(first) > day_of_year(last):
                yield f"{early} ({first}) is after {late} ({last}). Move one of them."

    def season_index(self, date: str) -> int:
        """The place of a date in an array over the season."""
        return day_of_year(date) - day_of_year(self.season_start)
