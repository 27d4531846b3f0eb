"""The headings by which providers' tables are known, with the units, the clock and the flags that they imply."""

from dataclasses import dataclass

from almass_py.weather._flags import Flags


@dataclass(frozen=True)
class Provider:
    """Headings are in small letters without signs, the preferred first.

    Any one of `signatures` identifies it, so each needs a heading that no other table has. One in capitals must be
    written so. A `fixed` format has these headings, units and clock and no others. Other providers' files are often
    edited, so they also take plain headings, and the user's word over their own.
    """

    name: str
    signatures: tuple[str, ...]
    headings: dict[str, str]
    units: tuple[dict[str, str], ...] = ()  # the sets in which such files come, the provider's own first
    fixed: bool = False
    utc: bool = False
    labels_the_end: bool = False  # its 12:00 is the hour from 11:00
    hourly_rain: bool = False  # a row has the rain of one hour, however many rows are left out
    flags: Flags | None = None


def _units(temperature: str, rain: str, wind: str) -> dict[str, str]:
    return {"temperature": temperature, "rain": rain, "wind": wind}


def _with(statistics: str, names: str) -> str:
    return " ".join(f"{name}{word} {word}{name}" for name in names.split() for word in statistics.split())


_METRIC, _TENTHS = _units("°C", "mm", "m/s"), _units("0.1 °C", "0.1 mm", "0.1 m/s")
_AMERICAN = _units("°F", "inch", "mph")
_TEMPERATURE = "temperature temperature2m airtemperature temp airtemp t2m t tmp tair tas temperatur temperatuur airt"
_WIND = "wind windspeed windspeed10m wspd wndspd ws10m ws sfcwind awnd windsnelheid windgeschwindigkeit ws2m"
_RAIN = "precipitation precip rain rainfall prcp pcp prec ppt prectotcorr rr niederschlag neerslag nedbør prectot"

