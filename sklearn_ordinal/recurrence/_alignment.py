"""Matching the domains of different epochs."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64

from .._data._reading import read_epochs, read_states
from .._engine._course import as_epochs
from .._utils._jit import frozen, jit, lean_jit
from .._utils._numbers import pair_keys, unit_scale
from .._utils._params import check_int, check_option, check_real
from .._utils._typing import Array
from ._domains import check_labels, compact_labels
from ._states import without_stimuli

UNMATCHED = -1
_REPRESENTATIVES: dict[str, Callable[[Array], Array]] = {
    "hausdorff": lambda members: members,
    "centroid": lambda members: members.mean(axis=0, keepdims=True),
}

Span = tuple[Array, int, int]  # stacked points, and where one set starts and stops
_AT_ONCE = 32  # points: enough to vectorise, and few enough to stop early


class Domain(NamedTuple):
    """One domain of one epoch."""

    shape: Array  # (n_points, n_dimensions), each of length 1 or 0
    size: int
    total: Array  # the sum of its raw samples


class Segmentation(NamedTuple):
    labels: Array
    domains: list[Domain]

    def relabel(self, names: Any) -> Array:
        return np.array([0, *names], dtype=np.int64)[self.labels]


class Exemplars(NamedTuple):
    """The shapes of the training domains, stacked, with their shared labels."""

    points: Array
    bounds: Array
    labels: Array


def stack_shapes(shapes: Sequence[Array]) -> tuple[Array, Array]:
    """Return the points of all shapes as columns, and the bounds between shapes."""
    bounds = np.cumsum([0, *map(len, shapes)])
    points = np.empty((shapes[0].shape[1] if shapes else 0, bounds[-1]))
    if shapes:
        np.concatenate(shapes, out=points.T)
    return frozen(points), frozen(bounds)


class Aligner(NamedTuple):
    alignment: str
    theta: float
    max_domains: int
    rank_by: str = "samples"

    def describe(self, x: Array, labels: Array) -> Segmentation:
        """Collect the domains of an epoch, whose labels run from 1 without a gap."""
        order = np.argsort(labels, kind="stable")
        domains = []
        for start, stop in pairwise(np.bincount(labels).cumsum()):
            members = x.T[order[start:stop]]
            points = _REPRESENTATIVES[self.alignment](members)
            shape = unit_length(frozen(points))
            domains.append(Domain(shape, len(members), members.sum(axis=0)))
        return Segmentation(labels, domains)

    def share(self, epochs: Sequence[Segmentation]) -> tuple[Array, list[Array]]:
        """Return the shared label of each domain, and of each sample of each epoch."""
        domains = [domain for epoch in epochs for domain in epoch.domains]
        first = link_sets(
            *stack_shapes([domain.shape for domain in domains]), self.theta
        )
        sizes = np.bincount(first, [domain.size for domain in domains])
        spread = np.zeros(sizes.size)
        if self.rank_by == "epochs":
            owners = np.repeat(range(len(epochs)), [len(e.domains) for e in epochs])
            _, once = np.unique(pair_keys(np.c_[first, owners]), return_index=True)
            np.add.at(spread, first[once], 1)
        largest = np.lexsort((-sizes, -spread))[: self.max_domains]
        kept = np.sort(largest[sizes[largest] > 0])
        names = np.full(len(domains), UNMATCHED)
        names[kept] = np.arange(1, kept.size + 1)
        shared = names[first]
        parts = np.split(
            shared, np.cumsum([len(epoch.domains) for epoch in epochs])[:-1]
        )
        return shared, [e.relabel(part) for e, part in zip(epochs, parts, strict=True)]

    def match(self, epoch: Segmentation, exemplars: Exemplars) -> Array:
        """Label an unseen epoch by its domains' nearest exemplars."""
        stacked = frozen(exemplars.points), frozen(exemplars.bounds)
        nearest = [
            nearest_set(frozen(d.shape.T), *stacked, self.theta) for d in epoch.domains
        ]
        return epoch.relabel(np.append(exemplars.labels, UNMATCHED)[nearest])


