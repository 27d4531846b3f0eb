"""What weather files hold, before anything is joined or filled in."""

import numpy as np
import pandas as pd

from almass_py.weather._dates import spell_date
from almass_py.weather._files import read_records
from almass_py.weather._record import Record
from almass_py.weather._settings import WeatherSettings

_COLUMNS = ["source", "format", "step", "variable", "column", "unit", "first", "last", "missing"]


def survey_weather(settings: WeatherSettings) -> pd.DataFrame:
    """A row for each variable of each file or sheet: its column, unit, dates and the steps missing between them."""
    return pd.DataFrame([_row(one, name) for one in read_records(settings) for name in one.values], columns=_COLUMNS)


def _row(record: Record, name: str) -> tuple:
    known = ~np.isnan(record.values[name])
    first, last = (spell_date(day)[5 * record.typical_year :] for day in record.days[known][[0, -1]])
    missing = int(np.ptp(record.steps[known]) + 1 - known.sum())
    step = "hour" if record.hourly else "day"
    return record.source, record.format, step, name, *record.origins[name], first, last, missing
