"""The honey bee's preset `assessment` beside real colonies: untreated, fed a pesticide, in tunnels and in fields."""

import functools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from almass_py.core import day_of_year
from almass_py.results import Results
from almass_py.scenario import Scenario, simulate
from almass_py.validation._comparison import Comparison, published_values, with_target

_Table = Mapping[str, Any]
_Found = Iterator[tuple[str, float]]  # the label of a target, and our value
_REPLICATES = 8


def colony_comparisons(weather: _Table | None = None, only: str | None = None) -> list[Comparison]:
    """`weather` is that of North Carolina from 2014 on, in place of the generated stand-in. `only` names one study."""
    data = published_values("colony")
    carolina = functools.partial(_run, weather=weather or data["carolina"]["weather"])
    ours = {
        "controls": _controls(data["carolina"], carolina),
        "winter": _winter(data["winter"], carolina),
        "europe": _european_year(),
        "feeding": _feeding(data, carolina),
        "tunnels": _tunnels(data),
        "fields": _fields(data),
    }
    return [
        _compared(data[study], label, value)
        for study, found in ours.items()
        if only in (None, study)
        for label, value in found
        if label in data[study]["targets"]
    ]


def _compared(study: _Table, label: str, ours: float) -> Comparison:
    target = study["defaults"] | study["targets"][label]
    marks = {key: target[key] for key in ("known_miss", "fitted") if key in target}
    about = {key: study[key] for key in ("citation", "note") if key in study}
    return with_target(study["group"], label, target, ours, preset="assessment", **marks, **about)


def _run(replicate: int = 0, parameters: _Table | None = None, **tables: Any) -> Results:
    parameters = {"preset": "assessment", **(parameters or {})}
    return simulate(Scenario.parse({"model": "honeybee", "parameters": parameters, **tables}), replicate=replicate)


def _on(results: Results, month_day: str, year: int = 1) -> pd.Series:
    daily = results.daily
    return daily[(daily["year"] == year) & (daily["day"] == day_of_year(month_day))].iloc[0]


def _losses(treated: Results, control: Results) -> pd.Series:
    """In per cent of the control's workers, by day of a run of one year."""
    return (100 - 100 * treated.daily["workers"] / control.daily["workers"]).set_axis(control.daily["day"])


def _fed(site: _Table, run: Any, feeder: _Table | None = None, **tables: Any) -> Results:
    feedings = [{**site["feeder"], **(feeder or {})}]
    return run(parameters={"start": site["start"]}, colony=site["colony"], feedings=feedings, **tables)


def _controls(site: _Table, run: Any) -> _Found:
    """A count sees the bees at home: all but the foragers."""
    results = _fed(site, run)
    for date in site["counted_on"]:
        day = _on(results, date)
        yield f"adults on {date}", day["house_bees"] + day["drones"]
        yield f"pupae on {date}", day["pupae"]
        yield f"honey on {date}", day["honey_kg"]


def _winter(study: _Table, run: Any) -> _Found:
    def wintered(**changed: Any) -> list[Results]:
        tables = {"years": 2, "parameters": {"start": study["start"]}, "colony": study["colony"] | changed}
        return [run(replicate, **tables) for replicate in range(_REPLICATES)]

    def lost(colonies: list[Results]) -> float:
        return 100 * float(np.mean([_on(one, study["end"], 2)["workers"] == 0 for one in colonies]))

    for honey in study["honey_kg"]:
        yield f"lost, with {honey} kg of honey", lost(colonies := wintered(honey_kg=honey))
    yield "lost, with 4,000 adults", lost(wintered(adults=4000 / 0.7, eggs=400, larvae=900, pupae=1900))
    march = pd.DataFrame([_on(one, "03-18", 2) for one in colonies]).median()
    yield "honey used by 18 March", honey - march["honey_kg"]
    yield "workers on 18 March, over October's", march["workers"] / study["colony"]["adults"]


