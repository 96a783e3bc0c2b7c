"""Kernel ridges that tune themselves, their stack, and its probabilities.

scikit-learn's `KernelRidge` would solve anew for each penalty and fold. Here one
eigendecomposition for each kernel gives the held-out errors of them all. The features
have a total variance of 1.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy.optimize import minimize, nnls, root
from scipy.special import log_softmax
from sklearn.metrics.pairwise import euclidean_distances

from .._engine._loops import summarise
from .._utils._typing import Array

_GAMMAS = (0.125, 1.0)  # nearly linear, and as wide as scikit-learn's default
_PENALTIES = np.array([0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30])
ROWS_AT_ONCE = 1000

T = TypeVar("T")

GAMMA = 0.25
_VIEW_PENALTIES = np.array([0.01, 0.1, 0.3, 1, 3, 10])
_BOUND = 3  # standard deviations; it keeps one loose electrode from ruling a view

LEAST_SLOPE = np.exp(-3)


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


class Factors(NamedTuple):
    """The eigendecomposition of a weighted kernel, which needs no labels."""

    gamma: float
    kernel: Array  # without the weights and the constant
    values: Array
    vectors: Array


def factorise(
    rows: Array, weights: Array, gammas: Sequence[float]
) -> Iterator[Factors]:
    roots = np.sqrt(weights)[:, None]
    distances = euclidean_distances(rows, squared=True)
    for gamma in gammas:
        kernel = np.exp(-gamma * distances)
        yield Factors(gamma, kernel, *np.linalg.eigh(roots * (kernel + 1) * roots.T))


def tune(
    rows: Array,
    targets: Array,
    weights: Array,
    folds: Array,
    factors: Iterable[Factors] | None = None,
    penalties: Array = _PENALTIES,
) -> Tuned:
    """Fit the targets with the kernel and the penalty of least held-out error."""
    prior = np.average(targets, 0, weights)
    roots = np.sqrt(weights)[:, None]
    wanted = roots * (targets - prior)
    tests = [folds == fold for fold in np.unique(folds)]
    least = np.inf
    for gamma, of_gamma, values, vectors in factors or factorise(
        rows, weights, _GAMMAS
    ):
        # The penalties follow how much the kernel varies.
        for alpha in penalties * -np.expm1(-2 * gamma):
            shrunk = vectors / (values + alpha)
            dual = shrunk @ (vectors.T @ wanted)
            # A fold's held-out errors follow from its block of the inverse.
            errors = [np.linalg.solve(shrunk[t] @ vectors[t].T, dual[t]) for t in tests]
            loss = sum(np.sum(error**2) for error in errors)
            if loss < least:
                least, kernel = loss, of_gamma
                model = KernelModel(rows, gamma, float(alpha), roots * dual, prior)
                fold_fits = [
                    (test, roots * (dual - shrunk @ (vectors[test].T @ error)))
                    for test, error in zip(tests, errors, strict=True)
                ]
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
        if sum(map(size, waiting)) >= ROWS_AT_ONCE:
            yield waiting
            waiting = []
    if waiting:
        yield waiting


class Scaling(NamedTuple):
    mean: Array
    std: Array  # infinite for a column that does not vary
    total: float  # the root of the summed variance after clipping

    @classmethod
    def of(cls, rows: Array) -> "Scaling":
        mean, std = summarise([rows.T], ("mean", "std")).T
        # What varies only by rounding must not be blown up.
        std = np.where(std > 1e-10 * abs(mean), std, np.inf)
        variance = cls(mean, std, 1).apply(rows).var(axis=0).sum()
        return cls(mean, std, float(np.sqrt(variance)))

    def apply(self, rows: Array) -> Array:
        scaled = rows - self.mean
        scaled /= self.std
        np.clip(scaled, -_BOUND, _BOUND, out=scaled)
        scaled[np.isnan(scaled)] = 0
        scaled /= self.total
        return scaled


class ViewModel(NamedTuple):
    scaling: Scaling
    ridge: KernelModel
    weight: float

    def stored(self) -> dict[str, Any]:
        """Return plain dicts, so that a pickle names no private class."""
        parts = {"scaling": self.scaling._asdict(), "ridge": self.ridge._asdict()}
        return self._asdict() | parts

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> "ViewModel":
        scaling, ridge = Scaling(**stored["scaling"]), KernelModel(**stored["ridge"])
        return cls(scaling, ridge, stored["weight"])


class Stack(NamedTuple):
    models: dict[str, ViewModel]  # of each view that varies
    scores: dict[str, float]
    held_out: Array  # the weighted sum, without the mean of the targets


class Prepared(NamedTuple):
    """All that a view's ridge can work out before it sees the labels."""

    scaling: Scaling
    rows: Array  # scaled
    factors: list[Factors]  # none if no column varies

    @property
    def n_bytes(self) -> int:
        return self.rows.nbytes + sum(2 * one.kernel.nbytes for one in self.factors)


