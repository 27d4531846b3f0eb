"""The honey bee colony: BEEPOP (DeGrandi-Hoffman et al. 1989), and its preset `assessment`."""

from almass_py.cohorts.honeybee._hive._apiary import ApiaryManager
from almass_py.cohorts.honeybee._hive._manager import ColonyManager
from almass_py.cohorts.honeybee._hive._parameters import ColonyParameters
from almass_py.cohorts.honeybee._hive._settings import ColonyCounts, Feeding
from almass_py.cohorts.honeybee._manager import HoneybeeManager
from almass_py.cohorts.honeybee._parameters import HoneybeeParameters

__all__ = ["ApiaryManager", "ColonyManager", "ColonyParameters", "HoneybeeManager", "HoneybeeParameters"]
