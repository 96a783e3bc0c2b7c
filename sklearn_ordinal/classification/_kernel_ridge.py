"""Kernel ridge classification that tunes itself, on features of total variance 1.

scikit-learn's `KernelRidge` would solve anew for each penalty and fold. Here one
eigendecomposition for each kernel gives the held-out errors of them all.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax
from sklearn.metrics.pairwise import euclidean_distances, rbf_kernel

from .._utils._typing import Array

_GAMMAS = (0.125, 1.0)  # nearly linear, and as wide as scikit-learn's default
_PENALTIES = np.array([0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30])
_ROWS_AT_ONCE = 1000


class KernelModel(NamedTuple):
    """The scores of the classes are `(kernel + 1) @ dual + prior`."""

    landmarks: Array
    gamma: float
    alpha: float
    dual: Array
    prior: Array

    def kernel(self, rows: Array) -> Array:
        return rbf_kernel(rows, self.landmarks, gamma=self.gamma) + 1

    def scores(self, batches: Iterable[Array]) -> Array:
        return (
            np.vstack([self.kernel(r) @ self.dual for r in _joined(batches)])
            + self.prior
        )


class Tuned(NamedTuple):
    model: KernelModel
    held_out: Array  # each row's scores from a fit without its fold
    relevance: Array  # how much each column helps those scores


def tune(rows: Array, targets: Array, weights: Array, folds: Array) -> Tuned:
    """Fit one-hot targets with the kernel and penalty of least held-out error."""
    prior = np.average(targets, 0, weights)
    roots = np.sqrt(weights)[:, None]
    distances = euclidean_distances(rows, squared=True)
    wanted = roots * (targets - prior)
    tests = [folds == fold for fold in np.unique(folds)]
    least = np.inf
    for gamma in _GAMMAS:
        values, vectors = np.linalg.eigh(
            roots * (np.exp(-gamma * distances) + 1) * roots.T
        )
        # The penalties follow how much the kernel varies.
        for alpha in _PENALTIES * -np.expm1(-2 * gamma):
            shrunk = vectors / (values + alpha)
            dual = shrunk @ (vectors.T @ wanted)
            errors = [np.linalg.solve(shrunk[t] @ vectors[t].T, dual[t]) for t in tests]
            if (loss := sum(np.sum(error**2) for error in errors)) < least:
                least = loss
                model = KernelModel(rows, gamma, float(alpha), roots * dual, prior)
                duals = [
                    roots * (dual - shrunk @ (vectors[test].T @ error))
                    for test, error in zip(tests, errors, strict=True)
                ]
    kernel = np.exp(-model.gamma * distances)
    held_out = np.empty(targets.shape)
    pulls = np.empty(kernel.shape)
    for test, dual in zip(tests, duals, strict=True):
        held_out[test] = (kernel[test] + 1) @ dual + prior
        pulls[test] = kernel[test] * ((roots * wanted)[test] @ dual.T)
    # Each value times the slope of the right class's held-out score along its column.
    relevance = np.sum(rows * (pulls @ rows - pulls.sum(1, keepdims=True) * rows), 0)
    return Tuned(model, held_out, relevance)


def extend(
    model: KernelModel, batches: Iterable[Array], targets: Array, weights: Array
) -> KernelModel:
    """Fit to all rows within the span of the landmarks (Nyström), in linear time."""
    size = len(model.landmarks)
    prior = np.average(targets, 0, weights)
    normal = np.zeros((size, size))
    moments = np.zeros(model.dual.shape)
    first = 0
    for rows in _joined(batches):
        span = slice(first, first + len(rows))
        roots = np.sqrt(weights[span])[:, None]
        kernel = roots * model.kernel(rows)
        normal += kernel.T @ kernel
        moments += kernel.T @ (roots * (targets[span] - prior))
        first = span.stop
    values, vectors = np.linalg.eigh(model.kernel(model.landmarks))
    kept = values > 1e-9 * values[-1]
    basis = vectors[:, kept] / np.sqrt(values[kept])
    system = basis.T @ normal @ basis + model.alpha * np.eye(kept.sum())
    return model._replace(
        dual=basis @ np.linalg.solve(system, basis.T @ moments), prior=prior
    )


def _joined(batches: Iterable[Array]) -> Iterator[Array]:
    """Join small batches, since large products run faster."""
    waiting: list[Array] = []
    for rows in batches:
        waiting.append(rows)
        if sum(map(len, waiting)) >= _ROWS_AT_ONCE:
            yield np.vstack(waiting)
            waiting = []
    if waiting:
        yield np.vstack(waiting)


def sharpness(scores: Array, targets: Array, weights: Array) -> float:
    """Return the factor under which the softmax of held-out scores is calibrated."""
    # As in Platt's method, the targets allow for one more mistake than was seen.
    softened = (len(targets) * targets + 1) / (len(targets) + targets.shape[1])

    def loss(log_factor: float) -> float:
        logs = log_softmax(np.exp(log_factor) * scores, axis=1)
        return -weights @ np.sum(softened * logs, axis=1)

    return float(np.exp(minimize_scalar(loss, bounds=(-3, 4), method="bounded").x))
