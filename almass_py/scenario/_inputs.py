"""Reading and checking all that a scenario names, before any long work."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from almass_py.core import InputError, Key, Parameters, Problems, run_key
from almass_py.landscape import load_farmland, site_notices
from almass_py.osmia import check_stations, read_station_counts
from almass_py.pesticides import Exposure, definitions, resolve_for, substance_notices
from almass_py.scenario._tables import ScenarioTables
from almass_py.species import Environment
from almass_py.trials import TrialSettings, TrialSite, spray_problems
from almass_py.weather import SUSPECT, WeatherSettings, climate_names, load_weather

SAMPLED = "One bee in"  # opens the notice of a sample


class Inputs(NamedTuple):
    parameters: Parameters
    environment: Environment
    notices: tuple[str, ...]


def inputs_of(scenario: ScenarioTables, replicate: int = 0) -> Inputs:
    """As `load_inputs`, with the scenario's file named in each problem, and with the notices of its reader."""
    origin = scenario.origin
    try:
        inputs = load_inputs(scenario, replicate=replicate)
    except InputError as error:
        where = f"{origin.path}: " if origin.path else ""
        hints = [hint for cue, hint in origin.hints.items() if cue in str(error)]
        raise InputError(*(where + problem for problem in error.problems), *hints) from None
    return inputs._replace(notices=(*origin.notices, *inputs.notices))


def load_inputs(scenario: ScenarioTables, *, replicate: int = 0, broken: Collection[str] = ()) -> Inputs:
    """`broken` names sections that were written but could not be read, whose absence is no further problem."""
    key = run_key(scenario.seed, replicate)
    parameters = scenario.resolved_parameters()
    environment = Environment(sample=scenario.sample)
    environment.sections = {name: getattr(scenario, name) for name in scenario.species.sections}
    fed = [feeding.substance for feeding in scenario.feedings if feeding.substance]
    problems = Problems()
    problems.add(*_misplaced_sections(scenario, broken))
    if scenario.landscape is not None and scenario.species.spatial:
        with problems.collect("landscape"):
            environment.farmland = load_farmland(
                scenario.landscape, key=key, whole_year=scenario.species.flies_all_year
            )
    if scenario.trial:
        environment = _trial_site(scenario, scenario.trial, key, problems)
    environment.tastes = scenario.species.tastes(parameters)
    with problems.collect("weather"):
        _add_weather(environment, scenario, key, replicate)
    if environment.farmland is not None:
        for number, probe in enumerate(scenario.probes, start=1):
            with problems.collect(f"probes no. {number}"):
                probe.check(scenario.species.stages, environment.farmland)
        if "stations" in scenario.species.sections:
            with problems.collect():
                check_stations(scenario.stations, environment.farmland, scenario.years)
                read_station_counts(scenario.stations, environment.farmland, scenario.years)
        with problems.collect("aor"):
            scenario.aor.check(environment.farmland)
        if scenario.applications and "substances" not in broken:
            with problems.collect():
                environment.exposure = Exposure(
                    scenario.applications,
                    scenario.substances,
                    scenario.mitigation,
                    environment.farmland,
                    key=key,
                    species=scenario.species.tested_as,
                    fed=fed,
                )
    if environment.exposure is not None:
        environment.substances = environment.exposure.substances
    elif fed and "substances" not in broken and not problems.found:
        with problems.collect("feedings"):
            environment.substances = resolve_for(scenario.species.tested_as, (), scenario.substances, fed)
    if not problems.found and not broken:
        problems.add(*scenario.species.problems(parameters, environment))
    problems.raise_if_any()
    notices = sorted(dict.fromkeys(_notices(scenario, environment)), key=lambda text: not text.startswith(SUSPECT))
    return Inputs(parameters, environment, tuple(notices))


def _trial_site(scenario: ScenarioTables, trial: TrialSettings, key: Key, problems: Problems) -> Environment:
    site = TrialSite(trial=trial)
    with problems.collect("trial"):
        site.plant(key)
    with problems.collect("trial"):
        site.read_counts(sprayed=bool(scenario.applications))
    for number, use in enumerate(scenario.applications, 1):
        problems.add(*(f"applications no. {number}: {why}" for why in spray_problems(trial, use, scenario.mitigation)))
    site.note_early_sprays(scenario.applications)
    return site


