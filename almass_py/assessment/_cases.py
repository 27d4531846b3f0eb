"""The long tables of every case: each landscape, weather and assumption on its own, with nothing pooled."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from almass_py.assessment._design import Case, Design
from almass_py.assessment._effects import effects_table
from almass_py.assessment._harvest import Harvest
from almass_py.design import CONTROL, Values, paired_effect, ratios

KEYS = ["treatment", *Case._fields]
BAD_YEAR_PERCENTILE = 90


def case_tables(design: Design, harvest: Harvest) -> dict[str, pd.DataFrame]:
    parts: dict[str, list[pd.DataFrame]] = {}
    for treatment, case in design.comparisons():
        for name, table in _tables_of(design, harvest, case, treatment):
            labelled = table.assign(treatment=treatment, **case._asdict())[[*KEYS, *table.columns]]
            parts.setdefault(name, []).append(labelled)
    return {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}


def _tables_of(design: Design, harvest: Harvest, case: Case, treatment: str) -> Iterator[tuple[str, pd.DataFrame]]:
    endpoints = list(design.watched)
    treated, control = (harvest.values([case], name, endpoints) for name in (treatment, CONTROL))
    for name, pair in harvest.paired(case, treatment).items():
        endpoints.append(name)
        treated, control = np.dstack([treated, pair[0]]), np.dstack([control, pair[1]])
    effects = effects_table(treated, control, endpoints, design.alike([case], harvest.replicates))
    yield (
        "case_effects",
        effects.drop(columns="control_cv").assign(**_bad_years(treated, control, design.study.threshold)),
    )
    replicate, year, endpoint = np.indices(treated.shape).reshape(3, -1)
    places = {"replicate": replicate, "year": year + 1, "endpoint": np.array(endpoints)[endpoint]}
    yield "pairs", pd.DataFrame({**places, "treated": treated.ravel(), "control": control.ravel()})
    if design.harm:
        yield "harm", _harm(design, harvest, case, treatment)


def _bad_years(treated: Values, control: Values, threshold: float | None) -> dict[str, pd.Series]:
    """Among the replicates' own effects: the one that nine in ten stay above, and the share past the threshold."""
    each = pd.DataFrame((ratios(treated, control) - 1).reshape(len(treated), -1))
    past = (each < -threshold).sum() / each.count() if threshold else each.count() * np.nan
    return {"bad_year_effect": each.quantile(1 - BAD_YEAR_PERCENTILE / 100), "share_past_threshold": past}


def _harm(design: Design, harvest: Harvest, case: Case, treatment: str) -> pd.DataFrame:
    """Shares of all the adults of all replicates, by year."""
    assert design.harm is not None
    columns = [design.harm.population, design.harm.poisoned, design.harm.crowded_out]
    alike = design.alike([case], harvest.replicates)

    def shares(name: str) -> Iterator[list[Values]]:
        adults, *others = np.moveaxis(harvest.values([case], name, columns), -1, 0)
        for share in others:
            found = paired_effect(np.where(adults == 0, 0, share * adults), adults, alike)
            yield [np.minimum(1 + value, 1) for value in found[:3]]

    (poisoned, crowded_out), (_, control_crowded_out) = shares(treatment), shares(CONTROL)
    return pd.DataFrame(
        {
            "year": np.arange(harvest.years_of(case)) + 1,
            **dict(zip(("poisoned_share", "poisoned_low", "poisoned_high"), poisoned, strict=True)),
            "crowded_out_share": crowded_out[0],
            "control_crowded_out_share": control_crowded_out[0],
        }
    )
