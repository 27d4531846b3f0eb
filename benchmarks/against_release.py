"""This checkout's speed beside an earlier commit's, measured in turn: python -m benchmarks.against_release"""

import argparse
import io
import json
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.osmia import ROOT, SPRAY, Bench, Row, hardware, scenario, workers

_ROUNDS = 3
Pair = tuple[Bench, Bench]  # the earlier commit, and this checkout


def years(pair: Pair) -> Iterator[Row]:
    before, now = pair
    cases = [(before, scenario()), (now, scenario()), (now, scenario(preset="assessment"))]
    for bench, tables in cases:
        bench.warm_up(tables)
    rounds = [[bench.run(tables)["year_s"] for bench, tables in cases] for _ in range(_ROUNDS + 2)]
    old, paper, assessment = map(statistics.median, zip(*rounds, strict=True))
    yield Row(f"A year of `paper`: {paper:.2f} s against {old:.2f} s", old / paper, "times faster", at_least=1.3)
    yield Row(f"A year of `assessment`: {assessment:.2f} s", assessment / paper, "times `paper`", at_most=1.5)


def detailed_mask(pair: Pair) -> Iterator[Row]:
    tables = scenario(2, forage_mask="detailed", pollen_depletion=True, flight_time=True)
    for bench in pair:
        bench.warm_up(tables | scenario(1, 1, **tables["parameters"]))
    rounds = [[bench.run(tables)["year_s"] for bench in pair] for _ in range(_ROUNDS)]
    old, new = map(statistics.median, zip(*rounds, strict=True))
    yield Row(f"The detailed mask with both options, against {old:.1f} s", new, "s a year", at_most=2.5)


def overhead(pair: Pair) -> Iterator[Row]:
    small = scenario(1, 10, starting_cocoons=100)
    for label, tables in (("100 bees for a year on 10 x 10 km", small), ("a model of 8 ms", {"model": "leafcutter"})):
        rounds = [[_command(bench, "run", bench.file(tables)) for bench in pair] for _ in range(_ROUNDS + 3)]
        old, new = map(statistics.median, zip(*rounds[1:], strict=True))
        yield Row(f"`almass run` of {label}: {new:.1f} s against {old:.1f} s", new / old, "times", at_most=0.7)


def compilation(pair: Pair) -> Iterator[Row]:
    def seconds(bench: Bench) -> float:
        file, cache = bench.file(scenario(2, 1)), tempfile.mkdtemp(dir=bench.folder)
        cold, warm = (_command(bench, "run", file, ALMASS_CACHE=cache) for _ in range(2))
        return cold - warm

    rounds = [list(map(seconds, pair)) for _ in range(_ROUNDS)]
    old, new = map(statistics.median, zip(*rounds, strict=True))
    yield Row(f"First compilation, against {old:.0f} s", new, "s", at_most=15)


def first_study(pair: Pair) -> Iterator[Row]:
    def seconds(bench: Bench) -> float:
        bench.python("-m", "almass_py", "init", bench.folder / "first")
        study = bench.folder / "first" / "study.toml"
        bench.python("-m", "almass_py", "check", study)
        bench.warm_up(
            scenario(1, 1, **({"preset": "assessment"} if bench is pair[1] else {})) | {"applications": [SPRAY]}
        )
        return _command(bench, "assess", study, "--workers", 2)

    old, new = map(seconds, pair)
    yield Row(f"The study of `almass init`, against {old:.0f} s without assumptions", new, "s", at_most=60)


def replicates(pair: Pair) -> Iterator[Row]:
    """The design of inputs/rape-spray.toml, without assumptions. The width is the spray's, in its last year."""

    def measured(bench: Bench, count: int) -> tuple[float, float]:
        tables: dict[str, Any] = tomllib.loads((bench.root / "inputs" / "rape-spray.toml").read_text("utf-8"))
        tables = {key: value for key, value in tables.items() if key not in ("assumptions", "uncertainty")}
        study = bench.file(tables | {"scenario": str(bench.root / "inputs" / tables["scenario"]), "replicates": count})
        seconds = _command(bench, "assess", study, "--workers", 2)
        effects = pd.read_csv(bench.folder / "assess" / "effects.csv")
        row = effects.query("treatment == 'spray' and endpoint == 'females_emerged' and year == 6").iloc[0]
        print(json.dumps({"replicates": count, **row[["effect", "low", "high"]].to_dict()}), file=sys.stderr)
        return seconds, 100 * (row["high"] - row["low"])

    (old, old_width), (new, width) = measured(pair[0], 10), measured(pair[1], 100)
    yield Row(f"100 replicates in {new:.0f} s, against 10 in {old:.0f} s", new / old, "times", at_most=1)
    yield Row(f"Their interval: {width:.1f} against {old_width:.1f} points", width / old_width, "times", at_most=0.34)


def two_workers(pair: Pair) -> Iterator[Row]:
    for bench in pair:
        bench.warm_up(scenario() | {"applications": [SPRAY]})
    (old,), (new,) = map(workers, pair)
    yield Row(f"Before: {old.label}", old.value, old.unit)
    yield new


def _command(bench: Bench, name: str, *arguments: object, **environment: str) -> float:
    out = bench.folder / name
    shutil.rmtree(out, ignore_errors=True)
    return bench.python("-m", "almass_py", name, *arguments, "--out", out, **environment)[0]


def main() -> int:
    measures = years, detailed_mask, overhead, compilation, first_study, replicates, two_workers
    parts = {part.__name__: part for part in measures}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default="5eea01c")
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
