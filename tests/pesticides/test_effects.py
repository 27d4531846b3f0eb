import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from almass_py.core import InputError
from almass_py.core._kernels import kernel
from almass_py.pesticides import Substance, built_in_substances, larval_survival, survival
from almass_py.pesticides._brood_effects import DIES_AS_EGG, DIES_AS_LARVA, brood_fate, larval_mortality
from almass_py.pesticides._effects import ROUTES, SURVIVES, bear_the_day, live_one_day, take_doses
from almass_py.pesticides._toxicity import BODY, threshold_toxicity, toxicity_table

BEES = 40_000
SAMPLING_ERROR = 4 * 0.5 / BEES**0.5
FIRST_DAY = np.eye(10)[0]
NOTHING = np.zeros(10)


def dimethoate(**changes):
    return built_in_substances()["dimethoate_honey_bee"].model_copy(update=changes)


LOG_LOGISTIC = Substance(oral_ld50_ng=100, oral_slope=1.08, contact_ld50_ng=300, contact_slope=2)
THRESHOLD = Substance(threshold_ng=50, threshold_probability=0.3, burden_decay=0.2)
DOSSIER = Substance(oral_ld50_ng=200, contact_ld50_ng=300, contact_slope=3, chronic_ldd50_ng=30)
EVERY_MODEL = [dimethoate(), dimethoate(effect_model="guts-it"), LOG_LOGISTIC, THRESHOLD]
EVERY_MODEL += [DOSSIER, DOSSIER.model_copy(update={"effect_model": "guts-sd"})]


@kernel
def _live(bodies, toxicity, doses, days, routes):
    for bee in range(len(bodies)):
        for day in range(len(doses)):
            take_doses(bodies[bee, 0], doses[day, 0], doses[day, 1], doses[day, 2])
            routes[bee] = live_one_day(bodies[bee], toxicity, np.uint64(bee))
            if routes[bee]:
                days[bee] = day + 1
                break


def cohort(substance, *, oral_ng=NOTHING, overspray_ng=NOTHING, surface_ng=NOTHING):
    """Each bee's day of death (inf if she lives), its route, and her body."""
    bodies, days, routes = np.zeros((BEES, 1), BODY), np.full(BEES, np.inf), np.zeros(BEES, np.int64)
    doses = np.column_stack([oral_ng, overspray_ng, surface_ng]).astype(float)
    _live(bodies, toxicity_table({"tested": substance}), doses, days, routes)
    return days, routes, bodies[:, 0]


def brood(toxicity, concentration, provision=306.0):
    mg_kg = np.full(len(toxicity), float(concentration))
    return np.array([brood_fate(toxicity, mg_kg, provision, np.uint64(egg)) for egg in range(4000)])


def dying_of(*mixture):
    """Each part is a substance, and its daily doses by mouth and by contact."""
    toxicity = toxicity_table({str(place): part[0] for place, part in enumerate(mixture)})
    bodies = np.zeros(len(mixture), BODY)
    for day in range(10):
        for body, (_, oral, contact) in zip(bodies, mixture, strict=True):
            take_doses(body, float(oral[day]), float(contact[day]), 0.0)
        odds = bear_the_day(bodies, toxicity)
    return 1 - 1 / (1 + odds)


# Survival on days 2, 4 and 10 under SD and under IT, from an independent integration of the same equations.
REFERENCE = [
    ({}, {"oral_ng": NOTHING + 10}, [1, 1, 1], [0.9990, 0.9926, 0.9053]),
    ({}, {"oral_ng": NOTHING + 25}, [0.9996, 0.8926, 0.3863], [0.9852, 0.8958, 0.3796]),
    ({}, {"oral_ng": 100 * FIRST_DAY}, [0.7536, 0.6988, 0.6988], [0.8907, 0.8907, 0.8907]),
    ({}, {"overspray_ng": 200 * FIRST_DAY}, [0.3810, 0.0767, 0.0108], [0.2853, 0.1211, 0.0814]),
    ({"k_ca": 2}, {"surface_ng": 200 * FIRST_DAY}, [0.7689, 0.7135, 0.7135], [0.8994, 0.8977, 0.8977]),
    ({"feeding": "acute"}, {"oral_ng": 200 * FIRST_DAY}, [0.6128, 0.4216, 0.4088], [0.7185, 0.6938, 0.6938]),
    ({}, {"oral_ng": 72.49 * 0.5978 ** np.arange(10)}, [0.7939, 0.5253, 0.4362], [0.8428, 0.6932, 0.6415]),
]


@pytest.mark.parametrize(("changes", "doses", "sd", "it"), REFERENCE)
def test_guts_meets_the_reference_survival(changes, doses, sd, it):
    for model, expected in (("guts-sd", sd), ("guts-it", it)):
        substance = dimethoate(effect_model=model, **changes)
        assert survival(substance, **doses)[[1, 3, 9]] == pytest.approx(expected, abs=2e-4)
        days, _, _ = cohort(substance, **doses)
        assert [(days > day).mean() for day in (2, 4, 10)] == pytest.approx(expected, abs=SAMPLING_ERROR)


