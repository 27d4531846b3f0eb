"""The life stages, the ways to leave them, and the state of a bee and of a nest."""

import numpy as np

from almass_py.core import DAYS_PER_YEAR
from almass_py.machinery import NOWHERE

STAGES = ("egg", "larva", "prepupa", "pupa", "cocoon", "female")
EGG, LARVA, PREPUPA, PUPA, COCOON, FEMALE = range(len(STAGES))

CAUSES = (
    *("background", "cleptoparasite", "bombylid", "bombylid_chain", "unfinished_by_winter", "winter"),
    *("missed_emergence", "habitat_loss", "old_age", "eggs_spent", "own_rule"),
    *("pesticide_provision", "pesticide_oral", "pesticide_overspray", "pesticide_surface"),
)
(
    BACKGROUND,
    CLEPTOPARASITE,
    BOMBYLID,
    BOMBYLID_CHAIN,
    UNFINISHED,
    WINTER,
    MISSED_EMERGENCE,
    HABITAT_LOSS,
    OLD_AGE,
    EGGS_SPENT,
    OWN_RULE,
    POISONED_PROVISION,  # the three routes of an adult's poisoning follow, in the order of pesticides' ROUTES
) = range(12)
SURVIVED = UNPOISONED = NO_NEST = NO_STATION = -1
NO_PATCH = NOWHERE

# A day after the end of the year, for what does not happen in it. Tables by day have a place for day 0 and for this.
NEVER = DAYS_PER_YEAR + 1
DAY_SLOTS = NEVER + 1

CELL = np.dtype(
    [
        ("key", np.uint64),
        ("nest", np.int32),
        ("provision_mg", np.float32),
        ("entered", np.int16, COCOON + 1),  # the day on which each stage began, or NEVER
        ("last_day", np.int16),  # the day of death or emergence; NEVER if that is not this year
        ("is_female", np.bool_),
        ("parasite", np.int8),  # CLEPTOPARASITE, BOMBYLID or SURVIVED
        ("poisoned_stage", np.int8),  # at whose end its residue kills; FEMALE if it only weakens; or UNPOISONED
        ("fate", np.int8),  # the cause of death, or SURVIVED
    ],
    align=True,
)

# What is known of a cell only on the day that its egg is laid.
LAYING = np.dtype([("hazard_left", np.float64), ("mother", np.int32), ("open_days", np.int32)])

ADULT = np.dtype(
    [
        ("key", np.uint64),
        ("x", np.int32),
        ("y", np.int32),
        ("nest", np.int32),
        ("last_day", np.int16),  # the day of her death, unless something else kills her first
        ("first_working_day", np.int16),
        ("emerged", np.int16),
        ("fate", np.int16),
        ("egg_load", np.int16),
        ("eggs_laid", np.int16),
        ("nests_started", np.int16),
        ("cells_planned", np.int16),  # still to build in this nest
        ("daughters_planned", np.int16),
        ("open_days", np.int16),
        ("extra_days", np.int16),  # of age, beyond those since she emerged
        ("crowded_out", np.bool_),  # of her patch, today
        ("patch", np.int32),
        ("patch_pollen", np.float32),  # mg/m2 when she found it
        ("patch_distance_m", np.float32),
        ("intake_mg", np.float32),  # today's
        ("store_mg", np.float32),
        ("banked_hours", np.float32),
        ("target_mg", np.float32),  # for the next daughter
        ("target_step_mg", np.float32),
        ("nectar_patch", np.int32),  # kept up on days with residues
        ("mass_mg", np.float32),
        ("natal_x", np.int32),
        ("natal_y", np.int32),
        ("first_nest_distance_m", np.float32),
        ("station", np.int32),  # of her nest, or of the last one; at first, of the one in which she emerged
    ],
    align=True,
)

NEST = np.dtype(
    [
        ("key", np.uint64),
        ("x", np.int32),
        ("y", np.int32),
        ("polygon", np.int32),
        ("station", np.int32),  # or NO_STATION
        ("last_day", np.int16),  # the day on which the last of its cells is empty; once closed, its day of release
        ("bombylid_day", np.int16),
        ("cells_built", np.int16),
        ("is_open", np.bool_),
        ("destroyed", np.bool_),
        ("is_release", np.bool_),  # no real nest, but the box of cocoons that were put out at a station
    ],
    align=True,
)
