"""Sensitivity analysis and calibration, and what they share: factors to vary and responses to read."""

from almass_py.exploration._calibration._calibration import Calibration as Calibration
from almass_py.exploration._calibration._fit import fit as fit
from almass_py.exploration._calibration._setup import set_up_calibration as set_up_calibration
from almass_py.exploration._plan import Plan as Plan, Setup as Setup, trial_run as trial_run
from almass_py.exploration._responses import number_columns as number_columns
from almass_py.exploration._sensitivity._analysis import analyse as analyse
from almass_py.exploration._sensitivity._sensitivity import Sensitivity as Sensitivity
from almass_py.exploration._sensitivity._setup import set_up_sensitivity as set_up_sensitivity

__all__: list[str] = []
