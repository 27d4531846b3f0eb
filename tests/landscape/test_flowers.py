import numpy as np
import pandas as pd
import pytest

from almass_py.core import InputError
from almass_py.landscape import Farmland, Habitats, generate_landscape
from almass_py.landscape._clock import REFERENCE_TEMPERATURE
from tests.landscape.maps import farmed, squares


def pollen(farmland, name, temperature=None):
    return farmland.season(1, temperature).pollen[:, farmland.habitats.index(name)]


@pytest.fixture(scope="module")
def farmland():
    return farmed(squares(["hedge", "arable"]))


def test_rape_offers_its_published_pollen_from_bbch_61_to_69(farmland):
    rape = pollen(farmland, "oilseed_rape")
    assert list(np.flatnonzero(rape) + 1) == list(range(115, 147))
    assert rape.max() == pytest.approx(868.5 * 0.24, rel=0.005)  # flowers/m² times mg a flower
    assert farmland.season().bloom("oilseed_rape") == (115, 146)
    assert farmland.season().bloom("orchard") == farmland.season().bloom("apple")
    assert farmland.season().bloom("wheat") is None


def test_a_plant_with_the_users_own_days_sums_plain_degree_days():
    farmland = farmed(squares(["arable"]), plants=[{"plant": "oilseed_rape", "first_day": 114, "last_day": 136}])
    assert farmland.season().bloom("oilseed_rape") == (114, 136)
    needed = REFERENCE_TEMPERATURE[53:114].sum()  # from day 54, 60 days before the first, to day 114
    assert farmland.season(1, np.full(365, 8.0)).bloom("oilseed_rape")[0] == 53 + np.ceil(needed / 8)


@pytest.mark.parametrize("plant", ["oak", "willow", "hawthorn", "blackthorn", "apple", "buttercup", "oilseed_rape"])
def test_a_warm_spring_brings_flowers_forward(farmland, plant):
    cold, usual, warm = (farmland.season(1, REFERENCE_TEMPERATURE + extra).bloom(plant)[0] for extra in (-2, 0, 2))
    assert warm + 5 < usual < cold - 5


def test_nothing_flowers_in_endless_frost(farmland):
    assert not farmland.season(1, np.full(365, -5.0)).pollen.any()


