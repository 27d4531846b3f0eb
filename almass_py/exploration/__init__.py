"""Sensitivity analysis and calibration, and what they share: factors to vary and responses to read."""

from almass_py.exploration._calibration._calibration import Calibration
from almass_py.exploration._calibration._fit import fit
from almass_py.exploration._calibration._setup import set_up_calibration
from almass_py.exploration._plan import Plan, Setup, trial_run
from almass_py.exploration._responses import number_columns
from almass_py.exploration._sensitivity._analysis import analyse
from almass_py.exploration._sensitivity._sensitivity import Sensitivity
from almass_py.exploration._sensitivity._setup import set_up_sensitivity

__all__: list[str] = []
