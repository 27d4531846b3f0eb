"""Whether a verdict rests on the gaps of a dossier: its missing tests, and its limits.

`met` must hold with each missing test at the worst that is known. `exceeded` must hold with no harm from any gap. A
verdict that does not is undecided, and needs those tests.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from almass_py.assessment._design import Case, Design
from almass_py.assessment._harvest import Harvest
from almass_py.assessment._judging import VERDICTS, Judgement
from almass_py.core import Unknown
from almass_py.design import Values
from almass_py.workers import Runner

_DRAWS_RUN_AGAIN = 12
_WORTH_ASKING_FOR = 0.25  # of the importance of the gap that matters most

Needs = dict[str, float]  # the importance of each gap that the verdict rests on, by its unknown's name


class Gaps:
    """Those of one treatment. Replicates are run again with other values for them, beside the stored controls."""

    def __init__(self, harvest: Harvest, runner: Runner, treatment: str) -> None:
        self._harvest, self._runner, self._treatment = harvest, runner, treatment
        self._design = harvest.design

    def needs(self, judged: Mapping[Case, Judgement]) -> dict[Case, Needs]:
        """The cases whose verdict rests on gaps. The search ends at one that is exceeded without them."""
        found: dict[Case, Needs] = {}
        for case in sorted(judged, key=lambda case: VERDICTS.index(judged[case].verdict)):
            gaps, verdict = self._design.draws(case).gaps(self._treatment), judged[case].verdict
            harsh = self._at_their_worst(case, gaps, judged[case])
            if gaps and harsh.verdict != "met" and (verdict == "met" or self._would_settle(case, gaps, harsh)):
                found[case] = next(iter(found.values())) if found else self._weighed(case, gaps, harsh)
            elif verdict == "exceeded":
                break
        return found

    def _at_their_worst(self, case: Case, gaps: Sequence[Unknown], judged: Judgement) -> Judgement:
        worst = worst_values(self._design, gaps)
        return self._run(case, worst, judged.numbers) if worst and judged.verdict != "exceeded" else judged

    def _would_settle(self, case: Case, gaps: Sequence[Unknown], harsh: Judgement) -> bool:
        """Whether the verdict would be kinder if the gaps hid no harm."""
        harmless, threshold = {gap.name: gap.harmless for gap in gaps}, self._design.study.threshold or 0
        if not self._design.study.uncertainty:
            return VERDICTS.index(self._run(case, harmless, harsh.numbers).verdict) > VERDICTS.index(harsh.verdict)
        if not (failing := self._telling(harsh)):
            return False
        still = float(np.mean(self._run(case, harmless, failing).losses > threshold))
        without = harsh.verdict_at(*[harsh.chance.chance * still] * 2)
        return without != "exceeded" if harsh.verdict == "exceeded" else without == "met" and still <= 0.5

    def _telling(self, judged: Judgement) -> list[int]:
        """Some of the replicates that are past the threshold, or without draws simply the first."""
        pairs, study = zip(judged.numbers, judged.losses, strict=True), self._design.study
        return [number for number, loss in pairs if not study.uncertainty or loss > study.threshold][:_DRAWS_RUN_AGAIN]

    def _weighed(self, case: Case, gaps: Sequence[Unknown], harsh: Judgement) -> Needs:
        """Each gap by the harm that it adds alone, as a share of what the one that adds most does."""
        if len(gaps) == 1:
            return {gaps[0].name: 1.0}
        numbers, threshold = self._telling(harsh), self._design.study.threshold or 0

        def harm_with(open_gaps: Sequence[Unknown]) -> float:
            values = {gap.name: gap.harmless for gap in gaps if gap not in open_gaps} | worst_values(
                self._design, open_gaps
            )
            return float(np.nan_to_num(near_threshold(self._run(case, values, numbers).losses, threshold)).mean())

        without = harm_with(())
        added = {gap.name: harm_with([gap]) - without for gap in gaps}
        if (most := max(added.values())) <= 0:
            return dict.fromkeys(added, 1.0)
        ranked = sorted(added, key=added.__getitem__, reverse=True)
        return {name: added[name] / most for name in ranked if added[name] >= _WORTH_ASKING_FOR * most}

    def _run(self, case: Case, values: Mapping[str, Any], numbers: Sequence[int]) -> Judgement:
        again = Harvest(self._design.only(case, self._treatment, fixed=values))
        again.run(numbers, self._runner)
        self._harvest.add_failures(again, "With other values for its gaps")
        return Judgement(again, case, self._treatment)


def worst_values(design: Design, gaps: Sequence[Unknown]) -> dict[str, Any]:
    """Those of the missing tests. Draws hold them already."""
    return {} if design.study.uncertainty else {gap.name: gap.worst for gap in gaps if gap.worst is not None}


def near_threshold(losses: Values, threshold: float) -> Values:
    """From 0 to 1, and a half at the threshold, so that differences far from it count for little."""
    losses = np.maximum(losses, 0)
    return losses / (losses + threshold)
