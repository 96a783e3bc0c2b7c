import mne
import numpy as np
import pytest
from scipy import signal as scipy_signal
from scipy import stats

from sklearn_ordinal import WindowedSignalFeatures, signal
from sklearn_ordinal.ordinal import encode
from sklearn_ordinal.signal import lempel_ziv_complexity
from sklearn_ordinal.signal._irregularity import earlier_neighbours
from sklearn_ordinal.signal._measures import MEASURES
from sklearn_ordinal.signal._series import centre, detrend, select
from tests import naive
from tests.helpers import assert_equal, awkward_series
from tests.peers import antropy


@pytest.mark.parametrize(
    ("sequence", "count"),
    [
        ("0001101001000101", 6),
        ("0101010101", 3),
        ([1, 11, 1, 11, 11, 1, 1, 1], 5),
        (np.array([1, 11, 1, 11, 11, 1, 1, 1], np.uint8), 5),
        (["up", "down", "up"], 3),
        ([7], 1),
    ],
)
def test_lempel_ziv_reference_values(sequence, count):
    assert lempel_ziv_complexity(sequence) == count


@pytest.mark.parametrize("n_symbols", [1, 2, 3, 8, 9, 17, 100])
def test_lempel_ziv_equals_naive(n_symbols, rng):
    for _ in range(20):
        motif = rng.integers(n_symbols, size=rng.integers(1, 60))
        rows = np.resize(motif, (3, rng.integers(1, 120)))
        rows[rng.random(rows.shape) < 0.05] = 0
        assert lempel_ziv_complexity(rows).tolist() == [*map(naive.lempel_ziv, rows)]


def test_lempel_ziv_equals_antropy(rng):
    x = rng.normal(size=3000).cumsum()
    for symbols in (encode(x, 4), np.diff(x) > 0):
        assert lempel_ziv_complexity(symbols) == antropy.lziv_complexity(symbols)
    detrended = scipy_signal.detrend(x)
    expected = antropy.lziv_complexity(detrended > np.median(detrended))
    assert signal.lempel_ziv(x) == signal.lempel_ziv(x * 1e-5) == expected


def test_lempel_ziv_of_bonn(bonn):
    assert signal.lempel_ziv(bonn.data[[0, 400], 0], detrend=False).tolist() == [
        172,
        149,
    ]


@pytest.mark.parametrize(
    "sequence", [[], [1, np.nan], 3, np.ma.masked_equal([1, 2], 1)]
)
def test_lempel_ziv_refuses_what_is_no_sequence(sequence):
    with pytest.raises(ValueError, match="sequence"):
        lempel_ziv_complexity(sequence)


def test_redundancy_is_0_for_noise_and_near_1_for_a_sine(rng):
    assert abs(signal.redundancy(rng.normal(size=(200, 1000))).mean()) < 0.01
    assert signal.redundancy(np.sin(np.arange(1000) * np.pi / 10 + 0.1)) > 0.85


@pytest.mark.parametrize("offset", [0, 1e8])
def test_moments_equal_scipy(offset, rng):
    x = np.round(rng.gamma(2, size=(4, 300)) * 1024) / 1024  # exact under the offset
    assert_equal(signal.mean(x + offset), x.mean(axis=1) + offset)
    assert_equal(signal.variance(x + offset), x.var(axis=1))
    assert_equal(signal.skewness(x + offset), stats.skew(x, axis=1))
    assert_equal(signal.kurtosis(x + offset), stats.kurtosis(x, axis=1))


def test_line_length():
    assert_equal(signal.line_length([0, 3, 1, 5], [1, 2]), [3, 1.5])
    assert signal.line_length(np.array([-(2**15), 2**15 - 1], np.int16)) == 2**16 - 1


