"""The default holds its level, or else withholds the p-value."""

import numpy as np
import pytest
from scipy import stats
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.cluster import KMeans
from sklearn.decomposition import KernelPCA
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, Normalizer, StandardScaler

from sklearn_ordinal import (
    CorrespondenceProjector,
    OrdinalPatternCounter,
    Preprocessor,
    RecurrenceDomainSegmenter,
    SurrogateTest,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
)
from sklearn_ordinal.exceptions import CalibrationWarning
from tests.helpers import assert_equal
from tests.surrogates.signals import SIGNALS, simulate

ENTROPY = WindowedEntropyFeatures(measures="pooled_entropy")
N_RUNS, MOST = 600, 45
REROUTED = "Smooth noise, cubed", "Oscillating noise, cubed", "Rough noise, clipped"


def fitted(estimator, X, *arguments, n_surrogates=39):
    return SurrogateTest(
        estimator, *arguments, n_surrogates=n_surrogates, random_state=0
    ).fit(X)


def test_the_limit_can_tell_a_level_of_5_from_one_of_9_percent():
    assert stats.binom.cdf(MOST, N_RUNS, 0.05) > 0.995
    assert stats.binom.cdf(MOST, N_RUNS, 0.095) < 0.06


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sklearn_ordinal.exceptions.CalibrationWarning")
@pytest.mark.parametrize("name", list(SIGNALS)[:9])
def test_the_default_holds_its_level_and_finds_chaos(name):
    n_runs = 100 if name == "Hénon map" else N_RUNS
    pvalues = fitted(ENTROPY, simulate(name, n_runs, seed=1)).pvalues_
    # A withheld p-value counts as a wrong one.
    if name == "Hénon map":
        assert np.sum(pvalues <= 0.05) >= 95
    else:
        assert np.sum(~(pvalues > 0.05)) <= MOST


@pytest.mark.slow
@pytest.mark.parametrize("name", REROUTED)
def test_distorted_noise_is_tested_by_its_ranks_alone(name):
    both = make_union(ENTROPY, WindowedSignalFeatures("line_length"))
    with pytest.warns(CalibrationWarning, match="withheld.*ranks"):
        test = fitted(both, simulate(name, 100, seed=1))
    assert not np.isnan(test.pvalues_[:, 0]).any()
    assert np.isnan(test.pvalues_[:, 1]).mean() > 0.9
    assert np.sum(test.pvalues_ <= 0.05) <= 13  # 7% exceeds it once in 100
    assert np.isfinite(test.zscores_).all()


def test_distorted_chaos_is_still_found():
    assert (fitted(ENTROPY, simulate("Lorenz system, cubed", 5)).pvalues_ <= 0.05).all()


def test_only_what_reads_the_doubtful_channel_is_withheld():
    X = np.hstack(
        [simulate(name, 2) for name in ("Rough noise", "Smooth noise, clipped")]
    )
    features = WindowedEntropyFeatures(measures=("entropy", "pooled_entropy"))
    test = SurrogateTest(features, n_surrogates=19, correction="max")
    with pytest.warns(CalibrationWarning, match="4 of 6 p-values are withheld"):
        assert np.isfinite(test.fit_transform(X)).all()
    for found in (test.pvalues_, test.gaussian_pvalues_):
        assert np.isnan(found).tolist() == [[False, True, True]] * 2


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
        KMeans(2, random_state=0),
        Memoriser(),
        RecurrenceDomainSegmenter(dimension=2),
        make_pipeline(OrdinalPatternCounter(3), KernelPCA(1), StandardScaler()),
        make_pipeline(StandardScaler(), ENTROPY),
        make_union(ENTROPY, KernelPCA(1)),
    ],
    ids=lambda learner: type(learner).__name__,
)
def test_no_learner_is_tested_on_its_own_epochs(learner, rng):
    X = rng.normal(size=(6, 64))
    test = fitted(learner, X, n_surrogates=2)
    by_the_others = fitted(learner, X[1::2], n_surrogates=2)
    expected = by_the_others.test(X[::2]).statistic
    if expected.shape[1] == test.statistic_.shape[1]:
        assert_equal(test.statistic_[::2], expected)
    else:  # half of the epochs give other columns
        assert np.isnan(test.pvalues_[::2]).all()
    assert_equal(test.test(X).pvalues, test.pvalues_)


def test_a_learner_holds_the_level(rng):
    learner = make_pipeline(OrdinalPatternCounter(5), CorrespondenceProjector(1))
    X = rng.normal(size=(5, 20, 512))
    assert sum(np.sum(fitted(learner, x).pvalues_ <= 0.05) for x in X) <= 13
    test = SurrogateTest(learner, n_surrogates=5, random_state=0)
    assert_equal(test.fit_transform(X[0]), test.transform(X[0]))
    with pytest.warns(CalibrationWarning, match="enough epochs"):
        assert np.isnan(fitted(Memoriser(), X[0, :1]).pvalues_).all()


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
    # Long enough for statistics that are no function of the ranks, as with `diff`.
    test = fitted(estimator, rng.normal(size=(6, 1, 256)), n_surrogates=2)
    assert not test._stand_ins
    assert np.isfinite(test.zscores_).all()
    assert np.isfinite(test.pvalues_).all()


def test_nor_is_the_rounding_of_a_large_offset(rng):
    assert (
        fitted(np.var, 1e8 + rng.normal(size=(20, 100)), "phase").pvalues_ == 1
    ).all()
