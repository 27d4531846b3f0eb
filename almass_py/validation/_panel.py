"""Whether the verdict tells harmless from harmful, on uses of real substances."""

from collections.abc import Iterator, Mapping
from typing import Any

from almass_py.assessment import Assessment, run_assessment
from almass_py.design import StudyDesign
from almass_py.scenario import Scenario
from almass_py.validation._comparison import Comparison, Judged, published_values
from almass_py.workers import Runner

_GROUP = "Verdicts on real substances"
_VERDICTS_AIMED_AT = {
    "met": {"met"},
    "exceeded": {"exceeded"},
    "not met": {"undecided", "exceeded"},
    "not exceeded": {"undecided", "met"},
}
_FARMLAND = {"style": "intensive", "size_km": 1.5}
_ORCHARDS = {"style": "orchards", "size_km": 1}
_RAPE_ON_A_QUARTER = _FARMLAND | {"rotation": ["oilseed_rape", "wheat", "barley", "wheat"]}  # as in Peters et al. 2016


def study_of(use: Mapping[str, Any]) -> StudyDesign:
    """One treated year, and the next in which the population shows it."""
    panel, label = published_values("panel"), use["label"]
    is_seed = label.get("method") == "seed"
    dossier = panel["substances"][label["substance"]] | ({} if is_seed else panel["sprays"]) | use.get("keys", {})
    scenario = {
        "years": 2,
        "landscape": _RAPE_ON_A_QUARTER if is_seed else _ORCHARDS if label["crop"] == "orchard" else _FARMLAND,
        "weather": {"climate": "germany"},
        "parameters": {"preset": "assessment", "starting_cocoons": 5000},
    }
    treatment = {
        "applications": [label | {"years": [1]}],
        "substances": {label["substance"]: dossier | {"tested_on": "honey bee"}},
    }
    settings = {
        "spin_up_years": 1,
        "sample": "auto",
        "threshold": 0.1,
        "uncertainty": "standard",
        "max_replicates": 160,
    }
    return StudyDesign.parse({"scenario": Scenario.parse(scenario), "treatments": {"use": treatment}, **settings})


def comparisons() -> Iterator[Comparison]:
    """Those of the uses with an aim. Each is 1 if its verdict is as aimed at. The studies share their controls."""
    panel = published_values("panel")
    with Runner() as runner:
        found = [(use, run_assessment(study_of(use), runner, ())) for use in panel["uses"]]
    others = "; ".join(f"{use['name']}: {_judged(use, one)}" for use, one in found if "aim" not in use)
    for use, assessment in (pair for pair in found if "aim" in pair[0]):
        yield Comparison(
            _GROUP,
            use["name"],
            published=1,
            ours=float(assessment.verdicts["use"] in _VERDICTS_AIMED_AT[use["aim"]]),
            tolerance=0,
            known_miss=use.get("known_miss", ""),
            citation=panel["citation"],
            note=f"Chances are of a loss over 10 %, with their 95 % intervals. Without an aim: {others}.",
            judged=_judged(use, assessment),
        )


def _judged(use: Mapping[str, Any], assessment: Assessment) -> Judged:
    verdict = assessment.verdicts["use"] + ", needs a test" * bool(assessment.case_verdicts["needs"].iloc[0])
    return Judged(use.get("aim", ""), verdict, *assessment.chances.iloc[0][["chance", "low", "high"]])
