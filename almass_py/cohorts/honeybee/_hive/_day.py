"""The colony's day."""

from almass_py.cohorts.honeybee._hive._adults import count_adults, divide_labour, grow_older, lose_adults
from almass_py.cohorts.honeybee._hive._brood import count_brood, emerge, lay, lose_brood
from almass_py.cohorts.honeybee._hive._food import count_stores, gather_and_eat, harvest
from almass_py.cohorts.honeybee._hive._poisoning import Toxicity, poison_adults, poison_larvae
from almass_py.cohorts.honeybee._hive._state import Hive, Outdoors
from almass_py.core import Row, kernel
from almass_py.machinery import Rows


@kernel
def live_day(
    hive: Hive,
    rules: Row,
    days: Rows,
    outdoors: Outdoors,
    toxicity: Toxicity,
    books: Rows,
    residue_books: Rows,
    today: int,
) -> None:
    """Both books record the day, in its row of the year."""
    day, book, residues = days[today], books[today], residue_books[today]

    divide_labour(hive, rules, day, toxicity.sublethal, book)
    gather_and_eat(hive, rules, day, outdoors, book, residues)
    poison_adults(hive, rules, day, outdoors, toxicity, book, residues)
    poison_larvae(hive, rules, toxicity, book, residues)
    lose_adults(hive, rules, day, book)
    lose_brood(hive, rules, book)
    grow_older(hive, day, book)
    emerge(hive, book)
    lay(hive, rules, day, book)
    harvest(hive, day, book, residues)

    count_adults(hive, rules, book)
    count_brood(hive, book)
    count_stores(hive, book, residues)
