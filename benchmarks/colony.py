"""The speed of the honey bee's preset `assessment`, and what it shares with the US EPA's BeePop+.

    pip install --no-deps pybeepop-plus   # for this benchmark only; its pin would downgrade pandas
    python benchmarks/colony.py [--study]

Both models get the same colony, a day of 12 flying hours, and all their food from one treated crop. The share of
foragers that die on that day tests the ration, the contact dose and the dose-response together. The colonies then go
their own ways, since only ours has ageing, winter bees and nurses that limit the brood.

`--study` also times 200 draws of the example's arable landscape on two workers. The exit status is 1 if a target is
missed or could not be measured.
"""

import argparse
import importlib.util
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import almass_py
from almass_py.core import day_of_year
from almass_py.scenario import simulate
from almass_py.studies import Study

Result = tuple[str, bool]

_DATES = pd.date_range("2001-01-01", periods=365)
_START, _SPRAY = "06-01", "06-20"
_LD50_NG, _SLOPE, _NEVER_NG = 240, 2, 1e9
_KG_HA_PER_LB_ACRE = 1.121
_DOSSIER = {"oral_ld50_ng": 8e3, "contact_ld50_ng": 2e4, "chronic_ldd50_ng": 1200, "larval_noed_ng": 2e3}
_RESIDUES = {"pollen_rud": 60, "nectar_rud": 3, "pollen_dt50_days": 3, "nectar_dt50_days": 3}


def scenario(parameters: dict[str, Any] | None = None, **tables: Any) -> almass_py.Scenario:
    parameters = {"preset": "assessment", **(parameters or {})}
    return almass_py.Scenario.parse({"model": "honeybee", "parameters": parameters, **tables})


def median_ms(colony: almass_py.Scenario) -> tuple[float, float]:
    """The CPU time of five replicates, and of the same again."""
    times = []
    for replicate in [*range(5)] * 2:
        start = time.process_time()
        simulate(colony, replicate=replicate)
        times.append(1000 * (time.process_time() - start))
    return statistics.median(times[:5]), statistics.median(times[5:])


def speed() -> Iterator[Result]:
    """A whole run of one year, with its inputs and tables. The first pass loads the map and works out the drift."""
    on_a_map = {
        "landscape": {"style": "intensive", "size_km": 10},
        "weather": {"climate": "netherlands"},
        "apiary": {"beside": "oilseed_rape"},
    }
    spray = {"substance": "x", "crop": "oilseed_rape", "rate_g_ha": 50, "day": "mid-flowering"}
    feeder = {"first": "06-26", "last": "08-07", "sugar_kg_day": 0.34, "substance": "x", "residue_ug_kg": 50}
    substances = {"x": _DOSSIER | _RESIDUES}
    paper = median_ms(almass_py.Scenario.parse({"model": "honeybee"}))[1]
    yield f"For scale, a year of the paper's model: {paper:.1f} ms", True
    for name, tables, limit_ms in (
        ("without a map", {}, 30),
        ("without a map, fed a substance", {"feedings": [feeder], "substances": substances}, 30),
        ("10 x 10 km", on_a_map, 300),
        ("10 x 10 km, sprayed", on_a_map | {"applications": [spray], "substances": substances}, 300),
    ):
        first, warm = median_ms(scenario(**tables))
        yield f"A year {name}: {warm:.0f} ms, and {first:.0f} ms at first (target {limit_ms})", warm <= limit_ms


def study_speed(folder: Path) -> Iterator[Result]:
    almass_py.init_project(folder, example="dossier")
    study = Study.load(folder / "honeybee.toml")
    changes = {"replicates": 200, "max_replicates": 200, "landscapes": {"arable": study.landscapes["arable"]}}
    start = time.perf_counter()
    almass_py.assess(study.model_copy(update=changes), workers=2)
    seconds = time.perf_counter() - start
    yield f"200 draws of three years, on two workers: {seconds:.0f} s (target 120)", seconds <= 120


