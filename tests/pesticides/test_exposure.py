import numpy as np
import pandas as pd
import pytest

from almass_py.core import InputError, day_of_year
from almass_py.landscape import Farmland, Landscape
from almass_py.pesticides import Application, Exposure, Mitigation, Substance, mean_drift

RAPE, HEDGE, WHEAT, WOOD, ORCHARD, GARDEN = range(6)
MAY_5 = day_of_year("05-05")


def farmland_of(habitats, widths, rotations):
    raster = np.tile(np.repeat(np.arange(len(widths)), widths), (20, 1))
    return Farmland(Landscape(raster, pd.DataFrame({"habitat": habitats, "rotation": rotations})))


@pytest.fixture(scope="module")
def farmland():
    habitats = ["arable", "hedge", "arable", "deciduous_forest", "orchard", "garden"]
    return farmland_of(habitats, [100, 4, 100, 60, 50, 10], ["oilseed_rape", "", "wheat", "", "", ""])


def spray(**changes):
    return Application(**{"substance": "dimethoate", "crop": "oilseed_rape", "day": "05-05", "rate_g_ha": 75} | changes)


def exposed(farmland, *applications, substances=None, mitigation=None, year=1, key=0):
    return Exposure(applications, substances or {}, mitigation, farmland, key=key).year(year, farmland.season(year))


def test_doses_in_the_crop_on_the_day_of_spraying(farmland):
    pollen, nectar, overspray, surface = exposed(farmland, spray()).on(MAY_5)[RAPE, 0].item()
    assert (pollen, nectar) == pytest.approx((5.0775, 0.06525))  # the inputs of SolBeePop_ecotox
    assert 208.34 * nectar + 11.6 * pollen == pytest.approx(72.49, abs=0.005)
    provision = 0.78 * nectar + 0.22 * pollen
    assert (provision, 306 * provision) == pytest.approx((1.168, 357.4), rel=2e-4)
    assert overspray == surface == 750


def test_residues_decay_each_at_its_own_rate_and_spray_falls_once(farmland):
    substances = {"dimethoate": Substance(nectar_dt50_days=1, surface_dt50_days=0.5)}
    year = exposed(farmland, spray(), substances=substances)
    first, second = (np.array(year.on(day)[RAPE, 0].item()) for day in (MAY_5, MAY_5 + 1))
    assert second / first == pytest.approx([2 ** (-1 / 1.35), 0.5, 0, 0.25])
    assert year.on(MAY_5 - 1) is None
    assert year.on(MAY_5 + 60) is None


def test_sprays_add_up_and_substances_stay_apart(farmland):
    applications = spray(substance="Thiacloprid"), spray(), spray(day="05-07", rate_g_ha=150)
    together = exposed(farmland, *applications).on(MAY_5 + 3)["pollen"]
    thiacloprid, first, second = (exposed(farmland, one).on(MAY_5 + 3)["pollen"][:, 0] for one in applications)
    assert together == pytest.approx(np.column_stack([first + second, thiacloprid]))


def test_drift_reaches_the_flowers_of_the_hedge_but_not_a_distant_wood(farmland):
    residues = exposed(farmland, spray()).on(MAY_5)[:, 0]
    assert residues["pollen"][HEDGE] == pytest.approx(5.0775 * mean_drift(0, 4))
    assert residues["surface"][WHEAT] == pytest.approx(750 * mean_drift(4, 50) * 0.46)
    assert residues["pollen"][WHEAT] == 0
    assert not any(residues[WOOD].item())


@pytest.mark.parametrize(("named", "curve"), [(None, "orchard-early"), ("orchard-late", "orchard-late")])
def test_an_orchard_drifts_by_its_own_curve(farmland, named, curve):
    residues = exposed(farmland, spray(crop="orchard", drift=named)).on(MAY_5)
    assert residues["surface"][GARDEN, 0] == pytest.approx(750 * mean_drift(0, 10, curve=curve))


def test_an_application_replaces_only_the_mitigation_that_it_names(farmland):
    everywhere = Mitigation(buffer_m=20, drift_reduction=0.5, outside_flight_hours=True)
    residues = exposed(farmland, spray(mitigation=Mitigation(buffer_m=5)), mitigation=everywhere).on(MAY_5)
    assert residues["surface"][HEDGE, 0] == pytest.approx(750 * 0.5 * mean_drift(5, 9))
    assert not residues["overspray"].any()


def test_a_spray_before_flowering_reaches_pollen_only_if_it_is_systemic(farmland):
    first_day, _ = farmland.season().bloom("oilseed_rape")
    early = spray(day="flowering", offset_days=-2)
    year = exposed(farmland, early)
    assert year.on(first_day)["pollen"][RAPE, 0] == 0 < year.on(first_day)["surface"][RAPE, 0]
    assert "before oilseed_rape flowers" in year.notices[0]
    systemic = exposed(farmland, early, substances={"dimethoate": Substance(later_flowers_share=0.1)})
    assert systemic.on(first_day)["pollen"][RAPE, 0] == pytest.approx(0.1 * 5.0775 * 2 ** (-2 / 1.35))


