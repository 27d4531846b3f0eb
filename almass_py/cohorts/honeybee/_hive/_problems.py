"""What a colony cannot start with."""

from collections.abc import Iterator

from almass_py.cohorts.honeybee._hive._parameters import MONTHLY, ColonyParameters
from almass_py.core import InputError, day_of_year, spell_day
from almass_py.species import Environment

_TOO_EARLY = "before the start on {}, so its effect would be missed. Start earlier, or give it years = [2]."


def colony_problems(parameters: ColonyParameters, environment: Environment) -> Iterator[str]:
    counts, start = environment.sections["colony"], day_of_year(parameters.start)
    for number, feeding in enumerate(environment.sections["feedings"], 1):
        if (counts or feeding.residue_ug_kg) and feeding.applies_in(1) and day_of_year(feeding.first) < start:
            yield f"feedings no. {number}: it begins on {feeding.first}, {_TOO_EARLY.format(parameters.start)}"
    if counts and counts.honey_kg > parameters.honey_room_kg:
        yield f"colony: the hive holds only {parameters.honey_room_kg:g} kg of honey. Raise honey_room_kg."
    for name, substance in environment.substances.items():
        if substance.egg_probability:
            yield f"substances.{name}: a honey bee's egg lies on no provision. Set egg_probability = 0."
    latitude = environment.weather and environment.weather.latitude
    northern = [name for name in MONTHLY if getattr(parameters, name) == getattr(ColonyParameters, name)]
    if latitude and latitude < 0 and northern:
        yield (
            f"parameters: the colony's year is a northern one. South of the equator, give your own "
            f"{', '.join(northern)}, and your own harvest_days and winter_feeding."
        )


def apiary_problems(parameters: ColonyParameters, environment: Environment) -> Iterator[str]:
    if environment.exposure and (start := day_of_year(parameters.start)) > 1:
        treated = environment.exposure.year(1, environment.season(1)).treated
        if (first := treated["day"].min()) < start:
            yield f"applications: one is made on {spell_day(first)}, {_TOO_EARLY.format(parameters.start)}"
    if (apiary := environment.sections["apiary"]) is None:
        yield 'a colony on a [landscape] needs an [apiary], with at = [x, y] or beside = "CROP".'
        return
    try:
        if len(apiary.locate(environment.farmland, 1, "apiary").points) > 1 or apiary.count > 1:
            yield "apiary: a run has one colony, in one place. Give one point, and use replicates for more fields."
    except InputError as error:
        yield from (f"apiary: {problem}" for problem in error.problems)
