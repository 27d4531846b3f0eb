"""`almass landscape generate` and `almass landscape show`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import almass_py
from almass_py.cli._options import Force
from almass_py.cli._terminal import notify, say, show_table

if TYPE_CHECKING:
    from almass_py.landscape import Farmland, LandscapeSettings


def generate(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The landscape folder to write.")],
    style: Annotated[
        str | None, typer.Option(metavar="NAME", help="mixed (the default), intensive, bocage or orchards.")
    ] = None,
    size_km: Annotated[float | None, typer.Option(help="The side of the square, 0.5 to 50; by default 10.")] = None,
    seed: Annotated[int | None, typer.Option(help="Another seed gives another map; by default 1.")] = None,
    recipe: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A TOML recipe. The options above take precedence over it.")
    ] = None,
    force: Force = False,
) -> None:
    """Make up a square of farmland: fields, hedges, woods, orchards, villages, roads and streams.

    Example: almass landscape generate --out site --style intensive --size-km 5
    """
    made = almass_py.generate_landscape(out=out, recipe=recipe, style=style, size_km=size_km, seed=seed, force=force)
    say(f"Wrote {out}: {made.description}.")
    say(f"To see it: almass landscape show {out}")


def show(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A landscape folder, or a scenario to see its own crops and changes.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The picture to write; by default NAME-map.png, here.")
    ] = None,
    year: Annotated[int, typer.Option(help="The year of the run whose crops are shown, from 1.", max=1000)] = 1,
) -> None:
    """Show a landscape's areas by habitat, nest capacity and pollen through the year, and draw its map.

    Example: almass landscape show site --out site.png
    """
    from almass_py.core import atomic_file
    from almass_py.landscape import load_farmland

    picture = _picture_path(folder, out)
    farmland = load_farmland(_settings_of(folder))
    notify(farmland.notices)
    say(f"{folder}: {farmland.landscape.description}\n")
    _show_tables(farmland, year)
    picture.parent.mkdir(parents=True, exist_ok=True)
    with atomic_file(picture) as scratch:
        almass_py.plot_landscape(farmland, year=year).savefig(scratch, dpi=150)
    say(f"Map: {picture}")


def _show_tables(farmland: Farmland, year: int) -> None:
    areas, months = farmland.summary(year=year), farmland.pollen_by_month(year=year)
    capacity = areas["nest_capacity"].sum()
    areas = areas.assign(share=100 * areas["share"], nest_capacity=areas["nest_capacity"].round().astype(int)).round(2)
    show_table(areas.rename(columns={"share": "% of map"}), title=f"Habitats, and the crops of year {year}")
    say(f"Nest capacity: about {capacity:,.0f} nests.\n")
    if not capacity:
        notify(["Bees can nest nowhere on this map. Add hedges, woods or nest boxes, or give a habitat nests."])
    months = months.assign(share_in_flower=100 * months["share_in_flower"]).round(2)
    show_table(
        months.rename(columns={"share_in_flower": "% of map over 1 mg/m2"}),
        title="Pollen, as a mean over the map, in the reference climate",
    )


def _settings_of(source: Path) -> LandscapeSettings:
    from almass_py.landscape import LandscapeSettings
    from almass_py.tables import located, read_toml

    if source.suffix.casefold() != ".toml" or source.is_dir():
        return LandscapeSettings(path=source)
    if not isinstance(section := read_toml(source).get("landscape"), dict):
        raise almass_py.InputError(
            f"{source} has no [landscape] section. Name a landscape folder, or a scenario that has one."
        )
    with located(f"{source}, [landscape]"):
        return LandscapeSettings.parse(section, folder=source.parent)


def _picture_path(source: Path, out: Path | None) -> Path:
    from almass_py.core import cache_folder, check_out_folder

    name = f"{source.resolve().stem}-map.png"
    if out is None:  # never inside the landscape folder, whose contents studies checksum
        usable = os.access(Path(), os.W_OK) and not Path.cwd().is_relative_to(source.resolve())
        return Path(name) if usable else cache_folder("maps") / name
    picture = out / name if out.is_dir() or not out.suffix else out
    if picture.suffix.casefold() not in (".png", ".pdf", ".svg"):
        raise almass_py.InputError(f"--out {out} should end in .png, .pdf or .svg, or be a folder.")
    check_out_folder(picture.parent, picture.name, force=True)
    return picture
