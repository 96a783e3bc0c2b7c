"""Ridge models that differ only in their penalty, fitted from one Gram matrix."""

import math
from collections.abc import Sequence
from copy import copy
from typing import Any, Self

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from sklearn.base import BaseEstimator, clone, is_classifier
from sklearn.linear_model import Ridge, RidgeClassifier
from sklearn.utils import check_array
from sklearn.utils.class_weight import compute_sample_weight

from .._utils._typing import Array

# Below this share of the Gram matrix's trace, a penalty lets rounding decide the fit.
_LEAST_PENALTY = 1e-9


def is_plain_ridge(step: Any) -> bool:
    """Tell whether scikit-learn would fit `step` by the equations used here."""
    return bool(
        type(step) in (Ridge, RidgeClassifier)
        and isinstance(step.alpha, int | float | np.integer)
        and 0 < step.alpha < math.inf
        and step.solver in ("auto", "cholesky")
        and step.fit_intercept is True
        and step.copy_X is True
        and step.positive is False
    )


class RidgePath(BaseEstimator):
    """The last step of a Pipeline, which fits `ridge` once for each of `alphas`.

    The fitted `ridges_` are scikit-learn's own objects, so any scorer takes them.
    """

    def __init__(self, ridge: Any, alphas: Sequence[float]) -> None:
        self.ridge = ridge
        self.alphas = alphas

    def fit(self, X: Any, y: Any) -> Self:
        X = check_array(X, dtype=[np.float64, np.float32])
        if X.dtype != np.float64:
            raise TypeError("Single precision would round differently here.")
        # A fit to one column checks the parameters and target, and finds the classes.
        blank = clone(self.ridge).fit(X[:, :1], y)
        equations = _Equations(X, *_targets_and_weights(blank, y))
        self.ridges_ = []
        for alpha in self.alphas:
            ridge = copy(blank)
            ridge.alpha, ridge.n_features_in_ = alpha, X.shape[1]
            if alpha > _LEAST_PENALTY * equations.gram.trace():
                coef, intercept = equations.solve(alpha)
                ridge.coef_ = coef.reshape(*blank.coef_.shape[:-1], -1)
                ridge.intercept_ = intercept.reshape(np.shape(blank.intercept_))
            else:
                ridge.fit(X, y)
            self.ridges_.append(ridge)
        return self

    def transform(self, X: Any) -> Array:
        """Return what the ridges get, which is the output of the steps before them."""
        return np.asarray(X)


def _targets_and_weights(ridge: Any, y: Any) -> tuple[Array, Array | None]:
    y = np.asarray(y)
    if not is_classifier(ridge):
        return y.astype(float).reshape(len(y), -1), None
    if y.ndim != 1 or len(ridge.classes_) < 2:
        raise ValueError("A classifier's path needs one label a row, and two classes.")
    # Of two classes, only the second has a row of coefficients.
    classes = ridge.classes_[-np.size(ridge.intercept_) :]
    targets = np.where(y[:, None] == classes, 1.0, -1.0)
    weighted = ridge.class_weight
    return targets, compute_sample_weight(weighted, y) if weighted else None


class _Equations:
    """The normal equations, over the rows or the columns, whichever are fewer."""

    def __init__(self, X: Array, targets: Array, weights: Array | None) -> None:
        self.x_mean = np.average(X, axis=0, weights=weights)
        self.y_mean = np.average(targets, axis=0, weights=weights)
        X = X - self.x_mean
        targets = targets - self.y_mean
        if weights is not None:
            scale = np.sqrt(weights)[:, None]
            X, targets = X * scale, targets * scale
        self.X, self.wide = X, X.shape[1] > len(X)
        self.gram = X @ X.T if self.wide else X.T @ X
        self.right = targets if self.wide else X.T @ targets

    def solve(self, alpha: float) -> tuple[Array, Array]:
        """Return a row of coefficients and an intercept for each target."""
        system = self.gram.copy()
        system.flat[:: len(system) + 1] += alpha
        # The transpose is the same matrix in LAPACK's layout, which saves a copy.
        factor = cho_factor(system.T, overwrite_a=True, check_finite=False)
        solution = cho_solve(factor, self.right, check_finite=False)
        coef = (self.X.T @ solution if self.wide else solution).T
        return coef, self.y_mean - coef @ self.x_mean
