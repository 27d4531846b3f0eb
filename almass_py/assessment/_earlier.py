"""Telling the story of an assessment that was stored without verdicts, from the tables that it has."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from almass_py.assessment._cases import KEYS
from almass_py.assessment._effects import verdict_on
from almass_py.assessment._record import Record
from almass_py.assessment._verdicts import case_row
from almass_py.design import ALL, AS_GIVEN

_UNCHECKED = "an earlier release made these runs, and did not check that they could show harm. Assess the study again"


def with_verdicts(record: Record, tables: Mapping[str, pd.DataFrame]) -> Mapping[str, pd.DataFrame]:
    if "case_verdicts" in tables:
        return tables
    effects = tables["effects"][tables["effects"]["landscape"].isin(record["landscapes"] or [ALL])]
    effects = effects.assign(weather=ALL, assumption=AS_GIVEN, bad_year_effect=np.nan, share_past_threshold=np.nan)
    threshold, rows = record["threshold"], []
    for _, years in effects[effects["endpoint"] == next(iter(record["endpoints"]))].groupby(KEYS, sort=False):
        verdict = verdict_on(years, threshold) or "undecided"
        rows.append(case_row(years, threshold, verdict, "", [_UNCHECKED] if threshold else []))
    return {**tables, "case_effects": effects, "case_verdicts": pd.DataFrame(rows)}
