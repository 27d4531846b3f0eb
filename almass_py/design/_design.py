"""The tables of a study file: a scenario, and what to vary."""

import functools
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import pydantic
from pydantic import Field, PrivateAttr

from almass_py.core import InputError, Settings, suggestion
from almass_py.design._treatments import ALL, AS_GIVEN, CONTROL, OwnAssumption, Site, Treatment, WeatherKeys, changed
from almass_py.design._uncertainty import OwnRange, by_dotted_name
from almass_py.design._varying import CalibrationSettings, SensitivitySettings, Year
from almass_py.pesticides import DRAWN_IN_A_STUDY, NOT_APPLIED, plain_name
from almass_py.scenario import SAMPLED, Scenario

FORMAT_VERSION = 1
MAX_REPLICATES = 10_000
MAX_RUNS = 100_000
MAX_SPIN_UP_YEARS = 200
STANDARD = "standard"
FIRST_DRAWS, _MOST_DRAWS = 40, 200  # if none of 40 is past the threshold, the chance is surely under 10 %
_FEWEST_TO_JUDGE_A_WIDTH = 20

_Table = TypeVar("_Table")


def _as_share(share: float) -> float:
    if not 0 < share < 1:
        raise ValueError(f"{share:g} should be a share between 0 and 1. For a decline of 10 %, write 0.1.")
    return share


_Decline = Annotated[float, Field(strict=True), pydantic.AfterValidator(_as_share)]
_Replicates = Annotated[int, Field(ge=1, le=MAX_REPLICATES, strict=True)]


class MarginOfSafety(Settings):
    """The `[margin_of_safety]` table: search for the multiple of the rates that gives this `decline`."""

    decline: _Decline = Field(description="The decline to search for, as a share of the control.")
    treatments: tuple[str, ...] = Field(default=(), description="The treatments to search; by default all with a rate.")
    endpoint: str | None = Field(
        default=None,
        description="The endpoint that declines; by default the verdict's loss, or without uncertainty "
        "the first of the study's endpoints, if it lists any.",
    )
    year: Year | None = Field(default=None, description="The year of the decline; by default the worst.")
    lowest: float = Field(default=1e-4, ge=1e-9, le=1, description="The lowest multiple of the rates to try.")
    highest: float = Field(default=1e3, ge=1, le=1e6, description="The highest multiple of the rates to try.")


