import math
import warnings
from functools import partial

import numpy as np
import ordpy
import pytest
from pytest import approx

from sklearn_ordinal import OrdinalPatternCounter, WindowedEntropyFeatures, ordinal
from sklearn_ordinal.exceptions import UndersamplingWarning
from sklearn_ordinal.io import read_edf
from sklearn_ordinal.ordinal import permutation_entropy
from sklearn_ordinal.ordinal._measures import MEASURES
from tests import naive
from tests.helpers import assert_equal, awkward_series, peak_bytes
from tests.peers import antropy


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("order", [2, 3, 4, 5, 8, 12])
@pytest.mark.parametrize("step", [3, 40, 70])
def test_measure_equals_naive(measure, order, step):
    rng = np.random.default_rng([order, step])
    ties, delays, window = rng.choice(["falling", "rising"]), (2, 1), 60
    X = awkward_series(rng, 2, 3, window + 3 * step + 2, nan=True)
    X[1, :, -window - 2 :] = np.nan
    features = WindowedEntropyFeatures(
        order, delays, ties=ties, measures=measure, nan_policy="omit"
    ).set_params(window=window, step=step, summary=None)
    for epoch, row in zip(X, features.fit_transform(X), strict=True):
        expected = [
            [getattr(naive, measure)(part, order, delay, ties) for delay in delays]
            for part in naive.windows(epoch, window, step)
        ]
        assert_equal(row, np.transpose(expected).ravel())


@pytest.mark.parametrize("measure", MEASURES)
def test_function_equals_estimator(measure, rng):
    X = awkward_series(rng, 6, 3, 200)
    function = getattr(
        ordinal, {"entropy": "permutation_entropy"}.get(measure, measure)
    )
    features = WindowedEntropyFeatures(3, [1, 4], ties="rising", measures=measure)
    if measure not in ("turning_rate", "up_down_balance"):
        function = partial(function, order=3, ties="rising")
    values = function(X.reshape(2, 3, 3, 200), delay=[1, 4])
    assert values.shape[:2] == (2, 3)
    assert_equal(values.reshape(6, -1), features.fit_transform(X))
    assert_equal(function(X[0], delay=4), values[0, 0, ..., 1])


@pytest.mark.parametrize("step", [1, 50])
def test_all_measures_together_and_over_time(step, rng, tiny_blocks):
    x = rng.normal(size=(2, 200))
    x[0, 150:] *= 1e-9  # a quiet stretch after a loud one keeps its digits
    features = WindowedEntropyFeatures(3, measures=list(MEASURES), window=50, step=step)
    course = features.time_course(x)
    for measure in MEASURES:
        alone = WindowedEntropyFeatures(3, measures=measure)
        assert_equal(course[measure], alone.fit_transform(naive.windows(x, 50, step)))


@pytest.mark.parametrize("order", [2, 3, 4, 5, 6, 7])
@pytest.mark.parametrize("n_times", [300, 30_000])
def test_entropy_equals_antropy_with_ties(order, n_times, rng):
    x = np.round(rng.normal(size=n_times).cumsum())
    for ties, sign in (("rising", 1), ("falling", -1)):
        expected = antropy.perm_entropy(sign * x, order, 3, normalize=True)
        assert_equal(
            permutation_entropy(x, order, 3, ties=ties, normalize=True), expected
        )


@pytest.mark.parametrize("order", [3, 4, 6])
def test_entropy_equals_ordpy(order, rng):
    x = rng.normal(size=800).cumsum()
    expected = ordpy.permutation_entropy(x, order, taux=2, base="e", normalized=False)
    assert_equal(permutation_entropy(x, order, 2, ties="rising"), expected)


def test_small_reference_values():
    assert permutation_entropy([4, 7, 9, 10, 6, 11, 3], 3) == approx(1.054920, abs=5e-7)
    stairs = [0, 0, 1, 1, 2, 2, 3, 3]
    assert permutation_entropy(stairs, 3, ties="rising") == 0
    assert permutation_entropy(stairs, 3, ties="falling") == approx(math.log(2))


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "i4", "i8", "u8", "f2", "f4", "g"])
def test_ties_do_not_depend_on_dtype(dtype):
    x = np.array([1, 1, 0, 0, 3, 2, 1, 0], dtype)
    assert_equal(permutation_entropy(x, 4, ties="rising"), math.log(5))


@pytest.mark.parametrize(
    ("index", "falling", "rising"),
    [(0, 2.271500928, 2.242366757), (400, 1.822821199, 1.817973350)],
)
def test_bonn_reference_values(bonn, index, falling, rising):
    x = bonn.data[index, 0]
    assert permutation_entropy(x) == approx(falling, abs=5e-10)
    assert permutation_entropy(x, ties="rising") == approx(rising, abs=5e-10)


