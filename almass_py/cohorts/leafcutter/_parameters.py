"""The leafcutter model's parameters. The defaults are the thesis's nominal run, on one acre."""

from collections.abc import Iterator
from itertools import pairwise

from almass_py.cohorts._dates import ParametersWithDates
from almass_py.core import DAYS_PER_YEAR, day_of_year, declare

CAPACITIES = range(1, 8)  # cells that a tunnel can hold; a list by capacity has capacity c at index c - 1
ByCapacity = tuple[float, float, float, float, float, float, float]
FiveWeeks = tuple[float, float, float, float, float]

_TABLE_2 = "Stark 1983, Table 2"
_TACTIC = "Stark 1983, section V A"
_PROPOSED = "proposed by Stark 1983, chapter VI"
_SURVIVAL_THRESHOLDS = (0.0, 0.02, 0.04, 0.08, 0.10, 0.12, 0.14)


class LeafcutterParameters(ParametersWithDates):
    """Management, the bees' biology, the crop, and the changes that the author proposed."""

    # The four management tactics
    tunnels_per_class: float = declare(
        500.0, "tunnels/acre", "Completed tunnels of overwintered bees put out, of each capacity from 1 to 7 cells",
        source=_TACTIC, within=(0, 1e6), plausible=(400, 2000),
    )  # fmt: skip
    delay_weeks: int = declare(
        0, "weeks", "Delay of both flowering and emergence, from the start of week 2",
        source=_TACTIC, within=(-4, 8), plausible=(0, 4),
    )  # fmt: skip
    bee_lead_weeks: int = declare(
        0, "weeks", "Time by which the first bees come before the first flowers; negative if after",
        source=_TACTIC, within=(-4, 4), plausible=(-2, 2),
    )  # fmt: skip
    open_tunnels: float | None = declare(
        None, "tunnels/acre", "Empty tunnels put out; if not given, twice the completed ones",
        source=_TACTIC, within=(0, 1e8),
    )  # fmt: skip
    open_tunnel_mix: ByCapacity = declare(
        (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0), "-", "Relative numbers of those empty tunnels that hold 1 to 7 cells",
        source=_TACTIC, within=(0, 1e8),
    )  # fmt: skip

    # Season and warmth
    season_start: str = declare("06-15", "MM-DD", "First day of week 1", source=_TABLE_2)
    weekly_day_degrees: tuple[float, ...] = declare(
        (25.37, 24.43, 31.15, 37.79, 40.19, 47.90, 46.23, 37.93, 33.34, 23.30, 21.45, 24.57, 15.30, 10.36, 9.19),
        "°C day", "Day-degrees of each week from week 1, used when the scenario has no weather",
        source=f"{_TABLE_2}: Ontario, Oregon, 1974-78", within=(0, 300),
    )  # fmt: skip
    base_temperature: float = declare(
        19.0, "°C", "Threshold above which day-degrees are summed from the scenario's weather",
        source="Stark 1983, section III B-1", within=(0, 40),
    )  # fmt: skip

    # Development, diapause and death of the brood
    first_emergence: float = declare(
        200.0, "°C day", "Development at which a cohort starts to emerge",
        source=_TABLE_2, within=(0, 2000), plausible=(180, 204),
    )  # fmt: skip
    last_emergence_summer: float = declare(
        205.0, "°C day", "Development at which a summer cohort has all emerged",
        source=_TABLE_2, within=(0, 2000), plausible=(205, 230),
    )  # fmt: skip
    last_emergence_standard: float = declare(
        260.0, "°C day", "Development at which the overwintered bees have all emerged, without a delay",
        source=_TABLE_2, within=(0, 2000), plausible=(240, 300),
    )  # fmt: skip
    last_emergence_delayed: float = declare(
        300.0, "°C day", "Development at which the overwintered bees have all emerged, with a delay",
        source=_TABLE_2, within=(0, 2000), plausible=(260, 320),
    )  # fmt: skip
    diapause_week: int = declare(
        5, "week", "Brood in tunnels closed or abandoned from this week on overwinters",
        source=f"{_TABLE_2}: 13 July", within=(-10, 30), plausible=(4, 6),
    )  # fmt: skip
    chalkbrood_mortality: float = declare(
        0.25, "-", "Share of the brood that chalkbrood kills",
        source=_TABLE_2, within=(0, 1), plausible=(0.1, 0.4),
    )  # fmt: skip
    background_mortality: float = declare(
        0.10, "1/week", "Share of developing brood lost each week to parasites, predators and nest destroyers",
        source=_TABLE_2, within=(0, 1), plausible=(0.05, 0.15),
    )  # fmt: skip
    emergence_thresholds: ByCapacity = declare(
        _SURVIVAL_THRESHOLDS, "-", "Brood survival at which no female gets out of a tunnel of 1 to 7 cells",
        source=_TABLE_2, within=(0, 0.99),
    )  # fmt: skip
    plugging_thresholds: ByCapacity = declare(
        _SURVIVAL_THRESHOLDS, "-", "Brood survival at which the dead fill a tunnel of 1 to 7 cells",
        source=_TABLE_2, within=(0, 0.99),
    )  # fmt: skip

    # Nesting
    female_share: ByCapacity = declare(
        (0.14, 0.16, 0.19, 0.21, 0.24, 0.26, 0.29), "-", "Share of fertilized eggs in a tunnel of 1 to 7 cells",
        source=f"{_TABLE_2}, after Gerber and Klostermeyer 1972", within=(0, 1),
    )  # fmt: skip
    innermost_females: tuple[float, float, float, float, float, float] = declare(
        (0.33, 0.56, 0.86, 1.20, 1.58, 2.02), "females", "Most females in an unfinished tunnel made for 2 to 7 cells",
        source="Stark 1983, Table 3", within=(0, 7),
    )  # fmt: skip
    open_preference: float = declare(
        0.9, "-", "Preference for an open tunnel; that for an inactive one is 1 minus this",
        source=_TABLE_2, within=(0, 1), plausible=(0.7, 0.99),
    )  # fmt: skip
    capacity_preferences: ByCapacity = declare(
        (0.10, 0.11, 0.13, 0.15, 0.17, 0.19, 0.15), "-", "Relative preferences for open tunnels of 1 to 7 cells",
        source=_TABLE_2, within=(0, 1000),
    )  # fmt: skip
    cleaned_share: float = declare(
        0.5, "-", "Share of reoccupied inactive tunnels whose brood is thrown out",
        source=_TABLE_2, within=(0, 1), plausible=(0.25, 0.75),
    )  # fmt: skip
    max_eggs: FiveWeeks = declare(
        (10.0, 10.0, 10.0, 5.0, 5.0), "eggs/week", "Most eggs that a female lays in her weeks 1 to 5",
        source=_TABLE_2, within=(0, 50),
    )  # fmt: skip
    full_laying_day_degrees: float = declare(
        50.0, "°C day", "Day-degrees in a week that allow the most eggs",
        source=_TABLE_2, within=(1, 300), plausible=(40, 60),
    )  # fmt: skip
    adult_survival: FiveWeeks = declare(
        (1.0, 0.88, 0.75, 0.50, 0.10), "-", "Share of emerged females alive in their weeks 1 to 5",
        source=_TABLE_2, within=(0, 1),
    )  # fmt: skip

    # Flowers, seed and prices
    bloom_millions: FiveWeeks = declare(
        (16.5, 33.5, 50.0, 33.5, 16.5), "million/acre", "Flowers in each of the five weeks of a full bloom",
        source=_TABLE_2, within=(0, 1e4),
    )  # fmt: skip
    flowers_per_cell: float = declare(
        2500.0, "flowers", "Flowers pollinated to provision one cell",
        source=f"{_TABLE_2}, after Klostermeyer and Gerber 1969", within=(1, 1e6), plausible=(2000, 3000),
    )  # fmt: skip
    seed_set: tuple[float, ...] = declare(
        (0.0, 0.2, 0.4, 0.6, 0.8, 0.8, 0.6, 0.4), "-",
        "Share of the flowers pollinated in each week from week 1 whose seed is harvested; 0 in other weeks",
        source=f"{_TABLE_2}: harvest on 14 September", within=(0, 1),
    )  # fmt: skip
    flowers_per_lb: float = declare(
        80_000.0, "flowers/lb", "Flowers whose seed weighs a pound",
        source="inferred from Stark 1983, Table 5; Table 2's 7.61 mg is 59,605", within=(1, 1e7),
        plausible=(59_605, 100_000),
    )  # fmt: skip
    seed_price: float = declare(1.25, "$/lb", "Price of seed", source="Stark 1983, Table 5", within=(0, 1e6))
    female_price: float = declare(0.015, "$/female", "Price of a bee", source="Stark 1983, Table 5", within=(0, 1e6))

    # The author's five proposed changes
    patchy_foraging: bool = declare(
        False, "-", "Visits are spread unevenly, so foraging success falls as flowers thin out", source=_PROPOSED
    )
    foraging_evenness: float = declare(
        2.0, "-", "With patchy_foraging: negative binomial k of visits per flower; small is patchy, large is random",
        source="assumed", within=(0.01, 1000),
    )  # fmt: skip
    mixed_diapause: bool = declare(
        False,
        "-",
        "A week's brood is part diapause, part not: diapause_shares replaces diapause_week",
        source=_PROPOSED,
    )
    diapause_shares: tuple[float, ...] = declare(
        (0.20, 0.20, 0.46, 0.57, 0.75, 0.88, 0.91, 1.0), "-",
        "With mixed_diapause: share of brood that overwinters, for each week from week 1; the last holds on",
        source="Johansen and Eves 1973 in Stark 1983, chapter II: mid-ranges, averaged by week", within=(0, 1),
    )  # fmt: skip
    net_pollination: bool = declare(
        False, "-", "Time spent capping and seeking tunnels pollinates no flowers", source=_PROPOSED
    )
    shared_residual_capacity: bool = declare(
        False, "-", "Emerged tunnels are shared between the two nearest capacities, not rounded", source=_PROPOSED
    )
    starvation: bool = declare(False, "-", "Females die when flowers run short", source=_PROPOSED)
    starvation_threshold: float = declare(
        0.5, "-", "With starvation: share of the demand for flowers met, below which deaths rise to all at 0",
        source="assumed", within=(0.01, 1),
    )  # fmt: skip

    @property
    def first_flower_week(self) -> int:
        return 2 + self.delay_weeks

    @property
    def introduction_week(self) -> int:
        """The week in which the overwintered bees are put out. They start to emerge in the next."""
        return self.first_flower_week - 1 - self.bee_lead_weeks

    @property
    def season_weeks(self) -> range:
        """The season: from the week before the first bees or flowers to the end of the second bloom."""
        first = min(self.introduction_week, self.first_flower_week - 1)
        return range(first, self.first_flower_week + 2 * len(self.bloom_millions))

    def first_day_of(self, week: int) -> int:
        return day_of_year(self.season_start) + 7 * (week - 1)

    def conflicts(self) -> Iterator[str]:
        yield from list(super().conflicts()) or self._season_conflicts()
        for name in ("last_emergence_summer", "last_emergence_standard", "last_emergence_delayed"):
            if getattr(self, name) < self.first_emergence:
                yield f"{name} ({getattr(self, name):g}) is below first_emergence ({self.first_emergence:g}). Raise it."
        if any(later > earlier for earlier, later in pairwise(self.adult_survival)):
            yield "adult_survival rises with age. Give the share of the original females still alive in each week."
        for name in ("open_tunnel_mix", "capacity_preferences"):
            if not any(getattr(self, name)):
                yield f"{name} is all zeros. Give at least one capacity a positive number."
        for name in ("weekly_day_degrees", "diapause_shares"):
            if not getattr(self, name):
                yield f"{name} is empty. Give a value for each week from week 1."

    def _season_conflicts(self) -> Iterator[str]:
        first, last = self.first_day_of(self.season_weeks.start), self.first_day_of(self.season_weeks.stop) - 1
        if first < 1 or last > DAYS_PER_YEAR:
            yield (
                f"season_start, delay_weeks and bee_lead_weeks give a season from day {first} to day {last}. "
                "It must lie within one calendar year."
            )
