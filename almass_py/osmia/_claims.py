"""The plumbing of the contest for nest sites: females claim them, the nest manager decides, and the winners move in."""

import numpy as np

from almass_py.machinery import Indices
from almass_py.osmia import _day, _nest_search
from almass_py.osmia._base import FEMALE
from almass_py.osmia._female import Female
from almass_py.osmia._lineages import Lineages


def look_for_nests(part: Lineages, turn: int) -> None:
    seekers = part.bees(FEMALE, part.seekers).searching_in(turn)
    _claim(part, seekers, np.zeros(len(seekers.rows), np.int32), is_first_search=True)


def take_nests(part: Lineages) -> None:
    """The granted claims become nests. The refused females look further, and may claim again."""
    claims = part.claims
    granted, refused = claims["granted"].nonzero()[0], (~claims["granted"]).nonzero()[0]
    if winners := part.bees(FEMALE, claims["female"][granted]):
        nests = part.some_nests(part.nests.extend(len(winners)))
        _nest_search.move_in(claims, granted, winners.table, nests.rows, part.year.sites.chances.land)
        _day.start_nests(winners, nests)
        part.add_nesters(winners.rows)
    _claim(part, part.bees(FEMALE, claims["female"][refused]), claims["attempt"][refused] + 1, is_first_search=False)


def _claim(part: Lineages, seekers: Female, first_attempt: Indices, *, is_first_search: bool) -> None:
    """Each claims the site that she chooses, or disperses."""
    if not (count := len(seekers.rows)):
        part.claims = part.claims[:0]
        return
    found, station = _day.choose_sites(seekers, first_attempt, is_first_search)
    claims, unlucky, land = np.empty(count, _nest_search.CLAIM), np.empty(count, np.int32), part.year.sites.chances.land
    claimed = _nest_search.claim_sites(
        seekers.rows, seekers.table, first_attempt, found, station, land, seekers.day, claims, unlucky
    )
    part.claims = claims[:claimed]
    if claimed < count:
        part.bees(FEMALE, unlucky[: count - claimed]).disperse()
