"""The commands that set up, check and run one scenario."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from almass_py.cli._common import (
    MOST_NOTES,
    NOTES_BEFORE_THE_RUNS,
    Force,
    PluginFile,
    loaded_plugin,
    notify,
    notify_of_a_few,
    progress,
    say,
    set_values,
    show_table,
    tell,
)

if TYPE_CHECKING:
    from almass_py import Scenario

_Out = Annotated[Path, typer.Option(metavar="DIR", help="Folder for the results.")]
_Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="A parameter's name or ALMaSS key, and a TOML value."),
]
_Threads = Annotated[
    int | None, typer.Option(min=1, max=256, help="Threads; the results do not depend on it. [default: cores, up to 4]")
]


def run(
    scenario: Annotated[Path, typer.Argument(help="A TOML file or an ALMaSS run directory.")],
    out: _Out,
    years: Annotated[int | None, typer.Option(help="Years to run, in place of the scenario's.")] = None,
    seed: Annotated[int | None, typer.Option(help="Seed, in place of the scenario's.")] = None,
    threads: _Threads = None,
    settings: _Settings = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from the checkpoint of an interrupted run.")] = False,
    force: Force = False,
    plugin: PluginFile = None,
) -> None:
    """Run a scenario, and write its tables and report.

    Example: almass run scenario.toml --out results --years 5 --set OSMIA_STARTNOS=20000
    """
    from almass_py import Scenario
    from almass_py.core import Problems

    loaded = Scenario.load(scenario, model=loaded_plugin(plugin))
    own = [f"{name}={value}" for name, value in (("years", years), ("seed", seed)) if value is not None]
    problems = Problems()
    with problems.collect("on the command line"):
        values = set_values([*own, *(settings or ())])
        loaded = loaded.with_values(values) if values else loaded
    problems.raise_if_any()
    _run_and_tell(loaded, out, threads, force=force, resume=resume)


def view(
    scenario: Annotated[Path, typer.Argument(help="A scenario, a study or an ALMaSS run directory.")],
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="On 127.0.0.1; 0 is any free one.")] = 8765,
    settings: _Settings = None,
    plugin: PluginFile = None,
) -> None:
    """Watch a run in your browser. It needs the extra "view".

    Example: almass view scenario.toml --port 8765
    """
    from almass_py.view import serve

    serve(
        scenario,
        port=port,
        values=set_values(settings),
        model=loaded_plugin(plugin),
        when_ready=lambda address: say(f"Open {address} in your browser. Ctrl+C ends it."),
    )


def demo(out: _Out = Path("demo"), threads: _Threads = None, force: Force = False) -> None:
    """Ten years of red mason bees on generated farmland.

    The map is 10 x 10 km and the weather is generated, so nothing is downloaded.

    Example: almass demo --out demo
    """
    from almass_py import demo_scenario

    tell("The first run makes the map and compiles the model, which takes about half a minute.")
    _run_and_tell(demo_scenario(), out, threads, force=force, resume=False)


def _folder_of_the_example(context: typer.Context, example: str | None) -> str | None:
    context.default_map = {"folder": "."} if example else None
    return example


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Folder for the files. An example may go without.")],
    force: Force = False,
    example: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help='"dossier" writes the worked assessment of the manual.',
            is_eager=True,
            callback=_folder_of_the_example,
        ),
    ] = None,
) -> None:
    """Write a scenario.toml and a study.toml to edit.

    Both run as written.

    Example: almass init my_project
    """
    from almass_py import init_project

    scenario, study = init_project(folder, force=force, example=example)
    say(f'Wrote {scenario} and {study}. Next:\n  almass run "{scenario}" --out "{folder / "run"}"')
    say(f'  almass assess "{study}" --out "{folder / "assessment"}"')


def check(
    file: Annotated[Path, typer.Argument(help="A scenario, a study or an ALMaSS run directory.")],
    settings: _Settings = None,
    plugin: PluginFile = None,
) -> None:
    """List every problem in a scenario or study, without running.

    Example: almass check scenario.toml
    """
    from almass_py import check as check_file

    notify(check_file(file, values=set_values(settings), model=loaded_plugin(plugin)))
    say(f"{file} is ready to run.")


def parameters(
    model: Annotated[str, typer.Argument(help="osmia, honeybee, leafcutter, leaf-beetle, ...")],
    plugin: PluginFile = None,
    preset: Annotated[str | None, typer.Option(help="A preset with parameters of its own, as honeybee's.")] = None,
) -> None:
    """List a model's parameters, with unit, range, default and source.

    Example: almass parameters osmia
    """
    from almass_py import InputError, parameter_table
    from almass_py.species import find_model

    own = loaded_plugin(plugin)
    usual = (own and own.model) or find_model(model)
    if (species := usual.variant(preset, ())) is usual and preset:
        raise InputError(f"--preset: {model} has no preset '{preset}' with parameters of its own. Leave it out.")
    for row in parameter_table(species).to_dict("records"):
        key, unit = f" ({row['key']})" if row["key"] else "", f" {row['unit']}" if row["unit"] != "-" else ""
        say(f"{row['name']}{key} = {row['default']}{unit}" + (f"; accepts {row['accepts']}" if row["accepts"] else ""))
        say(f"    {row['meaning']}\n    Source: {row['source']}")
    if presets := species.parameter_class.presets:
        say(f"\nPresets: {', '.join(presets)}")


def _run_and_tell(scenario: Scenario, out: Path, threads: int | None, *, force: bool, resume: bool) -> None:
    import os

    import pandas as pd

    from almass_py import run as run_scenario
    from almass_py.core import check_out_folder
    from almass_py.results import RECORD

    check_out_folder(out, RECORD, force=force)
    told = scenario.check()[:NOTES_BEFORE_THE_RUNS]
    notify(told)
    with progress("Years") as advance:
        threads = threads or min(4, os.cpu_count() or 1)
        results = run_scenario(scenario, out=out, threads=threads, force=force, resume=resume, progress=advance)
    notify_of_a_few([notice for notice in results.notices if notice not in told], MOST_NOTES - len(told))
    summary = dict(results.summary)
    if "finding" in summary:
        say(summary.pop("finding") + "\n")
    from almass_py.report import readable  # only now: matplotlib would delay the start of the run

    labels = scenario.species.summary_labels
    rows = [(labels.get(name, name), readable(value)) for name, value in summary.items() if value is not None]
    if rows:
        show_table(pd.DataFrame(rows, columns=["Result", "Value"]))
    say(f"Report: {out / 'report.html'}")
