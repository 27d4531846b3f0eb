"""The tunnels that no female holds, and how females choose among them (the thesis's section III C-1)."""

from collections.abc import Sequence

from almass_py.cohorts.leafcutter._brood import Brood, DevelopingBrood, Emergence
from almass_py.cohorts.leafcutter._parameters import CAPACITIES, LeafcutterParameters
from almass_py.cohorts.leafcutter._weeks import Week


class Domicile:
    """Open, completed, inactive and plugged tunnels. The active ones are with the females who hold them."""

    def __init__(self, parameters: LeafcutterParameters, introduction_day_degrees: float) -> None:
        self.parameters = parameters
        delayed = parameters.delay_weeks > 0
        self.overwintered = DevelopingBrood(
            completed=[parameters.tunnels_per_class] * len(CAPACITIES),
            begun=parameters.introduction_week,
            last_emergence=parameters.last_emergence_delayed if delayed else parameters.last_emergence_standard,
            day_degrees=parameters.first_emergence + introduction_day_degrees,
            weeks_developed=1,
        )
        self.introduced_females = sum(self.overwintered.completed_females(parameters))
        self.developing = [self.overwintered]
        self.diapause = Brood()
        put_out = 2 * sum(self.overwintered.completed) if parameters.open_tunnels is None else parameters.open_tunnels
        self.open = [put_out * (part / sum(parameters.open_tunnel_mix)) for part in parameters.open_tunnel_mix]
        self.plugged = 0.0

    def begin_week(self, week: Week) -> None:
        self.week = week
        self.developing.append(DevelopingBrood(begun=week.number, last_emergence=self.parameters.last_emergence_summer))

    def emerge(self) -> Emergence:
        emergence = Emergence()
        for brood in self._begun_earlier():
            brood.emerge(emergence, self.parameters)
        plugged, *reopened = emergence.reopened
        self.plugged += plugged
        self.open = [before + added for before, added in zip(self.open, reopened, strict=True)]
        return emergence

    def develop(self) -> None:
        for brood in self._begun_earlier():
            brood.develop(self.week.day_degrees)

    def _begun_earlier(self) -> list[DevelopingBrood]:
        return [brood for brood in self.developing if brood.begun < self.week.number]

    def cap(self, capacity: int, tunnels: float) -> None:
        """Take in tunnels that their females have filled."""
        for brood, share in self._this_weeks_brood():
            brood.completed[capacity - 1] += tunnels * share

    def abandon(self, capacity: int, cells: int, tunnels: float) -> None:
        """Take in the tunnels of dead females."""
        if cells == 0:
            self.open[capacity - 1] += tunnels
            return
        for brood, share in self._this_weeks_brood():
            brood.inactive[capacity - 1] += tunnels * share
            brood.inactive_females += tunnels * share * self.females_in_unfinished(capacity, cells)

    def _this_weeks_brood(self) -> tuple[tuple[Brood, float], ...]:
        return (self.diapause, self.week.diapause_share), (self.developing[-1], 1 - self.week.diapause_share)

    def females_in_unfinished(self, capacity: int, cells: int) -> float:
        """Daughters are laid first, in the innermost cells (Table 3)."""
        return min(cells, self.parameters.innermost_females[capacity - 2])

    def select(self, seekers: float) -> tuple[list[float], float]:
        """Seekers choose between open and inactive tunnels, then among the open ones by capacity.

        Returns the empty tunnels that they found, by capacity, and the inactive ones that they finish as they are.
        """
        parameters = self.parameters
        preferences = parameters.capacity_preferences
        acceptable = sum(tunnels for tunnels, liked in zip(self.open, preferences, strict=True) if liked)
        inactive = sum(sum(brood.inactive) for brood in (self.diapause, *self.developing))
        to_open, to_inactive = share_out(
            seekers, (acceptable, inactive), (parameters.open_preference, 1 - parameters.open_preference)
        )
        empty = share_out(to_open, self.open, preferences)
        self.open = [before - taken for before, taken in zip(self.open, empty, strict=True)]
        if to_inactive:
            self._reoccupy(to_inactive / inactive, empty)
        return empty, to_inactive * (1 - parameters.cleaned_share)

    def _reoccupy(self, share: float, empty: list[float]) -> None:
        """Cleaned tunnels join `empty`. Of the rest, diapause ones are completed and the others emerge as before."""
        cleaned = self.parameters.cleaned_share
        for index, tunnels in enumerate(self.diapause.take_inactive(share)):
            empty[index] += tunnels * cleaned
            self.diapause.completed[index] += tunnels * (1 - cleaned)
        for brood in self.developing:
            if any(brood.inactive):
                for index, tunnels in enumerate(brood.take_inactive(share * cleaned)):
                    empty[index] += tunnels


def share_out(seekers: float, stocks: Sequence[float], preferences: Sequence[float]) -> list[float]:
    """Tunnels taken from each stock, in proportion to stock times preference. An emptied stock passes its excess on."""
    taken = [0.0] * len(stocks)
    # The best liked runs out first, so one pass in that order settles every excess.
    order = sorted(range(len(stocks)), key=preferences.__getitem__, reverse=True)
    weights = [stocks[index] * preferences[index] for index in order]
    for place, index in enumerate(order):
        if weights[place]:
            taken[index] = min(stocks[index], seekers * (weights[place] / sum(weights[place:])))
            seekers -= taken[index]
    return taken