def test_chbmit_reference_values(real_data):
    x = read_edf(real_data("chbmit/chb01_03_Seizure.edf"))[:, :512]
    assert ordinal.pooled_entropy(x) == approx(2.282590922, abs=5e-10)
    assert permutation_entropy(x).mean() == approx(2.200101966, abs=5e-10)
    assert ordinal.contingency(x) == approx(0.160976197, abs=5e-10)
    assert ordinal.channel_divergence(x) == approx(0.082488956, abs=5e-10)
    explained = ordinal.contingency(x) - ordinal.unexplained_contingency(x)
    assert explained == approx(0.117720670, abs=5e-10)


@pytest.mark.parametrize("seed", range(10))
def test_corollary_2_of_keller_and_lauffer(seed):
    x = np.random.default_rng(seed).normal(size=(5, 2000))
    counts = ordinal.pattern_counts(x, 3)
    ratios = counts / counts.mean(axis=0)
    epsilon = 1 - min(ratios.min(), 1 / ratios.max())
    twice_mi, phi2 = 2 * ordinal.channel_divergence(x, 3), ordinal.contingency(x, 3)
    assert abs(twice_mi - phi2) <= epsilon**3 * (1 / 3 + epsilon / (1 - epsilon))
    assert abs(twice_mi / phi2 - 1) <= epsilon * (1 + 2 * epsilon) / 3


def test_an_increasing_map_changes_nothing(rng):
    X = np.round(rng.normal(size=(3, 2, 300)), 1)
    warped = np.stack([np.exp(X[:, 0]), X[:, 1] ** 3 - 7], axis=1)
    for measure in MEASURES:
        features = WindowedEntropyFeatures(measures=measure).fit(X)
        same = np.array_equal(features.transform(warped), features.transform(X))
        assert same != (measure in ("weighted_entropy", "amplitude_aware_entropy"))


@pytest.mark.parametrize("x", [np.arange(600.0), np.zeros(600)], ids=["ramp", "flat"])
@pytest.mark.parametrize("order", [2, 4, 7, 20])
@pytest.mark.parametrize("windowing", [{}, {"window": 70, "step": 7}])
def test_a_single_pattern_gives_plus_zero(x, order, windowing):
    features = WindowedEntropyFeatures(order, measures=list(MEASURES), **windowing)
    frame = features.set_output(transform="pandas").fit_transform([np.stack([x] * 3)])
    assert np.isfinite(frame).all(axis=None)
    zeros = frame.filter(regex="entropy|contingency|divergence|complexity|turning")
    assert (zeros == 0).all(axis=None)
    assert not np.signbit(zeros).any(axis=None)


def test_one_channel_does_not_diverge_from_itself(rng):
    x = rng.normal(size=(50, 1, 333))
    assert not ordinal.contingency(x).any()
    assert not ordinal.channel_divergence(x).any()


@pytest.mark.parametrize("order", range(2, 21))
@pytest.mark.parametrize("position", [0, 30, 59])
def test_a_ramp_with_a_gap(order, position):
    ramp = np.arange(60)
    masked = np.ma.masked_equal(ramp, position)
    for x in (np.where(ramp == position, np.nan, ramp), masked):
        with pytest.raises(ValueError, match=f"at sample {position}.*nan_policy"):
            permutation_entropy(x, order)
        assert permutation_entropy(x, order, nan_policy="omit") == 0


def test_normalize_scales_only_entropies(rng):
    X = rng.normal(size=(4, 2, 200))
    plain = WindowedEntropyFeatures().fit_transform(X)
    scaled = WindowedEntropyFeatures(normalize=True).fit_transform(X)
    assert_equal(scaled, plain / [*[math.log(24)] * 3, 1])


@pytest.mark.parametrize("order", [12, 20])
def test_high_orders_warn_and_need_little_memory(order, rng):
    X = rng.normal(size=(1, 300))
    with pytest.warns(UndersamplingWarning):
        features = WindowedEntropyFeatures(order).fit(X)
    with pytest.warns(UndersamplingWarning):
        assert permutation_entropy(X[0], order) == approx(math.log(301 - order))
    assert_equal(features.transform(X)[0], [math.log(301 - order)] * 2 + [0])
    assert peak_bytes(lambda: features.transform(X)) < 1e6


@pytest.mark.parametrize("cls", [WindowedEntropyFeatures, OrdinalPatternCounter])
def test_fit_warns_once_about_undersampling(cls, rng):
    with warnings.catch_warnings(record=True, action="always") as caught:
        cls(4, [1, 2]).fit(rng.normal(size=(3, 30)))
        assert not caught
        estimator = cls(4, [1, 2, 3]).fit(X := rng.normal(size=(3, 29)))
        estimator.transform(X)
    assert [warning.category for warning in caught] == [UndersamplingWarning]


@pytest.mark.parametrize("cls", [WindowedEntropyFeatures, OrdinalPatternCounter])
def test_the_shortest_series(cls, rng):
    x = rng.normal(size=11)
    assert ordinal.pattern_counts(x, 3, 5).sum() == 1
    assert np.isfinite(cls(3, 5).fit_transform([x])).all()
    with pytest.raises(ValueError, match="at least 11 samples, but epoch 1 has 10"):
        cls(3, 5).fit([x, x[:10]])
    with pytest.raises(ValueError, match="at least 11 samples"):
        permutation_entropy(x[:10], 3, 5)
