"""The parameters of the red mason bee."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from almass_py.core import Parameters, declare
from almass_py.landscape import NEST_DENSITY_SCALE
from almass_py.osmia._distributions import distribution_problems, values_below
from almass_py.osmia._presets import PRESETS
from almass_py.pesticides import declare_threshold_rule

PAPER_TEXT = "Ziółkowska and Topping 2024"
TABLE_2 = f"{PAPER_TEXT}, Table 2"
TABLE_2_ASSUMED = f"Assumed in {TABLE_2}"
TABLE_2_CALIBRATED = f"Calibrated in {TABLE_2}"
ALMASS_CODE = "ALMaSS's Osmia source code"
ALMASS_PLACEHOLDER = f"A placeholder in {ALMASS_CODE}, never calibrated"
SOLBEEPOP = "SolBeePop_ecotox (Schmolke et al. 2024)"
ASSUMED = "Assumed"

Pair = tuple[float, float]
Logistic = tuple[float, float, float, float]
Shares = Literal["BETA", "UNIREAL"]


class OsmiaParameters(Parameters):
    """The defaults are the preset `paper`."""

    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = PRESETS

    # fmt: off
    rule_set: Literal["paper", "cpp", "cpp_in_turns"] = declare(
        "paper", "-", "Follow the paper's rules, or the authors' C++, or also its order of searching for nests",
        source=f"{PAPER_TEXT}; {ALMASS_CODE}",
    )

    # The start
    starting_cocoons: int = declare(
        50_000, "cocoons", "Female cocoons on the first 1 January",
        key="OSMIA_STARTNOS", within=(0, 5_000_000), plausible=(25_000, 100_000), source=TABLE_2_ASSUMED,
    )
    starting_winter_degree_days: float = declare(
        320.0, "°C days", "Winter warmth that the starting cocoons have already had",
        key="OSMIA_OVERWINTER_DEGREE_DAYS_INITIAL_SIMU", within=(0, 3000), plausible=(100, 660), source=ALMASS_CODE,
    )

    # Development in the nest
    egg_degree_days: float = declare(
        86.0, "°C days", "Warmth that an egg needs to hatch",
        key="OSMIA_EGGDEVELDD", within=(0, 2000), plausible=(69, 105), source=TABLE_2_CALIBRATED,
    )
    egg_threshold: float = declare(
        0.0, "°C", "Temperature above which eggs develop",
        key="OSMIA_EGGDEVELTHRESHOLD", within=(-10, 40), plausible=(-1, 2), source=TABLE_2_CALIBRATED,
    )
    larva_degree_days: float = declare(
        422.0, "°C days", "Warmth that a larva needs to become a prepupa",
        key="OSMIA_LARVADEVELDD", within=(0, 5000), plausible=(340, 500), source=TABLE_2,
    )
    larva_threshold: float = declare(
        4.5, "°C", "Temperature above which larvae develop",
        key="OSMIA_LARVADEVELTHRESHOLD", within=(-10, 40), plausible=(3, 6), source=TABLE_2_CALIBRATED,
    )
    prepupa_days: float = declare(
        45.0, "days", "Progress that a prepupa needs to pupate, give or take 10 %",
        key="OSMIA_PREPUPADEVELDAYS", within=(0, 365), plausible=(36, 54), source=TABLE_2_CALIBRATED,
    )
    prepupa_rate_offset: float = declare(
        1.0, "1/day", "Added to the prepupa's daily progress; the paper's 45 days were fitted with 1",
        key="OSMIA_PREPUPALRATE_OFFSET", within=(0, 10), plausible=(0.8, 1.2), source=ALMASS_CODE,
    )
    prepupa_rate_a: float = declare(
        0.0149431912, "1/°C²", "Prepupal progress is q(optimum) / q(T), with q(T) = a T² + b T + c: a",
        key="OSMIA_PREPUPALRATE_A", within=(0, 10), plausible=(0.0145, 0.0165), source=ALMASS_CODE,
    )
    prepupa_rate_b: float = declare(
        -0.6679153638, "1/°C", "The same curve: b",
        key="OSMIA_PREPUPALRATE_B", within=(-100, 100), plausible=(-0.68, -0.63), source=ALMASS_CODE,
    )
    prepupa_rate_c: float = declare(
        8.4616334666, "-", "The same curve: c",
        key="OSMIA_PREPUPALRATE_C", within=(0, 1000), plausible=(8.2, 9.3), source=ALMASS_CODE,
    )
    prepupa_optimum: float = declare(
        22.0, "°C", "Temperature at which the prepupal curve gives 1 a day",
        key="OSMIA_PREPUPALRATE_TOPT", within=(-10, 40), plausible=(20, 24), source=ALMASS_CODE,
    )
    pupa_degree_days: float = declare(
        570.0, "°C days", "Warmth that a pupa needs to become an adult in its cocoon",
        key="OSMIA_PUPADEVELDD", within=(0, 5000), plausible=(455, 685), source=TABLE_2_CALIBRATED,
    )
    pupa_threshold: float = declare(
        1.1, "°C", "Temperature above which pupae develop",
        key="OSMIA_PUPADEVELTHRESHOLD", within=(-10, 40), plausible=(0, 2.5), source=TABLE_2_CALIBRATED,
    )

    # Winter and emergence
    prewinter_threshold: float = declare(
        15.0, "°C", "Base of the warmth that a cocoon sums before diapause",
        key="OSMIA_INCOCOONPREWINTERINGTEMPTHRESHOLD", within=(-10, 40), plausible=(13, 17), source=TABLE_2,
    )
    winter_threshold: float = declare(
        0.0, "°C", "Base of the warmth that a cocoon sums in diapause",
        key="OSMIA_INCOCOONOVERWINTERINGTEMPTHRESHOLD", within=(-10, 40), plausible=(-1, 2), source=TABLE_2_ASSUMED,
    )
    emergence_threshold: float = declare(
        5.0, "°C", "Daily mean from which a spring day counts towards emergence",
        key="OSMIA_INCOCOONEMERGENCETEMPTHRESHOLD", within=(-10, 40), plausible=(3, 7),
        source=f"{ALMASS_CODE}; with Table 2's 12 °C the population dies out",
    )
    emergence_counter_constant: float = declare(
        35.4819, "days", "Warm days needed to emerge after a winter without warmth",
        key="OSMIA_INCOCOONEMERGENCECOUNTERCONST", within=(-100, 200), plausible=(28, 43), source=TABLE_2_CALIBRATED,
    )
    emergence_counter_slope: float = declare(
        -0.0147, "1/°C", "Change in those days for each degree-day of winter",
        key="OSMIA_INCOCOONEMERGENCECOUNTERSLOPE", within=(-1, 1), plausible=(-0.018, -0.012), source=TABLE_2,
    )
    emergence_delay_type: Literal["DISCRETE", "UNIINT"] = declare(
        "DISCRETE", "-", "Distribution of a bee's own delay in emerging",
        key="OSMIA_EMERGENCEPROBTYPE", source=TABLE_2,
    )
    emergence_delay_shape: tuple[float, ...] = declare(
        (8, 7, 9, 24, 20, 8, 6, 5, 5, 4, 4), "-",
        "Weights of 0, 1, 2 ... warm days of delay (DISCRETE), or the least and the most (UNIINT)",
        key="OSMIA_EMERGENCEPROBARGS", within=(0, 10_000), source=TABLE_2,
    )
    aspect_delay_max: int = declare(
        15, "days", "Largest delay in emerging that a nest's shade causes",
        key="OSMIA_ASPECTDELAYMAX", within=(0, 100), plausible=(10, 20), source=PAPER_TEXT,
    )
    emergence_last_day: int = declare(
        151, "day of year", "Cocoons still in the nest at the end of this day die",
        key="OSMIA_EMERGENCE_LASTDAY", within=(61, 200), plausible=(141, 161), source=ALMASS_CODE,
    )

    # Mass
    male_mass_min: float = declare(
        88.0, "mg", "Lightest male",
        key="OSMIA_MINMALEMASS", within=(1, 1000), source=TABLE_2,
        no_effect="the smallest provision of a son is son_provision_min",
    )
    male_mass_max: float = declare(
        105.0, "mg", "Heaviest male; sets a son's largest provision",
        key="OSMIA_MAXMALEMASS", within=(1, 1000), plausible=(84, 126), source=TABLE_2,
    )
    female_mass_min: float = declare(
        25.0, "mg", "Lightest female; sets a daughter's smallest provision",
        key="OSMIA_MINFEMALEMASS", within=(1, 1000), plausible=(20, 30), source=TABLE_2,
    )
    female_mass_max: float = declare(
        200.0, "mg", "Heaviest female; sets a daughter's largest provision",
        key="OSMIA_MAXFEMALEMASS", within=(1, 1000), plausible=(160, 240), source=TABLE_2_ASSUMED,
    )
    mass_class_step: float = declare(
        10.0, "mg", "Width of the mass classes that plan nests alike",
        key="OSMIA_ADULTMASSCLASSSTEP", within=(0.1, 1000), plausible=(5, 15), source=TABLE_2_ASSUMED,
    )
    cocoon_per_provision: float = declare(
        1 / 3.247, "mg/mg", "Cocoon mass from one mg of provision",
        key="OSMIAS_COCOONTOPROVISIONING", within=(0.01, 1), source=TABLE_2,
        no_effect="adult mass comes straight from the provision, by mass_constant and mass_slope",
    )
    provision_per_cocoon: float = declare(
        3.247, "mg/mg", "Provision needed for one mg of cocoon",
        key="OSMIAS_PROVISIONINGTOCOCOON", within=(1, 100), plausible=(2.9, 3.6), source=TABLE_2,
    )
    mass_constant: float = declare(
        4.0, "mg", "Adult mass is this plus mass_slope times the provision",
        key="OSMIA_FEMALEMASSFROMPROVMASSCONST", within=(-100, 100), plausible=(0, 8), source=TABLE_2,
    )
    mass_slope: float = declare(
        0.25, "mg/mg", "Adult mass from one more mg of provision",
        key="OSMIA_FEMALEMASSFROMPROVMASSSLOPE", within=(0.01, 1), plausible=(0.22, 0.28), source=TABLE_2,
    )

    # Flight
    flying_temperature: float = declare(
        13.0, "°C", "Females fly in hours warmer than this",
        key="OSMIA_MIN_TEMP_FOR_FLYING", within=(-10, 40), plausible=(11, 15), source=PAPER_TEXT,
    )
    flying_wind: float = declare(
        8.0, "m/s", "Females fly in hours with less wind than this",
        key="OSMIA_MAX_WIND_SPEED_FOR_FLYING", within=(0, 100), plausible=(6, 10), source=PAPER_TEXT,
    )
    flying_rain: float = declare(
        0.1, "mm/h", "Females fly in hours with less rain than this",
        key="OSMIA_MAX_PRECIP_FOR_FLYING", within=(0, 100), plausible=(0.05, 0.5), source=PAPER_TEXT,
    )
    typical_homing_distance: float = declare(
        660.0, "m", "Reach of the searches for a nest and for pollen",
        key="OSMIA_TYPICALHOMINGDISTANCE", within=(1, 5_000), plausible=(400, 900), source=TABLE_2,
    )
    max_homing_distance: float = declare(
        1430.0, "m", "Longest dispersal flight",
        key="OSMIA_MAXHOMINGDISTANCE", within=(0, 50_000), plausible=(1000, 1900), source=TABLE_2,
    )
    dispersal_type: Shares = declare(
        "BETA", "-", "Distribution of a dispersal flight, as a share of the longest",
        key="OSMIA_DISPMOVPROBTYPE", source=TABLE_2_ASSUMED,
    )
    dispersal_shape: Pair = declare(
        (10, 5), "-", "The two arguments of that distribution",
        key="OSMIA_DISPMOVPROBARGS", within=(0, 1000), source=TABLE_2_ASSUMED,
    )
    movement_type: Shares = declare(
        "BETA", "-", "Distribution of a flight to a nest site, as a share of the reach",
        key="OSMIA_GENMOVPROBTYPE", source=TABLE_2_ASSUMED,
    )
    movement_shape: Pair = declare(
        (10, 5), "-", "The two arguments of that distribution",
        key="OSMIA_GENMOVPROBARGS", within=(0, 1000), source=TABLE_2_ASSUMED,
    )

    # Nesting
    prenesting_days: int = declare(
        2, "days", "Flying days before a female starts work",
        key="OSMIA_PRENESTINGDURATION", within=(0, 150), plausible=(1, 4), source=TABLE_2,
    )
    nest_attempts: int = declare(
        20, "sites", "Sites that she tries in a day, after the one where she is",
        key="OSMIA_FEMALEFINDNESTATTEMPTNO", within=(0, 1000), plausible=(10, 30), source=TABLE_2_ASSUMED,
    )
    nest_density_scale: float = declare(
        NEST_DENSITY_SCALE, "-", "Turns the habitats' nominal nests per m² into real ones; no measurement is known",
        key="OSMIA_NESTDENSITYSCALE", within=(0, 1), plausible=(0.0005, 0.002), source=ALMASS_CODE,
    )
    nest_density_file: str = declare(
        "OsmiaNestsByHabitat.txt", "-", "ALMaSS's file of nest densities",
        key="OSMIA_NESTBYLEDATAFILE", source=TABLE_2,
        no_effect="only an ALMaSS run directory reads this file; a scenario sets nest densities under [landscape]",
    )
    nest_cells_min: int = declare(
        3, "cells", "Smallest nest that is planned",
        key="OSMIA_MINNOEGGSINNEST", within=(1, 200), plausible=(2, 5), source=TABLE_2,
    )
    nest_cells_max: int = declare(
        30, "cells", "Largest nest that is planned",
        key="OSMIA_MAXNOEGGSINNEST", within=(1, 200), plausible=(22, 36), source=TABLE_2,
    )
    nest_cells_decrease: int = declare(
        2, "cells", "How much smaller each nest is planned than the one before",
        key="OSMIA_DECREASESTEPNESTSIZE", within=(0, 200), plausible=(1, 3), source=TABLE_2,
    )
    nest_size_type: Shares = declare(
        "BETA", "-", "Distribution of the first nest's size, between the smallest and largest",
        key="OSMIA_EGGSPERNESTPROBYPE", source=TABLE_2_ASSUMED,
    )
    nest_size_shape: Pair = declare(
        (1, 4), "-", "The two arguments of that distribution",
        key="OSMIA_EGGSPERNESTPROBARGS", within=(0, 1000), source=TABLE_2_ASSUMED,
    )
    redraw_nest_size: bool = declare(
        False, "-", "Draw the size afresh for each nest, not once in her life",
        key="OSMIA_REDRAWNESTPLAN", source=ALMASS_CODE,
    )

    # Eggs and their sex
    nests_possible: float = declare(
        5.0, "nests", "Scales the egg load; nests are not counted against it",
        key="OSMIA_TOTALNESTSPOSSIBLE", within=(0, 50), plausible=(3.5, 6), source=TABLE_2_ASSUMED,
    )
    daughter_share_by_mass: Pair = declare(
        (0.0055, -0.1025), "1/mg, -", "Slope and intercept of a young mother's share of daughters against her mass",
        key="OSMIA_SEXRATIOVSMOTHERSMASSLINEAR", within=(-10, 10), source=TABLE_2,
    )
    daughter_share_by_age: Logistic = declare(
        (14.90257909, 0.09141286, 0.6031729, -0.39213001), "days, -, -, 1/day",
        "Its logistic fall with age: midpoint, floor, top (unused; her mass sets it) and steepness",
        key="OSMIA_SEXRATIOVSMOTHERSAGELOGISTIC", within=(-1000, 1000), source=TABLE_2,
    )
    cocoon_mass_by_mass: Pair = declare(
        (0.3, 65.1), "mg/mg, mg", "Slope and intercept of a daughter's mean cocoon mass against her mother's mass",
        key="OSMIA_FEMALECOCOONMASSVSMOTHERSMASSLINEAR", within=(-1000, 1000), source=TABLE_2_CALIBRATED,
    )
    cocoon_mass_by_age: Logistic = declare(
        (18.04087868, 104.19820591, 133.74150303, -0.17686981), "days, mg, mg, 1/day",
        "The first cocoon's logistic change with the mother's age: midpoint, floor, top (unused) and steepness",
        key="OSMIA_FEMALECOCOONMASSVSMOTHERSAGELOGISTIC", within=(-1000, 1000), source=TABLE_2,
    )
    lifetime_cocoon_loss: float = declare(
        30.0, "mg", "Fall in cocoon mass from her first daughter to her last",
        key="OSMIA_LIFETIMECOCOONMASSLOSS", within=(0, 200), plausible=(20, 40), source=TABLE_2,
    )
    nest_cocoon_loss: float = declare(
        15.0, "mg", "Fall in the daughters' cocoon mass along one nest",
        key="OSMIATOTALCOCOONMASSLOSS", within=(0, 200), plausible=(10, 20), source=ALMASS_CODE,
    )
    nest_cocoon_loss_range: float = declare(
        5.0, "mg", "How far that fall varies, either way, between nests",
        key="OSMIATOTALCOCOONMASSLOSSRANGE", within=(0, 200), plausible=(2, 8), source=ALMASS_CODE,
    )

    # Foraging and provisioning
    forage_mask: Literal["spokes", "detailed"] = declare(
        "spokes", "-", "Look for the richest patch along eight spokes, or at every point in reach",
        source=PAPER_TEXT,
    )
    forage_steps: int = declare(
        20, "points", "Points on each spoke, the nest included",
        key="OSMIA_FORAGESTEPS", within=(2, 1000), plausible=(10, 40), source=TABLE_2_ASSUMED,
    )
    detailed_mask_step: int = declare(
        1, "m", "Spacing of the points of the detailed mask",
        key="OSMIA_DETAILEDMASKSTEP", within=(1, 1000), plausible=(1, 10), source=ALMASS_CODE,
    )
    give_up_share: float = declare(
        0.75, "-", "She leaves a patch when its pollen falls below this share of what she found",
        key="OSMIA_POLLENGIVEUPTHRESHOLD", within=(0, 1), plausible=(0.5, 0.9), source=TABLE_2_ASSUMED,
    )
    give_up_pollen: float = declare(
        0.75, "mg/m²", "She also leaves it when its pollen falls below this",
        key="OSMIA_POLLENGIVEUPRETURN", within=(0, 100_000), plausible=(0.5, 1.5), source=TABLE_2_ASSUMED,
    )
    pollen_to_intake: float = declare(
        0.8, "m²/mg", "Turns a patch's pollen into the multiplier of her hourly intake",
        key="OSMIA_POLLENSCORETOMG", within=(0, 1000), plausible=(0.6, 1.0), source=TABLE_2_CALIBRATED,
    )
    intake_cap: float = declare(
        2.5, "-", "Largest multiplier of her hourly intake",
        key="OSMIA_MAXPOLLEN", within=(0, 1000), plausible=(2, 3), source=TABLE_2_CALIBRATED,
    )
    pollen_left_by_competitors: float = declare(
        1.0, "-", "Share of the pollen that other pollinators leave",
        key="OSMIADENSITYDENPENDENTPOLLENREMOVALCONST", within=(0, 1), plausible=(0.5, 1), source=TABLE_2_ASSUMED,
    )
    son_provision_min: float = declare(
        10.0, "mg", "Least provision that takes an egg, and the least planned for a son",
        key="OSMIA_MALEMINTARGETPROVISIONMASS", within=(0, 5000), plausible=(10, 105), source=TABLE_2,
    )
    son_provision: float = declare(
        0.0, "mg", "Provision planned for a son, if more than son_provision_min",
        within=(0, 5000), plausible=(0, 300), source="Our extension; sons get 243 ± 56 mg (Bednarska; Seidelmann 2006)",
    )
    cell_days_min: int = declare(
        1, "days", "Shortest time that a cell counts as open to parasites",
        key="OSMIA_MINCELLCONSTRUCTTIME", within=(0, 150), plausible=(1, 2), source=TABLE_2_ASSUMED,
    )
    cell_days_max: int = declare(
        4, "days", "Flying days after which she closes a cell, full or not",
        key="OSMIA_MAXCELLCONSTRUCTTIME", within=(1, 150), plausible=(3, 6), source=TABLE_2_ASSUMED,
    )

    # Deaths
    lifespan: int = declare(
        60, "days", "Longest adult life",
        key="OSMIA_LIFESPAN", within=(1, 150), plausible=(45, 75), source=TABLE_2_ASSUMED,
    )
    female_mortality: float = declare(
        0.02, "1/day", "Daily chance that a female dies",
        key="OSMIA_FEMALEBACKMORT", within=(0, 1), plausible=(0.01, 0.03), source=TABLE_2,
    )
    egg_mortality: float = declare(
        0.0014, "1/day", "Daily chance that an egg dies",
        key="OSMIA_EGGDAILYMORT", within=(0, 1), plausible=(0.0007, 0.0021), source=TABLE_2,
    )
    larva_mortality: float = declare(
        0.0014, "1/day", "Daily chance that a larva dies",
        key="OSMIA_LARVADAILYMORT", within=(0, 1), plausible=(0.0007, 0.0021), source=TABLE_2,
    )
    prepupa_mortality: float = declare(
        0.003, "1/day", "Daily chance that a prepupa dies",
        key="OSMIA_PREPUPADAILYMORT", within=(0, 1), plausible=(0.0015, 0.0045), source=TABLE_2,
    )
    pupa_mortality: float = declare(
        0.003, "1/day", "Daily chance that a pupa dies",
        key="OSMIA_PUPADAILYMORT", within=(0, 1), plausible=(0.0015, 0.0045), source=TABLE_2,
    )
    winter_mortality_constant: float = declare(
        -4.63, "%", "Winter mortality after an autumn without warmth",
        key="OSMIA_INCOCOONWINTERMORTCONST", within=(-100, 100), plausible=(-7, 15), source=TABLE_2,
    )
    winter_mortality_slope: float = declare(
        0.05, "%/(°C day)", "Its rise with warmth before diapause",
        key="OSMIA_INCOCOONWINTERMORTSLOPE", within=(-10, 10), plausible=(0.025, 0.075), source=TABLE_2,
    )
    parasitism_per_hour: float = declare(
        0.0075, "1/h", "Chance of a parasite for each hour that a cell is open",
        key="OSMIA_PARASITISMPROBTOTIMECELLOPEN", within=(0, 1), plausible=(0.004, 0.011), source=TABLE_2,
    )
    bombylid_share: float = declare(
        0.5, "-", "Share of parasites that are bombylid flies",
        key="OSMIA_BOMBYLIDPROB", within=(0, 1), plausible=(0.25, 0.75), source=TABLE_2_ASSUMED,
    )

    # Our extensions, which let the area and the distance of flowers matter
    patch_choice: Literal["richest", "proportional"] = declare(
        "richest", "-", "Take the richest patch of the forage mask, or draw any cell in reach by its worth to her",
        source="Our extension",
    )
    plant_preference: bool = declare(
        True, "-", "Weight a cell's worth by her preference for its plants, with the proportional patch_choice",
        source="Our extension",
    )
    rape_preference: float = declare(
        0.18, "-", "What rape's pollen is worth to her beside oak's, with plant_preference",
        within=(0, 1), plausible=(0.03, 0.5), source="Fitted to Misiewicz et al. 2023",
    )
    crop_appeal: float = declare(
        1.0, "-", "Multiplies the worth of all food on fields and orchards, with the proportional patch_choice",
        within=(0, 1000), plausible=(0.3, 3), source="Our extension",
    )
    forage_near: bool = declare(
        False, "-", "She looks for a patch near her nest first, with the proportional patch_choice",
        source="Our extension",
    )
    near_distance: float = declare(
        100.0, "m", "Mean distance of a glance, with forage_near or site_by_flowers",
        within=(1, 5000), plausible=(73, 121), source="Hofmann et al. 2020: mean distances of six related species",
    )
    near_glances: int = declare(
        12, "spots", "Glances that she takes before she finds the flowers nearby too few",
        within=(1, 1000), plausible=(6, 24), source=ASSUMED,
    )
    site_by_flowers: bool = declare(
        False, "-", "She chooses and keeps a nest site by the flowers around it",
        source="Our extension",
    )
    nectar_apart: bool = declare(
        False, "-", "She takes nectar where it is rich, whatever her pollen, with the proportional patch_choice",
        source="Our extension",
    )
    rich_flowers: float = declare(
        30.0, "mg/m²", "Pollen of flowers that always satisfy her, with site_by_flowers or nectar_apart",
        within=(0.01, 100_000), plausible=(10, 200), source=ASSUMED,
    )
    nest_search: Literal["compass", "any_bearing"] = declare(
        "compass", "-", "Fly to nest sites, and disperse, in the paper's eight directions or in any",
        source="Our extension",
    )
    pollen_depletion: bool = declare(
        False, "-", "Females on one patch share its day's pollen",
        source="Our extension",
    )
    flight_time: bool = declare(
        False, "-", "Flying to a patch takes time from collecting",
        source="Our extension",
    )
    flight_speed: float = declare(
        3.0, "m/s", "Speed between nest and patch, with flight_time",
        within=(0.01, 100), plausible=(2, 5), source=ASSUMED,
    )
    collecting_minutes: float = declare(
        10.0, "min", "Time on flowers and in the nest for one load, with flight_time",
        within=(0.1, 600), plausible=(5, 20), source=ASSUMED,
    )
    usual_patch_distance: float = declare(
        0.0, "m", "Distance at which she has the paper's intake, with flight_time; she has more on nearer patches",
        within=(0, 5000), plausible=(0, 400), source=ASSUMED,
    )

    # Nest stations
    station_width: float = declare(
        0.031, "m", "Width within which a searching female notices 100 holes; it grows with their square root",
        within=(0, 1000), plausible=(0.01, 0.1),
        source="Fitted to Steffan-Dewenter and Schiele 2008, given nest_density_scale",
    )
    station_fidelity: float = declare(
        0.72, "-", "Share of the females that emerge at a station and stay to nest there",
        within=(0, 1), plausible=(0.4, 1), source="The settling_share of trials, 0.639, among the 89 % that emerge",
    )
    box_discovery: bool = declare(
        False, "-", "The landscape's nest boxes start empty and must be found, as stations must",
        source="Our extension",
    )

    # Exposure to pesticides
    doses_follow_hours: bool = declare(
        True, "-", "Her food and contact grow with the hours that she flies; if false, all flying days are alike",
        source="Our extension",
    )
    full_dose_hours: float = declare(
        8.0, "h", "Flying hours in which she takes a day's food and contact, with doses_follow_hours",
        within=(1, 24), plausible=(6, 11),
        source="Assumed: the mean flying day of April and May in the coldest of our climates",
    )
    sugar_per_day: float = declare(
        20.0, "mg/day", "Sugar that a female needs on a flying day",
        key="OSMIA_NECTAR_PER_DAY", within=(0, 1000), plausible=(15, 62), source=ALMASS_CODE,
    )
    nectar_sugar_share: float = declare(
        0.3, "-", "Share of sugar in nectar, by mass",
        within=(0.01, 1), plausible=(0.15, 0.5), source=ASSUMED,
    )
    pollen_eaten: float = declare(
        11.6, "mg/day", "Pollen that a female eats on a flying day",
        within=(0, 1000), plausible=(5, 15), source=f"{SOLBEEPOP}; a honey bee value",
    )
    provision_nectar_share: float = declare(
        0.78, "-", "Share of nectar in a provision, by mass",
        within=(0, 1), plausible=(0.5, 0.85), source=SOLBEEPOP,
    )
    overspray_chance: float = declare(
        0.5, "-", "Chance that a spray on her patch hits her",
        key="OSMIA_PPP_OVERSPRAY_CHANCE", within=(0, 1), plausible=(0.1, 1), source=ALMASS_CODE,
    )
    overspray_surface: float = declare(
        1.14, "cm²", "Body surface that a spray hits",
        key="OSMIA_PPP_OVERSPRAY_BODY_SURFACE", within=(0, 100), plausible=(0.21, 1.14),
        source=f"From 855 ng a bee at 75 g/ha in {SOLBEEPOP}; a honey bee value",
    )
    contact_surface: float = declare(
        0.1, "cm²/day", "Plant surface whose residue she picks up on a flying day",
        key="OSMIA_PPP_CONTACT_BODY_SURFACE", within=(0, 100), plausible=(0, 1), source=ASSUMED,
    )
    mud_transfer: float = declare(
        0.0, "-", "Share of the residue in a cell's mud that passes into its provision",
        within=(0, 1), plausible=(0.01, 1), source=ASSUMED,
    )
    nest_decay: float = declare(
        0.0, "1/day", "Rate at which a provision's residue decays until the larva eats it",
        within=(0, 10), plausible=(0.001, 0.07), source=ASSUMED,
    )
    carry_over_loss: float = declare(
        0.0, "-", "Share of her eggs and intake that a female loses if her provision held a tenth of her lethal dose",
        within=(0, 1), plausible=(0, 0.4), source="Stuligross and Williams 2021: 20 % fewer offspring in O. lignaria",
    )

    # ALMaSS's threshold rule, on the sum of all substances
    female_threshold_rule: bool = declare(
        False, "-", "Females follow the threshold rule in place of each substance's own effects",
        key="OSMIA_FEMALE_THRESHOLD_BASED_PESTICIDE_RESPONSE", source=ALMASS_CODE,
    )
    egg_threshold_rule: bool = declare(
        False, "-", "Brood follows the threshold rule in place of each substance's own effects",
        key="OSMIA_EGG_THRESHOLD_BASED_PESTICIDE_RESPONSE", source=ALMASS_CODE,
    )
    burden_threshold: float = declare_threshold_rule(
        "threshold_ng", key="OSMIA_PPP_THRESHOLD", plausible=(10, 10000), source=ALMASS_PLACEHOLDER,
    )
    burden_mortality: float = declare_threshold_rule(
        "threshold_probability", key="OSMIA_PPP_PROB", plausible=(0, 1), source=ALMASS_PLACEHOLDER,
    )
    burden_decay: float = declare_threshold_rule(
        "burden_decay", key="OSMIA_PPP_DECAY_RATE", plausible=(0, 1), source=ALMASS_PLACEHOLDER,
    )
    overspray_absorption: float = declare_threshold_rule(
        "overspray_absorption", key="OSMIA_PPP_ABSORPTION_RATE_Overspray", plausible=(0, 1), source=ALMASS_PLACEHOLDER,
    )
    contact_absorption: float = declare_threshold_rule(
        "surface_absorption", key="OSMIA_PPP_ABSORPTION_RATE_Contact", plausible=(0, 1), source=ALMASS_PLACEHOLDER,
    )
    egg_residue_threshold: float = declare_threshold_rule(
        "egg_threshold_ng", key="OSMIA_PPP_EGG_THRESHOLD", plausible=(10, 10000), source=ALMASS_PLACEHOLDER,
    )
    egg_residue_mortality: float = declare_threshold_rule(
        "egg_probability", key="OSMIA_PPP_EGG_PROB", plausible=(0, 1), source=ALMASS_PLACEHOLDER,
    )
    # fmt: on

    def provision_for(self, adult_mass: float) -> float:
        """The provision, in mg, that gives an adult of this mass."""
        return (adult_mass - self.mass_constant) / self.mass_slope

    @property
    def flight_cost(self) -> float:
        """Time in flight for each metre to the patch, over the time spent on one load."""
        return 2 / self.flight_speed / (60 * self.collecting_minutes) if self.flight_time else 0.0

    def quantiles(self, name: str, shares: NDArray[np.float64]) -> NDArray[np.float64]:
        """The values that these shares of the draws from "movement", "dispersal" or "nest_size" do not exceed."""
        return values_below(getattr(self, f"{name}_type"), getattr(self, f"{name}_shape"), shares)

    def conflicts(self) -> Iterator[str]:
        if self.female_mass_min >= self.female_mass_max:
            yield "female_mass_min must be below female_mass_max."
        if self.mass_constant >= self.female_mass_min:
            yield "mass_constant must be below female_mass_min, or a daughter would need no provision."
        for name in ("son_provision_min", "son_provision"):
            if getattr(self, name) > self.provision_for(self.male_mass_max):
                yield f"{name} is more than the provision of the heaviest male. Lower it, or raise male_mass_max."
        if self.nest_cells_min > self.nest_cells_max:
            yield "nest_cells_min must not be above nest_cells_max."
        if self.cell_days_min > self.cell_days_max:
            yield "cell_days_min must not be above cell_days_max."
        if self.forage_mask == "spokes" and self.typical_homing_distance < self.forage_steps - 1:
            yield "forage_steps puts the points of a spoke under 1 m apart. Lower it, or raise typical_homing_distance."
        if self.prepupa_rate_b**2 >= 4 * self.prepupa_rate_a * self.prepupa_rate_c:
            yield "prepupa_rate_a, prepupa_rate_b and prepupa_rate_c give a curve that reaches 0. Make b² < 4 a c."
        for name in ("emergence_delay", "dispersal", "movement", "nest_size"):
            kind, shape = getattr(self, f"{name}_type"), getattr(self, f"{name}_shape")
            yield from (f"{name}_shape: {problem}" for problem in distribution_problems(kind, shape))
