"""The loss of one treatment in one case, and the rule that judges it. Margins and contrasts use the same."""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from almass_py.assessment._design import POISONED, WORST_DAY, Case
from almass_py.assessment._effects import effects_table, verdict_on
from almass_py.assessment._harvest import Harvest
from almass_py.design import CONFIDENCE, CONTROL, Values, ratios

VERDICTS = ("exceeded", "undecided", "met")  # from the worst


class Chance(NamedTuple):
    """Of passing the threshold, with the exact binomial interval."""

    chance: float
    low: float
    high: float

    @classmethod
    def of(cls, passed: int, draws: int) -> "Chance":
        tail = (1 - CONFIDENCE) / 2
        low = float(betaincinv(passed, draws - passed + 1, tail)) if passed else 0.0
        high = float(betaincinv(passed + 1, draws - passed, 1 - tail)) if passed < draws else 1.0
        return cls(passed / draws if draws else math.nan, low, high)


class Judgement:
    """The loss is the worst of all that are guarded, in any year, against the control or in a contrast.

    A study that draws its unknowns is judged by the chance that a replicate's loss passes the threshold. Any other is
    judged by the interval of each mean loss.
    """

    def __init__(self, harvest: Harvest, case: Case, treatment: str) -> None:
        self._design, self._study = harvest.design, harvest.design.study
        self.numbers = harvest.numbers
        self._alike = harvest.design.alike([case], harvest.replicates)
        self.names, treated, compared = zip(*_guarded_pairs(harvest, case, treatment), strict=True)
        self._treated, self._compared = np.dstack(treated), np.dstack(compared)

    @functools.cached_property
    def by_kind(self) -> Values:
        """Each replicate's worst year of each loss in `names`, as a share. A gain is negative."""
        return np.fmax.reduce(1 - ratios(self._treated, self._compared), axis=1)

    @functools.cached_property
    def losses(self) -> Values:
        """Each replicate's loss. One whose run failed has none."""
        return np.fmax.reduce(self.by_kind, axis=1)

    @functools.cached_property
    def effects(self) -> pd.DataFrame:
        """The mean of each loss by year, with its interval. Those of the headline against the control come first."""
        table = effects_table(self._treated, self._compared, [name for name, _ in self.names], self._alike)
        table = table.assign(against=[against for _, against in self.names] * self._treated.shape[1])
        table["decides"] = table["endpoint"].isin([self._design.headline, WORST_DAY])
        is_headline = table.index % len(self.names) == 0
        return pd.concat([table[is_headline], table[~is_headline].dropna(subset="effect")])

    @functools.cached_property
    def chance(self) -> Chance:
        known, threshold = self.losses[np.isfinite(self.losses)], self._study.threshold
        return Chance.of(int((known > threshold).sum()), len(known)) if threshold else Chance(*[math.nan] * 3)

    @property
    def verdict(self) -> str:
        if not self._study.uncertainty:
            return self._verdict_on_means()
        return self.verdict_at(*self.chance[1:])

    def _verdict_on_means(self) -> str:
        """Every loss can withhold `met`, but only that of the first endpoint, or of the size on any day, exceeds."""
        effects, threshold = self.effects, self._study.threshold
        if verdict_on(effects[effects["decides"]], threshold) == "exceeded":
            return "exceeded"
        return "met" if verdict_on(effects, threshold) == "met" else "undecided"

    def verdict_at(self, low: float, high: float) -> str:
        if low > self._study.exceeded_above_chance:
            return "exceeded"
        return "met" if high < self._study.met_below_chance else "undecided"

    @property
    def is_near_a_line(self) -> bool:
        lines = self._study.met_below_chance, self._study.exceeded_above_chance
        return any(self.chance.low <= line <= self.chance.high for line in lines)

    def effect_judged(self, endpoint: str | None = None, year: int | None = None) -> tuple[float, float, float]:
        """The effect that is set against a threshold, and the ends of its interval. The lower end decides `met`."""
        kinds = [place for place, name in enumerate(self.names) if endpoint is None or name == (endpoint, CONTROL)]
        years = slice(year - 1, year) if year else slice(None)
        treated, compared = (values[:, years, kinds] for values in (self._treated, self._compared))
        if not self._study.uncertainty:
            table = effects_table(treated, compared, [""] * len(kinds), self._alike)
            return table["effect"].min(), table["low"].min(), table["high"].min()
        each = np.fmin.reduce(ratios(treated, compared) - 1, axis=(1, 2))
        return _rare_effect(np.sort(each[np.isfinite(each)]), self._study.met_below_chance)


def _rare_effect(effects: Values, share: float) -> tuple[float, float, float]:
    """The effect that only this share of the draws fall below, and the draws between which it surely lies."""
    if not (draws := len(effects)):
        return math.nan, math.nan, math.nan
    chances = [Chance.of(passed, draws) for passed in range(draws + 1)]
    surely_fewer, not_surely_more = sum(one.high < share for one in chances), sum(one.low <= share for one in chances)
    padded = np.concatenate([[-1], effects, effects[-1:]])
    return float(np.quantile(effects, share)), float(padded[surely_fewer]), float(padded[not_surely_more])


def _guarded_pairs(harvest: Harvest, case: Case, treatment: str) -> Iterator[tuple[tuple[str, str], Values, Values]]:
    """The name of each loss and what it is against, and both sides as [replicate, year]."""
    design = harvest.design
    for against in design.compared_with(case, treatment):
        treated, compared = (harvest.values([case], name, design.guarded) for name in (treatment, against))
        for place, endpoint in enumerate(design.guarded):
            yield (endpoint, against), treated[..., place], compared[..., place]
        for name, pair in harvest.paired(case, treatment, against).items():
            yield (name, against), *pair
    if design.harm:
        counted = harvest.values([case], treatment, [design.harm.population, design.harm.poisoned])
        adults, share = np.moveaxis(counted, -1, 0)
        yield (POISONED, CONTROL), np.where(adults == 0, 0, adults * (1 - share)), adults
