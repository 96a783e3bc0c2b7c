"""Coarse-graining, and what short windows do to entropy and contingency."""

import EntropyHub
import numpy as np
import pytest

from sklearn_ordinal import WindowedEntropyFeatures, ordinal
from sklearn_ordinal._kernels._patterns import coarse_means
from sklearn_ordinal._utils._jit import frozen
from sklearn_ordinal.io import Recording
from sklearn_ordinal.ordinal._measures import MEASURES
from tests import naive
from tests.helpers import assert_equal, awkward_series


@pytest.mark.parametrize("seed", range(6))
def test_each_window_is_coarse_grained_on_its_own(seed, tiny_blocks):
    rng = np.random.default_rng(seed)
    x = awkward_series(rng, 2, 300, nan=True)
    plain = WindowedEntropyFeatures(
        3, (1, 2), measures=list(MEASURES), nan_policy="omit"
    )
    parts = naive.windows(x, 101, 37)
    expected = [
        plain.fit_transform(np.apply_along_axis(naive.coarse_grain, -1, parts, scale))
        for scale in (3, 1)
    ]
    course = plain.set_params(window=101, step=37, scale=(3, 1)).time_course(x)
    assert_equal(course.values, np.stack(expected, axis=-1).reshape(len(parts), -1))
    assert course.names[2] == "entropy__ch0__delay2__scale3"


def test_the_multiscale_entropy_equals_entropyhub(rng):
    x = rng.normal(size=900).cumsum()
    expected, _ = EntropyHub.MSEn(
        x, EntropyHub.MSobject("PermEn", m=3, Logx=np.e), Scales=3
    )
    assert_equal(ordinal.permutation_entropy(x, 3, scale=[1, 2, 3]), expected)
    assert ordinal.turning_rate(x, [1, 2], scale=[1, 2, 3]).shape == (2, 3)


def test_refusals(rng):
    with pytest.raises(ValueError, match="scale=30 needs at least 120"):
        ordinal.permutation_entropy(rng.normal(size=100), scale=[1, 30])
    gappy = Recording(
        rng.normal(size=400), sfreq=1, stretches=[(0, 99, 0), (99, 400, 500)]
    )
    with pytest.raises(ValueError, match="gaps"):
        ordinal.permutation_entropy(gappy, scale=2)


def test_the_correction_removes_most_of_the_bias(rng):
    X = rng.normal(size=(2000, 200))
    plain, corrected = (
        np.log(24) - f(X).mean()
        for f in (ordinal.permutation_entropy, ordinal.corrected_entropy)
    )
    assert plain > 0.05
    assert abs(corrected) < plain / 5


def test_the_chance_level_is_what_independent_patterns_show(rng):
    shares = rng.multinomial(197, np.full(24, 1 / 24), size=(500, 18)) / 197
    pooled = shares.mean(axis=1, keepdims=True)
    simulated = ((shares - pooled) ** 2 / pooled).sum(axis=-1).mean()
    found = ordinal.chance_contingency(rng.normal(size=(18, 200)))
    assert found == pytest.approx(simulated, rel=0.01)


@pytest.mark.parametrize("gain", [1e-6, 0.195, 1 / 3])
@pytest.mark.parametrize("window", [None, 500])
def test_means_that_tie_do_so_in_every_unit(gain, window, rng):
    x = np.round(3 * rng.normal(size=(3, 2, 2000))) + 40
    x[0, 0, 77] = np.nan
    features = WindowedEntropyFeatures(
        4, (1, 3), scale=(2, 3, 5), window=window, nan_policy="omit"
    )
    assert_equal(features.fit_transform(gain * x), features.fit_transform(x))
    assert_equal(features.transform(x[1:].astype(int)), features.transform(x[1:]))


@pytest.mark.parametrize("seed", range(10))
def test_coarse_means_against_exact_sums(seed):
    rng = np.random.default_rng(seed)
    x, gain = rng.integers(-5, 5, 200), rng.uniform(1e-7, 3)
    scale = int(rng.integers(2, 10))
    expected = np.array(naive.coarse_means(x.tolist(), scale, gain))
    means = np.empty((1, 1, expected.size))
    coarse_means(frozen(gain * x[None]), 200, scale, 2, 8, means)
    assert_equal(means[0, 0], expected)
    for lag in (2, 4, 6, 8):
        found = np.sign(means[0, 0, lag:] - means[0, 0, :-lag])
        assert_equal(found, np.sign(expected[lag:] - expected[:-lag]))
