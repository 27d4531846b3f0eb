import gzip
import zipfile

import pytest
import shapely

from almass_py.core import InputError
from almass_py.landscape import Farmland, Landscape
from almass_py.landscape.importing import import_landscape
from tests.landscape.importing.maps import (
    SOUTH,
    TWO_FIELDS,
    WEST,
    areas,
    habitat_at,
    said,
    square,
    two_fields,
    write_legend,
    write_raster,
    write_vector,
)


def line(*points):
    return shapely.LineString([(WEST + x, SOUTH + y) for x, y in points])


@pytest.mark.parametrize("name", ["map.gpkg", "map.shp", "map.geojson", "map.fgb", "mäp 1.GPKG"])
def test_each_format_gives_the_same_saved_landscape(tmp_path, name):
    import_landscape(two_fields(tmp_path / name), legend="swat", out=tmp_path / "site")
    landscape = Landscape.load(tmp_path / "site")
    assert areas(landscape) == TWO_FIELDS
    assert (landscape.west, landscape.north) == (WEST, SOUTH + 100)
    assert (habitat_at(landscape, 59, 0), habitat_at(landscape, 60, 0)) == ("wheat", "deciduous_forest")
    assert (landscape.latitude, landscape.longitude) == pytest.approx((51.4516, 9.0007), abs=1e-3)


def test_maps_are_read_inside_archives(tmp_path):
    two_fields(tmp_path / "fields.shp")
    write_vector(tmp_path / "lakes.shp", [square(0, 0, 20)], use=["watr"])
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for part in [*tmp_path.glob("fields.*"), *tmp_path.glob("lakes.*")]:
            archive.write(part, f"data/{part.name}")
    with pytest.raises(InputError, match="several maps.*--layer.*fields.shp.*lakes.shp"):
        import_landscape(tmp_path / "download.zip", legend="swat")
    assert areas(import_landscape(tmp_path / "download.zip", legend="swat", layer="fields")) == TWO_FIELDS
    (tmp_path / "map.geojson.gz").write_bytes(gzip.compress(two_fields(tmp_path / "map.geojson").read_bytes()))
    assert areas(import_landscape(tmp_path / "map.geojson.gz", legend="swat")) == TWO_FIELDS


def test_neighbours_of_one_class_and_the_parts_of_a_feature_are_separate_polygons(tmp_path):
    shapes = [square(0, 0, 10), square(10, 0, 10), shapely.MultiPolygon([square(20, 0, 10), square(40, 0, 10)])]
    landscape = import_landscape(write_vector(tmp_path / "m.gpkg", shapes, use=["wwht"] * 3), legend="swat")
    assert sorted(landscape.polygons["habitat"]) == ["bare", *["wheat"] * 4]


@pytest.mark.parametrize("order", [1, -1])
def test_the_smaller_of_overlapping_polygons_lies_on_top(tmp_path, order):
    shapes, use = [square(0, 0, 100), square(10, 10, 50)][::order], ["fesc", "watr"][::order]
    landscape = import_landscape(write_vector(tmp_path / "m.gpkg", shapes, use=use), legend="swat")
    assert areas(landscape) == {"grassland": 7500, "water": 2500}
    assert "overlap on 0.2 ha" in said(landscape)


def test_invalid_and_3d_polygons_keep_their_area_and_holes(tmp_path):
    bow_tie = shapely.Polygon(line((0, 0), (100, 100), (100, 0), (0, 100)).coords)
    ring = square(100, 0, 100) - square(120, 20, 50)
    path = write_vector(tmp_path / "m.gpkg", shapely.force_3d([bow_tie, ring], 40), use=["wwht", "frsd"])
    landscape = import_landscape(path, legend="swat", blank="Grassland")
    assert areas(landscape) == pytest.approx({"wheat": 5000, "deciduous_forest": 7500, "grassland": 7500}, rel=0.01)
    assert "1 invalid" in said(landscape)
    assert "37.5 % of the window" in said(landscape)


def test_lines_take_their_width_from_the_legend_then_the_option_then_the_default(tmp_path):
    shapes = [line((0, 20), (100, 20)), line((0, 60.5), (100, 60.5)), shapely.Point(WEST + 5, SOUTH + 5)]
    files = [two_fields(tmp_path / "m.gpkg"), write_vector(tmp_path / "lines.gpkg", shapes, kind=["r", "h", "h"])]
    legends = ["swat", write_legend(tmp_path / "lines.csv", "code,habitat,width_m\nr,road,8\nh,hedge,\n")]
    landscape = import_landscape(files, legend=legends)
    assert (areas(landscape)["road"], areas(landscape)["hedge"]) == (800, 300)
    assert "3 m wide" in said(landscape)
    assert "1 points were left out" in said(landscape)
    landscape = import_landscape(files, legend=legends, line_width_m=5)
    assert (areas(landscape)["road"], areas(landscape)["hedge"]) == (800, 500)


def test_a_line_outside_the_window_reaches_into_it_and_needs_no_attributes(tmp_path):
    files = [two_fields(tmp_path / "m.gpkg"), write_vector(tmp_path / "h.shp", [line((-50, -2), (150, -2))])]
    assert areas(import_landscape(files, legend=["swat", "hedge"], line_width_m=10))["hedge"] == 300


