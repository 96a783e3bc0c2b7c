"""Templates from the average of time-locked epochs, and the paths through them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._utils._jit import frozen, jit
from .._utils._numbers import run_bounds, unit_scale
from .._utils._typing import Array

_SHRINKAGE = 0.1  # of the mean variance, added to each


def visit_means(average: Array, labels: Array, min_dwell: int, most: int) -> Array:
    """Return the mean state of the `most` longest visits to domains, in time order."""
    bounds = run_bounds(labels)
    starts, lengths = bounds[:-1], np.diff(bounds)
    visits = np.flatnonzero((labels[starts] > 0) & (lengths >= min_dwell))
    kept = np.sort(visits[np.argsort(-lengths[visits], kind="stable")[:most]])
    return (np.add.reduceat(average, starts, axis=1) / lengths).T[kept]


def residual_whitener(epochs: Iterable[Array], average: Array) -> Array:
    """Return W, for which |W r|² is the squared Mahalanobis length of a residual r.

    It is that up to a factor, which keeps W near 1 whatever the unit.
    """
    scale = unit_scale(average).item()
    scatter = np.zeros((len(average),) * 2)
    for x in epochs:
        residuals = (x - average) / scale
        scatter += residuals @ residuals.T
    mean_variance = np.trace(scatter) / len(scatter)
    if mean_variance < 1e-24:  # one epoch, or equal ones
        return np.eye(len(scatter))
    shrunk = scatter / mean_variance + _SHRINKAGE * np.eye(len(scatter))
    return np.linalg.inv(np.linalg.cholesky(shrunk))


@jit
def cheapest_path(costs: Array) -> Array:
    """Visit each column of (n_times, n_templates) in order; label them from 1."""
    n_times, n_templates = costs.shape
    totals = np.full(n_templates, np.inf)
    entered = np.zeros(costs.shape, np.bool_)
    totals[0] = costs[0, 0]
    for t in range(1, n_times):
        for k in range(n_templates - 1, -1, -1):
            entered[t, k] = k > 0 and totals[k - 1] < totals[k]
            totals[k] = totals[k - entered[t, k]] + costs[t, k]
    labels = np.empty(n_times, np.int64)
    k = n_templates - 1
    for t in range(n_times - 1, -1, -1):
        labels[t] = k + 1
        k -= entered[t, k]
    return labels


class Templates(NamedTuple):
    means: Array  # (n_templates, n_dimensions)
    whitener: Array

    def label(self, x: Array) -> Array:
        """Return the path of least squared Mahalanobis distance."""
        if not len(self.means):
            return np.zeros(x.shape[1], np.int64)
        origin = self.means.mean(axis=0)
        scale = unit_scale(self.means).item()
        means = (self.means - origin) / scale @ self.whitener.T
        states = (x.T - origin) / scale @ self.whitener.T
        # A state's own squared length is the same on every path.
        return cheapest_path(frozen((means**2).sum(axis=1) - 2 * states @ means.T))
