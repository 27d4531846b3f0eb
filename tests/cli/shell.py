"""Running the command as a user does."""

import io
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from unittest.mock import patch

import pytest
import typer

from almass_py.cli._main import app, main

COMMAND = (sys.executable, "-m", "almass_py")


def almass(*arguments, cwd=".", status=0):
    """From its entry point to its exit status, but in this process, which has already loaded the libraries."""
    line, out, err = ["almass", *map(str, arguments)], io.StringIO(), io.StringIO()
    with (
        chdir(cwd),
        patch.object(sys, "argv", line),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as ending,
    ):
        main()
    return _checked(subprocess.CompletedProcess(line, ending.value.code or 0, out.getvalue(), err.getvalue()), status)


def almass_in_a_new_process(*arguments, cwd=None, status=0):
    line = [*COMMAND, *map(str, arguments)]
    return _checked(subprocess.run(line, cwd=cwd, capture_output=True, encoding="utf-8", errors="replace"), status)


def _checked(done, status):
    assert done.returncode == status, f"{done.args}\n{done.stdout}{done.stderr}"
    assert "Traceback" not in done.stderr
    return done


def commands(command=None, name="almass"):
    command = command or typer.main.get_command(app)
    yield name, command
    for inner_name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {inner_name}")
