"""Users' functions among the measures."""

import pickle
import warnings
from functools import partial

import numpy as np
import pytest
from scipy import stats

from sklearn_ordinal import (
    CouplingFeatures,
    SurrogateTest,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
)
from tests.helpers import assert_equal, awkward_series
from tests.peers import antropy


def pearson(a, b):
    return stats.pearsonr(a, b, axis=-1).statistic


TWINS = [
    (WindowedSignalFeatures, "variance", partial(np.var, axis=-1)),
    (WindowedEntropyFeatures, "entropy", partial(stats.entropy, axis=-1)),
    (partial(CouplingFeatures, pairs=[(0, 1), (4, 1)]), "correlation", pearson),
]


@pytest.mark.parametrize(("estimator", "name", "function"), TWINS)
def test_a_function_serves_wherever_a_name_does(
    estimator, name, function, rng, tiny_blocks
):
    x = rng.normal(size=(7, 400))
    x[1, 150:290] = np.nan
    own, ours = (
        estimator(measures=m, window=60, step=25, nan_policy="omit", n_jobs=2)
        for m in (function, name)
    )
    expected = ours.time_course(x).values
    assert_equal(pickle.loads(pickle.dumps(own)).time_course(x).values, expected)
    assert_equal(
        np.vstack([c.values for c in own.stream(np.split(x, 8, axis=1))]), expected
    )
    assert_equal(own.fit_transform(x[None]), ours.fit_transform(x[None]))
    tests = [
        SurrogateTest(e, n_surrogates=5, random_state=0).fit(x[None, :, :150])
        for e in (own, ours)
    ]
    assert_equal(*(test.null_distribution_ for test in tests))


def test_frequencies_are_indexed_by_code_at_high_orders():
    falling = WindowedEntropyFeatures(9, measures=lambda p: p[:, -1])
    assert falling.fit_transform([np.arange(20), -np.arange(20)]).tolist() == [[0], [1]]
    with pytest.raises(ValueError, match="from 2 to 10"):
        falling.set_params(order=11).fit([np.arange(20)])


def test_names_are_distinct_and_samples_are_safe(rng):
    def mean(windows):
        windows[:] = 7
        return windows[:, 0]

    X = awkward_series(rng, 2, 50)
    measures = [mean, "mean", antropy.katz_fd, lambda w: w[:, 0], lambda w: w[:, 1]]
    frame = (
        WindowedSignalFeatures(measures).set_output(transform="pandas").fit_transform(X)
    )
    assert [name.split("__")[0] for name in frame] == [
        "mean_2",
        "mean",
        "katz_fd",
        "lambda",
        "lambda_2",
    ]
    assert_equal(
        frame.T, [[7, 7], X.mean(axis=1), antropy.katz_fd(X), X[:, 0], X[:, 1]]
    )


@pytest.mark.parametrize(
    "function", [np.var, stats.skew, np.diff, lambda w: 1j * w[:, 0]]
)
@pytest.mark.parametrize("n_epochs", [1, 40])
def test_a_function_that_reduces_another_axis_is_refused(function, n_epochs, rng):
    with (
        pytest.raises(ValueError, match="one real number for each row"),
        warnings.catch_warnings(action="ignore"),
    ):
        WindowedSignalFeatures(function).fit_transform(
            rng.normal(size=(n_epochs, 1, 40))
        )


def test_undefined_results_are_skipped():
    def odd(windows):
        return np.ma.masked_equal(
            np.where(windows[:, 0] == 1, np.inf, windows[:, 0]), 2
        )

    features = WindowedSignalFeatures(odd, window=2)
    assert features.fit_transform([[1, 0, 2, 0, 3, 0, 5, 0]]) == 4
