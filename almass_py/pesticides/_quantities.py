"""Amounts as labels and residue reports print them: a number, a unit, and what it refers to."""

import re
import unicodedata
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, Self

import pydantic

from almass_py.core import InputError
from almass_py.tables import readings

_AMOUNT = re.compile(r"(?P<sign>[<>]=?|[≤≥]|=)?\s*(?P<number>[-+]?[\d.,][\d.,' ]*(?:e[-+]?\d+)?)\s*(?P<unit>.*)")
_ACTIVE_SUBSTANCE = re.compile(r"\b(?:a\.? ?[si]\b\.?|active (?:substance|ingredient))")
_GRAMS = {"ng": 1e-9, "ug": 1e-6, "μg": 1e-6, "mg": 1e-3, "g": 1.0, "kg": 1e3}
_LITRES = {"ml": 1e-3, "l": 1.0}
_SHARES = {"%": 1e-2, "ppm": 1e-6, "ppb": 1e-9}
_RATES = 'Write "250 g/ha", "0.25 kg/ha", "1 L/ha at 250 g/L", "0.5 kg/ha at 50 %" or "10 g/kg seed at 3 kg/ha".'


class Written(float):
    """A number that was worked out from text, and is stored as that text."""

    text = ""

    def spelt(self, text: str) -> Self:
        self.text = text
        return self


class Amount(NamedTuple):
    sign: str
    number: float
    unit: str


def amount_in(text: str) -> Amount | None:
    found = _AMOUNT.fullmatch(unicodedata.normalize("NFKC", text).strip().casefold())
    if not found or not (numbers := readings(found["number"])):
        return None
    if len(set(numbers.values())) > 1 and "," in found["number"]:
        raise InputError(f"{text!r} could be {numbers['.']:g} or {numbers[',']:g}. Write it without the comma.")
    return Amount(found["sign"] or "", next(iter(numbers.values())), found["unit"])


def unit_words(unit: str) -> list[str]:
    """The words of a unit, without those for the active substance, or powers of -1."""
    text = _ACTIVE_SUBSTANCE.sub(" ", unicodedata.normalize("NFKC", unit).casefold())
    return re.findall(r"[^\W_]+|%", re.sub(r"(?<=[a-z])\^?[-−]1\b|\ba\b|\b(?:per|of)\b", " ", text))


def share_by_mass(amount: Amount) -> float | None:
    """What a concentration such as "3 µg/kg" or "50 %" is, as a share. None if it is no such thing."""
    match [word for word in unit_words(amount.unit) if word not in ("diet", "food", "syrup", "seed", "seeds")]:
        case [share] if share in _SHARES:
            return amount.number * _SHARES[share]
        case [part, whole] if part in _GRAMS and whole in _GRAMS:
            return amount.number * _GRAMS[part] / _GRAMS[whole]
    return None


def _amounts(text: str) -> list[Amount]:
    found = [amount_in(part) for part in re.split(r"\s+(?:at|with|x|×)\s+", text, flags=re.IGNORECASE)]
    return [one for one in found if one] if all(one and not one.sign for one in found) else []


def _is_per_hectare(amount: Amount) -> bool:
    return set(unit_words(amount.unit)[1:-1]) <= {"product", "formulation", "seed", "seeds"}


def _grams_a_hectare(text: str) -> float:
    amounts = _amounts(text)
    by_area = [one for one in amounts if unit_words(one.unit)[-1:] == ["ha"]]
    contents = [one for one in amounts if one not in by_area]
    if re.search(r"(?<![\d.,])[1-9]\d{0,2}\.\d{3} *(?:g|ml)\b", text, re.IGNORECASE):
        raise InputError(f"{text!r} could have a decimal point or one between thousands. Write it with neither.")
    is_diluted_twice = by_area and contents and _ACTIVE_SUBSTANCE.search(by_area[0].unit)
    if len(by_area) == 1 and len(contents) <= 1 and not is_diluted_twice and _is_per_hectare(by_area[0]):
        (measure, *about), number = unit_words(by_area[0].unit), by_area[0].number
        if not contents and measure in _GRAMS and about == ["ha"]:
            return number * _GRAMS[measure]
        if contents and measure in _GRAMS and (share := share_by_mass(contents[0])) is not None and share <= 1:
            return number * _GRAMS[measure] * share
        match unit_words(contents[0].unit) if contents else None:
            case [mass, volume] if measure in _LITRES and mass in _GRAMS and volume in _LITRES:
                return number * _LITRES[measure] * contents[0].number * _GRAMS[mass] / _LITRES[volume]
    raise InputError(f"{text!r} does not say how much active substance a hectare gets. {_RATES}")


def _residue_per_unit_dose(text: str) -> float:
    residue, *rate = re.split(r"\s+at\s+", text, maxsplit=1, flags=re.IGNORECASE)
    share = share_by_mass(found[0]) if len(found := _amounts(residue)) == 1 else None
    if share is None or not rate or not (grams := _grams_a_hectare(rate[0])):
        raise InputError(
            f'{text!r} should be a residue and the rate that left it, such as "13.9 µg/kg at 75 g/ha", or a number of '
            "mg/kg per kg/ha without quotes."
        )
    return share * 1e6 / (grams / 1000)


def _reader(convert: Callable[[str], float]) -> pydantic.WrapValidator:
    def read(value: Any, as_number: Any) -> Any:
        text = value.text if isinstance(value, Written) else value
        return Written(as_number(convert(text))).spelt(text) if isinstance(text, str) else as_number(value)

    return pydantic.WrapValidator(read)


def _as_written(value: float | None) -> Any:
    return value.text if isinstance(value, Written) else value


AS_WRITTEN = pydantic.PlainSerializer(_as_written)
Rate = Annotated[float, _reader(_grams_a_hectare), AS_WRITTEN]
Residue = Annotated[float | None, _reader(_residue_per_unit_dose), AS_WRITTEN]
