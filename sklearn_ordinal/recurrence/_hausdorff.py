"""Kernels that compare sets of points, stacked as rows and parted at `bounds`."""

import numpy as np
from numba import uint64

from .._utils._jit import jit
from .._utils._typing import Array


@jit
def _directed(a: Array, b: Array, worst: float, limit: float) -> float:
    """Raise `worst` to the largest squared distance from `a` to `b`, up to `limit`."""
    nearest = 0
    for i in range(len(a)):
        # Neighbours in time have the same near points, so start from the last one,
        # and stop at any that is too near to raise the maximum.
        best, j = np.inf, nearest
        for _ in range(len(b)):
            total = 0.0
            for d in range(uint64(a.shape[1])):
                total += (a[i, d] - b[j, d]) * (a[i, d] - b[j, d])
            if total < best:
                best, nearest = total, j
                if best <= worst:
                    break
            j = j + 1 if j + 1 < len(b) else 0
        worst = max(worst, best)
        if np.sqrt(worst) >= limit:
            break
    return worst


@jit
def hausdorff(a: Array, b: Array, limit: float) -> float:
    """Return the Hausdorff distance if it is below `limit`, else some value above."""
    worst = _directed(a, b, 0.0, limit)
    return np.sqrt(worst if np.sqrt(worst) >= limit else _directed(b, a, worst, limit))


@jit
def link_sets(points: Array, bounds: Array, theta: float) -> Array:
    """Give each set the first set that steps shorter than `theta` lead to."""
    n_sets = bounds.size - 1
    first, queue = np.full(n_sets, -1), np.empty(n_sets, np.int64)
    for seed in range(n_sets):
        if first[seed] >= 0:
            continue
        first[seed], queue[0], size = seed, seed, 1
        while size:
            size -= 1
            own = points[bounds[queue[size]] : bounds[queue[size] + 1]]
            for other in range(seed + 1, n_sets):
                members = points[bounds[other] : bounds[other + 1]]
                if first[other] < 0 and hausdorff(own, members, theta) < theta:
                    first[other], queue[size] = seed, other
                    size += 1
    return first


@jit
def nearest_set(own: Array, points: Array, bounds: Array, theta: float) -> int:
    """Return the first of the nearest sets if it is below `theta`, else -1."""
    found = -1
    for index in range(bounds.size - 1):
        distance = hausdorff(own, points[bounds[index] : bounds[index + 1]], theta)
        if distance < theta:
            found, theta = index, distance
    return found
