"""Published values beside ours. Users reach these names through `almass_py.studies.validation`."""

from almass_py.validation._comparison import Comparison
from almass_py.validation._validation import Validation, validate

__all__: list[str] = []