class StudyDesign(Settings):
    """What a study says. `Study` adds reading it from a file and checking it."""

    format_version: int = Field(default=FORMAT_VERSION, description="The version of the study file's format.")
    title: str = Field(default="", description="The report's title; by default the scenario's.")
    scenario: Scenario = Field(
        description="The control: a file, an ALMaSS run directory or a table. It sets the years and the seed."
    )
    replicates: _Replicates = Field(
        default=10,
        description="Runs of each treatment, each paired with a control. With uncertainty they are the first draws, "
        "and 40 by default.",
    )
    interval_width: float | None = Field(
        default=None,
        gt=0,
        lt=1,
        description="Add replicates, to 60 or more, until each interval of the first endpoint is this narrow, "
        "as a share of the control: 0.05 is five points from end to end.",
    )
    max_replicates: _Replicates = Field(
        default=500,
        description="The most replicates that interval_width may take, or uncertainty: then 200 by default.",
    )
    sample: Annotated[float, Field(ge=0.001, le=1)] | Literal["auto"] | None = Field(
        default=None,
        description='The share of the bees to simulate in every run, or "auto" for as few as leave some thousands. '
        "By default it is the scenario's, which is all.",
    )
    spin_up_years: int = Field(
        default=0,
        ge=0,
        le=MAX_SPIN_UP_YEARS,
        strict=True,
        description="Untreated years of the control before year 1, from which all treatments start.",
    )
    treatments: dict[str, Treatment] = Field(
        default_factory=dict, description="How each treatment differs from the control, from 1 January of year 1."
    )
    landscapes: dict[str, Site] = Field(
        default_factory=dict, description="Places in which the whole study is run, each as keys of [landscape]."
    )
    weathers: dict[str, WeatherKeys] = Field(
        default_factory=dict, description="Weathers, each as keys of [weather], that are crossed with the landscapes."
    )
    uncertainty: dict[str, OwnRange | None] = Field(
        default_factory=dict,
        description='"standard" draws, in each replicate, all that your data leave open. Tables add or replace a '
        "range. For your own alone, write standard = false under [uncertainty].",
    )
    met_below_chance: _Decline = Field(
        default=0.1,
        description="With uncertainty, a use is met if its chance of passing the threshold is surely lower.",
    )
    exceeded_above_chance: _Decline = Field(default=0.5, description="It is exceeded if that chance is surely higher.")
    assumptions: dict[str, OwnAssumption] = Field(
        default_factory=dict,
        description='Other defensible settings, each run with its own control: "standard" for the model\'s, or tables '
        "of your own. For both, write standard = true under [assumptions].",
    )
    contrasts: tuple[tuple[str, str], ...] = Field(
        default=(), description="Pairs of treatments, of which the first is set against the second."
    )
    endpoints: tuple[str, ...] = Field(
        default=(),
        description="Columns of annual.csv to compare; by default the model's. A fall in any that you list is a loss.",
    )
    threshold: _Decline | None = Field(
        default=None, description="The largest decline that you accept, as a share. Without it all is undecided."
    )
    recovered_within: _Decline | None = Field(
        default=None,
        description="The share below the control that counts as recovered; by default the threshold, or else 0.05.",
    )
    aor_cell_m: Literal[50, 100, 200, 400] | None = Field(
        default=None, description="The cells for occupancy, in m; by default those that the control fills by half."
    )
    aor_years: tuple[Year, ...] = Field(default=(), description="The years for occupancy; by default all.")
    margin_of_safety: MarginOfSafety | None = Field(
        default=None, description="Search for the multiple of the rates that gives a stated decline."
    )
    sensitivity: SensitivitySettings | None = Field(default=None, description="What `almass sensitivity` varies.")
    calibration: CalibrationSettings | None = Field(default=None, description="What `almass calibrate` fits.")

    _source: Path | None = PrivateAttr(default=None)

    @pydantic.field_validator("treatments", "landscapes", "weathers", "assumptions")
    @classmethod
    def _names_are_free(cls, named: dict[str, Any], info: pydantic.ValidationInfo) -> dict[str, Any]:
        taken = {"treatments": CONTROL, "assumptions": AS_GIVEN}.get(str(info.field_name), ALL)
        for name in named:
            if name.strip().casefold() == taken:
                raise ValueError(f"the name '{name}' is taken by the study's own results. Choose another.")
            if not name.strip() or not name.isprintable():
                raise ValueError(f"{name!r} cannot be a name. Give one line of text.")
        return named

    @pydantic.field_validator("assumptions", mode="before")
    @classmethod
    def _standard_as_a_table(cls, given: Any) -> Any:
        """An empty table under the name "standard" stands for the model's own."""
        if isinstance(given, str) and given.strip().casefold() == STANDARD:
            return {STANDARD: {}}
        if not isinstance(given, Mapping):
            raise ValueError(f'{given!r} should be "standard", or tables headed [assumptions.NAME].')
        if (standard := given.get(STANDARD, False)) not in (True, False, {}):
            raise ValueError("'standard' is the name of the model's own. Write standard = true, or choose another.")
        own = {name: table for name, table in given.items() if name != STANDARD}
        return own if standard is False else {STANDARD: {}, **own}

    @pydantic.field_validator("uncertainty", mode="before")
    @classmethod
    def _standard_among_the_ranges(cls, given: Any) -> Any:
        """None under the name "standard" stands for the model's own."""
        if isinstance(given, str) and given.strip().casefold() == STANDARD:
            return {STANDARD: None}
        if not isinstance(given, Mapping) or given.get(STANDARD) not in (True, False, None):
            raise ValueError(f'{given!r} should be "standard", or tables headed [uncertainty.NAME].')
        own = dict(by_dotted_name({name: table for name, table in given.items() if name != STANDARD}))
        return own if given.get(STANDARD) is False or not given else {STANDARD: None, **own}

    @pydantic.field_serializer("uncertainty", mode="wrap")
    def _standard_as_a_switch(self, ranges: dict[str, Any], usual: Any) -> dict[str, Any]:
        return {**usual(ranges), STANDARD: STANDARD in ranges}

    @pydantic.field_validator("contrasts", mode="before")
    @classmethod
    def _pairs_of_names(cls, given: Any) -> Any:
        lists = list | tuple
        if not (isinstance(given, lists) and all(isinstance(pair, lists) and len(pair) == 2 for pair in given)):
            raise ValueError('give a list of pairs of treatments, such as [["spray with hedge", "hedge"]].')
        return given

    @property
    def source(self) -> Path | None:
        """The file that it was loaded from."""
        return self._source

    def variant(
        self,
        treatment: str = CONTROL,
        *,
        landscape: str | None = None,
        weather: str | None = None,
        assumption: str | None = None,
    ) -> Scenario:
        """The scenario that is run for a treatment, in a landscape, weather and assumption that the study names.

        A treatment's keys win over an assumption's, except those of substances, which treatments may define.
        """
        layers: list[dict[str, Any]] = []
        if landscape is not None:
            layers.append(_named("landscape", landscape, self.landscapes).as_changes())
        if weather is not None:
            layers.append({"weather": _named("weather", weather, self.weathers)})
        assumed = {} if assumption is None else _named("assumption", assumption, own_assumptions(self)).as_changes()
        substances = assumed.pop("substances", {})
        layers += [assumed, *(step.as_changes() for step in _steps_to(self, treatment))]
        scenario = functools.reduce(changed, filter(None, layers), self.scenario)
        applied = {use.substance for use in scenario.applications}
        substances = {name: keys for name, keys in substances.items() if plain_name(name) in applied}
        return changed(scenario, {"substances": substances}) if substances else scenario


