"""Derived models are checked by rerunning each laboratory test with the bees' own kernels."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from almass_py import Scenario
from almass_py.core import InputError, merged_tables
from almass_py.pesticides import (
    Application,
    Substance,
    larval_survival,
    pesticide_unknowns,
    resolve_substances,
    survival,
)
from almass_py.pesticides._notices import substance_notices
from almass_py.pesticides._substances import complete
from almass_py.species import cases_of

MODELS = ["guts-sd", "guts-it"]
DOSSIER = {"oral_ld50_ng": 100, "contact_ld50_ng": 3000, "chronic_ldd50_ng": 15}


def spraying(name, keys):
    return [Application(substance=name, crop="arable", day="05-05", rate_g_ha=1)], {name: Substance.parse(keys)}


def resolved(name="mine", **keys):
    return resolve_substances(*spraying(name, keys))[name]


def notices(**keys):
    substance = Substance.parse(keys)
    return "\n".join(substance_notices("mine", substance, complete(substance)))


def alive(substance, oral, contact, daily):
    tests = [{"oral_ng": [oral, 0]}, {"overspray_ng": [contact, 0]}, {"oral_ng": [daily] * 10}]
    return [survival(substance, **doses)[-1] for doses in tests]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("name", "ld50"), [("dimethoate", 1320), ("thiacloprid", 1160)])  # Uhl et al. 2019
def test_built_ins_have_osmias_contact_ld50_and_the_honey_bees_shape(name, ld50, model):
    anchored, honey_bee = (resolved(one, effect_model=model) for one in (name, f"{name}_honey_bee"))
    assert survival(anchored, overspray_ng=[ld50, 0])[-1] == pytest.approx(0.5, abs=1e-3)
    factor = anchored.sd_z / honey_bee.sd_z if model == "guts-sd" else anchored.it_m / honey_bee.it_m
    expected = survival(honey_bee, oral_ng=[ld50 / 10 / factor] * 10)
    assert survival(anchored, oral_ng=[ld50 / 10] * 10) == pytest.approx(expected, abs=1e-3)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    model=st.sampled_from(MODELS),
    oral=st.floats(0.1, 1e6),
    contact=st.floats(0.01, 100),
    build_up=st.floats(1, 500),
    slope=st.floats(0.8, 8),
)
def test_a_derived_model_reproduces_all_three_endpoints(model, oral, contact, build_up, slope):
    doses = oral, oral * contact, oral / build_up
    keys = dict(zip(DOSSIER, doses, strict=True)) | {"effect_model": model, "oral_slope": slope}
    assert alive(resolved(**keys), *doses) == pytest.approx([0.5] * 3, abs=2e-3)
    tenth = 9 ** (-1 / slope)
    assert alive(resolved(**keys | {"contact_slope": slope}), *(tenth * dose for dose in doses)) == pytest.approx(
        [0.9] * 3, abs=2e-3
    )
    assert "conflicts" not in notices(**keys)


@settings(max_examples=60)
@given(
    model=st.sampled_from(MODELS),
    endpoints=st.lists(st.floats(1, 4), min_size=5, max_size=5),
    key=st.sampled_from([*DOSSIER, "larval_noed_ng", "larval_ld50_ng"]),
    doses=st.lists(st.floats(0, 100), min_size=60, max_size=60),
)
def test_a_more_toxic_endpoint_never_kills_fewer_and_a_slightly_more_toxic_one_hardly_more(
    model, endpoints, key, doses
):
    keys = dict(zip([*DOSSIER, "larval_noed_ng", "larval_ld50_ng"], 10 ** np.array(endpoints), strict=True))

    def dying(factor):
        substance = Substance.parse(keys | {key: keys[key] * factor, "effect_model": model})
        adults = survival(substance, oral_ng=doses[:30], surface_ng=doses[30:])
        return 1 - np.append(adults, larval_survival(substance, doses, 10))

    assert (dying(0.5) >= dying(1) - 1e-6).all()
    assert dying(0.999)[:30] == pytest.approx(dying(1)[:30], abs=0.002)


@pytest.mark.parametrize("model", MODELS)
def test_the_slope_is_reproduced_and_resolving_again_changes_nothing(model):
    substance = resolved(**DOSSIER, oral_slope=2, effect_model=model, larval_noed_ng=50)
    assert survival(substance, oral_ng=[100 / 3, 0])[-1] == pytest.approx(0.9, abs=1e-3)
    assert resolved(**substance.model_dump()) == substance


@pytest.mark.parametrize("model", MODELS)
def test_of_endpoints_in_conflict_the_more_toxic_decides(model):
    keys = DOSSIER | {"chronic_ldd50_ng": 300, "effect_model": model}
    oral, contact, chronic = alive(resolved(**keys), 100, 3000, 300)
    assert [oral, contact] == pytest.approx([0.5, 0.5], abs=2e-3) and chronic < 0.4
    assert "The chronic_ldd50_ng of mine (300 ng) conflicts" in notices(**keys)


def test_under_stochastic_death_a_second_spray_kills_anew_and_under_individual_tolerance_it_does_not():
    sd, it = (survival(resolved(**DOSSIER, effect_model=one), overspray_ng=([1000] + [0] * 29) * 2) for one in MODELS)
    assert it[-1] == pytest.approx(it[29], abs=1e-5) and sd[-1] < sd[29] - 0.1


def test_some_keys_of_a_guts_model_beside_endpoints_still_act():
    slow, fast = (resolved(**DOSSIER, sd_kd=kd) for kd in (0.01, 5))
    assert (slow.effect_model, slow.sd_kd) == ("guts-sd", 0.01) and slow.sd_b != fast.sd_b
    assert max(alive(slow, 100, 3000, 15)) == pytest.approx(0.5, abs=2e-3)


def test_a_fit_that_is_less_toxic_than_an_endpoint_is_pointed_out():
    assert "LESS toxic" in notices(it_kd=1, it_m=500, it_beta=2, chronic_ldd50_ng=15)


@pytest.mark.parametrize(
    ("key", "written", "ng"),
    [
        ("oral_ld50_ng", "0.12 µg", 120),
        ("oral_ld50_ng", "0,12 μg a.s./bee", 120),
        ("oral_ld50_ng", "1.2e-1 UG a.i. per bee", 120),
        ("contact_ld50_ng", ">100ug/bee", 1e5),
        ("contact_ld50_ng", "0.1 mg", 1e5),
        ("chronic_ldd50_ng", "15 ng bee⁻¹ d⁻¹", 15),
        ("chronic_ldd50_ng", "2 µg a.s./bee/day", 2000),
        ("chronic_noedd_ng", "2 µg/bee/day", 2000),
        ("chronic_noedd_ng", "5 mg a.s./kg diet", 100),
        ("larval_ed10_ng", "10 ppm", 1400),
        ("oral_ld50_ng", "> 100 µg/bee (3,3 % mortality)", 1e5),
        ("seed_pollen_rud", "13.9 µg/kg at 75 g/ha", 0.0139 / 0.075),
        ("nectar_rud", "900 ng/g at 1 L/ha at 250 g/L", 3.6),
        ("larval_noed_ng", "≥ 3 µg/larva per developmental period", 3000),
    ],
)
def test_units_of_dossiers(key, written, ng):
    assert getattr(Substance.parse({key: written}), key) == pytest.approx(ng)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"oral_ld50_ng": "> 100"}, "has no unit"),
        ({"oral_ld50_ng": "< 1 µg"}, "no bound"),
        ({"oral_ld50_ng": "1,200 ng"}, "could be 1200 or 1.2"),
        ({"oral_ld50_ng": "5 mg/kg"}, "Multiply a concentration"),
        ({"oral_ld50_ng": "5 µg product/bee"}, "share of active substance"),
        ({"oral_ld50_ng": "5 µg/bee/day"}, "daily dose"),
        ({"oral_ld50_ng": "1-5 µg"}, "not a dose"),
        ({"oral_ld50_ng": "-5 µg"}, "greater than"),
        ({"oral_ld50_ng": "5 µg (10 % died)"}, "only at a limit"),
        ({"pollen_rud": "13.9 µg/kg"}, "the rate that left it"),
        ({"larval_noec_mg_kg": 5, "larval_noed_ng": 5}, "the same endpoint"),
        ({"oral_ld50_ng": True}, "should be a number"),
        ({"larval_noed_ng": "5 µg/larva/day"}, "multiply by the days"),
        ({"oral_ld50_ug": 5}, 'oral_ld50_ng = "0.12 ug"'),
        ({"oral_ldd50_ng": 5}, "Did you mean 'chronic_ldd50_ng'"),
    ],
)
def test_a_dose_that_could_be_misread_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        Substance.parse(keys)


@pytest.mark.parametrize(
    "key",
    ["chronic_ld50_ng", "oral_ld10_ng", "oral_lc50_ng", "larval_noec_ng", "chronic_noed_ng", "larval_ldd50_ng",
     "contact_ldd50_ng", "chronic_slope", "larval_loed_ng", "larval_noed_mg_kg"],
)  # fmt: skip
def test_no_hint_leads_to_another_kind_of_endpoint(key):
    with pytest.raises(InputError, match="None stands in for another") as refusal:
        Substance.parse({key: 5})
    assert "Did you mean" not in str(refusal.value)


@pytest.mark.parametrize(("limit", "dying"), [("", 0.1), (" (0 % died)", 0.03), (" (30 % died)", 0.3)])
def test_a_limit_is_a_bound_and_stays_one_when_it_is_stored(tmp_path, limit, dying):
    scenario = Scenario.parse({"substances": {"mine": {"oral_ld50_ng": f"> 100 µg{limit}", "larval_noec_mg_kg": 10}}})
    scenario.with_values({"years": 2}).save(tmp_path / "scenario.toml")
    stored = pickle.loads(pickle.dumps(Scenario.load(tmp_path / "scenario.toml"))).substances["mine"]
    assert survival(stored, oral_ng=[1e5, 0])[-1] == pytest.approx(1 - dying)
    assert larval_survival(stored, 10, 140) == pytest.approx(0.9)


@given(noed=st.floats(1, 1e4), limit=st.floats(1, 1e6), limited=st.sampled_from(["larval_ld50_ng", "larval_ed10_ng"]))
def test_a_limit_beside_a_measured_endpoint_changes_nothing(noed, limit, limited):
    keys, doses = {"larval_noed_ng": noed, "chronic_noedd_ng": noed}, np.geomspace(0.1, 1e6, 15)
    alone, beside = (
        Substance(**keys),
        Substance(**keys, **{limited: f"> {limit} ng", "chronic_ldd50_ng": f"> {limit} ng"}),
    )
    assert larval_survival(beside, doses, 1) == pytest.approx(larval_survival(alone, doses, 1))
    assert survival(beside, oral_ng=[noed] * 10)[-1] == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("rate", "grams"),
    [
        ("0.25 kg a.s./ha", 250),
        ("0,8 l/ha at 250 g/L", 200),
        ("200 mL/ha at 240 g a.i./L", 48),
        ("0.5 kg product/ha at 50 %", 250),
        ("250 g/ha at 200 g/kg", 50),
        ("10 g/kg of seed at 3 kg/ha", 30),
    ],
)
def test_rates_as_labels_print_them(rate, grams):
    use = Application.parse({"substance": "mine", "crop": "orchard", "day": "05-05", "rate": rate})
    assert use.rate_g_ha == pytest.approx(grams) and Application.parse(use.model_dump()) == use


@pytest.mark.parametrize(
    "rate",
    [
        "1 L/ha",
        "0.5 kg product/ha",
        "250",
        "10 g/kg seed",
        "1 L/ha at 50 %",
        "1 lb/acre",
        "100 g a.s./ha at 50 %",
        "1 L/m/ha at 250 g/L",
        "1.000 g/ha",
        0.25,
    ],
)
def test_a_rate_that_leaves_the_active_substance_open_is_refused(rate):
    with pytest.raises(InputError, match="kg/ha|thousands"):
        Application.parse({"substance": "mine", "crop": "orchard", "day": "05-05", "rate": rate})


def test_an_acute_limit_below_the_ldd50_is_no_conflict():
    keys = {"oral_ld50_ng": "> 10 ng", "chronic_ldd50_ng": 50}
    assert survival(resolved(**keys), oral_ng=[50] * 10)[-1] == pytest.approx(0.5)
    assert "conflicts" not in notices(**keys)


@pytest.mark.parametrize(
    ("keys", "dying"),
    [
        ({"larval_noed_ng": 100}, {100: 0.1}),
        ({"larval_ed10_ng": 100}, {100: 0.1}),
        ({"larval_noed_ng": 100, "larval_noed_deaths": 0.3}, {100: 0.3}),
        ({"larval_ld50_ng": 100}, {100: 0.5}),
        ({"larval_noed_ng": 100, "larval_ld50_ng": 250}, {100: 0.1, 250: 0.5}),
        ({"larval_noed_ng": "≥ 100 ng", "larval_ld50_ng": "> 100 ng"}, {100: 0.1}),
        ({"larval_noed_ng": 100, "tested_on": "honey bee"}, {10: 0.1}),
    ],
)
def test_larval_endpoints(keys, dying):
    assert 1 - larval_survival(resolved(**keys), list(dying), 1) == pytest.approx(list(dying.values()))
    assert "conflicts" not in notices(**keys)


def test_a_larval_noed_above_the_ld50_is_a_conflict():
    assert "conflicts" in notices(larval_noed_ng=300, larval_ld50_ng=250)


@pytest.mark.parametrize("model", [*MODELS, "log-logistic"])
def test_another_species_is_extrapolated_from(model):
    keys = DOSSIER | {"effect_model": model, "tested_on": "Apis mellifera"}
    assert alive(resolved(**keys), 10, 300, 1.5)[:2] == pytest.approx([0.5, 0.5], abs=2e-3)
    assert resolved(**keys | {"tested_on": "O. bicornis"}).species_factor == 1


def test_endpoints_under_a_built_ins_name_take_effect():
    assert alive(resolved("dimethoate", **DOSSIER), 100, 3000, 15) == pytest.approx([0.5] * 3, abs=2e-3)
    scaled = resolved("dimethoate", contact_ld50_ng="4.29 µg")
    assert alive(scaled, 325, 4290, 130) == pytest.approx(alive("dimethoate", 100, 1320, 40), abs=2e-3)
    larvae = resolved("dimethoate", larval_noed_ng=100, tested_on="honey bee")
    assert (larvae.larval_model, larvae.species_factor, larvae.larval_species_factor) == ("log-logistic", 1, 10)


def unknowns(name="mine", **keys):
    return {one.key: one for one in pesticide_unknowns(*spraying(name, keys))}


COMPLETE = DOSSIER | {"larval_noed_ng": 5, "tested_on": "honey bee", "systemic": False}


@pytest.mark.parametrize(
    ("keys", "missing"),
    [
        ({}, set()),
        ({"tested_on": None}, {"species_factor", "larval_species_factor"}),
        ({"systemic": None}, {"later_flowers_share"}),
        ({"contact_ld50_ng": None, "chronic_ldd50_ng": None}, {"contact_ld50_ng", "chronic_ldd50_ng"}),
        ({"larval_noed_ng": None, "larval_ld50_ng": "> 100 µg"}, {"larval_noed_ng"}),
        ({"larval_noed_ng": "> 1 ng", "larval_ld50_ng": 5000}, {"larval_noed_ng"}),
        (dict.fromkeys(DOSSIER) | {"it_kd": 1, "it_m": 5, "it_beta": 2, "fitted_days": 10}, {"contact_ld50_ng"}),
    ],
)
def test_what_is_missing_has_a_worst_value_and_a_single_run_says_so(keys, missing):
    keys = {key: value for key, value in (COMPLETE | keys).items() if value is not None}
    found = [one for one in unknowns(**keys).values() if one.worst is not None and one.given is None]
    assert {one.key for one in found} == missing
    assert ("may understate the harm" in notices(**keys)) == bool(missing - {"later_flowers_share"})


@pytest.mark.parametrize("group", ["neonicotinoid", "Pyrethroid", "insect growth regulator", "fungicide", "herbicide"])
def test_leaving_out_the_group_makes_no_range_kinder(group):
    keys = {"tested_on": "honey bee", "contact_ld50_ng": "> 10 µg"}
    named, unnamed = unknowns(**keys, group=group), unknowns(**keys)
    for quantile in np.linspace(0.01, 0.99, 15):
        assert unnamed["species_factor"].spread.at(quantile) >= named["species_factor"].spread.at(quantile)
    for quantile in np.linspace(0.01, 0.5, 8):
        assert 1e4 <= unnamed["contact_ld50_ng"].spread.at(quantile) <= named["contact_ld50_ng"].spread.at(quantile)
    assert all(unnamed[key].worst <= named[key].worst for key in ("oral_ld50_ng", "chronic_ldd50_ng", "larval_noed_ng"))


def test_no_real_substance_is_worse_than_the_worst_known_for_its_group(real_data):
    table = pd.read_csv(real_data / "toxicity" / "ranges" / "honey-bee-endpoints-by-substance.csv")
    others = ~table["insecticide"] & ~table["igr"]
    columns = {"oral_ld50_ng": "oral", "contact_ld50_ng": "contact", "chronic_ldd50_ng": "chronic"}
    for group, rows in ((None, table), ("growth regulator", table[table["igr"]]), ("fungicide", table[others])):
        found = unknowns(egg_threshold_ng=1, egg_probability=1, tested_on="honey bee", group=group)
        for key, column in (columns | {"larval_noed_ng": "larva_22d_noed"}).items():
            assert found[key].worst <= 1000 * rows[column].min() * 1.001


def as_drawn(name, keys, quantile=0.5, **fixed):
    values = {
        key: one.spread.at(quantile) if one.spread else one.worst
        for key, one in unknowns(name, **keys).items()
        if one.given is None
    }
    tables = merged_tables(unknowns(name, **keys)[key].tables(value) for key, value in (values | fixed).items())
    return resolved(name, **keys | tables["substances"][name])


@pytest.mark.parametrize(
    ("keys", "limit"),
    [
        ({"larval_ld50_ng": 5000}, {"larval_noed_ng": "> 1 ng"}),
        ({"larval_noed_ng": 500}, {"larval_ed10_ng": "> 1 ng"}),
        ({"larval_ld50_ng": 5000, "larval_slope": 1}, {"larval_ed10_ng": "> 4000 ng (10 % died)"}),
        ({"larval_noed_ng": 500}, {"species_factor": 0.08}),
    ],
)
def test_in_a_draw_neither_a_limit_nor_a_test_of_adults_spares_the_larvae(keys, limit):
    keys, doses = DOSSIER | keys | {"tested_on": "honey bee"}, np.geomspace(1, 1e4, 9)
    alone, beside = (larval_survival(as_drawn("mine", one), doses, 1) for one in (keys, keys | limit))
    assert (beside <= alone + 1e-9).all()


def test_draws_keep_the_model_that_the_user_chose_and_a_harmless_gap_is_a_valid_substance():
    own = {"oral_ld50_ng": 1, "oral_slope": 2, "effect_model": "log-logistic"}
    assert survival(as_drawn("dimethoate", own, species_factor=1), oral_ng=[1, 0])[-1] == pytest.approx(0.5)
    assert "no doses build up" in notices(**own)
    fit = {"sd_kd": 0.39, "sd_z": 13, "sd_b": 0.014, "fitted_days": 10}
    assert survival(as_drawn("mine", fit, contact_ld50_ng=1e12), overspray_ng=[1e4, 0])[-1] == 1
    assert not as_drawn("mine", {"effect_model": "none"}, 0.99).sublethal
    assert (
        unknowns("dimethoate")["pollen_rud"].given is None
        and unknowns("dimethoate", pollen_rud=5)["pollen_rud"].given == 5
    )


def cases(name, **keys):
    found = cases_of(unknowns(name, **keys).values())
    return {case.name: resolved(name, **keys | case.changes["substances"][name]) for case in found}


def test_the_cases_of_the_built_ins():
    found = cases("dimethoate")
    assert found.keys() == {"the other of SD and IT", "no sublethal harm", "the more toxic source"}
    assert found["the other of SD and IT"].effect_model == "guts-it"
    by_mouth = (alive(one, 99, 0, 20) for one in (found["the more toxic source"], "dimethoate_honey_bee"))
    assert next(by_mouth) == pytest.approx(next(by_mouth), abs=1e-3)
    assert cases("thiacloprid").keys() == {"the other of SD and IT", "sublethal harm"}


def test_the_cases_of_acute_ld50s_from_honey_bees():
    found = cases("mine", oral_ld50_ng=1000, contact_ld50_ng=3000, tested_on="honey bee")
    assert alive(found["the more toxic source"], 50, 150, 50) == pytest.approx([0.5] * 3)
    assert alive(found["the less toxic source"], 1000, 3000, 1000) == pytest.approx([0.5] * 3)
