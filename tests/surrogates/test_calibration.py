"""The default holds its level, or else warns."""

import warnings

import numpy as np
import pytest
from scipy import stats
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.cluster import KMeans
from sklearn.decomposition import KernelPCA
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, Normalizer, StandardScaler

from sklearn_ordinal import (
    OrdinalPatternCounter,
    Preprocessor,
    RecurrenceDomainSegmenter,
    SurrogateTest,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
)
from sklearn_ordinal.exceptions import CalibrationWarning
from tests.surrogates.signals import SIGNALS, simulate

ENTROPY = WindowedEntropyFeatures(measures="pooled_entropy")
N_RUNS, MOST = 600, 45
WARNED_OF = "Smooth noise, cubed", "Smooth noise, rounded coarsely"


def fitted(estimator, X, *arguments, n_surrogates=39):
    return SurrogateTest(
        estimator, *arguments, n_surrogates=n_surrogates, random_state=0
    ).fit(X)


def test_the_limit_can_tell_a_level_of_5_from_one_of_9_percent():
    assert stats.binom.cdf(MOST, N_RUNS, 0.05) > 0.995
    assert stats.binom.cdf(MOST, N_RUNS, 0.095) < 0.06


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in SIGNALS if name not in WARNED_OF])
def test_the_default_holds_its_level_and_finds_chaos(name):
    n_runs = 100 if name == "Hénon map" else N_RUNS
    action = "ignore" if "clipped" in name else "error"  # that one warns for amplitudes
    with warnings.catch_warnings(action=action, category=CalibrationWarning):
        rejected = np.sum(
            fitted(ENTROPY, simulate(name, n_runs, seed=1)).pvalues_ <= 0.05
        )
    assert rejected >= 95 if name == "Hénon map" else rejected <= MOST


@pytest.mark.filterwarnings("ignore::sklearn_ordinal.exceptions.CalibrationWarning")
@pytest.mark.parametrize(
    ("statistic", "method", "gain"),
    [
        (WindowedSignalFeatures("mean"), "shuffle", 1),
        (np.mean, "shuffle", 1e-6),
        (np.sum, "phase", 1e6),
        (np.mean, "iaaft", 1),
        (lambda x: np.var(x) - 1, "small_shuffle", 1),
        (WindowedSignalFeatures("variance", log=True), "shift", 1),
        (lambda x: np.mean(x.astype(np.float32)), "shuffle", 1),
    ],
)
def test_rounding_is_no_discovery(statistic, method, gain, rng):
    walks = gain * stats.zscore(rng.normal(size=(200, 200)).cumsum(axis=1), axis=1)
    walks = walks[:20] if method == "iaaft" else walks
    if method in ("phase", "iaaft"):  # the mean must be 0 after the ends are matched
        test = SurrogateTest(statistic, method, n_surrogates=39, match_ends=False).fit(
            walks
        )
    else:
        test = fitted(statistic, walks, method)
    assert (test.pvalues_ == 1).all()
    assert not test.zscores_.any()


@pytest.mark.parametrize(("gain", "offset"), [(1e-30, 0), (1, 1e9)])
def test_a_small_true_difference_is_not_taken_for_rounding(gain, offset, rng):
    X = np.round(rng.normal(size=(5, 300)).cumsum(axis=1)) * gain + offset
    features = make_union(ENTROPY, WindowedSignalFeatures("line_length"))
    assert (fitted(features, X, "shuffle").pvalues_ == 0.05).all()


class Memoriser(TransformerMixin, BaseEstimator):
    def __init__(self):
        self.first = 0

    def fit(self, X, y=None):
        self.first = X[0]
        return self

    def transform(self, X):
        return (X @ self.first)[:, None]


@pytest.mark.parametrize(
    "learner",
    [
        KernelPCA(1),
        KMeans(2),
        Memoriser(),
        RecurrenceDomainSegmenter(dimension=2),
        make_pipeline(OrdinalPatternCounter(3), KernelPCA(1), StandardScaler()),
        make_pipeline(StandardScaler(), ENTROPY),
        make_union(ENTROPY, KernelPCA(1)),
    ],
    ids=lambda learner: type(learner).__name__,
)
def test_any_learner_warns(learner, rng):
    with pytest.warns(CalibrationWarning, match="held-out"):
        fitted(learner, rng.normal(size=(6, 64)), n_surrogates=2)


@pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.CalibrationWarning")
@pytest.mark.parametrize(
    "estimator",
    [
        make_pipeline(
            FunctionTransformer(np.diff), OrdinalPatternCounter(3), Normalizer()
        ),
        make_pipeline(Preprocessor(), ENTROPY, "passthrough", StandardScaler()),
    ],
)
def test_what_learns_nothing_that_matters_does_not(estimator, rng):
    assert np.isfinite(
        fitted(estimator, rng.normal(size=(6, 1, 64)), n_surrogates=2).zscores_
    ).all()


def test_nor_is_the_rounding_of_a_large_offset(rng):
    assert (
        fitted(np.var, 1e8 + rng.normal(size=(20, 100)), "phase").pvalues_ == 1
    ).all()
