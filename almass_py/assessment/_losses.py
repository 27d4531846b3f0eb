"""The harm of one treatment at one site, as given: from the poisoned adults to the population."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from almass_py.assessment._design import NEAR, Case
from almass_py.assessment._record import Record
from almass_py.assessment._verdicts import in_year, rows_of_case, telling_year, with_interval, worst_year
from almass_py.design import percent

_WORTH_TELLING = 0.01


class Losses:
    """Each loss is a row with `year`, `effect`, `low` and `high`, or None where the study cannot give it."""

    def __init__(self, record: Record, tables: Mapping[str, pd.DataFrame], treatment: str, site: Case) -> None:
        self._record, self._words, self._dosed = record, record["harm"] or {}, treatment in record["first_treated_year"]
        self._effects = rows_of_case(tables["case_effects"], treatment, site)
        self._shares = rows_of_case(tables.get("harm"), treatment, site)
        traced = (self._words["population"], self._words["offspring"]) if self._words else ()
        self.has_headline = next(iter(record["endpoints"])) in traced
        self.poisoned = self.offspring = self.population = self.near = self.uncrowded = None
        if self._words:
            lifted = site._replace(assumption=record["without_competition"] or "")
            self.poisoned = _most_poisoned(self._shares)
            self.offspring = _loss(self._effects, self._words["offspring"])
            self.near = _loss(self._effects, NEAR)
            if record["years"] > 1:
                self.population = _loss(self._effects, self._words["population"])
                uncrowded = rows_of_case(tables["case_effects"], treatment, lifted)
                self.uncrowded = _loss(uncrowded, self._words["population"])

    def by_name(self) -> dict[str, pd.Series]:
        headline, label = next(iter(self._record["endpoints"].items()))
        found = {}
        if not self.has_headline:
            found[label] = _loss(self._effects, headline)
        if self._words:
            found |= {
                f"{self._words['adults'].capitalize()} poisoned": self.poisoned,
                "Offspring": self.offspring,
                "Population": self.population,
                "Population near treated fields": self.near,
                f"Population with ample {self._words['resource']}": self.uncrowded,
            }
        return {name: loss for name, loss in found.items() if loss is not None}

    def chain(self) -> Iterator[str]:
        """Clauses, in the order in which the harm passes on."""
        if self.poisoned is not None:
            when = in_year(self.poisoned, self._record)
            yield f"{percent(-self.poisoned['effect'])} of the {self._words['adults']} are poisoned{when}"
        elif self._dosed and self._shares["poisoned_share"].max() == 0:
            yield f"no {self._words['adults']} are poisoned"
        if self.offspring is not None:
            when = in_year(self.offspring, self._record)
            yield f"the offspring change by {percent(self.offspring['effect'], signed=True)}{when}"
        if self.population is not None:
            near = "" if self.near is None else percent(self.near["effect"], signed=True)
            near = near and f" over the map, and by {near} near treated fields"
            years = dict.fromkeys(f"{loss['year']:.0f}" for loss in (self.population, self.near) if loss is not None)
            when = f"year{'s' * (len(years) > 1)} {' and '.join(years)}"
            yield f"the population changes by {with_interval(self.population)}{near}, in {when}"

    def absorbed(self) -> Iterator[str]:
        """Measured against ample resources if they were run. The deaths alone give only an upper bound."""
        if self.population is None:
            return
        words, start = self._words, f"Competition for {self._words['resource']} absorbs"
        effects = self._effects[self._effects["endpoint"] == words["population"]].set_index("year")["effect"]
        crowded = self._shares["control_crowded_out_share"].mean()
        spare = f"in the control {_whole(crowded)} of the {words['adults']} {words['without_it']}"
        why = f"{spare}, and so can replace the dead"
        if crowded < _WORTH_TELLING:
            if self.population["effect"] < -_WORTH_TELLING:
                yield f"{start} next to none of the loss: {spare}."
        elif self.uncrowded is not None:
            if self.uncrowded["effect"] < -_WORTH_TELLING and self.uncrowded["high"] < 0:
                share = min(1, 1 - effects[self.uncrowded["year"]] / self.uncrowded["effect"])
                yield f"{start} {_whole(share)} of the loss: {why}." if share > 0 else f"{start} none of the loss."
        elif self.poisoned is not None and self.poisoned["effect"] < -_WORTH_TELLING:
            share = 1 - effects.get(self.poisoned["year"] + 1, math.nan) / self.poisoned["effect"]
            if share > _WORTH_TELLING:
                yield f"{start} up to {_whole(min(1, share))} of the loss: {why}."

    def bad_years(self) -> Iterator[str]:
        row = worst_year(self._effects[self._effects["endpoint"] == next(iter(self._record["endpoints"]))])
        bad = row["bad_year_effect"]
        if row["pairs"] > 1 and bad < -_WORTH_TELLING and not math.isclose(bad, row["effect"]):
            past = f", and {_whole(row['share_past_threshold'])} of the replicates are past the threshold"
            told = f"In a bad year (the 90th percentile) the effect is {percent(bad)}"
            yield f"{told}{past if self._record['threshold'] else ''}."


def _loss(effects: pd.DataFrame, endpoint: str) -> pd.Series | None:
    years = effects[effects["endpoint"] == endpoint].dropna(subset="effect")
    return telling_year(years) if len(years) else None


def _most_poisoned(shares: pd.DataFrame) -> pd.Series | None:
    if not shares["poisoned_share"].max() > 0:
        return None
    row = shares.sort_values("poisoned_share", ascending=False).iloc[0]
    columns = {"effect": "poisoned_share", "low": "poisoned_high", "high": "poisoned_low"}
    return pd.Series({"year": row["year"], **{name: -row[column] for name, column in columns.items()}})


def _whole(share: float) -> str:
    return f"{100 * share:.0f} %"
