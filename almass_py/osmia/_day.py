"""The order in which the bees of one part of the population take their steps. The manager runs these in its phases."""

import numpy as np

from almass_py.machinery import Indices
from almass_py.osmia import _nest_search
from almass_py.osmia._base import COCOON, EGG, FEMALE, LARVA, NO_NEST
from almass_py.osmia._brood import Egg
from almass_py.osmia._development import draw_hazards
from almass_py.osmia._female import Female
from almass_py.osmia._foraging import add_up_demand
from almass_py.osmia._ledger import book_summer, book_winter
from almass_py.osmia._lineages import Lineages
from almass_py.osmia._wintering import cull


def settle_spring(part: Lineages) -> None:
    """On 1 January: when each cocoon emerges, and what kind of female it gives."""
    rows = np.empty(part.wintering.size, np.int32)
    cocoons = part.bees(COCOON, rows[: cull(part.wintering.rows, part.nests.rows, rows)])
    if cocoons:
        cocoons.develop()
        cocoons.face_mortality()
        cocoons = cocoons.emerge()
    if females := part.new_females(len(cocoons)):
        females.init(cocoons)
        females.calculate_egg_load()
        females.develop()
        females.prenest()
    book_winter(part.wintering.rows, part.nests.rows, part.ledger)
    part.releases.add(np.arange(part.nests.size, dtype=np.int32), part.nests.rows["last_day"])
    part.await_females()


def look_for_nests(part: Lineages, turn: int) -> None:
    seekers = part.bees(FEMALE, part.seekers).searching_in(turn)
    _search(part, seekers, np.zeros(len(seekers.rows), np.int32))


def take_nests(part: Lineages) -> None:
    """The granted claims become nests. The refused females look further, and may claim again."""
    claims = part.claims
    granted, refused = claims["granted"].nonzero()[0], (~claims["granted"]).nonzero()[0]
    if winners := part.bees(FEMALE, claims["female"][granted]):
        nests = part.some_nests(part.nests.extend(len(winners)))
        _nest_search.move_in(claims, granted, winners.table, nests.rows, part.year.sites.chances.land)
        nests.create(winners)
        winners.plan_eggs_per_nest()
        part.add_nesters(winners.rows)
    _search(part, part.bees(FEMALE, claims["female"][refused]), claims["attempt"][refused] + 1)


def _search(part: Lineages, seekers: Female, first_attempt: Indices) -> None:
    """Each claims the site that she finds, or disperses."""
    if not (count := len(seekers.rows)):
        part.claims = part.claims[:0]
        return
    found = _nest_search.NestLocations.checked(seekers.find_nest_location(first_attempt), count)
    claims, unlucky, land = np.empty(count, _nest_search.CLAIM), np.empty(count, np.int32), part.year.sites.chances.land
    claimed = _nest_search.claim_sites(
        seekers.rows, seekers.table, first_attempt, found, land, seekers.day, claims, unlucky
    )
    part.claims = claims[:claimed]
    if claimed < count:
        part.bees(FEMALE, unlucky[: count - claimed]).disperse()


def forage(part: Lineages) -> None:
    if nesters := part.bees(FEMALE, part.at_home()):
        if leaving := nesters.give_up_patch():
            leaving.find_patch()
        nesters.forage()
    if part.year.parameters.pollen_depletion:
        part.demand.fill(0)
        add_up_demand(nesters.rows, nesters.table, *part.demand)
    if part.year.spraying and len(part.year.spraying.residues):
        living = part.bees(FEMALE, part.living)
        if nestless := living[living.table["nest"][living.rows] == NO_NEST]:
            nestless.find_patch()
        if living:
            living.find_nectar()


def reproduce(part: Lineages) -> None:
    part.first_laid_today, part.layings.size = part.brood.size, 0
    part.collected_ug.fill(0)
    if nesters := part.bees(FEMALE, part.at_home()):
        nesters.provision_cell()
        part.ledger["pollen_collected_ug"] += part.collected_ug.sum()
        nesters.lay_egg()
        if eggs := part.bees(EGG, np.arange(part.first_laid_today, part.brood.size, dtype=np.int32)):
            draw_hazards(eggs.rows, eggs.table, part.layings.buffer)
            nesters.calc_parasitised(eggs)
            _settle_summer(part, eggs)
        if gave_up := nesters.finish_nest():
            gave_up.disperse()


def forage_and_reproduce(part: Lineages) -> None:
    forage(part)
    reproduce(part)


def _settle_summer(part: Lineages, eggs: Egg) -> None:
    """What will become of today's eggs by the end of the year."""
    rows = eggs.rows
    stages = [eggs, *(part.bees(stage, rows) for stage in range(LARVA, COCOON))]
    for brood in stages:
        brood.develop()
        brood.face_mortality()
    stages[LARVA].die_of_parasites()
    eggs.take_doses()
    nests = part.some_nests(eggs.table["nest"][rows[0] : rows[-1] + 1].copy())
    nests.kill_all_subsequent_cells(eggs)
    nests.add_eggs(eggs)
    book_summer(rows, eggs.table, part.ledger)


def end_the_day(part: Lineages) -> None:
    day, spraying = part.year.calendar.day, part.year.spraying
    if spraying and spraying.started and part.females_alive:
        part.bees(FEMALE, part.living).take_doses()
    if len(dead := part.count_the_living(day)):
        part.bees(FEMALE, dead).leave_nest()
        part.nests_left = False  # the dead are in no list
    if len(empty := part.releases.due(day)):
        part.some_nests(empty).release()
