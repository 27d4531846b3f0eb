import functools
import re

import pytest

from almass_py import InputError
from almass_py.osmia import OsmiaParameters
from almass_py.scenario import simulate
from tests.osmia.worlds import SPRAY, farmland

RULE = (("female_threshold_rule", True), ("burden_threshold", 300), ("burden_mortality", 0.3))
EGG_RULE = (("egg_threshold_rule", True), ("egg_residue_threshold", 200), ("egg_residue_mortality", 0.5))

# What else must hold for a parameter to matter.
CONTEXT = {
    **dict.fromkeys(("burden_threshold", "burden_mortality", "burden_decay"), RULE),
    **dict.fromkeys(("overspray_absorption", "contact_absorption"), RULE),
    **dict.fromkeys(("egg_residue_threshold", "egg_residue_mortality"), EGG_RULE),
    **dict.fromkeys(("flight_speed", "collecting_minutes", "usual_patch_distance"), (("flight_time", True),)),
    **dict.fromkeys(
        ("plant_preference", "rape_preference", "crop_appeal", "forage_near", "nectar_apart"),
        (("patch_choice", "proportional"),),
    ),
    **dict.fromkeys(("near_distance", "near_glances", "rich_flowers"), (("site_by_flowers", True),)),
    **dict.fromkeys(("station_width", "station_fidelity"), (("boxes", 3000), ("box_discovery", True))),
    "box_discovery": (("boxes", 300),),
    **dict.fromkeys(
        ("nest_decay", "carry_over_loss"),
        (("substances.dimethoate_honey_bee.larval_intercept", 0.2), ("applications.0.rate_g_ha", 10)),
    ),
    "egg_threshold_rule": EGG_RULE[1:],
    "detailed_mask_step": (("forage_mask", "detailed"),),
    "emergence_delay_type": (("emergence_delay_shape", (3, 9)),),
    **{f"{name}_type": ((f"{name}_shape", (0.2, 0.9)),) for name in ("dispersal", "movement", "nest_size")},
    **dict.fromkeys(("prewinter_threshold", "winter_mortality_slope"), (("winter_mortality_constant", 10),)),
}
OTHER_VALUE = {
    "starting_cocoons": 150,
    "carry_over_loss": 0.9,
    "emergence_last_day": 100,
    "male_mass_max": 20,
    "give_up_share": 0.01,
    "give_up_pollen": 50,
    "emergence_delay_type": "UNIINT",
    "forage_mask": "detailed",
    "rule_set": "cpp",
    "patch_choice": "proportional",
    "nest_search": "any_bearing",
    "nest_density_file": "other.txt",
    "male_mass_min": 40,
    "cocoon_per_provision": 0.5,
    **dict.fromkeys(("dispersal_type", "movement_type", "nest_size_type"), "UNIREAL"),
}


@functools.cache
def outcome(settings, years):
    values = {"starting_cocoons": 200, **dict(settings)}
    if boxes := values.pop("boxes", 0):
        values["landscape.changes"] = [{"kind": "nest_boxes", "boxes": boxes}]
    results = simulate(farmland(years=years, applications=[SPRAY], **values))
    return results.annual.to_csv() + results.deaths.to_csv() + results.doses.to_csv()


def other_value(declared):
    if declared.name in OTHER_VALUE:
        return OTHER_VALUE[declared.name]
    if declared.kind is bool:
        return not declared.default
    if isinstance(declared.default, tuple):
        return (declared.default[0] * 1.5, *declared.default[1:])
    return declared.plausible[1] if declared.plausible[1] != declared.default else declared.plausible[0]


@pytest.mark.parametrize("declared", OsmiaParameters.declarations(), ids=lambda declared: declared.name)
def test_a_parameter_has_an_effect_or_says_that_it_has_none(declared):
    context, value = CONTEXT.get(declared.name, ()), other_value(declared)
    changed = any(outcome((*context, (declared.name, value)), years) != outcome(context, years) for years in (1, 2))
    assert changed != bool(OsmiaParameters.notices({declared.key or declared.name: value}))


def test_every_key_of_the_papers_table_2_is_accepted_with_its_default(real_data):
    paper = real_data.parent / "papers" / "osmia-almass.txt"
    if not paper.exists():
        pytest.skip("needs the text of the paper beside the real data")
    rows = [line.split("|") for line in paper.read_text("utf-8").splitlines() if re.search(r"\| OSMIA\S+ \|", line)]
    assert len(rows) > 60
    departures = {}
    for row in rows:
        key = next(cell.strip() for cell in row if cell.strip().startswith("OSMIA"))
        printed = next((cell.strip() for cell in row[1:3] if re.fullmatch(r"[-\d., ]+", cell)), None)
        default = OsmiaParameters.declaration(key).default
        if printed and [float(word) for word in re.findall(r"-?[\d.]+", printed)] != list(flat(default)):
            departures[key] = default
    assert departures == {"OSMIA_INCOCOONEMERGENCETEMPTHRESHOLD": 5}


def flat(value):
    return value if isinstance(value, tuple) else (value,)


@pytest.mark.parametrize(
    "impossible",
    [
        {"female_mass_min": 300},
        {"nest_cells_min": 40},
        {"prepupa_rate_c": 1},
        {"movement_shape": [0, 5]},
        {"dispersal_type": "UNIREAL"},
        {"son_provision_min": 500},
    ],
)
def test_impossible_parameters_are_named(impossible):
    with pytest.raises(InputError, match=next(iter(impossible)).removesuffix("_type")):
        OsmiaParameters.resolve(impossible)
