"""What the engine needs from a model in order to check, run, store and report it."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.core import MAX_YEARS, Chart, Parameters, PopulationManager, Simulation, Unknown
from almass_py.landscape import Tastes
from almass_py.pesticides import pesticide_unknowns
from almass_py.species._doubt import Assumption, Harm, cases_of
from almass_py.species._environment import Environment


class Species(PopulationManager):
    """The population manager of a model that a scenario can name.

    A subclass declares itself in the class attributes, acts in the phases, and fills `tables` and `summary`.
    """

    title: ClassVar[str]
    reference: ClassVar[str] = ""
    parameter_class: ClassVar[type[Parameters]]
    default_years: ClassVar[int] = 1
    max_years: ClassVar[int] = MAX_YEARS

    # The weather variables that it reads, of "temperature", "rain" and "wind". None: it takes no weather.
    weather_needs: ClassVar[tuple[str, ...]] = ()
    # Climates that the model makes itself. With one of these, or with no [weather] at all if `weather_optional`,
    # `environment.weather` is None and `environment.climate` holds the name.
    own_climates: ClassVar[tuple[str, ...]] = ()
    weather_optional: ClassVar[bool] = False
    # If it names a generated climate, that stands in for a [weather] which is left out.
    usual_climate: ClassVar[str | None] = None
    # Further tables of a scenario that it reads. It finds them in `environment.sections`.
    sections: ClassVar[tuple[str, ...]] = ()

    # A spatial model needs a landscape, names its life stages and gives `positions`, for probes and AOR.
    spatial: ClassVar[bool] = False
    stages: ClassVar[tuple[str, ...]] = ()
    aor_stage: ClassVar[str] = "female"
    homes_label: ClassVar[str] = "Animals on the census day"
    # False for one that lives in one place, as a colony does. It then has no probes, AOR or film.
    censused: ClassVar[bool] = True
    # Whether its landscape also has the flowers that no spring bee uses.
    flies_all_year: ClassVar[bool] = False
    reads_pesticides: ClassVar[bool] = False
    # The species for which toxicity is worked out from a dossier: "Osmia bicornis" or "honey bee".
    tested_as: ClassVar[str] = "Osmia bicornis"
    # Whether it scales its founders and resources by `environment.sample`, and its counts back with `whole`.
    takes_sample: ClassVar[bool] = False

    # Columns of the annual table that studies compare, with their labels. The first is the headline.
    endpoints: ClassVar[Mapping[str, str]] = {}
    # Further columns, with their labels, in which a loss bears on every verdict, whichever endpoints a study lists.
    guarded_endpoints: ClassVar[Mapping[str, str]] = {}
    # Where an assessment can follow a loss, from poisoned adults to next year's population.
    harm: ClassVar[Harm | None] = None
    # A column of the daily table and its label, if a verdict is to set it against the control's on every day.
    # The annual table then has its value on 31 December, as `final_` and that name.
    daily_size: ClassVar[tuple[str, str] | None] = None
    # Further tables whose means over the replicates an assessment keeps.
    study_tables: ClassVar[tuple[str, ...]] = ()
    # Ways of harm that it leaves out, for the report of an assessment.
    not_simulated: ClassVar[tuple[str, ...]] = ()
    # Labels, with units, of the entries of `summary`.
    summary_labels: ClassVar[Mapping[str, str]] = {}
    charts: ClassVar[tuple[Chart, ...]] = ()

    def __init__(self, model: Simulation, parameters: Any, environment: Environment) -> None:
        super().__init__(model)
        self.parameters = parameters
        self.environment = environment
        # What the user should know about this run; shown in the terminal, run.json and the report.
        self.notices: list[str] = []

    @classmethod
    def problems(cls, parameters: Any, environment: Environment) -> Iterator[str]:
        """Override to refuse, before the run, an environment in which the model cannot start."""
        return iter(())

    @classmethod
    def variant(cls, preset: str | None, sections: Collection[str]) -> "type[Species]":
        """Override if a preset, or a scenario with certain tables, needs another class."""
        return cls

    @classmethod
    def tastes(cls, parameters: Any) -> "Tastes | None":
        """What the pollen of each plant is worth to it. Every `environment.season` then follows these."""
        return None

    @classmethod
    def least_sample(cls, parameters: Any, environment: Environment) -> float:
        """The smallest share of the animals that is enough to simulate, for `sample = "auto"`."""
        return 1.0

    def whole(self, simulated: Any) -> Any:
        """What a count, or an array of counts, of simulated animals stands for in the whole population."""
        if self.environment.sample == 1:
            return simulated
        if type(simulated) is int:
            return round(simulated / self.environment.sample)
        estimate = np.asarray(simulated) / self.environment.sample
        estimate = np.rint(estimate).astype(np.int64) if np.asarray(simulated).dtype.kind in "iu" else estimate
        return estimate if estimate.ndim else estimate.item()

    @classmethod
    def unknowns(cls, parameters: Any, applications: Sequence[Any], substances: Mapping[str, Any]) -> Iterable[Unknown]:
        """What `uncertainty = "standard"` draws. Those of the substances are here; add the model's own to them."""
        if not cls.reads_pesticides:
            return ()
        return pesticide_unknowns(applications, substances, cls.tested_as)

    @classmethod
    def standard_assumptions(
        cls, parameters: Any, applications: Sequence[Any], substances: Mapping[str, Any]
    ) -> Iterable[Assumption]:
        """What `assumptions = "standard"` varies: the cases of the unknowns."""
        return cases_of(cls.unknowns(parameters, applications, substances))

    @classmethod
    def blind_spots(cls, parameters: Any) -> Iterable[str]:
        """A clause for each reason why these parameters let no pesticide do harm. Each withholds the verdict `met`."""
        return ()

    def tables(self) -> dict[str, pd.DataFrame]:
        """The results since this manager was made, each with a `year` column. "annual" has one row a year."""
        raise NotImplementedError

    def maps(self) -> dict[str, NDArray[Any]]:
        """Arrays of its own, to be stored with those of the probes."""
        return {}

    @classmethod
    def summary(cls, tables: Mapping[str, pd.DataFrame], parameters: Any) -> dict[str, Any]:
        """The headline figures of a whole run, as JSON values. A "finding" is a sentence that opens the report."""
        return {}

    @classmethod
    def closing_notices(cls, summary: Mapping[str, Any]) -> Iterable[str]:
        """What the user should know about how the run ended."""
        return ()

    def state(self) -> dict[str, NDArray[Any]] | None:
        """All that carries over from 31 December, as arrays. None: the model has no checkpoints or spin-up."""
        return None

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        """Take up, on 1 January, a `state` in place of the starting population. Parameters and land may differ."""
        raise NotImplementedError

    def positions(self, stage: str) -> tuple[NDArray[np.integer], NDArray[np.integer]]:
        """Where the simulated animals of a stage are, in metres east and south of the map's north-west corner."""
        raise NotImplementedError

    def homes(self) -> tuple[NDArray[np.integer], NDArray[np.integer]]:
        """The places that maps of the population and of its losses show. Asked on the census day."""
        return self.positions(self.aor_stage)

    def count(self, stage: str) -> int:
        """How many animals of a stage are alive, in the whole population."""
        return self.whole(len(self.positions(stage)[0]))
