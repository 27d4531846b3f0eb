"""Checking the dates among a model's parameters."""

from collections.abc import Iterator

from almass_py.core import Parameters, Problems, day_of_year


class ParametersWithDates(Parameters):
    def conflicts(self) -> Iterator[str]:
        """Each date that is no day of the year."""
        problems = Problems()
        for name in (one.name for one in self.declarations() if one.unit == "MM-DD"):
            value = getattr(self, name)
            for date in [value] if isinstance(value, str) else value or ():
                with problems.collect(name):
                    day_of_year(date)
        return iter(problems.found)