def test_a_crop_is_in_flower_from_its_first_flower_to_its_last(farmland):
    first_day, last_day = farmland.season().bloom("oilseed_rape")
    in_pollen = [
        exposed(farmland, spray(day=time, offset_days=offset)).on(max(day + offset, first_day))["pollen"][RAPE, 0]
        for time, day in (("flowering", first_day), ("end-of-flowering", last_day))
        for offset in (-1, 0, 1)
    ]
    assert in_pollen == pytest.approx([0, 5.0775, 5.0775, 5.0775, 5.0775, 0])


def test_the_sparsest_flowers_take_a_residue_and_a_habitat_without_any_takes_none(farmland):
    season, sparsest = farmland.season(1), np.inf
    for polygon, habitat in ((1, "hedge"), (3, "deciduous_forest"), (4, "orchard"), (5, "garden")):
        pollen = {day: season.pollen_on(day)[polygon] for day in range(1, 366, 4)}
        least = min((day for day in pollen if pollen[day]), key=pollen.get)
        sparsest = min(sparsest, pollen[least])
        for day in (least, 1):
            use = spray(crop=habitat, day=f"{pd.Timestamp(2021, 1, 1) + pd.Timedelta(days=day - 1):%m-%d}")
            assert (exposed(farmland, use).on(day)["pollen"][polygon, 0] > 0) == (pollen[day] > 0)
    assert sparsest < 0.5  # mg/m², less than a female would stay for


def test_times_of_flowering_follow_the_weather(farmland):
    times = [spray(day=day) for day in ("flowering", "Mid flowering", "end_of_flowering")]
    exposure = Exposure(times, {}, None, farmland)
    starts = []
    for temperature in (8, 12):
        season = farmland.season(1, np.full(365, temperature))
        first, last = season.bloom("oilseed_rape")
        assert list(exposure.year(1, season).treated["day"]) == [first, (first + last) // 2, last]
        starts.append(first)
    assert starts[0] > starts[1]
    frozen = exposure.year(1, farmland.season(1, np.full(365, -5)))
    assert frozen.treated.empty
    assert "not applied" in frozen.notices[0]


def test_treated_seed_gives_steady_residues_in_the_flowering_crop_alone(farmland):
    substances = {"dimethoate": Substance(seed_pollen_rud=0.2, seed_nectar_rud=0.1)}
    year = exposed(farmland, spray(method="seed", day=None, rate_g_ha=50), substances=substances)
    first, last = farmland.season().bloom("oilseed_rape")
    assert year.on(first - 1) is year.on(last + 1) is None
    for day in (first, last):
        assert year.on(day)[RAPE, 0].item() == pytest.approx((0.01, 0.005, 0, 0))
        assert not any(year.on(day)[HEDGE, 0].item())


@pytest.mark.parametrize(
    ("changes", "year"), [({"rate_g_ha": 0}, 1), ({"share_of_fields": 0}, 1), ({"years": (1, 3)}, 2), ({}, 0), ({}, -2)]
)
def test_nothing_applied_is_no_exposure_at_all(farmland, changes, year):
    nothing = exposed(farmland, spray(**changes), year=year)
    assert nothing.treated.empty
    assert all(nothing.on(day) is None for day in range(1, 366))


def test_shares_of_fields_are_nested_and_drawn_anew_each_year_and_run():
    many = farmland_of(["arable"] * 1000, [2] * 1000, "oilseed_rape")

    def fields(share, **run):
        return set(exposed(many, spray(share_of_fields=share), **run).treated["polygon"])

    assert fields(0.2) < fields(0.6) < fields(1) == set(range(1000))
    assert len(fields(0.2)) == pytest.approx(200, abs=50)
    assert fields(0.2, year=2) != fields(0.2) == fields(0.2) != fields(0.2, key=1)


def test_a_spray_follows_its_crop_through_the_rotation_and_arable_means_every_field():
    land = farmland_of(["oilseed_rape", "wheat", "hedge"], [5, 5, 5], ["oilseed_rape wheat", "wheat oilseed_rape", ""])
    assert [list(exposed(land, spray(), year=year).treated["polygon"]) for year in (1, 2)] == [[0], [1]]
    assert list(exposed(land, spray(crop="arable")).treated["polygon"]) == [0, 1]
    assert "the landscape has none" in exposed(land, spray(crop="maize")).notices[0]


def test_all_problems_are_named_in_one_pass(farmland):
    applications = [spray(crop="oilseed_rap", substance="dimetoate"), spray(crop="wheat", day="flowering")]
    with pytest.raises(InputError) as refusal:
        Exposure([*applications, spray(method="seed", day=None)], {}, None, farmland)
    for words in ("mean 'dimethoate'", "mean 'oilseed_rape'", "no. 2: wheat has no flowers", "Give seed_pollen_rud"):
        assert words in str(refusal.value)


def test_notices_say_what_is_lacking(farmland):
    ld50 = Substance(oral_ld50_ng=10, oral_slope=2)
    substances = {"mine": ld50, "dimethoate": ld50, "spare": ld50}
    notices = "\n".join(Exposure([spray(), spray(substance="mine")], substances, None, farmland).notices)
    for words in (
        "log-logistic under [substances.dimethoate] have no effect",
        "for lack of: an acute contact test of mine; a 10-day feeding test of mine; a 22-day larval test of mine",
        "mine has no pollen_rud or nectar_rud or pollen_dt50_days or nectar_dt50_days",
        "[substances.spare] has no effect",
    ):
        assert words in notices
