"""The tables of a study that draws its unknowns: the chances, the draws, and what drives the loss."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from almass_py.assessment._design import Case, Design
from almass_py.assessment._gaps import Needs, near_threshold
from almass_py.assessment._judging import Judgement
from almass_py.design import CONTROL, Values

Judged = Mapping[tuple[str, Case], Judgement]  # by treatment and case

_USUAL_THRESHOLD = 0.1
_MORE_THAN_CHANCE = 6.0  # the F statistic that one unknown in sixty reaches by chance


def chances_table(judged: Judged) -> pd.DataFrame:
    rows = []
    for (treatment, case), one in judged.items():
        losses = pd.Series(one.losses)
        spread = {"median_loss": losses.median(), "p90_loss": losses.quantile(0.9), "draws": losses.count()}
        place = {"treatment": treatment, "landscape": case.landscape, "weather": case.weather}
        rows.append({**place, **one.chance._asdict(), **spread, "assumption": case.assumption})
    return pd.DataFrame(rows)


def draws_table(design: Design, judged: Judged) -> pd.DataFrame:
    parts = []
    for (treatment, case), one in judged.items():
        names = [f"loss_{name}" + f"_against_{other}" * (other != CONTROL) for name, other in one.names]
        place = pd.DataFrame({"treatment": treatment, **case._asdict(), "replicate": one.numbers, "loss": one.losses})
        parts.append(place.join([_values(design, treatment, case, one), pd.DataFrame(one.by_kind, columns=names)]))
    return pd.concat(parts, ignore_index=True)


def _values(design: Design, treatment: str, case: Case, judged: Judgement) -> pd.DataFrame:
    return pd.DataFrame([design.draws(case).values(treatment, number) for number in judged.numbers])


def drivers_table(design: Design, judged: Judged, needs: Mapping[str, Needs]) -> pd.DataFrame:
    """For each treatment, in its worst case. The tests that its verdict needs come first."""
    rows = []
    for treatment in design.treatments:
        own = {case: one for (name, case), one in judged.items() if name == treatment}
        scores = {
            case: near_threshold(one.losses, design.study.threshold or _USUAL_THRESHOLD) for case, one in own.items()
        }
        case = max(own, key=lambda case: np.nan_to_num(scores[case]).mean())
        needed = needs.get(treatment, {})
        explained = shares_explained(_values(design, treatment, case, own[case]), scores[case])
        room = min(needed.values(), default=1)
        ranked = needed | {name: share * room for name, share in explained.items() if name not in needed}
        measures = {one.name: one.measure for place in own for one in design.draws(place).unknowns[treatment]}
        rows += [(treatment, name, importance, measures[name], name in needed) for name, importance in ranked.items()]
    return pd.DataFrame(rows, columns=["treatment", "unknown", "importance", "measure", "needed"])


def shares_explained(values: pd.DataFrame, outcome: Values) -> dict[str, float]:
    """The share of the outcome's variance that knowing each column would remove, the largest first.

    Columns are taken one at a time, by their ranks, for as long as the next explains more than chance would.
    """
    known = np.isfinite(outcome)
    shares = dict.fromkeys(map(str, values), 0.0)
    if not shares or known.sum() < 3 or not np.ptp(outcome[known]):
        return shares
    ranks = values[known].apply(lambda column: pd.Series(pd.factorize(column, sort=True)[0], column.index))
    left, rest = (ranks - ranks.mean()).to_numpy(float, copy=True), outcome[known] - outcome[known].mean()
    total = rest @ rest
    for spare in range(len(rest) - 2, 0, -1):
        sizes = (left**2).sum(axis=0)
        gains = np.divide((rest @ left) ** 2, sizes, out=np.zeros(len(sizes)), where=sizes > 1e-9)
        best = int(gains.argmax())
        if gains[best] * spare <= _MORE_THAN_CHANCE * (rest @ rest - gains[best]) or gains[best] < 1e-9 * total:
            break
        shares[str(values.columns[best])] = float(gains[best] / total)
        taken = left[:, best] / np.sqrt(sizes[best])
        left, rest = left - np.outer(taken, taken @ left), rest - taken * (taken @ rest)
    return dict(sorted(shares.items(), key=lambda entry: -entry[1]))
