"""Writing a report in such a way that its failure loses no results."""

import html
import traceback
from pathlib import Path
from typing import Any

from almass_py._desktop import load_matplotlib
from almass_py.core import log, write_text


def write_report(writer: str, found: Any, path: Path, *more: Any) -> None:
    """`writer` names a function of `almass_py.report`. If it fails, the error is logged and the page says why."""
    try:
        load_matplotlib()
        import matplotlib.style

        from almass_py import report

        with matplotlib.style.context("default"):
            getattr(report, writer)(found, path, *more)
    except Exception as error:
        told = f"The report could not be made ({type(error).__name__}: {error}). The results themselves are whole."
        log.error(told)
        page = f"<h1>No report</h1><p>{html.escape(told)}</p><pre>{html.escape(traceback.format_exc())}</pre>"
        write_text(path, f'<!doctype html><meta charset="utf-8"><title>No report</title>{page}\n')
