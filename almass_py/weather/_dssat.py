"""DSSAT's weather files, rewritten line for line as a table with tabs.

Each value ends under the last letter of its heading, and may be followed by a letter that flags it.
"""

import bisect
import re

from almass_py.core import InputError
from almass_py.tables import check_cells

_DAYS_HEADER = re.compile(r"(?im)^@ *DATE +[A-Z]")
# A number that fills its column touches the one before, which has one decimal.
_VALUE = re.compile(r"(-?\d{0,4}\.\d(?=\d+\.)|-?[\d.]+)(?:([A-Za-z])(?![A-Za-z]))?|(\S+)")


def is_dssat(text: str) -> bool:
    return bool(_DAYS_HEADER.search(text, 0, 20_000))


def as_table(lines: list[str], name: str) -> str:
    """A file of several years may repeat its headers. All but the days and the first station become comments."""
    ends: dict[str, int] = {}  # of the headings in force
    columns: list[str] = []
    written = []
    for number, whole in enumerate(lines, 1):
        line = whole.expandtabs().partition("!")[0]
        if line.startswith("@"):
            ends = {}
            for found in re.finditer(r"[^@\s]+", line.upper()):
                ends[found[0] + f" {found.end()}" * (found[0] in ends)] = found.end()  # the first of a name counts
        if not line.strip() or line.startswith(("*", "$")) or (columns and ("DATE" not in ends or line[0] == "@")):
            written.append("# " + " ".join(whole.split()))
        elif "DATE" not in ends:
            written.append("\t".join(re.sub(r"^-99(\.0*)?$", "NA", cell) for cell in line.removeprefix("@").split()))
        elif not columns:
            check_cells(2 * len(ends) * len(lines), name)
            columns = [heading for heading in ends if heading != "DATE"]
            written.append("\t".join(["@DATE", *columns, *(f"{heading} flag" for heading in columns)]))
        else:
            cells = _placed(line, ends, f"{name}, line {number}")
            date = re.sub(r"^(\d*)(\d{3})$", r"\1-\2", cells.get("DATE", ("", ""))[0].zfill(5))
            values = (cells.get(heading, ("", ""))[part] for part in (0, 1) for heading in columns)
            written.append("\t".join([date, *values]))
    return "\n".join(written)


def _placed(line: str, ends: dict[str, int], where: str) -> dict[str, tuple[str, str]]:
    """The value and the flag under each heading."""
    found, headings, limits = list(_VALUE.finditer(line)), list(ends), list(ends.values())
    places = list(range(len(found)))
    if len(found) != len(ends):
        places = [bisect.bisect_left(limits, (value.start() + value.end(1 if value[1] else 3)) / 2) for value in found]
    under = [(place, value) for place, value in zip(places, found, strict=True) if place < len(ends)]
    cells = {headings[place]: (value[1] or value[3], value[2] or "") for place, value in under}
    if len(cells) < len(under):
        raise InputError(f"{where}: the values do not stand under their headings. Align them, with -99 for a blank.")
    return cells
