"""What an assessment says of each treatment, in plain sentences: the verdict, the harm behind it, and the doubt."""

import functools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from almass_py.assessment._cases import KEYS
from almass_py.assessment._design import Case
from almass_py.assessment._details import details
from almass_py.assessment._losses import Losses
from almass_py.assessment._record import Record
from almass_py.assessment._verdicts import (
    as_stated,
    in_year,
    past_threshold,
    rows_of_case,
    telling_year,
    with_interval,
    worst_first,
)
from almass_py.core import spell_day
from almass_py.design import ALL, AS_GIVEN, in_a_sentence, listed, percent, where

_WORTH_MEASURING, _MOST_ADVICE = 0.03, 3
_NO_ROWS = pd.DataFrame(columns=["treatment", "endpoint", "against", "importance"])


class Story:
    """One treatment. The verdict is that of its worst case, and the harm that of its worst `site` as given."""

    def __init__(self, record: Record, tables: Mapping[str, pd.DataFrame], treatment: str) -> None:
        self._record, self._tables, self.treatment = record, tables, treatment
        self._headline, self._label = next(iter(record["endpoints"].items()))
        self._threshold = record["threshold"]
        self.cases, self._effects = (self._own(name) for name in ("case_verdicts", "case_effects"))
        if "chances" in tables:
            self.cases = self.cases.merge(tables["chances"][[*KEYS, "chance", "median_loss", "p90_loss"]])
        ranked = worst_first(self.cases)
        self._given = ranked[ranked["assumption"] == AS_GIVEN]
        self._worst = (ranked if self._threshold else self._given).iloc[0]
        self.verdict: str = ranked["verdict"].iloc[0]
        by_chance = "chance" in self.cases and self._threshold
        self._lowest = (self._given if by_chance else self._given.sort_values("effect", kind="stable")).iloc[0]
        self.site, self.lowest_effect = _case(self._lowest), float(self._given["effect"].fillna(0).min())

    @functools.cached_property
    def losses(self) -> Losses:
        return Losses(self._record, self._tables, self.treatment, self.site)

    def _own(self, name: str) -> pd.DataFrame:
        table = self._tables.get(name, _NO_ROWS)
        return table[table["treatment"] == self.treatment]

    def __str__(self) -> str:
        parts = (self.advice, self.caveats, self.assessed, self.harm, self.doubt, self.details)
        return " ".join([self.opening, *(sentence for part in parts for sentence in part)])

    @property
    def opening(self) -> str:
        """The verdict, after any doubt that the treatment is what the user meant."""
        return " ".join([*self._record["questions"].get(self.treatment, ()), self._verdict_in_words()])

    @property
    def assessed(self) -> list[str]:
        """The label, and how it fell on the map of the story's site."""
        if not len(uses := self._own("uses")):
            return []
        uses = uses[(uses["landscape"] == self.site.landscape) & (uses.get("weather", ALL) == self.site.weather)]
        labels = uses.groupby(["substance", "rate_g_ha", "timing", "years"], sort=False)
        told = [
            f"{substance} at {rate:g} g/ha {timing}, in {years}, on {listed(map(_crop_in_words, rows.itertuples()))}"
            for (substance, rate, timing, years), rows in labels
        ]
        nectar = ["A crop's nectar carries residues too, and is not in these shares."]
        return [f"Assessed{where(*self.site)}: {'; '.join(told)}.", *nectar * bool(uses["diet_share"].notna().any())]

    def _verdict_in_words(self) -> str:
        """With its worst case, or why nothing can be said."""
        worst, place, label = self._worst, where(*_case(self._worst)), in_a_sentence(self._label)
        if self._threshold is None:
            return self._without_a_threshold()
        varied = [name for name in Case._fields if self.cases[name].nunique() > 1]
        met = f"Met in every {listed(varied)}" if varied else "Met"
        if worst["reason"] and self.verdict == "met":
            return f"{met}: {f'at worst{place}, ' * bool(varied)}{worst['reason']}."
        if worst["reason"]:
            return f"{self.verdict.capitalize()}{place}: {worst['reason']}."
        effect = f"the effect on {label} is {with_interval(worst)}{in_year(worst, self._record)}"
        threshold = f"the threshold of {as_stated(self._threshold)}"
        if self.verdict == "exceeded":
            return f"Exceeded{place}: {effect}, past {threshold}."
        if self._is_unchanged(self._effects):
            return f"{met}: {label}, exactly as in the control, and so within {threshold}."
        if worst["effect"] >= 0:
            return f"{met}: the effect on {label} is never negative, and its interval stays within {threshold}."
        return f"{met}: at worst{place} {effect}, within {threshold}."

    def _without_a_threshold(self) -> str:
        worst, unchanged = self._worst, self._is_unchanged(self._effects[self._effects["assumption"] == AS_GIVEN])
        if worst["could_show_harm"]:
            return self._lowest_in_words(unchanged)
        blind = f"These runs may not show the harm{where(*_case(worst))}: {worst['reason']}."
        says_nothing = unchanged and not math.isnan(self._lowest["effect"])
        return blind if says_nothing else f"{self._lowest_in_words(unchanged)} {blind}"

    def _lowest_in_words(self, unchanged: bool) -> str:
        worst, place = self._lowest, where(*self.site)
        if math.isnan(worst["effect"]):
            return f"{self._label}: no effect can be given{place}, because {worst['note']}."
        if unchanged:
            return f"{self._label}: exactly as in the control."
        if worst["effect"] >= 0 and self._record["years"] > 1:
            return f"{self._label}: never below the control."
        effect = "at worst " * (self._record["years"] > 1 or len(self._given) > 1) + with_interval(worst)
        return f"{self._label}: {effect} against the control{in_year(worst, self._record)}{place}."

    def _is_unchanged(self, effects: pd.DataFrame) -> bool:
        return not effects.loc[effects["endpoint"] == self._headline, ["effect", "low"]].fillna(0).any(axis=None)

    @property
    def caveats(self) -> list[str]:
        """What the study lacks, of those things that can reverse a verdict."""
        return [one["text"] for one in self._record["caveats"] if self.treatment in one["treatments"]]

    @property
    def harm(self) -> list[str]:
        why_idle = self._record["explanations"].get(self.treatment, ())
        if self._record["chance_lines"]:
            return [*self._spread_of_losses(), *self._chain(), *why_idle]
        return [*self._chain(), *why_idle, *self.losses.absorbed(), *self.losses.bad_years(), *self._other_endpoints()]

    def _spread_of_losses(self) -> Iterator[str]:
        median, bad = self._lowest["median_loss"], self._lowest["p90_loss"]
        if bad > 0:
            draws = rows_of_case(self._tables["draws"], self.treatment, self.site)
            labels = {f"loss_{name}": in_a_sentence(label) for name, label in self._record["watched"].items()}
            largest = draws.loc[draws["loss"] >= bad, draws.columns.intersection(list(labels))].mean().idxmax()
            yield (
                f"The median loss is {percent(median)}, and one draw in ten loses {percent(bad)} or more, mostly in "
                f"{labels[str(largest)]}."
            )

    def _chain(self) -> Iterator[str]:
        clauses = list(self.losses.chain())
        is_told = self._threshold is None or (_case(self._worst) == self.site and self.verdict != "undecided")
        if not (is_told or self.losses.has_headline or math.isnan(self._lowest["effect"])):
            effect = with_interval(self._lowest) + in_year(self._lowest, self._record)
            clauses.append(f"the effect on {in_a_sentence(self._label)} is {effect}")
        if clauses:
            place = (" as given" * (len(self.cases) > len(self._given)) + where(*self.site)).strip()
            place = f"over all draws together {place}".strip() if self._record["chance_lines"] else place
            told = f"{place}, " * bool(place) + "; ".join(clauses)
            yield f"{told[0].upper()}{told[1:]}."

    def _other_endpoints(self) -> Iterator[str]:
        if self._threshold is None:
            return
        effects = self._effects[self._effects["endpoint"] != self._headline]
        labels = {name: in_a_sentence(label) for name, label in self._record["watched"].items()}
        given = past_threshold(effects[effects["assumption"] == AS_GIVEN], self._threshold)
        if named := [f"{labels[name]} ({percent(effect)})" for name, effect in given.items()]:
            yield f"Past the threshold: {', '.join(named)}."
        if others := [labels[name] for name in past_threshold(effects, self._threshold) if name not in given]:
            yield f"Past {'it' if named else 'the threshold'} only under other assumptions: {', '.join(others)}."

    @property
    def doubt(self) -> list[str]:
        return [*self._other_sites(), *self._contrasts(), *self._assumptions(), *self._poisoned_elsewhere()]

    def _other_sites(self) -> Iterator[str]:
        by_verdict = self._given.groupby("verdict", sort=False)
        if len(by_verdict) > 1:
            places = {name: ",".join(where(*_case(row)) for _, row in rows.iterrows()) for name, rows in by_verdict}
            yield f"As given, it is {'; '.join(f'{verdict}{place}' for verdict, place in places.items())}."

    def _changed_verdicts(self) -> pd.Series:
        """By assumption, those that are not the verdict as given."""
        verdicts = worst_first(self.cases).groupby("assumption", sort=False)["verdict"].first()
        return verdicts[verdicts != verdicts[AS_GIVEN]]

    def _assumptions(self) -> Iterator[str]:
        lowest = self.cases.groupby("assumption")["effect"].min().dropna().sort_values()
        if len(lowest) < 2:
            return
        given = self._given["verdict"].iloc[0]
        ends = [f"{percent(lowest.iloc[end], signed=True)} ({lowest.index[end]})" for end in (0, -1)]
        reach = f"runs from {ends[0]} to {ends[1]}" if lowest.nunique() > 1 else "is the same"
        if self._threshold is None:
            yield f"Over the assumptions the effect {reach}."
        elif not len(changed := self._changed_verdicts()):
            yield f"It stays {given} under every assumption, and the effect {reach}."
        else:
            groups = changed.groupby(changed, sort=False)
            parts = "; ".join(f"{verdict} with {listed(map(str, names.index))}" for verdict, names in groups)
            yield f"The verdict does not survive the assumptions: it is {given} as given, but {parts}."

    def _poisoned_elsewhere(self) -> Iterator[str]:
        """A mass kill withholds `met` even where the population's bar looks safe."""
        if self._threshold is None or "harm" not in self._tables:
            return
        most = self._own("harm").groupby("assumption", sort=False)["poisoned_share"].max()
        past = most[(most > self._threshold) & (most.index != AS_GIVEN)]
        if len(past) and not most.get(AS_GIVEN, 0) > self._threshold:
            shares = listed(f"{name} ({percent(share)})" for name, share in past.items())
            adults = (self._record["harm"] or {})["adults"]
            yield f"Over {as_stated(self._threshold)} of the {adults} are poisoned with {shares}."

    @property
    def advice(self) -> list[str]:
        """What to measure next: the tests that the verdict needs, then the unknowns or assumptions it hangs on."""
        drivers = self._own("drivers")
        if self.verdict != "met" and len(drivers := drivers[drivers["importance"] >= _WORTH_MEASURING]):
            return [f"Measure next: {'; then '.join(list(dict.fromkeys(drivers['measure']))[:_MOST_ADVICE])}."]
        assumptions, names = self._record["assumptions"], self._changed_verdicts().index
        measures = dict.fromkeys(assumptions[name]["measure"] or f"what would rule out {name}" for name in names)
        return [f"To settle it, measure {'; and '.join(measures)}."] if measures else []

    def _contrasts(self) -> Iterator[str]:
        table = self._own("contrasts")
        for against, rows in table[table["endpoint"] == self._headline].groupby("against", sort=False):
            unpooled = rows.merge(self._given[[name for name in Case._fields if name in rows]])
            if len(known := unpooled.dropna(subset="effect")):
                row = telling_year(known)
                place = in_year(row, self._record) + where(row["landscape"], row.get("weather", ALL))
                past = ", past the threshold" if self._threshold and row["effect"] < -self._threshold else ""
                yield f"Against {against}, the effect is {with_interval(row)}{place}{past}."
        if not len(table) and self.treatment in self._record["mixed"]:
            yield (
                "It changes more than the pesticide, so a gain may hide the harm. To see the harm alone, contrast it "
                "with the same change untreated."
            )

    @property
    def details(self) -> list[str]:
        """The effect over all years, the recovery and the margin of safety."""
        return list(details(self._record, self._tables, self.treatment, self._given, self.site))


def _crop_in_words(use: Any) -> str:
    about = []
    if use.hectares >= 0:
        about.append(f"{use.hectares:,.0f} ha" if use.hectares >= 10 else f"{use.hectares:.2g} ha")
    if use.first_day > 0 and "seed" not in use.timing:
        about.append(" to ".join(dict.fromkeys(map(spell_day, (use.first_day, use.last_day)))))
    if use.diet_share >= 0 and use.hectares > 0:
        about.append(f"{100 * use.diet_share:.0f} % of the pollen in the diet")
    return use.crop.replace("_", " ") + f" ({', '.join(about)})" * bool(about)


def _case(row: Any) -> Case:
    return Case(*(str(row[name]) for name in Case._fields))
