"""What the providers' own descriptions of their files say of flags, thinned rows, columns and calendars."""

import gzip

import numpy as np
import pytest

from almass_py.core import InputError
from tests.weather.samples import advised, assert_matches, lifelike, load, notices, outcome
from tests.weather.test_formats import ghcn, zipped
from tests.weather.test_providers import ENDS, D, F, H, csv, era5, meteostat, noaa

WET = int(D.rain.idxmax())
DAYS = D.date.dt.strftime("%Y%m%d")
REST = D.drop(columns="rain")
TO_TENTHS = D.round(dict.fromkeys(D.columns[1:], 1))


def flagged(usual, flag, days=(WET,)):
    return np.where(D.index.isin(days), flag, usual)


def gsod(flags):
    return csv({"DATE": D.date, "TEMP": F["temperature"], "WDSP": 6, "PRCP": D.rain / 25.4, "PRCP_ATTRIBUTES": flags})


def smhi(flags):
    return csv({"Representativt dygn": D.date, "Nederbördsmängd": D.rain, "Kvalitet": flags}, sep=";")


def ncei(flags):
    return csv({"STATION": "USW00014916", "DATE": D.date, "PRCP": D.rain, "PRCP_ATTRIBUTES": flags})


FLAGGED = {
    "ECA&D": csv({"SOUID": 1, "DATE": DAYS, "RR": D.rain * 10, "Q_RR": flagged(0, 1)}),
    "Météo-France": csv({"NUM_POSTE": 1, "AAAAMMJJ": DAYS, "RR": D.rain, "QRR": flagged(9, 2)}, sep=";"),
    "GSOD unreported": gsod(flagged("G", "I")),
    "GSOD incomplete": gsod(flagged("D", "H")),
    "NOAA failed": ncei(flagged("T,,W,2400", ",G,W,2400")),
    "NOAA presumed": ncei(flagged(",,W", "P,,0")),
    "SMHI": smhi(flagged("G", "Y")),
}


@pytest.mark.parametrize("name", FLAGGED)
def test_a_flagged_value_is_a_gap(tmp_path, name):
    weather = load(tmp_path, REST, FLAGGED[name])
    np.testing.assert_allclose(weather.year(1).rain, D.rain.mask(D.index == WET, 0), atol=1e-5)
    assert "1 of the 365 values" in notices(weather)


def test_a_refusal_for_long_gaps_names_the_flags(tmp_path):
    with pytest.raises(InputError, match="(?s)lacks rain.*60 of the 365 values of 'PRCP' are flagged as unreported"):
        load(tmp_path, REST, gsod(flagged("G", "I", range(100, 160))))


def test_presumed_zeros_of_ghcn_are_gaps(tmp_path):
    lines = [line[:26] + "P" + line[27:] if "05PRCP" in line else line for line in ghcn(TO_TENTHS).split("\n")]
    assert "filled as dry: 1 day, first on 2019-05-01" in notices(load(tmp_path, "\n".join(lines)))


def test_a_roughly_checked_archive_and_forecasts_are_used_under_a_warning(tmp_path):
    parts = {"year": 2019, "month": D.date.dt.month, "day": D.date.dt.day, "temp": D.temperature, "prcp": D.rain}
    sources = flagged("metar dwd_mosmix", "dwd_mosmix metno_forecast", range(40))
    bulk = csv(parts | {"wspd": D.wind * 3.6, "wspd_source": sources})
    for files, count in (((REST, smhi("Y")), 365), ((bulk,), 40)):
        weather, said = outcome(tmp_path, *files)
        assert_matches(weather.year(1), D, ["rain", "wind"])
        assert f"{count} of the 365 values" in said


def test_smhi_tells_two_columns_of_one_name_apart_above_them(tmp_path):
    above = "Parameternamn;Beskrivning;Enhet\nLufttemperatur;max, 1 gång per dygn;celsius\n"
    above += "Lufttemperatur;min, 1 gång per dygn;celsius\n\n"
    above += "Representativt dygn;Lufttemperatur;Kvalitet;Lufttemperatur;Kvalitet;;Tidsutsnitt:\n"
    rows = (f"{day.date:%F};{day.tmax};G;{day.tmin};{'GY'[day.Index == 9]};;text\n" for day in D.itertuples())
    weather = load(tmp_path, above + "".join(rows), D.drop(columns=["tmin", "tmax"]))
    assert_matches(weather.year(1), D, ["tmax"])
    assert "1 of the 365 values of 'Lufttemperatur min'" in notices(weather)


def knmi():
    values = {"T": H.temperature * 10, "RH": H.rain * 10, "FH": H.wind * 10}
    return csv({"STN": 1, "YYYYMMDD": H.time.dt.strftime("%Y%m%d"), "HH": H.time.dt.hour + 1} | values)


def open_meteo():
    values = {"time": ENDS, "temperature_2m (°C)": H.temperature, "precipitation (mm)": H.rain, "wind (m/s)": H.wind}
    return csv(values, "latitude,longitude,utc_offset_seconds\n52,0,0\n\n")


def thinned(text, step):
    lines = text.splitlines()
    return "\n".join(lines[:-8760] + lines[-8760 + step - 1 :: step])


@pytest.mark.parametrize("made", [era5, knmi, open_meteo])
def test_thinned_rows_still_hold_the_rain_of_one_hour(tmp_path, made):
    weather, said = outcome(tmp_path, thinned(made(), 3))
    assert weather.year(1).rain.sum() == pytest.approx(3 * H.rain[2::3].sum(), rel=0.01)
    assert "multiplied by 3" in said


