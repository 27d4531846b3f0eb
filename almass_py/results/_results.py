"""The results of one run."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from almass_py import plots
from almass_py.core import InputError, suggestion
from almass_py.results._folder import read_folder, write_folder
from almass_py.species import model_of


class Results:
    """Tables as DataFrames, maps as arrays, and `record`, the contents of run.json.

    Each table is also an attribute: `daily`, `annual`, `deaths`, `aor` and so on.
    """

    def __init__(self, record: dict[str, Any], tables: dict[str, pd.DataFrame], maps: dict[str, NDArray[Any]]) -> None:
        self.record = record
        self.tables = tables
        self.maps = maps

    @property
    def model(self) -> str:
        return self.record["model"]

    @property
    def summary(self) -> dict[str, Any]:
        return self.record["summary"]

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(self.record["warnings"])

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = self.__dict__.get("tables", {})
        if name not in tables:
            raise AttributeError(f"These results have no table '{name}'. They have: {', '.join(tables)}.")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the tables, maps and run.json. `almass_py.run(scenario, out=folder)` adds the report."""
        write_folder(Path(folder), self.record, self.tables, self.maps, force=force)

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> Results:
        """Open a folder that a run wrote."""
        return cls(*read_folder(Path(folder)))

    def plot(self, chart: str | None = None) -> plots.Figure:
        """The model's charts in one figure, or the one with this title."""
        charts = {found.title: found for found in model_of(self.record).charts if found.table in self.tables}
        if chart is not None and chart not in charts:
            raise InputError(f"unknown chart '{chart}'. {suggestion(chart, charts)}")
        return plots.draw_charts([charts[chart]] if chart else list(charts.values()), self.tables)

    def __repr__(self) -> str:
        lines = [f"Results of {self.model}, seed {self.record['seed']}"]
        for name, value in self.summary.items():
            lines.append(f"  {name}: {value:.6g}" if isinstance(value, float) else f"  {name}: {value}")
        lines.append("  tables: " + ", ".join(f"{name} ({len(table)} rows)" for name, table in self.tables.items()))
        return "\n".join(lines)
