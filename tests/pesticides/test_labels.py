import numpy as np
import pandas as pd
import pytest

from almass_py.core import InputError
from almass_py.landscape import Farmland, Landscape
from almass_py.pesticides import Application, Exposure, Mitigation, Substance, deposit, mean_drift
from almass_py.pesticides._deposits import footprint
from tests.landscape.maps import farmed, squares

LASTING = Substance(pollen_rud=10, nectar_rud=1, pollen_dt50_days=1e6, oral_ld50_ng=100, oral_slope=2)
FIT = np.random.default_rng(1).random(365) < 0.5


@pytest.fixture(scope="module")
def fields():
    return farmed(squares(["oilseed_rape", "orchard", "wheat"] * 200, per_row=30, side=2), fixed_crops=True)


def use(**keys):
    return Application.parse({"substance": "x", "crop": "oilseed_rape", "rate_g_ha": 100, "drift": "none"} | keys)


def sprayed(farmland, *uses, fit=None, differ=True, mitigation=None):
    season = farmland.season(1, fields_differ=differ, fit_to_spray=fit)
    return Exposure(uses, {"x": LASTING}, mitigation, farmland).year(1, season)


def plain_programme(opens, closes, count, interval):
    """The label read day by day: spray as soon as the window, the interval and the weather allow."""
    days = []
    for day in range(opens, closes + 1):
        if FIT[day - 1] and len(days) < count and (not days or day - days[-1] >= interval):
            days.append(day)
    return days


@pytest.mark.parametrize("timing", ["first", "uniform", "almass", "last"])
@pytest.mark.parametrize(("window", "count", "interval"), [((55, 69), 3, 7), ((61, 69), 8, 5), ((53, 79), 10, 7)])
def test_sprays_keep_to_the_window_the_weather_and_the_interval(fields, timing, window, count, interval):
    label = use(crop=["oilseed_rape", "orchard"], bbch=window, count=count, interval_days=interval, timing=timing)
    year = sprayed(fields, label, fit=FIT)
    sprays = year.operations.query("kind == 'spray'")
    assert sprays["bbch"].between(*window).all() and FIT[sprays["day"] - 1].all()
    assert list(year.treated_polygons) == [polygon for polygon in range(600) if polygon % 3 < 2]
    for polygon, rows in sprays[sprays["polygon"] < 60].groupby("polygon"):
        opens, closes = np.array(year.season.stages(rows["crop"].iloc[0]).window(*window)) + year.season.shift[polygon]
        days, earliest = list(rows["day"]), plain_programme(opens, closes, count, interval)
        assert days == plain_programme(days[0], closes, count, interval)
        assert len(days) + rows["repeats_dropped"].sum() == count
        assert days == earliest or timing != "first"
        assert len(days) == len(earliest) or timing == "almass"
        assert len(plain_programme(days[0] + 1, closes, count, interval)) < len(days) or timing != "last"
    assert any("fewer than" in notice for notice in year.notices) == sprays["repeats_dropped"].any()


def test_uniform_dates_fill_the_window_and_almass_waits_a_day_on_average(fields):
    uniform, almass = (
        sprayed(fields, use(bbch=[61, 69], timing=timing), differ=False).treated["day"] for timing in (None, "almass")
    )
    assert (uniform.min(), uniform.max()) == fields.season().bloom("oilseed_rape") == (115, 146)
    assert uniform.mean() == pytest.approx(130.5, abs=2)
    assert almass.mean() == pytest.approx(116, abs=0.3)


def test_another_spray_or_rate_moves_no_date(fields):
    alone = sprayed(fields, use(bbch=[55, 69]), fit=FIT).treated
    both = sprayed(fields, use(bbch=[30, 39], rate_g_ha=1), use(bbch=[55, 69], rate_g_ha=7), fit=FIT).treated
    assert both.query("rate_g_ha == 7")[["day", "polygon"]].values.tolist() == alone[["day", "polygon"]].values.tolist()


