import EntropyHub
import numpy as np
import pytest
from scipy.signal import periodogram

from sklearn_ordinal import WindowedSignalFeatures, signal
from sklearn_ordinal._utils import _limits
from tests import naive
from tests.helpers import assert_equal, awkward_series
from tests.peers import antropy


@pytest.mark.parametrize("seed", range(30))
def test_equal_naive(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    if seed % 2:
        monkeypatch.setattr(_limits, "STEPS_AT_ONCE", 3000)
    X = awkward_series(rng, 3, rng.choice([40, 64, 65, 66, 67, 130, 200]))
    order, tolerance, n_classes = rng.integers(1, 5), rng.random(), rng.integers(2, 9)
    assert_equal(
        signal.sample_entropy(X, order, tolerance=tolerance, scale=[1, 3]),
        [
            [
                naive.sample_entropy(
                    naive.coarse_grain(x, s), order, tolerance * x.std()
                )
                for s in (1, 3)
            ]
            for x in X
        ],
    )
    assert_equal(
        signal.dispersion_entropy(X, order, n_classes=n_classes),
        [naive.dispersion_entropy(x, order, n_classes) for x in X],
    )
    for name in ("spectral_entropy", "hjorth_mobility", "hjorth_complexity"):
        assert_equal(getattr(signal, name)(X), [*map(getattr(naive, name), X)])


@pytest.mark.parametrize("n_times", [501, 1024])
def test_equal_antropy_and_entropyhub(n_times, rng):
    x = rng.normal(size=n_times) + np.sin(np.arange(n_times) / 5)
    assert_equal(signal.sample_entropy(x, 3), antropy.sample_entropy(x, 3))
    assert_equal(signal.spectral_entropy(x), antropy.spectral_entropy(x, 1) * np.log(2))
    assert_equal(
        [signal.hjorth_mobility(x), signal.hjorth_complexity(x)],
        antropy.hjorth_params(x),
    )
    assert_equal(signal.dispersion_entropy(x, 3), EntropyHub.DispEn(x, m=3, c=6)[0])
    multiscale, _ = EntropyHub.MSEn(
        x, EntropyHub.MSobject("SampEn", m=2, r=0.2 * x.std()), Scales=4
    )
    assert_equal(signal.sample_entropy(x, scale=[1, 2, 3, 4]), multiscale)


def test_an_undefined_sample_entropy_is_nan_and_a_huge_window_is_refused():
    assert np.isnan(signal.sample_entropy(2.0 ** np.arange(8), tolerance=1e-3))
    with pytest.raises(ValueError, match="at most 250,000"):
        signal.sample_entropy(np.zeros(10**6))


def test_scales_name_the_columns(rng):
    features = WindowedSignalFeatures(["sample_entropy", "variance"], scale=[1, 4])
    assert features.fit(rng.normal(size=(1, 99))).get_feature_names_out().tolist() == [
        "sample_entropy__ch0__scale1__mean",
        "sample_entropy__ch0__scale4__mean",
        "variance__ch0__mean",
    ]


def test_the_gaussian_taper(rng):
    x = rng.normal(size=301)
    power = periodogram(x, window=("gaussian", 301 / 6), detrend="linear")[1][1:]
    assert_equal(signal.spectrum(x, taper="gaussian"), power / power.sum())
