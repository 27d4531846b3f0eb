import csv
import re

import numpy as np
import pytest
from hypothesis import given, strategies as st

from almass_py.core import InputError
from almass_py.landscape import Farmland
from almass_py.landscape.importing import import_landscape
from almass_py.landscape.importing._legend import Entry, Legend, code_text, load_legend
from tests.landscape.importing.maps import (
    TWO_FIELDS,
    areas,
    said,
    square,
    two_fields,
    write_legend,
    write_raster,
    write_vector,
)


@pytest.mark.parametrize(
    ("legend", "code", "habitat"),
    [
        ("swat", "CANP", "oilseed_rape"),
        ("swat", "cocb", "fallow"),  # cocklebur
        ("swat", "riwf", "riparian"),
        ("corine", "311", "deciduous_forest"),
        ("corine", "23", "deciduous_forest"),  # the same class in the official rasters
        ("worldcover", "40", "arable"),
        ("osm", "building=barn", "built"),
        ("osm", "orchard", "orchard"),
        ("hcat", "3301060401", "oilseed_rape"),
        ("hcat", "3301290700", "sugar_beet"),
        ("hcat", "3301290300", "vegetables"),
        ("hcat", "3303010200", "orchard"),
        ("cdl", "68", "orchard"),
        ("almass", "130", "hedge"),
        ("hcat", "3301060402", "spring_rape"),
        ("hcat", "3301060403", "spring_rape"),
        ("cdl", "31", "spring_rape"),
        ("swat", "cana", "spring_rape"),
        ("swat", "agrl18_drn", "arable"),
        ("swat", "oakland", ""),
        ("hcat", "3303020300", "berries"),
    ],
)
def test_built_in_legends_follow_the_published_codes(legend, code, habitat):
    assert load_legend(legend).habitats([code]) == [habitat]


@pytest.mark.parametrize(
    ("legend", "table", "column"),
    [
        ("almass", "almass/landscape_element_types.csv", "code"),
        ("corine", "landscapes/fr_lot_corine/clc_legend.csv", "CLC_CODE"),
        ("hcat", "landscapes/dk_marker/dk_2019.csv", "HCAT3_code"),
    ],
)
def test_built_in_legends_hold_every_published_code(real_data, legend, table, column):
    with (real_data / table).open(encoding="utf-8") as file:
        codes = [row[column] for row in csv.DictReader(file) if row[column]]
    assert len(codes) > 40
    assert all(load_legend(legend).habitats(codes))


def test_corine_grid_codes_mean_the_same_as_their_three_digit_codes(real_data):
    with (real_data / "landscapes/fr_lot_corine/clc_legend.csv").open(encoding="utf-8") as file:
        grid_codes, codes = zip(*((row["GRID_CODE"], row["CLC_CODE"]) for row in csv.DictReader(file)), strict=True)
    assert load_legend("corine").habitats(grid_codes) == load_legend("corine").habitats(codes)


@pytest.mark.parametrize(
    "saved",
    [
        "My legend\r\n\r\nCode;Habitat;Remark\r\nWWHT;Wheat;blé\r\n;;\r\nfrsd ;Deciduous forest;\r\n".encode("cp1252"),
        "habitat\tcode\nwheat\twwht\ndeciduous-forest\tfrsd\n\tunused\n".encode("utf-16"),
        "code,habitat\nww*,wheat\n*,deciduous_forest\n".encode("utf-8-sig"),
    ],
)
def test_legends_as_people_save_them(tmp_path, saved):
    (tmp_path / "legend.csv").write_bytes(saved)
    assert areas(import_landscape(two_fields(tmp_path / "m.gpkg"), legend=tmp_path / "legend.csv")) == TWO_FIELDS


@given(st.integers(-(10**10), 10**10), st.sampled_from(["{}", "{}.0", "{},00", " {} ", "{:012}"]))
def test_a_whole_number_matches_however_it_is_spelt(number, spelling):
    legend = Legend("", {code_text(float(number)): Entry("hedge")})
    assert legend.habitats([spelling.format(number), spelling.format(number + 1)]) == ["hedge", ""]


def fill_in_one(legend, habitat):
    text = re.sub(',(?:"")?,', f",{habitat},", legend.read_text(encoding="utf-8"), count=1)
    write_legend(legend, text)
    return text


