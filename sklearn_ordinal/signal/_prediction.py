"""Nearest earlier neighbours, for predicting a series from its own past.

Vector i is `x[i : i + dimension]`. Its neighbour is the nearest vector more than
`blind` samples earlier, the earliest of equally near ones, or -1 if there is none.
"""

import numpy as np
from numba import uint64
from numpy.lib.stride_tricks import sliding_window_view

from .._kernels._neighbours import kd_tree, key_ranges, nearest_outside
from .._utils import _limits
from .._utils._jit import frozen, jit
from .._utils._typing import Array


@jit
def _scan(x: Array, dimension: int, blind: int) -> Array:
    nearest = np.full(x.size - dimension + 1, -1)
    best = np.full(nearest.size, np.inf)
    squares = np.zeros(nearest.size)
    for j in range(nearest.size - blind - 1):
        first = uint64(j + blind + 1)
        for d in range(dimension):
            later, centre = x[d:], x[j + d]
            for i in range(first, uint64(nearest.size)):
                squares[i] += (later[i] - centre) * (later[i] - centre)
        for i in range(first, uint64(nearest.size)):
            closer = squares[i] < best[i]
            best[i] = squares[i] if closer else best[i]
            nearest[i] = j if closer else nearest[i]
            squares[i] = 0
    return nearest


@jit
def _search(first: int, last: int, tree: tuple, blind: int, nearest: Array) -> None:
    times, stack = tree[3], np.empty(128, np.int64)
    for i in range(first, last):
        found, _ = nearest_outside(
            i, (times[i] - blind, times.size), np.inf, True, tree, stack
        )
        nearest[times[i]] = times[found] if found >= 0 else -1


def earlier_neighbours(x: Array, dimension: int, blind: int, use_tree: bool) -> Array:
    if use_tree:
        times, points, spans, boxes = kd_tree(sliding_window_view(x, dimension))
        tree = points, spans, boxes, times, key_ranges(spans, times)
        nearest = np.empty(times.size, np.int64)
        # At worst, the search for one point is a scan of all.
        size = max(1, _limits.STEPS_AT_ONCE // points.size)
        for first in range(0, times.size, size):
            _search(first, min(times.size, first + size), tree, blind, nearest)
        return nearest
    return _scan(frozen(x), dimension, blind)


def mean_absolute_error(x: Array, dimension: int, blind: int) -> float:
    """Predict each sample from the successor of its vector's neighbour."""
    nearest = earlier_neighbours(x[:-1], dimension, blind, use_tree=x.size > 4000)
    successors = x[dimension:]
    return np.abs(successors - successors[nearest])[blind + 1 :].mean()
