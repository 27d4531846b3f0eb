"""Tunnel and field trials with the red mason bee: a scenario without a landscape. Nothing here is public."""

from almass_py.trials._counts import SERIES, nrmse, read_counts
from almass_py.trials._manager import trial_model
from almass_py.trials._settings import TrialSettings
from almass_py.trials._site import TrialSite, spray_problems

__all__: list[str] = []
