"""Prim's minimum spanning tree: quadratic time, linear memory, any dimension."""

import numpy as np
from numba import uint64

from .._utils._jit import jit
from .._utils._typing import Array


@jit
def prim(x: Array) -> tuple[Array, Array]:
    """Return the edges and their squared lengths, for `x` of (n_dimensions, n)."""
    n_dimensions, n = x.shape
    edges, lengths = np.empty((n - 1, 2), np.int64), np.empty(n - 1)
    # Points outside the tree stay packed at the front, so that the loops vectorise.
    points, names = x.copy(), np.arange(n)
    best, nearest, squares = np.full(n, np.inf), np.zeros(n, np.int64), np.zeros(n)
    newest = n - 1
    for size in range(n - 1, 0, -1):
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
        edges[last, 0], edges[last, 1], lengths[last] = (
            nearest[winner],
            newest,
            shortest,
        )
        names[winner], best[winner], nearest[winner] = (
            names[last],
            best[last],
            nearest[last],
        )
        for dimension in range(n_dimensions):
            points[dimension, winner] = points[dimension, last]
    return edges, lengths