def _misplaced_sections(scenario: ScenarioTables, broken: Collection[str]) -> Iterator[str]:
    species, model = scenario.species, f"{scenario.model} trial" if scenario.trial else scenario.model
    if scenario.years > species.max_years:
        yield f"years: {scenario.years} is past the limit. Give at most {species.max_years}."
    if species.spatial and scenario.landscape is None and "landscape" not in broken:
        yield f'{model} needs a [landscape], with path = "FOLDER" (from `almass landscape import`) or style = "mixed".'
    if species.weather_needs and not species.weather_optional and scenario.weather is None and "weather" not in broken:
        yield f'{model} needs [weather], with path = "FILE" or climate = "NAME" ({", ".join(climate_names())}).'
    if scenario.sample < 1 and not species.takes_sample:
        yield f"sample: the {model} model cannot simulate a share of its animals. Remove it."
    unused = ["colony", "feedings", "apiary", "stations"] + ([] if species.spatial else ["landscape"])
    unused += [] if species.spatial and species.censused else ["probes", "aor", "almass_files", "season_year"]
    unused += [] if species.reads_pesticides else ["applications", "substances", "mitigation"]
    unused += [] if species.weather_needs else ["weather"]
    for section in unused:
        if section in scenario.model_fields_set - {*species.sections} and getattr(scenario, section):
            yield f"{section}: the {model} model does not use this. Remove it{_preset_that_uses(section, scenario)}."


def _preset_that_uses(section: str, scenario: ScenarioTables) -> str:
    for preset in () if scenario.plugin else scenario.species.parameter_class.presets:
        other = scenario.species.variant(preset, [section])
        if other is not scenario.species and section in (*other.sections, "landscape", "applications"):
            return f', or set preset = "{preset}" under [parameters]'
    return ""


def _add_weather(environment: Environment, scenario: ScenarioTables, key: Key, replicate: int) -> None:
    settings, species = scenario.weather, scenario.species
    if settings is None and species.usual_climate:
        settings = WeatherSettings(climate=species.usual_climate)
    if settings is None or not species.weather_needs:
        return
    if settings.climate in species.own_climates:
        if others := sorted(settings.model_fields_set - {"climate"}):
            raise InputError(f"{', '.join(others)} cannot be used with the published climate {settings.climate}.")
        environment.climate = settings.climate
        return
    position = None
    if environment.farmland is not None:
        landscape = environment.farmland.landscape
        if landscape.latitude is not None and landscape.longitude is not None:
            position = landscape.latitude, landscape.longitude
    try:
        environment.weather = load_weather(
            settings,
            needs=species.weather_needs,
            key=key,
            position=position,
            replicate=replicate,
            crop_years=environment.farmland.crop_years if environment.farmland else (),
            period=(scenario.trial.release, scenario.trial.last_day) if scenario.trial else None,
        )
    except InputError as error:
        if settings.climate and species.own_climates:
            raise InputError(f"{error} This model also has: {', '.join(species.own_climates)}.") from None
        raise


def _notices(scenario: ScenarioTables, environment: Environment) -> Iterator[str]:
    yield from scenario.plugin.notices if scenario.plugin else ()
    yield from scenario.species.parameter_class.notices(scenario.parameters)
    if scenario.sample < 1:
        yield (
            f"{SAMPLED} {1 / scenario.sample:.3g} was simulated, with that share of the nest sites and of the pollen. "
            "Counts are estimates for the whole population. Occupancy is that of the simulated bees, so it is lower "
            "than the whole population's and falls more readily: for AOR, set sample = 1."
        )
    last = f"is after the last year, {scenario.years}, since years count from 1"
    if scenario.season_year and scenario.season_year > scenario.years:
        yield f"season_year {scenario.season_year} {last}. The report plays the last year."
    if scenario.aor.first_year > scenario.years:
        yield f"aor.first_year {scenario.aor.first_year} {last}. aor.csv will be empty."
    for number, use in enumerate(scenario.applications, 1):
        if use.years and min(use.years) > scenario.years:
            yield f"applications no. {number} is never made: its year {min(use.years)} {last}."
    if isinstance(environment, TrialSite):
        yield from environment.notices
    elif environment.farmland is not None:
        if weather := environment.weather:
            yield from site_notices(weather.latitude, weather.longitude, weather.year(1).temperature)
        yield from environment.farmland.notices
    if environment.weather is not None:
        yield from environment.weather.notices_for(scenario.years)
    yield from _substance_notices(scenario, environment)


def _substance_notices(scenario: ScenarioTables, environment: Environment) -> Iterator[str]:
    if environment.exposure is not None:
        yield from environment.exposure.notices
    elif environment.substances:
        tested_as = scenario.species.tested_as
        defined = definitions(scenario.substances, Problems(), tested_as)
        for name, used in environment.substances.items():
            yield from substance_notices(name, defined[name], used, (), tested_as)
