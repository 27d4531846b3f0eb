"""What an application leaves on the canopy and the sward of each polygon that it reaches."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from almass_py.core import DAYS_PER_YEAR
from almass_py.landscape import CANOPY, Landscape, Season
from almass_py.pesticides._applications import Mitigation
from almass_py.pesticides._deposits import footprint
from almass_py.pesticides._schedule import Schedule
from almass_py.pesticides._substances import Substance

# One spray of one field, as it arrives on one polygon.
ARRIVAL = np.dtype(
    [
        ("polygon", np.int32),
        ("day", np.int16),
        ("last_day", np.int16),
        ("next_cut", np.int16),  # which takes away what is on the sward
        ("g_ha", np.float64),
        ("to_canopy", np.float32),  # 0 where only the floor is sprayed
        ("to_sward", np.float32),  # the share that passes the canopy
        ("canopy_flowers", np.float32),  # the share of the full residue that this layer's flowers get
        ("sward_flowers", np.float32),
    ],
    align=True,
)
_NG_CM2_PER_G_HA = 10
_KG_PER_G = 0.001


@dataclass(frozen=True)
class Load:
    """The arrivals of one application, in the order of their days."""

    substance: int
    arrivals: NDArray[np.void]
    per_g_ha: tuple[float, float, float]  # the residue in pollen, in nectar and on surfaces
    half_lives: tuple[float, float, float] = (np.inf, np.inf, np.inf)
    overspray_per_g_ha: float = 0.0
    hour: float = np.nan

    @functools.cached_property
    def days(self) -> list[int]:
        return self.arrivals["day"].tolist()


def spray_load(
    schedules: Sequence[Schedule],
    column: int,
    substance: Substance,
    season: Season,
    landscape: Landscape,
    curve: str,
    mitigation: Mitigation,
) -> Load:
    """In each round of sprays a cell gets drift once: from the nearest treated field, on that field's day."""
    use, values = schedules[0].application, substance.given()
    fields, days = (np.concatenate(parts) for parts in zip(*((one.fields, one.days) for one in schedules), strict=True))
    to_sward = np.concatenate([1 - _interception(one, season) for one in schedules])
    source, receiver, share = footprint(landscape, fields[days.any(axis=1)], curve, mitigation)
    row_of = np.zeros(len(season.cover), np.int64)
    row_of[fields] = np.arange(len(fields))
    pair, repeat = np.nonzero(days[row_of[source]])
    order = np.argsort(days[row_of[source[pair]], repeat].astype(np.int16), kind="stable")
    pair, spray = pair[order], (row_of[source[pair[order]]], repeat[order])
    polygon, day = receiver[pair], days[spray]
    arrivals = np.zeros(len(pair), ARRIVAL)
    arrivals["polygon"], arrivals["day"], arrivals["last_day"] = polygon, day, DAYS_PER_YEAR
    arrivals["next_cut"] = season.next_cut(polygon, day)
    arrivals["g_ha"] = use.rate_g_ha * share[pair]
    arrivals["to_canopy"] = (polygon != source[pair]) | (use.target != "floor")
    arrivals["to_sward"] = np.where(polygon == source[pair], to_sward[spray], 1)
    on_flowers = np.where(season.in_flower(polygon, day), 1, values["later_flowers_share"])
    arrivals["canopy_flowers"], arrivals["sward_flowers"] = on_flowers
    return Load(
        column,
        arrivals,
        (values["pollen_rud"] * _KG_PER_G, values["nectar_rud"] * _KG_PER_G, _NG_CM2_PER_G_HA),
        (values["pollen_dt50_days"], values["nectar_dt50_days"], values["surface_dt50_days"]),
        0.0 if mitigation.outside_flight_hours else _NG_CM2_PER_G_HA,
        np.nan if use.hour is None else use.hour,
    )


def _interception(one: Schedule, season: Season) -> NDArray[np.float64]:
    """A residue per unit dose refers to the whole rate, so interception spares only the flowers under the crop."""
    stages = season.stages(one.crop)
    if one.application.target == "floor" or stages is None or season.habitats.flora.main_layer(one.crop) != CANOPY:
        return np.zeros(one.days.shape)
    return stages.interception_on(one.days - season.shift[one.fields, None])


def seed_load(one: Schedule, column: int, substance: Substance, season: Season) -> Load:
    """A steady residue for as long as each field flowers."""
    fields, values = one.done[0], substance.given()
    days = np.arange(1, DAYS_PER_YEAR + 1)
    flowers = season.in_flower(np.repeat(fields, len(days)), np.tile(days, len(fields)))
    in_flower = flowers[season.habitats.flora.main_layer(one.crop)].reshape(len(fields), len(days))
    arrivals = np.ones(len(fields), ARRIVAL)
    arrivals["polygon"], arrivals["day"] = fields, days[in_flower.argmax(axis=1)]
    arrivals["last_day"] = (days * in_flower).max(axis=1)
    arrivals["g_ha"], arrivals["next_cut"] = one.application.rate_g_ha, DAYS_PER_YEAR + 1
    per_g_ha = values["seed_pollen_rud"] * _KG_PER_G, values["seed_nectar_rud"] * _KG_PER_G, 0.0
    return Load(column, arrivals[np.argsort(arrivals["day"], kind="stable")], per_g_ha)
