"""Places on the map, and the tastes of a species."""

import json

import numpy as np
import pandas as pd
import pytest
from pyproj import CRS, Transformer
from scipy.spatial import KDTree

from almass_py.core import InputError
from almass_py.landscape import Landscape, LandscapeSettings, Place, Tastes, load_farmland
from tests.landscape.maps import farmed, squares


@pytest.fixture(scope="module")
def farmland():
    return load_farmland(LandscapeSettings.parse({"style": "mixed", "size_km": 1}))


@pytest.mark.parametrize(("year", "distance"), [(1, 0), (2, 0), (1, 60)])
def test_points_lie_at_their_distance_from_that_years_crop(farmland, year, distance):
    points, notices = Place(beside="wheat", distance_m=distance, count=3).locate(farmland, year)
    wheat = np.argwhere((farmland.cover(year) == farmland.habitats.index("wheat"))[farmland.landscape.raster])
    found, _ = KDTree(wheat).query([(point.y, point.x) for point in points])
    assert found == pytest.approx([distance] * 3, rel=0.15, abs=1.5)
    assert ([point.label for point in points], notices) == (["1", "2", "3"], [])


def test_any_field_is_the_same_each_year_and_a_shortage_is_named(farmland):
    place = Place(beside="arable", count=5)
    assert place.locate(farmland, 1) == place.locate(farmland, 2) != place.locate(farmland, 1, "other")
    points, notices = Place(beside="oilseed_rape", count=500).locate(farmland, 1)
    assert f"room for {len(points)} of 500" in notices[0]


def test_a_table_and_a_gis_file_in_degrees_give_the_point_of_the_coordinates(tmp_path):
    where = {"west": 500_000, "north": 5_700_100, "crs": CRS(25832).to_wkt()}
    land = farmed(Landscape(np.zeros((100, 100), int), pd.DataFrame({"habitat": ["bare"]}), **where))
    at = 500_030.5, 5_700_079.5
    lon, lat = Transformer.from_crs(25832, 4326, always_xy=True).transform(*at)
    feature = {"type": "Feature", "properties": {"Name": "A"}, "geometry": {"type": "Point", "coordinates": [lon, lat]}}
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    (tmp_path / "a.csv").write_text(f"Name;Latitude;Longitude\nA;{lat};{lon}\n".replace(".", ","))
    for name in ("a.geojson", "a.csv"):
        assert Place(points=tmp_path / name).locate(land, 1).points == [("A", 30, 20)]
    assert Place(at=at).locate(land, 1).points == [("", 30, 20)]
    with pytest.raises(InputError, match="off the map"):
        Place(at=at[::-1]).locate(land, 1)


def test_a_species_has_its_own_tastes_and_a_scenarios_preference_keeps_its_meaning():
    land = squares(["oilseed_rape"])
    usual, given = farmed(land), farmed(land, plants=[{"plant": "oilseed_rape", "preference": 0.7}])
    relative, stranger = Tastes({"oilseed_rape": 0.5}), Tastes({}, others=1)
    seasons = [one.season(tastes=tastes) for one in (usual, given) for tastes in (None, relative, stranger)]
    worths = [season.preferred_on(130)[0] / season.pollen_on(130)[0] for season in seasons]
    assert worths == pytest.approx([0.18, 0.5, 1, 0.7, 0.7, 1])
