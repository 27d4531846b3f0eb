"""Small studies, and ways to run and compare them."""

import time

from almass_py import Study

SPRAY = {"substance": "dimethoate", "crop": "oilseed_rape", "day": "mid-flowering", "rate_g_ha": 400}
FARM = {
    "years": 2,
    "landscape": {"size_km": 1, "rotation": ["oilseed_rape", "wheat"]},
    "weather": {"climate": "netherlands"},
    "parameters": {"starting_cocoons": 200},
}


def sprayed(**keys):
    return {"applications": [SPRAY | keys]}


def toy_study(treatments, *, years=1, control=None, **keys):
    """`treatments` maps names to parameters."""
    scenario = {"model": "toy", "years": years, "parameters": control or {}}
    tables = {name: {"parameters": values} for name, values in treatments.items()}
    return Study.parse({"scenario": scenario, "treatments": tables, **keys})


def csv_files(folder):
    return {file.name: file.read_bytes() for file in folder.glob("*.csv")}


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
