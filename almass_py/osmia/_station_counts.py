"""A user's own counts in the stations, to set beside the simulated ones."""

import math
from collections.abc import Sequence

import pandas as pd

from almass_py.core import InputError, Problems, suggestion
from almass_py.landscape import Farmland
from almass_py.osmia._station_settings import Station
from almass_py.tables import check_size, read_table

COUNTED = ("nests", "cells", "daughters")
_PROBLEMS_SHOWN = 10
_MOST_BYTES = 10_000_000


def read_station_counts(stations: Sequence[Station], farmland: Farmland, years: int | None = None) -> pd.DataFrame:
    """A row for each year and station, with NaN for what was not counted. Several tables may name one file."""
    rows: dict[tuple[int, str], list[float]] = {}
    problems = Problems()
    for path in dict.fromkeys(station.counts for station in stations if station.counts):
        known = {name: one for one in stations if one.counts == path for name in one.names(farmland)}
        spellings = {name.removeprefix(f"{one.name}_").casefold(): name for name, one in known.items()}
        if len(spellings) < len(known):  # a table's own name can be left out only where that is clear
            spellings = {}
        spellings |= {name.casefold(): name for name in known} | {name: name for name in known}
        check_size(path.stat().st_size if path.exists() else 0, str(path), _MOST_BYTES)
        table = read_table(path, columns=["year", "station"], optional=COUNTED)
        if not any(map(table.has, COUNTED)) or not len(table):
            raise InputError(f"{path} has no counts. It needs rows with any of the columns {', '.join(COUNTED)}.")
        counts = [table.numbers(name).tolist() if table.has(name) else [math.nan] * len(table) for name in COUNTED]
        for row, (year, text, *found) in enumerate(
            zip(table.numbers("year"), table.text("station"), *counts, strict=True)
        ):
            with problems.collect(table.where(row)):
                if not (name := spellings.get(text) or spellings.get(text.casefold())):
                    raise InputError(f"'{text}' is not the name of one station. {suggestion(text, known)}")
                if year % 1 or not known[name].stands_in(int(year)) or year > (years or year):
                    raise InputError(f"{name} does not stand in year {year:g} of the run, whose years count from 1.")
                if (int(year), name) in rows:
                    raise InputError(f"{name} has a row for year {year:g} already. Keep one.")
                if any(count < 0 or count % 1 > 0 for count in found):
                    raise InputError(
                        "counts are whole numbers from 0, without a mark between thousands. Correct the row."
                    )
                rows[int(year), name] = found
            if len(problems.found) >= _PROBLEMS_SHOWN:
                break
        problems.add(*table.guesses.values())
    problems.raise_if_any()
    return pd.DataFrame([(*key, *found) for key, found in rows.items()], columns=["year", "station", *COUNTED])