def prepare(rows: Array, weights: Array) -> Prepared:
    scaling = Scaling.of(rows)
    if not scaling.total > 0:
        return Prepared(scaling, rows, [])
    scaled = scaling.apply(rows)
    return Prepared(scaling, scaled, list(factorise(scaled, weights, [GAMMA])))


def fit_stack(
    views: Iterable[tuple[str, Prepared]], targets: Array, weights: Array, folds: Array
) -> Stack:
    roots = np.sqrt(weights)[:, None]
    prior = np.average(targets, 0, weights)
    fitted, held_out = {}, {}
    for name, (scaling, rows, factors) in views:
        if factors:
            tuned = tune(rows, targets, weights, folds, factors, _VIEW_PENALTIES)
            fitted[name] = scaling, tuned.model
            held_out[name] = tuned.held_out - prior
    if not fitted:
        return Stack({}, {}, np.zeros(targets.shape))

    wanted = np.ravel(roots * (targets - prior))
    guesses = np.column_stack([np.ravel(roots * part) for part in held_out.values()])
    size = np.linalg.norm(wanted)
    shares, explained = np.zeros((2, len(fitted)))
    if size > 1e-12 * abs(prior).max():  # or else the targets are all the same
        shares, _ = nnls(guesses / size, wanted / size)
        explained = 1 - np.sum(((guesses - wanted[:, None]) / size) ** 2, axis=0)
    models = {
        name: ViewModel(*fitted[name], share)
        for name, share in zip(fitted, shares.tolist(), strict=True)
    }
    return Stack(
        models,
        dict(zip(fitted, explained.tolist(), strict=True)),
        np.tensordot(shares, list(held_out.values()), 1),
    )


def extend_stack(
    models: Mapping[str, ViewModel],
    batches: Iterable[dict[str, Array]],
    targets: Array,
    weights: Array,
) -> dict[str, ViewModel]:
    """Fit the ridges to all epochs, in one pass over them."""
    extensions = {n: Extension(m.ridge, targets, weights) for n, m in models.items()}
    for batch in _joined_views(batches):
        for name, rows in batch.items():
            extensions[name].add(models[name].scaling.apply(rows))
    return {n: m._replace(ridge=extensions[n].model()) for n, m in models.items()}


def stacked_scores(
    models: Mapping[str, ViewModel], batches: Iterable[dict[str, Array]]
) -> Array:
    """Return the weighted sum of the views, without the mean of the targets."""
    parts = []
    for batch in _joined_views(batches):
        terms = [
            weight * ridge.deviations(scaling.apply(batch[name]))
            for name, (scaling, ridge, weight) in models.items()
        ]
        parts.append(np.sum(terms, axis=0))
    return np.vstack(parts)


def _joined_views(batches: Iterable[dict[str, Array]]) -> Iterator[dict[str, Array]]:
    def n_rows(batch: dict[str, Array]) -> int:
        return len(next(iter(batch.values())))

    for group in in_groups(batches, n_rows):
        yield {name: np.vstack([batch[name] for batch in group]) for name in group[0]}


def _softened(targets: Array) -> Array:
    """As in Platt's method, allow for one more mistake than was seen."""
    n_epochs, n_classes = targets.shape
    return (n_epochs * targets + 1) / (n_epochs + n_classes)


def fit_slope_and_intercepts(
    scores: Array, targets: Array, weights: Array, least_slope: float = 0
) -> tuple[float, Array]:
    softened, shares = _softened(targets), weights / weights.sum()

    def loss(parameters: Array) -> tuple[float, Array]:
        slope, intercepts = parameters[0], parameters[1:]
        logs = log_softmax(slope * scores + intercepts, axis=1)
        pulls = shares[:, None] * (np.exp(logs) - softened)
        # A common offset changes nothing, so a term of its own keeps it at 0.
        offset = intercepts.sum()
        gradient = np.r_[np.sum(pulls * scores), pulls.sum(axis=0) + offset]
        return offset**2 / 2 - shares @ np.sum(softened * logs, axis=1), gradient

    start = np.r_[1, np.log(shares @ softened)]
    bounds = [(least_slope, None), *[(None, None)] * targets.shape[1]]
    options = {"ftol": 0, "gtol": 1e-12, "maxiter": 1000}
    best = minimize(loss, start, jac=True, bounds=bounds, options=options).x
    # The loss places its minimum to half the digits only, and the gradient to all.
    exact = root(lambda parameters: loss(parameters)[1], best, tol=1e-13).x
    if np.allclose(exact, best, 1e-4, 1e-4) and exact[0] >= least_slope:
        best = exact
    return float(best[0]), best[1:]