def test_a_window_without_fit_weather_is_forced_or_skipped_and_says_so(fields):
    wet = np.zeros(365, bool)
    forced = sprayed(fields, use(bbch=[61, 69]), fit=wet)
    assert forced.operations["forced"].all() and (forced.operations["bbch"] == 69).all()
    assert "is forced" in forced.notices[0]
    skipped = sprayed(fields, use(bbch=[61, 69], if_missed="skip"), fit=wet)
    assert skipped.treated.empty and skipped.on(140) is None and "dry and calm" in skipped.notices[0]


def test_a_window_that_is_never_reached_or_a_crop_that_is_absent_says_so(fields):
    exposure = Exposure([use(crop=["oilseed_rape", "maize"], bbch=[61, 69])], {"x": LASTING}, None, fields)
    cold = exposure.year(1, fields.season(1, np.full(365, 3.2), fields_differ=True))
    assert cold.treated.empty
    assert "maize, because the landscape has none" in cold.notices[0] and "on no day" in cold.notices[1]


def test_a_time_of_flowering_is_each_fields_own_and_a_date_is_not(fields):
    year = sprayed(fields, use(day="flowering"))
    assert (year.treated["day"] == 115 + year.season.shift[year.treated["polygon"]]).all()
    assert year.on(135)["pollen"][::3, 0] == pytest.approx(1, rel=1e-3) and not year.notices
    dated = sprayed(fields, use(day="04-25", count=2, interval_days=3))
    assert set(dated.treated["day"]) == {115, 118}
    assert dated.on(116)["pollen"][::3, 0] == pytest.approx(1.0 * (dated.season.shift[::3] <= 0), rel=1e-3)


@pytest.fixture(scope="module")
def orchard():
    return farmed(squares(["orchard"]), mowing=[{"habitat": "orchard", "first_cut": 125, "spread_days": 0}])


def test_a_spray_before_bloom_reaches_the_sward_but_not_the_blossom(orchard):
    year = sprayed(orchard, use(crop="orchard", day="flowering", offset_days=-14), differ=False)
    dandelion, apple, on_sward = 0.083 * 12.1, 161.5, 1 - 0.6
    assert year.on(105)[0, 0].item() == pytest.approx((on_sward, on_sward / 10, 1000, 1000 * on_sward))
    assert year.on(119)["pollen"][0, 0] == pytest.approx(on_sward * dandelion / (dandelion + apple), rel=1e-3)
    preferred = year.on(119, preferred=True)["pollen"][0, 0]
    assert preferred == pytest.approx(on_sward * dandelion / (dandelion + 10 * apple), rel=1e-3)
    assert "before orchard flowers" in year.notices[0]
    assert year.season.pollen_on(145)[0] > 0 == year.on(145)["pollen"][0, 0]  # the cut took the residue


def test_mowing_before_a_spray_takes_the_swards_flowers_and_spares_the_blossom_nothing(orchard):
    mow = Mitigation(mow_before=True)
    early = sprayed(orchard, use(crop="orchard", day="04-15"), differ=False, mitigation=mow)
    assert early.season.pollen_on(103)[0] > 0 == early.season.pollen_on(104)[0] == early.on(122)["pollen"][0, 0]
    assert early.operations[["day", "kind"]].values.tolist()[:3] == [[104, "mow"], [105, "spray"], [125, "mow"]]
    in_bloom = sprayed(orchard, use(crop="orchard", day="mid-flowering"), differ=False, mitigation=mow)
    assert in_bloom.on(126)["pollen"][0, 0] == pytest.approx(1)
    assert "does nothing in oilseed_rape" in Exposure([use(day="05-01")], {"x": LASTING}, mow, orchard).notices[-1]


def test_mowing_before_a_spray_does_not_take_the_crop_itself():
    peas = farmed(squares(["pea"]))
    year = sprayed(peas, use(crop="pea", day="mid-flowering"), mitigation=Mitigation(mow_before=True))
    assert year.on(year.treated["day"][0])["pollen"][0, 0] == pytest.approx(1)


@pytest.mark.parametrize("turned", [False, True])
def test_drift_comes_on_the_day_of_the_field_that_it_comes_from(turned):
    raster = np.tile(np.repeat(np.arange(3), [60, 4, 60]), (40, 1))
    polygons = pd.DataFrame({"habitat": ["arable", "hedge", "arable"], "rotation": ["oilseed_rape", "", "spring_rape"]})
    land = Farmland(Landscape(raster.T if turned else raster, polygons))
    year = sprayed(land, use(crop=["oilseed_rape", "spring_rape"], day="flowering", drift="arable"), differ=False)
    for day in year.treated["day"]:
        assert year.on(day)["overspray"][1, 0] == pytest.approx(1000 * mean_drift(0, 2) / 2)


