"""The Euclidean minimum spanning tree, from which the domains at any ε follow."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64

from .._data._reading import read_states
from .._engine._course import as_samples
from .._kernels._neighbours import kd_tree, key_ranges, nearest_outside
from .._utils import _limits
from .._utils._jit import frozen, jit
from .._utils._numbers import unit_scale
from .._utils._params import check_option
from .._utils._typing import Array


def prim(x: Array) -> tuple[Array, Array]:
    """Return the edges and their squared lengths, for `x` of (n_dimensions, n)."""
    n = x.shape[1]
    edges = np.empty((n - 1, 2), np.int64)
    lengths = np.empty(n - 1)
    # Points outside the tree stay packed at the front, so that the loops vectorise.
    outside = x.copy(), np.arange(n), np.full(n, np.inf), np.zeros(n, np.int64)
    newest = n - 1
    n_steps = max(1, _limits.STEPS_AT_ONCE // x.size)
    for size in range(n - 1, 0, -n_steps):
        newest = _grow(x, outside, newest, size, max(0, size - n_steps), edges, lengths)
    return edges, lengths


@jit
def _grow(
    x: Array,
    outside: tuple,
    newest: int,
    start: int,
    stop: int,
    edges: Array,
    lengths: Array,
) -> int:
    """Add points until `stop` of the `start` outside are left; return the last."""
    points, names, best, nearest = outside
    n_dimensions, squares = len(x), np.zeros(start)
    for size in range(start, stop, -1):
        for dimension in range(n_dimensions):
            row, centre = points[dimension], x[dimension, newest]
            for i in range(uint64(size)):
                squares[i] += (row[i] - centre) * (row[i] - centre)
        for i in range(uint64(size)):
            closer = squares[i] < best[i]
            best[i] = squares[i] if closer else best[i]
            nearest[i] = newest if closer else nearest[i]
            squares[i] = 0
        winner, shortest = uint64(0), best[0]
        for i in range(uint64(size)):
            if best[i] < shortest:
                winner, shortest = i, best[i]
        newest, last = names[winner], size - 1
        edges[last, 0] = nearest[winner]
        edges[last, 1] = newest
        lengths[last] = shortest
        names[winner] = names[last]
        best[winner] = best[last]
        nearest[winner] = nearest[last]
        for dimension in range(n_dimensions):
            points[dimension, winner] = points[dimension, last]
    return newest


def boruvka(x: Array) -> tuple[Array, Array]:
    """Return the edges and their squared lengths, for `x` of (n_dimensions, n)."""
    order, points, spans, boxes = kd_tree(x.T)
    n, n_edges = len(points), 0
    edges = np.empty((n - 1, 2), np.int64)
    lengths = np.empty(n - 1)
    # A point's distance to other components only grows, so what one round found
    # is a lower bound in the next, and still exact if that neighbour is foreign.
    component = np.arange(n)
    neighbour = np.full(n, -1)
    bound = np.zeros(n)
    # At worst, the search for one point is a scan of all.
    n_points = max(1, _limits.STEPS_AT_ONCE // points.size)
    while n_edges < n - 1:
        tree = points, spans, boxes, component, key_ranges(spans, component)
        state = neighbour, bound, np.full(n, np.inf), np.full(n, -1)
        _keep_foreign(component, state)
        for first in range(0, n, n_points):
            _search(first, min(n, first + n_points), tree, state)
        n_edges = _join(component, state, n_edges, edges, lengths)
    return order[edges], lengths


@jit
def _root(parent: Array, i: int) -> int:
    while parent[i] != i:
        parent[i] = parent[parent[i]]
        i = parent[i]
    return i


@jit
def _keep_foreign(component: Array, state: tuple) -> None:
    """Start each component's `best` edge, from `source`, with those already known."""
    neighbour, bound, best, source = state
    for i, home in enumerate(component):
        if (
            neighbour[i] >= 0
            and component[neighbour[i]] != home
            and bound[i] < best[home]
        ):
            best[home], source[home] = bound[i], i


@jit
def _search(first: int, last: int, tree: tuple, state: tuple) -> None:
    neighbour, bound, best, source = state
    component = tree[3]
    stack = np.empty(128, np.int64)
    for i in range(first, last):
        home = component[i]
        if bound[i] < best[home]:
            neighbour[i], bound[i] = nearest_outside(
                i, (home, home), best[home], False, tree, stack
            )
            if neighbour[i] >= 0:
                best[home], source[home] = bound[i], i


@jit
def _join(
    component: Array, state: tuple, n_edges: int, edges: Array, lengths: Array
) -> int:
    neighbour, bound, _, source = state
    for i in source:
        if i >= 0 and _root(component, i) != _root(component, neighbour[i]):
            component[_root(component, i)] = _root(component, neighbour[i])
            edges[n_edges, 0], edges[n_edges, 1] = i, neighbour[i]
            lengths[n_edges] = bound[i]
            n_edges += 1
    for i in range(component.size):
        component[i] = _root(component, i)
    return n_edges


_METHODS = {"prim": prim, "kd_tree": boruvka}


class SpanningTree(NamedTuple):
    """A minimum spanning tree of samples, shortest edge first.

    Attributes
    ----------
    edges : ndarray of shape (n_times - 1, 2)
        The samples that each edge joins.
    lengths : ndarray of shape (n_times - 1,)
        Their Euclidean distances.

    See Also
    --------
    spanning_tree : Returns it.

    Examples
    --------
    >>> from sklearn_ordinal.recurrence import spanning_tree
    >>> spanning_tree([0, 5, 1]).edges.shape
    (2, 2)
    """

    edges: Array
    lengths: Array


def build_tree(x: Array, method: str = "auto") -> SpanningTree:
    n_dimensions, n = x.shape
    if method == "auto":
        # Measured on noise, where a k-d tree prunes least.
        method = "kd_tree" if n > 3500 + 45 * 2 ** min(n_dimensions, 30) else "prim"
    scale = unit_scale(x).item()
    edges, squares = _METHODS[method](frozen(x / scale))
    order = np.argsort(squares)
    return SpanningTree(edges[order], np.sqrt(squares[order]) * scale)


def spanning_tree(x: Any, *, method: str = "auto") -> SpanningTree:
    """Build the exact Euclidean minimum spanning tree of the samples.

    Two samples are connected through steps shorter than ε exactly if the tree's
    edges shorter than ε connect them. Memory is linear in the number of samples.

    Parameters
    ----------
    x : array-like of shape (n_channels, n_times) or (n_times,)
        The signal.
    method : {"auto", "prim", "kd_tree"}, default="auto"
        "prim" takes quadratic time; "kd_tree" takes about n log n for few channels.

    Returns
    -------
    tree : SpanningTree
        Edges of length 0, between equal samples, are kept.

    See Also
    --------
    recurrence_domains : Takes the tree in place of the signal.

    Examples
    --------
    >>> from sklearn_ordinal.recurrence import spanning_tree
    >>> spanning_tree([0, 5, 1]).lengths
    array([1., 4.])
    """
    method = check_option(method, "method", ["auto", *_METHODS])
    return build_tree(read_states(as_samples(x), 2, "A spanning tree"), method)
