"""BEEPOP's parameters. The defaults are the paper's standard run."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal

from almass_py.cohorts._dates import ParametersWithDates
from almass_py.core import declare

_PAPER = "DeGrandi-Hoffman et al. 1989"


class HoneybeeParameters(ParametersWithDates):
    """The colony, its queen, the lives of its bees, and how its size is reported."""

    # `assessment` has parameters of its own: see `HoneybeeManager.variant`.
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {"paper": {}, "assessment": {}}

    initial_bees: float = declare(
        6000.0, "bees", "Workers that found the colony",
        source=f"{_PAPER}, Table 2", within=(0, 1e6), plausible=(1500, 10_000),
    )  # fmt: skip
    initial_ages: Literal["newly-emerged", "even"] = declare(
        "newly-emerged", "-", "Ages of the founders; even spreads them over every day of house duty and foraging",
        source=f"inferred from the swarm runs of {_PAPER}",
    )  # fmt: skip
    start: str = declare("01-01", "MM-DD", "Day of the first year on which the colony is hived", source=_PAPER)

    max_eggs_per_day: float = declare(
        3000.0, "eggs/day", "Laying potential of a young queen",
        source=f"{_PAPER}, eq. 1", within=(0, 10_000), plausible=(1000, 3000),
    )  # fmt: skip
    sperm_millions: float = declare(
        5.5, "million", "Sperm that the queen stored at mating; 5.5 is a full spermatheca",
        source=_PAPER, within=(0.001, 20), plausible=(1.14, 5.5),
    )  # fmt: skip
    sperm_per_egg: float = declare(
        10.0, "sperm/egg", "Sperm used for each fertilized egg",
        source="US EPA BeePop+; the paper gives none", within=(0, 1000), plausible=(5, 15),
    )  # fmt: skip
    requeen_after_days: int = declare(
        0, "days", "Age at which a young, mated queen takes the old one's place; 0 is never",
        source=f"assumed; {_PAPER} never replace the queen", within=(0, 3650),
    )  # fmt: skip

    brood_survival: float = declare(
        0.85, "-", "Share of eggs that become adults",
        source=f"{_PAPER}, after Fukuda and Sakagami 1968", within=(0, 1), plausible=(0.75, 0.95),
    )  # fmt: skip
    worker_brood_days: int = declare(
        21, "days", "Time from egg to adult worker",
        source=f"{_PAPER}, after Jay 1963", within=(1, 100), plausible=(19, 23),
    )  # fmt: skip
    drone_brood_days: int = declare(
        24, "days", "Time from egg to adult drone",
        source=f"{_PAPER}, after Jay 1963", within=(1, 100), plausible=(22, 26),
    )  # fmt: skip
    house_bee_days: int = declare(
        21, "days", "Time from a worker's emergence until she is a forager",
        source=f"{_PAPER}, after Free 1965", within=(1, 100), plausible=(14, 28),
    )  # fmt: skip
    foraging_days: int = declare(
        10, "days", "Days of flying weather that a forager lives",
        source=f"{_PAPER}, Table 3", within=(1, 365), plausible=(4, 12),
    )  # fmt: skip
    drone_life_days: int = declare(
        59, "days", "Life of an adult drone",
        source=f"{_PAPER}, after Howell and Usinger 1933", within=(1, 365), plausible=(30, 59),
    )  # fmt: skip

    flight_min_temperature: float = declare(
        12.0, "°C", "Bees forage when the day's mean temperature is above this",
        source=f"{_PAPER}, after Lundie 1925", within=(-10, 45), plausible=(10, 14),
    )  # fmt: skip
    flight_max_wind_km_h: float = declare(
        34.0, "km/h", "Bees forage when the day's mean wind is below this",
        source=f"{_PAPER}, after Rashad 1957", within=(0, 300), plausible=(24, 40),
    )  # fmt: skip
    flight_max_rain_mm: float = declare(
        5.0, "mm/day", "Bees forage when the day's rain is below this",
        source=_PAPER, within=(0, 1000), plausible=(2, 10),
    )  # fmt: skip

    census_days: int = declare(
        21, "days", "Interval between the censuses that the peak is taken from; 1 gives the daily maximum",
        source=f"{_PAPER}: one worker brood cycle", within=(1, 365),
    )  # fmt: skip
    peak_season: tuple[str, str] = declare(
        ("06-01", "12-31"), "MM-DD", "First and last day on which a census can be the peak; may span the new year",
        source=f"inferred from {_PAPER}, Table 2, whose peaks leave out the winter cluster",
    )  # fmt: skip
    collapse_workers: float = declare(
        100.0, "bees", "A colony that falls below this many workers for good is reported as collapsed",
        source="assumed", within=(0, 1e6),
    )  # fmt: skip
