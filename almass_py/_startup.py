"""A quicker start and end for the processes that are ours alone: the command and its workers."""

import atexit
import gc
import sys

from almass_py._desktop import use_default_plots

# Python's own 700 has it search for garbage thousands of times while the libraries load.
_NEW_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def take_over_process() -> None:
    if "almass_py.core" in sys.modules:  # we are a guest in someone's script
        return
    use_default_plots()
    gc.set_threshold(_NEW_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
