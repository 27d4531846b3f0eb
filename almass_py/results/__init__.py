"""The results of a run, and the files that hold them."""

from almass_py.results._almass_files import AlmassFiles
from almass_py.results._checkpoint import Checkpoint
from almass_py.results._folder import CHECKPOINT, RECORD, check_results_folder
from almass_py.results._output import Output
from almass_py.results._results import Results
from almass_py.results._stored import REPORT, earlier_record, opened, read_arrays, replacing, write_json

__all__ = ["Checkpoint", "Results"]