PLAIN = Provider(
    "table",
    (),
    {
        "date": "date datetime timestamp datum dato yyyymmdd yyyyddd yyddd",
        "hour": "hour hh hr time uur tijd stunde uhrzeit zeit",
        "year": "year yyyy yr jaar jahr",
        "month": "month mo maand monat",
        "day": "day dy dag tag",
        "day_of_year": "dayofyear doy yday",
        "temperature": f"{_with('mean avg average', _TEMPERATURE)} {_TEMPERATURE} tg airtcavg airtc",
        "tmin": f"{_with('min minimum', _TEMPERATURE)} tn airtcmin",
        "tmax": f"{_with('max maximum', _TEMPERATURE)} tx airtcmax",
        "rain": f"{_with('sum total', _RAIN)} {_RAIN}",
        "wind": f"{_with('mean avg average', _WIND)} {_WIND}",
        "wind_max": _with("max maximum", _WIND),
        "flying_hours": "flyinghours",
        "latitude": "latitude lat",
        "longitude": "longitude lon long",
    },
)
_DUTCH_EXTREMES = {"tmin": "tn", "tmax": "tx"}
DWD = Provider(
    "DWD",
    ("messdatum",),
    {"date": "messdatum", "temperature": "tttu tmk tt10 tt", "tmin": "tnk", "tmax": "txk"}
    | {"rain": "r1 rsk rs rws10", "wind": "f fm ff ff10"},
    (_METRIC,),
    fixed=True,
    utc=True,
    labels_the_end=True,
    hourly_rain=True,
)
# Known by the lines above its table. Its "rain" leaves out snow.
OPEN_METEO = Provider(
    "Open-Meteo", (), {"rain": "precipitationsum precipitation"}, labels_the_end=True, hourly_rain=True
)
SMHI = Provider(
    "SMHI",
    ("representativtdygn", "tidutc lufttemperatur", "tidutc nederbördsmängd", "tidutc vindhastighet"),
    {"date": "representativtdygn datum", "hour": "tid", "temperature": "lufttemperatur"}
    | {"tmin": "lufttemperaturmin", "tmax": "lufttemperaturmax", "rain": "nederbördsmängd", "wind": "vindhastighet"},
    (_METRIC,),
    fixed=True,
    utc=True,
    labels_the_end=True,
    hourly_rain=True,
    flags=Flags("{} Kvalitet", "suspect, aggregated or only roughly checked", rejected="[YR]", doubted="Y"),
)
PROVIDERS = (
    Provider(
        "KNMI",
        ("stn yyyymmdd",),
        {"date": "yyyymmdd", "hour": "hh h", "temperature": "t tg", "rain": "rh", "wind": "fh fg"} | _DUTCH_EXTREMES,
        (_TENTHS,),
        fixed=True,
        utc=True,
        hourly_rain=True,
    ),
    DWD,
    Provider(
        "ECA&D",
        ("souid date",),
        {"date": "date", "temperature": "tg", "rain": "rr", "wind": "fg"} | _DUTCH_EXTREMES,
        (_TENTHS,),
        fixed=True,
        flags=Flags("Q_{}", "suspect or missing", rejected=r"[19](\.0)?"),
    ),
    Provider(
        "Météo-France",
        ("numposte aaaammjj", "numposte aaaammjjhh"),
        {"date": "aaaammjj aaaammjjhh", "temperature": "t tm", "rain": "rr1 rr", "wind": "ff ffm"}
        | {"latitude": "lat", "longitude": "lon"}
        | _DUTCH_EXTREMES,
        (_METRIC,),
        fixed=True,
        utc=True,
        labels_the_end=True,
        hourly_rain=True,
        flags=Flags("Q{}", "doubtful", rejected=r"2(\.0)?"),
    ),
    SMHI,
    Provider(
        "GSOD",
        ("wdsp mxspd", "wdsp frshtt", "wdsp tempattributes", "wdsp prcpattributes", "wdsp yearmoda"),
        {"date": "date yearmoda", "temperature": "temp", "tmin": "min", "tmax": "max", "rain": "prcp", "wind": "wdsp"},
        (_units("°F", "inch", "knots"), _METRIC),  # the R package GSODR converts them
        flags=Flags("{}_ATTRIBUTES", "unreported or incomplete", rejected="[HI]"),
    ),
    Provider(
        "Meteostat",
        ("wspd wpgt", "wspd tsun", "wspd coco", "wspd wspdsource"),
        {"temperature": "tavg temp", "tmin": "tmin", "tmax": "tmax", "rain": "prcp", "wind": "wspd"},
        (_units("°C", "mm", "km/h"), _AMERICAN),
        utc=True,
        hourly_rain=True,
        flags=Flags("{}_source", "forecasts in place of measurements", doubted=r"(\w*(mosmix|forecast|model) ?)+"),
    ),
    Provider(
        "NOAA",
        (*(f"STATION DATE {name}" for name in ("PRCP", "AWND", "TMAX")), "prcpattributes", "tmaxattributes"),
        {"temperature": "tavg", "tmin": "tmin", "tmax": "tmax", "rain": "prcp", "wind": "awnd"},
        (_METRIC, _AMERICAN, _TENTHS),
        # The flags of the measurement, of its quality and of its source. P is "missing, presumed zero".
        flags=Flags("{}_ATTRIBUTES", "unreported or failing a check", rejected="P,.*|[^,]*, *[A-Z].*"),
    ),
    Provider(
        "ERA5",
        ("validtime t2m", "validtime tp", "validtime u10", "t2m tp", "t2m u10 v10", "ucomponentofwind10m"),
        {"date": "validtime", "temperature": "t2m temperature2m", "tmin": "temperature2mmin mn2t"}
        | {"tmax": "temperature2mmax mx2t", "wind_east": "u10 ucomponentofwind10m"}
        | {"wind_north": "v10 vcomponentofwind10m"}
        | {"rain": "tp totalprecipitationhourly totalprecipitationsum totalprecipitation"},
        (_units("K", "m", "m/s"), _METRIC),
        utc=True,
        labels_the_end=True,
        hourly_rain=True,
    ),
    Provider(
        "CMIP",
        ("pr tas", "pr tasmax"),
        {"temperature": "tas", "tmin": "tasmin", "tmax": "tasmax", "rain": "pr"},
        (_units("K", "kg/m2/s", "m/s"), _METRIC),
    ),
    Provider(
        "DSSAT",
        ("@DATE",),
        {"wind": "wind"},
        (_units("°C", "mm", "km/day"),),
        flags=Flags("{} flag", "estimated or suspect", doubted="[A-Z]"),
    ),
)
