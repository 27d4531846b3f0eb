"""What the JSON record in a folder of results holds. Each kind of study adds keys of its own."""

from typing import Any, NotRequired, TypedDict, cast

from almass_py.results import Results


class CommonRecord(TypedDict):
    model: str
    title: str
    seed: int
    years: int
    versions: dict[str, str]
    inputs: dict[str, str]  # the checksum of each file
    warnings: list[str]
    plugin: NotRequired[dict[str, Any]]


class RunRecord(CommonRecord):
    scenario: dict[str, Any]
    parameters: dict[str, Any]
    weather: str | None
    landscape: NotRequired[dict[str, Any]]


class StudyRecord(CommonRecord):
    execution: list[str]  # what happened on the way, none of which changes a result
    runs: NotRequired[int]
    failed_runs: NotRequired[int]


def record_of(results: Results) -> RunRecord:
    return cast(RunRecord, results.record)
