"""Substances: how much residue they leave, and how toxic they are."""

import functools
import tomllib
from collections.abc import Iterable, Mapping
from importlib import resources
from pathlib import Path
from typing import Any, Literal

import pydantic

from almass_py.core import InputError, InputPath, Problems, check_format_version, suggestion
from almass_py.pesticides._applications import Application
from almass_py.pesticides._built_in import HONEY_BEE_FIT, laid_over
from almass_py.pesticides._completion import completed, has_guts
from almass_py.pesticides._dossier import HONEY_BEE, OSMIA, Values, species_factor
from almass_py.pesticides._endpoints import IN_FOOD, Dose, hint_for_endpoint
from almass_py.pesticides._fields import Section, number, plain_name
from almass_py.pesticides._kinetics import GUTS_KEYS
from almass_py.pesticides._quantities import Residue
from almass_py.tables import read_toml

SUBSTANCE_FILE_NAME, SUBSTANCE_FILE_VERSION = "substance.toml", 1
DAILY_NG = "ng/bee/day"
_RUD = "mg/kg per kg/ha"
_SMALLEST, _LARGEST = 1e-9, 1e12
_HONEY_BEE_RATES = {"k_ca": 0.4, "k_sr": 0.625}  # BeeGUTS 1.5.0

Group = Literal[
    "neonicotinoid", "pyrethroid", "growth regulator", "insecticide", "fungicide", "herbicide", "plant growth regulator"
]


def _about(meaning: str) -> Any:
    return pydantic.Field(None, description=meaning)


