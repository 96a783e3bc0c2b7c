import numpy as np
import pytest
from scipy.signal import lfilter

from sklearn_ordinal.surrogates import make_surrogates, match_ends
from sklearn_ordinal.surrogates._fourier import Ranker, iaaft
from sklearn_ordinal.surrogates._latent import _resample
from sklearn_ordinal.surrogates._methods import METHODS
from sklearn_ordinal.surrogates._observation import recover
from sklearn_ordinal.surrogates._ranks import stretch_ranks, sweep_levels
from tests import naive
from tests.helpers import assert_equal


@pytest.fixture(params=[255, 256])
def n_times(request):
    return request.param


@pytest.fixture(params=["continuous", "ties", "tiny", "huge"])
def x(request, n_times, rng):
    x = 10 + (np.eye(3) + 0.5) @ lfilter([1], [1, -0.7], rng.normal(size=(3, n_times)))
    forms = {
        "continuous": x,
        "ties": np.round(x),
        "tiny": x * 1e-170,
        "huge": x * 1e170,
    }
    return forms[request.param]


def spectral_error(surrogates, x):
    scale = np.abs(x).max()
    own, target = (np.abs(np.fft.rfft(a / scale))[..., 1:] for a in (surrogates, x))
    return (
        np.linalg.norm(own - target, axis=-1).max()
        / np.linalg.norm(target, axis=-1).min()
    )


@pytest.mark.parametrize("joint", [True, False])
@pytest.mark.parametrize(
    "method", ["shuffle", "small_shuffle", "aaft", "iaaft", "shift"]
)
def test_the_values_are_kept(method, joint, x):
    surrogates = make_surrogates(x, method, 3, joint=joint, random_state=0)
    np.testing.assert_array_equal(np.sort(surrogates), np.sort([x] * 3))
    assert (surrogates != x).any(axis=(1, 2)).all()


def test_phase_keeps_the_mean_and_every_cross_spectrum(x):
    scale = np.abs(x).max()
    surrogates = make_surrogates(x, "phase", 20, random_state=0) / scale
    own, target = np.fft.rfft(surrogates), np.fft.rfft(x / scale)
    assert_equal(surrogates.mean(axis=-1), [x.mean(axis=-1) / scale] * 20)
    assert_equal(
        own[:, :, None] * own[:, None].conj(), [target[:, None] * target.conj()] * 20
    )
    alone = make_surrogates(x, "phase", 20, joint=False, random_state=0) / scale
    assert_equal(abs(np.fft.rfft(alone)), [abs(target)] * 20)
    assert abs(np.mean([np.corrcoef(s)[0, 1] for s in alone])) < 0.1


def test_iaaft_and_latent_keep_the_spectrum_closely(x):
    for method, limit in {"iaaft": 0.2, "latent": 0.3}.items():
        assert (
            spectral_error(
                make_surrogates(x, method, 3, joint=False, random_state=0), x
            )
            < limit
        )
    assert spectral_error(make_surrogates(x, "shuffle", 3, random_state=0), x) > 0.5


@pytest.mark.parametrize("method", [m for m in METHODS if m != "shift"])
def test_joint_channels_keep_their_relations(method, x):
    x = np.vstack([x, x[:1]])
    surrogates = make_surrogates(x, method, 5, random_state=0)
    np.testing.assert_array_equal(surrogates[:, 0], surrogates[:, 3])
    scale = np.abs(x).max()
    correlations = np.mean([np.corrcoef(s / scale) for s in surrogates], axis=0)
    assert np.abs(correlations - np.corrcoef(x / scale)).max() < 0.06


def test_shift_rotates_each_channel_on_its_own(n_times):
    surrogates = make_surrogates([np.arange(n_times)] * 2, "shift", 9, random_state=0)
    assert (np.diff(surrogates) % n_times == 1).all()
    assert (surrogates[:, 0, 0] != surrogates[:, 1, 0]).any()


def test_small_shuffle_moves_samples_a_little(n_times):
    moves = make_surrogates(
        np.arange(n_times), "small_shuffle", random_state=0
    ) - range(n_times)
    assert 0.8 < moves.std() < 1.2


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("n_times", [2, 3, 17, 100])
def test_constants_stay_and_plain_series_work(method, n_times):
    t = np.arange(n_times)
    x = np.array(
        [np.full(n_times, 0.1), t, t % 2, t == 1, np.sin(t), 1e9 * (t == 0) + t]
    )
    surrogates = make_surrogates(x, method, 3, random_state=0)
    assert (surrogates[:, 0] == 0.1).all()
    assert np.isfinite(surrogates).all()
    np.testing.assert_array_equal(
        surrogates, make_surrogates(x, method, 3, random_state=0)
    )


def test_iaaft_of_a_zero_sum_or_a_tiny_signal(rng):
    x = np.array([3, -1, 4, -1, -5, 9, -2, -6, 5, -3, -5, 2])
    for surrogate in make_surrogates(x, "iaaft", 20, random_state=0):
        assert sorted(surrogate) == sorted(x) != list(surrogate)
    x = rng.normal(size=300).cumsum()
    usual, tiny = (
        make_surrogates(x * s, "iaaft", 3, random_state=0) for s in (1, 1e-7)
    )
    assert_equal(tiny / 1e-7, usual)