@pytest.mark.parametrize("n_times", [255, 256])
def test_spectra_equal_scipy(n_times, rng):
    x = rng.normal(size=(3, n_times)).cumsum(axis=1)
    options = {"window": "hann", "detrend": "linear"}
    both = scipy_signal.periodogram(x, return_onesided=False, **options)[1]
    positive = both[:, 1 : n_times // 2 + 1]
    assert_equal(signal.spectrum(x), positive / positive.sum(axis=1, keepdims=True))
    f, density = scipy_signal.periodogram(x, 128, **options)
    bands = [(0.5, 4), (4, 8), (8, 13), (13, 30), (30, 45)]
    sums = np.transpose([density[:, (f >= a) & (f < b)].sum(axis=1) for a, b in bands])
    assert_equal(signal.band_power(x, 128), sums * f[1])
    assert_equal(
        signal.relative_band_power(x, 128), sums / density[:, 1:].sum(1)[:, None]
    )
    assert_equal(signal.peak_frequency(x, 128), f[1 + positive.argmax(axis=1)])


@pytest.mark.parametrize("use_tree", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_neighbours_equal_naive_with_ties(use_tree, seed):
    rng = np.random.default_rng(seed)
    x, dimension, blind = awkward_series(rng, 300), seed % 4 + 1, int(rng.integers(20))
    nearest = earlier_neighbours(x, dimension, blind, use_tree)
    assert nearest.tolist() == naive.earlier_neighbours(x, dimension, blind)


def test_prediction_error_and_autocorrelation_time_equal_naive(rng):
    x = scipy_signal.lfilter([1], [1, -0.9], rng.normal(size=400)) + np.arange(400) / 50
    assert signal.autocorrelation_time(x) == naive.autocorrelation_time(x)
    detrended = scipy_signal.detrend(x)
    blind = naive.autocorrelation_time(detrended)
    assert_equal(
        signal.prediction_error(x), naive.prediction_error(detrended, 3, blind)
    )
    raw = signal.prediction_error(x, 2, blind=0, detrend=False)
    assert_equal(raw, naive.prediction_error(x, 2, 0))


def test_covariance_complexity(rng):
    x = (
        rng.normal(size=(4, 4)) @ rng.normal(size=(4, 200)) * [[1], [9], [1], [0.1]]
        + 50
    )
    variances = np.linalg.svd(x.T - x.mean(axis=1), compute_uv=False) ** 2
    assert_equal(signal.covariance_complexity(x), stats.entropy(variances, base=4))
    assert signal.covariance_complexity([x[0], 2 * x[0]]) == 0
    assert signal.covariance_complexity(x[:1]) == 0


@pytest.mark.parametrize("measure", MEASURES)
def test_windows_equal_the_function(measure, rng):
    X = rng.normal(size=(2, 3, 260))
    features = WindowedSignalFeatures(
        measure, sfreq=100, window=100, step=80, summary=None
    )
    rate = [100] if MEASURES[measure].needs_rate else []
    values = [getattr(signal, measure)(w, *rate) for w in naive.windows(X, 100, 80)]
    assert_equal(features.fit_transform(X), np.stack(values, axis=-1).reshape(2, -1))
    assert len(set(features.get_feature_names_out())) == np.size(values) // 2


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("x", [np.full(200, 0.1), np.zeros(200), np.arange(200) / 7])
def test_constants_and_ramps_are_finite_and_simple(x, log):
    features = WindowedSignalFeatures(list(MEASURES), sfreq=100, log=log)
    assert np.isfinite(features.fit_transform([np.stack([x, x])])).all()
    assert (signal.lempel_ziv(x), signal.prediction_error(x)) == (2, 0)
    assert not signal.spectrum(x).any()


@pytest.mark.parametrize("scale", [1e-200, 1e-6, 1e200])
def test_shape_measures_ignore_the_unit(scale, rng):
    X = rng.normal(size=(2, 3, 200))
    free = [n for n, measure in MEASURES.items() if not measure.reads_amplitude]
    features = WindowedSignalFeatures(free, sfreq=100)
    assert_equal(features.fit_transform(X * scale), features.fit_transform(X))


def test_log_applies_to_amplitudes_only(rng):
    X = rng.normal(size=(5, 200))
    plain, logged = (
        WindowedSignalFeatures(log=log).fit_transform(X) for log in (False, True)
    )
    assert_equal(logged, np.c_[np.log(plain[:, :2]), plain[:, 2]])


def test_the_rate_comes_from_the_input_or_the_parameter(rng):
    X = rng.normal(size=(2, 1, 200))
    epochs = mne.EpochsArray(X, mne.create_info(["Oz"], 100, "eeg"), verbose=False)
    features = WindowedSignalFeatures("band_power", bands={"alpha": (8, 13)}).fit(
        epochs
    )
    assert features.get_feature_names_out().tolist() == ["band_power__Oz__alpha__mean"]
    assert_equal(features.transform(X), signal.band_power(X[:, 0], 100, [(8, 13)]))
    with pytest.raises(ValueError, match="need sfreq="):
        features.fit_transform(X)
    with pytest.raises(ValueError, match="100 Hz.*256 Hz"):
        features.set_params(sfreq=256).fit(epochs)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sfreq": 64}, "30-45Hz reaches above 32 Hz"),
        ({"sfreq": 1000}, "0.5-4Hz holds no frequency"),
        ({"sfreq": 100, "bands": [(8, 4)]}, "upper edge"),
        ({"sfreq": 100, "bands": (8, 13)}, r"\(low, high\) pairs"),
    ],
)
def test_bad_bands(options, message, rng):
    with pytest.raises((ValueError, TypeError), match=message):
        WindowedSignalFeatures("band_power", **options).fit(rng.normal(size=(2, 100)))


def test_a_spectrum_refuses_another_length(rng):
    X = rng.normal(size=(2, 1, 100))
    with pytest.raises(ValueError, match="window="):
        WindowedSignalFeatures("spectrum").fit(X).transform(X[..., :90])
    windowed = WindowedSignalFeatures("spectrum", window=40).fit(X)
    assert windowed.transform(X[..., :90]).shape == (2, 20)


@pytest.mark.parametrize("length", [2, 3, 16, 101])
def test_trend_kernels_equal_naive(length, rng):
    x = 1e3 + rng.normal(size=(5, length)).cumsum(axis=1)
    scales, taper = np.full(5, 1024.0), rng.random(length)
    expected = [naive.detrended(row) * taper for row in x]
    np.testing.assert_allclose(1024 * detrend(x, scales, taper), expected, atol=1e-9)
    np.testing.assert_allclose(
        1024 * centre(x, scales), x - x.mean(axis=1, keepdims=True), atol=1e-9
    )


@pytest.mark.parametrize("length", [1, 2, 7, 200])
def test_selection_equals_sorting(length, rng):
    peak = -abs(np.arange(length) - length / 2)
    rows = np.vstack([awkward_series(rng, 9, length), peak, np.ones(length)])
    for rank in {0, length // 2, length - 1}:
        assert select(rows, rank).tolist() == [sorted(row)[rank] for row in rows]
