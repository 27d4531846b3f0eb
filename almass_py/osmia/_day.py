"""The bee's life as a list of steps. Each is a method of her class, and the manager runs these lists in its phases."""

from almass_py.machinery import Indices
from almass_py.osmia._base import COCOON, EGG, LARVA
from almass_py.osmia._brood import Egg
from almass_py.osmia._female import Female
from almass_py.osmia._lineages import Lineages
from almass_py.osmia._nest import Nest
from almass_py.osmia._nest_search import NO_STATIONS, NestLocations

# On 1 January


def settle_spring(part: Lineages) -> None:
    if cocoons := part.spared_cocoons():
        cocoons.develop()
        cocoons.await_release()
        cocoons.face_mortality()
        cocoons = cocoons.emerge()
    if females := part.new_females(len(cocoons)):
        females.init(cocoons)
        females.calculate_egg_load()
        females.develop()
        females.prenest()
    part.await_spring()


# On a flying day


def choose_sites(seekers: Female, first_attempt: Indices, is_first_search: bool) -> tuple[NestLocations, Indices]:
    found = NestLocations.checked(seekers.find_nest_location(first_attempt), len(seekers))
    found = NestLocations.checked(seekers.compare_sites(found), len(seekers))
    return seekers.visit_stations(found) if is_first_search else (found, NO_STATIONS)


def start_nests(females: Female, nests: Nest) -> None:
    nests.create(females)
    females.plan_eggs_per_nest()


def forage(part: Lineages) -> None:
    """All patches are chosen first, since the day's doses decide whether an impaired female works."""
    if (nesters := part.nesters()) and (leaving := nesters.give_up_patch()):
        leaving.find_patch()
    if part.year.has_residues:
        if nestless := part.nestless():
            nestless.find_patch()
        if living := part.alive():
            living.find_nectar()
    if nesters:
        nesters.forage()
    part.note_demand()


def reproduce(part: Lineages) -> None:
    part.begin_laying()
    if nesters := part.nesters():
        nesters.collect()
        nesters.provision_cell()
        nesters.store_residues()
        nesters.lay_egg()
        if eggs := part.todays_eggs():
            nesters.calc_parasitised(eggs)
            _settle_summer(part, eggs)
        if gave_up := nesters.finish_nest():
            gave_up.disperse()


def forage_and_reproduce(part: Lineages) -> None:
    forage(part)
    reproduce(part)


def _settle_summer(part: Lineages, eggs: Egg) -> None:
    """What will become of today's eggs by the end of the year."""
    stages = [part.bees(stage, eggs.rows) for stage in range(EGG, COCOON)]
    for brood in stages:
        brood.develop()
        brood.face_mortality()
    stages[LARVA].die_of_parasites()
    eggs.take_doses()
    nests = part.nests_of(eggs)
    nests.kill_all_subsequent_cells(eggs)
    nests.add_eggs(eggs)
    part.book_eggs(eggs)


# On every day


def end_the_day(part: Lineages) -> None:
    if part.females_alive and part.year.is_poisoned:
        part.alive().take_doses()
    if part.females_alive and part.year.has_daily_step:
        part.alive().live_day()
    if dead := part.count_the_living():
        dead.leave_nest()
    if empty := part.emptied_nests():
        empty.release()
