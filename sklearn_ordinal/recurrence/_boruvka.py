"""Borůvka's minimum spanning tree on a k-d tree, for few dimensions.

In each round every component joins its nearest neighbour.
"""

import numpy as np

from .._kernels._neighbours import kd_tree, key_ranges, nearest_outside
from .._utils._jit import jit
from .._utils._typing import Array


def boruvka(x: Array) -> tuple[Array, Array]:
    """Return the edges and their squared lengths, for `x` of (n_dimensions, n)."""
    order, *tree = kd_tree(x.T)
    edges, lengths = _join_components(*tree)
    return order[edges], lengths


@jit
def _root(parent: Array, i: int) -> int:
    while parent[i] != i:
        parent[i] = parent[parent[i]]
        i = parent[i]
    return i


@jit
def _join_components(points: Array, spans: Array, boxes: Array) -> tuple[Array, Array]:
    n, n_edges = len(points), 0
    edges, lengths = np.empty((n - 1, 2), np.int64), np.empty(n - 1)
    component = np.arange(n)
    stack = np.empty(128, np.int64)
    # A point's distance to other components only grows, so what one round found
    # is a lower bound in the next, and still exact if that neighbour is foreign.
    neighbour, bound = np.full(n, -1), np.zeros(n)
    while n_edges < n - 1:
        tree = points, spans, boxes, component, key_ranges(spans, component)
        best, source = np.full(n, np.inf), np.full(n, -1)
        for i in range(n):
            own = component[i]
            if (
                neighbour[i] >= 0
                and component[neighbour[i]] != own
                and bound[i] < best[own]
            ):
                best[own], source[own] = bound[i], i
        for i in range(n):
            own = component[i]
            if bound[i] < best[own]:
                neighbour[i], bound[i] = nearest_outside(
                    i, (own, own), best[own], False, tree, stack
                )
                if neighbour[i] >= 0:
                    best[own], source[own] = bound[i], i
        for i in source:
            if i >= 0 and _root(component, i) != _root(component, neighbour[i]):
                component[_root(component, i)] = _root(component, neighbour[i])
                edges[n_edges, 0], edges[n_edges, 1] = i, neighbour[i]
                lengths[n_edges] = bound[i]
                n_edges += 1
        for i in range(n):
            component[i] = _root(component, i)
    return edges, lengths
