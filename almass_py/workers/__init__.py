"""Running many scenarios: on this machine or a cluster, with each run stored as it ends."""

from almass_py.workers._machine import default_workers
from almass_py.workers._runner import Runner, RunsFailedError, check_workers
from almass_py.workers._task import Outcome, Task, keeps_state

__all__: list[str] = []
