"""Kernel ridge regression that tunes itself, on features of total variance 1.

scikit-learn's `KernelRidge` would solve anew for each penalty and fold. Here one
eigendecomposition for each kernel gives the held-out errors of them all.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from sklearn.metrics.pairwise import euclidean_distances

from .._utils._typing import Array

_GAMMAS = (0.125, 1.0)  # nearly linear, and as wide as scikit-learn's default
_PENALTIES = np.array([0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30])
_ROWS_AT_ONCE = 1000

T = TypeVar("T")


class KernelModel(NamedTuple):
    """The scores of the targets are `(kernel + 1) @ dual + prior`."""

    landmarks: Array
    gamma: float
    alpha: float
    dual: Array
    prior: Array

    def kernel(self, rows: Array, norms: Array | None = None) -> Array:
        """`norms` are the `squared_norms` of the landmarks, if they are at hand."""
        if norms is None:
            norms = squared_norms(self.landmarks)
        distances = squared_norms(rows)[:, None] - 2 * (rows @ self.landmarks.T) + norms
        return np.exp(-self.gamma * np.maximum(distances, 0)) + 1

    def deviations(self, rows: Array, norms: Array | None = None) -> Array:
        return self.kernel(rows, norms) @ self.dual

    def scores(self, batches: Iterable[Array], norms: Array | None = None) -> Array:
        parts = [self.deviations(rows, norms) for rows in _joined(batches)]
        return np.vstack(parts) + self.prior


def squared_norms(rows: Array) -> Array:
    return np.einsum("ij,ij->i", rows, rows)


class Tuned(NamedTuple):
    model: KernelModel
    held_out: Array  # each row's scores from a fit without its fold
    kernel: Array  # between the rows, without the constant
    fold_fits: list[tuple[Array, Array]]  # each fold's rows, and the dual without them

    def relevance(self, targets: Array, weights: Array) -> Array:
        """Return how much each column helps the held-out scores."""
        rows, roots = self.model.landmarks, np.sqrt(weights)[:, None]
        wanted = roots * (roots * (targets - self.model.prior))
        pulls = np.empty(self.kernel.shape)
        for test, dual in self.fold_fits:
            pulls[test] = self.kernel[test] * (wanted[test] @ dual.T)
        # Each value times the slope of the right class's score along its column.
        slopes = pulls @ rows - pulls.sum(1, keepdims=True) * rows
        return np.sum(rows * slopes, 0)


def tune(
    rows: Array,
    targets: Array,
    weights: Array,
    folds: Array,
    gammas: Sequence[float] = _GAMMAS,
    penalties: Array = _PENALTIES,
) -> Tuned:
    """Fit the targets with the kernel and the penalty of least held-out error."""
    prior = np.average(targets, 0, weights)
    roots = np.sqrt(weights)[:, None]
    distances = euclidean_distances(rows, squared=True)
    wanted = roots * (targets - prior)
    tests = [folds == fold for fold in np.unique(folds)]
    least = np.inf
    for gamma in gammas:
        weighted = roots * (np.exp(-gamma * distances) + 1) * roots.T
        values, vectors = np.linalg.eigh(weighted)
        # The penalties follow how much the kernel varies.
        for alpha in penalties * -np.expm1(-2 * gamma):
            shrunk = vectors / (values + alpha)
            dual = shrunk @ (vectors.T @ wanted)
            # A fold's held-out errors follow from its block of the inverse.
            errors = [np.linalg.solve(shrunk[t] @ vectors[t].T, dual[t]) for t in tests]
            loss = sum(np.sum(error**2) for error in errors)
            if loss < least:
                least = loss
                model = KernelModel(rows, gamma, float(alpha), roots * dual, prior)
                fold_fits = [
                    (test, roots * (dual - shrunk @ (vectors[test].T @ error)))
                    for test, error in zip(tests, errors, strict=True)
                ]
    kernel = np.exp(-model.gamma * distances)
    held_out = np.empty(targets.shape)
    for test, dual in fold_fits:
        held_out[test] = (kernel[test] + 1) @ dual + prior
    return Tuned(model, held_out, kernel, fold_fits)


class Extension:
    """Fits to all rows within the span of the landmarks (Nyström), in linear time."""

    def __init__(self, tuned: KernelModel, targets: Array, weights: Array) -> None:
        self.tuned, self.targets, self.weights = tuned, targets, weights
        self.prior = np.average(targets, 0, weights)
        self.normal = np.zeros((len(tuned.landmarks),) * 2)
        self.moments = np.zeros(tuned.dual.shape)
        self.n_seen = 0

    def add(self, rows: Array) -> None:
        """Take the next rows, in the order of the targets."""
        span = slice(self.n_seen, self.n_seen + len(rows))
        roots = np.sqrt(self.weights[span])[:, None]
        kernel = roots * self.tuned.kernel(rows)
        self.normal += kernel.T @ kernel
        self.moments += kernel.T @ (roots * (self.targets[span] - self.prior))
        self.n_seen = span.stop

    def model(self) -> KernelModel:
        values, vectors = np.linalg.eigh(self.tuned.kernel(self.tuned.landmarks))
        kept = values > 1e-9 * values[-1]
        basis = vectors[:, kept] / np.sqrt(values[kept])
        system = basis.T @ self.normal @ basis + self.tuned.alpha * np.eye(kept.sum())
        dual = basis @ np.linalg.solve(system, basis.T @ self.moments)
        return self.tuned._replace(dual=dual, prior=self.prior)


def extend(
    model: KernelModel, batches: Iterable[Array], targets: Array, weights: Array
) -> KernelModel:
    extension = Extension(model, targets, weights)
    for rows in _joined(batches):
        extension.add(rows)
    return extension.model()


def _joined(batches: Iterable[Array]) -> Iterator[Array]:
    """Join small batches, since large products run faster."""
    for group in in_groups(batches, len):
        yield np.vstack(group)


def in_groups(batches: Iterable[T], size: Callable[[T], int]) -> Iterator[list[T]]:
    """Gather batches until they have enough rows together."""
    waiting: list[T] = []
    for batch in batches:
        waiting.append(batch)
        if sum(map(size, waiting)) >= _ROWS_AT_ONCE:
            yield waiting
            waiting = []
    if waiting:
        yield waiting
