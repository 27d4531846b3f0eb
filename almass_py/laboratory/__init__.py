"""Laboratory tests: fitting GUTS to survival over time, and rerunning the tests behind a substance's endpoints."""

from almass_py.laboratory._describe import SubstanceDescription, describe_substance
from almass_py.laboratory._result import SubstanceFit, fit_groups
from almass_py.laboratory._tables import read_groups

__all__ = ["SubstanceDescription", "SubstanceFit", "describe_substance"]
