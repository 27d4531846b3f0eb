"""Which unit each column is read in, and what to say if that looks wrong."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from almass_py.weather._columns import Column, Findings, Rows, in_our_units
from almass_py.weather._plausible import Doubt, Grade, doubt, likely_units
from almass_py.weather._settings import SUSPECT, Units, how_to_set
from almass_py.weather._units import OUR_UNITS, UNIT_CHOICES, VARIABLES, conversion

# Units that come together: a file with one of them probably has the others.
_FAMILIES = (
    {"temperature": "F", "rain": "inch", "wind": "mph"},
    {"temperature": "0.1C", "rain": "0.1mm", "wind": "0.1m/s"},
)
_OR_CONFIRM = "If a unit is right as it was read, give that one in the same way."


@dataclass(eq=False)
class _Case:
    """The columns of one quantity that share a unit, and the doubt about it."""

    quantity: str
    unit: str
    columns: dict[str, Column]
    doubt: Doubt | None
    bare: bool  # neither the file nor the user gives the unit
    settable: bool  # whether `units` would be obeyed
    likely: Sequence[str] = ()
    by_kinship_alone: bool = False  # its own values speak for the unit in which it was read


def with_implied_units(
    columns: dict[str, Column],
    systems: Sequence[dict[str, str]],
    chosen: Units,
    rows: Rows,
    source: str,
    findings: Findings,
) -> dict[str, Column]:
    """Settle the units that only a provider's headings or a remark imply, and say so.

    Of a provider's several sets of units, another than its own is taken only if it is the one that fits the values.
    """
    implied = {name: column for name, column in columns.items() if column.standing == "implied"}
    quantities = {name: VARIABLES[name].quantity for name in implied}
    ours = {name: OUR_UNITS[quantity] for name, quantity in quantities.items()}
    readings = [
        {name: column.unit or system[quantities[name]] for name, column in implied.items()}
        for system in systems or [OUR_UNITS]
    ]

    def scale(name: str, unit: str) -> tuple[float, float] | None:
        return (known := conversion(quantities[name], unit)) and known.for_rows(rows.interval)

    def fits(reading: dict[str, str], worst: int) -> bool:
        doubts = (doubt(name, implied[name], unit, rows) for name, unit in reading.items())
        return all(found is None or found.grade <= worst for found in doubts)

    def differences(one: dict[str, str], other: dict[str, str]) -> list[str]:
        unset = (name for name in implied if not getattr(chosen, quantities[name], None))
        return [name for name in unset if scale(name, one[name]) != scale(name, other[name])]

    fitting = [reading for reading in readings if fits(reading, Grade.ODD)]
    taken = fitting[0] if fitting and all(one == fitting[0] for one in fitting) else readings[0]
    rivals = [one for one in (*fitting, *[ours] * fits(ours, 0)) if differences(taken, one)]
    if names := differences(taken, rivals[0] if rivals else ours):
        read, other = ({quantities[name]: one[name] for name in names} for one in (taken, (*rivals, ours)[0]))
        told = f"{source}: its headings or remarks imply that {_spelled(read)}."
        setting = how_to_set(**{f"units_{quantity}": unit for quantity, unit in other.items()})
        if rivals:
            told = f"{SUSPECT}{told} The values would also fit if {_spelled(other)}: then set {setting}. {_OR_CONFIRM}"
        for name in names:
            findings.tell(name, told)
    # Our own units are what a bare column has, and it is judged more strictly.
    return columns | {name: replace(columns[name], unit=unit) for name, unit in taken.items() if unit != ours[name]}


def _spelled(units: dict[str, str]) -> str:
    return " and ".join(f"the {quantity} is in {unit}" for quantity, unit in units.items())


def choose_units(
    columns: dict[str, Column], chosen: Units, rows: Rows, source: str, findings: Findings
) -> dict[str, str]:
    """The unit of each column. One that is unknown, or surely wrong, is a fault of that variable."""
    units = {name: _unit(name, column, chosen, rows, source, findings) for name, column in columns.items()}
    groups: dict[tuple[str, str], dict[str, Column]] = {}
    for name, unit in units.items():
        if conversion(quantity := VARIABLES[name].quantity, unit):
            groups.setdefault((quantity, unit), {})[name] = columns[name]
        else:
            findings.refuse(
                name,
                f"{source}: the unit of column '{columns[name].heading}', '{unit}', is not known. Correct it, or give "
                f"the unit ({UNIT_CHOICES[quantity]}){_example(name, columns[name], rows)}.",
            )
    cases = [_case(*key, group, getattr(chosen, key[0], None), rows) for key, group in groups.items()]
    _weigh_together(cases, rows)
    _report([case for case in cases if case.doubt], rows, source, findings)
    return units


def _example(name: str, column: Column, rows: Rows) -> str:
    likely = [] if np.isnan(column.values).all() else likely_units({name: column}, rows)
    if not likely or "bft" in column.unit.casefold() or "beaufort" in column.unit.casefold():
        return " after converting the values"
    return f", as in {how_to_set(**{f'units_{VARIABLES[name].quantity}': likely[0]})}"


def _unit(name: str, column: Column, chosen: Units, rows: Rows, source: str, findings: Findings) -> str:
    quantity = VARIABLES[name].quantity
    wanted, own = getattr(chosen, quantity, None), conversion(quantity, column.unit)
    if not own or not wanted:
        return wanted or column.unit or OUR_UNITS[quantity]
    if conversion(quantity, wanted) == own:
        return column.unit
    found = doubt(name, column, column.unit, rows)
    overruled = column.standing == "implied" or (found and found.grade >= Grade.SURE)
    ending = f"but {wanted} is used, as set" if overruled else f"so {wanted} is not used there"
    findings.tell(name, f"{source} gives '{column.heading}' in {column.unit}, {ending}.")
    return wanted if overruled else column.unit


def _case(quantity: str, unit: str, columns: dict[str, Column], wanted: str | None, rows: Rows) -> _Case:
    doubts = [found for name, column in columns.items() if (found := doubt(name, column, unit, rows))]
    worst = max(doubts, key=lambda found: found.grade, default=None)
    first = next(iter(columns.values()))
    bare = not wanted and not conversion(quantity, first.unit)
    settable = bare or first.standing == "implied" or not first.unit or bool(worst and worst.grade >= Grade.SURE)
    if worst and wanted and conversion(quantity, wanted) == conversion(quantity, unit):
        is_ours = conversion(quantity, unit) == conversion(quantity, OUR_UNITS[quantity])
        if worst.grade == Grade.SURE:  # the user's word counts, but is not left unquestioned
            worst = worst._replace(grade=Grade.SUSPECT)
        elif worst.grade == Grade.SUSPECT and is_ours:
            worst = None
    if worst and worst.grade == Grade.ODD and not bare:
        worst = None
    return _Case(quantity, unit, columns, worst, bare, settable)


def _weigh_together(cases: list[_Case], rows: Rows) -> None:
    """Find each doubted quantity's likely unit, and doubt those without a unit if another is foreign."""
    for case in cases:
        if case.doubt:
            case.likely = likely_units(case.columns, rows)
    for case in cases:
        others = {one.quantity: one.likely[0] if one.likely else one.unit for one in cases if one is not case}
        for family in _FAMILIES:
            kin = [name for name, unit in others.items() if name in family and _same(name, unit, family[name])]
            if not kin or case.quantity not in family or not (case.doubt or case.bare):
                continue
            likely = likely_units(case.columns, rows, favourite := family[case.quantity])
            if case.doubt:
                case.likely = likely
            elif favourite in likely:
                heading = next(iter(case.columns.values())).heading
                text = f"column '{heading}' states no unit and is read in {case.unit}, but the {kin[0]} is in "
                case.doubt, case.likely = Doubt(Grade.SUSPECT, text + family[kin[0]]), [favourite]
                case.by_kinship_alone = likely[0] != favourite


