"""Running many scenarios: on this machine or a cluster, with each run stored as it ends."""

from almass_py.workers._machine import default_workers as default_workers
from almass_py.workers._runner import (
    Runner as Runner,
    RunsFailedError as RunsFailedError,
    check_workers as check_workers,
)
from almass_py.workers._task import Outcome as Outcome, Task as Task, keeps_state as keeps_state

__all__: list[str] = []