@pytest.mark.parametrize(
    ("substance", "dose"),
    [
        (dimethoate(), 25),
        (dimethoate(sd_kd=141.5, sd_z=34.78, sd_b=0.004869), 80),  # Euler steps blow up on this one
        (built_in_substances()["thiacloprid"], 5000),
    ],
)
def test_constant_feeding_meets_the_closed_form(substance, dose):
    kd, z, b, t = substance.sd_kd, substance.sd_z, substance.sd_b, np.arange(2, 11)
    t0 = -np.log(1 - z / dose) / kd
    hazard = b * ((dose - z) * (t - t0) + dose / kd * (np.exp(-kd * t) - np.exp(-kd * t0)))
    assert survival(substance, oral_ng=NOTHING + dose)[1:] == pytest.approx(np.exp(-hazard), abs=2e-4)


@pytest.mark.parametrize("kd", [0.39, 0.4, 1.5, 20])  # two of them equal an uptake rate
def test_repeated_meals_and_contacts_meet_a_numerical_integration(kd):
    meals, contacts = np.array([40, 0, 60, 10, 0]), np.array([0, 30, 20, 0, 0])

    def change(t, state):
        age = t - np.arange(5)
        stomach = np.where(age < 0.25, age / 0.25, np.exp(-1.5 * (age - 0.25)))
        dose = ((meals * stomach + contacts * np.exp(-0.4 * age)) * (age >= 0)).sum()
        return kd * (dose - state[0]), 0.014 * max(state[0] - 13, 0)

    hazard = solve_ivp(change, (0, 5), [0, 0], t_eval=np.arange(1, 6), max_step=0.02, rtol=1e-7).y[1]
    ours = survival(dimethoate(sd_kd=kd, feeding="acute"), oral_ng=meals, overspray_ng=contacts)
    assert ours == pytest.approx(np.exp(-hazard), abs=3e-4)


@pytest.mark.parametrize(
    ("model", "k_ca", "ld50"), [("guts-sd", 0.4, 158), ("guts-it", 0.4, 147), ("guts-sd", 2, 344), ("guts-it", 2, 415)]
)
def test_implied_48_hour_contact_ld50(model, k_ca, ld50):
    substance = dimethoate(effect_model=model, k_ca=k_ca)
    found = brentq(lambda dose: survival(substance, overspray_ng=[dose, 0])[1] - 0.5, 10, 1000, xtol=0.01)
    assert found == pytest.approx(ld50, abs=0.6)


@pytest.mark.parametrize(("dose", "dying"), [(50, 0.3211), (100, 0.5), (200, 0.6789)])
def test_log_logistic_charges_a_repeated_dose_once(dose, dying):
    assert 1 - survival(LOG_LOGISTIC, oral_ng=NOTHING + dose) == pytest.approx(NOTHING + dying, abs=1e-4)
    days, _, _ = cohort(LOG_LOGISTIC, oral_ng=NOTHING + dose)
    assert set(days) == {1, np.inf}
    assert (days == 1).mean() == pytest.approx(dying, abs=SAMPLING_ERROR)


def test_log_logistic_routes_act_independently():
    doses = {"oral_ng": 100 * FIRST_DAY, "overspray_ng": 200 * FIRST_DAY, "surface_ng": 100 * FIRST_DAY}
    assert survival(LOG_LOGISTIC, **doses)[-1] == pytest.approx(0.25)
    assert np.isinf(cohort(LOG_LOGISTIC, **doses)[0]).mean() == pytest.approx(0.25, abs=SAMPLING_ERROR)


def test_a_route_without_an_ld50_kills_none():
    days, _, _ = cohort(Substance(oral_ld50_ng=1, oral_slope=1), overspray_ng=NOTHING + 1e9)
    assert np.isinf(days).all()


def test_threshold_rule_kills_while_the_decaying_burden_is_above_it():
    # 100 ng is absorbed, and the next mornings find 80, 64, 51.2 and 41 ng.
    doses = {"oral_ng": 60 * FIRST_DAY, "overspray_ng": 300 * FIRST_DAY, "surface_ng": 100 * FIRST_DAY}
    expected = 0.7 ** np.array([0, 1, 2, 3, 3, 3, 3, 3, 3, 3])
    assert survival(THRESHOLD, **doses) == pytest.approx(expected)
    days, _, _ = cohort(THRESHOLD, **doses)
    assert [(days > day).mean() for day in range(1, 11)] == pytest.approx(expected, abs=SAMPLING_ERROR)


@pytest.mark.parametrize("substance", [*EVERY_MODEL, Substance(threshold_ng=0, threshold_probability=1)])
def test_no_dose_leaves_no_trace(substance):
    days, _, bodies = cohort(substance)
    assert np.isinf(days).all()
    assert not any(bodies.tobytes())


