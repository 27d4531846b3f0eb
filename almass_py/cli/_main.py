"""The list of commands, and how each kind of failure ends."""

import errno
import io
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

import almass_py
from almass_py._startup import take_over_process
from almass_py.cli import _import, _landscape, _legacy, _run, _sensitivity, _studies, _substance, _validate, _weather
from almass_py.cli._terminal import listening, say, tell

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
landscape = typer.Typer(no_args_is_help=True)
weather = typer.Typer(no_args_is_help=True)
substance = typer.Typer(no_args_is_help=True)

app.command()(_run.demo)
app.command()(_run.init)
app.command()(_run.check)
app.command()(_run.run)
app.command()(_run.view)
app.add_typer(landscape, name="landscape", help="Make or look at a map.\n\nExample: almass landscape show site")
app.add_typer(weather, name="weather", help="Look at weather files.\n\nExample: almass weather show station.zip")
app.add_typer(
    substance, name="substance", help="Fit or look at a substance.\n\nExample: almass substance show dimethoate"
)
app.command()(_legacy.convert)
app.command()(_studies.assess)
app.command()(_studies.aor)
app.command()(_sensitivity.sensitivity)
app.command()(_sensitivity.calibrate)
app.command()(_validate.validate)
app.command()(_run.parameters)
landscape.command()(_landscape.generate)
landscape.command("import")(_import.import_)
landscape.command()(_landscape.show)
landscape.command()(_legacy.export)
weather.command()(_weather.show)
substance.command()(_substance.fit)
substance.command()(_substance.show)


class _Command(TyperCommand):
    """Refuses an option that is given twice, of which only the last would count, and holds its --out folder."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given: list[Any] = self.make_parser(ctx).parse_args(list(args))[2]
        for option in given:
            is_switch = getattr(option, "is_flag", False) and not option.secondary_opts
            if given.count(option) > 1 and not option.multiple and not is_switch:
                joining = " To use two plugins, import both in one file." * (option.name == "plugin")
                ctx.fail(f"{option.opts[0]} is given {given.count(option)} times. Give it once.{joining}")
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        from almass_py.core import holding

        writes_a_folder = ctx.params.get("out") and not ctx.params.get("dry_run") and self.name != "show"
        with holding(Path(ctx.params["out"]) if writes_a_folder else None):
            return super().invoke(ctx)


for group in (app, landscape, weather, substance):
    for command in group.registered_commands:
        command.cls = _Command


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"almass_py {version('almass-py')}")
        raise typer.Exit


@app.callback()
def _almass(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Simulate wild bees in a landscape, and what a pesticide, a crop or a hedge does to them.

    Example: almass demo --out demo
    """
    if {"-h", "--help"}.isdisjoint(sys.argv):
        take_over_process()


def main() -> None:
    """Exit status: 0 done, 2 bad input, 1 anything else."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks some signs
    try:
        with listening() as heard:
            status = app(prog_name="almass")
    except OSError as error:
        tell(f"Error: {_in_plain_words(error)} No finished results were changed.")
        status = 1
    except MemoryError:
        tell("Error: out of memory. Use a smaller map or population, or fewer workers.")
        status = 1
    except SystemExit as ending:
        status = _after_interrupt() if ending.code == 130 else ending.code or int(heard.error)
    except ValueError as error:
        if not isinstance(error, almass_py.InputError):
            raise
        for problem in error.problems:
            tell(f"Error: {problem}")
        status = 2
    sys.exit(status)


def _in_plain_words(error: OSError) -> str:
    """A write that fails rarely names its file, so the user is told of both places that we write to."""
    if error.errno not in (errno.ENOSPC, errno.EDQUOT):
        return f"{error}."
    where = error.filename or "the output or the cache"
    return f"no space is left for {where}. Free some, or move --out or the cache (set ALMASS_CACHE) to another disk."


def _after_interrupt() -> int:
    tell("Interrupted. To go on, repeat the command (for `almass run`, with --resume).")
    return 1
