"""How many replicates a study takes, and how long."""

import functools
import math
import statistics
import time
from collections.abc import Callable, Iterator

import numpy as np

from almass_py.assessment._design import Case, Design
from almass_py.assessment._harvest import Harvest
from almass_py.assessment._judging import Judgement
from almass_py.design import CONTROL, FIRST_DRAWS, StudyDesign, counted, paired_effect, replicate_range
from almass_py.workers import Runner, RunsFailedError, default_workers

_SPARE = 1.25  # replicates planned, over those that the width so far calls for
_STEP, _LEAST_STEP = 3, 1.1  # what one round multiplies them by


def run_replicates(design: Design, runner: Runner, announce: Callable[[str], None] | None) -> Harvest:
    """The study's replicates, or as many as its interval_width takes, or as it takes to place each chance."""
    study, harvest = design.study, Harvest(design)
    first, most = replicate_range(study)

    def forecast(replicates: int) -> None:
        if announce and replicates and runner.seconds_per_year:
            announce(f"Still to do: {_forecast(design, replicates, _pace(runner), runner.workers)}")

    def run_round(count: int) -> None:
        replicates, each = range(harvest.replicates, count), len(design.scenarios)
        forecast(len(replicates))  # in the first round no pace is known until a replicate is done
        once = None if harvest.replicates else (each, functools.partial(forecast, count - 1))
        harvest.run(replicates, runner, once)

    def width_after(count: int) -> float | None:
        run_round(count)
        narrowing = [site for site in design.sites if (design.series_years([site]) or math.inf) > count]
        return _widest(design, harvest, narrowing) if narrowing and harvest.annual else None

    if study.interval_width:
        narrow_down(width_after, study.interval_width, first, most)
    else:
        run_round(first)
    while study.uncertainty and harvest.replicates < most and _is_near_a_line(harvest):
        run_round(min(most, max(2 * harvest.replicates, FIRST_DRAWS)))
    return harvest


def _is_near_a_line(harvest: Harvest) -> bool:
    """Whether more draws could still change a treatment's verdict, which is that of its worst case."""
    design = harvest.design
    for treatment in design.treatments if harvest.annual else ():
        judged = [Judgement(harvest, case, name) for name, case in design.comparisons() if name == treatment]
        failing = [one for one in judged if one.chance.low > design.study.met_below_chance]
        if not any(one.verdict == "exceeded" for one in failing) and any(
            one.is_near_a_line for one in failing or judged
        ):
            return True
    return False


def narrow_down(width_after: Callable[[int], float | None], wanted: float, first: int, most: int) -> None:
    """Ask for ever more replicates until the width is as wanted, or is None because more would not help.

    Stopping at the first narrow interval favours samples that have missed their bad years. So the rounds aim at a
    third of the replicates that are needed, and the rest are then run whatever they show.
    """
    count, aim = first, wanted * math.sqrt(_STEP / _SPARE)
    while (width := width_after(count)) is not None and count < most:
        if width > aim:
            spare = _SPARE if aim == wanted else 1
            count = min(most, _STEP * count, math.ceil(spare * count * max((width / aim) ** 2, _LEAST_STEP)))
        elif aim > wanted:
            count, aim = min(most, _STEP * count), wanted
        else:
            return


def _widest(design: Design, harvest: Harvest, sites: list[Case]) -> float:
    """Of the first endpoint's intervals in the study as given."""
    widest = 0.0
    for site in sites:
        control, alike = harvest.values([site], CONTROL, [design.headline]), design.alike([site], harvest.replicates)
        for treatment in design.treatments:
            found = paired_effect(harvest.values([site], treatment, [design.headline]), control, alike)
            widest = max(widest, np.nanmax(found.high - found.low, initial=0))
    return widest


def width_notices(design: Design, harvest: Harvest) -> Iterator[str]:
    if not (wanted := design.study.interval_width):
        return
    width = _widest(design, harvest, design.sites)
    told = f"After {harvest.replicates} replicates the widest interval is {100 * width:.1f} points"
    if width <= wanted:
        yield f"{told}, within the {100 * wanted:g} asked for."
    else:
        at_limit = harvest.replicates >= replicate_range(design.study)[1]
        fix = "Raise max_replicates" if at_limit else "Only more years of weather can narrow it"
        yield f"{told}, not the {100 * wanted:g} asked for. {fix}."


def likely_time(study: StudyDesign, workers: int | None) -> str:
    """A sentence on the size of a study and its time, from one treated run here. Another compiles first."""
    design = Design(study)
    warm_up, task = (design.task(next(design.places([replicate]))) for replicate in (1, 0))
    with Runner(workers=1) as runner:
        for trial in (warm_up, task):
            started = time.perf_counter()
            if error := next(runner.run([trial])).error:
                raise RunsFailedError(f"The trial run failed: {error}")
    pace = (time.perf_counter() - started) / (task.years_before + task.scenario.years)
    told = _forecast(design, replicate_range(study)[0], pace, workers or default_workers(task.scenario))
    more = [name for name in ("uncertainty", "interval_width", "margin_of_safety") if getattr(study, name)]
    return f"To do: {told}" + (f" Further runs may follow for {' and '.join(more)}." if more else "")


def _pace(runner: Runner) -> float:
    """Seconds a year, in a typical run so far. The first of each kind also paid for compiling."""
    return statistics.median_low(runner.seconds_per_year)


def _forecast(design: Design, replicates: int, seconds_per_year: float, workers: int) -> str:
    years = replicates * design.years_per_replicate()
    seconds = years * seconds_per_year / workers
    likely = counted(max(1, round(seconds)), "second") if seconds < 100 else counted(seconds / 60, "minute")
    if seconds > 2 * 3600:
        likely = f"{seconds / 3600:.1f} hours"
    work = f"{counted(replicates * len(design.scenarios), 'run')}, or {counted(years, 'simulated year')}"
    return f"{work}. That is likely to take {likely} on {counted(workers, 'worker')}."
