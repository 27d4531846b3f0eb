"""Speed and memory of the Osmia model against its targets: python -m benchmarks.osmia

It takes about ten minutes, and the large map needs 5 GB. Times are wall-clock, so leave the machine idle.
The exit status is 1 if a target is missed.
"""

import argparse
import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import psutil
import tomli_w

ROOT = Path(__file__).parents[1]
_ROUNDS = 3  # taken in turn, since a shared machine's speed drifts
SPRAY = {"substance": "dimethoate", "crop": "oilseed_rape", "day": "mid-flowering", "rate_g_ha": 400}


class Row(NamedTuple):
    label: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def met(self) -> bool:
        return (self.at_least or 0) <= self.value <= (self.at_most or float("inf"))

    def __str__(self) -> str:
        target = f"at most {self.at_most}" if self.at_most else f"at least {self.at_least}" if self.at_least else ""
        figure = f"{self.value:.0f}" if self.value >= 100 else f"{self.value:.2f}"
        verdict = "" if not target else "met" if self.met else "MISSED"
        return f"| {self.label} | {figure} {self.unit} | {target} | {verdict} |"


def scenario(years: int = 10, size_km: float = 10, crowding: float = 1, **parameters: Any) -> dict[str, Any]:
    """Nest sites for about 200,000 females a year on 10 x 10 km. They start full, which is the slowest state."""
    start = {"nest_density_scale": 0.0008 * crowding, "starting_cocoons": int(1500 * size_km**2 * crowding)}
    return {
        "years": years,
        "landscape": {"style": "intensive", "size_km": size_km},
        "weather": {"climate": "netherlands"},
        "parameters": start | parameters,
    }


class Bench:
    def __init__(self, folder: Path, root: Path = ROOT) -> None:
        self.folder, self.root = folder, root

    def file(self, tables: dict[str, Any]) -> Path:
        (self.folder / "input.toml").write_text(tomli_w.dumps(tables), encoding="utf-8")
        return self.folder / "input.toml"

    def python(self, *arguments: object, **environment: str) -> tuple[float, str]:
        began = time.time()
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=self.root,
            env=os.environ | {"PYTHONPATH": str(self.root)} | environment,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            sys.exit(done.stderr)
        return time.time() - began, done.stdout

    def run(self, tables: dict[str, Any], threads: int = 1) -> dict[str, float]:
        began = time.time()
        _, printed = self.python("-m", "benchmarks.one_run", self.file(tables), self.folder / "run", threads)
        measured = json.loads(printed)
        return measured | {"start_s": measured["first_day_done_at"] - began}

    def warm_up(self, tables: dict[str, Any]) -> None:
        """Make the map and compile the kernels."""
        self.run(tables | {"years": 1})


def medians(runs: Sequence[dict[str, float]]) -> dict[str, float]:
    return {name: statistics.median(run[name] for run in runs) for name in runs[0]}


def standard(bench: Bench) -> Iterator[Row]:
    sprayed = scenario() | {"applications": [SPRAY]}
    bench.warm_up(sprayed)
    rounds = [(bench.run(scenario()), bench.run(scenario(), threads=2), bench.run(sprayed)) for _ in range(_ROUNDS)]
    one, two, treated = map(medians, zip(*rounds, strict=True))
    yield Row(f"One thread, {one['females']:,.0f} females a year", one["year_s"], "s a year", at_most=1.2)
    yield Row("The same, with loading, files and report", one["all_in_year_s"], "s a year")
    yield Row("Two threads against one", one["year_s"] / two["year_s"], "times", at_least=1.6)
    yield Row("Peak memory", one["memory_mb"], "MB", at_most=600)
    yield Row("From command to the end of the first day", one["start_s"], "s", at_most=3)
    yield Row(f"All rape sprayed yearly, {treated['females']:,.0f} females", treated["year_s"], "s a year")
    yield Row("Sprayed against unsprayed", treated["year_s"] / one["year_s"], "times", at_most=1.5)
    yield Row("Detailed mask at 1 m", bench.run(scenario(4, forage_mask="detailed"))["year_s"], "s a year")
    century = bench.run(scenario(years=100))
    yield Row("Ten times the years: time", 10 * century["year_s"] / one["year_s"], "times", at_most=12)
    yield Row("Ten times the years: peak memory", century["memory_mb"], "MB", at_most=600)


