"""The command that sets published values beside ours."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import almass_py
from almass_py.cli._options import Force
from almass_py.cli._terminal import notify, progress, say, show_table, tell

if TYPE_CHECKING:
    from almass_py.weather import WeatherSettings

_REPORT = "report.html"


def validate(
    model: Annotated[
        str | None,
        typer.Argument(help="The model to check, stages for the plants, or panel for the verdict. [default: all]"),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Folder for the table and a page of plots.")] = None,
    force: Force = False,
    weather: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="For osmia: a weather file (repeat to join), or a scenario with [weather]."),
    ] = None,
    latitude: Annotated[float | None, typer.Option(help="Of the weather station, in degrees north.")] = None,
    longitude: Annotated[float | None, typer.Option(help="Of the weather station, in degrees east.")] = None,
    observed: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For stages: your records, as plant, bbch, year, day.")
    ] = None,
    temperatures: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With --observed: daily means in °C, as year, day, temperature.")
    ] = None,
    trials: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For osmia: your copy of the tunnel and field trials.")
    ] = None,
) -> None:
    """Rerun the published results, and show them beside ours.

    Osmia's presets are set beside field measurements, in generated climates or in your own weather.
    In the weather of Herwijnen 2011-2020, the preset cpp is also set beside the authors' C++.
    The exit status is 1 if a value misses its tolerance and is not marked as a known miss.

    Example: almass validate osmia --out validation
    """
    from almass_py.core import atomic_folder, check_out_folder
    from almass_py.report import sections, write_validation_report
    from almass_py.tables import write_table

    own_stages = (observed, temperatures, latitude) if observed and temperatures and latitude is not None else None
    if (observed or temperatures) and not own_stages:
        raise almass_py.InputError("your own stages need all of --observed, --temperatures and --latitude.")
    own_weather = _own_weather(weather or [], latitude=None if own_stages else latitude, longitude=longitude)
    if out is not None:
        check_out_folder(out, _REPORT, force=force)
    with progress("Models") as advance:
        found = almass_py.validate(model, weather=own_weather, progress=advance, observed=own_stages, trials=trials)
    for section in sections(found):
        show_table(section.table, title=f"{section.model}, {section.group}")
        for reason in (*section.notes, *section.reasons):
            say(f"{reason}\n")
    for note in found.left_out:
        say(f"{note}\n")
    say(found.finding)
    if model == "osmia" and trials is None:
        tell("The tunnel and field trials need your copy of their counts and weather. Give it with --trials DIR.")
    if out is None:
        tell("Add --out DIR for a page of plots.")
    else:
        with atomic_folder(out, _REPORT) as scratch:
            write_table(found.table, scratch / "validation.csv")
            write_validation_report(found, scratch / _REPORT)
        say(f"Report: {out / _REPORT}")
    if not found.passed:
        raise typer.Exit(1)


def _own_weather(files: list[Path], **position: float | None) -> "WeatherSettings | None":
    from almass_py.tables import read_toml
    from almass_py.weather import WeatherSettings, load_weather

    given = {name: degrees for name, degrees in position.items() if degrees is not None}
    if not files:
        if given:
            raise almass_py.InputError(
                "--latitude and --longitude place a weather station. Give its file with --weather."
            )
        return None
    keys: dict[str, object] = {"path": files}
    if any(file.suffix.casefold() == ".toml" for file in files):
        if len(files) > 1 or not isinstance(section := read_toml(files[0]).get("weather"), dict):
            raise almass_py.InputError("--weather takes weather files, or else one scenario with a [weather] section.")
        keys = WeatherSettings.parse(section, folder=files[0].parent).model_dump(exclude_unset=True)
    settings = WeatherSettings.parse(keys | given)
    notify(load_weather(settings).notices)
    return settings
