"""The commands that compare treatments with a control."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

import almass_py
from almass_py.cli._options import Force, PluginFile, loaded_plugin
from almass_py.cli._terminal import notify, notify_first, notify_rest, progress, say, show_table, tell

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="A study's TOML file.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Folder for the results. Needed unless --dry-run.")]
_DryRun = Annotated[bool, typer.Option("--dry-run", help="Time a trial run, tell the likely time of all, and stop.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Processes; the results do not depend on it. [default: cores]")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, in place of --workers.")]

_MOST_FAILURES_TOLD = 10


def assess(
    study: StudyFile,
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    force: Force = False,
    dry_run: _DryRun = False,
    plugin: PluginFile = None,
) -> None:
    """Run treatments against a paired control, and report the effects.

    Each run is kept as it ends: if the study is stopped, repeat the command to go on. The exit status is 1 if any run
    failed.

    Example: almass assess study.toml --out assessment
    """
    from almass_py._assess import plan_of
    from almass_py.design import where

    folder = out_folder(out, dry_run=dry_run)
    if dry_run and scheduler:
        raise almass_py.InputError(
            "--dry-run times a run on this machine. Give the cluster's cores as --workers, not --scheduler."
        )
    loaded = almass_py.Study.load(study, model=loaded_plugin(plugin))
    if folder:
        almass_py.Assessment.check_folder(folder, force=force)
    told = notify_first(loaded.check())
    with running() as advance:
        if folder is None:
            return say(plan_of(loaded, workers))
        found = almass_py.assess(
            loaded, out=folder, workers=workers, scheduler=scheduler, force=force, progress=advance, announce=tell
        )
    _tell_findings(found, told)
    say(f"Report: {folder / 'report.html'}")
    if not found.complete:
        for row in found.failures.head(_MOST_FAILURES_TOLD).to_dict("records"):
            place = where(**{name: row[name] for name in ("landscape", "weather", "assumption") if name in row})
            tell(f"Error: {row['treatment']}{place}, replicate {row['replicate']}: {row['error']}")
        tell(f"Runs that failed: {len(found.failures)} (see failures.csv). Repeat the command to try them again.")
        raise typer.Exit(1)


def out_folder(out: Path | None, *, dry_run: bool) -> Path | None:
    if out is None and not dry_run:
        raise almass_py.InputError("Give --out, a folder for the results, or --dry-run to see what would be run.")
    return None if dry_run else out


@contextmanager
def running() -> Iterator[Callable[[int, int], None]]:
    """Shows the progress of a study's runs, and ends the command if not one succeeds."""
    from almass_py.studies import RunsFailedError

    try:
        with progress("Runs") as advance:
            yield advance
    except RunsFailedError as error:
        tell(f"Error: {error}")
        raise typer.Exit(1) from None


def _tell_findings(found: "almass_py.Assessment", told: Sequence[str]) -> None:
    """Of the notices, those that can reverse a verdict come first. The report has all."""
    from almass_py.assessment import stories
    from almass_py.report import case_rows

    caveats = [caveat["text"] for caveat in found.record["caveats"]]
    notify_rest([*caveats, *found.record["execution"], *found.notices], told)
    for story in stories(found):
        parts = (story.assessed, story.harm, story.doubt, story.details, story.advice)
        say("\n  ".join([f"{story.treatment}. {story.opening}", *map(" ".join, filter(None, parts))]) + "\n")
    by_chance = found.record["chance_lines"]
    show_table(case_rows(found), title="Losses" if by_chance else next(iter(found.record["endpoints"].values())))


def aor(
    baseline: Annotated[Path, typer.Argument(help="A run's folder, or an AOR file of ALMaSS.")],
    scenario: Annotated[Path, typer.Argument(help="The run to compare with it.")],
    cell_m: Annotated[
        int | None,
        typer.Option(help="50, 100, 200 or 400. [default: the size that the baseline fills nearest to half]"),
    ] = None,
    year: Annotated[list[int] | None, typer.Option(help="A year to use; may be repeated. [default: all]")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Folder for the table and the plot.")] = None,
    force: Force = False,
) -> None:
    """Compare the abundance and occupancy of two runs.

    Example: almass aor control sprayed --out comparison
    """
    from almass_py.design import percent

    found = almass_py.compare_aor(baseline, scenario, cell_m=cell_m, years=year or ())
    if out is not None:
        found.save(out, force=force)
    notify(found.notices)
    say(f"{found.finding}\n")
    table = found.table
    shown = table[["cell_m", "control_occupancy", "control_abundance"]].set_axis(
        ["Cell (m)", "Baseline occupancy", "Baseline abundance"], axis="columns"
    )
    for title, column in (("Occupancy", "occupancy_change"), ("Abundance", "abundance_change"), ("Sum", "score")):
        shown[title] = [percent(change, signed=True) for change in table[column]]
    show_table(shown)
    if out is None:
        tell("Add --out DIR for the plot.")
    else:
        say(f"Plot: {out / 'aor.png'}")
