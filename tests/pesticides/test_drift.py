import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy.integrate import quad
from scipy.ndimage import distance_transform_edt

from almass_py.core import InputError
from almass_py.landscape import Landscape
from almass_py.pesticides import Mitigation, deposit, drift, mean_drift
from almass_py.pesticides._deposits import footprint

# Percent at 3, 5, 10, 20 and 50 m: Rautmann et al. 2001.
TABULATED = {
    "arable": [0.95, 0.57, 0.29, 0.15, 0.06],
    "orchard-early": [29.20, 19.89, 11.81, 2.77, 0.30],
    "orchard-late": [15.73, 8.41, 3.60, 1.09, 0.22],
    "vines": [8.02, 3.62, 1.23, 0.42, 0.10],
    "arable-two-sprays": [0.79, 0.47, 0.24, 0.12, 0.05],
}


def landscape_of(raster):
    return Landscape(raster, pd.DataFrame({"habitat": ["arable"] * (int(raster.max()) + 1)}))


def strips(*widths):
    return landscape_of(np.tile(np.repeat(np.arange(len(widths)), widths), (40, 1)))


def by_scipy(raster, treated, curve, buffer_m):
    sprayed = np.isin(raster, treated)
    if not sprayed.all():
        sprayed = distance_transform_edt(sprayed) - 0.5 > buffer_m
    distance = distance_transform_edt(~sprayed) if sprayed.any() else np.full(raster.shape, np.inf)
    near = (distance > 0) & (distance <= 50)
    cells = sprayed.astype(float)
    cells[near] = mean_drift(distance[near] - 1, distance[near], curve=curve)
    return np.bincount(raster.ravel(), cells.ravel()) / np.maximum(np.bincount(raster.ravel()), 1)


@pytest.mark.parametrize("curve", TABULATED)
def test_curves_meet_the_published_table(curve):
    assert 100 * drift([3, 5, 10, 20, 50], curve=curve) == pytest.approx(TABULATED[curve], abs=0.015)


def test_curves_are_level_nearer_than_the_trials_began():
    assert 100 * drift([0, 0.5, 1]) == pytest.approx([2.7593] * 3)
    assert drift(0, curve="vines") == drift(3, curve="vines")


def test_the_mean_over_a_strip_is_not_its_midpoint():
    assert (100 * mean_drift(1, 11), 100 * drift(6)) == pytest.approx((0.680, 0.479), abs=5e-4)


@pytest.mark.parametrize("curve", TABULATED)
@pytest.mark.parametrize(("near", "far"), [(0, 0.5), (0, 4), (2, 30), (15, 50)])
def test_mean_drift_is_the_integral_of_the_curve(curve, near, far):
    integral = quad(lambda x: drift(x, curve=curve), near, far, points=[1, 3, 10.3, 11.4])[0]
    assert mean_drift(near, far, curve=curve) == pytest.approx(integral / (far - near))


def test_a_strip_beside_a_field_gets_the_mean_of_the_curve_as_far_as_the_reach():
    shares = deposit(strips(100, 1, 10, 39, 30), [0])
    assert 100 * shares[2] == pytest.approx(0.680, abs=5e-4)
    assert shares == pytest.approx([1, drift(1), mean_drift(1, 11), mean_drift(11, 50), 0])


def test_a_hedge_between_two_fields_gets_drift_from_the_nearer_only():
    assert deposit(strips(100, 6, 100), [0, 2])[1] == pytest.approx(mean_drift(0, 3))


def test_a_buffer_lowers_the_dose_in_the_field_and_adds_to_the_distance():
    field, hedge = deposit(strips(100, 3), [0], mitigation=Mitigation(buffer_m=10, drift_reduction=0.75))
    assert hedge == pytest.approx(0.25 * mean_drift(10, 13))
    assert field == pytest.approx(0.9 + 0.1 * 0.25 * mean_drift(0, 10))


