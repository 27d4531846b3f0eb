"""Assessing a study as the command line does: with a folder of results and a report."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from almass_py._reporting import write_report
from almass_py.assessment import likely_time, run_assessment
from almass_py.core import InputError
from almass_py.plugins import Model, Probes
from almass_py.studies import Assessment, Study, as_study
from almass_py.workers import Runner, check_workers


def assess(
    study: Study | str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    force: bool = False,
    progress: Callable[[int, int], None] | None = None,
    model: Model = None,
    probes: Probes = None,
    announce: Callable[[str], None] | None = None,
) -> Assessment:
    """Run a study's treatments against their control. With `out`, keep each run there, and write tables and a report.

    `workers` is the number of processes, by default as many as cores and memory allow. `scheduler` is, in their place,
    the address of a Dask scheduler, or a Dask client or cluster. Neither changes the results. `force` replaces a
    finished assessment. `progress` is called with the runs done and the runs in all. If some runs fail, the rest are
    assessed and `complete` is false. `model` and `probes` are classes of your own, as for `run`. `announce` is
    called after the first replicate, with a sentence on how long the rest will take.
    """
    study = as_study(study, model, probes)
    folder = None if out is None else Path(out)
    if folder is not None:
        Assessment.check_folder(folder, force=force)
    notices = _check_assessable(study)
    with Runner(folder, workers=workers, scheduler=scheduler, progress=progress) as runner:
        assessment = run_assessment(study, runner, notices, announce)
        if folder is not None:
            with assessment.saving(folder, force=force) as scratch:
                write_report("write_assessment_report", assessment, scratch / "report.html")
    return assessment


def plan_of(study: Study, workers: int | None) -> str:
    """How long `assess` is likely to take, in a sentence."""
    _check_assessable(study)
    check_workers(workers)
    return likely_time(study, workers)


def _check_assessable(study: Study) -> tuple[str, ...]:
    """As `Study.check`, for a study that is to be assessed."""
    notices = study.check()
    where = f"{study.source}: " if study.source else ""
    if not study.treatments:
        raise InputError(f"{where}there is nothing to assess. Add a treatment, such as [treatments.NAME.parameters].")
    if not (study.endpoints or study.scenario.endpoints):
        raise InputError(f'{where}the model names no endpoints. Give columns of annual.csv: endpoints = ["NAME"].')
    return notices
