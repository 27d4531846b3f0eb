"""What is compared, and how large a difference would matter.

The margins were fixed before engine and twin were first compared. Never widen one: run more bees instead.
"""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd


class Margin(NamedTuple):
    """The larger of an amount in the measure's own unit and a share of the twin's value."""

    amount: float = 0
    share: float = 0

    def around(self, value: float) -> float:
        return max(self.amount, self.share * abs(value))


MARGINS = {
    "emergence_onset_day": Margin(1.5),
    "emergence_median_day": Margin(1),
    "emergence_end_day": Margin(1.5),
    "egg_days": Margin(0.25, 0.02),
    "larva_days": Margin(0.25, 0.02),
    "prepupa_days": Margin(0.25, 0.02),
    "pupa_days": Margin(0.25, 0.02),
    "eggs_per_female": Margin(share=0.05),
    "nests_per_female": Margin(share=0.05),
    "abandoned_per_female": Margin(0.05, 0.1),
    "cells_per_nest": Margin(share=0.05),
    "sd_cells_per_nest": Margin(share=0.1),
    "female_share": Margin(0.015),
    "parasitised_share": Margin(0.01),
    "pollen_per_female_g": Margin(share=0.05),
    "mean_female_mass_mg": Margin(share=0.03),
    "sd_female_mass_mg": Margin(share=0.05),
    "dispersals_per_female": Margin(0.05, 0.1),
    "first_nest_distance_m": Margin(15, 0.1),
    "patch_distance_m": Margin(15, 0.05),
    "nest_slots_held": Margin(0.02),
    "female_cocoons_per_female": Margin(share=0.1),
    "growth": Margin(share=0.1),
}
BROOD_DEATHS = Margin(0.005, 0.1)  # of one stage and cause, per egg laid
DIET = Margin(0.02)  # in a plant's share of the pollen
PLANTS = ("oilseed_rape", "oak", "buttercup")
STATIONS = {
    "stations: cells of the released": Margin(share=0.1),
    "stations: cells of colonists": Margin(share=0.1),
    "stations: a son's provision": Margin(share=0.03),
    "stations: residue": Margin(share=0.1),
}
FEMALE_DEATHS = Margin(0.02, 0.1)  # of one cause, per female emerged


def margin_of(measure: str) -> Margin:
    if measure.startswith("diet"):
        return DIET
    return (MARGINS | STATIONS).get(measure) or (
        FEMALE_DEATHS if measure.startswith("deaths: female") else BROOD_DEATHS
    )


def measures_of(tables: Mapping[str, pd.DataFrame]) -> dict[str, float]:
    """One run's measures: means over its years, and deaths over the whole run."""
    annual = tables["annual"]
    females = annual["females_emerged"]
    annual = annual.assign(
        abandoned_per_female=annual["nests_abandoned"] / females,
        pollen_per_female_g=annual["pollen_collected_g"] / females,
        female_cocoons_per_female=annual["female_cocoons"] / females,
        growth=females / females.shift(),
    )
    measures = annual[list(MARGINS)].mean().to_dict()
    shares = tables["diet"].groupby("plant")["share"].sum() / len(annual)
    measures |= {f"diet: {plant}": shares.get(plant, 0.0) for plant in PLANTS}
    for (stage, cause), count in tables["deaths"].groupby(["stage", "cause"])["count"].sum().items():
        measures[f"deaths: {stage}, {cause}"] = count / (females if stage == "female" else annual["eggs_laid"]).sum()
    if "stations" in tables:
        stations, residues = tables["stations"], tables["provisions"]
        cells = [stations.loc[stations["station"].str.startswith(name), "cells"].sum() for name in ("release", "trap")]
        sons = stations["cells"] - stations.get("daughters", stations["son_provision_mg"].isna())
        son_mg = (stations["son_provision_mg"] * sons).sum() / sons.sum()
        ng_g = (residues["ng_g"] * residues["cells"]).sum() / residues["cells"].sum()
        measures |= dict(zip(STATIONS, (*cells, son_mg, ng_g), strict=True))
    return measures
