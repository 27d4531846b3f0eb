"""`almass convert` and `almass landscape export`."""

from pathlib import Path
from typing import Annotated

import typer

import almass_py
from almass_py.cli._options import Force, set_values
from almass_py.cli._terminal import notify, say


def convert(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="An ALMaSS run directory.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for scenario.toml, its landscape and its weather.")],
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="A parameter or a key such as weather.assume_wind to change."),
    ] = None,
    force: Force = False,
) -> None:
    """Turn an ALMaSS run directory into a scenario.

    The scenario gives the same results, and can be edited and used in studies.

    Example: almass convert my_almass_run --out my_project
    """
    from almass_py.legacy import SCENARIO

    notify(almass_py.convert_run_directory(directory, out, values=set_values(settings), force=force))
    say(f'Wrote {out / SCENARIO}. Next:\n  almass run "{out / SCENARIO}" --out "{out / "run"}"')


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A landscape folder.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for ALMaSS's files.")],
    country: Annotated[str, typer.Option(metavar="CODE", help="ALMaSS's two letters for the country.")] = "DK",
    force: Force = False,
) -> None:
    """Write a landscape as ALMaSS's .lsb map, with its polygon, farm and rotation files.

    Example: almass landscape export site --out my_almass_run --country NL
    """
    notify(almass_py.export_landscape(folder, out, country=country, force=force))
    say(f"Wrote map.lsb, polygonrefs.txt, farmrefs.txt and the farms' .rot files to {out}.")
