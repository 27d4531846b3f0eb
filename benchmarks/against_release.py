"""This checkout's speed beside an earlier commit's, measured side by side: python -m benchmarks.against_release"""

import argparse
import io
import json
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from benchmarks.osmia import ROOT, Bench, Row, hardware, scenario

_ROUNDS = 3
Pair = tuple[Bench, Bench]  # the earlier commit, and this checkout


def side_by_side(pair: Pair, measure: Callable[[Bench], Any]) -> list[Any]:
    """At the same time, so that both meet the same drift in the machine's speed."""
    with ThreadPoolExecutor(2) as threads:
        return list(threads.map(measure, pair))


def replicates(pair: Pair) -> Iterator[Row]:
    def seconds(count: int) -> list[float]:
        program = ROOT / "benchmarks" / "replicates.py"
        return side_by_side(pair, lambda bench: statistics.fmean(json.loads(bench.python(program, count)[1])))

    seconds(1)  # compiles
    old, new = seconds(10)
    yield Row(f"A sampled replicate: {new:.1f} s against {old:.1f} s", old / new, "times faster", at_least=1.5)


def years(pair: Pair) -> Iterator[Row]:
    def seconds(preset: str) -> list[float]:
        side_by_side(pair, lambda bench: bench.warm_up(scenario(preset=preset)))
        rounds = [
            side_by_side(pair, lambda bench: bench.run(scenario(preset=preset))["year_s"]) for _ in range(_ROUNDS)
        ]
        return list(map(statistics.median, zip(*rounds, strict=True)))

    (old, paper), (_, assessment) = seconds("paper"), seconds("assessment")
    yield Row(f"A year of `paper`: {paper:.2f} s against {old:.2f} s", old / paper, "times faster", at_least=1)
    yield Row(f"A year of `assessment`: {assessment:.2f} s", assessment / paper, "times `paper`", at_most=1.5)


def overhead(pair: Pair) -> Iterator[Row]:
    small = scenario(1, 10, starting_cocoons=100)
    for label, tables in (
        ("100 bees for a year on 10 x 10 km", small),
        ("a leafcutter season", {"model": "leafcutter"}),
    ):
        rounds = [[_command(bench, "run", bench.file(tables)) for bench in pair] for _ in range(_ROUNDS + 1)]
        old, new = map(statistics.median, zip(*rounds[1:], strict=True))
        yield Row(f"`almass run` of {label}, against {old:.1f} s", new, "s")


def compilation(pair: Pair) -> Iterator[Row]:
    def seconds(bench: Bench) -> float:
        file, cache = bench.file(scenario(2, 1)), tempfile.mkdtemp(dir=bench.folder)
        cold, warm = (_command(bench, "run", file, ALMASS_CACHE=cache) for _ in range(2))
        return cold - warm

    old, new = side_by_side(pair, seconds)
    yield Row(f"First compilation, against {old:.0f} s", new, "s")


def _command(bench: Bench, name: str, *arguments: object, **environment: str) -> float:
    out = bench.folder / name
    shutil.rmtree(out, ignore_errors=True)
    return bench.python("-m", "almass_py", name, *arguments, "--out", out, **environment)[0]


def main() -> int:
    parts = {part.__name__: part for part in (replicates, years, overhead, compilation)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default="3845c1a")
    parser.add_argument("--checkout", type=Path, help="a folder that holds that commit already")
    parser.add_argument("--only", nargs="*", choices=parts, default=list(parts))
    options = parser.parse_args()
    print(f"{hardware()}\n\n| Measure | Result | Target | |\n|---|---|---|---|")
    met = True
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if not options.checkout:
            archive = subprocess.run(["git", "archive", options.commit], cwd=ROOT, capture_output=True, check=True)
            with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
                files.extractall(folder / "checkout", filter="data")
        for side in ("before", "now"):
            (folder / side).mkdir()
        pair = Bench(folder / "before", options.checkout or folder / "checkout"), Bench(folder / "now")
        for part in options.only:
            for row in parts[part](pair):
                print(row, flush=True)
                met &= row.met
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