@pytest.mark.parametrize("substance", EVERY_MODEL)
@settings(max_examples=6)
@given(doses=st.lists(st.floats(0, 150), min_size=10, max_size=10), factor=st.floats(1.01, 5))
def test_no_bee_lives_longer_on_a_higher_dose(substance, doses, factor):
    low, high = (cohort(substance, oral_ng=np.array(doses) * scale)[0] for scale in (1, factor))
    assert (high <= low).all()


@pytest.mark.parametrize("substance", EVERY_MODEL)
@pytest.mark.parametrize("route", ROUTES)
def test_deaths_are_booked_to_the_main_route_and_doses_add_up(substance, route):
    doses = {f"{name}_ng": NOTHING + (200 if name == route else 1e-4) for name in ROUTES}
    days, routes, bodies = cohort(substance, **doses)
    assert (routes == ROUTES.index(route) + 1).sum() > 0.99 * np.isfinite(days).sum() > 0
    assert np.allclose(bodies[f"{route}_ng"], 200 * np.minimum(days, 10))


@pytest.mark.parametrize("substance", EVERY_MODEL)
def test_a_dose_split_under_three_names_kills_as_many(substance):
    oral, contact = 40 * 0.7 ** np.arange(10), 60 * FIRST_DAY
    whole = dying_of((substance, oral, contact))
    parts = [(substance, share * oral, share * contact) for share in (0.2, 0.3, 0.5)]
    assert dying_of(*parts) == pytest.approx(whole, rel=1e-4) and 0.02 < whole < 0.98


@pytest.mark.parametrize("other", EVERY_MODEL)
@pytest.mark.parametrize("substance", EVERY_MODEL)
def test_a_second_substance_never_helps_and_a_trace_of_it_does_nothing(substance, other):
    first = substance.model_copy(update={"synergy": 10}), 30 * FIRST_DAY, 90 * FIRST_DAY
    alone, trace, more = (dying_of(first, (other, dose * FIRST_DAY, NOTHING)) for dose in (0, 1e-12, 50))
    assert trace == pytest.approx(alone, abs=1e-5) and more > alone


def test_half_the_ld50s_of_two_substances_kill_half_whatever_their_slopes():
    steep = Substance(oral_ld50_ng=10, oral_slope=8)
    assert dying_of((steep, 5 * FIRST_DAY, NOTHING), (LOG_LOGISTIC, 50 * FIRST_DAY, NOTHING)) == pytest.approx(0.5)
    tenths = (steep, 5 * 9 ** (-1 / 8) * FIRST_DAY, NOTHING), (LOG_LOGISTIC, 50 * 9 ** (-1 / 1.08) * FIRST_DAY, NOTHING)
    assert dying_of(*tenths) == pytest.approx(0.1)


@pytest.mark.parametrize("substance", [dimethoate(), Substance(larval_noed_ng=900, larval_ld50_ng=2000)])
def test_a_provision_split_under_three_names_kills_as_many_larvae(substance):
    split = larval_mortality(toxicity_table(dict.fromkeys("abc", substance)), np.array([1.0, 1.5, 2.5]), 306.0)
    assert split == pytest.approx(1 - larval_survival(substance, 5, 306)) and split > 0.2


def test_larval_survival_of_dimethoate():
    assert larval_survival("Dimethoate", [0, 1.56, 6.75, 29.2], 306) == pytest.approx([1, 1, 0.5, 0], abs=5e-4)
    toxicity = toxicity_table({"dimethoate": dimethoate()})
    low, high = brood(toxicity, 6.75), brood(toxicity, 10.0)
    assert (low == DIES_AS_LARVA).mean() == pytest.approx(0.5, abs=0.03)
    assert (high >= low).all()


def test_larval_ld50_is_of_the_whole_provision():
    substance = Substance(larval_ld50_ng=300, larval_slope=1.08)
    assert larval_survival(substance, 1, [150, 300, 600]) == pytest.approx([0.6789, 0.5, 0.3211], abs=1e-4)


def test_egg_threshold_rule():
    rule = {"threshold_ng": 1, "threshold_probability": 0, "egg_probability": 0.25}
    toxicity = threshold_toxicity(["all"], egg_threshold_ng=306, **rule)
    assert (brood(toxicity, 1.0) == SURVIVES).all()
    assert (brood(toxicity, 1.01) == DIES_AS_EGG).mean() == pytest.approx(0.25, abs=0.03)
    assert (brood(threshold_toxicity(["all"], egg_threshold_ng=0, **rule), 0.0) == SURVIVES).all()


@pytest.mark.parametrize(
    "doses",
    [{"oral_ng": [-1]}, {"oral_ng": [np.nan]}, {"oral_ng": [[1]]}, {"oral_ng": [1, 2], "surface_ng": [1, 2, 3]}],
)
def test_impossible_doses_are_refused(doses):
    with pytest.raises(InputError):
        survival("dimethoate", **doses)
