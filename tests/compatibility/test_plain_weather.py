"""Plain tables mean what they meant in version 1.0, whose reader passes this file too."""

import numpy as np
import pandas as pd
import pytest

from almass_py.weather import WeatherSettings, load_weather

RANDOM, DATES = np.random.default_rng(1), pd.date_range("2019-01-01", "2019-12-31")
MEAN = (10 - 8 * np.cos(2 * np.pi * (np.arange(365) - 18) / 365) + RANDOM.normal(0, 1, 365)).round(1)
TRUTH = {
    "temperature": MEAN,
    "tmin": (MEAN - 4).round(1),
    "tmax": (MEAN + 4).round(1),
    "rain": ((RANDOM.random(365) < 0.4) * RANDOM.exponential(4.6, 365)).round(1),
    "wind": RANDOM.gamma(5, 1.06, 365).round(1),  # breezy, so that it would also pass for km/h or knots
}
# Every name that version 1.0 knew, and columns that it passed over, among them some that providers have too.
NAMES = {
    "temperature": "temperature temperature_2m air_temperature temp airtemp t2m t tmp tair tas temperatur tavg tg",
    "tmin": "tmin min_temp tn tasmin t2m_min",
    "tmax": "tmax max_temp tx tasmax t2m_max",
    "rain": "precipitation precip rain rainfall prcp pcp prec ppt prectotcorr rr niederschlag neerslag nedbør",
    "wind": "wind windspeed wind_speed_10m wspd wndspd ws10m ws sfcWind awnd windsnelheid mean_wind",
}
OTHERS = ("", "wdir", "station", "station name", "wdir pres rhum", "wdsp", "u10 v10", "pr", "tp", "stn", "lat lon")


def read(folder, table, **settings):
    table.to_csv(path := folder / f"{len(list(folder.iterdir()))}.csv", index=False)
    return load_weather(WeatherSettings.parse({"path": path, **settings}), position=(52, 0)).year(1)


def assert_true(year, told):
    for name, values in TRUTH.items():
        np.testing.assert_allclose(getattr(year, name), values, atol=1e-6, err_msg=f"{name} of {told}")


@pytest.mark.parametrize("others", OTHERS)
def test_headings(tmp_path, others):
    choices = {role: names.split() for role, names in NAMES.items()}
    tables = [{role: names[number % len(names)] for role, names in choices.items()} for number in range(13)]
    tables += [dict(zip(TRUTH, ("temp", "tmin", "tmax", "prcp", wind), strict=True)) for wind in ("wspd", "awnd")]
    for headings in tables:
        table = pd.DataFrame({"date": DATES} | {headings[role]: values for role, values in TRUTH.items()})
        table = table.assign(**dict.fromkeys(others.split(), 3))
        assert_true(read(tmp_path, table), list(table))


@pytest.mark.parametrize(
    "dates",
    [
        *(DATES.strftime(code) for code in ("%d.%m.%Y", "%m/%d/%Y", "%Y%m%d", "%d-%b-%y", "%d/%m/%y", "%F 09:00")),
        np.arange(43466, 43466 + 365),
    ],
    ids=lambda dates: str(dates[100]),
)
def test_dates(tmp_path, dates):
    year = read(tmp_path, pd.DataFrame({"date": dates, **TRUTH}))
    assert year.calendar_year == 2019
    assert_true(year, dates[0])


def test_a_first_year_keeps_two_digit_years_in_the_future(tmp_path):
    table = pd.DataFrame({"date": DATES.strftime("%d-%b-55"), **TRUTH})
    assert read(tmp_path, table, first_year=2055).calendar_year == 2055


def test_hours_keep_their_clock(tmp_path):
    times = pd.date_range("2019-01-01", "2019-12-31 23:00", freq="h")
    warmth = (MEAN.repeat(24) - 4 * np.cos(2 * np.pi * (times.hour.to_numpy() - 2) / 24)).round(1)
    table = pd.DataFrame({"time": times, "t2m": warmth, "prcp": TRUTH["rain"].repeat(24) / 24, "wspd": 5.3})
    for others in ("wdir", "u10 v10", "tp"):
        year = read(tmp_path, table.assign(**dict.fromkeys(others.split(), 3)))
        assert year.flying_hours().sum() == 1714 and year.wind.mean() == pytest.approx(5.3)
