"""What reports and plots need of a user's model, kept in its results so that they open without its code."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from almass_py.core import Chart, Parameters, declare
from almass_py.species._registry import built_in_base, find_model, variant_for
from almass_py.species._species import Species

_SHOWN = ("reference", "spatial", "stages", "homes_label")
_LABELS = ("endpoints", "summary_labels")


def presentation_of(model: type[Species]) -> dict[str, Any]:
    base = built_in_base(model)
    known = find_model(base).parameter_class.declarations() if base else ()
    added = [one for one in model.parameter_class.declarations() if one.name not in {old.name for old in known}]
    return {
        "class": model.__name__,
        "changes": base,
        "title": getattr(model, "title", model.__name__),
        **{name: getattr(model, name) for name in _SHOWN},
        **{name: dict(getattr(model, name)) for name in _LABELS},
        "charts": [dataclasses.asdict(chart) for chart in model.charts],
        "parameters": {one.name: {"unit": one.unit, "meaning": one.meaning, "source": one.source} for one in added},
    }


def model_of(record: Mapping[str, Any]) -> type[Species]:
    """The model of a run or a study, to present it. For a trial, or a user's own, it is only a stand-in."""
    stored = record.get("presentation") or (record.get("plugin") or {}).get("model")
    if not stored:
        scenario = record.get("scenario") or (record.get("variants") or [{}])[0].get("scenario", {})
        return variant_for(find_model(record["model"]), scenario)
    base = find_model(stored["changes"]) if stored.get("changes") else Species
    added = {name: declare(None, **about) for name, about in stored["parameters"].items()}
    fields = {**added, "__annotations__": dict.fromkeys(added, Any)}
    members = {name: stored[name] for name in ("title", *_SHOWN, *_LABELS)}
    members["charts"] = tuple(Chart(**chart) for chart in stored["charts"])
    members["parameter_class"] = type("Stored", (getattr(base, "parameter_class", Parameters),), fields)
    return type(stored["class"], (base,), members)
