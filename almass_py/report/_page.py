"""What all reports share: one offline HTML file, with its figures inside."""

import base64
import functools
import io
import math
import numbers
import os
import warnings
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from almass_py.core import __version__, write_text


def write_page(path: str | os.PathLike[str], template: str, **contents: Any) -> None:
    """Fill a template that extends base.html. All text is escaped."""
    write_text(Path(path), _templates().get_template(template).render(version=__version__, **contents))


def picture(figure: Figure) -> str:
    """A figure as the `src` of an image. As pixels, the user's words in it can never be markup."""
    png = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(png, format="png", dpi=150, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()


def readable(value: Any) -> str:
    """A value for a table: three significant figures, or a whole number with its thousands grouped."""
    if isinstance(value, list | tuple):
        return ", ".join(map(readable, value))
    if isinstance(value, dict):
        return ", ".join(f"{name}: {readable(entry)}" for name, entry in value.items())
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, numbers.Real):
        return f"{float(value):,.0f}" if abs(float(value)) >= 100 else f"{float(value):.3g}"
    return str(value)


@functools.cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("almass_py.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(picture=picture, readable=readable)
    return templates