def test_missing_classes_are_listed_and_the_written_legend_completes_the_import(tmp_path):
    shapes = [square(0, 0, 100), square(100, 0, 200, 100), square(300, 0, 50, 100)]
    path, site = write_vector(tmp_path / "m.gpkg", shapes, use=["wwht", "=odd", "007"]), tmp_path / "site"
    with pytest.raises(InputError, match=r"(?s)2 classes.*=odd: 2.00 ha.*007: 0.50 ha.*legend_to_fill.csv"):
        import_landscape(path, legend="swat", out=site)
    legend = site / "legend_to_fill.csv"
    half_done = fill_in_one(legend, "scrub")
    with pytest.raises(InputError, match=r"(?s)1 class is.*legend_to_fill_2.csv"):
        import_landscape(path, legend=legend, out=site)
    assert legend.read_text(encoding="utf-8") == half_done
    fill_in_one(legend, "blank")
    assert areas(import_landscape(path, legend=legend, out=site)) == {"wheat": 10_000, "scrub": 20_000, "bare": 5000}


def test_of_joined_legends_the_first_wins(tmp_path):
    path, own = two_fields(tmp_path / "m.gpkg"), write_legend(tmp_path / "SWAT+.csv", "code,habitat\nfrsd,orchard\n")
    assert areas(import_landscape(path, legend=f"{own}+swat")) == {"wheat": 6000, "orchard": 4000}
    assert areas(import_landscape(path, legend=["swat", own])) == TWO_FIELDS
    assert areas(import_landscape(path, legend=f"{own}+heath")) == {"heath": 6000, "orchard": 4000}


def test_a_habitat_of_ones_own_must_be_marked(tmp_path):
    legend = write_legend(tmp_path / "l.csv", "code,habitat\nwwht,wheat\nfrsd,new: Willow coppice\n")
    landscape = import_landscape(two_fields(tmp_path / "m.gpkg"), legend=legend)
    assert areas(landscape)["willow_coppice"] == 4000
    assert "[[landscape.habitats]]: willow_coppice" in said(landscape)
    with pytest.raises(InputError):
        import_landscape(tmp_path / "m.gpkg", legend=write_legend(legend, "code,habitat\nfrsd,new:hazel"), out=tmp_path)
    assert load_legend(tmp_path / "legend_to_fill.csv").habitats(["frsd"]) == ["hazel"]


def test_all_faults_of_a_legend_are_named_with_their_lines(tmp_path):
    rows = "code,habitat,width_m\n1,hegde,\n2,wheat,\n2.0,maize,\n,road,\n3,road,-4\n"
    with pytest.raises(InputError) as error:
        load_legend(write_legend(tmp_path / "l.csv", rows))
    expected = {2: "Did you mean 'hedge'", 4: "maize here but wheat above", 5: "no code", 6: "above 0"}
    for problem, (line, words) in zip(error.value.problems, expected.items(), strict=True):
        assert f"line {line}" in problem
        assert words in problem


