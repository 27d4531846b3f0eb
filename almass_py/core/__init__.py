"""The engine: scheduler, calendar, keyed randomness, parameter declarations and errors."""

from almass_py.core._calendar import DAYS_PER_YEAR, MAX_YEARS, Calendar, date_of, day_of_year, spell_day
from almass_py.core._charts import Chart
from almass_py.core._errors import InputError, Problems, log, suggestion
from almass_py.core._files import (
    atomic_file,
    atomic_folder,
    cache_folder,
    check_format_version,
    check_out_folder,
    checksum,
    scratch_folder,
    write_text,
)
from almass_py.core._kernels import Row, allocating_kernel, kernel, signed, source_digest, unsigned
from almass_py.core._lock import holding
from almass_py.core._parameters import Declaration, Parameters, declare
from almass_py.core._random import Key, derive, from_quantiles, generator, nth, purpose, run_key, uniform
from almass_py.core._settings import InputPath, Settings
from almass_py.core._simulation import PopulationManager, Simulation
from almass_py.core._sums import add_by_group
from almass_py.core._unknowns import Between, Highest, LogNormal, OneOf, Spread, Unknown, merged_tables
from almass_py.core._values import MaybeThousands
from almass_py.core._version import __version__

__all__ = [
    "DAYS_PER_YEAR",
    "Between",
    "Calendar",
    "Chart",
    "Declaration",
    "InputError",
    "LogNormal",
    "OneOf",
    "Parameters",
    "PopulationManager",
    "Simulation",
    "Unknown",
    "day_of_year",
    "declare",
    "derive",
    "generator",
    "kernel",
    "purpose",
    "uniform",
]
