"""The engine: scheduler, calendar, keyed randomness, parameter declarations and errors."""

from almass_py.core._calendar import (
    DAYS_PER_YEAR,
    MAX_YEARS as MAX_YEARS,
    Calendar,
    date_of as date_of,
    day_of_year,
    spell_day as spell_day,
)
from almass_py.core._charts import Chart
from almass_py.core._errors import InputError, Problems as Problems, log as log, suggestion as suggestion
from almass_py.core._files import (
    atomic_file as atomic_file,
    atomic_folder as atomic_folder,
    cache_folder as cache_folder,
    check_format_version as check_format_version,
    check_out_folder as check_out_folder,
    checksum as checksum,
    scratch_folder as scratch_folder,
    write_text as write_text,
)
from almass_py.core._kernels import (
    Row as Row,
    allocating_kernel as allocating_kernel,
    kernel,
    signed as signed,
    source_digest as source_digest,
    unsigned as unsigned,
)
from almass_py.core._lock import holding as holding
from almass_py.core._parameters import Declaration, Parameters, declare
from almass_py.core._random import (
    Key as Key,
    derive,
    from_quantiles as from_quantiles,
    generator,
    nth as nth,
    purpose,
    run_key as run_key,
    uniform,
)
from almass_py.core._settings import InputPath as InputPath, Settings as Settings
from almass_py.core._simulation import PopulationManager, Simulation
from almass_py.core._sums import add_by_group as add_by_group
from almass_py.core._unknowns import (
    Between,
    Highest as Highest,
    LogNormal,
    OneOf,
    Spread as Spread,
    Unknown,
    merged_tables as merged_tables,
)
from almass_py.core._values import MaybeThousands as MaybeThousands
from almass_py.core._version import __version__ as __version__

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
