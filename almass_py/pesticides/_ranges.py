"""How substances vary, by group. Unless said, figures are from the US EPA's Pesticide Ecotoxicity Database."""

from typing import NamedTuple

from almass_py.core import Between, Highest, LogNormal, OneOf, Spread

EPA = "US EPA's bee records"


class Range(NamedTuple):
    spread: Spread
    source: str


# The honey bee's LD50 over Osmia's, from pairs within one paper. None has been seen above 18, so 50 is an assumed cap.
ANY_SPECIES_FACTOR = Range(LogNormal(0.78, 0.94, 0.01, 50), "12 insecticides, by contact (Uhl et al. 2019)")
_SPECIES_FACTORS = {
    "neonicotinoid": Range(
        LogNormal(4.6, 0.46, 0.01, 50), "5 tests of neonicotinoids (Uhl et al. 2019; Sgolastra et al. 2017; ECOTOX)"
    ),
    "pyrethroid": Range(
        LogNormal(0.42, 0.89, 0.01, 50), "7 tests of pyrethroids (Uhl et al. 2019; Biddinger et al. 2013)"
    ),
}

SLOPES = {
    "oral_slope": Range(LogNormal(2.15, 0.23, 0.3, 20), f"53 substances in the {EPA}"),
    "contact_slope": Range(LogNormal(2.6, 0.27, 0.3, 20), f"103 substances in the {EPA}"),
    "larval_slope": Range(LogNormal(1.03, 0.25, 0.3, 20), f"30 tests of 22 days in the {EPA}"),
}
DYING_AT_LARVAL_NOED = Range(Between(0.1, 0.48), f"The fitted curves of 29 tests of 22 days in the {EPA}")

_SOLBEEPOP = "The median of SolBeePop_ecotox; the spread is assumed"
RESIDUES = {
    "pollen_rud": Range(LogNormal(67.7, 0.6, highest=1e4), _SOLBEEPOP),
    "nectar_rud": Range(LogNormal(0.87, 0.6, highest=1e4), _SOLBEEPOP),
    "pollen_dt50_days": Range(LogNormal(3, 0.43), "An assumed median; the spread of Fantke and Juraske 2013"),
    "nectar_dt50_days": Range(LogNormal(2, 0.43), "An assumed median; the spread of Fantke and Juraske 2013"),
    "surface_dt50_days": Range(LogNormal(3.2, 0.31), "396 trials on leaves (Ebeling and Wang 2018)"),
}
UPTAKE_BEFORE_BLOOM = Range(Between(0.01, 1, log=True), "Assumed: no measurement was found")

SUBLETHAL = Range(OneOf((False, False, True)), "Assumed: no distribution was found")
SUBLETHAL_SHARE = Range(Between(0.04, 0.3, log=True), "Dimethoate in tunnels; thiamethoxam (Tosi and Nieh 2017)")

# Antagonism gets no credit.
_ANY_SYNERGY = Range(LogNormal(0.82, 0.37, 1, 100), "47 mixtures in honey bees (Tänzler et al.)")
_SYNERGY_WITH_AZOLES = Range(LogNormal(1.2, 0.52, 1, 100), "Of 258 published tests, 34 % passed 2 and 12 % passed 5")

_SPARING_ADULTS = ("fungicide", "herbicide", "plant growth regulator", "growth regulator")
_NO_INSECTICIDES = _SPARING_ADULTS[:3]

# The lowest honey bee endpoint or limit seen, in ng. The larval 5 ng is clothianidin's limit, and fenoxycarb has 6
# (Aupinel et al. 2007); zeta-cypermethrin's 2 ng by contact is from Uhl et al. 2019.
_WORST_OF_ALL = {"oral": 3.68, "contact": 2.0, "chronic": 0.36, "larval": 5.0}
_WORST_KNOWN = {
    "neonicotinoid": _WORST_OF_ALL | {"contact": 24.0, "chronic": 0.95},
    "pyrethroid": _WORST_OF_ALL | {"oral": 50.0},
    "growth regulator": {"oral": 30_000.0, "contact": 100_000.0, "chronic": 726.0, "larval": 6.0},
    **{group: {"oral": 920.0, "contact": 215.0, "chronic": 858.0, "larval": 11.0} for group in _NO_INSECTICIDES},
    "herbicide": {"oral": 3300.0, "contact": 1900.0, "chronic": 3100.0, "larval": 596.0},
}
# A missing test is also taken to be no kinder than these multiples of a measured one: the harsh ends of their ratios.
LOWEST_RATIOS = {
    "oral": {"contact": 1 / 22},
    "contact": {"oral": 0.09},
    "chronic": {"oral": 1 / 19},
    "larval": {"oral": 1 / 26, "chronic": 1 / 21},
}


def worst_known(test: str, group: str | None) -> float:
    return _WORST_KNOWN.get(group or "", _WORST_OF_ALL)[test]


def species_factors(group: str | None) -> Range:
    """Without a group it is the worst of all groups, so that leaving the group out gains nothing."""
    if group is None:
        spreads = tuple(one.spread for one in (ANY_SPECIES_FACTOR, *_SPECIES_FACTORS.values()))
        return Range(Highest(spreads), "The highest of all groups, since none is given (Uhl et al. 2019)")
    own = _SPECIES_FACTORS.get(group, ANY_SPECIES_FACTOR)
    return own._replace(source=f"Assumed to be that of {own.source}") if group in _SPARING_ADULTS else own


def behind_a_limit(limit: float, test: str, group: str | None) -> Range:
    """Seven limit tests in ten show no effect at their top dose, which puts the endpoint about 2.5 times higher."""
    if test in ("oral", "contact") and group in _SPARING_ADULTS:
        source = f"The lower end is fitted to non-insecticides in the {EPA}; the median is assumed"
        return Range(LogNormal(20 * limit, 0.56, limit, 1e12), source)
    source = f"Assumed, so that three in ten lie within 2.8 times the limit, as in the {EPA}"
    return Range(LogNormal(5 * limit, 0.45, limit, 1e12), source)


def synergies(group: str | None, partners: list[str | None]) -> Range:
    may_meet_an_azole = group not in _NO_INSECTICIDES and any(other in (None, "fungicide") for other in partners)
    return _SYNERGY_WITH_AZOLES if may_meet_an_azole else _ANY_SYNERGY
