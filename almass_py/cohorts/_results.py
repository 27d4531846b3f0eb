"""What the results of the cohort models have in common."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from almass_py.core import Chart

Columns = dict[str, Any]  # a part of a table: an array for each column, or a number for each if it is one row


def stacked(parts: Sequence[Columns]) -> pd.DataFrame:
    if not parts:
        return pd.DataFrame({"year": []})
    return pd.DataFrame({name: np.hstack([part[name] for part in parts]) for name in parts[0]}, copy=False)


def by_day(title: str, y_label: str, series: Mapping[str, str], table: str = "daily", **options: Any) -> Chart:
    return Chart(title, table, "day", "Date", y_label, series, **options)
