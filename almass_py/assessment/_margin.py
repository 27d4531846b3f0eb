"""The margin of safety: the multiple of a treatment's rates that gives a stated decline."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from almass_py.assessment._design import Case
from almass_py.assessment._gaps import worst_values
from almass_py.assessment._harvest import Harvest
from almass_py.assessment._judging import Judgement
from almass_py.design import MarginOfSafety
from almass_py.workers import Runner

WORST_LOSS = "worst loss"
_STEP = 10
_CLOSE_ENOUGH = 1.4  # the ratio of two multiples between which we interpolate; three halvings of a step


class Trial(NamedTuple):
    """The effect at one multiple."""

    effect: float
    low: float
    high: float


def crossing(effect_at: Callable[[float], float], target: float, lowest: float, highest: float) -> float:
    """The multiple at which a falling effect passes `target`, searched for from 1 outwards.

    0 if it is past at `lowest`, infinity if it is not at `highest`, and NaN if an effect is unknown.
    """
    safe, harmful, multiple = 0.0, math.inf, 1.0
    while True:
        if math.isnan(effect := effect_at(multiple)):
            return math.nan
        safe, harmful = (safe, multiple) if effect <= target else (multiple, harmful)
        if harmful <= lowest:
            return 0.0
        if safe >= highest:
            return math.inf
        if safe == 0:
            multiple = max(harmful / _STEP, lowest)
        elif harmful == math.inf:
            multiple = min(safe * _STEP, highest)
        elif harmful / safe > _CLOSE_ENOUGH:
            multiple = math.sqrt(safe * harmful)
        else:
            share = (target - effect_at(safe)) / (effect_at(harmful) - effect_at(safe))
            return safe * (harmful / safe) ** share


class MarginSearch:
    """Each multiple is run in all replicates, and judged as the treatment is. Several sites count as their worst."""

    def __init__(self, harvest: Harvest, settings: MarginOfSafety, runner: Runner) -> None:
        self._design, self._settings, self._harvest, self._runner = harvest.design, settings, harvest, runner
        self._groups = harvest.design.groups()
        self._trials: dict[tuple[Case, str, float], Trial] = {}
        study = harvest.design.study
        self._chosen = settings.endpoint or (study.endpoints[0] if study.endpoints and not study.uncertainty else None)
        self._endpoint = self._chosen or WORST_LOSS

    def tables(self) -> dict[str, pd.DataFrame]:
        design = self._design
        treatments = self._settings.treatments or list(filter(design.is_dosed, design.treatments))
        margins = [self._margin(group, treatment) for group in self._groups for treatment in treatments]
        trials = [
            {"treatment": treatment, "multiple": multiple, **trial._asdict(), **design.labels(group)}
            for (group, treatment, multiple), trial in sorted(self._trials.items())
        ]
        return {"margins": pd.DataFrame(margins), "margin_trials": pd.DataFrame(trials)}

    def _margin(self, group: Case, treatment: str) -> dict[str, Any]:
        """The interval holds the multiples whose own interval holds the stated decline."""
        settings = self._settings

        def crossing_of(curve: str) -> float:
            def effect_at(multiple: float) -> float:
                return getattr(self._trial(group, treatment, multiple), curve)

            return crossing(effect_at, -settings.decline, settings.lowest, settings.highest)

        multiple, low, high = map(crossing_of, Trial._fields)
        state = {0: "below the range", math.inf: "above the range"}.get(multiple, "found")
        return {
            "treatment": treatment,
            "endpoint": self._endpoint,
            "decline": settings.decline,
            "multiple": multiple if state == "found" else math.nan,
            "low": min(low, settings.highest) if low > 0 else math.nan,
            "high": max(high, settings.lowest) if high < math.inf else math.nan,
            "search": "unknown" if math.isnan(multiple) else state,
            **self._design.labels(group),
        }

    def _trial(self, group: Case, treatment: str, multiple: float) -> Trial:
        if (group, treatment, multiple) not in self._trials:
            if group in self._design.sites:
                found = self._run(group, treatment, multiple)
            else:
                at_sites = pd.DataFrame(self._trial(site, treatment, multiple) for site in self._groups[group])
                found = Trial(*map(float, at_sites.min(skipna=False)))
            self._trials[group, treatment, multiple] = found
        return self._trials[group, treatment, multiple]

    def _run(self, site: Case, treatment: str, multiple: float) -> Trial:
        worst = worst_values(self._design, self._design.draws(site).gaps(treatment))
        again = Harvest(self._design.only(site, treatment, fixed=worst, multiple=multiple))
        again.run(self._harvest.numbers, self._runner)
        self._harvest.add_failures(again, f"At {multiple:.3g} times the rate")
        judged = Judgement(again, site, treatment)
        if len(judged.names) == 1:
            self._endpoint = judged.names[0][0]
        return Trial(*map(float, judged.effect_judged(self._chosen, self._settings.year)))