def mean_states(domains: Sequence[Domain], shared: Array, width: int) -> Array:
    """Return the mean raw sample of each shared domain."""
    totals = np.zeros((shared.max(initial=0), width))
    sizes = np.zeros((len(totals), 1))
    for domain, label in zip(domains, shared, strict=True):
        if label != UNMATCHED:
            totals[label - 1] += domain.total
            sizes[label - 1] += domain.size
    return totals / sizes


def check_aligner(
    alignment: Any, theta: Any, max_domains: Any, rank_by: Any, *others: str
) -> Aligner:
    return Aligner(
        check_option(alignment, "alignment", [*_REPRESENTATIVES, *others]),
        check_real(theta, "theta"),
        check_int(max_domains, "max_domains"),
        check_option(rank_by, "rank_by", ("samples", "epochs")),
    )


def as_rows(labels: list[Array]) -> Any:
    """Return an array if the epochs are equally long, else the list."""
    return np.stack(labels) if len(set(map(len, labels))) == 1 else labels


def align_domains(
    X: Any,
    labels: Any,
    theta: float = 0.7,
    *,
    alignment: str = "hausdorff",
    max_domains: int = 10,
    rank_by: str = "samples",
) -> Any:
    """Give the same label to the domains of different epochs that lie close.

    Samples are scaled to length 1, and domains closer than `theta` are linked. The
    time is quadratic in the number of domains.

    Parameters
    ----------
    X : epochs
        In any form that the estimators take.
    labels : sequence of arrays of shape (n_times,)
        The result of `recurrence_domains` for each epoch.
    %(theta)s
    alignment : {"hausdorff", "centroid"}, default="hausdorff"
        Compare all samples of two domains, or only their means.
    max_domains : int, default=10
        Keep this many shared domains.
    rank_by : {"samples", "epochs"}, default="samples"
        Keep those with the most samples, or those in the most epochs.

    Returns
    -------
    labels : ndarray of shape (n_epochs, n_times), or a list if lengths differ
        Shared domains from 1, 0 for transients, and -1 beyond `max_domains`.

    See Also
    --------
    recurrence_domains : Gives the labels of each epoch.

    References
    ----------
    %(beim_graben2015)s

    Examples
    --------
    >>> from sklearn_ordinal.recurrence import align_domains
    >>> X = [[[1, 1, 0, 0], [0, 0, 1, 1]], [[0, 0, 1, 1], [1, 1, 0, 0]]]
    >>> align_domains(X, [[1, 1, 2, 2], [1, 1, 2, 2]])
    array([[1, 1, 2, 2],
           [2, 2, 1, 1]])
    """
    aligner = check_aligner(alignment, theta, max_domains, rank_by)
    epochs = without_stimuli(read_epochs(as_epochs(X)))
    epochs.check_samples(allow_nan=False)
    rows = [check_labels(row) for row in labels]
    if [len(row) for row in rows] != epochs.lengths.tolist():
        raise ValueError("labels must hold one label for each sample of each epoch.")
    found = list(map(aligner.describe, epochs.floats(), map(compact_labels, rows)))
    _, aligned = aligner.share(found)
    return as_rows(aligned)


def hausdorff_distance(a: Any, b: Any) -> float:
    """Give the largest distance from a sample of either signal to the other signal.

    Parameters
    ----------
    a, b : array-like of shape (n_channels, n_times) or (n_times,)
        Two sets of samples, with the same channels.

    Returns
    -------
    distance : float
        Euclidean, of the samples as they are.

    See Also
    --------
    align_domains : Matches domains by it.

    Examples
    --------
    >>> from sklearn_ordinal.recurrence import hausdorff_distance
    >>> hausdorff_distance([0, 1], [0, 4])
    3.0
    """
    first = read_states(a)
    second = read_states(b)
    if len(first) != len(second):
        raise ValueError(f"a has {len(first)} channels, but b has {len(second)}.")
    scale = max(unit_scale(first).item(), unit_scale(second).item())
    return scale * hausdorff(frozen(first / scale), frozen(second / scale))


