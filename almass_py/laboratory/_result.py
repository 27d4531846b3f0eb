"""A fit of GUTS-RED SD and IT: its estimates, how well it fits, and the substance that it gives."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from almass_py import plots
from almass_py.core import InputError, write_text
from almass_py.laboratory._doubts import out_of_line, without_a_rise
from almass_py.laboratory._estimation import BACKGROUND, Estimate, background_alone, estimate
from almass_py.laboratory._groups import ACUTE_CONTACT, CHRONIC, Group, uptake_rates
from almass_py.laboratory._likelihood import PARAMETERS, Courses
from almass_py.laboratory._measures import LEAST_PPC, MOST_NRMSE, curves_of, measures_of, predictions_of
from almass_py.pesticides import DAILY_NG, SUBSTANCE_FILE_NAME, SUBSTANCE_FILE_VERSION, Substance
from almass_py.tables import write_table

_RISE_OF_AN_EFFECT = 3.907  # half of χ² with three degrees of freedom, at 95 %
_CONTROL_LOSS_NOTED = 0.15  # assumed


@dataclasses.dataclass(frozen=True, repr=False)
class SubstanceFit:
    """What `fit_substance` found. Doses are in ng a bee a day, unless `unit` says otherwise."""

    name: str
    unit: str
    estimates: pd.DataFrame
    measures: pd.DataFrame
    predictions: pd.DataFrame
    curves: pd.DataFrame
    profiles: pd.DataFrame
    notices: tuple[str, ...]
    _keys: dict[str, Any]

    @property
    def substance(self) -> Substance:
        """The fit as a scenario takes it."""
        if self.unit != DAILY_NG:
            raise InputError(f"The exposure was in {self.unit}, not in ng a bee a day. Fit again with ng_per_unit.")
        return Substance.parse(self._keys)

    @property
    def finding(self) -> str:
        """The answer in a few sentences."""
        rows = self.measures[self.measures["use"] == "fitted"].set_index("model")
        best, gap = rows["aic"].idxmin(), abs(rows["aic"]["sd"] - rows["aic"]["it"])
        chosen = f"{str(best).upper()} fits better, by {gap:.1f} in AIC, and is the substance's effect_model."
        chosen += " So small a gap does not tell the two apart: run both." * int(gap < 4)
        verdicts = []
        for use, part in self.measures.groupby("use", sort=False):
            failed = " and ".join(part["model"][~part["acceptable"]].str.upper())
            tests = "the fitted tests" if use == "fitted" else "the tests that were left out of the fit"
            verdicts.append(f"On {tests}, EFSA's limits are {f'missed by {failed}' if failed else 'met by both'}.")
        if loose := [
            f"{row['model'].upper()}'s {row['parameter']}" for row in _loose(self.estimates).to_dict("records")
        ]:
            verdicts.append(f"The data do not bound {', '.join(loose)}.")
        return " ".join([chosen, *verdicts])

    def plot(self) -> plots.Figure:
        """The counts of each group beside both models."""
        return plots.draw_survival(self.predictions, self.curves, self.unit)

    def write(self, folder: Path) -> None:
        """Write substance.toml and the tables into a folder that exists."""
        for table in ("estimates", "measures", "predictions"):
            write_table(getattr(self, table), folder / f"{table}.csv")
        stored = {"format_version": SUBSTANCE_FILE_VERSION, "name": self.name, "exposure_unit": self.unit}
        write_text(folder / SUBSTANCE_FILE_NAME, tomli_w.dumps(stored | {"substance": self._keys}))

    def __repr__(self) -> str:
        return f"<SubstanceFit of {self.name}: {self.finding}>"


def fit_groups(
    fitted: Sequence[Group],
    predicted: Sequence[Group],
    *,
    name: str,
    files: Sequence[Path],
    tested_on: str | None,
    fit_background: bool,
) -> SubstanceFit:
    unit, rates = _shared_unit([*fitted, *predicted]), uptake_rates(tested_on)
    if all(group.is_control for group in fitted):
        raise InputError(f"{files[0]}: no group was exposed, so there is nothing to fit. Check the exposure.")
    courses, controls = Courses.of(fitted, rates), [group for group in fitted if group.is_control]
    no_effect = background_alone(courses)
    background = background_alone(Courses.of(controls, rates)) if controls else no_effect
    fit_background = fit_background or not controls
    found = {
        model: estimate(courses, model, background.values[BACKGROUND], fit_background=fit_background)
        for model in PARAMETERS
    }
    if min(one.minus_log_likelihood for one in found.values()) > no_effect.minus_log_likelihood - _RISE_OF_AN_EFFECT:
        raise InputError(
            f"{files[0]}: deaths do not rise with the exposure by more than chance, so nothing can be fitted. "
            + without_a_rise(fitted)
        )
    if not fit_background:
        for one in found.values():
            one.low[BACKGROUND], one.high[BACKGROUND] = background.low[BACKGROUND], background.high[BACKGROUND]
    uses = {use: groups for use, groups in (("fitted", fitted), ("predicted", predicted)) if groups}
    estimates, predictions = _estimates(found, unit), predictions_of(uses, found, rates)
    measures = measures_of(predictions, found)
    doubts = [*out_of_line(fitted), *_unbounded(estimates), *_poor_fits(measures)]
    keys = _keys(found, fitted, rates) | {
        "source": f"GUTS-RED, fitted by maximum likelihood to {', '.join(file.name for file in files)}.",
        "tested_on": tested_on,
        "caveat": " ".join(doubts),
    }
    notices = (*doubts, *_about_the_data([*fitted, *predicted], unit, tested_on, rates), *_about_controls(controls))
    return SubstanceFit(
        name,
        unit,
        estimates,
        measures,
        predictions,
        curves_of(uses, found, rates),
        _profiles(found),
        notices,
        {key: value for key, value in keys.items() if value not in (None, "")},
    )


def _shared_unit(groups: Sequence[Group]) -> str:
    units = list({group.unit.casefold().replace("μ", "u"): group.unit for group in groups}.values())
    if len(units) > 1:
        raise InputError(f"The tests give exposure in {' and in '.join(units)}. Convert them to ng a bee a day.")
    return units[0]


def _estimates(found: dict[str, Estimate], unit: str) -> pd.DataFrame:
    level, killing = ("ng/bee", "bee/ng/day") if unit == DAILY_NG else (unit, f"1/({unit})/day")
    units = {"kd": "1/day", "z": level, "m": level, "b": killing, "beta": "-", "hb": "1/day"}
    rows = [
        (model, name, one.values[place], one.low[place], one.high[place], units[name])
        for model, one in found.items()
        for place, name in enumerate(PARAMETERS[model])
    ]
    table = pd.DataFrame(rows, columns=["model", "parameter", "value", "low", "high", "unit"])
    sides = zip(table["low"] == 0, table["high"] == math.inf, strict=True)
    notes = ("", "no lower limit", "no upper limit", "no lower or upper limit")
    table["note"] = [notes[lower + 2 * upper] for lower, upper in sides]
    return table


def _profiles(found: dict[str, Estimate]) -> pd.DataFrame:
    rows = [
        (model, PARAMETERS[model][place], value, rise)
        for model, one in found.items()
        for place, profile in one.profiles.items()
        for value, rise in profile
    ]
    return pd.DataFrame(rows, columns=["model", "parameter", "value", "rise"])


def _keys(found: dict[str, Estimate], groups: Sequence[Group], rates: dict[str, float]) -> dict[str, Any]:
    best = min(found, key=lambda model: found[model].minus_log_likelihood)
    keys: dict[str, Any] = {"effect_model": f"guts-{best}"}
    for model, one in found.items():
        named = zip(PARAMETERS[model], one.values, strict=True)
        keys |= {f"{model}_{name}": float(f"{value:.6g}") for name, value in named if name != "hb"}
    exposed = [group for group in groups if not group.is_control]
    if any(group.test == ACUTE_CONTACT for group in exposed):
        keys |= {"k_ca": rates["k_ca"], "sd_contact_factor": 1, "it_contact_factor": 1}
    return keys | {"fitted_days": max((float(one.days[-1]) for one in exposed if one.test == CHRONIC), default=0)}


def _loose(estimates: pd.DataFrame) -> pd.DataFrame:
    return estimates[(estimates["note"] != "") & (estimates["parameter"] != "hb")]


def _unbounded(estimates: pd.DataFrame) -> Iterator[str]:
    for model, rows in _loose(estimates).groupby("model", sort=False):
        limits = ", ".join(rows["note"] + " to " + rows["parameter"])
        yield f"Under {str(model).upper()} the data set {limits}, so other values fit as well as those given."


def _poor_fits(measures: pd.DataFrame) -> Iterator[str]:
    for row in measures[~measures["acceptable"]].to_dict("records"):
        yield (
            f"{row['model'].upper()} misses EFSA's limits on the {row['use']} tests: the NRMSE is {row['nrmse']:.0%} "
            f"(at most {MOST_NRMSE:.0%}) and the PPC {row['ppc']:.0%} (at least {LEAST_PPC:.0%})."
        )


def _about_the_data(
    groups: Sequence[Group], unit: str, tested_on: str | None, rates: dict[str, float]
) -> Iterator[str]:
    yield from dict.fromkeys(guess for group in groups for guess in group.guesses)
    if unit != DAILY_NG:
        yield (
            f"The exposure is in {unit}, and so are the estimates. A scenario needs ng a bee a day, and will refuse "
            "this fit. Fit again with --ng-per-unit: 1000 for µg, or for mg/kg of food the mg that a bee ate in a day."
        )
    if tested_on is None:
        yield "No species was named, so a scenario will take the fit as Osmia's own. If it is not, add --tested-on."
    chronic = [group for group in groups if group.test == CHRONIC]
    if any((np.diff(group.exposure)[np.diff(group.exposure_days) > 0] != 0).any() for group in chronic):
        yield "The exposure is taken to change linearly between rows. If each value holds until the next, add --steps."
    changing = [group for group in chronic if np.ptp(group.exposure) > 0]
    if any(group.exposure_days[0] > 0 or group.exposure_days[-1] < group.days[-1] for group in changing):
        yield "Before a group's first exposure and after its last, that value is taken to hold."
    if len(chronic) < len(groups):
        yield f"Acute doses fade as in BeeGUTS, at k_ca = {rates['k_ca']:g} and k_sr = {rates['k_sr']:g} a day."


def _about_controls(controls: Sequence[Group]) -> Iterator[str]:
    if not controls:
        yield "There is no control, so the background hazard was fitted with the rest, and may hide some of the harm."
    elif (
        lost := 1 - sum(one.alive[-1] for one in controls) / sum(one.alive[0] for one in controls)
    ) > _CONTROL_LOSS_NOTED:
        yield f"{lost:.0%} of the controls died. Check that the test is valid."
