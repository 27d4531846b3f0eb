"""Daily weather and flying hours, from a user's files or from a named climate."""

from almass_py.weather._climates import climate_names
from almass_py.weather._dates import read_dates
from almass_py.weather._load import FOR_FLIGHT, load_files, load_weather
from almass_py.weather._settings import FIRST_YEAR, LAST_YEAR, SUSPECT, WeatherSettings
from almass_py.weather._survey import survey_weather
from almass_py.weather._weather import Weather
from almass_py.weather._year import WeatherYear

__all__ = ["Weather", "WeatherSettings", "WeatherYear", "climate_names", "load_weather", "survey_weather"]