class Substance(Section):
    """A `[substances.NAME]` table. Under a built-in's name, it replaces only the keys that it gives."""

    # fmt: off
    file: InputPath | None = _about("A substance.toml from `almass substance fit`. Keys beside it replace the file's.")
    source: str | None = _about("Where the values come from, for the report.")
    caveat: str | None = _about("A doubt about the values, which every run repeats as a notice.")
    group: Group | None = _about(
        'It picks the ranges of what is unknown. A "growth regulator" is an insect\'s. If left out, the worst of all.'
    )
    systemic: pydantic.StrictBool | None = _about(
        "Whether a spray before bloom reaches the flowers. If left out, a study must allow that it does."
    )
    tested_on: str | None = _about("The species of the tests. Any but Osmia bicornis brings in species_factor.")
    species_factor: float | None = number(
        "-", "How many times more sensitive Osmia is than the species tested: 1 for Osmia, otherwise 10.", 1e-3, 1e4
    )
    larval_tested_on: str | None = _about("The species of the brood's tests, if it is not that of tested_on.")
    larval_species_factor: float | None = number("-", "The same factor for eggs and larvae.", 1e-3, 1e4)
    fitted_to: str | None = _about("The species of a GUTS fit that is used unchanged, for a notice.")
    fitted_days: float | None = number(
        "days", "The length of the longest feeding test behind a GUTS fit. Under 10, chronic toxicity counts as "
        "unknown.", 0, 1e4
    )

    pollen_rud: Residue = number(
        _RUD, 'Residue in pollen on the day of a spray. Each residue may be text such as "900 µg/kg at 50 g/ha"', 0, 1e5
    )
    nectar_rud: Residue = number(_RUD, "Residue in nectar on the day of a spray", 0, 1e5)
    pollen_dt50_days: float | None = number("days", "Half-life in pollen", 0.01, 1e6)
    nectar_dt50_days: float | None = number("days", "Half-life in nectar", 0.01, 1e6)
    surface_dt50_days: float | None = number("days", "Half-life on plant surfaces", 0.01, 1e6)
    later_flowers_share: float | None = number("-", "Share of the residue in plants sprayed out of flower", 0, 1)
    seed_pollen_rud: Residue = number(_RUD, "Residue in the pollen of a crop from treated seed", 0, 1e5)
    seed_nectar_rud: Residue = number(_RUD, "Residue in the nectar of a crop from treated seed", 0, 1e5)

    oral_ld50_ng: Dose = number(
        "ng/bee", 'The 48-hour oral LD50. Like each endpoint, it may be text such as "0.12 µg", "> 100 µg" or '
        '"> 100 µg (4 % died)".', _SMALLEST, _LARGEST
    )
    oral_slope: float | None = number(
        "-", "The log-logistic slope of the oral response, acute and chronic. If left out, 1.5 is assumed.", 0.1, 1000
    )
    contact_ld50_ng: Dose = number("ng/bee", "The 48-hour contact LD50.", _SMALLEST, _LARGEST)
    contact_slope: float | None = number(
        "-", "The log-logistic slope of the contact response. If left out, 1.5 is assumed.", 0.1, 1000
    )
    chronic_ldd50_ng: Dose = number(
        "ng/bee/day", "The daily dose that kills half the adults in 10 days.", _SMALLEST, _LARGEST
    )
    chronic_ldd10_ng: Dose = number(
        "ng/bee/day", "The daily dose that kills a tenth of the adults in 10 days.", _SMALLEST, _LARGEST
    )
    chronic_noedd_ng: Dose = number(
        "ng/bee/day", 'The highest daily dose without an effect in 10 days, which is taken to kill 10 %. A NOEC, such '
        'as "5 mg/kg", counts for 20 mg of food a day.', _SMALLEST, _LARGEST
    )
    larval_noed_ng: Dose = number(
        "ng/larva", 'The highest dose over a larva\'s whole development without an effect, which is taken to kill '
        '10 %. A NOEC, such as "5 mg/kg", counts for 140 mg of food.', _SMALLEST, _LARGEST
    )
    larval_noed_deaths: float | None = number("-", "The share of larvae that the NOED kills.", 0.001, 0.5)
    larval_ed10_ng: Dose = number(
        "ng/larva", "The dose over a larva's whole development that kills a tenth.", _SMALLEST, _LARGEST
    )
    larval_ld50_ng: Dose = number(
        "ng/larva", "The dose over a larva's whole development that kills half.", _SMALLEST, _LARGEST
    )
    larval_slope: float | None = number(
        "-", "The log-logistic slope of the larval response. If left out, 1.5 is assumed.", 0.1, 1000
    )

    synergy: float | None = number(
        "-", "How many times more toxic it is beside an equal or larger dose of others; 1 if left out.", 1, 1e3
    )

    effect_model: Literal["guts-sd", "guts-it", "log-logistic", "threshold", "none"] | None = _about(
        "How adults die. If left out: the one model with values, or guts-it where there is a chronic endpoint."
    )
    sd_kd: float | None = number("1/day", "GUTS-SD: the dominant rate constant.", _SMALLEST, 1e4)
    sd_z: float | None = number("ng/bee", "GUTS-SD: the damage above which bees die.", 0, _LARGEST)
    sd_b: float | None = number("bee/ng/day", "GUTS-SD: the killing rate.", 0, 1e6)
    sd_contact_factor: float | None = number(
        "-", "GUTS-SD: what a ng by contact counts for. It follows from contact_ld50_ng, or is 1.", _SMALLEST, 1e9
    )
    it_kd: float | None = number("1/day", "GUTS-IT: the dominant rate constant.", _SMALLEST, 1e4)
    it_m: float | None = number("ng/bee", "GUTS-IT: the median tolerance of damage.", _SMALLEST, _LARGEST)
    it_beta: float | None = number(
        "-", "GUTS-IT: the exponent of the distribution of tolerance. From a spread Fs, it is ln 39 / ln Fs.", 0.1, 1000
    )
    it_contact_factor: float | None = number(
        "-", "GUTS-IT: what a ng by contact counts for. It follows from contact_ld50_ng, or is 1.", _SMALLEST, 1e9
    )
    k_ca: float | None = number(
        "1/day", "GUTS: the rate at which a contact dose ceases to be available. If left out, Osmia's 2 or the "
        "honey bee's 0.4 in a fit, and 0.46 in a model from endpoints.", 1e-3, 100
    )
    k_sr: float | None = number(
        "1/day", "GUTS: the rate at which the stomach releases a meal. Osmia's 1.5 if left out; the honey bee's is "
        "0.625.", 1e-3, 100
    )
    feeding: Literal["chronic", "acute"] | None = _about(
        "GUTS: the day's intake acts all day (chronic, the default), or is one meal of 6 hours that decays at k_sr."
    )

    threshold_ng: float | None = number("ng/bee", "Threshold rule: the body burden from which a bee may die.", 0, 1e18)
    threshold_probability: float | None = number(
        "1/day", "Threshold rule: her daily chance of dying at that burden.", 0, 1
    )
    burden_decay: float | None = number("1/day", "Threshold rule: the share of the burden lost each morning.", 0, 1)
    overspray_absorption: float | None = number(
        "-", "Threshold rule: the share of an overspray that joins the burden.", 0, 1
    )
    surface_absorption: float | None = number(
        "-", "Threshold rule: the share of the residue picked up from plants that joins the burden.", 0, 1
    )
    egg_threshold_ng: float | None = number(
        "ng/provision", "Threshold rule: the residue in a provision above which its egg may die.", 0, 1e18
    )
    egg_probability: float | None = number("-", "Threshold rule: that egg's chance of dying.", 0, 1)

    sublethal: pydantic.StrictBool | None = _about(
        "Whether doses also slow a female's work. If left out, they do if another sublethal key has a value."
    )
    sublethal_ed50_ng: Dose = number(
        "ng/bee", "The dose, by any route, that halves the work of the simulated bee. No species factor applies.",
        _SMALLEST, _LARGEST
    )
    sublethal_share: float | None = number(
        "-", "In place of one ED50, its share of each route's LD50. If both are left out, dimethoate's 0.04.", 1e-6, 100
    )
    sublethal_slope: float | None = number(
        "-", "The log-logistic slope of the loss of work. If left out, 1.5 is assumed.", 0.1, 1000
    )
    sublethal_half_life_days: float | None = number(
        "days", "The time in which her impairment halves. If left out, it is that of dimethoate.", 0.01, 1e6
    )

    larval_model: Literal["log-logistic", "log-linear", "none"] | None = _about(
        "How larvae die. If left out: the one model with values."
    )
    larval_intercept: float | None = number(
        "-", "Log-linear: larval survival at 1 mg/kg in the provision, before it is clipped to 0 to 1.", -100, 100
    )
    larval_decline: float | None = number(
        "-", "Log-linear: the survival lost with each tenfold concentration.", 0.001, 100
    )
    # fmt: on

    @pydantic.model_validator(mode="before")
    @classmethod
    def _read_endpoints(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        table = dict(table)
        for key in IN_FOOD.keys() & table.keys():
            if IN_FOOD[key] in table:
                raise InputError(f"{key} and {IN_FOOD[key]} are the same endpoint. Keep the dose, if you have it.")
            written = str(table.pop(key))
            table[IN_FOOD[key]] = written if "/" in written else f"{written} mg/kg"
        if isinstance(table.get("group"), str):
            table["group"] = plain_name(table["group"]).replace("_", " ").removeprefix("insect ")
        unknown = [str(key) for key in table if key not in cls.model_fields]
        usual = {key: suggestion(key, cls.model_fields) for key in unknown}
        hints = {key: hint_for_endpoint(key, hint) for key, hint in usual.items()}
        if any(hints.values()):
            raise InputError(*(f"unknown key '{key}'. {hints[key] or usual[key]}" for key in unknown))
        return table


@functools.cache
def built_in_tables() -> dict[str, Substance]:
    """The built-in substances as they are written."""
    text = (resources.files(__package__) / "data" / "substances.toml").read_text(encoding="utf-8")
    return {name: Substance.parse(table) for name, table in tomllib.loads(text).items()}


def built_in_substances() -> dict[str, Substance]:
    """The substances that a scenario can name without defining them."""
    return {name: complete(substance) for name, substance in built_in_tables().items()}


def resolve_substances(
    applications: Iterable["Application"], substances: Mapping[str, Substance] | None = None
) -> dict[str, Substance]:
    """The applied substances, by name in alphabetical order, each with every value that a run uses filled in."""
    return resolve_for(OSMIA, applications, substances or {})


def resolve_for(
    species: str, applications: Iterable["Application"], substances: Mapping[str, Substance], fed: Iterable[str] = ()
) -> dict[str, Substance]:
    """As `resolve_substances`, for the species that is simulated. `fed` names those that it gets without a spray."""
    problems = Problems()
    defined = definitions(substances, problems, species)
    problems.raise_if_any()  # a substance whose file cannot be read would seem to lack everything
    resolved = {}
    for name, substance in defined.items():
        with problems.collect(f"substances.{name}"):
            resolved[name] = complete(substance)
    applied = set()
    for name in fed:
        with problems.collect():
            applied.add(known_name(plain_name(name), defined))
    for place, application in enumerate(applications, 1):
        with problems.collect(f"applications no. {place}"):
            name = known_name(application.substance, defined)
            applied.add(name)
            if application.method == "seed" and defined[name].seed_pollen_rud is None:
                raise InputError(
                    f"the residues of {name} after a seed treatment are not known. "
                    f"Give seed_pollen_rud and seed_nectar_rud under [substances.{name}]."
                )
    problems.raise_if_any()
    return {name: resolved[name] for name in sorted(applied)}


def definitions(substances: Mapping[str, Substance], problems: Problems, species: str = OSMIA) -> dict[str, Substance]:
    """The built-in substances and the user's, with the user's keys in place of the built-in ones."""
    built_in = built_in_tables() if species == OSMIA else _built_in_for_honey_bees()
    defined = dict(built_in)
    spelt_as: dict[str, str] = {}
    for spelling, substance in substances.items():
        name = plain_name(spelling)
        if spelt_as.setdefault(name, spelling) != spelling:
            problems.add(f"substances: '{spelt_as[name]}' and '{spelling}' are the same substance. Keep one.")
        defined[name] = substance
        with problems.collect(f"substances.{name}"):
            own = with_file(substance).given()
            if name in built_in:
                own = laid_over(built_in[name].given(), own)
            defined[name] = Substance.parse((own if species == OSMIA else _for_honey_bees(own)) | {"file": None})
    return defined


@functools.cache
def _built_in_for_honey_bees() -> dict[str, Substance]:
    """Both names give the honey bee's own fit. Its ED50 was Osmia's, so she gets the same share of her LD50s."""
    found = {}
    for name in built_in_tables():
        values = built_in_tables()[name.removesuffix(HONEY_BEE_FIT) + HONEY_BEE_FIT].given()
        found[name] = Substance.parse(_for_honey_bees(values) | {"sublethal_ed50_ng": None, "tested_on": HONEY_BEE})
    return found


def _for_honey_bees(values: Values) -> dict[str, Any]:
    """The user's species factors lead to Osmia, so they do not apply."""
    adults = values.get("tested_on")
    factors = {
        "species_factor": species_factor(adults, HONEY_BEE),
        "larval_species_factor": species_factor(values.get("larval_tested_on", adults), HONEY_BEE),
    }
    is_fitted = any(has_guts(model, values) for model in GUTS_KEYS)
    return {**(_HONEY_BEE_RATES if is_fitted else {}), **values, **factors}


def with_file(substance: Substance) -> Substance:
    """The substance with the values of its `file` beneath its own."""
    if substance.file is None:
        return substance
    if substance.file.is_dir():
        raise InputError(f"{substance.file} is a folder. Name the {SUBSTANCE_FILE_NAME} in it.")
    stored = substances_in(substance.file)
    if len(stored) > 1:
        raise InputError(f"{substance.file} holds several substances: {', '.join(stored)}. Keep one in each file.")
    (one,) = stored.values()
    if one.file is not None:
        raise InputError(f"{substance.file} names another file. Name {one.file} here, or move its values in.")
    return one.model_copy(update=substance.given())


def substances_in(path: Path) -> dict[str, Substance]:
    """The `[substance]` of a substance file, under its name, or the `[substances.NAME]` tables of any file."""
    path = path / SUBSTANCE_FILE_NAME if path.is_dir() else path
    stored = read_toml(path)
    tables = stored.get("substances")
    if "substance" in stored:
        check_format_version(stored.get("format_version", SUBSTANCE_FILE_VERSION), SUBSTANCE_FILE_VERSION, path)
        if (unit := stored.get("exposure_unit", DAILY_NG)) != DAILY_NG:
            raise InputError(f"{path} was fitted to exposure in {unit}, not {DAILY_NG}. Fit again with --ng-per-unit.")
        if stray := sorted(stored.keys() - {"format_version", "name", "exposure_unit", "substance"}):
            raise InputError(f"{path}: '{stray[0]}' stands outside [substance]. Move it under that heading.")
        tables = {str(stored.get("name", path.stem)): stored["substance"]}
    if not tables or not isinstance(tables, dict):
        raise InputError(f"{path} has no [substance] table. Put that heading above its values.")
    problems, found = Problems(), {}
    for name, table in tables.items():
        with problems.collect(f"{path}: {name}"):
            found[name] = Substance.parse(table, folder=path.parent)
    problems.raise_if_any()
    return found


def known_name(name: str, defined: Mapping[str, Substance]) -> str:
    if name not in defined:
        raise InputError(
            f"unknown substance '{name}'. {suggestion(name, defined)} "
            "A substance of your own needs a [substances.NAME] table."
        )
    return name


def complete(substance: Substance) -> Substance:
    """The substance with its models chosen and its defaults filled in, or an `InputError` that says what it lacks."""
    return Substance.parse(completed(with_file(substance).given()) | {"file": None})