def scaling(bench: Bench) -> Iterator[Row]:
    base = bench.run(scenario(years=4))
    for label, tables in (("females", scenario(4, crowding=10)), ("area", scenario(4, size_km=31.6))):
        bench.python("-m", "almass_py", "check", bench.file(tables))
        large = bench.run(tables)
        label = f"Ten times the {label} ({large['females'] / base['females']:.1f} times the females)"
        yield Row(f"{label}: time", large["year_s"] / base["year_s"], "times", at_most=12)


def against_the_twin(bench: Bench) -> Iterator[Row]:
    code = (
        "import sys, time, almass_py, tests.twin as twin\n"
        "scenario = almass_py.Scenario.load(sys.argv[1]); almass_py.run(scenario)\n"
        "for run in (almass_py.run, twin.run_twin): began = time.time(); run(scenario); print(time.time() - began)"
    )
    engine_s, twin_s = map(float, bench.python("-c", code, bench.file(scenario(years=2, size_km=3)))[1].split())
    label = f"Against the twin: two years on 3 x 3 km, {engine_s:.2f} s against {twin_s:.0f} s"
    yield Row(label, twin_s / engine_s, "times", at_least=150)


def workers(bench: Bench) -> Iterator[Row]:
    study = bench.file({"scenario": scenario(), "replicates": 4, "treatments": {"spray": {"applications": [SPRAY]}}})

    def seconds(count: int) -> float:
        out = tempfile.mkdtemp(dir=bench.folder)
        return bench.python("-m", "almass_py", "assess", study, "--out", out, "--workers", count)[0]

    taken = [seconds(count) for count in (2, 1, 1, 2)]  # in this order, a steady drift of the machine cancels
    one, two = statistics.fmean(taken[1:3]), statistics.fmean(taken[::3])
    yield Row(
        f"Two workers against one: a study of 8 runs, {two:.0f} s against {one:.0f} s", one / two, "times", None, 1.8
    )


def cold_start(bench: Bench) -> Iterator[Row]:
    cache = str(bench.folder / "empty cache")
    seconds, _ = bench.python("-m", "almass_py", "demo", "--out", bench.folder / "demo", ALMASS_CACHE=cache)
    yield Row("`almass demo`, making the map and compiling included", seconds, "s", at_most=60)
    yield Row("`almass --help`", bench.python("-m", "almass_py", "--help")[0], "s", at_most=0.5)


def own_map(bench: Bench, site: Path, weather: Path | None) -> Iterator[Row]:
    tables = {
        "years": 10,
        "landscape": {"path": str(site.resolve())},
        "weather": {"path": str(weather.resolve())} if weather else {"climate": "netherlands"},
    }
    bench.warm_up(tables)
    found = bench.run(tables)
    yield Row(f"{site.name}: {found['females']:,.0f} females a year", found["year_s"], "s a year")
    yield Row(f"{site.name}: for each 200,000 females", found["year_s"] * 2e5 / found["females"], "s a year", 1.2)
    yield Row(f"{site.name}: peak memory", found["memory_mb"], "MB", at_most=600)
    yield Row(f"{site.name}: to the end of the first day", found["start_s"], "s", at_most=3)


def hardware() -> str:
    described = Path("/proc/cpuinfo").read_text("utf-8") if Path("/proc/cpuinfo").exists() else ""
    names = [line.partition(":")[2].strip() for line in described.splitlines() if line.startswith("model name")]
    memory = f"{psutil.virtual_memory().total / 2**30:.0f} GiB"
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{names[0] if names else platform.processor()}, {os.cpu_count()} logical cores, {memory}, {system}"


def main() -> int:
    parts = {part.__name__: part for part in (standard, against_the_twin, workers, scaling, cold_start)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="*", choices=parts, default=list(parts))
    parser.add_argument("--site", type=Path, help="an imported landscape to run as well")
    parser.add_argument("--weather", type=Path, help="a weather file for it")
    options = parser.parse_args()
    print(f"{hardware()}\n\n| Measure | Result | Target | |\n|---|---|---|---|")
    met = True
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        measures = [parts[name](bench) for name in options.only]
        for measure in [*measures, own_map(bench, options.site, options.weather)] if options.site else measures:
            for row in measure:
                print(row, flush=True)
                met &= row.met
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