def _european_year() -> _Found:
    """The second and third years, in two climates."""
    runs = [
        _run(number, years=3, weather={"climate": name}) for name in ("netherlands", "germany") for number in (0, 1)
    ]
    days = pd.concat(one.daily for one in runs).query("year > 1").groupby("day").mean()
    for month in range(3, 11):
        yield f"workers on {month:02}-15", days["workers"][day_of_year(f"{month}-15")]
        yield f"brood on {month:02}-15", days["worker_brood"][day_of_year(f"{month}-15")]
    year = pd.concat(one.annual for one in runs).query("year > 1").mean()
    yield "bees reared in a year", year["emerged"]
    yield "pollen eaten in a year", year["pollen_eaten_kg"]
    yield "sugar eaten in a year", year["sugar_eaten_kg"]
    yield (
        "life of a worker in June",
        days["workers"].loc[152:181].mean() / (0.85 * days["worker_eggs"].loc[131:160].mean()),
    )


def _feeding(data: _Table, run: Any) -> _Found:
    for name, study in data["feeding"]["studies"].items():
        syrup = {"sugar_kg_day": study["sugar_kg_day"]}
        control = _fed(data["carolina"], run, syrup)
        for residue in study["residues_ug_kg"]:
            feeder = syrup | {"substance": name, "residue_ug_kg": residue}
            treated = _fed(data["carolina"], run, feeder, substances={name: data["dossiers"][name]})
            yield f"{name} at {residue} µg/kg", _losses(treated, control).loc[: day_of_year("10-15")].max()


def _tunnels(data: _Table) -> _Found:
    """For the days in the tunnel, one treated plant on all fields outshines every other flower."""
    for name, study in data["tunnels"]["studies"].items():
        first, last = study["days"]
        land = data["tunnels"]["landscape"] | {"plants": [{"plant": "tunnel", "first_day": first, "last_day": last}]}
        place = {"landscape": land, "weather": {"climate": "germany"}, "apiary": {"beside": "wheat"}}
        control = _run(parameters={"crop_appeal": 1000}, **place)
        treated = _run(
            parameters={"crop_appeal": 1000},
            applications=[{"substance": "x", "crop": "wheat", "rate_g_ha": study["rate_g_ha"], "day": "flowering"}],
            substances={"x": data["dossiers"][name] | study["residues"]},
            **place,
        )
        first, last = (day + treated.operations["day"].min() - first for day in (first, last))  # as the weather has it
        for weeks in (1, 2, 3, 4):
            yield f"{name}: loss after {weeks} week{'s' * (weeks > 1)}", _losses(treated, control)[first + 7 * weeks]
        ledger = treated.ledger.set_index("day")
        yield f"{name}: adults poisoned in 3 days", ledger["poisoned"].loc[first : first + 2].sum()
        capped = [one.daily.set_index("day")["pupae"][last + 6] for one in (treated, control)]
        yield f"{name}: pupae lacking 6 days after the tunnel", 100 - 100 * capped[0] / capped[1]


def _fields(data: _Table) -> _Found:
    study = data["fields"]
    place = {"landscape": study["landscape"], "weather": {"climate": "germany"}, "apiary": {"beside": "oilseed_rape"}}
    control = _run(**place)
    for name, residues in study["residues"].items():
        use = {"substance": "x", "crop": "oilseed_rape", "rate_g_ha": 1, "method": "seed"}
        treated = _run(applications=[use], substances={"x": data["dossiers"]["clothianidin"] | residues}, **place)
        yield f"{name}: largest loss", _losses(treated, control).max()
        yield f"{name}: residue in honey", _on(treated, "05-30")["honey_ug_kg"]
    yield "rape's largest share of a day's pollen", 100 * treated.daily["treated_pollen_share"].max()
    days = control.daily.assign(gathered=control.ledger["sugar_gathered_kg"]).dropna().set_index("day")
    for season, (first, last) in study["seasons"].items():
        flown = days.loc[day_of_year(first) : day_of_year(last)]
        yield f"flights in {season}", np.average(flown["nectar_distance_m"], weights=flown["gathered"])
