"""The commands that set up, check and run one scenario."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Annotated

import typer

import almass_py
from almass_py.cli._options import Force, PluginFile, loaded_plugin, set_values
from almass_py.cli._terminal import notify, notify_first, notify_rest, progress, say, show_table, tell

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
    from almass_py.tables import located

    loaded = almass_py.Scenario.load(scenario, model=loaded_plugin(plugin))
    own = [f"{name}={value}" for name, value in (("years", years), ("seed", seed)) if value is not None]
    with located("on the command line"):
        values = set_values([*own, *(settings or ())])
        loaded = loaded.with_values(values) if values else loaded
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
    tell("The first run makes the map and compiles the model, which takes a minute or so.")
    _run_and_tell(almass_py.demo_scenario(), out, threads, force=force, resume=False)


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
    scenario, study = almass_py.init_project(folder, force=force, example=example)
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
    notify(almass_py.check(file, values=set_values(settings), model=loaded_plugin(plugin)))
    say(f"{file} is ready to run.")


def parameters(
    model: Annotated[str, typer.Argument(help="osmia, honeybee, leafcutter, leaf-beetle, ...")],
    plugin: PluginFile = None,
    preset: Annotated[str | None, typer.Option(help="A preset with parameters of its own, as honeybee's.")] = None,
) -> None:
    """List a model's parameters, with unit, range, default and source.

    Example: almass parameters osmia
    """
    from almass_py.species import find_model

    own = loaded_plugin(plugin)
    usual = (own and own.model) or find_model(model)
    if (species := usual.variant(preset, ())) is usual and preset:
        raise almass_py.InputError(
            f"--preset: {model} has no preset '{preset}' with parameters of its own. Leave it out."
        )
    for row in almass_py.parameter_table(species).to_dict("records"):
        key, unit = f" ({row['key']})" if row["key"] else "", f" {row['unit']}" if row["unit"] != "-" else ""
        say(f"{row['name']}{key} = {row['default']}{unit}" + (f"; accepts {row['accepts']}" if row["accepts"] else ""))
        say(f"    {row['meaning']}\n    Source: {row['source']}")
    if presets := species.parameter_class.presets:
        say(f"\nPresets: {', '.join(presets)}")


def _run_and_tell(scenario: almass_py.Scenario, out: Path, threads: int | None, *, force: bool, resume: bool) -> None:
    import pandas as pd

    from almass_py.core import check_out_folder
    from almass_py.results import RECORD

    check_out_folder(out, RECORD, force=force)
    told = notify_first(scenario.check())
    with progress("Years") as advance:
        threads = threads or min(4, os.cpu_count() or 1)
        results = almass_py.run(scenario, out=out, threads=threads, force=force, resume=resume, progress=advance)
    notify_rest(results.notices, told)
    summary = dict(results.summary)
    if "finding" in summary:
        say(summary.pop("finding") + "\n")
    from almass_py.report import readable  # only now: matplotlib would delay the start of the run

    labels = scenario.species.summary_labels
    rows = [(labels.get(name, name), readable(value)) for name, value in summary.items() if value is not None]
    if rows:
        show_table(pd.DataFrame(rows, columns=["Result", "Value"]))
    say(f"Report: {out / 'report.html'}")
