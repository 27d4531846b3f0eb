"""From a scenario's applications to the residues on its landscape."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from almass_py.core import InputError, Key, Problems, generator
from almass_py.landscape import Farmland, Season
from almass_py.pesticides._applications import Application, Mitigation, rate_question
from almass_py.pesticides._dossier import OSMIA
from almass_py.pesticides._drift import usual_curve
from almass_py.pesticides._fields import plain_name
from almass_py.pesticides._loads import Load, seed_load, spray_load
from almass_py.pesticides._notices import substance_notices, unused_keys
from almass_py.pesticides._operations import missed_sprays, not_applied, sprays_out_of_flower
from almass_py.pesticides._residues import YearExposure
from almass_py.pesticides._schedule import Schedule, autumn_notices, schedule
from almass_py.pesticides._sublethal import sublethal_table
from almass_py.pesticides._substances import Substance, definitions, resolve_for
from almass_py.pesticides._toxicity import toxicity_table

NOT_APPLIED = "has no effect, because no application names it."


class Exposure:
    """The pesticides of one run.

    `substances` holds those that are applied, with every value filled in. Its order is that of the rows of
    `toxicity` and `sublethal`, and of the columns of each day's residues. Their toxicity is that to `species`.
    `fed` names further substances, which reach it without an application.
    """

    def __init__(
        self,
        applications: Iterable[Application],
        substances: Mapping[str, Substance],
        mitigation: Mitigation | None,
        farmland: Farmland,
        *,
        key: Key = 0,
        species: str = OSMIA,
        fed: Iterable[str] = (),
    ) -> None:
        self.applications = tuple(_on_habitats(use, farmland) for use in applications)
        self._mitigation = mitigation or Mitigation()
        self._farmland = farmland
        self._key = key
        self._latest: dict[tuple[int, Season], YearExposure] = {}
        problems = Problems()
        with problems.collect():
            self.substances = resolve_for(species, self.applications, substances, fed)
        for place, application in enumerate(self.applications, 1):
            for crop in application.crops:
                with problems.collect(f"applications no. {place}"):
                    self._check_crop(application, crop)
        problems.raise_if_any()
        self.toxicity = toxicity_table(self.substances)
        self.sublethal = sublethal_table(self.substances)
        self.notices = (*self._notices(substances, species), *dict.fromkeys(self._idle_mowing()))

    def year(self, year: int, season: Season) -> YearExposure:
        """What is applied in a year with these crops and flowers. Nothing carries over from the year before."""
        if (year, season) not in self._latest:
            planned = self._plan_year(year, season)
            self._latest = {(year, season): planned, (year, planned.season): planned}
        return self._latest[year, season]

    def _plan_year(self, year: int, season: Season) -> YearExposure:
        uses = [use for use in self.applications if use.applies_in(year)]
        schedules = [list(self._schedules(use, year, season)) for use in uses]
        planned = [one for own in schedules for one in own]
        season = self._mown(season, planned)
        notices = [
            not_applied(use.substance, crop, "the landscape has none")
            for use in uses
            for crop in use.crops
            if not _grows(crop, season).any()
        ]
        for one in planned:
            notices += [*missed_sprays(one), *sprays_out_of_flower(one, season)]
        loads = functools.partial(self._loads, schedules, season)
        return YearExposure(planned, season, len(self.substances), loads, tuple(dict.fromkeys(notices)))

    def _schedules(self, use: Application, year: int, season: Season) -> Iterator[Schedule]:
        if use.rate_g_ha == 0 or use.share_of_fields == 0:
            return
        # One draw per field serves all applications, so a smaller share of fields is part of every larger one.
        is_due = generator(self._key, "treated fields", year).random(len(season.cover)) < use.share_of_fields
        is_left = np.ones(len(is_due), bool)  # "arable" may stand beside a crop's name
        for crop in use.crops:
            if (grown := _grows(crop, season) & is_left).any():
                yield schedule(use, crop, np.flatnonzero(grown & is_due), season, self._key, year)
            is_left &= ~grown

    def _mown(self, season: Season, schedules: Sequence[Schedule]) -> Season:
        sprays = [one.done for one in schedules if self._mows_before(one.application)]
        if not sprays:
            return season
        fields, days = map(np.concatenate, zip(*sprays, strict=True))
        mown = (days > 1) & season.habitats.flora.has_undergrowth[season.cover[fields]]
        return season.with_cuts(fields[mown], days[mown] - 1)

    def _mows_before(self, use: Application) -> bool:
        return use.method == "spray" and bool(self._mitigation_of(use).mow_before)

    def _mitigation_of(self, use: Application) -> Mitigation:
        return self._mitigation.model_copy(update=(use.mitigation or Mitigation()).given())

    def _loads(self, by_application: Sequence[Sequence[Schedule]], season: Season) -> list[Load]:
        loads = []
        for schedules in by_application:
            if not (done := [one for one in schedules if one.days.any()]):
                continue
            use = done[0].application
            product = list(self.substances).index(use.substance), self.substances[use.substance]
            if use.method == "seed":
                loads += [seed_load(one, *product, season) for one in done]
                continue
            for curve in dict.fromkeys(map(self._curve, done)):
                alike = [one for one in done if self._curve(one) == curve]
                loads.append(
                    spray_load(alike, *product, season, self._farmland.landscape, curve, self._mitigation_of(use))
                )
        return loads

    def _curve(self, one: Schedule) -> str:
        habitats = self._farmland.habitats
        is_lasting = (habitats.is_planted & ~habitats.is_field)[habitats.index(one.crop)]
        usual = "arable" if one.application.target == "floor" else usual_curve(one.crop, is_lasting=is_lasting)
        return one.application.drift or usual

    def _check_crop(self, use: Application, crop: str) -> None:
        flora = self._farmland.habitats.flora
        self._farmland.habitats.index(crop)  # refuses an unknown name
        if use.target == "floor" and not flora.has_undergrowth[self._farmland.habitats.index(crop)]:
            raise InputError(f'{crop} has no flowering sward under a canopy. Remove target = "floor".')
        if use.follows_flowering and crop not in flora.main_plant:
            if use.method == "seed":
                raise InputError(f"{crop} has no flowers for bees, so a seed treatment of it reaches none. Remove it.")
            raise InputError(
                f'{crop} has no flowers for bees, so it has no time of flowering. Give a date, such as day = "05-20".'
            )
        if use.bbch:
            scale = flora.scales.get(flora.staged_plant(crop))
            if scale is None or len(scale.listed) < 2:
                raise InputError(
                    f"{crop} has no BBCH stages. Name crops that have, give a day in place of bbch, or add its "
                    "stages under [[landscape.stages]]."
                )
            if use.bbch[1] < scale.listed[0] or use.bbch[0] > scale.listed[-1]:
                raise InputError(
                    f"within a year {crop} goes from BBCH {scale.listed[0]} to {scale.listed[-1]}, so it would never "
                    f"be sprayed at {use.bbch[0]} to {use.bbch[1]}. For a spray in autumn, give a day."
                )

    def _idle_mowing(self) -> Iterator[str]:
        habitats = self._farmland.habitats
        for use in filter(self._mows_before, self.applications):
            for crop in use.crops:
                if not habitats.flora.has_undergrowth[habitats.index(crop)]:
                    yield f"mow_before does nothing in {crop}, which has no flowering sward under a canopy."

    def _notices(self, written: Mapping[str, Substance], species: str) -> Iterator[str]:
        yield from filter(None, map(rate_question, self.applications))
        yield from (text for use in self.applications for text in autumn_notices(use, self._farmland.habitats))
        defined = definitions(written, Problems(), species)
        for name, used in self.substances.items():
            uses = [use for use in self.applications if use.substance == name]
            yield from substance_notices(name, defined[name], used, uses, species)
        for spelling, substance in written.items():
            if (name := plain_name(spelling)) in self.substances:
                yield from unused_keys(name, substance, self.substances[name])
            elif self.applications:
                yield f"[substances.{spelling}] {NOT_APPLIED}"

    def __repr__(self) -> str:
        return f"<Exposure: {len(self.applications)} applications of {', '.join(self.substances) or 'nothing'}>"


def _on_habitats(use: Application, farmland: Farmland) -> Application:
    """A label names the plant, such as apple, where the map has the planted habitat, such as orchard."""
    habitats = farmland.habitats
    planted = [name for name, is_planted in zip(habitats.names, habitats.is_planted, strict=True) if is_planted]

    def grown_as(crop: str) -> list[str]:
        plants = crop, crop.removesuffix("s")
        found = [name for name in planted if habitats.flora.main_plant.get(name) in plants]
        return found if found and crop not in habitats.names else [crop]

    crops = tuple(dict.fromkeys(name for crop in use.crops for name in grown_as(crop)))
    return use if crops == use.crops else use.model_copy(update={"crop": crops})


def _grows(crop: str, season: Season) -> NDArray[np.bool_]:
    habitats = season.habitats
    return habitats.is_field[season.cover] if crop == "arable" else season.cover == habitats.index(crop)
