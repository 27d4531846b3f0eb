"""`almass weather show`."""

from pathlib import Path
from typing import Annotated

import typer

from almass_py.cli._options import pairs
from almass_py.cli._terminal import notify, say, show_table


def show(
    files: Annotated[
        list[Path] | None, typer.Argument(help="Weather files. Later ones supply what the first lacks.")
    ] = None,
    latitude: Annotated[float | None, typer.Option(help="Of the station, in degrees north.")] = None,
    longitude: Annotated[float | None, typer.Option(help="Of the station, in degrees east.")] = None,
    climate: Annotated[str | None, typer.Option(help="Show ten years of a named climate instead.")] = None,
    first_year: Annotated[int | None, typer.Option(help="The first calendar year to use.")] = None,
    last_year: Annotated[int | None, typer.Option(help="The last calendar year to use.")] = None,
    sheet: Annotated[list[str] | None, typer.Option(help="A sheet of a workbook. Repeat it to join sheets.")] = None,
    column: Annotated[list[str] | None, typer.Option(help="VARIABLE=HEADING, such as rain=Opad.")] = None,
    unit: Annotated[list[str] | None, typer.Option(help="QUANTITY=UNIT, such as temperature=F or wind=km/h.")] = None,
    running_totals: Annotated[
        bool | None, typer.Option(help="Whether the rain is a running total, if that is told wrongly.")
    ] = None,
    date_order: Annotated[str | None, typer.Option(help="dmy, mdy or ymd.")] = None,
    time_zone: Annotated[str | None, typer.Option(help="The clock of hourly rows: UTC, UTC+1, Europe/Warsaw.")] = None,
    missing_values: Annotated[list[float] | None, typer.Option(help="A number that marks a missing value.")] = None,
    max_gap_days: Annotated[int | None, typer.Option(help="The longest gap to fill, if not 10 days.")] = None,
    assume_rain: Annotated[float | None, typer.Option(help="Rain where there is none on record, mm a day.")] = None,
    assume_wind: Annotated[float | None, typer.Option(help="Wind where there is none on record, m/s.")] = None,
    assume_daily_range: Annotated[
        float | None, typer.Option(help="tmax less tmin where only the mean is known.")
    ] = None,
    pre_columns: Annotated[list[str] | None, typer.Option(help="An optional column of a daily .pre file.")] = None,
    warming: Annotated[float | None, typer.Option(help="°C to add to every temperature.")] = None,
) -> None:
    """Show what weather files hold, what had to be filled in, and the flying hours of each year.

    Example: almass weather show uurgeg_356_2011-2020.zip --latitude 51.86 --longitude 5.15
    """
    options = {name: value for name, value in locals().items() if value is not None}

    from almass_py.weather import FOR_FLIGHT, WeatherSettings, load_files, load_weather, survey_weather

    if not files and not climate:
        raise typer.BadParameter("name a weather file, or give --climate.")
    options["path"] = options.pop("files", ())
    for flag in ("column", "unit"):
        options[f"{flag}s"] = pairs(options.pop(flag, []), f"--{flag}")
    settings = WeatherSettings.parse(options)
    if settings.path:
        show_table(survey_weather(settings), title="What was read")
        weather = load_files(settings, FOR_FLIGHT, None, insist_on_position=False)
    else:
        weather = load_weather(settings)
    say(f"Weather: {weather.description}")
    if weather.latitude is not None:
        east = "" if weather.longitude is None else f", longitude {weather.longitude:g}"
        say(f"Latitude {weather.latitude:g}{east}")
    table = weather.summary().rename(columns=_HEADINGS)
    show_table(table, title="Spring is April to June. Flying hours: in daylight, above 13 °C, under 8 m/s and dry.")
    notify(weather.notices)


_HEADINGS = {
    "temperature_c": "mean °C",
    "spring_temperature_c": "spring °C",
    "rain_mm": "rain mm",
    "wind_m_s": "wind m/s",
    "flying_hours": "flying hours",
    "spring_flying_hours": "spring flying hours",
    "spring_flying_days": "spring flying days",
}
