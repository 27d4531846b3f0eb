"""What a bee eats in a day, by its task, in mg."""

from almass_py.core import Row, kernel


@kernel
def worker_sugar(foraging: float, nursing: float, rules: Row, day: Row) -> float:
    """For a worker who spends these shares of her time on the two tasks. She rests when no bee flies."""
    in_house = 1 - foraging - nursing
    return (
        foraging * _at_work(rules.forager_sugar, day.flight, rules)
        + nursing * rules.nurse_sugar
        + in_house * _at_work(rules.house_bee_sugar, day.flight * day.foraging, rules)
    )


@kernel
def worker_pollen(foraging: float, nursing: float, rules: Row, day: Row) -> float:
    return nursing * rules.nurse_pollen + (1 - foraging - nursing) * rules.house_bee_pollen * day.flight * day.foraging


@kernel
def drone_sugar(rules: Row, day: Row) -> float:
    return _at_work(rules.drone_sugar, day.flight, rules)


@kernel
def _at_work(on_a_full_day: float, days: float, rules: Row) -> float:
    return max(0.0, rules.resting_sugar + (on_a_full_day - rules.resting_sugar) * days)
