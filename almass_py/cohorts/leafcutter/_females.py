"""Adult females and the active tunnels that they hold: egg laying and death (the thesis's sections III C-2, C-3)."""

from collections import defaultdict

from almass_py.cohorts.leafcutter._brood import nearest, split
from almass_py.cohorts.leafcutter._domicile import Domicile
from almass_py.cohorts.leafcutter._parameters import CAPACITIES

# Fewer females than this, as a share of those seeking, are rounding error and not a shortage of tunnels.
_ROUNDING = 1e-9


class Females:
    """The females that emerged in one week."""

    def __init__(self, number: float) -> None:
        self.age = 0  # finished weeks
        self.without_tunnel = number
        self.holding: defaultdict[tuple[int, int], float] = defaultdict(float)  # by capacity and cells built
        # Of the latest week's nesting:
        self.turned_away = 0.0
        self.eggs_forgone = 0.0
        self._seekers: defaultdict[int, float] = defaultdict(float)  # by eggs left to lay

    @property
    def number(self) -> float:
        return self.without_tunnel + sum(self.holding.values())

    def die(self, survival: float, domicile: Domicile) -> None:
        """All but this share die and leave their tunnels."""
        self.without_tunnel *= survival
        for (capacity, cells), females in self.holding.items():
            domicile.abandon(capacity, cells, females * (1 - survival))
            self.holding[capacity, cells] = females * survival

    def nest(self, eggs_each: float, domicile: Domicile) -> None:
        """Lay a week's eggs, moving on to another tunnel whenever one is full."""
        holding, self.holding = self.holding, defaultdict(float)
        self._seekers[nearest(eggs_each)] = self.without_tunnel
        self.without_tunnel = self.turned_away = self.eggs_forgone = 0.0
        for eggs, share in split(eggs_each):
            for (capacity, cells), females in holding.items():
                self._lay(females * share, eggs, capacity, cells, domicile)
        while any(self._seekers.values()):
            self._seek_tunnels(domicile)

    def _lay(self, females: float, eggs: int, capacity: int, cells: int, domicile: Domicile) -> None:
        spare_eggs = eggs - (capacity - cells)
        if spare_eggs < 0:
            self.holding[capacity, cells + eggs] += females
            return
        domicile.cap(capacity, females)
        capping_cost = min(1, spare_eggs)
        self.eggs_forgone += females * capping_cost
        self._seekers[spare_eggs - capping_cost] += females

    def _seek_tunnels(self, domicile: Domicile) -> None:
        """One round: all seekers choose together. Those who fill their new tunnel make up the next round."""
        seekers, self._seekers = self._seekers, defaultdict(float)
        total = sum(seekers.values())
        empty, uncleaned = domicile.select(total)
        unplaced = total - sum(empty) - uncleaned
        unplaced = unplaced if unplaced > _ROUNDING * total else 0.0
        self.turned_away += unplaced
        # Finishing another female's tunnel takes the rest of the week.
        self.without_tunnel += unplaced + uncleaned
        for eggs, females in seekers.items():
            share = females / total
            self.eggs_forgone += unplaced * share * eggs
            for capacity, tunnels in zip(CAPACITIES, empty, strict=True):
                if tunnels:
                    self._lay(tunnels * share, eggs, capacity, 0, domicile)
