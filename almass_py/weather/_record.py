"""What one file or sheet holds: checked values in our units, by day or by hour. Every format ends here."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from almass_py.core import InputError
from almass_py.weather import _clock, _columns
from almass_py.weather._choosing_units import choose_units, with_implied_units
from almass_py.weather._clock import Clock
from almass_py.weather._columns import Column, Findings, Rows
from almass_py.weather._dates import MINUTES_PER_DAY, Times, Where, in_years_asked_for, spell_date
from almass_py.weather._settings import SUSPECT, WeatherSettings, how_to_set
from almass_py.weather._totals import rain_of_each_row
from almass_py.weather._units import VARIABLES, Floats, Ints, conversion

Position = tuple[float | None, float | None]  # latitude and longitude


class NotWeatherError(InputError):
    """A file that is in none of the formats, as opposed to a weather file with a fault."""


@dataclass
class Record:
    """A reader gives the names and what the file says of itself; `fill` does the rest."""

    source: str
    format: str
    position: Position = (None, None)
    clock: Clock = field(default_factory=Clock)
    unit_systems: Sequence[dict[str, str]] = ()  # the sets of units that its provider offers
    has_headings: bool = False
    position_in_rows: bool = False  # then it only stands in for a map's
    typical_year: bool = False
    notices: list[str] = field(default_factory=list)
    hourly: bool = False
    utc_offset: float | None = None  # hours; step k of a day starts at k o'clock on this clock
    took_time_zone: bool = False
    steps: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # days or hours since 1970, rising
    values: dict[str, Floats] = field(default_factory=dict)
    origins: dict[str, tuple[str, str]] = field(default_factory=dict)  # the heading and unit of each variable
    findings: Findings = field(default_factory=Findings)

    @property
    def days(self) -> Ints:
        return self.steps // 24 if self.hourly else self.steps

    def fill(self, times: Times, columns: dict[str, Column], where: Where, settings: WeatherSettings) -> None:
        rows = self._rows(times, where, settings)
        values = self._checked_values(columns, rows, settings)
        temperature = next((values[name] for name in ("temperature", "tmax", "tmin") if name in values), None)
        if not self.typical_year:
            _clock.refuse_jumping_dates(times.minutes - times.hour_ending, temperature, self.source, where)
        moments = rows.minutes if self.hourly else rows.minutes // MINUTES_PER_DAY
        zoned = times.offsets is not None or (self.clock.ahead is not None and not self.clock.only_usual)
        kept = _clock.without_repeats(moments, values, rows, self.notices, zoned=zoned)
        self.steps = moments[kept] // 60 if self.hourly else moments[kept]
        self.values = {name: column[kept] for name, column in values.items() if not np.isnan(column[kept]).all()}
        if self.hourly:
            self._keep_hourly_variables()
            if rows.interval < 60:
                self._gather_hours(rows.interval)
            elif rows.interval > 60:
                self._spread_over_hours(rows.interval // 60, ending=times.hour_ending)

    def _rows(self, times: Times, where: Where, settings: WeatherSettings) -> Rows:
        """The rows' times without summer time."""
        interval = _clock.usual_interval(times.minutes, self.source)
        self.hourly = interval < MINUTES_PER_DAY
        times = replace(times, minutes=_clock.with_strays_put_back(times.minutes, interval, where, self.notices))
        minutes = times.minutes if self.hourly else _clock.local_days(times, self.clock, self.source, self.notices)
        if self.hourly:
            offsets, self.took_time_zone = _clock.offsets_of_rows(
                times, self.clock, settings.time_zone, self.source, where, self.notices
            )
            if offsets is not None:
                self.utc_offset = offsets.min() / 60
                minutes = minutes - offsets + offsets.min()
        minutes = minutes - times.hour_ending  # a minute less puts 24:00 in its own day, and in that day's last hour
        if times.taken_for:
            first, last = (spell_date(one // MINUTES_PER_DAY) for one in (minutes.min(), minutes.max()))
            self.notices.append(
                f"{self.source}: its dates are read as {times.taken_for}, and so run from {first} to {last}. "
                "If that is wrong, write them like 2021-05-31."
            )
        return Rows(minutes, interval, in_years_asked_for(minutes, settings), where)

    def _checked_values(self, columns: dict[str, Column], rows: Rows, settings: WeatherSettings) -> dict[str, Floats]:
        columns = {
            name: replace(column, values=self._without_codes(name, column, settings.missing_values))
            for name, column in columns.items()
        }
        if "rain" in columns and settings.running_totals is not False:
            columns["rain"] = self._without_running_total(columns["rain"], rows, bool(settings.running_totals))
        columns = with_implied_units(columns, self.unit_systems, settings.units, rows, self.source, self.findings)
        units = choose_units(columns, settings.units, rows, self.source, self.findings)
        self.origins = {name: (column.heading, units[name]) for name, column in columns.items()}
        if (rain := columns.get("rain")) and (share := rain.share_covered(rows)) < 1:
            self.findings.tell(
                "rain",
                f"{SUSPECT}{self.source}: column '{rain.heading}' has the rain of {rain.covers} minutes, in rows "
                f"{rows.interval} minutes apart. It is multiplied by {1 / share:g} to stand for the rows left out. "
                f"If you added those up yourself, end its heading in ({units['rain']}/{rows.interval}min).",
            )
        values = {name: self._converted(name, column, units[name], rows) for name, column in columns.items()}
        _columns.blank_crossed_extremes(values, columns, rows, self.findings)
        return values

    def _without_codes(self, name: str, column: Column, codes: tuple[float, ...]) -> Floats:
        frosts = [code for code in codes if _columns.is_an_ordinary_frost(name, column.values, code)]
        for code in frosts:
            told = f"{self.source}: {code:g} in column '{column.heading}' fits the days around it"
            self.findings.tell(name, f"{told}, so it is taken as a frost there, and not as a missing value.")
        traces = [code for code in codes if name == "rain" and _columns.TRACE <= code < 0]
        return np.where(np.isin(column.values, list({*codes} - {*frosts, *traces})), np.nan, column.values)

    def _without_running_total(self, rain: Column, rows: Rows, certain: bool) -> Column:
        if (steps := rain_of_each_row(rain.values, rows.minutes, certain=certain)) is None:
            return rain
        otherwise = "" if certain else f" If it is none, set {how_to_set(running_totals=False)}."
        self.findings.tell(
            "rain", f"{self.source}: column '{rain.heading}' is a running total, so its steps are the rain.{otherwise}"
        )
        return replace(rain, values=steps, was_total=True)

    def _converted(self, name: str, column: Column, unit: str, rows: Rows) -> Floats:
        if (known := conversion(VARIABLES[name].quantity, unit)) is None:
            return np.full(len(column.values), np.nan)
        values, impossible, coded = _columns.in_our_units(name, column, known, rows)
        values = values.round(6)  # so that 130 tenths is not above 13
        if impossible.any():
            told = _columns.describe_impossible(name, column, unit, impossible, rows)
            self.findings.tell(name, f"{told}. It is taken as missing.")
        if coded.any():
            told = f"{rows.first_of(coded)}: {column.values[coded][0]:g} in column '{column.heading}' recurs"
            self.findings.tell(name, f"{told} far beyond all other values, so it is taken to mark a missing one.")
        if VARIABLES[name].quantity == "temperature":
            _columns.blank_spikes(name, column.heading, values, rows, self.findings)
        return values

    def _gather_hours(self, interval: int) -> None:
        self.steps, hour = np.unique(self.steps, return_inverse=True)
        for name, values in self.values.items():
            counts = np.bincount(hour, ~np.isnan(values))
            means = np.bincount(hour, np.nan_to_num(values)) / np.where(counts, counts, np.nan)
            self.values[name] = np.round(means * (60 / interval if name == "rain" else 1), 6)

    def _spread_over_hours(self, hours: int, *, ending: bool) -> None:
        every = (self.steps[:, None] + np.arange(hours) - (hours - 1) * ending).ravel()
        steps, first = np.unique(every, return_index=True)
        for name, values in self.values.items():
            known, held = ~np.isnan(values), values.repeat(hours)[first]
            spread = held / hours if name == "rain" else np.interp(steps, self.steps[known], values[known])
            self.values[name] = np.where(np.isnan(held), np.nan, spread).round(6)
        self.steps = steps
        self.notices.append(
            f"{self.source} has a row every {hours} hours. The hours between are interpolated and share its rain, "
            "so flying hours are estimates."
        )

    def _keep_hourly_variables(self) -> None:
        if "temperature" not in self.values and {"tmin", "tmax"} <= self.values.keys():
            self.values["temperature"] = (self.values["tmin"] + self.values["tmax"]) / 2
            self.origins["temperature"] = (
                f"{self.origins['tmin'][0]}, {self.origins['tmax'][0]}",
                self.origins["tmin"][1],
            )
        self.values = {name: values for name, values in self.values.items() if name in ("temperature", "rain", "wind")}
