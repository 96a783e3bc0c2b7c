"""Kernels that compare sets of points, stacked as columns and parted at `bounds`."""

import math

import numpy as np
from numba import int64, uint64

from .._utils._jit import jit, lean_jit
from .._utils._typing import Array

Span = tuple[Array, int, int]  # stacked points, and where one set starts and stops
_AT_ONCE = 32  # points: enough to vectorise, and few enough to stop early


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
