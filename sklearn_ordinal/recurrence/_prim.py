"""Prim's minimum spanning tree: quadratic time, linear memory, any dimension."""

import numpy as np
from numba import uint64

from .._utils import _limits
from .._utils._jit import jit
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
