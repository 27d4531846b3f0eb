"""What is not known of this bee that can move an assessment, and the settings under which it could show no harm."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from almass_py.core import Between, LogNormal, OneOf, Spread, Unknown
from almass_py.osmia._parameters import OsmiaParameters
from almass_py.pesticides import Application, Substance, pesticide_unknowns
from almass_py.species import Assumption, Harm

HARM = Harm(
    population="females_emerged",
    offspring="female_cocoons",
    poisoned="poisoned_share",
    crowded_out="nestless_share",
    adults="females",
    resource="nest sites",
    without_it="find no nest site",
)
NOT_SIMULATED = (
    "flowers lost to a herbicide",
    "metabolites",
    "dust and water",
    "residues that last into the next year",
    "harm to males in flight",
)

_FORAGING = (
    *("patch_choice", "nest_search", "pollen_depletion", "flight_time", "usual_patch_distance"),
    *("forage_near", "site_by_flowers", "nectar_apart"),
)
_DIET = "the treated crop's share of the pollen in real nests"
_NEST_SITES = "whether nest sites limit the real population, from the share of trap nests that stay empty"
_WIDEST_M = 1000
_AMPLE_NEST_SITES = 20  # times as many; a settled population takes more than three years to fill them


def unknowns(
    parameters: OsmiaParameters, applications: Sequence[Application], substances: Mapping[str, Substance]
) -> Iterator[Unknown]:
    yield _nest_density(parameters)
    yield from _foraging(parameters)
    if applications:
        yield _parameter("crop_appeal", LogNormal(1, 0.5), _DIET)
    if applications and parameters.patch_choice == "proportional" and parameters.plant_preference:
        cases = {"all plants liked alike": False}
        yield Unknown("plant_preference", "Whether she prefers some plants", _DIET, given=True, cases=cases)
    yield from exposure_unknowns(parameters, applications, substances)


def exposure_unknowns(
    parameters: OsmiaParameters, applications: Sequence[Application], substances: Mapping[str, Substance]
) -> Iterator[Unknown]:
    """Those that lie between a treated crop and its effect on a bee who feeds there."""
    if any(use.method == "spray" for use in applications):
        yield from _contact_doses(parameters)
    if applications:
        yield from _in_the_nest()
    yield from pesticide_unknowns(applications, substances)


def without_competition(parameters: OsmiaParameters) -> Assumption:
    """It shows how much of a loss the females without a nest site absorb."""
    ample = {"parameters": {"nest_density_scale": min(1.0, parameters.nest_density_scale * _AMPLE_NEST_SITES)}}
    return Assumption("ample nest sites", ample, _NEST_SITES, acts_on="competition")


def _parameter(name: str, spread: Spread, measure: str, source: str = "Assumed", **more: Any) -> Unknown:
    declared = OsmiaParameters.declaration(name)
    return Unknown(name, declared.meaning.partition(";")[0], measure, spread, source, declared.unit, **more)


def _nest_density(parameters: OsmiaParameters) -> Unknown:
    """Trap nests fix only the density times the width within which a trap is noticed, so the draws keep that product.

    At the usual density the width is 3 cm, which is about the least that it can be. So the range reaches far down.
    """
    usual, width = parameters.nest_density_scale, parameters.station_width

    def changes(scale: float) -> dict[str, Any]:
        wider = min(width * usual / scale, _WIDEST_M) if scale else width
        return {"parameters": {"nest_density_scale": scale, "station_width": wider}}

    spread = LogNormal(usual / 3, 0.5, lowest=usual / 30, highest=min(3 * usual, 1))
    source = "Steffan-Dewenter and Schiele 2008, if a trap is noticed within an assumed 1 cm to 1 m"
    return _parameter("nest_density_scale", spread, _NEST_SITES, source, changes=changes)


def _in_the_nest() -> Iterator[Unknown]:
    yield _parameter(
        "mud_transfer", Between(0.01, 1, log=True), "residues in the walls and provisions of the same cells"
    )
    yield _parameter(
        "nest_decay", Between(0.001, 0.07, log=True), "residues in provisions after some weeks in the nest"
    )
    source = "Assumed around the 20 % of Stuligross and Williams 2021, in O. lignaria"
    yield _parameter("carry_over_loss", Between(0, 0.4), "the offspring of females that were exposed as larvae", source)


def _foraging(parameters: OsmiaParameters) -> Iterator[Unknown]:
    """The paper's rule can hide a treated crop behind a richer patch, so a study of it also draws ours."""
    rules = {}
    for name, preset in (("published", "paper"), ("recommended", "assessment")):
        other = OsmiaParameters.resolve({"preset": preset})
        if any(getattr(parameters, rule) != getattr(other, rule) for rule in _FORAGING):
            rules[name] = {rule: getattr(other, rule) for rule in _FORAGING}
    yield Unknown(
        "foraging",
        "The rules by which she forages",
        _DIET,
        OneOf(("as given", "recommended")),
        given=None if parameters.patch_choice == "richest" else parameters.patch_choice,
        cases={f"{name} foraging": name for name in rules},
        changes=lambda name: {"parameters": rules.get(name, {})},
    )


def _contact_doses(parameters: OsmiaParameters) -> Iterator[Unknown]:
    """Together wide enough that one tunnel spray of dimethoate kills a fifth of the females, or most of them."""
    measure, usual = "the residue on females caught in a sprayed crop", OsmiaParameters.resolve({})
    peers = "From BEEHAVE_ecotox's dose per unit rate to SolBeePop_ecotox's"
    for name, spread, source, harsh in (
        ("contact_surface", Between(0.01, 1, log=True), "Assumed: no measurement was found", 1.0),
        ("overspray_chance", Between(0.1, 1), "Assumed", usual.overspray_chance),
        ("overspray_surface", Between(0.21, 1.14, log=True), peers, usual.overspray_surface),
    ):
        cases = {"high contact dose": harsh} if harsh > getattr(parameters, name) else {}
        cases |= {"low contact dose": 0.0} if name == "contact_surface" and parameters.contact_surface else {}
        yield _parameter(name, spread, measure, source, cases=cases)


def blind_spots(parameters: OsmiaParameters) -> Iterator[str]:
    if parameters.female_threshold_rule and parameters.burden_mortality == 0:
        yield "female_threshold_rule with a burden_mortality of 0 lets no dose kill a female"
    if parameters.egg_threshold_rule and parameters.egg_residue_mortality == 0:
        yield "egg_threshold_rule with an egg_residue_mortality of 0 lets no dose kill brood"
    if parameters.sugar_per_day == parameters.pollen_eaten == 0:
        yield "sugar_per_day and pollen_eaten are 0, so no female can take a dose by mouth"