def test_thinned_totals_are_not_multiplied(tmp_path):
    by_hand = thinned(knmi(), 3).replace("RH", "RH (0.1 mm/180min)")
    assert load(tmp_path, by_hand).year(1).rain.sum() == pytest.approx(H.rain[2::3].sum(), rel=0.01)
    assert load(tmp_path, thinned(era5(running=True), 3)).year(1).rain.sum() == pytest.approx(H.rain.sum(), rel=0.01)


def test_one_hour_a_day_and_a_thinned_season_are_suspect(tmp_path):
    assert "one hour's row for each day" in outcome(tmp_path, thinned(knmi(), 24), units={"rain": "0.1mm"})[1]
    assert "Gaps in rain were filled as dry" in outcome(tmp_path, H[(H.index % 3 == 0) | (H.index > 4000)])[1]


def test_a_model_calendar_is_read_or_named(tmp_path):
    leap = lifelike(start="2020-01-01", end="2020-12-31").drop(59)
    assert_matches(load(tmp_path, leap).year(1), leap)
    days = [f"2019-{month:02}-{day:02}" for month in range(1, 13) for day in range(1, 31)]
    with pytest.raises(InputError, match="360-day calendar"):
        load(tmp_path, D[:360].assign(date=days))


def test_dssat_has_fixed_columns_comments_and_flags(tmp_path):
    truth = TO_TENTHS.assign(wind=(D.wind * 86.4).round(1).mask(D.index == 7, 1234.5) / 86.4)
    head = "@ INSI      LAT     LONG  ELEV\n  TEST   52.100  -99.000    10\n"
    head += "@DATE  SRAD  TMAX  TMIN  RAIN  DEWP  WIND   PAR  EVAP\n"
    rows = [
        f"{day.date:%y%j}      {day.tmax:6.1f}{'e' if day.Index == 3 else ' '}{day.tmin:5.1f}{day.rain:6.1f}"
        f"{'  -2.5' if day.Index % 2 else '':6}{day.wind * 86.4:6.1f}{' ! checked, twice' * (day.Index == 9)}\n"
        for day in truth.itertuples()
    ]
    rows[50] += "!19051  10.0  99.0  99.0  99.0\n"
    rows[200] += f"\n*WEATHER DATA : again\n{head}"
    weather = load(tmp_path, f"*WEATHER DATA : Here, There; USA\n! Rain in winter\n\n{head}{''.join(rows)}\x1a")
    assert_matches(weather.year(1), truth, ["tmin", "tmax", "rain", "wind"])
    assert (weather.latitude, weather.longitude) == (52.1, 0) and "1 of the 365 values of 'TMAX'" in notices(weather)


def test_no_other_unit_is_tried_where_the_providers_does_not_fit(tmp_path):
    rows = (f"{day.date:%y%j}{day.tmax:6.1f}{day.tmin:6.1f}{day.rain:6.1f}{day.wind:6.1f}\n" for day in D.itertuples())
    weather, said = outcome(tmp_path, "@DATE  TMAX  TMIN  RAIN  WIND\n" + "".join(rows))
    assert weather is None and advised(said) == {"units": {"wind": "m/s"}}
    irish = D.rename(columns={"temperature": "temp", "wind": "wdsp"})  # in knots, but not from GSOD
    assert "has no wind" in outcome(tmp_path, irish)[1]


def test_an_implied_unit_is_told_and_at_the_top_if_another_fits_too(tmp_path):
    assert "imply that the temperature is in °F and the rain is in inch" in notices(load(tmp_path, noaa("american")))
    assert "imply that the wind is in km/h" in notices(load(tmp_path, meteostat()))
    converted = csv({"time": D.date, "tavg": D.temperature, "prcp": D.rain, "wspd": D.wind * 1.5, "wpgt": 9})
    said = outcome(tmp_path, converted)[1]
    assert "is in km/h" in said and advised(said) == {"units": {"wind": "m/s"}}
    assert not any(outcome(tmp_path, converted, units={"wind": unit})[1] for unit in ("m/s", "km/h"))


@pytest.mark.parametrize("code", ["%d-%b-%y", "%y%j", "%m/%d/%y"])
@pytest.mark.parametrize(("first", "last"), [(1967, 1970), (1961, 1961), (1939, 1942), (1999, 2000)])
def test_two_digit_years_make_one_run_whose_century_is_stated(tmp_path, code, first, last):
    days = lifelike(start=f"{first}-01-01", end=f"{last}-12-31")
    weather = load(tmp_path, days.assign(date=days.date.dt.strftime(code)))
    assert weather.years == last - first + 1 and f"from {first}-01-01 to {last}-12-31" in notices(weather)


def test_a_second_column_that_could_be_meant_is_told(tmp_path):
    table = D.rename(columns={"wind": "WS10M"}).assign(WS2M=D.wind * 0.7)
    weather, said = outcome(tmp_path, table)
    assert_matches(weather.year(1), D)
    assert "'WS2M' could be meant" in said and outcome(tmp_path, table, **advised(said))[1] == ""


def test_archives_share_one_limit(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="limit of 1,000 files"):
        load(tmp_path, zipped({str(number): "x" for number in range(1001)}))
    monkeypatch.setattr("almass_py.tables._text.MAX_BYTES", 10**6)
    with pytest.raises(InputError, match="limit of 1 MB"):
        load(tmp_path, zipped({str(number): gzip.compress(b"x\n" * 200_000) for number in range(3)}))