def test_a_field_narrower_than_its_buffers_is_not_sprayed():
    assert not deposit(strips(5, 20, 5), [1], mitigation=Mitigation(buffer_m=10)).any()


@pytest.mark.parametrize(("curve", "buffer_m"), [("arable", 0), ("orchard-early", 7), ("vines", 50)])
def test_slanted_fields_and_thin_hedges_meet_the_exact_distance_transform(curve, buffer_m):
    y, x = np.indices((1300, 421))  # many tiles, and parts of tiles at the edges
    along, across = (0.94 * x + 0.34 * y) / 150, (0.94 * y - 0.34 * x + 200) / 170
    hedge = np.where(along % 1 < 0.01, 1, np.where(across % 1 < 0.02, 2, 0))
    raster = (along.astype(int) * 9 + across.astype(int)) * 3 + hedge
    treated = np.unique(raster[hedge == 0])[::2]
    ours = deposit(landscape_of(raster), treated, curve=curve, mitigation=Mitigation(buffer_m=buffer_m))
    assert ours.any()
    assert ours == pytest.approx(by_scipy(raster, treated, curve, buffer_m), rel=1e-9)


def test_drift_is_credited_to_the_nearest_field():
    y, x = np.indices((300, 300))
    centres = {1: (100, 110), 2: (171, 150), 3: (120, 190)}
    raster = np.zeros_like(x)
    for field, (east, south) in centres.items():
        raster[np.hypot(x - east, y - south) < 20] = field
    distances = np.array([distance_transform_edt(raster != field) for field in centres])
    nearest = distances.min(axis=0)
    near = (nearest > 0) & (nearest <= 50)
    expected = np.bincount(distances.argmin(axis=0)[near], mean_drift(nearest[near] - 1, nearest[near]))
    source, receiver, share = footprint(landscape_of(raster), list(centres), "arable", Mitigation())
    assert source[receiver == 0].tolist() == list(centres)
    assert share[receiver == 0] * (raster == 0).sum() == pytest.approx(expected, rel=1e-9)


def test_what_is_kept_from_earlier_sprays_changes_no_later_one():
    random = np.random.default_rng(5)
    raster = np.kron(random.permutation(36).reshape(6, 6), np.ones((70, 90), int))
    land = landscape_of(raster)
    for _ in range(20):
        treated = np.flatnonzero(random.random(36) < 0.15)
        curve, buffer_m, reduction = random.choice(["arable", "vines"]), random.choice([0, 5]), random.choice([0, 1])
        ours = deposit(land, treated, curve=curve, mitigation=Mitigation(buffer_m=buffer_m, drift_reduction=reduction))
        if reduction:
            assert np.flatnonzero(ours).tolist() == treated.tolist()
        else:
            assert ours == pytest.approx(by_scipy(raster, treated, curve, buffer_m), rel=1e-9)


@given(
    st.integers(1, 150),
    st.integers(1, 200),
    st.sampled_from([1, 7, 40]),
    st.floats(0, 12),
    st.randoms(use_true_random=False),
)
def test_any_map_meets_the_exact_distance_transform(height, width, grain, buffer_m, random):
    coarse = np.random.default_rng(random.getrandbits(32)).integers(0, 12, (height, width))
    raster = coarse[np.arange(height)[:, None] // grain, np.arange(width) // grain]
    treated = np.unique(raster[0, :: 3 * grain])
    ours = deposit(landscape_of(raster), treated, mitigation=Mitigation(buffer_m=buffer_m))
    assert ours == pytest.approx(by_scipy(raster, treated, "arable", buffer_m), rel=1e-9)


@pytest.mark.parametrize(
    "call",
    [
        lambda: drift(-1),
        lambda: drift(1, curve="hops"),
        lambda: mean_drift(5, 5),
        lambda: deposit(strips(5, 5), [2]),
        lambda: deposit(strips(5, 5), [True, False]),
    ],
)
def test_impossible_arguments_are_refused(call):
    with pytest.raises(InputError):
        call()
