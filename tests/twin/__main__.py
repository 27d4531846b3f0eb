"""`python -m tests.twin`: compare the engine with twins that have a planted fault, and then with the sound twin."""

import re
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Annotated

import pandas as pd
import typer

from almass_py.tables import write_table
from tests.twin._cases import CASES, scenario_of
from tests.twin._comparison import DIFFERS, compare, compare_on, engine_runs, twin_runs
from tests.twin._faults import FAULTS, Fault, planted
from tests.twin._plot import plot_comparison

FAULT_REPLICATES = 10


def main(
    out: Annotated[Path, typer.Option(file_okay=False, help="Folder for the tables and plot.")] = Path("out/twin"),
    replicates: Annotated[int, typer.Option(min=3, help="Runs of the twin for each case.")] = 12,
    case: Annotated[list[str] | None, typer.Option(help=f"Only these of: {', '.join(CASES)}.")] = None,
    faults: Annotated[bool, typer.Option(help="Also plant those cases' faults.")] = True,
    resume: Annotated[bool, typer.Option(help="Keep the parts that the same code has left in the folder.")] = False,
) -> None:
    """Compare the engine with its twin. Fails if a measure differs or is undefined, or a fault is missed."""
    if unknown := set(case or ()) - set(CASES):
        raise typer.BadParameter(f"{', '.join(unknown)} is not among {', '.join(CASES)}.", param_hint="--case")
    cases, parts = case or CASES, out / "parts"
    parts.mkdir(parents=True, exist_ok=True)
    with_faults = {
        name: _part(parts, f"{fault.case}, {fault.cocoons} cocoons: {name}", partial(_with_fault, fault), resume)
        for name, fault in FAULTS.items()
        if faults and fault.case in cases
    }
    sound = {
        name: _part(parts, f"{name}, {replicates} runs", partial(compare_on, scenario_of(name), replicates), resume)
        for name in cases
    }
    plot_comparison(sound, out / "comparison.png")
    everything = pd.concat(sound, names=["case"]).reset_index()
    write_table(everything, out / "comparison.csv")
    _show("Verdicts", pd.crosstab(everything["case"], everything["verdict"], margins=True))
    passed = DIFFERS not in set(everything["verdict"]) and everything["difference"].notna().all()
    if with_faults:
        found = pd.concat(with_faults, names=["fault"])
        write_table(found.reset_index(), out / "faults.csv")
        _show("Planted faults, each of which must differ", found)
        passed &= set(found["verdict"]) == {DIFFERS}
    typer.echo(f"{'Passed' if passed else 'FAILED'}. The tables and plot are in {out}.")
    raise typer.Exit(0 if passed else 1)


def _with_fault(fault: Fault) -> pd.DataFrame:
    with planted(fault):
        twin = twin_runs(scenario_of(fault.case, fault.cocoons), FAULT_REPLICATES)
    return compare(_engine_for_faults(fault.case, fault.cocoons), twin).loc[[fault.measure]]


@cache
def _engine_for_faults(case: str, cocoons: int) -> pd.DataFrame:
    return engine_runs(scenario_of(case, cocoons), FAULT_REPLICATES, repeats=2)


def _part(folder: Path, title: str, work: Callable[[], pd.DataFrame], resume: bool) -> pd.DataFrame:
    """One case or fault. It is stored and shown as it ends, so that a run that is stopped loses no other."""
    path, start = folder / (re.sub(r"\W+", "_", title) + ".csv"), time.process_time()
    if is_new := not (resume and path.exists()):
        write_table(work().reset_index(), path)
    table = pd.read_csv(path, index_col="measure")
    _show(f"{title} ({time.process_time() - start:.0f} s of CPU)" if is_new else f"{title} (kept)", table)
    return table


def _show(title: str, table: pd.DataFrame) -> None:
    typer.echo(f"{title}\n{table.to_string(float_format='{:.3f}'.format, index_names=False)}\n")


if __name__ == "__main__":
    typer.run(main)