@pytest.mark.parametrize("n_channels", [1, 3])
def test_iaaft_equals_naive_and_stops_at_a_fixed_point(n_channels, n_times, rng):
    x = rng.normal(size=(n_channels, n_times)).cumsum(axis=1)
    expected = start = x[:, rng.permutation(n_times)]
    for _ in range(5):
        expected = naive.iaaft_step(expected, x)
    assert_equal(iaaft(x, start[None], True, 5, rng)[0], expected)
    settled = iaaft(x, start[None], False, 10**6, rng)[0, :1]
    assert_equal(naive.iaaft_step(settled, x[:1]), settled)


def test_ranks_equal_naive_and_ties_ignore_time(rng):
    values, like = np.sort(rng.normal(size=(4, 1000))), rng.normal(size=(4, 1000))
    assert_equal(Ranker(1000, rng).arrange(values, like), naive.arrange(values, like))
    tied = Ranker(1000, rng).arrange(values[0], np.zeros(1000))
    assert abs(np.corrcoef(tied, range(1000))[0, 1]) < 0.1


@pytest.mark.parametrize(
    "warp", [lambda g: g, np.exp, np.tanh, np.round, lambda g: g.clip(-1, 1)]
)
def test_the_hidden_series_is_recovered_and_maps_back(warp, rng):
    hidden = lfilter([1], [1, -1.6, 0.7], rng.normal(size=2000))
    x = warp(hidden / hidden.std())
    series, observe, _ = recover(x, 0)
    np.testing.assert_array_equal(observe(series), x)
    recovered, observed = np.corrcoef([hidden, series, x])[0, 1:]
    # Ties lose information for good, but the model should win some of it back.
    assert recovered > (0.99 if np.unique(x).size == x.size else observed)


def test_latent_surrogates_are_rounded_and_clipped_like_the_data(rng):
    x = np.round(lfilter([1], [1, -0.7], rng.normal(size=1000))).clip(-2, 2)
    surrogates = make_surrogates(x, "latent", 50, random_state=0)
    assert set(surrogates.ravel()) == set(x)
    assert abs(np.mean(surrogates == 2) - np.mean(x == 2)) < 0.03


def test_resampling_draws_from_the_truncated_model(rng):
    weights, low, high = (
        np.array([1.5, -1.2]),
        np.array([0, 1.0, -1]),
        np.array([0, 2.0, 3]),
    )
    expected = naive.truncated_ar(weights, low, high, rng, 60_000)
    series, draws = low + (high - low) / 2, []
    for _ in range(20_000):
        noise = rng.normal(size=(2, 3)), rng.random((2, 2, 3))
        _resample(series, low, high, weights, *noise)
        draws.append(series.copy())
    for moment in (np.mean, np.std):
        np.testing.assert_allclose(
            moment(draws, axis=0), moment(expected, axis=0), atol=0.04
        )


def assert_alike(draws, expected, tolerance):
    for moment in (np.mean, np.std):
        np.testing.assert_allclose(
            moment(draws, axis=0), moment(expected, axis=0), atol=tolerance
        )


def test_sweeping_the_levels_draws_from_the_model(rng):
    weights, levels = np.array([1.0, -0.5]), np.array([1, 0, 1, 2])
    expected = naive.ordered_ar(weights, levels, 6.0, rng, 600_000)
    series, draws = levels - 1.0, []
    times, bounds = np.argsort(levels), np.array([0, 1, 3, 4])
    for _ in range(20_000):
        noise = rng.normal(size=(5, 4)), rng.random((5, 2, 4))
        sweep_levels(series, times, bounds, weights, *noise)
        draws.append(series.copy())
    assert_alike(draws, expected, 0.2)  # of deviations near 1.5, from some 400 draws


def test_stretching_the_ranks_draws_from_the_model(rng):
    weights, series = np.array([1.0, -0.5]), np.array([0.2, -1, 0.5, 1.5, -0.3, 0.9])
    expected = naive.between_fixed_ends(weights, series, rng, 60_000)
    times, draws = np.argsort(series), []
    for _ in range(40_000):
        half = int(rng.integers(1, 3))
        noise = rng.normal(size=4), rng.random(4)
        stretch_ranks(series, times, weights, half, int(rng.integers(2 * half)), *noise)
        draws.append(series.copy())
    assert_alike(draws, expected, 0.04)


def test_match_ends_is_the_cross_fade(n_times, rng):
    x = 5 + rng.normal(size=n_times).cumsum()
    k, centred = n_times // 16, x - x.mean()
    w = np.pi / 2 * np.sin(np.pi * (np.arange(k) + 0.5) / (2 * k)) ** 2
    head = np.sin(w) * centred[:k] + np.cos(w) * centred[-k:]
    assert_equal(match_ends(x), np.r_[head, centred[k:-k]] + x.mean())


def test_a_function_is_a_method(rng):
    x = rng.normal(size=10)
    assert_equal(make_surrogates(x, lambda x, rng: x[::-1], 2), [x[::-1]] * 2)
    with pytest.raises(ValueError, match="method must return"):
        make_surrogates(x, lambda x, rng: x[1:], 2)
    with pytest.raises(ValueError, match="GiB"):
        make_surrogates(x, "phase", 10**10)
