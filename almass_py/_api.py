"""Running a scenario as the command line does: with a folder of results, checkpoints and a report."""

import os
import time
from collections.abc import Callable
from pathlib import Path

from almass_py._reporting import write_report
from almass_py.core import InputError, holding
from almass_py.plugins import Model, Probes
from almass_py.results import CHECKPOINT, REPORT, Checkpoint, Results, check_results_folder
from almass_py.scenario import Run, Scenario, inputs_digest

_MOST_TIME_ON_CHECKPOINTS = 0.03


def run(
    scenario: Scenario | str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    replicate: int = 0,
    threads: int = 1,
    force: bool = False,
    resume: bool = False,
    progress: Callable[[int, int], None] | None = None,
    model: Model = None,
    probes: Probes = None,
) -> Results:
    """Run a scenario. With `out`, write its files and report there.

    `force` replaces finished results, and `resume` goes on from the checkpoint of an interrupted run.
    `progress` is called with the years done and the years in all. The number of threads does not change the results.
    `model` is your own subclass of a population manager, and `probes` your own subclasses of `Probe`.
    """
    if isinstance(scenario, Scenario):
        scenario = scenario.with_plugin(model, probes)
    else:
        scenario = Scenario.load(scenario, model=model, probes=probes)
    folder = None if out is None else Path(out)
    if resume and folder is None:
        raise InputError("To resume, give `out`, the folder of the interrupted run.")
    with holding(folder):
        if folder is not None:
            check_results_folder(folder, force=force)
        start = _interrupted_run(folder / CHECKPOINT, scenario, replicate) if folder and resume else None
        results = _simulate(Run(scenario, replicate=replicate, threads=threads, start=start), folder, progress)
        if folder is not None:
            results.save(folder, force=force)
            (folder / CHECKPOINT).unlink(missing_ok=True)
            write_report("write_run_report", results, folder / REPORT)
    return results


def _interrupted_run(path: Path, scenario: Scenario, replicate: int) -> Checkpoint | None:
    if not path.exists():
        return None
    scenario.check()
    checkpoint = Checkpoint.load(path)
    if checkpoint.inputs_digest != inputs_digest(scenario, replicate):
        raise InputError(
            f"{path} comes from other settings, input files or code of yours. "
            "Restore them, or leave out --resume to start again."
        )
    return checkpoint


def _simulate(running: Run, folder: Path | None, progress: Callable[[int, int], None] | None) -> Results:
    years = running.scenario.years
    next_checkpoint = 0.0

    def after_year(_: Run) -> None:
        nonlocal next_checkpoint
        done, now = running.simulation.calendar.year - 1, time.monotonic()
        if folder is not None and done < years and now >= next_checkpoint and (checkpoint := running.checkpoint()):
            folder.mkdir(parents=True, exist_ok=True)
            checkpoint.save(folder / CHECKPOINT)
            next_checkpoint = now + (time.monotonic() - now) / _MOST_TIME_ON_CHECKPOINTS
        if progress:
            progress(done, years)

    if progress:
        progress(running.simulation.calendar.year - 1, years)
    results = running.finish(after_year=after_year)
    running.close()
    return results
