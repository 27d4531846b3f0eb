"""Why a change to the land, or a spray, can have done little to the bees of a run."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from almass_py.core import DAYS_PER_YEAR
from almass_py.landscape import Change, NestBoxChange, ReplaceChange, new_habitat
from almass_py.species import Environment

# All assumed, and only for wording.
_NESTING_DAYS = 25  # after half the females have emerged
_WORTH_A_VISIT = 1.0  # mg/m²
_MANY = 0.1  # share of females without a nest, or of nests given up
_NEEDED = {"emergence_median_day", "females_emerged", "females_nesting", "nests_built", "nests_abandoned"}


def idle_changes(
    changes: Sequence[Change], environment: Environment, annual: pd.DataFrame, *, did_nothing: bool = False
) -> Iterator[str]:
    """A sentence for each change that can do little, judged by the `annual` table of one or more runs with it.

    One run cannot tell whether nest sites are to spare because of a change or in spite of it. `did_nothing` says
    that a comparison with the control has settled that.
    """
    if not set(annual) >= _NEEDED or not annual["females_emerged"].any():
        return
    for change in changes:
        takes_away = isinstance(change, ReplaceChange) and change.habitat != "arable"
        if getattr(change, "share", 1) == 0 or (takes_away and not did_nothing):
            continue
        if why := _why_idle(change, environment, annual, did_nothing):
            what = "nest boxes" if isinstance(change, NestBoxChange) else new_habitat(change)
            yield f"The new {what} can add few bees, because {why}."


def _why_idle(change: Change, environment: Environment, annual: pd.DataFrame, did_nothing: bool) -> str | None:
    assert environment.farmland is not None
    habitats, last_year = environment.farmland.habitats, int(annual["year"].max())
    nestless = _nestless_share(annual)
    given_up = annual["nests_abandoned"].sum() / max(annual[["nests_built", "nests_abandoned"]].to_numpy().sum(), 1)
    to_spare = f"nest sites do not limit them: only {100 * nestless:.0f} % of the females go without"
    if isinstance(change, NestBoxChange):
        return to_spare if did_nothing and nestless < _MANY else None
    years, age = change.years_to_establish, max(last_year - 2, 0)  # the last year's bees were bred the year before
    if 2 * age < years or (did_nothing and age < years):
        return (
            f"it is not yet established: it has {100 * age / years:.0f} % of its flowers and nest sites when the last "
            f"year's bees are bred. Run at least {years + 2} years to see all that it does"
        )
    cover = habitats.index(new_habitat(change))
    if habitats.nest_density[cover].any():
        return to_spare if did_nothing and nestless < _MANY else None
    if not habitats.flora.amounts[:, cover].any():
        return "it has neither nest sites nor pollen" if did_nothing else None
    if why := _flowers_too_late(environment, cover, annual):
        return why
    if given_up >= _MANY:
        return None
    if nestless >= _MANY:
        return (
            f"nest sites and not pollen limit them: {100 * nestless:.0f} % of the females find no nest site, and "
            f"{100 * given_up:.0f} % of nests are given up for want of pollen"
        )
    return f"pollen is not short: {100 * given_up:.0f} % of nests are given up for want of it" if did_nothing else None


def _nestless_share(annual: pd.DataFrame) -> float:
    if "nestless_share" in annual:
        return float(annual["nestless_share"].mean())
    return float(1 - annual["females_nesting"].sum() / annual["females_emerged"].sum())


def _flowers_too_late(environment: Environment, cover: int, annual: pd.DataFrame) -> str | None:
    emerged = annual.dropna(subset="emergence_median_day")
    year = int(emerged["year"].max())
    first = int(emerged.loc[emerged["year"] == year, "emergence_median_day"].iloc[0])
    last, pollen = min(first + _NESTING_DAYS, DAYS_PER_YEAR), environment.season(year).pollen[:, cover]
    if pollen[first - 1 : last].mean() > _WORTH_A_VISIT:
        return None
    when = f"in the {_NESTING_DAYS} days after half of them have emerged"
    if pollen[last:].max(initial=0) > _WORTH_A_VISIT:
        return f"its flowers come after their season: it has hardly any pollen {when}. Try spring_flower_strips"
    return f"it has hardly any pollen {when}"


def missed_seasons(tables: Mapping[str, Any]) -> Iterator[str]:
    """A sentence for each substance that is sprayed, in some year, only on days when no female is out."""
    if not len(tables.get("operations", ())) or "female" not in tables.get("daily", ()):
        return
    daily, operations = tables["daily"], tables["operations"]
    years_out, days_out = (daily[name].to_numpy()[daily["female"].to_numpy() > 0] for name in ("year", "day"))
    kinds, substances, years, all_days = (operations[name].to_numpy() for name in ("kind", "substance", "year", "day"))
    sprays = kinds == "spray"
    for substance, year in sorted(set(zip(substances[sprays], years[sprays], strict=True))):
        days, out = all_days[sprays & (substances == substance) & (years == year)], days_out[years_out == year]
        if len(out) and not np.any((days >= out.min()) & (days <= out.max())):
            early = days.min() < out.min()
            yield f"In at least one year, {substance} is sprayed only " + (
                "while no female is out, so they meet no more than what is left of it."
                if early
                else "after the last female has died, so it reaches none."
            )