def test_dutch_weather_gives_about_the_observed_date_and_varies(real_data, farmland):
    path = real_data / "weather" / "etmgeg_356.txt.gz"
    days = pd.read_csv(path, names=range(41), skiprows=60, skipinitialspace=True, usecols=[1, 11]).dropna()
    years = [year[11].to_numpy()[:365] / 10 for _, year in days.groupby(days[1] // 10_000) if len(year) >= 365]
    onsets = [farmland.season(1, year).bloom("oilseed_rape")[0] for year in years]
    assert len(onsets) > 25
    assert np.mean(onsets) == pytest.approx(110, abs=10)
    assert np.ptp(onsets) > 14


def test_rows_credited_to_bee_steward_match_it(real_data):
    plants = pd.read_csv(real_data / "floral" / "_SYSTEM_Flowerspecies.csv", index_col=0).rename(lambda n: n.strip('"'))
    density = pd.read_csv(real_data / "floral" / "_SYSTEM_Habitats.csv").groupby("habitatType").first()
    habitats = Habitats.default()
    rows = habitats.flowers.merge(habitats.plants, on="plant", suffixes=("", "_of_plant"))
    names = {"willow": "Average_Willow", "apple": "Crop_Apple", "feral_rape": "Oilseed_rape"}
    names |= {"oilseed_rape": "Crop_Oilseed_rape", "field_bean": "Crop_Field_beans"}
    rows = rows[rows["source"].str.startswith("BEE-STEWARD")]
    assert len(rows) > 50
    for row in rows.itertuples():
        habitat, plant = row.source.split(": ")[1], names.get(row.plant, row.plant.capitalize())
        published = 1000 * density.loc[habitat, plant] * plants.loc[plant, "pollen_g/flower"]
        days = plants.loc[plant, "stopDay"] - plants.loc[plant, "startDay"] + 1
        shortened = max(days / (row.last_day - row.first_day + 1), 1)  # which keeps the season's total
        assert row.pollen_mg_m2 == pytest.approx(published * shortened, rel=0.025 if shortened > 1 else 0.005)


def test_every_row_has_a_source_or_is_marked_assumed():
    habitats = Habitats.default()
    for table in (habitats.table, habitats.plants, habitats.flowers, habitats.stages, habitats.mowing):
        assert table["source"].str.contains("assumed|ALMaSS|BEE-STEWARD|BioDT|stage table|DWD|Bonn|ZALF|FOCUS").all()


def test_a_hectare_holds_the_nests_of_the_almass_model():
    summary = farmed(squares(["deciduous_forest", "hedge", "grassland"], side=100)).summary().set_index("habitat")
    expected = {"deciduous_forest": (513 + 973) / 2, "hedge": 695, "grassland": 0}
    assert summary["nest_capacity"].to_dict() == pytest.approx(expected)


def test_the_monthly_table_is_a_mean_over_days_and_area():
    farmland = farmed(squares(["oilseed_rape", "water"]))
    may = farmland.pollen_by_month().iloc[4]
    assert list(may) == ["May", pytest.approx(104 * 26 / 31), pytest.approx(13 / 31), "oilseed_rape"]


def test_a_scenario_overrides_rows_and_adds_its_own(farmland):
    own = farmed(
        squares(["hedge", "Lime avenue"]),
        habitats=[{"habitat": "hedge", "nests_max": 50}, {"habitat": "lime_avenue", "like": "hedge", "nests_min": 1}],
        plants=[{"plant": "lime", "first_day": "06-10", "last_day": 180}],
        flowers=[
            {"habitat": "lime_avenue", "plant": "lime", "pollen_mg_m2": 40},
            {"habitat": "oilseed_rape", "plant": "oilseed_rape", "pollen_mg_m2": 130},
        ],
    )
    assert own.nest_density.tolist() == [[45.2, 50], [1, 50]]
    extra = pollen(own, "lime_avenue") - pollen(farmland, "hedge")
    assert extra == pytest.approx(np.where((np.arange(1, 366) >= 161) & (np.arange(1, 366) <= 180), 40, 0))
    assert pollen(own, "oilseed_rape").max() == 130
    assert pollen(farmed(squares(["hedge"])), "oilseed_rape").max() == 208
    assert own.notices == ()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("habitat,nests_min,nests_max\nhedge,1.5,2.25\ngarden,,\n", "utf-8"),
        ("Nester für Bienen\r\n\r\nHabitat;Nests min;NESTS_MAX;Notes\r\nHedge;1,5;2,25;ä\r\n;;;\r\n", "cp1252"),
    ],
)
def test_a_table_overrides_as_people_save_it(tmp_path, text, encoding):
    (tmp_path / "nests.csv").write_bytes(text.encode(encoding))
    farmland = farmed(squares(["hedge", "garden"]), habitat_table=tmp_path / "nests.csv")
    assert farmland.nest_density.tolist() == [[1.5, 2.25], [0.7, 10]]


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("habitat_table", "habitat,nest_max\nhedge,3\n", "Did you mean 'nests_max'"),
        ("habitat_table", "habitat,nests_max\nhedge,3\n", "line 2: hedge has nests_min 45.2 above"),
        ("habitat_table", "habitat,nests_min\nhedge,3\nHedge,4\n", "line 3: hedge has a row already"),
        ("plant_table", "plant,first_day,last_day\noak,140,115\n", "after last_day"),
        ("plant_table", "plant,start,end\noak,115,140\n", "line 2: the row sets nothing"),
        ("plant_table", "plant,preference\nlime,1\n", "needs its first_day"),
        ("stage_table", "plant,bbch,sum\napple,61,400\n", "apple would reach BBCH 65 .* before BBCH 61"),
        ("stage_table", "plant,bbch,sum\norchard,61,200\n", "Write plant = 'apple'"),
        ("mowing_table", "habitat,interval_days\nhedge,30\n", "Give both cuts and first_cut"),
        ("flower_table", "habitat,plant,pollen_mg_m2\nhedge,oaks,3\n", "Did you mean 'oak'"),
        ("flower_table", "habitat,plant,pollen_mg_m2\nhedge,oak,-3\n", "line 2: pollen_mg_m2"),
    ],
)
def test_a_wrong_row_is_named(tmp_path, key, text, message):
    (tmp_path / "rows.csv").write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        farmed(squares(["hedge"]), **{key: tmp_path / "rows.csv"})


def test_a_misspelt_override_does_not_pass_unnoticed():
    assert "'hedges' is nowhere" in farmed(squares(["hedge"]), habitats=[{"habitat": "hedges"}]).notices[0]


def test_seasons_in_the_same_weather_share_only_what_is_the_same():
    land = generate_landscape(style="mixed", size_km=1)
    seasons = [Farmland(land, key=key).season(1, fields_differ=True) for key in (1, 2, 1)]
    meadows = np.flatnonzero(seasons[0].sward_share_on(150) > 0)
    seasons.append(seasons[0].with_cuts(meadows, np.full(len(meadows), 145)))
    for season in seasons:
        polygons = np.arange(len(season.cover))
        flowers = season.in_flower(polygons, np.full(len(polygons), 150)).any(axis=0)
        np.testing.assert_array_equal(season.pollen_on(150) > 0, flowers)
        season.pollen_on(150).fill(0)  # a caller's own copy
    assert len({season.pollen_on(150).tobytes() for season in seasons}) == 3
    assert seasons[0].best_liked_on(150, 0.1).sum() < seasons[0].best_liked_on(150, 10).sum()
