"""The later sentences on a treatment: all years together, the recovery, and the margin of safety."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from almass_py.assessment._design import Case
from almass_py.assessment._record import Record
from almass_py.assessment._verdicts import with_interval
from almass_py.design import ALL, counted, percent, where

Row = Any


def details(
    record: Record, tables: Mapping[str, pd.DataFrame], treatment: str, sites: pd.DataFrame, site: Case
) -> Iterator[str]:
    """`sites` has the treatment's verdicts as given, and `site` is the one that the story is about."""

    def rows(name: str, sites: pd.DataFrame) -> pd.DataFrame:
        table = tables[name][tables[name]["treatment"] == treatment]
        return table.merge(sites[[column for column in Case._fields if column in table]])

    headline, only_site = next(iter(record["endpoints"])), pd.DataFrame([site])
    summary, effects = (
        rows(name, only_site).query("endpoint == @one", local_dict={"one": headline}) for name in ("summary", "effects")
    )
    row = next(summary.itertuples())
    if len(effects) > 1 and effects[["effect", "low"]].fillna(0).any(axis=None):
        yield from _all_years(row, effects, site)
        yield from _recovery(row, record)
    if "margins" in tables and len(margins := rows("margins", sites)):
        ranks = margins["multiple"].fillna(margins["search"].map({"unknown": -1, "below the range": 0}))
        smallest = next(margins.loc[[ranks.sort_values(kind="stable").index[0]]].itertuples())
        yield _margin(smallest, record)
        if smallest.search in ("found", "above the range") and not sites["could_show_harm"].all():
            yield "The margin holds only for the harm that these runs could show."


def _all_years(row: Row, effects: pd.DataFrame, site: Case) -> Iterator[str]:
    overall = {"effect": row.overall_effect, "low": row.overall_low, "high": row.overall_high}
    yield f"Over all years the change{where(*site)} is {with_interval(overall)}."
    if effects["effect"].iloc[-1] == -1:
        yield "By the end none are left in any replicate."
    elif row.largest_decline < 0 <= row.overall_high and not (effects["high"] < 0).any():
        yield "These replicates cannot tell the decline from chance."


def _recovery(row: Row, record: Record) -> Iterator[str]:
    within = f"within {percent(record['recovered_within'])} of the control"
    last = f"the last application (year {row.last_application_year:.0f})"
    if row.recovery == "recovered":
        when = f"{counted(row.years_to_recovery, 'year')} after" if row.years_to_recovery else "by"
        doubt = ", but its interval still reaches lower at the end" if math.isnan(row.years_to_sure_recovery) else ""
        yield f"The mean is back {within} {when} {last}{doubt * (record['replicates'] > 1)}."
    elif row.recovery == "not recovered":
        yield f"It is not back {within} {counted(record['years'] - row.last_application_year, 'year')} after {last}."
    elif row.recovery == "treated to the end" and row.largest_decline < 0:
        yield "Applications go on to the last year, so recovery cannot be seen."


def _margin(row: Row, record: Record) -> str:
    """That of the landscape and weather in which it is smallest."""
    settings, lines = record["margin_of_safety"] or {}, record["chance_lines"]
    label = record["endpoints"].get(row.endpoint, row.endpoint)
    when = f"in year {settings['year']}" if settings["year"] else "in the worst year"
    place = where(row.landscape, getattr(row, "weather", ALL))
    decline = f"a decline of {percent(row.decline)} ({label}, {when}){place}"
    decline = f"a {percent(lines[0])} chance of {decline}" if lines else decline
    if row.search == "unknown":
        return f"No margin of safety could be found, because {decline} could not be measured."
    if row.search == "below the range":
        return f"Even {settings['lowest']:g} times the rate gives more than {decline}."
    first = record["first_treated_year"].get(row.treatment) or 0
    if row.endpoint == (record["harm"] or {}).get("population") and (settings["year"] or record["years"]) <= first:
        return f"No margin of safety can be given, because the population shows an application only after year {first}."
    if row.search == "above the range":
        doubt = f", though from {row.low:.3g} times the interval allows it" if row.low < settings["highest"] else ""
        return f"Even {settings['highest']:g} times the rate does not give {decline}{doubt}."
    low = f"under {settings['lowest']:g}" if math.isnan(row.low) else f"{row.low:.3g}"
    high = f"over {settings['highest']:g}" if math.isnan(row.high) else f"{row.high:.3g}"
    interval = f" (95 % interval {low} to {high})" if record["replicates"] > 1 else ""
    return f"It takes {row.multiple:.3g} times the rate{interval} to give {decline}."
