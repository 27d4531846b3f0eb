"""What a table says around its header: its position, its clock and its units."""

import re
from collections.abc import Iterator, Sequence

from almass_py.tables import Header, column_name, readings
from almass_py.weather._dates import is_note
from almass_py.weather._units import OUR_UNITS, conversion

_COORDINATE = re.compile(
    r"\b(lat|lon)(?:g?itude|g)?\b\.?\s*(?:\([^)]*\))?\s*[=:]?\s*([-+]?\d+(?:[.,]\d+)?)(?![\d]|[.,]\d)"
    r"(?:\s*[°:]\s*(\d\d?(?:\.\d+)?)(?:\s*['′:](?:\s*[\d.]+\s*(?:\"|''|″)?)?)?)?\s*(?:°|deg(?:rees)?)?\s*([sw](?:outh|est)?\b)?"
)
_COORDINATE_HEADING = re.compile(r"(lat|lon)(?:g|g?itude?)?(?: ?\(.*\))?")
_ZONE = re.compile(
    r"(?:\btime ?_?zone\W*|\b(?:times?|hours|dates|\d{4})\b[\w ]{0,12} in )((?:utc|gmt)(?:[-+][\d:]+)?)(?!\w)"
)
_WORDS_FOR = {
    "temperature": "temp|temperatures?",
    "rain": "rain|rainfall|precipitation",
    "wind": r"wind(?: ?speeds?)?",
    "flying_hours": "flying hours",
}


def number_within(cell: str, limit: float) -> float | None:
    return next((value for value in readings(cell).values() if abs(value) <= limit), None)


def facts_above(rows: list[list[str]]) -> dict[str, str]:
    """The "lat", "lon", "zone" and "utc_offset_seconds" that the lines above a header give."""
    facts: dict[str, str] = {}
    for row, following in zip(rows, [*rows[1:], []], strict=False):
        line = " ".join(" ".join(row).split()).casefold().replace("−", "-")
        if "lon(east)" in line and (station := re.search(r"\d+:?\s+(-?\d+\.\d+)\s+(-?\d+\.\d+)", " ".join(following))):
            facts |= {"lon": station[1], "lat": station[2]}  # as KNMI's download service writes them
        elif pairs := _COORDINATE.findall(line):
            facts |= {name: _decimal_degrees(*parts) for name, *parts in pairs}
        else:  # a small table of its own, as Open-Meteo, SMHI and DSSAT have
            headings = [cell.strip().casefold() for cell in row if cell.strip() not in ("@", "#")]
            for heading, cell in zip(headings, following, strict=False):
                if named := _COORDINATE_HEADING.fullmatch(heading):
                    facts[named[1]] = cell
                elif heading == "utc_offset_seconds":
                    facts[heading] = cell
        if zone := _ZONE.search(line):
            facts["zone"] = zone[1]
    return facts


def _decimal_degrees(degrees: str, minutes: str, south_or_west: str) -> str:
    size = abs(float(degrees.replace(",", "."))) + float(minutes or 0) / 60
    return f"{-size if south_or_west or degrees[0] == '-' else size:.7f}"


def rows_of_units(header: Header, date_place: int) -> tuple[list[list[str]], int]:
    """The undated rows right under a header, then one of units above it. Also the last line that is no data."""
    rows, last = [], header.line
    for line, row in header.next_rows:
        undated = row[0].strip().startswith("#") or (date_place < len(row) and is_note(row[date_place]))
        if not (_is_all_units(row) or (undated and (row[0].startswith("#") or not any(map(readings, row))))):
            break
        rows.append(row)
        last = line
    return rows + [row for row in header.above[-1:] if _is_all_units(row)], last


def unit_in_rows(rows: Sequence[list[str]], header: Header, place: int, quantity: str) -> str:
    """A column's unit in such rows. A word that stands in its place in the first row counts, even if it is unknown."""
    unknown = ""
    for row in rows:
        cells = _joined(row) if header.sheet.separator == " " else row
        if header.sheet.separator == " " and (len(cells) != len(header.cells) or row[0] == "#"):
            if _is_all_units(row) and (fitting := _units_among(row, quantity)):
                return " or ".join(fitting)
        elif place < len(cells):
            unit = re.sub(r"^in +(?=\S)", "", cells[place].strip("()[]{}<>-#\"' "))
            if conversion(quantity, unit):
                return unit
            if row is rows[0] and is_note(unit) and not row[0].strip().startswith("#"):
                unknown = unit
    return unknown


def _joined(cells: Sequence[str]) -> list[str]:
    """Spaces have split "0.1 mm" and "deg F" as well as the columns."""
    return re.findall(r"(?i)\([^()]*\)|\[[^\]]*\]|(?:(?:0[.,]0?1|1/10|deg(?:rees)?|°) )*\S+", " ".join(cells))


def _is_all_units(row: list[str]) -> bool:
    if re.search(rf"(?i)\b(?:{'|'.join(_WORDS_FOR.values())})\b", " ".join(row)):
        return False  # a remark such as "rain in mm"
    cells = [cell for cell in _joined(row) if re.search(r"\w", cell)]
    known = [cell for cell in cells if not readings(cell) and any(conversion(quantity, cell) for quantity in OUR_UNITS)]
    return (
        bool(known)
        and (len(known) == len(cells) or len(known) >= max(2, len(cells) / 2))
        and not any(map(readings, cells))
    )


def _units_among(row: list[str], quantity: str) -> list[str]:
    cells = [cell for cell in _joined(row) if quantity != "rain" or not conversion("wind", cell)]  # m/s is no rain
    return list({known: cell.strip("()[]") for cell in cells if (known := conversion(quantity, cell))}.values())


def unit_in_a_column(header: Header, heading: str) -> str:
    """The unit that a column such as "wind_unit" repeats in every row."""
    for place, name in enumerate(header.names):
        if name.removesuffix("s") == f"{column_name(heading)}_unit":
            return " or ".join(dict.fromkeys(filter(None, (row[place].strip() for row in header.below if row[place:]))))
    return ""


def unit_in_remarks(rows: Sequence[list[str]], heading: str, quantity: str) -> str:
    """The unit in a line such as "WS10M  Wind Speed at 10 Meters (m/s)" or "# wind in km/h, rain: inch"."""
    lines = [", ".join(row) if any(" " in cell.strip() for cell in row) else " ".join(row) for row in rows]
    for name in (re.escape(heading), _WORDS_FOR[quantity]):
        for line in lines:
            for remark in re.findall(rf"(?i)(?<![\w-])(?:{name})\b([^,;]{{0,200}})", line):
                if not re.search("(?i)height|altitude|elevation|gust", remark):
                    for unit in _possible_units(remark):
                        if conversion(quantity, unit):
                            return unit
    listed = (
        _units_among(re.split(r"[\s,;:=]+", line), quantity) for line in lines if re.match(r"(?i)\W*units\b", line)
    )
    return next((units[0] for units in listed if len(units) == 1 and units[0] != "in"), "")


def _possible_units(remark: str) -> Iterator[str]:
    yield from re.findall(r"[(\[](?:in )?([^)\]]*)[)\]]", remark)
    for start in re.finditer(r"\bin |[:=]", remark):
        words = remark[start.end() :].strip(". ").split()
        yield from (" ".join(words[:count]) for count in range(min(len(words), 4), 0, -1))