def _named(kind: str, name: str, tables: Mapping[str, _Table]) -> _Table:
    if name not in tables:
        raise InputError(f"unknown {kind} '{name}'. {suggestion(name, tables)}")
    return tables[name]


def _steps_to(study: StudyDesign, treatment: str) -> list[Treatment]:
    steps: dict[str, Treatment] = {}
    name: str | None = treatment
    while name is not None and name != CONTROL:
        if name in steps:
            raise InputError(f"like: '{name}' ends up being like itself. Remove one `like`.")
        steps[name] = _named("treatment", name, study.treatments)
        name = steps[name].like
    return list(reversed(steps.values()))


def changes_more(study: StudyDesign, treatment: str) -> bool:
    """Whether it changes the land, the weather, a parameter or the bees put out, and not only pesticides."""
    steps = _steps_to(study, treatment)
    return any(step.landscape or step.weather or step.parameters or step.stations or step.trial for step in steps)


def dropped_applications(study: StudyDesign, treatment: str) -> tuple[str, list[str]]:
    """The treatment that this one is like, and its uses that this one has no more."""
    if (like := study.treatments[treatment].like) is None or not study.treatments[treatment].applications:
        return CONTROL, []
    before, now = (
        dict.fromkeys(
            f"{use.substance} on {crop} {use.when}" for use in study.variant(name).applications for crop in use.crops
        )
        for name in (like, treatment)
    )
    return like, [use for use in before if use not in now]


def is_worth_telling(study: StudyDesign, notice: str) -> bool:
    """Whether a run's notice holds for the study, which may draw what one run lacks or apply what it does not."""
    if notice.endswith(NOT_APPLIED):
        uses = (use for one in study.treatments.values() for use in (*(one.applications or ()), *one.add_applications))
        return not any(plain_name(notice).startswith(f"[substances.{use.substance}]") for use in uses)
    return not (notice.startswith(SAMPLED) or (study.uncertainty and notice.endswith(DRAWN_IN_A_STUDY)))


def own_assumptions(study: StudyDesign) -> dict[str, OwnAssumption]:
    return {name: table for name, table in study.assumptions.items() if name != STANDARD}


def replicate_range(study: StudyDesign) -> tuple[int, int]:
    """How many it starts with, and the most that it may take."""
    if study.uncertainty:
        most = study.max_replicates if "max_replicates" in study.model_fields_set else _MOST_DRAWS
        first = study.replicates if "replicates" in study.model_fields_set else min(FIRST_DRAWS, most)
        return first, max(first, most)
    if study.interval_width is None:
        return study.replicates, study.replicates
    first = max(study.replicates, min(_FEWEST_TO_JUDGE_A_WIDTH, study.max_replicates))
    return first, max(first, study.max_replicates)


def refuse_too_many(study: StudyDesign, runs_per_replicate: int) -> None:
    if (runs := runs_per_replicate * replicate_range(study)[1]) > MAX_RUNS:
        key = "max_replicates" if study.interval_width or study.uncertainty else "replicates"
        raise InputError(f"{runs:,} runs are past the limit of {MAX_RUNS:,}. Give fewer {key}, or split the study.")
