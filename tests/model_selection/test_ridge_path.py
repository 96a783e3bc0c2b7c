import numpy as np
import pytest
from sklearn.base import clone
from sklearn.linear_model import Ridge, RidgeClassifier

from sklearn_ordinal.model_selection._ridge_path import RidgePath

# Each ridge, with the shape of its target after the rows and its number of values.
RIDGES = [
    (Ridge(), (), 50),
    (Ridge(), (1,), 50),
    (Ridge(), (3,), 50),
    (RidgeClassifier(), (), 2),
    (RidgeClassifier(), (), 4),
    (RidgeClassifier(class_weight="balanced"), (), 2),
    (RidgeClassifier(class_weight={1: 7, 2: 0}), (), 3),
]


@pytest.mark.parametrize("n_columns", [1, 7, 40, 90])
@pytest.mark.parametrize(("ridge", "shape", "n_values"), RIDGES)
def test_the_path_equals_separate_fits(ridge, shape, n_values, n_columns):
    rng = np.random.default_rng(n_columns)
    X = 1000 + rng.normal(size=(60, n_columns)) * rng.uniform(0, 9, n_columns)
    X = X.astype(int) if n_columns == 7 else X
    y, alphas = rng.integers(n_values, size=(40, *shape)), [0.01, 3, 1e6]
    given = X.copy()
    path = RidgePath(ridge, alphas).fit(X[:40], y)
    np.testing.assert_array_equal(X, given)
    for ours, alpha in zip(path.ridges_, alphas, strict=True):
        theirs = clone(ridge).set_params(alpha=alpha).fit(X[:40], y)
        assert ours.get_params() == theirs.get_params()
        for name in ("coef_", "intercept_"):
            found, wanted = (np.asarray(getattr(one, name)) for one in (ours, theirs))
            assert (found.shape, found.dtype) == (wanted.shape, wanted.dtype)
            np.testing.assert_allclose(found, wanted, 1e-7, 1e-9)
        np.testing.assert_allclose(ours.predict(X[40:]), theirs.predict(X[40:]), 1e-7)


@pytest.mark.parametrize("names", [["z", "a"], ["z", "a", "m"], [True, False]])
def test_classes_keep_their_names(names):
    y = np.tile(names, 9)
    X = np.column_stack([y == name for name in names])
    for ridge in RidgePath(RidgeClassifier(), [1, 2]).fit(X, y).ridges_:
        np.testing.assert_array_equal(ridge.predict(X), y, strict=True)


@pytest.mark.filterwarnings("ignore::scipy.linalg.LinAlgWarning")
def test_a_penalty_lost_in_rounding_is_left_to_scikit_learn():
    rng = np.random.default_rng(0)
    X, y = np.tile(rng.normal(size=(30, 4)), 2), rng.normal(size=30)
    tiny, usual = RidgePath(Ridge(), [1e-14, 1]).fit(X, y).ridges_
    np.testing.assert_array_equal(tiny.coef_, Ridge(1e-14).fit(X, y).coef_)
    np.testing.assert_allclose(usual.coef_, Ridge().fit(X, y).coef_)
