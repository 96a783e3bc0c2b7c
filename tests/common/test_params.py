import numpy as np
import pytest
from sklearn.base import clone

from sklearn_ordinal import WindowedEntropyFeatures
from tests.estimators import READING_SERIES, name
from tests.helpers import assert_equal

BAD = [
    ("delay", 1.9, "integer"),
    ("delay", [], "empty|integer"),
    ("delay", 0, "at least 1"),
    ("delay", [1, 1], "more than once|integer"),
    ("delay", {1, 2}, "integer"),
    ("delay", "2", "integer"),
    ("order", True, "integer"),
    ("order", np.True_, "integer"),
    ("order", 1, "at least 2"),
    ("order", 21, r"5\.1e\+19 patterns.*lower order"),
    ("order", 10**9, "lower order"),
    ("ties", "random", "'falling', 'rising'"),
    ("scaling", "log", "'frequency', 'count', 'sqrt'"),
    ("pool_channels", "no", "True or False"),
    ("sparse_output", 1, "True or False"),
    ("normalize", None, "True or False"),
    ("nan_policy", "propagate", "'raise', 'omit'"),
    ("step", 0, "from 1"),
    ("window", 2.0, "integer"),
    ("summary", "average", "'mean', 'std'"),
    ("summary", (), "empty"),
    ("measures", "entropi", r"one of '\w+', '\w+'"),
    ("epsilon", 0, "finite number"),
    ("epsilon", "auto", "'entropy', 'markov'|a number"),
    ("epsilon", True, "a number"),
    ("quantile", 1, r"\(0, 1\)"),
    ("epsilon_grid", 10**9, "from 1 to"),
    ("min_occupancy", 5, r"\[0, 1\]"),
    ("theta", np.nan, "finite number"),
    ("dimension", 0, "at least 1"),
    ("n_components", 3, "from 1 to 2"),
    ("alpha", -1, r"\[0, 30\]"),
    ("log", "yes", "True or False"),
    ("sfreq", -1, "finite number"),
    ("scale", 0, "at least 1"),
    ("taper", "boxcar", "'hann', 'gaussian'"),
    ("tolerance", 0, "finite number"),
    ("n_classes", 1, "from 2 to 64"),
    ("metric", "cosine", "one of"),
    ("theiler", -1, "at least 0"),
    ("rank_by", "size", "'samples', 'epochs'"),
    ("per_epoch", 1, "True or False"),
    ("blind", -1, "at least 0"),
    ("method", "fourier", "'phase', 'aaft'"),
    ("n_surrogates", 1, "at least 2"),
    ("alternative", "both", "'two-sided'"),
    ("correction", "holm", "'fdr', 'max'"),
    ("random_state", 0.5, "integer"),
    ("estimator", "entropy", "transformer or a function"),
    ("n_jobs", 0, "not be 0"),
    ("verbose", "yes", "integer"),
]


@pytest.mark.parametrize(
    ("estimator", "parameter", "value", "message"),
    [
        pytest.param(estimator, *bad, id=f"{name(estimator)}-{bad[0]}={bad[1]}")
        for estimator in READING_SERIES
        for bad in BAD
        if bad[0] in estimator.get_params()
        # The order of a sample entropy has other limits than that of a pattern.
        if (bad[0], name(estimator)) != ("order", "WindowedSignalFeatures")
    ],
)
def test_bad_parameters_fail_at_fit(estimator, parameter, value, message, rng):
    estimator = clone(estimator).set_params(**{parameter: value})
    with pytest.raises((TypeError, ValueError), match=f"{parameter} .*({message})"):
        estimator.fit(rng.normal(size=(3, 2, 80)))
    assert not hasattr(estimator, "n_features_in_")


@pytest.mark.parametrize(
    "delay", [range(1, 3), np.array([1, 2], "u1"), [np.int8(1), 2]]
)
def test_numpy_values_and_ranges_are_parameters(delay, rng):
    X = rng.normal(size=(3, 2, 400))
    given = WindowedEntropyFeatures(
        np.uint8(3),
        delay,
        window=np.array(200),
        step=np.int8(100),
        measures=np.array(["entropy"]),
        normalize=np.True_,
        channel_names=np.array(["a", "b"]),
    )
    plain = WindowedEntropyFeatures(
        3, (1, 2), window=200, step=100, measures="entropy", normalize=True
    )
    assert_equal(clone(given).fit_transform(X), plain.fit_transform(X))
    assert given.fit(X).get_feature_names_out()[1] == "entropy__a__delay2__mean"
