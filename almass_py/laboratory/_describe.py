"""A substance's values, where each comes from, and the laboratory tests rerun with the bees' own kernels."""

import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from almass_py.core import InputError, Problems, suggestion
from almass_py.pesticides import (
    ADULT_TESTS,
    ASSUMED_SLOPE,
    DYING_AT_NOED,
    Dossier,
    Limit,
    Substance,
    built_in_substances,
    complete,
    definitions,
    dose_that_kills,
    larval_dose,
    plain_name,
    spell_dose,
    substance_notices,
    substances_in,
    unused_keys,
    with_file,
)

_LARVAL_TESTS = {
    "larval_noed_ng": (f"larval LD{DYING_AT_NOED * 100:.0f} (NOED)", DYING_AT_NOED),
    "larval_ld50_ng": ("larval LD50", 0.5),
}
_TEXTS = ("source", "caveat", "fitted_to")  # too long for a table, and told elsewhere


class SubstanceDescription(NamedTuple):
    """`tests` has each test's `given_ng`, and the model's dose for the species `tested_ng` and for `osmia_ng`."""

    name: str
    substance: Substance
    values: pd.DataFrame
    tests: pd.DataFrame
    notices: tuple[str, ...]


def describe_substance(substance: Substance | str | os.PathLike[str]) -> list[SubstanceDescription]:
    """Describe a substance, a built-in by its name, or each substance of a fit, a substance file or a scenario."""
    written = {"substance": substance} if isinstance(substance, Substance) else _find(substance)
    problems = Problems()
    defined = definitions(written, problems)
    problems.raise_if_any()
    described = []
    for spelling, own in written.items():
        with problems.collect(spelling):
            described.append(_describe(plain_name(spelling), own, defined[plain_name(spelling)]))
    problems.raise_if_any()
    return described


def _find(name_or_file: str | os.PathLike[str]) -> dict[str, Substance]:
    path, name = Path(name_or_file), plain_name(os.fspath(name_or_file))
    if isinstance(name_or_file, str) and name in built_in_substances():
        return {name: Substance()}
    if not path.exists() and not path.suffix:
        raise InputError(f"'{name_or_file}' is no file and no built-in. {suggestion(name, built_in_substances())}")
    return substances_in(path)


def _describe(name: str, written: Substance, defined: Substance) -> SubstanceDescription:
    used = complete(defined)
    own, given = with_file(written).given(), defined.given()
    units = {declared.name: declared.unit for declared in Substance.declarations()}
    values = [
        (key, _spelt(value), units.get(key, "-"), _origin(key, value, own, given))
        for key, value in used.given().items()
        if key not in _TEXTS
    ]
    return SubstanceDescription(
        name,
        used,
        pd.DataFrame(values, columns=["key", "value", "unit", "origin"]),
        pd.DataFrame(_tests(defined, used), columns=["test", "model", "given_ng", "is_limit", "tested_ng", "osmia_ng"]),
        (*substance_notices(name, defined, used), *unused_keys(name, written, used)),
    )


def _spelt(value: Any) -> str:
    return spell_dose(value) if isinstance(value, Limit) else f"{value:.6g}" if isinstance(value, float) else str(value)


def _origin(key: str, value: Any, own: dict[str, Any], given: dict[str, Any]) -> str:
    if given.get(key) != value:
        follows_endpoints = key.startswith(("sd_", "it_", "larval_")) and not key.endswith("species_factor")
        return "derived" if follows_endpoints and value not in (1, ASSUMED_SLOPE, "none") else "default"
    return "given" if key in own else "built in"


def _tests(defined: Substance, used: Substance) -> Iterator[tuple[Any, ...]]:
    def row(title: str, model: str | None, key: str, doses: list[float]) -> tuple[Any, ...]:
        given = getattr(defined, key)
        return title, model, math.nan if given is None else float(given), isinstance(given, Limit), *doses

    def as_tested_and_osmia(substance: Substance) -> tuple[Substance, Substance]:
        return substance.model_copy(update={"species_factor": 1.0, "larval_species_factor": 1.0}), substance

    doubted = (one for one in Dossier("", defined.given()).unknowns(()) if one.key == "effect_model")
    others = [model for one in doubted for model in one.cases.values()]
    for version in [used, *(complete(defined.model_copy(update={"effect_model": other})) for other in others)]:
        for key, test in ADULT_TESTS.items():
            doses = [dose_that_kills(one, key) for one in as_tested_and_osmia(version)]
            yield row(test.title, version.effect_model, key, doses)
    for key, (title, dying) in _LARVAL_TESTS.items():
        yield row(title, used.larval_model, key, [larval_dose(one, dying) for one in as_tested_and_osmia(used)])
