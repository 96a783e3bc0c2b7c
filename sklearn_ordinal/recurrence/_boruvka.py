"""Borůvka's minimum spanning tree on a k-d tree, for few dimensions.

In each round every component joins its nearest neighbour.
"""

import numpy as np
from numba import int64, uint64

from .._kernels._neighbours import kd_tree
from .._utils._jit import jit
from .._utils._typing import Array


def boruvka(x: Array) -> tuple[Array, Array]:
    """Return the edges and their squared lengths, for `x` of (n_dimensions, n)."""
    order, *tree = kd_tree(x.T)
    edges, lengths = _join_components(*tree)
    return order[edges], lengths


@jit
def _gap_to_box(points: Array, i: int, boxes: Array, node: int) -> float:
    total = 0.0
    for d in range(uint64(points.shape[1])):
        gap = max(
            boxes[node, 0, d] - points[i, d], points[i, d] - boxes[node, 1, d], 0.0
        )
        total += gap * gap
    return total


@jit
def _nearest_foreign(
    i: int, limit: float, tree: tuple, component: Array, owner: Array, stack: Array
) -> tuple[int, float]:
    """Find the nearest point of another component below `limit`, or give -1."""
    points, spans, boxes = tree
    found, own, depth = -1, component[i], 1
    stack[0] = 0
    while depth:
        depth -= 1
        node = stack[depth]
        if owner[node] == own or _gap_to_box(points, i, boxes, node) >= limit:
            continue
        left = 2 * node + 1
        if left < len(spans):
            # Points are in tree order, so the child on the side of `i` is the nearer.
            right_first = i >= spans[left, 1]
            stack[depth], stack[depth + 1] = left + 1 - right_first, left + right_first
            depth += 2
            continue
        for j in range(uint64(spans[node, 0]), uint64(spans[node, 1])):
            total = 0.0
            for d in range(uint64(points.shape[1])):
                total += (points[j, d] - points[i, d]) * (points[j, d] - points[i, d])
            if total < limit and component[j] != own:
                found, limit = int64(j), total
    return found, limit


@jit
def _mark_owners(spans: Array, component: Array, owner: Array) -> None:
    """Give each node the component of all its points, or -1 if they differ."""
    for node in range(len(spans) - 1, -1, -1):
        if 2 * node + 1 < len(spans):
            left, right = owner[2 * node + 1], owner[2 * node + 2]
            owner[node] = left if left == right else -1
        else:
            owner[node] = component[spans[node, 0]]
            for j in range(spans[node, 0], spans[node, 1]):
                owner[node] = owner[node] if component[j] == owner[node] else -1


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
    component, owner = np.arange(n), np.empty(len(spans), np.int64)
    stack = np.empty(128, np.int64)
    # A point's distance to other components only grows, so what one round found
    # is a lower bound in the next, and still exact if that neighbour is foreign.
    neighbour, bound = np.full(n, -1), np.zeros(n)
    while n_edges < n - 1:
        _mark_owners(spans, component, owner)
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
                neighbour[i], bound[i] = _nearest_foreign(
                    i, best[own], (points, spans, boxes), component, owner, stack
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
