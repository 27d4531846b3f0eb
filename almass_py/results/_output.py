"""What a stretch of years has recorded."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_MAPS_WITH_A_LAYER_PER_YEAR = ("density", "census", "treated", "applied", "reached")


@dataclass(frozen=True)
class Output:
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    maps: dict[str, NDArray[Any]] = field(default_factory=dict)
    notices: tuple[str, ...] = ()

    def followed_by(self, later: Output) -> Output:
        tables = self.tables | later.tables
        for name, earlier in self.tables.items():
            if len(earlier) and name in later.tables:
                parts = [earlier, later.tables[name]] if len(later.tables[name]) else [earlier]
                tables[name] = pd.concat(parts, ignore_index=True)
        maps = self.maps | later.maps
        for name in _MAPS_WITH_A_LAYER_PER_YEAR:
            if name in self.maps and name in later.maps:
                maps[name] = np.concatenate([self.maps[name], later.maps[name]])
        return Output(tables, maps, later.notices)
