"""The verdict in each case with its reason, and the one for a treatment, which is the worst of them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from almass_py.assessment._cases import KEYS
from almass_py.assessment._design import POISONED, Case
from almass_py.assessment._judging import VERDICTS, Judgement
from almass_py.assessment._record import Record
from almass_py.design import AS_GIVEN, CONTROL, counted, in_a_sentence, percent, span

_OF_THE_WORST_YEAR = ["year", "effect", "low", "high", "bad_year_effect", "share_past_threshold", "note"]


def case_row(
    years: pd.DataFrame, threshold: float | None, verdict: str, reason: str, blind: Sequence[str]
) -> dict[str, Any]:
    """A row of case_verdicts.csv, with the worst of the headline's `years`. Any blind spot withholds `met`."""
    sure = years[years["high"] < -(threshold or math.inf)]  # which need not be the largest decline
    worst = worst_year(sure if len(sure) else years)
    reasons = [reason]
    if blind and verdict != "exceeded":
        seems_past = threshold and years["effect"].min() < -threshold
        reasons = [*blind] if verdict == "met" else [reason, *blind] if seems_past else [*blind, reason]
    return {
        **worst[[*KEYS, *_OF_THE_WORST_YEAR]],
        "verdict": "undecided" if blind and verdict == "met" else verdict,
        "could_show_harm": verdict == "exceeded" or not blind,
        "reason": ". Also, ".join(filter(None, reasons)),
    }


def reason_for(judged: Judgement, record: Record) -> str:
    """A clause to follow the verdict. There is none where the headline's worst year says all."""
    if (threshold := record["threshold"]) is None:
        return ""
    if lines := record["chance_lines"]:
        return _chance_in_words(judged, threshold, lines)
    effects, past = judged.effects, f"past the threshold of {as_stated(threshold)}"
    deciding, others = effects[effects["decides"]], effects[~effects["decides"]]
    for end, words in (("high", past), ("low", f"and may be {past}")):
        if len(rows := deciding[deciding[end] < -threshold]):
            own = rows[rows["against"] == CONTROL]
            row = worst_year(own if len(own) else rows)
            against = "" if row["against"] == CONTROL else f", against {row['against']},"
            label = label_of(row["endpoint"], record)
            return f"the effect on {label}{against} is {with_interval(row)}{in_year(row, record)}, {words}"
    if len(rows := others[others["low"] < -threshold].sort_values("low").drop_duplicates("endpoint")):
        within = f"the effect on {label_of(judged.names[0][0], record)} stays within {as_stated(threshold)}"
        losses = ", ".join(_loss_in_words(row, record, threshold) for _, row in rows.iterrows())
        return f"{within}, but other losses {'do' if (rows['effect'] < -threshold).any() else 'may'} not: {losses}"
    if len(unknown := effects[effects["low"].isna()]):
        row = unknown.iloc[0]
        return (
            f"there is no interval for {label_of(row['endpoint'], record)}{in_year(row, record)}, because {row['note']}"
        )
    return ""


def _chance_in_words(judged: Judgement, threshold: float, lines: Sequence[float]) -> str:
    (chance, low, high), draws = judged.chance, int(np.isfinite(judged.losses).sum())
    if not draws:
        return "no draw gave a loss that could be measured"
    met, exceeded = map(as_stated, lines)
    surely = {"met": f"surely under {met}", "exceeded": f"surely over {exceeded}"}
    unsettled = f"{'over' if low > lines[0] else 'not surely under'} the {met} that a pass allows"
    return (
        f"the chance of a loss over {as_stated(threshold)} is {100 * chance:.0f} % (95 % interval {100 * low:.0f} to "
        f"{100 * high:.0f} %, from {counted(draws, 'draw')}), which is {surely.get(judged.verdict, unsettled)}"
    )


def _loss_in_words(row: pd.Series, record: Record, threshold: float) -> str:
    sign = -1 if row["endpoint"] == POISONED else 1
    reach = "" if row["effect"] < -threshold else f", and up to {percent(sign * row['low'])}"
    against = "" if row["against"] == CONTROL else f" against {row['against']}"
    return f"{label_of(row['endpoint'], record)}{against} ({percent(sign * row['effect'])}{reach})"


def label_of(endpoint: str, record: Record) -> str:
    return in_a_sentence(record["watched"][endpoint])


def past_threshold(effects: pd.DataFrame, threshold: float) -> dict[str, float]:
    """The endpoints whose mean effect is past it in some year, with the lowest."""
    lowest = effects.groupby("endpoint", sort=False)["effect"].min()
    return {str(name): effect for name, effect in lowest[lowest < -threshold].items()}


def worst_first(cases: pd.DataFrame) -> pd.DataFrame:
    """By verdict, then those that need a test or, as given, could not show harm, then by the chance or the effect."""
    is_told_first = cases.get("needs", "") != ""
    telling = cases["could_show_harm"] | (cases["assumption"] != AS_GIVEN)
    harm = {"chance": -cases["chance"], "loss": -cases["p90_loss"]} if "chance" in cases else {}
    order = pd.DataFrame(
        {
            "verdict": cases["verdict"].map(VERDICTS.index),
            "needs": np.logical_not(is_told_first),
            "telling": telling,
            **harm,
            "effect": cases["effect"],
        }
    )
    return cases.loc[order.sort_values(list(order), kind="stable", na_position="first").index]


def worst_year(years: pd.DataFrame) -> pd.Series:
    return years.sort_values("effect", kind="stable").iloc[0]


def telling_year(years: pd.DataFrame) -> pd.Series:
    """The worst year, or the last where no year is below the control."""
    return (
        worst_year(years)
        if years["effect"].min() < 0
        else years.sort_values(["year", "effect"], ascending=[False, True]).iloc[0]
    )


def rows_of_case(table: pd.DataFrame | None, treatment: str, case: Case) -> pd.DataFrame:
    if table is None:
        return pd.DataFrame({"poisoned_share": []})
    return table[(table[KEYS].to_numpy() == [treatment, *case]).all(axis=1)]


def as_stated(share: float) -> str:
    return f"{100 * share:g} %"


def with_interval(row: Any) -> str:
    effect, low, high = row["effect"], row["low"], row["high"]
    interval = "" if math.isnan(low) or math.isclose(low, high) else f" (95 % interval {span(low, high)})"
    return percent(effect, signed=True) + interval


def in_year(row: Any, record: Record) -> str:
    return f" in year {row['year']:.0f}" if record["years"] > 1 else ""
