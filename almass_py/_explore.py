"""Sensitivity analysis and calibration as the command line does them: with a folder of results and a report."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from almass_py._reporting import write_report
from almass_py.design import Findings
from almass_py.exploration import Setup, analyse, fit, set_up_calibration, set_up_sensitivity
from almass_py.plugins import Model, Probes
from almass_py.results import REPORT
from almass_py.studies import Calibration, Plan, Sensitivity, Study, as_study
from almass_py.tables import located
from almass_py.workers import Runner


class _Command(NamedTuple):
    set_up: Callable[[Study, tuple[str, ...]], Setup]
    run: Callable[[Any, Runner], Findings]
    result: type[Findings]
    report: str


_SENSITIVITY = _Command(set_up_sensitivity, analyse, Sensitivity, "write_sensitivity_report")
_CALIBRATION = _Command(set_up_calibration, fit, Calibration, "write_calibration_report")


def sensitivity(
    study: Study | str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    force: bool = False,
    announce: Callable[[Plan], None] | None = None,
    progress: Callable[[int, int], None] | None = None,
    model: Model = None,
    probes: Probes = None,
) -> Sensitivity:
    """Rank the factors of a study's `[sensitivity]` table. With `out`, keep each run there, and write a report.

    `announce` is given the plan before the first run. The other arguments are those of `assess`.
    """
    return _carry_out(_SENSITIVITY, as_study(study, model, probes), out, workers, scheduler, force, announce, progress)


def calibrate(
    study: Study | str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    force: bool = False,
    announce: Callable[[Plan], None] | None = None,
    progress: Callable[[int, int], None] | None = None,
    model: Model = None,
    probes: Probes = None,
) -> Calibration:
    """Fit the factors of a study's `[calibration]` table. With `out`, write parameters.toml, tables and a report.

    `announce` is given the plan before the first run. The other arguments are those of `assess`.
    """
    return _carry_out(_CALIBRATION, as_study(study, model, probes), out, workers, scheduler, force, announce, progress)


def plan_sensitivity(
    study: Study | str | os.PathLike[str], *, workers: int | None = None, model: Model = None, probes: Probes = None
) -> Plan:
    """The ranges of a sensitivity analysis, its runs and their likely time. It times one run."""
    return _checked(_SENSITIVITY, as_study(study, model, probes)).plan(workers)


def plan_calibration(
    study: Study | str | os.PathLike[str], *, workers: int | None = None, model: Model = None, probes: Probes = None
) -> Plan:
    """The ranges of a calibration, the most runs that it can take, and their likely time. It times one run."""
    return _checked(_CALIBRATION, as_study(study, model, probes)).plan(workers)


def _checked(command: _Command, study: Study) -> Setup:
    notices = study.model_copy(update={"sensitivity": None, "calibration": None}).check()
    with located(study.source):
        return command.set_up(study, notices)


def _carry_out(
    command: _Command,
    study: Study,
    out: str | os.PathLike[str] | None,
    workers: int | None,
    scheduler: Any,
    force: bool,
    announce: Callable[[Plan], None] | None,
    progress: Callable[[int, int], None] | None,
) -> Any:
    folder = None if out is None else Path(out)
    if folder is not None:
        command.result.check_folder(folder, force=force)
    setup = _checked(command, study)
    advance = progress and (lambda done, _: progress(done, max(done, setup.runs)))
    with Runner(folder, workers=workers, scheduler=scheduler, progress=advance) as runner:
        if announce:
            announce(setup.plan(workers if scheduler is None else 1))
        found = command.run(setup, runner)
        if folder is not None:
            with found.saving(folder, force=force) as scratch:
                write_report(command.report, found, scratch / REPORT)
    return found
