"""Running a trial: many tunnels at once, and the same again unsprayed, reported as the expected count for one."""

import dataclasses
import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, cast

import numpy as np
import pandas as pd

from almass_py.core import DAYS_PER_YEAR, InputError, Simulation
from almass_py.osmia import OsmiaBase, OsmiaPopulationManager, exposure_unknowns
from almass_py.species import Assumption, Species, cases_of
from almass_py.trials import _presentation
from almass_py.trials._bees import CagedFemale, ReleasedCocoon, ReleasedFemale, SlowedFemale, TrialParameters
from almass_py.trials._site import TrialSite

SIMULATED_COCOONS = 10_000  # enough for about 1 % of noise


class TrialManager(OsmiaPopulationManager):
    """The red mason bee, released on one crop."""

    title = "A trial with the red mason bee (Osmia bicornis)"
    parameter_class = TrialParameters
    default_years = max_years = 1
    spatial = takes_sample = False
    sections = ()
    harm: ClassVar[Any] = None
    endpoints = _presentation.ENDPOINTS
    guarded_endpoints = _presentation.GUARDED
    summary_labels = _presentation.SUMMARY_LABELS
    charts: ClassVar[Any] = _presentation.CHARTS
    summary = staticmethod(_presentation.summary)
    unknowns = staticmethod(exposure_unknowns)  # a trial has one crop, and nest sites to spare
    state: Any = Species.state  # nothing carries over, so there is no spin-up

    parameters: TrialParameters
    environment: TrialSite

    def __init__(self, model: Simulation, parameters: TrialParameters, environment: TrialSite) -> None:
        parameters = dataclasses.replace(parameters, starting_cocoons=SIMULATED_COCOONS, box_discovery=False)
        super().__init__(model, parameters, environment)
        self.notices.append(_presentation.CAGED if environment.trial.caged else _presentation.FREE)
        if environment.trial.caged and parameters.flying_temperature != TrialParameters.flying_temperature:
            self.notices.append("Caged bees were fitted with another flying_temperature, so expect a poor prediction.")

    def overrides(self) -> tuple[type[OsmiaBase], ...]:
        trial = self.environment.trial
        cocoon = type(ReleasedCocoon.__name__, (ReleasedCocoon,), {"release_day": trial.days[0]})
        female = type(ReleasedFemale.__name__, (ReleasedFemale,), {"last_day_of_trial": trial.days[-1]})
        # Sublethal harm comes before the cage, so that a female who rests takes none of its steps.
        return (cocoon, *super().overrides(), *((SlowedFemale, CagedFemale) if trial.caged else ()), female)

    @classmethod
    def problems(cls, parameters: Any, environment: Any) -> Iterator[str]:
        return super().problems(dataclasses.replace(parameters, box_discovery=False), environment)

    @classmethod
    def standard_assumptions(
        cls, parameters: Any, applications: Sequence[Any], substances: Mapping[str, Any]
    ) -> Iterator[Assumption]:
        return iter(cases_of(cls.unknowns(parameters, applications, substances)))

    def tables(self) -> dict[str, pd.DataFrame]:
        site, simulated = self.environment, super().tables()
        counts = self.daily_counts(simulated)
        tables = {"trial": counts}
        if site.exposure:
            tables["trial"] = counts.join(self._unsprayed()[["females", "cells"]].add_prefix("control_"))
            tables["doses"] = simulated["doses"]
        if site.observed is not None:
            tables["observed"] = site.observed
        scale = site.trial.female_cocoons / SIMULATED_COCOONS
        return {"annual": _presentation.annual(tables["trial"], simulated, scale, self._first_spray()), **tables}

    def daily_counts(self, simulated: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
        """Females are counted in their nests at dawn, and so before that day's spray. Cells are counted at dusk."""
        trial = self.environment.trial
        settled, last_day = (
            np.concatenate([part.females.column(name) for part in self._parts]) for name in ("settled", "last_day")
        )
        came, went = (
            np.bincount(days[settled < last_day], minlength=DAYS_PER_YEAR + 1) for days in (settled, last_day)
        )
        at_dawn = np.cumsum(came - went)
        cells = np.cumsum(simulated["flows"]["egg_entries"].to_numpy())
        counts = pd.DataFrame({"females": at_dawn[:-1], "cells": cells}).iloc[np.array(trial.days) - 1]
        counts = (counts * trial.female_cocoons / SIMULATED_COCOONS).round(6).reset_index(drop=True)
        counts.insert(0, "date", list(map(str, trial.dates)))
        return counts

    def _unsprayed(self) -> pd.DataFrame:
        """The same bees, with the same luck."""
        simulation = Simulation()
        simulation.key = self.model.key
        control = type(self)(simulation, self.parameters, dataclasses.replace(self.environment, exposure=None))
        simulation.run_year()
        return control.daily_counts(OsmiaPopulationManager.tables(control))

    def _first_spray(self) -> int:
        """Its row in the counts. That of a seed treatment, or of a spray before the release, is 0."""
        site = self.environment
        days = [use.day_given(None) or 0 for use in site.exposure.applications] if site.exposure else [0]
        return int(np.searchsorted(site.trial.days, min(days)))


def trial_model(model: type[Species]) -> type[Species]:
    """The manager that runs a trial with this model: ours, or one that keeps a user's own rules."""
    if model is OsmiaPopulationManager:
        return TrialManager
    if not issubclass(model, OsmiaPopulationManager):
        raise InputError('trial: only the red mason bee has trials. Write model = "osmia", or remove [trial].')
    return _beneath_a_trial(cast(Any, model))


@functools.lru_cache(maxsize=16)
def _beneath_a_trial(model: type[OsmiaPopulationManager]) -> type[Species]:
    declared = model.parameter_class
    bases = (TrialParameters,) if issubclass(TrialParameters, declared) else (declared, TrialParameters)
    members = {"parameter_class": type(declared.__name__, bases, {}), "__module__": model.__module__}
    return type(model.__name__, (TrialManager, model), members)
