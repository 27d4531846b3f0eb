"""Why the runs of a case could not have shown harm. Each reason is a clause, and any one withholds `met`."""

import itertools
from collections.abc import Iterator

import numpy as np
import pandas as pd

from almass_py.assessment._assessed import label_parts
from almass_py.assessment._design import NEAR, WORST_DAY, Case, first_years
from almass_py.assessment._harvest import Harvest
from almass_py.core import Problems
from almass_py.design import CONTROL, STANDARD, changes_more, counted, listed, percent, substances_used
from almass_py.landscape import OUT_OF_RANGE
from almass_py.pesticides import Dossier, definitions
from almass_py.scenario import Scenario

# Harm that comes in one spring of four is missed by ten springs once in 18 studies.
_SPRINGS_NEEDED = 10
_SPRINGS_NEEDED_WITHOUT_DEATHS = 3
_HARDLY_ANY = 0.01


class BlindSpots:
    """Those of one treatment in one case, whose rows of the long tables are `effects` and `harm`."""

    def __init__(self, harvest: Harvest, case: Case, treatment: str, effects: pd.DataFrame, harm: pd.DataFrame) -> None:
        self._design, self._harvest, self._case, self._treatment = harvest.design, harvest, case, treatment
        self._scenario = harvest.design.scenarios[case, treatment]
        self._effects, self._harm = effects.set_index("year"), harm

    def __iter__(self) -> Iterator[str]:
        compared = (self._treatment, *self._design.compared_with(self._case, self._treatment))
        if failed := max(self._harvest.failed(self._case, name) for name in compared):
            yield f"runs failed in {counted(failed, 'replicate')}, which may be the worst. Repeat the command"
        yield from self._too_late()
        yield from self._no_control()
        if not self._design.is_dosed(self._treatment):
            return
        yield from self._scenario.species.blind_spots(self._scenario.resolved_parameters())
        if self._case == self._case.site:
            yield from self._treated_control()
            yield from self._other_hemisphere()
            yield from self._never_made()
            yield from self._no_exposure()
            yield from self._colony_set_up() if self._scenario.species.daily_size else ()
            yield from self._doubted_toxicity()
            yield from self._few_springs()
            yield from self._not_drawn()
        population = self._design.harm.population if self._design.harm else self._design.headline
        yield from dict.fromkeys([*self._still_falling(self._design.headline), *self._still_falling(population)])

    def _too_late(self) -> Iterator[str]:
        design, years = self._design, self._design.study.scenario.years
        firsts = first_years(design.scenario_of(self._treatment))
        if None in firsts:
            yield f"an application comes after the last year, {years}, and is never made. Run more years"
        elif self._scenario.species.daily_size and years in design.treated_years(self._treatment):
            yield f"it is dosed in the last year, {years}, so the next spring is not seen. Give it earlier years"
        elif design.harm and max(firsts, default=1) == years:  # type: ignore[type-var]
            what = "an application is first made" if firsts else "the treatment begins"
            yield f"{what} in the last year, and the population can show it only in the next year. Run more years"

    def _no_control(self) -> Iterator[str]:
        harm, daily = self._design.harm, self._scenario.species.daily_size
        if population := harm.population if harm else daily and f"final_{daily[0]}":
            control = self._harvest.values([self._case], CONTROL, [population])[:, -1, 0]
            if 2 * (empty := int((control == 0).sum())) >= len(control):
                yield (
                    f"the control itself dies out in {empty} of {counted(len(control), 'replicate')}, and leaves too "
                    "little to harm. Use a landscape and weather in which it persists"
                )

    def _treated_control(self) -> Iterator[str]:
        control = self._design.scenarios[self._case, CONTROL]
        shared = substances_used(control).keys() & substances_used(self._scenario).keys()
        uses = [(one.applications, one.feedings, one.mitigation) for one in (control, self._scenario)]
        if shared and not (uses[0] == uses[1] and changes_more(self._design.study, self._treatment)):
            yield (
                f"the control is itself treated with {', '.join(sorted(shared))}, so the harm that both share does "
                "not show. Move the scenario's applications into a treatment"
            )

    def _other_hemisphere(self) -> Iterator[str]:
        notices = self._design.inputs[self._case, self._treatment].notices
        if any(text.startswith(OUT_OF_RANGE) and "southern" in text for text in notices):
            yield "the crops flower by a northern calendar at this southern site, and may miss the animals"

    def _never_made(self) -> Iterator[str]:
        """Each crop of each application, in each year that it names, must have been treated in some landscape."""
        reached: dict[tuple[int, str], set[int]] = {}
        for site in self._design.sites:
            if (runs := self._harvest.reached(site, self._treatment)) is None:
                return  # a trial refuses an application that would miss it
            parts = label_parts(self._design, site, self._treatment)
            for part, (use, crop) in enumerate(parts):
                number = next(place for place, (first, _) in enumerate(parts) if first is use)
                years = np.flatnonzero(runs[:, :, part, 0].sum(axis=0)) + 1
                reached.setdefault((number, crop), set()).update(map(int, years))
        for (number, crop), years_reached in reached.items():
            use = parts[number][0]
            missed = [year for year in use.years or () if year not in years_reached]
            if use.rate_g_ha > 0 and not years_reached:
                yield f"{use.substance} never reached a field of {crop}. Use a map that has some, and check the years"
            elif use.rate_g_ha > 0 and missed:
                when = f"year{'s' * (len(missed) > 1)} {listed(map(str, missed))}"
                yield f"{use.substance} was never applied to {crop} in {when}. Check the run's years and the crops"

    def _colony_set_up(self) -> Iterator[str]:
        """The goal is for a colony at the edge of a treated field, which is kept as its control is."""
        design, scenario, control = self._design, self._scenario, self._design.scenarios[self._case, CONTROL]
        if any(year > scenario.years for one in scenario.feedings if one.residue_ug_kg for year in one.years or ()):
            yield f"a feeding comes after the last year, {scenario.years}, and is never made. Run more years"
        if _sugar_by_day(scenario) != _sugar_by_day(control):
            yield "it is fed other amounts of sugar than its control, which can hide harm. Feed both alike"
        if (scenario.colony, scenario.apiary) != (control.colony, control.apiary):
            yield "its colony or apiary is not its control's, which can hide harm. Move that table into the scenario"
        apiaries = [design.scenarios[site, self._treatment].apiary for site in design.sites]
        beside = {apiary.beside for apiary in apiaries if apiary}
        crops = (crop for use, crop in label_parts(design, self._case, self._treatment) if use.rate_g_ha > 0)
        for crop in dict.fromkeys(crops) if None not in beside else ():  # a place that the user gives is the user's
            if crop not in beside:
                yield f'in no landscape does the apiary stand beside {crop}. Add one with apiary.beside = "{crop}"'

    def _no_exposure(self) -> Iterator[str]:
        doses = self._harvest.averaged("daily_doses", self._design.sites, self._treatment)
        doses = self._harvest.averaged("doses", self._design.sites, self._treatment) if doses is None else doses
        if doses is not None and "exposed" in doses:
            exposed = doses.groupby("substance")["exposed"].sum()
            for name in substances_used(self._scenario):
                if not exposed.get(name, 0):
                    yield f"no animal took any dose of {name}. Check that its crop is on the map, and its date"

    def _doubted_toxicity(self) -> Iterator[str]:
        defined = definitions(self._scenario.substances, Problems(), self._scenario.species.tested_as)
        for name in substances_used(self._scenario):
            yield from Dossier(name, defined[name].given()).doubts()

    def _not_drawn(self) -> Iterator[str]:
        if STANDARD in self._design.study.uncertainty:
            for name, setters in self._design.draws(self._case).held_by_others(self._treatment).items():
                yield f"{name} is not drawn, because {listed(setters)} sets it. Assess that in a study of its own"

    def _few_springs(self) -> Iterator[str]:
        weather = self._design.inputs[self._case, self._treatment].environment.weather
        if weather is None:
            return
        springs = weather.distinct_starts(self._harvest.replicates) * len(self._design.treated_years(self._treatment))
        springs = min(springs, weather.years or springs)
        guarded = self._effects[self._effects["endpoint"].isin([*self._design.guarded, NEAR, WORST_DAY])]
        harmless = guarded["effect"].min() > -_HARDLY_ANY and not (self._harm["poisoned_share"] > _HARDLY_ANY).any()
        needed = _SPRINGS_NEEDED_WITHOUT_DEATHS if harmless else _SPRINGS_NEEDED
        if 0 < springs < needed:
            fix = "Use more replicates"
            if weather.years and weather.years < needed:
                fix = "Give more years of weather"
            elif weather.fixed_because:
                fix = "Set vary_start = true under [weather]"
            yield (
                f"the applications met the weather of only {counted(springs, 'year')}, where {needed} are needed to "
                f"include a bad one. {fix}"
            )

    def _still_falling(self, endpoint: str) -> Iterator[str]:
        """A decline within the threshold says little if applications go on and it has not levelled off."""
        years = self._effects[self._effects["endpoint"] == endpoint]
        threshold, effect, high = self._design.study.threshold, years["effect"], years["high"]
        treated, last = self._design.treated_years(self._treatment), int(effect.index[-1])
        seen = sum(year < last for year in treated)
        if not threshold or not seen or treated[-1] < last or not effect.min() >= -threshold:
            return
        if last < self._design.study.scenario.years:  # without competition, each year's loss comes on top of the last
            if high[last] < 0 and (later := (1 + effect[last]) ** (len(treated) / seen) - 1) < -threshold:
                yield f"the loss is not made good, and would add up to {percent(-later)} over all treated years"
        elif high[last] < effect[half := last // 2]:
            later = effect[last] + (effect[last] - effect[half]) * last / (last - half)
            if later < -threshold:
                yield "the decline is still growing at the end, fast enough to pass the threshold. Run more years"


def _sugar_by_day(scenario: Scenario) -> dict[tuple[str, str, int], float]:
    """The kg of each day, by a feeding's first and last day and its year."""
    sugar: dict[tuple[str, str, int], float] = {}
    for one, year in itertools.product(scenario.feedings, range(1, scenario.years + 1)):
        if one.applies_in(year):
            sugar[one.first, one.last, year] = round(sugar.get((one.first, one.last, year), 0) + one.sugar_kg_day, 9)
    return sugar