def our_foragers_killed(folder: Path, route: str, rate_g_ha: float) -> float:
    """By mouth, the nectar has 10 µg/kg for each g/ha."""
    pd.DataFrame({"date": _DATES, "tmin": 15, "tmax": 25, "flying_hours": 12}).to_csv(folder / "ours.csv", index=False)
    plant = {"plant": "crop", "first_day": 1, "last_day": 365}
    flowers = {"habitat": "wheat", "plant": "crop", "pollen_mg_m2": 1e4}
    toxicity = {"effect_model": "log-logistic", f"{route}_ld50_ng": _LD50_NG, f"{route}_slope": _SLOPE}
    results = simulate(
        scenario(
            # Nurses and house bees eat nothing here, so that all the dead are foragers.
            {"start": _START, "crop_appeal": 1000, "contact_surface": 0}
            | dict.fromkeys(("nurse_sugar", "house_bee_sugar", "drone_sugar", "resting_sugar"), 0),
            colony={"adults": 20_000, "pupae": 12_000},
            weather={"path": str(folder / "ours.csv"), "latitude": 42, "longitude": 0},
            landscape={"size_km": 1, "rotation": ["wheat"], "plants": [plant], "flowers": [flowers]},
            apiary={"beside": "wheat"},
            applications=[{"substance": "x", "crop": "wheat", "rate_g_ha": rate_g_ha, "day": _SPRAY}],
            substances={"x": toxicity | {"pollen_rud": 0, "nectar_rud": 10}},
        )
    )
    day = day_of_year(_SPRAY) - day_of_year(_START)
    return results.ledger["poisoned"][day] / results.daily["foragers"][day]


def their_foragers_killed(folder: Path, route: str, rate_g_ha: float) -> float:
    from pybeepop import PyBeePop

    spray = f"{_SPRAY.replace('-', '/')}/2001"
    (folder / "theirs.txt").write_text("\n".join(f"{date:%m/%d/%Y}, 25, 15, 20, 0, 0, 15" for date in _DATES), "utf-8")
    colony = PyBeePop(latitude=42)
    colony.load_weather(str(folder / "theirs.txt"))
    ld50s = {"oral": _NEVER_NG, "contact": _NEVER_NG, route: _LD50_NG}
    colony.set_parameters(
        {
            "SimStart": f"{_START.replace('-', '/')}/2001",
            "SimEnd": "06/30/2001",
            "ICWorkerAdults": 20_000,
            "AIAdultLD50": ld50s["oral"] / 1000,
            "AIAdultLD50Contact": ld50s["contact"] / 1000,
            **dict.fromkeys(("AIAdultSlope", "AIAdultSlopeContact"), _SLOPE),
        }
    )
    if route == "contact":
        days = dict.fromkeys(("FoliarAppDate", "FoliarForageBegin"), spray) | {"FoliarForageEnd": "06/30/2001"}
        colony.set_parameters({"FoliarEnabled": "true", "EAppRate": rate_g_ha / 1000 / _KG_HA_PER_LB_ACRE, **days})
    else:
        (folder / "residues.txt").write_text(f"{spray}, {rate_g_ha * 1e-8}, 0\n", "utf-8")
        colony.load_residue_file(str(folder / "residues.txt"))
    days = colony.run_model()
    worst = days.loc[days["Dead Foragers"].idxmax()]
    return worst["Dead Foragers"] / (worst["Dead Foragers"] + worst["Foragers"])


def beside_beepop_plus(folder: Path) -> Iterator[Result]:
    if not importlib.util.find_spec("pybeepop"):
        yield "BeePop+ is not installed; see --help", False
        return
    for route in ("contact", "oral"):
        for rate in (40, 100, 250):
            ours, theirs = (
                100 * killed(folder, route, rate) for killed in (our_foragers_killed, their_foragers_killed)
            )
            text = f"Foragers killed in a day, {route}, {rate} g/ha: {ours:.1f} %, and {theirs:.1f} % in BeePop+"
            yield f"{text} (target: within 3 points)", abs(ours - theirs) <= 3


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--study", action="store_true", help="also time a study of 200 draws")
    with_study, all_met = parser.parse_args().study, True
    with tempfile.TemporaryDirectory() as folder:
        for part in (beside_beepop_plus(Path(folder)), speed(), study_speed(Path(folder)) if with_study else ()):
            for text, met in part:
                print(f"{'met' if met else 'NOT MET':<8}{text}", flush=True)
                all_met &= met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
