import re

from tests.compatibility.interface import present, recorded


def with_arguments_made_optional(lines):
    """`f(day)` still holds when `day` has got a default and is still the first argument."""
    first = (re.match(r"(\S+) argument 1 (\w+) = ", line) for line in lines)
    return lines | {f"{found[1]}({found[2]})" for found in first if found and f"{found[1]}()" in lines}


def test_all_that_was_public_still_is():
    assert sorted(recorded() - with_arguments_made_optional(present())) == []


def test_nothing_becomes_public_by_accident():
    assert sorted(present() - recorded()) == [], "if these are meant, run python -m tests.compatibility.interface"