def test_the_sources_of_drift_are_the_nearest_fields():
    land = squares(["arable"] * 64, per_row=8, side=70)
    treated = np.random.default_rng(2).choice(64, 14, replace=False)
    source, receiver, share = footprint(land, treated, "orchard-early", Mitigation(buffer_m=3))
    assert set(source) == set(treated)
    assert (abs(source // 8 - receiver // 8) <= 1).all() and (abs(source % 8 - receiver % 8) <= 1).all()
    for field in treated[:4]:
        alone = deposit(land, [field], curve="orchard-early")
        assert (share[source == field] <= 1.05 * alone[receiver[source == field]]).all()


def test_each_spray_of_a_day_hits_or_misses_by_its_own_hour(orchard):
    uses = [use(crop="orchard", day="05-01", hour=hour, rate_g_ha=rate) for hour, rate in (("21:30", 9), (12, 2))]
    year = sprayed(orchard, *uses)
    assert year.on(121, flown=np.arange(9.0, 17))["overspray"][0, 0] == pytest.approx(20)
    assert year.on(121)["overspray"][0, 0] == pytest.approx(110)


@pytest.mark.parametrize("written", [[55, 69], "55-69", "BBCH 55–69"])
def test_a_window_is_read_as_labels_write_it(written):
    assert use(bbch=written).bbch == (55, 69)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bbch": [69, 55]}, r"Write \[55, 69\]"),
        ({"bbch": [55, 60, 69]}, "first and last stage"),
        ({"bbch": [55, 169]}, "from 0 to 99"),
        ({"bbch": [55, 69], "day": "05-01"}, "day cannot apply"),
        ({"day": "05-01", "timing": "last"}, "timing cannot apply"),
        ({"bbch": [55, 69], "count": 2}, "Add interval_days"),
        ({"bbch": [55, 69], "interval_days": 7}, "count = 2"),
        ({"bbch": [55, 69], "crop": []}, "list is empty"),
        ({"bbch": [55, 69], "crop": ["orchard", "weat"]}, "mean 'wheat'"),
        ({"bbch": [55, 69], "crop": "vegetables"}, "no BBCH stages"),
        ({"bbch": [10, 16]}, "goes from BBCH 19 to 99"),
        ({"day": "05-01", "hour": 25}, "hour"),
    ],
)
def test_a_wrong_label_is_refused(orchard, keys, message):
    with pytest.raises(InputError, match=message):
        Exposure([use(**keys)], {"x": LASTING}, None, orchard)


@pytest.mark.parametrize(
    ("crop", "window", "told"),
    [
        ("oilseed_rape", (10, 19), True),
        ("wheat", (12, 30), True),
        ("wheat", (21, 30), False),
        ("orchard", (0, 9), False),
    ],
)
def test_a_window_that_begins_in_autumn_is_told(fields, crop, window, told):
    notices = Exposure([use(crop=crop, bbch=window)], {"x": LASTING}, None, fields).notices
    assert any("begins in autumn" in notice for notice in notices) == told


def test_a_label_may_name_the_tree_in_place_of_the_orchard(fields):
    apples, orchards = (sprayed(fields, use(crop=name, bbch=[61, 69])).treated for name in ("Apples", "orchard"))
    assert len(orchards) == 200 and apples.equals(orchards)


def test_a_spray_of_the_floor_gives_the_sward_the_whole_rate_and_the_blossom_none(orchard):
    year = sprayed(orchard, use(crop="orchard", day="flowering", target="floor"), differ=False)
    day = int(year.treated["day"][0])
    sward, met = year.season.sward_share_on(day)[0], year.on(day)[0, 0]
    assert 0 < sward < 1 and (met["pollen"], met["overspray"]) == pytest.approx((10 * 0.1 * sward, 1000 * sward))
    with pytest.raises(InputError, match="no flowering sward"):
        sprayed(orchard, use(crop="wheat", day="05-01", target="floor"))