def test_what_is_not_a_legend(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'corine'"):
        load_legend("corrine")
    with pytest.raises(InputError, match="needs the columns code and habitat. It has: CLC_CODE, LABEL"):
        load_legend(write_legend(tmp_path / "l.csv", "CLC_CODE,LABEL\n111,Urban\n"))


@pytest.mark.parametrize(("code", "encoding"), [("Łąka", "cp1250"), ("řepka", "cp1250"), ("kviečiai", "cp1257")])
def test_codes_in_an_eastern_code_page_do_not_fall_to_the_catch_all(tmp_path, code, encoding):
    legend, text = tmp_path / "l.csv", f"code,habitat\n{code},meadow\n*,bare\n"
    legend.write_bytes(text.encode(encoding))
    assert load_legend(legend).habitats([code, "other"]) == ["meadow", "bare"]
    from_a_shapefile_without_cpg = code.encode(encoding).decode("latin-1")
    assert load_legend(write_legend(legend, text)).habitats([from_a_shapefile_without_cpg]) == ["meadow"]


@pytest.mark.parametrize(("codes", "level"), [([2, 3], "1"), ([21, 31], "2"), ([21, 25], None), ([211, 311], None)])
def test_codes_that_could_be_a_coarser_corine_level_are_noted(tmp_path, codes, level):
    path = write_vector(tmp_path / "m.gpkg", [square(0, 0, 10), square(10, 0, 10)], code=codes)
    found = re.search(r"could be CORINE level (\d)", said(import_landscape(path, legend="corine")))
    assert (found and found[1]) == level


@pytest.mark.parametrize(
    ("legend", "codes"),
    [
        ("corine", "223 17 213"),  # olives, and rice
        ("hcat", "3303050100 3303040000 3303030600 3303010700 3301060200 3306050000"),  # and citrus, kiwi, hops...
        ("cdl", "211 212 76 215 56"),
        ("swat", "oliv oran almd"),
        ("almass", "501 502 519 409"),
        ("osm", "landuse=plant_nursery crop=hop"),
    ],
)
def test_olives_and_the_like_never_become_rape_or_orchard(tmp_path, legend, codes):
    shapes = [square(10 * place, 0, 10) for place in range(len(codes.split()))]
    path = write_vector(tmp_path / "m.gpkg", shapes, use=codes.split())
    farmland = Farmland(import_landscape(path, legend=legend))
    grown = {farmland.habitats.names[cover] for year in range(1, 7) for cover in farmland.cover(year)}
    assert grown <= {"permanent_crop", "plantation", "other_crop"}
    assert not farmland.pollen_by_month()["pollen_mg_m2"].any()


def test_only_winter_rape_flowers_in_april_and_an_unstated_season_is_noted(tmp_path):
    def imported(code):
        return import_landscape(write_vector(tmp_path / f"{code}.gpkg", [square(0, 0, 100)], c=[code]), legend="hcat")

    winter, spring, unstated = (imported(f"33010604{season}") for season in ("01", "02", "99"))
    april = [Farmland(each).pollen_by_month()["pollen_mg_m2"][3] for each in (winter, spring)]
    assert april[0] > april[1] == 0
    assert "3301060499 (1.00 ha) became oilseed_rape" in said(unstated)
    assert "spring_rape" not in said(winter)


def test_a_country_mapping_may_have_names_alone(tmp_path):
    rows = "original_name,HCAT3_code\npomme,3303010200\nÞieminiai,3301010501\nmix,3301010500\nmix,3301060401\n"
    path = write_vector(tmp_path / "m.gpkg", [square(x, 0, 10) for x in (0, 10, 20)], c=["pomme", "Žieminiai", "mix"])
    landscape = import_landscape(path, legend=write_legend(tmp_path / "lt.csv", rows))
    assert areas(landscape) == {"orchard": 100, "oats": 200}
    assert "also gives it as oilseed_rape" in said(landscape)


def test_numbered_codes_get_the_advice_of_a_star(tmp_path):
    path = write_vector(tmp_path / "m.gpkg", [square(0, 0, 10), square(10, 0, 10)], c=["plot17", "plot18_drn"])
    with pytest.raises(InputError, match=r"such as plot\*"):
        import_landscape(path, legend="swat")


@pytest.mark.parametrize("name", ["m.gpkg", "m.tif"])
def test_a_class_that_the_legend_blanks_is_named_with_its_area(tmp_path, name):
    path = tmp_path / name
    if name == "m.tif":
        write_raster(path, np.uint32([[3302000000, 3399000000]]), cell=100)
    else:
        write_vector(path, [square(0, 0, 100), square(100, 0, 100)], c=[3302000000, 3399000000])
    notices = said(import_landscape(path, legend="hcat"))
    assert "3399000000 (1.00 ha) blank" in notices
    assert "unmapped" not in notices
    with pytest.raises(InputError, match=r"(?s)^Nothing in the window was given a habitat.*3399000000 \(0.50 ha\)"):
        import_landscape(path, legend="hcat", bounds=square(150, 0, 50, 100).bounds)


@pytest.mark.parametrize(
    ("crops", "other", "message"),
    [
        ([10, 20, 99], [1, 1, 1], "1 class is not in the legend.*99"),
        ([10, 20, 99], [1, 20, 10], "say with --column.*the legend lacks 99"),
        ([10, 98, 99], [20, 20, 20], "say with --column"),
        ([97, 98, 99], [1, 1, 1], "say with --column"),
    ],
)
def test_another_column_is_not_taken_because_the_classes_do_not_fit(tmp_path, crops, other, message):
    fields = write_vector(tmp_path / "a.gpkg", [square(x, 0, 10) for x in (0, 10, 20)], crop=crops, other=other)
    legend = write_legend(tmp_path / "legend.csv", "code,habitat\n1,barley\n10,oilseed_rape\n20,wheat\n")
    with pytest.raises(InputError, match=f"(?s){message}"):
        import_landscape(fields, legend=legend)


def test_no_option_is_dropped_without_a_word(tmp_path):
    raster = write_raster(tmp_path / "a.tif", np.full((2, 2), 40, "u1"))
    told = said(import_landscape(raster, legend="worldcover", column="crop", edge_share=0.5))
    assert "--column crop is not used" in told and "--edge-share are not used" in told
    with pytest.raises(InputError, match="only one band"):
        import_landscape(raster, legend="worldcover", layer="2")
