"""What is not known of a colony's exposure that can move an assessment, and settings under which no harm could show."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from almass_py.cohorts.honeybee._hive._parameters import ColonyParameters
from almass_py.core import Between, LogNormal, Spread, Unknown
from almass_py.pesticides import HONEY_BEE, Application, pesticide_unknowns

NOT_SIMULATED = (
    "mites, disease and swarming",
    "harm to the queen",
    "flowers lost to a herbicide",
    "metabolites",
    "dust, water, honeydew and wax",
)
_DIETS = "Beside rape it spans most of the shares that were found in real colonies, 9 to 88 %"


def unknowns(
    parameters: ColonyParameters, applications: Sequence[Application], substances: Mapping[str, Any]
) -> Iterator[Unknown]:
    if applications:
        yield from _foraging(parameters, applications)
    yield from pesticide_unknowns(applications, substances, HONEY_BEE)


def _foraging(parameters: ColonyParameters, applications: Sequence[Application]) -> Iterator[Unknown]:
    """Those that lie between a treated crop and a bee's dose."""
    measure = "the treated crop's share of the pollen and nectar of real colonies beside it"
    cases = {"much of the crop in the diet": 10.0, "little of the crop in the diet": 0.03}
    yield _parameter("crop_appeal", LogNormal(0.3, 0.7, 0.001, 1000), measure, f"Assumed. {_DIETS}", cases=cases)
    measure = "the sugar in the treated crop's nectar"
    yield _parameter("nectar_sugar_share", Between(0.15, 0.6), measure, cases={"thin nectar": 0.15})
    measure = "the residue in stored pollen beside that in the day's loads"
    yield _parameter("fresh_pollen_share", Between(0.1, 1), measure, cases={"all pollen eaten fresh": 1.0})
    if any(use.method == "spray" for use in applications):
        measure = "the residue on foragers caught in a sprayed crop"
        peers = "From half of BEEHAVE_ecotox's dose per unit rate to SolBeePop_ecotox's"
        for name, spread, source in (
            ("overspray_surface", Between(0.1, 1.14, log=True), peers),
            ("contact_surface", Between(0.01, 1, log=True), "Assumed: no measurement was found"),
        ):
            cases = {"high contact dose": spread.high} if spread.high > getattr(parameters, name) else {}
            yield _parameter(name, spread, measure, source, cases=cases)


def _parameter(name: str, spread: Spread, measure: str, source: str = "Assumed", **more: Any) -> Unknown:
    declared = ColonyParameters.declaration(name)
    return Unknown(name, declared.meaning.partition(". ")[0], measure, spread, source, declared.unit, **more)


def blind_spots(parameters: ColonyParameters) -> Iterator[str]:
    for name in ("forager_sugar", "nurse_sugar", "larva_sugar"):
        if getattr(parameters, name) == 0:
            yield f"{name} is 0, so those bees take no dose with their nectar"
