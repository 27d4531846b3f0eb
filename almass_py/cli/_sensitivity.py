"""The commands that vary a scenario's values: sensitivity analysis and calibration."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import almass_py
from almass_py.cli._options import Force, PluginFile, loaded_plugin
from almass_py.cli._studies import Out, Scheduler, StudyFile, Workers, out_folder, running
from almass_py.cli._terminal import notify, say, show_table, tell

if TYPE_CHECKING:
    from almass_py.studies import Calibration, Plan, Sensitivity

_DryRun = Annotated[bool, typer.Option("--dry-run", help="Show the ranges, the runs and the likely time, and stop.")]

_FACTORS_SHOWN = 15


def sensitivity(
    study: StudyFile,
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    dry_run: _DryRun = False,
    force: Force = False,
    plugin: PluginFile = None,
) -> None:
    """Rank parameters by their influence on the results.

    The study's [sensitivity] table chooses factors, endpoints and method; without it, all parameters are screened.
    If the study is stopped, repeat the command to go on. The exit status is 1 if any run failed.

    Example: almass sensitivity study.toml --out ranking
    """
    from almass_py.report import ranking_table

    model = loaded_plugin(plugin)
    if (folder := out_folder(out, dry_run=dry_run)) is None:
        return _show_plan(almass_py.plan_sensitivity(study, workers=workers, model=model))
    with _explored(
        almass_py.sensitivity, study, folder, workers=workers, scheduler=scheduler, force=force, model=model
    ) as found:
        show_table(ranking_table(found).head(_FACTORS_SHOWN))


def calibrate(
    study: StudyFile,
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    dry_run: _DryRun = False,
    force: Force = False,
    plugin: PluginFile = None,
) -> None:
    """Fit parameters to a table of observed patterns.

    The study's [calibration] table names both. If the study is stopped, repeat the command to go on. The exit status
    is 1 if any run failed.

    Example: almass calibrate study.toml --out fitted
    """
    from almass_py.report import estimate_table, fit_table

    model = loaded_plugin(plugin)
    if (folder := out_folder(out, dry_run=dry_run)) is None:
        return _show_plan(almass_py.plan_calibration(study, workers=workers, model=model))
    with _explored(
        almass_py.calibrate, study, folder, workers=workers, scheduler=scheduler, force=force, model=model
    ) as found:
        show_table(fit_table(found))
        show_table(estimate_table(found))
        say(f"Parameters: {folder / 'parameters.toml'}")


def _show_plan(plan: Plan) -> None:
    notify(plan.notices)
    show_table(plan.factors.drop(columns="meaning").rename(columns=str.capitalize))
    say(str(plan))


@contextmanager
def _explored(
    command: Callable[..., Sensitivity | Calibration], study: Path, out: Path, **options: Any
) -> Iterator[Any]:
    """Runs the study and tells its finding. The block shows the tables."""
    told: list[str] = []

    def announce(plan: Plan) -> None:
        told.extend(plan.notices)
        notify(plan.notices)
        tell(str(plan))

    with running() as advance:
        found = command(study, out=out, announce=announce, progress=advance, **options)
    notify(notice for notice in found.notices if notice not in told)
    say(found.finding + "\n")
    yield found
    say(f"Report: {out / 'report.html'}")
    if not found.complete:
        tell(f"Runs that failed: {found.record['failed_runs']}. Repeat the command to try them again.")
        raise typer.Exit(1)
