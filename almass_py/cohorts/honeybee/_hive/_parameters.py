"""The parameters of the preset `assessment`."""

from collections.abc import Mapping
from typing import Any, ClassVar

from almass_py.cohorts._dates import ParametersWithDates
from almass_py.core import declare

_BEEPOP = "DeGrandi-Hoffman et al. 1989"
_BEEREX = "US EPA BeePop+ 0.3.0"
_AS_SUGAR = f"{_BEEREX}, as nectar of 30 % sugar"
_BEEHAVE = "BEEHAVE's default, as in beecs"
_FITTED = "fitted to the colonies of North Carolina and to the European year"
_ASSUMED = "assumed"

Monthly = tuple[float, float, float, float, float, float, float, float, float, float, float, float]
MONTHLY = ("laying_season", "foraging_season", "nectar_season", "winter_bee_season")


class ColonyParameters(ParametersWithDates):
    """The colony's work, food and deaths, its beekeeper, and how it meets a map and a pesticide."""

    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {"assessment": {}}

    # fmt: off
    start: str = declare(
        "01-01", "MM-DD", "Day of year 1 on which the counts of [colony] were made, and from which results are kept",
        source=_ASSUMED,
    )
    colony_variation: float = declare(
        0.15, "-", "Spread between replicates (s.d. of the logarithm) of the queen's laying, the foragers' risk and "
        "the nectar flow. Replicate 0 is the typical colony", source=_ASSUMED, within=(0, 1),
    )
    collapse_workers: float = declare(
        100.0, "bees", "A colony with fewer workers is dead", source=_ASSUMED, within=(1, 1e4),
    )

    max_eggs_per_day: float = declare(
        3000.0, "eggs/day", "Laying potential of a young queen, before weather, season and nurses limit it",
        source=f"{_BEEPOP}, eq. 1", within=(0, 10_000), plausible=(2000, 3500),
    )
    laying_season: Monthly = declare(
        (0.03, 0.2, 0.6, 1.0, 1.0, 1.0, 0.7, 0.48, 0.22, 0.06, 0.02, 0.0), "-",
        "Share of that potential in the middle of each month", source=_FITTED, within=(0, 1),
    )
    brood_survival: float = declare(
        0.85, "-", "Share of well-tended eggs that become adults",
        source=f"{_BEEPOP}, after Fukuda and Sakagami 1968", within=(0, 1), plausible=(0.7, 0.95),
    )
    brood_per_nurse: float = declare(
        3.0, "cells/bee", "Brood that one nurse can tend", source=_BEEHAVE, within=(0.1, 100), plausible=(2, 4),
    )
    pollen_reserve_days: float = declare(
        2.0, "days", "The queen lays half as much when the stored pollen would last this long",
        source=_ASSUMED, within=(0, 100), plausible=(1, 4),
    )
    neglect_mortality: float = declare(
        0.5, "1/day", "Deaths of eggs and larvae without nurses or food, and of adults without sugar",
        source=_ASSUMED, within=(0, 1), plausible=(0.25, 1),
    )

    forager_share: float = declare(
        0.3, "-", "Share of the workers, the oldest, who forage in summer",
        source=_BEEREX, within=(0.01, 0.9), plausible=(0.2, 0.4),
    )
    foraging_season: Monthly = declare(
        (0.1, 0.2, 0.5, 0.7, 0.75, 1.0, 1.0, 1.0, 1.0, 0.7, 0.25, 0.1), "-",
        "Share of those who forage in the middle of each month", source=_FITTED, within=(0, 1),
    )
    flight_min_temperature: float = declare(
        12.0, "°C", "Bees fly in the hours of daylight that are warmer than this, dry, and calmer than 8 m/s",
        source=f"{_BEEPOP}, after Lundie 1925", within=(-10, 45), plausible=(10, 14),
    )
    forager_mortality: float = declare(
        0.17, "1/day", "A forager's hazard in a full day of 12 flying hours",
        source=_FITTED, within=(0, 2), plausible=(0.12, 0.22),
    )
    hive_mortality: float = declare(
        0.003, "1/day", "Every worker's hazard indoors, which sets the life of winter bees",
        source=_FITTED, within=(0, 1), plausible=(0.002, 0.004),
    )
    summer_bee_mortality: float = declare(
        0.1, "1/day", "The further hazard of a summer bee who is over four weeks old",
        source=_ASSUMED, within=(0, 2), plausible=(0.05, 0.2),
    )
    winter_bee_season: Monthly = declare(
        (1.0, 1.0, 0.5, 0.0, 0.0, 0.0, 0.0, 0.1, 1.0, 1.0, 1.0, 1.0), "-",
        "Share of that hazard which is spared a bee that emerges in the middle of each month",
        source="assumed: winter bees emerge from late August", within=(0, 1),
    )
    small_cluster: float = declare(
        4000.0, "bees", "Below 10 °C, the hazard indoors is doubled in a colony of this size, and fivefold at half",
        source=_ASSUMED, within=(0, 1e5), plausible=(2000, 6000),
    )

    nectar_season: Monthly = declare(
        (0.0, 60.0, 200.0, 310.0, 310.0, 235.0, 205.0, 170.0, 140.0, 120.0, 40.0, 0.0), "mg/day",
        "Sugar that a forager gathers in a full day, in the middle of each month",
        source=f"{_FITTED}; {_BEEREX} has 230 all year", within=(0, 5000),
    )
    dearth_per_degree: float = declare(
        0.05, "1/°C", "Share of that nectar which is lost for each degree by which a day's mean is above 20 °C",
        source="fitted to the summer's stores in North Carolina", within=(0, 1), plausible=(0, 0.1),
    )
    hungry_below_kg: float = declare(
        10.0, "kg", "With less honey than this, foragers gather more nectar: half as much again when there is none",
        source=_ASSUMED, within=(0.001, 500), plausible=(5, 15),
    )
    pollen_gathered: float = declare(
        78.0, "mg/day", "The most pollen gathered in a full day, for each forager",
        source=f"{_BEEREX}: 3 loads of 26 mg", within=(0, 1000), plausible=(40, 120),
    )
    pollen_store_kg: float = declare(
        1.2, "kg", "The store of pollen that the colony keeps",
        source="October's mean in the colonies of North Carolina", within=(0, 20), plausible=(0.6, 2.3),
    )
    honey_room_kg: float = declare(60.0, "kg", "The most honey that the hive holds", source=_ASSUMED, within=(0, 500))
    syrup_taken: float = declare(
        100.0, "mg/day", "The most sugar that a house bee takes from a feeder", source=_ASSUMED, within=(0, 1e4),
    )

    resting_sugar: float = declare(
        4.0, "mg/day", "Sugar eaten by a bee at rest, as in winter",
        source="assumed: 50 g of honey a day for 10,000 bees", within=(0, 1000), plausible=(3, 9),
    )
    house_bee_sugar: float = declare(
        18.0, "mg/day", "Sugar eaten by a house bee on a full flying day", source=_AS_SUGAR, within=(0, 1000),
    )
    nurse_sugar: float = declare(
        42.0, "mg/day", "Sugar eaten by a nurse", source=_AS_SUGAR, within=(0, 1000), plausible=(34, 50),
    )
    forager_sugar: float = declare(
        87.6, "mg/day", "Sugar eaten by a forager on a full flying day",
        source=_AS_SUGAR, within=(0, 1000), plausible=(32, 128),
    )
    drone_sugar: float = declare(
        70.5, "mg/day", "Sugar eaten by a drone on a full flying day", source=_AS_SUGAR, within=(0, 1000),
    )
    larva_sugar: float = declare(54.0, "mg", "Sugar eaten by a larva in all", source=_AS_SUGAR, within=(0, 1000))
    house_bee_pollen: float = declare(
        1.7, "mg/day", "Pollen eaten by a house bee on a full flying day", source=_BEEREX, within=(0, 100),
    )
    nurse_pollen: float = declare(
        9.6, "mg/day", "Pollen eaten by a nurse, most of it for the brood's jelly",
        source=_BEEREX, within=(0, 100), plausible=(6.5, 12),
    )
    larva_pollen: float = declare(5.4, "mg", "Pollen eaten by a larva in all", source=_BEEREX, within=(0, 1000))

    managed: bool | None = declare(
        None, "-", "Whether a beekeeper harvests, and feeds for winter. If not set, only without [colony]",
        source=_ASSUMED,
    )
    harvest_days: tuple[str, ...] = declare(
        ("05-31", "07-25"), "MM-DD", "Days on which a managed colony's honey is taken", source=_ASSUMED,
    )
    honey_left_kg: float = declare(10.0, "kg", "Honey that a harvest leaves", source=_ASSUMED, within=(0, 500))
    winter_feeding: tuple[str, str] = declare(
        ("08-15", "10-31"), "MM-DD", "First and last day on which a managed colony is fed clean syrup for winter",
        source=_ASSUMED,
    )
    winter_honey_kg: float = declare(22.0, "kg", "The store that it is fed up to", source=_ASSUMED, within=(0, 500))
    least_honey_kg: float = declare(
        3.0, "kg", "At other times it is fed only to keep this store, and not at all if flower_share is set",
        source=_ASSUMED, within=(0, 500),
    )
    requeen_after_days: int = declare(
        365, "days", "Age at which a young queen takes the old one's place; 0 is never",
        source=_ASSUMED, within=(0, 3650),
    )

    sugar_sought_kg: float = declare(
        1.5, "kg/day", "Foragers range as far as they must to have this much sugar on offer",
        source="assumed: what the colony gathers on a summer's day", within=(0, 1e6), plausible=(0.5, 5),
    )
    pollen_sought_kg: float = declare(
        0.5, "kg/day", "Likewise for pollen", source=_ASSUMED, within=(0, 1e6), plausible=(0.15, 1.5),
    )
    crop_appeal: float = declare(
        1.0, "-", "Factor on her liking for the flowers of fields and orchards, which sets their share of the diet",
        source=_ASSUMED, within=(0.001, 1000), plausible=(0.1, 10),
    )
    flower_share: float | None = declare(
        None, "-", "Share of the sugar and pollen in range that the colony can have. If not set, the map decides "
        "only where food comes from, and never how much", source=_ASSUMED, within=(0, 1),
    )

    nectar_sugar_share: float = declare(
        0.3, "-", "Sugar in nectar, by mass. Thinner nectar brings more residue with the same sugar",
        source="assumed, as in US EPA BeeREX", within=(0.01, 1), plausible=(0.15, 0.6),
    )
    fresh_pollen_share: float = declare(
        0.5, "-", "Share of the pollen eaten that is the day's own. The rest has been mixed into the store",
        source=_ASSUMED, within=(0, 1), plausible=(0.1, 1),
    )
    overspray_surface: float = declare(
        0.24, "cm²", "Each forager that works a field when it is sprayed gets the spray that falls on this area",
        source=f"{_BEEREX}: 2.4 µg a bee for each kg/ha", within=(0, 100), plausible=(0.1, 1.14),
    )
    contact_surface: float = declare(
        0.1, "cm²/day", "Plant surface whose residue a forager picks up in a full day",
        source=_ASSUMED, within=(0, 100), plausible=(0, 1),
    )
    store_half_life_days: float | None = declare(
        None, "days", "Half-life of residues in stored honey and pollen. If not set, they last",
        source="imidacloprid lasted seven months in honey (Meikle et al. 2016)", within=(0.01, 1e6),
    )
    # fmt: on
