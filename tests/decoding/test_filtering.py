import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from p300d.decoding.scoring.background import block_toeplitz, filtered_power, lag_covariances
from p300d.decoding.signal.filtering import Band, BandPass

BAND = Band(0.5, 14, 2)
NOISE = np.random.default_rng(0).normal(0, 20, (700, 3)) + np.array([0, 90_000, -150_000])


@pytest.mark.parametrize("rate_hz", [125, 256, 1000])
@pytest.mark.parametrize("band", [BAND, Band(1, 12, 3), Band(0.1, 10, 8, 0.5), Band(0.1, 30, 5, 1)])
def test_it_equals_scipy_started_at_the_steady_state(band, rate_hz):
    kind, edges = "cheby1" if band.ripple_db else "butter", [band.low_hz, band.high_hz]
    sections = signal.iirfilter(band.order, edges, rp=band.ripple_db, ftype=kind, output="sos", fs=rate_hz)
    expected = signal.sosfilt(sections, NOISE - NOISE[0], axis=0)
    np.testing.assert_allclose(BandPass(band, rate_hz, 3).apply(NOISE)[0], expected, atol=1e-6)


@given(st.lists(st.integers(0, 700)), st.lists(st.integers(0, 699), max_size=5))
def test_chunks_change_no_bit(cuts, holes):
    samples_uv = NOISE.copy()
    samples_uv[holes, 1] = np.nan
    band_pass = BandPass(BAND, 250, 3)
    pieces = [band_pass.apply(chunk)[0] for chunk in np.split(samples_uv, sorted(cuts))]
    assert np.array_equal(np.concatenate(pieces), BandPass(BAND, 250, 3).apply(samples_uv)[0])


@pytest.mark.parametrize("bad", [np.nan, np.inf, -1e38])
def test_a_missing_sample_is_marked_and_poisons_nothing(bad):
    samples_uv = NOISE.copy()
    samples_uv[[0, 1, 200], 1] = bad
    filtered_uv, missing, _ = BandPass(BAND, 250, 3).apply(samples_uv)
    assert np.argwhere(missing).tolist() == [[0, 1], [1, 1], [200, 1]]
    np.testing.assert_allclose(filtered_uv[600:], BandPass(BAND, 250, 3).apply(NOISE)[0][600:], atol=0.5)


def test_the_stationary_covariance_is_the_sample_covariance_averaged_along_its_diagonals():
    rng = np.random.default_rng(0)
    epochs, weights = rng.normal(size=(5, 2, 4)), rng.normal(size=(2, 4))
    covariance = block_toeplitz(lag_covariances(epochs))
    # Channel 0 at bin 1 with channel 1 at bin 3: a lag of 2.
    assert covariance[1, 4 + 3] == pytest.approx((epochs[:, 0, :2] * epochs[:, 1, 2:]).sum() / 4)
    power = weights.ravel() @ covariance @ weights.ravel()
    assert filtered_power(lag_covariances(epochs), weights) == pytest.approx(power)
