"""From settings to weather."""

import datetime
from collections.abc import Collection, Sequence

from almass_py.core import Key, Problems
from almass_py.weather._climates import Generated, climate_named
from almass_py.weather._files import read_records
from almass_py.weather._gaps import spell_years
from almass_py.weather._measured import Measured, measure
from almass_py.weather._period import Period
from almass_py.weather._place import first_known, locate, notices_on_climate
from almass_py.weather._record import Position, Record
from almass_py.weather._replicates import why_fixed
from almass_py.weather._settings import SUSPECT, WeatherSettings, how_to_set
from almass_py.weather._weather import Weather
from almass_py.weather._year import NO_POSITION

FOR_FLIGHT = ("temperature", "rain", "wind")
_NEEDS = (*FOR_FLIGHT, "tmin", "tmax", "day_length")
_NO_LONGITUDE = (
    "The weather has no position from east to west, which hours in a known time zone need. "
    f"Give the station's longitude in degrees east, as in {how_to_set(longitude=5.15)}."
)


def load_weather(
    settings: WeatherSettings,
    *,
    needs: Collection[str] = FOR_FLIGHT,
    key: Key = 0,
    position: Position | None = None,
    replicate: int = 0,
    crop_years: Sequence[int] = (),
    period: tuple[datetime.date, datetime.date] | None = None,
) -> Weather:
    """Read or generate the weather. All that can be wrong with it is refused here, in one `InputError`.

    `needs` names what the model reads besides temperature: "rain", "wind" (both give flying hours) and "day_length".
    `key` picks the years of a climate, and `replicate` the year of a file in which the run starts.
    `position` is the map's latitude and longitude, which are used if settings and files have none.
    `crop_years` are the calendar years whose crops the map records, in the order in which the run meets them.
    With a `period`, a first and a last date, files need cover only those days, and the weather is that one year.
    """
    if unknown := sorted(set(needs) - set(_NEEDS)):
        raise ValueError(f"needs has {unknown}, but may only have {_NEEDS}.")
    if settings.climate is None:
        days = Period(*period) if period else None
        weather = load_files(settings, needs, position, insist_on_position=True, crop_years=crop_years, period=days)
        return weather.for_replicate(replicate)
    climate = climate_named(settings.climate)
    latitude, longitude = first_known((settings.latitude, settings.longitude), (climate.latitude, climate.longitude))
    return Weather(
        Generated(climate, key),
        latitude=latitude,
        longitude=longitude,
        warming=settings.warming,
        description=f"generated climate {climate.name}, fitted to {climate.source}",
        notices=notices_on_climate(climate.name, (climate.latitude, climate.longitude), position or (None, None)),
    )


def load_files(
    settings: WeatherSettings,
    needs: Collection[str],
    position: Position | None,
    *,
    insist_on_position: bool,
    crop_years: Sequence[int] = (),
    period: Period | None = None,
) -> Weather:
    if period is not None:  # faults in other years do not matter
        settings = settings.model_copy(update=dict.fromkeys(("first_year", "last_year"), period.first.year))
    records = read_records(settings)
    (latitude, longitude), notices = locate(settings, records, position or (None, None))
    counts_hours = {"rain", "wind"} <= set(needs) and not any("flying_hours" in record.values for record in records)
    on_a_clock = counts_hours and any(record.hourly and record.utc_offset is not None for record in records)
    no_position = NO_POSITION
    if on_a_clock and longitude is None:
        no_position = NO_POSITION if latitude is None else _NO_LONGITUDE
        latitude = None  # half a position would put sunrise at the wrong hour
    lacks_position = latitude is None and (counts_hours or "day_length" in needs)
    problems = Problems()
    if lacks_position and insist_on_position:
        problems.add(no_position)
    with problems.collect():
        measured = measure(records, needs, settings, (latitude, longitude), period)
    problems.raise_if_any()
    notices += [notice for record in records for notice in record.notices] + measured.series.notices
    notices += _notices_on_flying_hours(records, measured, counts_hours) + [no_position] * lacks_position
    return Weather(
        measured,
        latitude=latitude,
        longitude=longitude,
        warming=settings.warming,
        description=_describe(records, measured),
        notices=tuple(sorted(dict.fromkeys(notices), key=lambda notice: not notice.startswith(SUSPECT))),
        fixed_because=why_fixed(settings, len(measured.years), crop_years),
        crop_years=crop_years,
    )


def _notices_on_flying_hours(records: list[Record], measured: Measured, counts_hours: bool) -> list[str]:
    if "flying_hours" in measured.series.daily:
        return ["Flying hours are the file's own, so the limits for flight and any warming do not change them."]
    if not counts_hours:
        return []
    notices = [
        f"{record.source} states no time zone, so its hours are taken as local standard time. "
        f"For another clock set, for example, {how_to_set(time_zone='UTC')}."
        for record in records
        if record.hourly and record.utc_offset is None
    ]
    if not all(record.hourly for record in records):
        notices.append("Hours are derived from daily values, so flying hours are estimates.")
    return notices


def _describe(records: list[Record], measured: Measured) -> str:
    sources = " + ".join(f"{one.source} ({one.format}, {'hourly' if one.hourly else 'daily'})" for one in records)
    first = measured.series.first_year
    years = spell_years(first + measured.years[0], first + measured.years[-1])
    return f"{sources}, {'a typical year' if measured.typical else years}"
