"""Where the stations and nest boxes stand in a year, and the cocoons that are put out there."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from almass_py.core import DAYS_PER_YEAR, Key, day_of_year, generator, purpose
from almass_py.landscape import Farmland, Season
from almass_py.machinery import Rows, neighbourhoods, random_places
from almass_py.osmia._base import NO_STATION
from almass_py.osmia._parameters import OsmiaParameters
from almass_py.osmia._sampling import scaled
from almass_py.osmia._station_counts import read_station_counts
from almass_py.osmia._station_search import Standing
from almass_py.osmia._station_settings import AT_FLOWERING, Station

_BOX = purpose("place of a nest box")
_HOLES_IN_A_BOX, _MOST_BOXES = 100, 20_000  # past so many, each box is larger

STATION = np.dtype(
    [
        ("key", np.uint64),  # the same in every run that has it
        ("x", np.int32),
        ("y", np.int32),
        ("polygon", np.int32),
        ("holes", np.int64),  # 0 in a year in which it does not stand
        ("emptied", np.bool_),
        ("cocoons", np.int64),
        ("release_day", np.int16),  # 0: they emerge with the wild bees
    ],
    align=True,
)


class Stations:
    """The `rows` of all that may stand in a run: first those with `names`, then the landscape's nest boxes.

    `capacity` has this year's holes for the simulated bees, and `released` their cocoons.
    """

    def __init__(
        self, tables: Sequence[Station], farmland: Farmland, parameters: OsmiaParameters, key: Key, sample: float
    ) -> None:
        self._tables, self._farmland, self._parameters = tables, farmland, parameters
        self._key, self._sample, self.landscape = key, sample, farmland.landscape
        by_table = [table.names(farmland) for table in tables]
        self.names = [name for names in by_table for name in names]
        self.observed: Any = read_station_counts(tables, farmland) if any(table.counts for table in tables) else ()
        self.table = np.repeat(np.arange(len(tables)), list(map(len, by_table)))
        named = np.zeros(len(self.names), STATION)
        named["key"] = [purpose(f"station {name}") for name in self.names]
        named["emptied"] = [table.emptied for table, names in zip(tables, by_table, strict=True) for _ in names]
        self.rows = np.concatenate([named, _boxes(farmland)], dtype=STATION) if parameters.box_discovery else named
        self.capacity = self.released = np.zeros(len(self.rows), np.int64)
        self.standing: Standing | None = None
        self.notices: dict[int, str] = {}  # the first of each table

    def __len__(self) -> int:
        return len(self.rows)

    def begin_year(self, year: int, season: Season) -> None:
        if not len(rows := self.rows):
            return
        for number, table in enumerate(self._tables):
            own = rows[np.searchsorted(self.table, number) : np.searchsorted(self.table, number, side="right")]
            own["holes"] = own["cocoons"] = 0
            if table.stands_in(year):
                points, notices = table.locate(self._farmland, year, table.name)
                placed = own[: len(points)]
                placed["x"], placed["y"] = [point.x for point in points], [point.y for point in points]
                placed["holes"], placed["cocoons"] = table.holes, table.cocoons_in(year)
                placed["release_day"] = _release_day(table, season)
                for notice in notices:
                    self.notices.setdefault(number, f"Stations '{table.name}': {notice}")
        self.capacity = scaled(rows["holes"] * self._sample, self._key, "sampled holes")
        self.released = scaled(rows["cocoons"] * self._sample, self._key, f"sampled release {year}")
        x, y, reach = rows["x"].copy(), rows["y"].copy(), self._parameters.typical_homing_distance
        near = neighbourhoods(x, y, np.flatnonzero(self.capacity), reach, self.landscape)
        width = self._parameters.station_width * np.sqrt(rows["holes"] / _HOLES_IN_A_BOX)
        self.standing = Standing(x, y, width, width.max(), self.capacity.copy(), near) if self.capacity.any() else None

    def take_up(self, nests: Rows) -> None:
        """On 1 January, last year's nests move with their station, or go if it is emptied or taken down."""
        ours = np.flatnonzero(nests["station"] != NO_STATION)
        station = self.rows[nests["station"][ours]]
        nests["destroyed"][ours] |= station["emptied"] | (station["holes"] == 0)
        nests["x"][ours], nests["y"][ours] = station["x"], station["y"]

    def numbers_of(self, keys: NDArray[np.uint64]) -> NDArray[np.int32]:
        """Which of ours the stations of another run are, or NO_STATION."""
        ours = dict(zip(self.rows["key"].tolist(), range(len(self)), strict=True))
        return np.array([ours.get(key, NO_STATION) for key in keys.tolist()], np.int32)


def _release_day(table: Station, season: Season) -> int:
    if table.release == AT_FLOWERING:
        return (season.bloom(str(table.beside)) or (DAYS_PER_YEAR,))[0]
    return day_of_year(table.release) if table.release else 0


def _boxes(farmland: Farmland) -> Rows:
    """The holes that a polygon has in nest boxes, as boxes at random places in it."""
    holes = farmland.nest_boxes * (farmland.landscape.polygons["area_m2"].to_numpy() > 0)
    counts = -(-holes // max(_HOLES_IN_A_BOX, holes.sum() // _MOST_BOXES))
    boxes = np.zeros(counts.sum(), STATION)
    if len(boxes):
        polygon = boxes["polygon"] = np.repeat(np.arange(len(holes)), counts)
        nth = np.arange(len(boxes)) - (np.cumsum(counts) - counts)[polygon]
        boxes["holes"] = (holes[polygon] + nth) // counts[polygon]
        boxes["key"] = generator(0, "nest boxes").integers(2**62, size=len(holes))[polygon] + nth
        random_places(boxes, farmland.landscape, _BOX)
    return boxes
