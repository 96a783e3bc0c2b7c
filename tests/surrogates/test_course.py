import numpy as np
import pytest
from sklearn import config_context
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sklearn_ordinal import (
    OrdinalPatternCounter,
    SurrogateTest,
    WindowedEntropyFeatures,
)
from sklearn_ordinal.io import Recording, make_epochs
from sklearn_ordinal.surrogates import _latent, surrogate_test_score
from sklearn_ordinal.surrogates._observation import Observation
from tests import naive
from tests.helpers import assert_equal, peak_bytes
from tests.surrogates.signals import simulate

ENTROPY = WindowedEntropyFeatures(measures="entropy")


@pytest.mark.parametrize("estimator", [ENTROPY, np.ptp])
def test_a_time_course_tests_each_window_as_an_epoch(estimator, rng, tiny_blocks):
    parts = [(0, 250, 0), (250, 600, 10)]
    recording = Recording(
        rng.normal(size=(2, 600)), sfreq=100, channel_names=["a", "b"], stretches=parts
    )
    test = SurrogateTest(estimator, n_surrogates=9, random_state=0, n_jobs=2)
    course, expected = (
        test.time_course(recording, window=100, step=70),
        clone(test).fit(make_epochs(recording, 100, 70).X),
    )
    assert_equal(course["zscore"], expected.zscores_)
    assert_equal(course["pvalue"], expected.pvalues_)
    assert course.names[0] in ("zscore__entropy__a__delay1__mean", "zscore__statistic0")
    assert not hasattr(test, "seed_")


def test_it_shows_when_chaos_begins():
    x = np.r_[simulate("Rough noise", 4).ravel(), simulate("Hénon map", 4).ravel()]
    z = SurrogateTest(ENTROPY, random_state=0).time_course(x, window=512)["zscore"]
    assert (z.ravel() < -5).tolist() == [False] * 4 + [True] * 4


@pytest.mark.filterwarnings("ignore:The estimator learns")
def test_a_learner_must_be_fitted_first(rng):
    test, x = (
        SurrogateTest(make_pipeline(OrdinalPatternCounter(3), PCA(1)), n_surrogates=5),
        rng.normal(size=300),
    )
    with pytest.raises(NotFittedError, match="outside this recording"):
        test.time_course(x, window=100)
    test.fit(rng.normal(size=(5, 100)))
    assert_equal(
        test.time_course(x, window=100)["zscore"], test.transform(x.reshape(3, 100))
    )


def test_a_window_with_nan_is_withheld(rng):
    x = rng.normal(size=400)
    x[50] = np.nan
    test = SurrogateTest(clone(ENTROPY), n_surrogates=5)
    course = test.time_course(x, window=100)
    assert np.isnan(course.values).all(axis=1).tolist() == [True, False, False, False]


@pytest.mark.slow
def test_memory_does_not_grow_with_the_recording(rng):
    x, test = (
        rng.normal(size=(4, 1_000_000)),
        SurrogateTest(ENTROPY, "shift", n_surrogates=9),
    )
    assert peak_bytes(lambda: test.time_course(x, window=2000)) < x.nbytes / 2


def test_groups_reach_the_splitter_of_a_score_by_routing(rng):
    X, y, groups = rng.normal(size=(12, 60)), np.arange(12) % 2, np.arange(12) // 4
    model, options = (
        make_pipeline(ENTROPY, SVC()),
        {"cv": GroupKFold(3), "n_surrogates": 3, "random_state": 0},
    )
    expected = surrogate_test_score(model, X, y, groups=groups, **options)
    with config_context(enable_metadata_routing=True):
        for given in ({"params": {"groups": groups}}, {"groups": groups}):
            assert_equal(
                surrogate_test_score(model, X, y, **given, **options)[1], expected[1]
            )
    with pytest.raises(ValueError, match="n_surrogates must be from 1 to"):
        surrogate_test_score(model, X, y, n_surrogates=10**10)


@pytest.mark.parametrize("seed", range(20))
def test_the_kernels_of_the_default_method_equal_naive(seed):
    rng = np.random.default_rng(seed)
    knots = np.r_[
        -100, np.sort(rng.normal(size=rng.integers(2, 50))).repeat(1 + seed % 2), 100
    ]
    values, x = (
        np.sort(rng.normal(size=knots.size)),
        np.r_[knots, -200, 200, 3 * rng.normal(size=500)],
    )
    assert_equal(Observation(knots, values)(x), np.interp(x, knots, values))

    left, part, root = rng.integers(4, size=60), rng.random(60), rng.normal(size=(5, 5))
    hats = np.eye(5)[left] * (1 - part[:, None]) + np.eye(5)[left + 1] * part[:, None]
    slopes, expected = np.ones(5), np.ones(5)
    _latent._newton_steps(root @ root.T, left, part, slopes)
    for _ in range(6):
        expected = naive.newton_step(root @ root.T, hats, expected)
    assert_equal(slopes, expected)

    lagged = rng.normal(size=(1 + seed % 9, 40))
    fit = np.linalg.lstsq(lagged[1:].T, lagged[0], rcond=None)[0]
    assert_equal(_latent.whitening_filter(lagged @ lagged.T), np.r_[1, -fit])
