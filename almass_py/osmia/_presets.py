"""Sets of parameter values that belong together."""

from typing import Any

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {},
    # The authors' later revision (Duan, Ziółkowska and Topping), fitted to France, Poland and Germany.
    "recalibrated": {
        "starting_winter_degree_days": 100.0,  # ours: theirs stayed at 320 although the base rose
        "egg_degree_days": 104.435,
        "egg_threshold": 0.518,
        "larva_degree_days": 305.235,
        "larva_threshold": 8.834,
        "prepupa_days": 21.27,
        "prepupa_rate_offset": 0.0,
        "pupa_degree_days": 555.907,
        "pupa_threshold": 2.463,
        "winter_threshold": 7.758,
        "emergence_threshold": 10.085,
        "emergence_counter_constant": 13.3685,
        "emergence_counter_slope": -0.01613,
        "mass_constant": 0.0,
        "mass_slope": 0.2324,
        "nest_size_shape": (2.277, 5.940),
        "redraw_nest_size": True,
        "nests_possible": 4.0,
        "son_provision_min": 102.2,
    },
    # Ours: `paper`, refitted in the full model by `almass calibrate inputs/field/study.toml`. Each value's pattern:
    "field": {
        "nest_size_shape": (6.67, 14.98),  # 7.75 ± 4.42 cells per nest (Ivanov 2006)
        "nests_possible": 3.47,  # 16 eggs per female (Giejdasz et al. 2016)
        "pupa_degree_days": 628.0,  # 36 days as a pupa (Radmacher and Strohm 2011)
        "emergence_counter_constant": 41.5,  # emergence from day 100 to 106 (Kehrberger and Holzschuh 2019)
        "winter_mortality_constant": 11.15,  # 12 to 17 % of cocoons lost (Ruddle et al. 2018)
    },
}
# What the authors' C++ runs with, which is more than its revised values, and its rules.
PRESETS["cpp"] = PRESETS["recalibrated"] | {
    "rule_set": "cpp",
    "aspect_delay_max": 35,
    "starting_winter_degree_days": 2000.0,
    "flying_temperature": 6.0,
    "doses_follow_hours": False,
    "bombylid_share": 0.0,  # it has no chain kill
}
# Ours: `field`, with foraging fit for landscapes.
PRESETS["assessment"] = PRESETS["field"] | {
    "patch_choice": "proportional",
    "nest_search": "any_bearing",
    "pollen_depletion": True,
    "flight_time": True,
    "usual_patch_distance": 400.0,  # near flowers then give the extra intake that real sons need
    "forage_near": True,
    "site_by_flowers": True,
    "nectar_apart": True,
    "box_discovery": True,
    "rape_preference": 0.05,  # 6, 44 and 54 % of the pollen in stations beside rape (Misiewicz et al. 2023)
    "son_provision": 230.0,  # with some surplus, the field's 243 mg
    "son_provision_min": 102.2,  # as in `recalibrated`
    "mud_transfer": 0.1,
    "nest_decay": 0.01,
}