def _same(quantity: str, one: str, other: str) -> bool:
    return conversion(quantity, one) == conversion(quantity, other)


def _report(cases: list[_Case], rows: Rows, source: str, findings: Findings) -> None:
    """All of a file's units are advised on at once, so that one paste mends it."""
    fixable = [case for case in cases if case.likely and case.settable and _code(case, rows) is None]
    for case in cases:
        assert case.doubt is not None
        joined = case in fixable and not case.by_kinship_alone
        together = [one for one in fixable if not one.by_kinship_alone] if joined else [case]
        advice = _advice_on_units(together) if case in fixable else _other_advice(case, rows)
        doubts = [one.doubt for one in together if one.doubt]
        told = " ".join(f"{one.text}." if one.grade == Grade.IMPOSSIBLE else f"{source}: {one.text}." for one in doubts)
        for name in case.columns:
            if case.doubt.grade == Grade.IMPOSSIBLE or (case.doubt.grade == Grade.SURE and case.likely):
                findings.refuse(name, f"{told} {advice}")
            else:
                findings.tell(name, f"{SUSPECT}{told} {advice}")


def _advice_on_units(cases: list[_Case]) -> str:
    named = " and ".join(
        f"the {case.quantity} is in {case.likely[0]}"
        + (f" (or {', '.join(case.likely[1:3])})" * (len(case.likely) > 1))
        for case in cases
    )
    advice = f"If {named}, set {how_to_set(**{f'units_{case.quantity}': case.likely[0] for case in cases})}."
    if any(case.doubt and case.doubt.grade < Grade.IMPOSSIBLE for case in cases):
        advice += f" {_OR_CONFIRM}"
    return advice


def _other_advice(case: _Case, rows: Rows) -> str:
    if (code := _code(case, rows)) is not None:
        return f"If it marks a missing value, set {how_to_set(missing_values=[code])}."
    for name, column in case.columns.items():
        if doubt(name, column, case.unit, rows) and (likely := likely_units({name: column}, rows)):
            return f"If that column is in {likely[0]}, change its heading to '{name} ({likely[0]})'."
    if not any(np.nan_to_num(column.values).any() for column in case.columns.values()):
        return "If 0 stands for no measurement, empty the column."
    return "Check the values."


def _code(case: _Case, rows: Rows) -> float | None:
    """The one number that makes up a column's impossible values, if the others are ordinary."""
    for name, column in case.columns.items():
        known = conversion(case.quantity, case.unit)
        assert known is not None
        values, impossible, _ = in_our_units(name, column, known, rows)
        codes, counts = np.unique(column.values[impossible], return_counts=True)
        if len(codes) and counts.max() >= 0.9 * counts.sum() and not np.isnan(values).all():
            rest = replace(column, values=np.where(impossible, np.nan, column.values))
            if not (found := doubt(name, rest, case.unit, rows)) or found.grade < Grade.SURE:
                return float(codes[counts.argmax()])
    return None
