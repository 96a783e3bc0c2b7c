"""Borůvka's minimum spanning tree on a k-d tree, for few dimensions.

In each round every component joins its nearest neighbour.
"""

import numpy as np

from .._kernels._neighbours import kd_tree, key_ranges, nearest_outside
from .._utils import _limits
from .._utils._jit import jit
from .._utils._typing import Array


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
