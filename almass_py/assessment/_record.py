"""What study.json holds, beside the tables."""

from collections.abc import Mapping
from typing import Any, TypedDict, cast

from almass_py.design import StudyRecord


class Caveat(TypedDict):
    text: str
    treatments: list[str]


class Record(StudyRecord):
    complete: bool
    verdicts: dict[str, str]
    replicates: int
    spin_up_years: int
    treatments: list[str]
    landscapes: list[str]
    weathers: list[str]
    endpoints: dict[str, str]  # with their labels; the first is the headline
    threshold: float | None
    chance_lines: list[float] | None  # of `met` and `exceeded`, in a study that draws its unknowns
    recovered_within: float
    margin_of_safety: dict[str, Any] | None
    watched: dict[str, str]  # the label of each column that may appear in a sentence
    guarded: list[str]  # those whose loss bears on the verdict
    harm: dict[str, str] | None
    first_treated_year: dict[str, int | None]
    mixed: list[str]  # treatments that change more than pesticides
    assumptions: dict[str, dict[str, Any]]
    without_competition: str | None
    questions: dict[str, list[str]]  # by treatment: what may not be as the user meant it
    caveats: list[Caveat]
    explanations: dict[str, list[str]]
    not_simulated: list[str]
    study: dict[str, Any]
    variants: list[dict[str, Any]]


def as_record(stored: Mapping[str, Any]) -> Record:
    """An earlier release's record, with an empty value for each key that it did not have."""
    empty: dict[str, Any] = dict.fromkeys(("harm", "without_competition", "chance_lines"))
    empty |= {name: {} for name in ("assumptions", "explanations", "first_treated_year", "questions")}
    empty |= {name: [] for name in ("weathers", "guarded", "caveats", "mixed", "not_simulated")}
    return cast(Record, {**empty, "watched": stored["endpoints"], **stored})
