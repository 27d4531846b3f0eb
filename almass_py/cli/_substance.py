"""`almass substance fit` and `almass substance show`."""

import math
from pathlib import Path
from typing import Annotated

import typer

import almass_py
from almass_py.cli._options import Force
from almass_py.cli._terminal import notify, say, show_table


def fit(
    files: Annotated[list[Path], typer.Argument(help="Tables of group, day, alive, exposure; or openGUTS files.")],
    out: Annotated[Path, typer.Option(help="The folder for substance.toml, the tables and report.html.")],
    tested_on: Annotated[str | None, typer.Option(help="The species of the tests.")] = None,
    predict: Annotated[list[Path] | None, typer.Option(help="A table to predict, and leave out of the fit.")] = None,
    test: Annotated[
        list[str] | None,
        typer.Option(help="chronic (the default), acute-oral or acute-contact. Give it once, or once for each file."),
    ] = None,
    ng_per_unit: Annotated[float | None, typer.Option(help="The ng a bee takes at an exposure of 1.")] = None,
    steps: Annotated[bool, typer.Option("--steps", help="An exposure holds until the next row.")] = False,
    fit_background: Annotated[
        bool, typer.Option("--fit-background", help="Fit the background hazard to all groups, not the controls alone.")
    ] = False,
    name: Annotated[str | None, typer.Option(help="The substance's name, if not that of the first file.")] = None,
    force: Force = False,
) -> None:
    """Fit GUTS-RED SD and IT to survival over time, and write a file that a scenario loads.

    Example: almass substance fit survival.csv --tested-on "Osmia bicornis" --out fit
    """
    options = {name: value for name, value in locals().items() if value is not None}

    from almass_py.report import fit_measures

    found = almass_py.fit_substance(**options)
    show_table(found.estimates, title="Estimates, with 95 % profile intervals")
    show_table(fit_measures(found))
    say(found.finding)
    notify(found.notices)
    say(f"Report: {out / 'report.html'}")


def show(
    name_or_file: Annotated[
        str, typer.Argument(help="A built-in, the folder of a fit, a substance file or a scenario.")
    ],
) -> None:
    """Show a substance's values and their sources, and rerun its laboratory tests beside the given endpoints.

    Example: almass substance show dimethoate
    """
    for found in almass_py.describe_substance(name_or_file):
        tests = found.tests
        show_table(found.values, title=found.name)
        say(f"Source: {found.substance.source or 'not given'}\n")
        columns = {
            "given": [_dose(ng, limit) for ng, limit in zip(tests["given_ng"], tests["is_limit"], strict=True)],
            "rerun, as tested": tests["tested_ng"].map(_dose),
            "rerun, for Osmia": tests["osmia_ng"].map(_dose),
        }
        title = "Laboratory tests, in ng a bee (the LDD50 a day) or a larva"
        show_table(tests[["test", "model"]].assign(**columns), title=title)
        notify(found.notices)


def _dose(ng: float, is_limit: bool = False) -> str:
    if not math.isfinite(ng):
        return "" if math.isnan(ng) else "kills none" if ng > 0 else "0"
    return f"{'> ' * is_limit}{float(f'{ng:.4g}'):.12g}"
