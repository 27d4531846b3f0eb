"""The world that a species lives in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from almass_py.core import InputError
from almass_py.landscape import Farmland, Season, Tastes
from almass_py.pesticides import Exposure, Substance
from almass_py.weather import Weather, WeatherYear

_MOST_RAIN_FOR_SPRAYING = 0.1  # mm in the day; assumed
_MOST_WIND_FOR_SPRAYING = 4.5  # m/s, as in ALMaSS


@dataclass
class Environment:
    """The weather, land and pesticides of one run. What the model does not take is None.

    `sample` is the share of the animals that is simulated, and `tastes` are those of the species.
    """

    weather: Weather | None = None
    climate: str | None = None
    farmland: Farmland | None = None
    exposure: Exposure | None = None
    sample: float = 1.0
    tastes: Tastes | None = None
    substances: Mapping[str, Substance] = field(default_factory=dict)  # all that are applied or fed, complete
    sections: Mapping[str, Any] = field(default_factory=dict)  # those that `Species.sections` names
    _season: tuple[int, Season] | None = field(default=None, init=False, repr=False)

    def season(self, year: int) -> Season:
        """What grows on each polygon in a year, and when it flowers in that year's weather."""
        if self.farmland is None or self.weather is None:
            raise TypeError("Only a spatial model that takes weather has seasons.")
        if self._season is None or self._season[0] != year:
            weather = self.weather.year(year)
            season = self.farmland.season(
                year,
                weather.temperature,
                latitude=self.weather.latitude,
                fields_differ=True,
                fit_to_spray=_fit_to_spray(weather),
                tastes=self.tastes,
            )
            self._season = year, self.exposure.year(year, season).season if self.exposure else season
        return self._season[1]


def _fit_to_spray(weather: WeatherYear) -> Any:
    try:
        return (weather.rain < _MOST_RAIN_FOR_SPRAYING) & (weather.wind < _MOST_WIND_FOR_SPRAYING)
    except InputError:  # the model loads no rain or no wind, so every day will do
        return None
