"""The tables of an assessment's report that show the dossier: each input, and the doses beside the endpoints."""

import math

import pandas as pd

from almass_py.pesticides import spell_dose

_RISK_CASES = {
    "contact": "Acute contact, a day",
    "oral": "Acute oral, a day",
    "chronic": "Chronic oral, a day for 10 days",
    "larval": "Larva, in all",
}
_PERCENTILES = (50, 90, 99)


def inputs_shown(inputs: pd.DataFrame | None) -> pd.DataFrame | None:
    """Each input once, with the treatments that have it unless all do."""
    if inputs is None:
        return None
    treatments, rows = inputs["treatment"].nunique(), []
    for (unknown, meaning, status, value, unit, source), own in inputs.groupby(list(inputs.columns[1:]), sort=False):
        has_unit = unit == "-" or value == "none" or "g" in str(value).replace("log", "")
        rows.append(
            {
                "Input": f"{meaning} ({unknown})",
                "Status": status,
                "Value": f"{value}" if has_unit else f"{value} ({unit})",
                "Source": source,
                "Treatments": "all" if len(own) == treatments else ", ".join(own["treatment"]),
            }
        )
    return pd.DataFrame(rows).drop(columns="Treatments" if treatments == 1 else [])


def risk_cases_shown(cases: pd.DataFrame | None) -> pd.DataFrame | None:
    if cases is None or not len(cases):
        return None
    rows = []
    order = (
        cases["test"].map(list(_RISK_CASES).index) + 10 * cases.groupby(["treatment", "substance"], sort=False).ngroup()
    )
    for row in cases.loc[order.sort_values().index].to_dict("records"):
        endpoint, is_known = row["endpoint_ng"], not math.isnan(row["endpoint_ng"])
        name = (
            "fitted LD50"
            if row["endpoint"] == "fitted"
            else row["endpoint"].removesuffix("_ng").rpartition("_")[2].upper()
        )
        rows.append(
            {
                "Treatment": row["treatment"],
                "Substance": row["substance"],
                "Risk case": _RISK_CASES[row["test"]],
                **{f"Dose, P{share}": spell_dose(row[f"p{share}_ng"]) for share in _PERCENTILES},
                "Endpoint": f"{name} {'> ' * row['is_limit']}{spell_dose(endpoint)}" if is_known else "missing",
                "P90 / endpoint": f"{'< ' * row['is_limit']}{row['p90_ng'] / endpoint:.2g}" if is_known else "–",
            }
        )
    return pd.DataFrame(rows)
