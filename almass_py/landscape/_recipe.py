"""Recipes: what kind of farmland to generate. A style is a set of defaults for a recipe."""

import os
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from almass_py.core import InputError, Settings, suggestion
from almass_py.landscape._limits import MAX_AREA_KM2
from almass_py.tables import located, read_toml

# All assumed, to span the farmland of lowland Europe.
_KEYS = ("field_ha", "farm_ha", "woodland", "grassland", "orchards", "hedges", "margins", "villages_per_100_km2")
STYLES = {
    "intensive": dict(zip(_KEYS, (10.0, 200.0, 0.03, 0.05, 0.003, 0.08, 0.15, 7.0), strict=True)),
    "mixed": dict(zip(_KEYS, (3.5, 70.0, 0.13, 0.22, 0.02, 0.4, 0.3, 12.0), strict=True)),
    "bocage": dict(zip(_KEYS, (1.8, 40.0, 0.1, 0.5, 0.03, 0.85, 0.1, 14.0), strict=True)),
    "orchards": dict(zip(_KEYS, (2.5, 30.0, 0.06, 0.17, 0.35, 0.35, 0.25, 14.0), strict=True)),
}


def _known_style(name: Any) -> str:
    if str(name).casefold() not in STYLES:
        raise InputError(f"unknown style '{name}'. {suggestion(str(name), STYLES)}")
    return name.casefold()


StyleName = Annotated[str, BeforeValidator(_known_style)]
SizeKm = Annotated[float, Field(ge=0.5, le=MAX_AREA_KM2**0.5)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]
Share = Annotated[float, Field(ge=0, le=1)]


class Recipe(Settings):
    """A square of farmland to generate. What is left out comes from the style."""

    style: StyleName = Field(default="mixed", description="The style: mixed, intensive, bocage or orchards.")
    size_km: SizeKm = Field(default=10.0, description="The side of the square, in km.")
    seed: Seed = Field(default=1, description="Another seed gives another map of the same kind.")
    field_ha: float = Field(ge=0.5, le=100, description="The typical size of a field, in ha.")
    farm_ha: float = Field(ge=10, le=10_000, description="The typical size of a farm, in ha.")
    woodland: Share = Field(description="The share of the land outside villages that is wooded.")
    grassland: Share = Field(description="The share of the land outside villages that is permanent grass.")
    orchards: Share = Field(description="The share of the land outside villages that is orchard.")
    hedges: Share = Field(description="The share of the boundaries between fields that have a hedge.")
    margins: Share = Field(description="The share of the boundaries between fields that have a grass margin.")
    villages_per_100_km2: float = Field(ge=0, le=50, description="The number of villages in 100 km².")

    @model_validator(mode="before")
    @classmethod
    def _fill_from_style(cls, given: dict[str, Any]) -> dict[str, Any]:
        return STYLES.get(str(given.get("style")).casefold(), STYLES["mixed"]) | given

    @model_validator(mode="after")
    def _check_shares(self) -> Self:
        for names in (("woodland", "grassland", "orchards"), ("hedges", "margins")):
            if sum(getattr(self, name) for name in names) > 1 + 1e-9:
                shares = ", ".join(f"{name} = {getattr(self, name):g}" for name in names)
                raise InputError(f"{shares} add up to more than 1. Lower one of them.")
        return self


def load_recipe(path: str | os.PathLike[str] | None, **given: Any) -> Recipe:
    """The recipe in a TOML file, if there is one, with those of `given` that are not None laid over it."""
    written = read_toml(Path(path)) if path else {}
    with located(path):
        return Recipe.parse(written | {name: value for name, value in given.items() if value is not None})