@jit
def unit_length(points: Array) -> Array:
    """Scale each row to length 1, or leave it 0, without overflow."""
    out = np.zeros(points.shape)
    for i in range(len(points)):
        largest = total = 0.0
        for d in range(points.shape[1]):
            largest = max(largest, abs(points[i, d]))
        if largest > 0:
            # A power of two, so that dividing by it is exact.
            scale = math.ldexp(1.0, math.frexp(largest)[1] - 1)
            for d in range(points.shape[1]):
                out[i, d] = points[i, d] / scale
                total += out[i, d] * out[i, d]
            for d in range(points.shape[1]):
                out[i, d] /= np.sqrt(total)
    return out


@lean_jit
def _directed(a: Span, b: Span, worst: float, limit: float, squares: Array) -> float:
    """Raise `worst` to the largest squared distance from `a` to `b`, up to `limit`."""
    source, (points, first, stop) = a[0], b
    nearest = first
    for i in range(uint64(a[1]), uint64(a[2])):
        # Neighbours in time have the same near points, so start from the last one,
        # and stop at any that is too near to raise the maximum.
        best = 0.0
        for d in range(uint64(len(source))):
            step = source[d, i] - points[d, uint64(nearest)]
            best += step * step
        start, left = nearest + 1, stop - first - 1
        while left > 0 and best > worst:
            start = first if start == stop else start
            size = min(squares.size, left, stop - start)
            for j in range(uint64(size)):
                squares[j] = 0
            for d in range(uint64(len(source))):
                centre = source[d, i]
                row = points[d, start : start + size]
                for j in range(uint64(size)):
                    squares[j] += (centre - row[j]) * (centre - row[j])
            for j in range(uint64(size)):
                if squares[j] < best:
                    best, nearest = squares[j], start + int64(j)
            start, left = start + size, left - size
        worst = max(worst, best)
        if np.sqrt(worst) >= limit:
            break
    return worst


@lean_jit
def _between(a: Span, b: Span, floor: float, limit: float, squares: Array) -> float:
    """Return the Hausdorff distance if it lies between `floor` and `limit`.

    Otherwise return some value beyond that bound; narrow bounds save time.
    """
    worst = _directed(a, b, floor * floor, limit, squares)
    if np.sqrt(worst) < limit:
        worst = _directed(b, a, worst, limit, squares)
    return np.sqrt(worst)


def hausdorff(a: Array, b: Array) -> float:
    """Return the distance between all columns of `a` and all of `b`."""
    spans = (a, 0, a.shape[1]), (b, 0, b.shape[1])
    return _between(*spans, 0.0, np.inf, np.empty(_AT_ONCE))


def link_sets(points: Array, bounds: Array, theta: float) -> Array:
    """Give each set the first set that steps shorter than `theta` lead to."""
    first = np.full(bounds.size - 1, -1)
    queue = np.empty(bounds.size - 1, np.int64)
    for seed in range(first.size):
        if first[seed] < 0:
            first[seed], queue[0], size = seed, seed, 1
            while size:
                size = _link_last(points, bounds, theta, first, queue, size)
    return first


@jit
def _link_last(
    points: Array, bounds: Array, theta: float, first: Array, queue: Array, size: int
) -> int:
    """Replace the last set in the queue by its new neighbours; return the new size."""
    size = size - 1
    nearly = theta * (1 - 1e-9)
    squares = np.empty(_AT_ONCE)
    last = queue[size]
    current = (points, bounds[last], bounds[last + 1])
    seed = first[last]
    for index in range(seed + 1, first.size):
        if first[index] < 0:
            other = points, bounds[index], bounds[index + 1]
            if _between(current, other, nearly, theta, squares) < theta:
                first[index], queue[size] = seed, index
                size += 1
    return size


@jit
def nearest_set(query: Array, points: Array, bounds: Array, theta: float) -> int:
    """Return the first of the nearest sets if it is below `theta`, else -1."""
    found = -1
    whole = (query, int64(0), query.shape[1])
    squares = np.empty(_AT_ONCE)
    for index in range(bounds.size - 1):
        other = points, bounds[index], bounds[index + 1]
        distance = _between(whole, other, 0.0, theta, squares)
        if distance < theta:
            found, theta = index, distance
    return found