def test_files_stack_in_order_whatever_their_sizes(tmp_path):
    cover = write_raster(tmp_path / "clc.tif", [[231.0, 311.0]], cell=100)
    parcels = write_vector(tmp_path / "parcels.shp", [square(50, 0, 100)], crop=["canp"])
    stacked = import_landscape([cover, parcels], legend=["corine", "swat"], column=["-", "CROP"])
    assert areas(stacked) == {"grassland": 5000, "oilseed_rape": 10_000, "deciduous_forest": 5000}
    hidden = import_landscape([parcels, cover], legend=["swat", "corine"], column="crop")
    assert areas(hidden) == {"grassland": 5000, "deciduous_forest": 5000}
    assert "parcels.shp adds nothing" in said(hidden)
    with pytest.raises(InputError, match="--legend is given 3 times for 2 files"):
        import_landscape([cover, parcels], legend=["corine", "swat", "osm"])


def test_of_several_layers_one_must_be_chosen(tmp_path):
    path = two_fields(tmp_path / "m.gpkg", layer="fields")
    write_vector(path, [square(0, 0, 10)], layer="ponds", use=["watr"])
    with pytest.raises(InputError, match="--layer: fields, ponds"):
        import_landscape(path, legend="swat")
    with pytest.raises(InputError, match="Did you mean 'ponds'"):
        import_landscape(path, legend="swat", layer="pond")
    both = import_landscape([path, path], legend="swat", layer=["fields", "ponds"])
    assert areas(both) == {"wheat": 5900, "deciduous_forest": 4000, "water": 100}


def test_the_class_column_is_not_guessed_when_two_fit(tmp_path):
    path = write_vector(tmp_path / "m.gpkg", [square(0, 0, 10)], before=["wwht"], after=["canp"])
    with pytest.raises(InputError, match=r"(?s)--column.*before: wwht.*after: canp"):
        import_landscape(path, legend="swat")
    with pytest.raises(InputError, match="no column 'aftr'. Did you mean 'after'"):
        import_landscape(path, legend="swat", column="aftr")


def test_utf8_names_survive_a_shapefile_without_cpg(tmp_path):
    path = write_vector(tmp_path / "m.shp", [square(0, 0, 10)], crop=["Vårbyg"])
    (tmp_path / "m.cpg").unlink()
    legend = write_legend(tmp_path / "l.csv", "code,habitat\nVÅRBYG,barley\n")
    assert areas(import_landscape(path, legend=legend)) == {"barley": 100}


@pytest.fixture
def parcels(tmp_path):
    columns = {
        "use": ["agrl", "agrl", "frsd"],
        "y_2019": ["canp", "wwht", None],
        "y_2020": ["corn", "canp", None],
        "sown2021": ["barl", "oats", None],
        "owner": [7, 8, 8],
    }
    return write_vector(tmp_path / "m.gpkg", [square(x, 0, 20) for x in (0, 20, 40)], **columns)


def test_fields_grow_the_crops_of_their_yearly_columns(parcels):
    landscape = import_landscape(parcels, legend="swat", column="use", farm_column="Owner")
    assert landscape.polygons["farm"].tolist() == ["7", "8", "8"]
    assert "y_2019, y_2020" in said(landscape)
    farmland = Farmland(landscape)
    grown = [[farmland.habitats.names[cover] for cover in farmland.cover(year)] for year in (1, 2)]
    assert grown == [["oilseed_rape", "wheat", "deciduous_forest"], ["maize", "oilseed_rape", "deciduous_forest"]]


def test_crop_columns_can_be_named_or_turned_off(parcels):
    def crop_columns(pattern):
        polygons = import_landscape(parcels, legend="swat", column="use", crop_columns=pattern).polygons
        return polygons.filter(like="crop_").iloc[0].to_dict()

    assert crop_columns("y_2020,sown*") == {"crop_2020": "maize", "crop_2021": "barley"}
    assert crop_columns("none") == {}
    with pytest.raises(InputError, match="No column matches --crop-columns z_.*y_2019"):
        crop_columns("z_*")
    with pytest.raises(InputError, match="'owner' has no year"):
        crop_columns("owner")


def test_a_crop_code_that_occurs_only_in_a_yearly_column_must_be_in_the_legend(parcels, tmp_path):
    legend = write_legend(tmp_path / "l.csv", "code,habitat\nagrl,arable\nfrsd,scrub\ncanp,oilseed_rape\nwwht,wheat\n")
    with pytest.raises(InputError, match="corn: 0.04 ha"):
        import_landscape(parcels, legend=legend, column="use")


def test_hedges_line_fields_but_not_woods(tmp_path):
    landscape = import_landscape(two_fields(tmp_path / "m.gpkg"), legend="swat", field_edges="hedge", edge_width_m=3)
    assert areas(landscape) == {"wheat": 5700, "hedge": 300, "deciduous_forest": 4000}


def test_too_many_features_in_the_window_are_refused_before_they_are_read(tmp_path, monkeypatch):
    file = write_vector(tmp_path / "a.gpkg", [square(x * 1000, 0, 100) for x in range(5)], use=["wwht"] * 5)
    monkeypatch.setattr("almass_py.landscape.importing._layers.MAX_POLYGONS", 4)
    assert areas(import_landscape(file, legend="swat", bounds=square(0, 0, 100).bounds)) == {"wheat": 10_000}
    monkeypatch.delattr("almass_py.landscape.importing._layers.read_features")
    with pytest.raises(InputError, match="over 4 features"):
        import_landscape(file, legend="swat")
