"""Rerunning the published comparisons of one model, or of all."""

import importlib
import os
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from almass_py.core import InputError, suggestion
from almass_py.validation._comparison import Comparison
from almass_py.validation._trials import comparisons
from almass_py.weather import WeatherSettings

# Each has a module of its name, which gives `comparisons()`.
_MODELS = ("osmia", "honeybee", "leafcutter", "leaf-beetle", "pollination-market", "stages", "panel")
_NO_CPP = (
    "The preset cpp was not set beside the authors' C++, which ran on a stand-in framework and in weather that is not "
    "shipped. Download KNMI's hourly data of Herwijnen, and run: almass validate osmia "
    "--weather uurgeg_356_2011-2020.zip --latitude 51.86 --longitude 5.15"
)
_NUMBERS = ("published", "published_high", "ours", "error", "tolerance")
_COLUMNS = ("group", "preset", "label", "unit", *_NUMBERS, "verdict", "fitted", "known_miss", "citation")


@dataclass(frozen=True, repr=False)
class Validation:
    """The comparisons of each model that was validated."""

    by_model: Mapping[str, tuple[Comparison, ...]]

    @property
    def comparisons(self) -> tuple[Comparison, ...]:
        return tuple(comparison for comparisons in self.by_model.values() for comparison in comparisons)

    @property
    def passed(self) -> bool:
        """Whether every comparison is within its tolerance, apart from the known misses."""
        return all(comparison.verdict != "missed" for comparison in self.comparisons)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each comparison."""
        rows = [
            (model, *(getattr(comparison, name) for name in _COLUMNS))
            for model, comparisons in self.by_model.items()
            for comparison in comparisons
        ]
        table = pd.DataFrame(rows, columns=["model", *_COLUMNS])
        return table.astype(dict.fromkeys(_NUMBERS, float))

    @property
    def finding(self) -> str:
        """The outcome in one sentence."""
        verdicts = Counter(comparison.verdict for comparison in self.comparisons)
        return (
            f"{'Passed' if self.passed else 'FAILED'}: {verdicts['met']} of {verdicts.total()} published values are "
            f"within tolerance; known misses: {verdicts['known miss']}; other misses: {verdicts['missed']}."
        )

    @property
    def left_out(self) -> list[str]:
        """What was not compared, and how to have it compared."""
        osmia = self.by_model.get("osmia", ())
        return [_NO_CPP] if osmia and not any("C++" in comparison.group for comparison in osmia) else []

    def __repr__(self) -> str:
        return f"<Validation of {', '.join(self.by_model)}. {self.finding}>"


def validate(
    model: str | None = None,
    *,
    weather: WeatherSettings | None = None,
    progress: Callable[[int, int], None] | None = None,
    observed: tuple[Path, Path, float] | None = None,
    trials: str | os.PathLike[str] | None = None,
) -> Validation:
    """Compare a model, or every model, with what is published. `progress` is called with the models done and in all.

    Osmia is compared with the field in generated climates, or else in `weather`. "stages" are the plants', which are
    compared with German medians, or else with `observed`: a table of stages, one of temperatures, and a latitude.
    With `trials`, a folder of their counts and weather, Osmia is compared with tunnel and field trials alone.
    """
    if trials is not None:
        if model != "osmia" or weather is not None or observed is not None:
            raise InputError("trials test Osmia, in their own weather. Name the model osmia, and give no other files.")
        return Validation({model: tuple(comparisons(Path(trials)))})
    if model is not None and model not in _MODELS:
        raise InputError(f"there are no published values for '{model}'. {suggestion(model, _MODELS)}")
    if weather is not None and model != "osmia":
        raise InputError("only Osmia can be validated in your own weather. Name the model osmia, or give no weather.")
    if observed is not None and model != "stages":
        raise InputError("observed stages test the plants' clock. Name stages in place of a model.")
    options = {name: given for name, given in (("weather", weather), ("own", observed)) if given is not None}
    models = list(_MODELS) if model is None else [model]
    by_model = {}
    if progress:
        progress(0, len(models))
    for name in models:
        module = importlib.import_module(f"{__package__}._{name.replace('-', '_')}")
        by_model[name] = tuple(module.comparisons(**options))
        if progress:
            progress(len(by_model), len(models))
    return Validation(by_model)
