"""Each preset of the red mason bee beside what has been measured in the field, and beside the authors' C++."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from almass_py.osmia import OsmiaParameters
from almass_py.scenario import Scenario, simulate
from almass_py.tables import write_table
from almass_py.validation import _osmia_cpp, _osmia_landscapes, _osmia_stations
from almass_py.validation._comparison import Comparison, published_values, with_target
from almass_py.weather import WeatherSettings, load_weather

PRESETS = ("paper", "recalibrated", "field", "assessment")
_SETTLING_YEARS = 2
_GENERATED_YEARS = 20
_CLIMATES = (
    ("netherlands", "Dutch climate", "field"),
    ("germany", "German climate", "field"),
    ("denmark", "Danish climate", "persistence"),
)
_LABORATORY_TEMPERATURE = 20


def comparisons(weather: WeatherSettings | None = None) -> list[Comparison]:
    if weather:
        is_theirs = _osmia_cpp.is_their_weather(weather)
        known_as = ["netherlands", "germany", *["herwijnen"] * is_theirs]
        found = list(_compare(load_weather(weather).description, "field", known_as, _with_plenty(weather)))
        return [*found, *_osmia_cpp.comparisons(weather)] if is_theirs else found
    found = []
    for name, title, patterns in _CLIMATES:
        found += _compare(title, patterns, [name], _with_plenty(WeatherSettings.parse({"climate": name})))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:  # Windows holds on to mapped rasters
        incubated = _with_plenty(_incubator(Path(folder)))
        ours = _osmia_landscapes.measure(Path(folder))
    at_stations = {"assessment": _osmia_stations.measure({"preset": "assessment"})}
    return [
        *found,
        *_compare(f"Constant {_LABORATORY_TEMPERATURE} °C", "laboratory", ["laboratory"], incubated),
        *_compare("Flowers in the landscape, German climate", "landscape", ["landscape"], ours),
        *_compare("Field studies with nest stations, German climate", "stations", ["stations"], at_stations),
    ]


def measure(parameters: Mapping[str, Any], weather: WeatherSettings) -> pd.Series:
    """The mean of each annual figure over all the years of the weather. That of `growth` is geometric."""
    years = pd.concat(_settled_years(scenario) for scenario in _short_runs(parameters, weather))
    means = years.mean()
    means["growth"] = np.prod(years["growth"].to_numpy() ** (1 / len(years)))
    means["daughter_provision_mg"] = OsmiaParameters.resolve(parameters).provision_for(means["mean_female_mass_mg"])
    return means


def _with_plenty(weather: WeatherSettings) -> dict[str, pd.Series]:
    return {preset: measure({"preset": preset}, weather) for preset in PRESETS}


def _compare(title: str, patterns: str, known_as: Sequence[str], ours: Mapping[str, Any]) -> Iterator[Comparison]:
    """Each preset beside a list of patterns. `known_as` has the settings whose known misses apply."""
    observed = published_values("osmia")
    for pattern in observed["patterns"][patterns]:
        for preset, means in ours.items():
            yield with_target(
                title,
                pattern["label"],
                pattern,
                means[pattern["name"]],
                known_miss=_known_miss(observed["known_misses"], preset, pattern["name"], known_as),
                citation=observed["sources"][pattern["source"]],
                preset=preset,
                fitted=preset in pattern.get("fitted", ()),
            )


def _known_miss(misses: Sequence[Mapping[str, Any]], preset: str, pattern: str, known_as: Sequence[str]) -> str:
    for miss in misses:
        if preset in miss["presets"] and pattern in miss["patterns"] and {*known_as} & {*miss["settings"]}:
            return miss["reason"]
    return ""


def _short_runs(parameters: Mapping[str, Any], weather: WeatherSettings) -> Iterator[Scenario]:
    """Runs whose settled years cover the weather once. Each starts afresh, before the population grows too large."""
    with resources.as_file(resources.files(__package__) / "data" / "osmia-plenty.toml") as path:
        plenty = Scenario.load(path).with_values(parameters)
    series = load_weather(weather).years
    total, stride = series or _GENERATED_YEARS, plenty.years - _SETTLING_YEARS
    for seed, done in enumerate(range(0, total, stride), 1):
        keys = weather.model_dump(exclude_unset=True)
        if series:
            keys["skip_years"] = (done - _SETTLING_YEARS) % series
        years = _SETTLING_YEARS + min(stride, total - done)
        yield Scenario.parse(plenty.as_dict() | {"weather": keys, "years": years, "seed": seed})


def _settled_years(scenario: Scenario) -> pd.DataFrame:
    annual = simulate(scenario).annual
    cocoons = annual["female_cocoons"]
    return annual.assign(
        growth=(cocoons / cocoons.shift()).fillna(0),  # a population that has died out
        parasitised_per_nest=annual["parasitised_share"] * annual["cells_per_nest"],
    ).iloc[_SETTLING_YEARS:]


def _incubator(folder: Path) -> WeatherSettings:
    days = pd.date_range("2001-01-01", "2001-12-31").strftime("%Y-%m-%d")
    temperatures = dict.fromkeys(("temperature", "tmin", "tmax"), _LABORATORY_TEMPERATURE)
    write_table(pd.DataFrame({"date": days, **temperatures, "rain": 0, "wind": 0}), folder / "incubator.csv")
    return WeatherSettings.parse({"path": folder / "incubator.csv", "latitude": 52})
