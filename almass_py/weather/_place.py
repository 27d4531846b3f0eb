"""Where the weather was measured, and whether that fits the map."""

import math
from collections.abc import Iterator, Sequence

from almass_py.core import InputError
from almass_py.weather._record import Position, Record
from almass_py.weather._settings import SUSPECT, WeatherSettings, how_to_set

_FAR_KM = 100  # assumed: beyond it, a station has other showers and often another spring
_ANOTHER_CLIMATE_KM = 500
_KM_PER_RADIAN = 6371


def first_known(*positions: Position) -> Position:
    latitude, longitude = (
        next((one for one in part if one is not None), None) for part in zip(*positions, strict=True)
    )
    return latitude, longitude


def locate(settings: WeatherSettings, records: Sequence[Record], of_map: Position) -> tuple[Position, list[str]]:
    """The position for sunrise and sunset, and notices of those that disagree."""
    given = settings.latitude, settings.longitude
    placed = [record for record in records if any(record.position)]
    own, in_rows = ([one.position for one in placed if one.position_in_rows == kind] for kind in (False, True))
    position = first_known(given, *own, of_map, *in_rows)
    notices = [
        f"{record.source} gives its position as 0, 0, which is taken as a placeholder."
        for record in records
        if record.position == (0, 0) and None in given
    ]
    if given == (0, 0):
        notices.append(f"{SUSPECT}latitude and longitude are both 0, which is at sea. Give those of the station.")
    _refuse_swapped(position, of_map)
    stations = {record.source: record.position for record in placed}
    return position, [*notices, *_distances(given, stations, of_map)]


def _refuse_swapped(position: Position, of_map: Position) -> None:
    if None not in position and km_between(position, of_map) > _ANOTHER_CLIMATE_KM:
        latitude, longitude = position
        if km_between((longitude, latitude), of_map) < _FAR_KM:
            raise InputError(
                f"The station's position, {_spell(position)}, is {km_between(position, of_map):,.0f} km from the map, "
                f"so latitude and longitude are swapped. Set {how_to_set(latitude=longitude, longitude=latitude)}."
            )


def _distances(given: Position, stations: dict[str, Position], of_map: Position) -> Iterator[str]:
    places = {"the map": of_map, "the position under [weather]": given}
    places |= {f"the station of {source}": position for source, position in stations.items()}
    known = {name: position for name, position in places.items() if position[0] is not None}
    told = []
    for name, position in list(known.items())[1:]:
        other, reference = next(iter(known.items()))
        if (km := km_between(position, reference)) > _FAR_KM and position not in told:
            told.append(position)
            yield (
                f"{SUSPECT}{name} ({_spell(position)}) is {km:,.0f} km from {other} ({_spell(reference)}). "
                f"{_way_out(position, reference)}"
            )


def _way_out(position: Position, reference: Position) -> str:
    latitude, longitude = position
    if latitude is not None and longitude is not None:
        for meant in ((latitude, -longitude), (-latitude, longitude), (-latitude, -longitude)):
            if km_between(meant, reference) < _FAR_KM:
                return f"If a sign is wrong, set {how_to_set(latitude=meant[0], longitude=meant[1])}."
    return "Correct the position, or use a nearer station if this is not meant."


def notices_on_climate(name: str, station: Position, of_map: Position) -> tuple[str, ...]:
    if (km := km_between(station, of_map)) > _ANOTHER_CLIMATE_KM:
        return (f"{SUSPECT}the climate {name} is that of a station {km:,.0f} km from the map. Is that meant?",)
    return ()


def km_between(one: Position, other: Position) -> float:
    """Along the globe. Without both longitudes it is the distance from north to south, and without latitudes 0."""
    if one[0] is None or other[0] is None:
        return 0
    apart = 0 if one[1] is None or other[1] is None else math.radians(one[1] - other[1])
    north, other_north = math.radians(one[0]), math.radians(other[0])
    cosine = math.sin(north) * math.sin(other_north) + math.cos(north) * math.cos(other_north) * math.cos(apart)
    return _KM_PER_RADIAN * math.acos(max(-1, min(1, cosine)))


def _spell(position: Position) -> str:
    sides = zip(position, ("NS", "EW"), strict=True)
    return ", ".join(f"{abs(degrees):.4g}° {side[degrees < 0]}" for degrees, side in sides if degrees is not None)
