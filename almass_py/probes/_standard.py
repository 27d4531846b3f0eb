"""The probes of a spatial run."""

from collections.abc import Sequence

from almass_py.probes._aor import AorProbe, AorSettings
from almass_py.probes._counts import CountProbes, ProbeSettings
from almass_py.probes._farming import FarmingProbe
from almass_py.probes._observer import Observer
from almass_py.probes._season import SeasonProbe
from almass_py.probes._treated import TreatedProbe
from almass_py.species import Species


def standard_probes(
    species: Species, probes: Sequence[ProbeSettings], aor: AorSettings, season_year: int | None
) -> list[Observer]:
    """Without probes of its own, a scenario gets ALMaSS's usual set: one for each life stage, monthly."""
    probes = probes or [ProbeSettings(name=stage, stages=(stage,), interval="monthly") for stage in species.stages]
    observers: list[Observer] = [CountProbes(species, probes), AorProbe(species, aor)] if species.censused else []
    observers += [FarmingProbe(species), TreatedProbe(species)]
    return observers if season_year is None else [*observers, SeasonProbe(species, season_year)]
