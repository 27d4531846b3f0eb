"""What the twin notes in one year."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np


class Tally:
    def __init__(self, year: int, plants: Sequence[str]) -> None:
        self.year, self.plants, self.diet = year, plants, np.zeros(len(plants))
        self.deaths: Counter[tuple[str, str]] = Counter()
        self.stage_days: dict[str, list[int]] = {"egg": [], "larva": [], "prepupa": [], "pupa": []}
        self.emergence_days: list[int] = []
        self.station_cells: list[tuple[str, float, float]] = []  # its table, a son's mg or NaN, and ng/g
        self.masses: list[float] = []
        self.nest_sizes: list[int] = []
        self.first_nest_distances: list[float] = []
        self.patch_distances: list[float] = []
        self.daughters = self.parasitised = self.female_cocoons = self.nests_abandoned = self.dispersals = 0
        self.pollen_collected = 0.0

    def diet_rows(self) -> list[tuple[int, str, float]]:
        return [
            (self.year, plant, mg / self.diet.sum()) for plant, mg in zip(self.plants, self.diet, strict=True) if mg
        ]

    def annual_row(self, nest_slots_held: float) -> dict[str, float]:
        females, eggs = len(self.masses), sum(self.nest_sizes)
        onset, median, end = np.quantile(self.emergence_days or [math.nan], [0.01, 0.5, 0.99], method="inverted_cdf")
        return {
            "year": self.year,
            "females_emerged": females,
            "emergence_onset_day": onset,
            "emergence_median_day": median,
            "emergence_end_day": end,
            "mean_female_mass_mg": _mean(self.masses),
            "sd_female_mass_mg": np.std(self.masses or [math.nan]),
            "eggs_laid": eggs,
            "eggs_per_female": _ratio(eggs, females),
            "female_share": _ratio(self.daughters, eggs),
            "nests_per_female": _ratio(len(self.nest_sizes), females),
            "nests_abandoned": self.nests_abandoned,
            "cells_per_nest": _mean(self.nest_sizes),
            "sd_cells_per_nest": np.std(self.nest_sizes or [math.nan]),
            "parasitised_share": _ratio(self.parasitised, eggs),
            "pollen_collected_g": self.pollen_collected / 1000,
            "female_cocoons": self.female_cocoons,
            **{f"{stage}_days": _mean(days) for stage, days in self.stage_days.items()},
            "dispersals_per_female": _ratio(self.dispersals, females),
            "first_nest_distance_m": _mean(self.first_nest_distances),
            "patch_distance_m": _mean(self.patch_distances),
            "nest_slots_held": nest_slots_held,
        }


def _ratio(total: float, count: int) -> float:
    return total / count if count else math.nan


def _mean(values: Sequence[float]) -> float:
    return _ratio(sum(values), len(values))
