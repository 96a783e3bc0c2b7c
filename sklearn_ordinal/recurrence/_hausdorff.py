"""Kernels that compare sets of points, stacked as rows and parted at `bounds`."""

import math

import numpy as np
from numba import uint64

from .._utils._jit import jit, lean_jit
from .._utils._typing import Array


@jit
def unit_length(points: Array) -> Array:
    """Scale each row to length 1, or leave it 0, without overflow."""
    out = np.zeros(points.shape)
    for i in range(len(points)):
        largest = total = 0.0
        for d in range(points.shape[1]):
            largest = max(largest, abs(points[i, d]))
        if largest > 0:
            scale = math.ldexp(
                1.0, math.frexp(largest)[1] - 1
            )  # dividing by it is exact
            for d in range(points.shape[1]):
                out[i, d] = points[i, d] / scale
                total += out[i, d] * out[i, d]
            for d in range(points.shape[1]):
                out[i, d] /= np.sqrt(total)
    return out


@lean_jit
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
                step = a[uint64(i), d] - b[uint64(j), d]
                total += step * step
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
def hausdorff(a: Array, b: Array, limit: float, floor: float) -> float:
    """Return the Hausdorff distance if it lies between `floor` and `limit`.

    Otherwise return some value beyond that bound; narrow bounds save time.
    """
    worst = _directed(a, b, floor * floor, limit)
    return np.sqrt(worst if np.sqrt(worst) >= limit else _directed(b, a, worst, limit))


def link_sets(points: Array, bounds: Array, theta: float) -> Array:
    """Give each set the first set that steps shorter than `theta` lead to."""
    first, queue = np.full(bounds.size - 1, -1), np.empty(bounds.size - 1, np.int64)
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
    size, nearly = size - 1, theta * (1 - 1e-9)
    own, seed = (
        points[bounds[queue[size]] : bounds[queue[size] + 1]],
        first[queue[size]],
    )
    for other in range(seed + 1, first.size):
        if (
            first[other] < 0
            and hausdorff(own, points[bounds[other] : bounds[other + 1]], theta, nearly)
            < theta
        ):
            first[other], queue[size] = seed, other
            size += 1
    return size


@jit
def nearest_set(own: Array, points: Array, bounds: Array, theta: float) -> int:
    """Return the first of the nearest sets if it is below `theta`, else -1."""
    found = -1
    for index in range(bounds.size - 1):
        distance = hausdorff(own, points[bounds[index] : bounds[index + 1]], theta, 0.0)
        if distance < theta:
            found, theta = index, distance
    return found
