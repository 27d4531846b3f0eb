"""Fitting a substance as the command line does it: with a folder of results and a report."""

import os
from collections.abc import Iterable
from pathlib import Path

from almass_py._reporting import write_report
from almass_py.core import InputError, atomic_folder, check_out_folder, checksum, holding
from almass_py.laboratory import SubstanceFit, fit_groups, read_groups
from almass_py.pesticides import SUBSTANCE_FILE_NAME

Files = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def fit_substance(
    files: Files,
    *,
    out: str | os.PathLike[str] | None = None,
    predict: Files = (),
    name: str | None = None,
    tested_on: str | None = None,
    test: str | Iterable[str] = (),
    ng_per_unit: float | None = None,
    steps: bool = False,
    fit_background: bool = False,
    force: bool = False,
) -> SubstanceFit:
    """Fit GUTS-RED SD and IT to survival tables. With `out`, write substance.toml, tables and a report.

    The tables in `predict` are left out of the fit, and test it. `test` is "chronic", "acute-oral" or "acute-contact",
    for all files or for each, with those of `predict` last. The background hazard is that of the controls, unless
    `fit_background` is set. With `steps`, an exposure holds until the next row.
    """
    fitted, predicted, tests = _paths(files), _paths(predict), [test] if isinstance(test, str) else list(test)
    if not fitted:
        raise InputError("Name at least one survival table.")
    if len(tests) not in (0, 1, count := len(fitted) + len(predicted)):
        raise InputError(f"--test is given {len(tests)} times for {count} files. Give it once, or once for each.")
    if len({path.resolve() for path in (*fitted, *predicted)}) < count:
        raise InputError("A file is named twice, so its animals would count twice. Name each once.")
    tests = tests if len(tests) == count else (tests or [""]) * count
    folder = None if out is None else Path(out)
    with holding(folder):
        if folder is not None:
            check_out_folder(folder, SUBSTANCE_FILE_NAME, force=force)
            check_out_folder(folder, "report.html", force=force)  # another command's
        fit = fit_groups(
            read_groups(fitted, tests[: len(fitted)], ng_per_unit=ng_per_unit, steps=steps),
            read_groups(predicted, tests[len(fitted) :], ng_per_unit=ng_per_unit, steps=steps),
            name=name or fitted[0].stem,
            files=fitted,
            tested_on=tested_on,
            fit_background=fit_background,
        )
        if folder is not None:
            with atomic_folder(folder, SUBSTANCE_FILE_NAME) as scratch:
                fit.write(scratch)
                inputs = {str(one): checksum(one) for one in fitted + predicted}
                write_report("write_substance_report", fit, scratch / "report.html", inputs)
    return fit


def _paths(files: Files) -> list[Path]:
    return [Path(files)] if isinstance(files, str | os.PathLike) else list(map(Path, files))
