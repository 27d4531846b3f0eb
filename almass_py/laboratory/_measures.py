"""A fit's predictions, and the measures by which EFSA's PPR Panel (2018) judges them."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.stats import binom

from almass_py.laboratory._estimation import Estimate
from almass_py.laboratory._groups import Group
from almass_py.laboratory._likelihood import Courses

MOST_NRMSE, LEAST_PPC = 0.5, 0.5

Uses = Mapping[str, Sequence[Group]]  # the groups that were "fitted", and those only "predicted"


def _each(
    uses: Uses, found: Mapping[str, Estimate], rates: dict[str, float]
) -> Iterator[tuple[dict[str, str], Group, Courses]]:
    for use, groups in uses.items():
        for group in groups:
            courses = Courses.of([group], rates)
            for model in found:
                yield {"model": model, "use": use, "group": group.name}, group, courses


def predictions_of(uses: Uses, found: Mapping[str, Estimate], rates: dict[str, float]) -> pd.DataFrame:
    """Each count beside the best fit, with the limits within which chance would keep 95 % of such counts."""
    parts = []
    for labels, group, courses in _each(uses, found, rates):
        share = courses.survival(labels["model"], found[labels["model"]].values)[~np.isnan(courses.alive)]
        low, high = binom.interval(0.95, group.alive[0], share)
        counts = {"day": group.days, "alive": group.alive.astype(int), "predicted": share * group.alive[0]}
        parts.append(pd.DataFrame({**labels, **counts, "low": low, "high": high}))
    return pd.concat(parts, ignore_index=True)


def curves_of(uses: Uses, found: Mapping[str, Estimate], rates: dict[str, float]) -> pd.DataFrame:
    """The share alive over time, and its range over the parameter sets within the profile intervals."""
    parts = []
    for labels, _, courses in _each(uses, found, rates):
        model = labels["model"]
        shares = np.array([courses.survival(model, values) for values in found[model].plausible])
        dose = np.append(courses.dose_from[1:], courses.dose_to[-1])
        curve = {"day": courses.times, "exposure": dose, "share": courses.survival(model, found[model].values)}
        parts.append(pd.DataFrame({**labels, **curve, "low": shares.min(axis=0), "high": shares.max(axis=0)}))
    return pd.concat(parts, ignore_index=True)


def measures_of(predictions: pd.DataFrame, found: Mapping[str, Estimate]) -> pd.DataFrame:
    """Day 0 is left out, since no model can miss it. The SPPE is negative where more died than predicted."""
    rows = []
    for (use, model), all_counts in predictions.groupby(["use", "model"], sort=False):
        counts, by_group = all_counts[all_counts["day"] > 0], all_counts.groupby("group")
        error = float(np.sqrt(((counts["alive"] - counts["predicted"]) ** 2).mean()))
        nrmse = error / counts["alive"].mean() if counts["alive"].any() else np.inf
        ppc = counts["alive"].between(counts["low"], counts["high"]).mean()
        sppe = (by_group["alive"].last() - by_group["predicted"].last()) / by_group["alive"].first()
        one = found[str(model)]
        cost = one.minus_log_likelihood if use == "fitted" else np.nan
        acceptable = bool(nrmse <= MOST_NRMSE and ppc >= LEAST_PPC)
        rows.append((model, use, nrmse, ppc, sppe.min(), sppe.max(), acceptable, cost, 2 * (cost + len(one.profiles))))
    columns = ["model", "use", "nrmse", "ppc", "sppe_min", "sppe_max", "acceptable", "minus_log_likelihood", "aic"]
    return pd.DataFrame(rows, columns=columns)
