import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

# The test processes already fill the cores. This must come before NumPy loads.
os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
gc.set_threshold(100_000)  # as the command does

# One worker compiles the mason bee while the others test what needs none. Long files follow, and the rest comes last.
ORDER = (
    *("osmia/test_parameters", "cohorts", "landscape"),
    *("manual", "view", "twin", "assessment", "studies", "report", "cli", "osmia"),
)


def pytest_collection_modifyitems(items):
    def place(item):
        return next((at for at, start in enumerate(ORDER) if item.nodeid.startswith(f"tests/{start}")), len(ORDER))

    items.sort(key=place)


def pytest_collection_finish():
    gc.freeze()


_running = {}


def pytest_runtest_setup(item):
    """Every report builds its figures, but turning them into pixels takes seconds and is left to the marked tests."""
    from almass_py.report import _page

    _running["drawn"] = item.get_closest_marker("drawn")  # Jinja's macros keep the first filter that they met
    _page._templates().filters["picture"] = lambda figure: _page.picture(figure) if _running["drawn"] else ""


@pytest.fixture(scope="session")
def real_data():
    """The folder of real maps, weather and ALMaSS files, which are not ours to ship."""
    folder = os.environ.get("ALMASS_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the real maps and weather: set ALMASS_TEST_DATA to their folder")
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def no_report_fails_unseen(caplog):
    """A report that fails is logged and not raised. A test that means it to fail clears `caplog`."""
    yield
    logged = [record for record in caplog.get_records("call") if record.name == "almass_py"]
    assert not [record.getMessage() for record in logged if record.levelname == "ERROR"]
