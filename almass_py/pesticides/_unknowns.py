"""What a dossier and a label leave open, and what would settle each."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from almass_py.core import Between, Highest, OneOf, Problems, Unknown
from almass_py.pesticides import _ranges
from almass_py.pesticides._applications import Application
from almass_py.pesticides._built_in import HONEY_BEE_FIT
from almass_py.pesticides._completion import SYSTEMIC_SHARE, completed, has_guts, has_ld50
from almass_py.pesticides._dossier import (
    HARMLESS_NG,
    LARVAL_ED10,
    LARVAL_LD50,
    LARVAL_NOED,
    OSMIA,
    OTHER_SPECIES_FACTOR,
    TESTS,
    Values,
    deciding_endpoint,
    is_measured,
    is_species,
    median_dose,
)
from almass_py.pesticides._endpoints import Limit, spell_dose
from almass_py.pesticides._fields import plain_name
from almass_py.pesticides._kinetics import CONTACT_FACTOR, GUTS_KEYS
from almass_py.pesticides._ranges import Range
from almass_py.pesticides._substances import Substance, built_in_tables, definitions, with_file

TEST_NAMES = {
    "oral": "an acute oral test",
    "contact": "an acute contact test",
    "chronic": "a 10-day feeding test",
    "larval": "a 22-day larval test",
}
_NO_DEATHS_MULTIPLE = 2.8  # of a limit that killed under a tenth, at the usual slope
_MOST_SENSITIVE = 20.0  # Osmia's contact LD50 of thiacloprid is 18 times below the honey bee's (Uhl et al. 2019)
_IN_FLOWER = (61, 69)  # BBCH
_DAYS_OF_CHRONIC_TEST = 10
_DEATH_MODELS = tuple(GUTS_KEYS)
_GENERIC_IN_BUILT_INS = ("pollen_rud", "nectar_rud", "larval_species_factor")  # defaults, and no measurements
_HARSH_FOR_LARVAE = "larvae harmed at lower doses"


def pesticide_unknowns(
    applications: Sequence[Application], substances: Mapping[str, Substance], species: str = OSMIA
) -> Iterator[Unknown]:
    """Those of the label, of the substances that it applies, and of any others in `substances`."""
    defined = definitions(substances, Problems(), species)
    own = {plain_name(name): with_file(table).given() for name, table in substances.items()}
    names = list(dict.fromkeys([*(use.substance for use in applications), *own]))
    for name in names:
        generic = set(_GENERIC_IN_BUILT_INS) - own.get(name, {}).keys() if name in built_in_tables() else ()
        dossier = Dossier(name, {key: one for key, one in defined[name].given().items() if key not in generic}, species)
        yield from dossier.unknowns([use for use in applications if use.substance == name])
        if partners := [defined[other].group for other in names if other != name]:
            yield dossier.synergy(partners)
    yield from _timing(applications)


class Dossier:
    """What is known of one substance. `given` holds its keys before any default is filled in."""

    def __init__(self, name: str, given: Values, species: str = OSMIA) -> None:
        self._name, self._species, self._group = name, species, given.get("group")
        self._given = _without_idle_limits(given)
        self._used = completed(given)
        self._lets_nothing_build_up = given.get("effect_model") in ("none", "log-logistic")
        is_open = not self._lets_nothing_build_up and self._used["effect_model"] != "threshold"
        self._fits = [model for model in GUTS_KEYS if is_open and has_guts(model, given)]
        self._has_curves = is_open and not self._fits

    def unknowns(self, uses: Sequence[Application]) -> Iterator[Unknown]:
        yield from (unknown for test in TESTS for unknown in self._test(test))
        yield from self._sensitivity() if self._species == OSMIA else ()
        yield from self._death_model()
        yield from self._slopes()
        yield from self._sublethal_harm()
        if sprays := [use for use in uses if use.method == "spray"]:
            yield from self._residues(sprays)

    def doubts(self) -> Iterator[str]:
        """Clauses on what no range can stand in for."""
        if "caveat" in self._given:
            yield f"{self._name} comes with a doubt: {self._given['caveat'].removesuffix('.')}"
        if self._lets_nothing_build_up:
            yield f'{self._name} has the effect_model "{self._given["effect_model"]}", so no doses build up in adults'
        if self._fits and self._given.get("fitted_days", _DAYS_OF_CHRONIC_TEST) < _DAYS_OF_CHRONIC_TEST:
            yield f"{self._name} was fitted to no feeding test of 10 days, so its chronic toxicity is not known"

    def _unknown(self, key: str, meaning: str, measure: str, drawn: Range | None = None, **more: Any) -> Unknown:
        about = {"given": self._given.get(key), "unit": _unit_of(key), **(drawn._asdict() if drawn else {}), **more}
        return Unknown(key, meaning, measure, substance=self._name, **about)

    # The four tests

    def _test(self, test: str) -> Iterator[Unknown]:
        key, measure = deciding_endpoint(test, self._given), f"{TEST_NAMES[test]} of {self._name}"
        if self._lacks(test):
            yield self._missing(test, measure)
        elif key and not is_measured(self._given[key]):
            yield self._limit(test, key, measure)
        elif key:
            yield self._unknown(key, f"The endpoint of {TEST_NAMES[test]}", measure)

    def _lacks(self, test: str) -> bool:
        given = self._given
        if test == "larval":  # an LD50 alone says nothing of the low doses at which adults fail to emerge
            has_curve = "larval_slope" in given and LARVAL_LD50 in given and is_measured(given[LARVAL_LD50])
            model = self._used["larval_model"]
            return model == "none" or not (model == "log-linear" or has_curve or {LARVAL_NOED, LARVAL_ED10} & {*given})
        by_feeding_alone = bool(self._fits) and "fitted_days" in given and not given.keys() & CONTACT_FACTOR.values()
        is_needed = self._has_curves or (test == "contact" and by_feeding_alone)
        return is_needed and deciding_endpoint(test, given) is None

    def _missing(self, test: str, measure: str) -> Unknown:
        key, given = TESTS[test][0], self._given
        tested_on = given.get("larval_tested_on" if test == "larval" else "tested_on", given.get("tested_on"))
        may_be_osmias = self._species == OSMIA and (tested_on is None or is_species(tested_on, OSMIA))
        bounds = [_ranges.worst_known(test, self._group) / (OTHER_SPECIES_FACTOR if may_be_osmias else 1)]
        for other, ratio in _ranges.LOWEST_RATIOS[test].items():
            bounds += [max(ratio * dose, 1e-9)] if (dose := median_dose(other, given)) else []
        also = {"larval_model": "log-logistic"} if test == "larval" else {}
        return self._unknown(
            key,
            f"The endpoint of {TEST_NAMES[test]}, which is missing",
            measure,
            source=f"The worst known for {f'any {self._group}' if self._group else 'any group'}, in the {_ranges.EPA}",
            given=None,
            worst=min(bounds),
            harmless=HARMLESS_NG,
            changes=lambda dose: {"substances": {self._name: {key: dose, **also}}},
        )

    def _limit(self, test: str, key: str, measure: str) -> Unknown:
        limit = self._given[key]
        lowest = float(limit) * (1 if limit.dying is None else _NO_DEATHS_MULTIPLE)
        if test == "oral" and (chronic := self._given.get(TESTS["chronic"][0])):
            lowest = max(lowest, float(chronic))
        spread, source = _ranges.behind_a_limit(float(limit), test, self._group)
        return self._unknown(
            key,
            f"The endpoint of {TEST_NAMES[test]}, which was {spell_dose(limit)}",
            f"{measure} at a higher dose",
            Range(Highest((spread, Between(lowest, lowest))), source),
            given=None,
            harmless=HARMLESS_NG,
        )

    # From the tests to the field

    def _sensitivity(self) -> Iterator[Unknown]:
        given = self._given
        adults = _ranges.species_factors(self._group)
        if self._is_scaled_from_honey_bees():
            yield self._between_the_two_fits()
        else:
            yield self._factor("species_factor", "adults", given.get("tested_on"), adults, given.get("species_factor"))
        larvae = Range(_ranges.ANY_SPECIES_FACTOR.spread, "Assumed to be that of adults: no pair of tests was found")
        if (least := given.get("species_factor")) and "larval_tested_on" not in given:  # which a single run would use
            larvae = larvae._replace(spread=Highest((larvae.spread, Between(least, least))))
        tested_on = given.get("larval_tested_on", given.get("tested_on"))
        yield self._factor("larval_species_factor", "larvae", tested_on, larvae, given.get("larval_species_factor"))

    def _factor(self, key: str, stage: str, tested_on: str | None, drawn: Range, settled: float | None) -> Unknown:
        """Values of an unnamed species may be Osmia's own or the honey bee's, so the harsher of both holds."""
        meaning, measure = (
            f"How many times more sensitive Osmia's {stage} are than those tested",
            f"the toxicity of {self._name} to Osmia's own {stage}",
        )
        if settled is not None or is_species(tested_on, OSMIA):
            return self._unknown(key, meaning, measure, given=settled or self._used[key])
        if tested_on is not None:
            cases = {"the more toxic source": _MOST_SENSITIVE}
            cases |= {} if self._name in built_in_tables() else {"the less toxic source": 1.0}
            return self._unknown(key, meaning, measure, drawn, cases=cases)
        return self._unknown(
            key,
            meaning,
            f"the species in the tests of {self._name} (tested_on)",
            drawn._replace(spread=Highest((drawn.spread, Between(1, 1)))),
            cases={"the more toxic source": _MOST_SENSITIVE},
            worst=OTHER_SPECIES_FACTOR,
            harmless=1.0,
        )

    def _is_scaled_from_honey_bees(self) -> bool:
        other, given = built_in_tables().get(self._name + HONEY_BEE_FIT), self._given
        is_unchanged = other and "fitted_to" in given and "species_factor" not in given
        return bool(other and is_unchanged and given["sd_z"] > other.given()["sd_z"])

    def _between_the_two_fits(self) -> Unknown:
        factor = self._given["sd_z"] / built_in_tables()[self._name + HONEY_BEE_FIT].given()["sd_z"]
        return self._unknown(
            "species_factor",
            "How many times more toxic it is than its contact LD50 in Osmia implies",
            f"the oral and chronic toxicity of {self._name} to Osmia",
            Range(Between(1, factor, log=True), "Assumed: up to the honey bee's fit"),
            cases={"the more toxic source": factor},
        )

    def _death_model(self) -> Iterator[Unknown]:
        model, models = self._used["effect_model"], tuple(self._fits) or _DEATH_MODELS
        meaning, measure = "Stochastic death (SD) or individual tolerance (IT)", "survival under pulses of exposure"
        drawn = Range(OneOf(models), "Assumed to be equally likely")
        if self._fits or self._has_curves:
            others = [other for other in models if other != model and model in models]
            is_chosen = len(models) == 1 or ("effect_model" in self._given and not self._fits)
            cases = {"the other of SD and IT": others[0]} if others else {}
            yield self._unknown(
                "effect_model", meaning, measure, drawn, given=model if is_chosen else None, cases=cases
            )

    def _slopes(self) -> Iterator[Unknown]:
        tests = [*(("oral", "contact") if self._has_curves else ())]
        tests += ["larval"] * (self._used["larval_model"] != "log-linear")
        for test in tests:
            drawn, key = _ranges.SLOPES[f"{test}_slope"], f"{test}_slope"
            is_open = test == "larval" and key not in self._given and self._used["larval_model"] != "none"
            cases = {_HARSH_FOR_LARVAE: drawn.spread.at(0.5)} if is_open else {}
            measure = f"the slope in {TEST_NAMES[test]} of {self._name}"
            yield self._unknown(key, f"The slope of the {test} response", measure, drawn, cases=cases)
        has_noed = LARVAL_NOED in self._given and is_measured(self._given[LARVAL_NOED])
        if "larval" in tests and LARVAL_ED10 not in self._given and (has_noed or self._lacks("larval")):
            drawn, key = _ranges.DYING_AT_LARVAL_NOED, "larval_noed_deaths"
            cases = {_HARSH_FOR_LARVAE: drawn.spread.at(0.5)} if has_noed and key not in self._given else {}
            measure = f"the larval ED10 of {self._name}"
            yield self._unknown(key, "The share of larvae that the NOED kills", measure, drawn, cases=cases)

    def _sublethal_harm(self) -> Iterator[Unknown]:
        """It is never inferred from limits alone, at which nothing was seen."""
        given, is_on = self._given, self._used["sublethal"]
        measure = f"the work of surviving bees in a tunnel sprayed with {self._name}"
        acute = [given.get(TESTS[test][0]) for test in ("oral", "contact")]
        has_a_scale = (self._fits and has_ld50(self._used)) or (
            self._has_curves and any(dose is None or is_measured(dose) for dose in acute)
        )
        is_open = "sublethal" not in given and not is_on
        if is_open and not has_a_scale:
            return
        cases = {"sublethal harm": True} if is_open and has_ld50(self._used) else {}
        cases |= {"no sublethal harm": False} if is_on else {}
        meaning, settled = "Whether doses slow the survivors' work", None if is_open else is_on
        yield self._unknown("sublethal", meaning, measure, _ranges.SUBLETHAL, given=settled, cases=cases)
        if (is_open or is_on) and "sublethal_ed50_ng" not in given:
            meaning = "The dose that halves their work, as a share of the LD50"
            yield self._unknown("sublethal_share", meaning, measure, _ranges.SUBLETHAL_SHARE)

    def _residues(self, sprays: Sequence[Application]) -> Iterator[Unknown]:
        for key, drawn in _ranges.RESIDUES.items():
            place = key.partition("_")[0].replace("surface", "leaves")
            what = f"{'residue' if key.endswith('rud') else 'half-life'} {'on' if place == 'leaves' else 'in'} {place}"
            yield self._unknown(key, f"The {what}", f"the {what} of {self._name}, on the crop", drawn)
        systemic = self._given.get("systemic")
        is_gap = any(use.may_precede_bloom for use in sprays)
        yield self._unknown(
            "later_flowers_share",
            "The share of the residue that reaches flowers which open after a spray",
            f"the residue of {self._name} in flowers after a spray before bloom"
            + ", or proof that it is not systemic" * (not systemic),
            _ranges.UPTAKE_BEFORE_BLOOM,
            given=self._given.get("later_flowers_share", 0.0 if systemic is False else None),
            **({"worst": SYSTEMIC_SHARE, "harmless": 0.0} if is_gap else {}),
        )

    def synergy(self, partners: list[Any]) -> Unknown:
        drawn = _ranges.synergies(self._group, partners)
        meaning = "How many times more toxic it is beside the other substances"
        found = self._unknown("synergy", meaning, f"the toxicity of {self._name} in the mixture", drawn)
        return found if found.given else dataclasses.replace(found, cases={"synergy": drawn.spread.at(0.9)})


def _without_idle_limits(given: Values) -> Values:
    """A limit beside a measured endpoint of the same test settles nothing, and must not stop anything being drawn."""
    measured = [
        keys for keys in TESTS.values() if any(key in given and not isinstance(given[key], Limit) for key in keys)
    ]
    return {
        key: one for key, one in given.items() if not (isinstance(one, Limit) and any(key in keys for keys in measured))
    }


def _unit_of(key: str) -> str:
    about = Substance.model_fields[key].json_schema_extra
    return str(about["unit"]) if isinstance(about, dict) else "-"


def _timing(applications: Sequence[Application]) -> Iterator[Unknown]:
    """A wide window spreads the sprays thinly over flowering, though its label lets all of them fall there."""

    def in_flower(use: Application) -> Application:
        first, last = use.bbch or _IN_FLOWER
        window = max(first, _IN_FLOWER[0]), min(last, _IN_FLOWER[1])
        return use.model_copy(update={"bbch": window}) if use.bbch and window[0] <= window[1] else use

    if (narrowed := list(map(in_flower, applications))) != list(applications):
        tables = [use.model_dump(exclude_unset=True, by_alias=True) for use in narrowed]
        yield Unknown(
            "sprays_in_flower",
            "Whether all sprays fall in flower, and not anywhere in the label's window",
            "when in the label's window farmers spray",
            OneOf((False, True)),
            cases={"all sprays in flower": True},
            changes=lambda narrow: {"applications": tables} if narrow else {},
        )
