"""Circular binary segmentation of a table whose rows follow each other in time."""

import heapq
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numba import uint64

from .._utils._jit import frozen, jit, summing_jit
from .._utils._numbers import ceil_divide
from .._utils._typing import Array

_MOST_ROWS_IN_FULL = 100  # above, the scan takes steps and then refines its best


@summing_jit
def _contrast(sums: Array, start: int, stop: int, min_size: int) -> float:
    """Say how much a stretch differs from the rest, or -1 if a part is too short."""
    n, length = len(sums) - 1, stop - start
    inside = start >= 0 and stop <= n and min_size <= length < n
    if not inside or 0 < start < min_size or 0 < n - stop < min_size:
        return -1.0
    before, after, total = sums[start], sums[stop], 0.0
    for column in range(uint64(before.size)):
        total += (after[column] - before[column]) ** 2
    return total * n / (length * (n - length))


@jit
def _running_sums(rows: Array, order: Array) -> Array:
    sums = np.empty((len(rows) + 1, rows.shape[1]))
    sums[0] = 0
    for place in range(len(rows)):
        row, before, after = rows[order[place]], sums[place], sums[place + 1]
        for column in range(uint64(row.size)):
            after[column] = before[column] + row[column]
    return sums


@jit
def _stride(length: int, n: int) -> int:
    return 1 if n <= _MOST_ROWS_IN_FULL else max(1, min(length, n - length) // 4)


@jit
def _refined(sums: Array, start: int, stop: int, min_size: int) -> tuple:
    """Move either end for as long as that helps, in ever smaller steps."""
    best = _contrast(sums, start, stop, min_size)
    step = _stride(stop - start, len(sums) - 1)
    while step:
        from_start, from_stop = start, stop
        for a in range(from_start - step, from_start + step + 1, step):
            for b in range(from_stop - step, from_stop + step + 1, step):
                value = _contrast(sums, a, b, min_size)
                if value > best:
                    best, start, stop = value, a, b
        if start == from_start and stop == from_stop:
            step //= 2
    return best, start, stop


@jit
def strongest_stretch(rows: Array, order: Array, min_size: int) -> tuple:
    """Return the contrast, start and stop of the stretch that differs most.

    The rows are centred, and taken in the given order.
    """
    sums, n = _running_sums(rows, order), len(rows)
    best, best_start, best_stop = -1.0, 0, min_size
    length = min_size
    while length <= n - min_size:
        step = _stride(length, n)
        for start in range(0, n - length, step):
            value = _contrast(sums, start, start + length, min_size)
            if value > best:
                best, best_start, best_stop = value, start, start + length
        length += step
    return _refined(sums, best_start, best_stop, min_size)


class Finding(NamedTuple):
    """Sorts with the strongest first."""

    weakness: float
    bounds: tuple[int, ...]  # of the tested part, with the new cuts between them
    pvalue: float


class Search(NamedTuple):
    alpha: float
    min_size: int
    n_permutations: int
    rng: np.random.Generator

    def cuts(self, rows: Array) -> Iterator[dict[int, float]]:
        """Yield the one or two cuts of each finding, with their p-value."""
        waiting: list[Finding] = []
        bounds: tuple[int, ...] = 0, len(rows)
        while True:
            for first, stop in pairwise(bounds):
                if finding := self._test(rows[first:stop], first):
                    heapq.heappush(waiting, finding)
            if not waiting:
                return
            _, bounds, pvalue = heapq.heappop(waiting)
            yield dict.fromkeys(bounds[1:-1], pvalue)

    def _shuffled(self, n: int) -> Array:
        """Shuffle pairs of rows, which keeps some of what neighbours have in common.

        A segment of two rows or one would survive that, so those get single rows.
        """
        size = 2 if self.min_size > 2 else 1
        firsts = size * self.rng.permutation(ceil_divide(n, size))
        order = np.add.outer(firsts, np.arange(size)).ravel()
        return order[order < n]

    def _test(self, part: Array, first: int) -> Finding | None:
        n = len(part)
        if n < 2 * self.min_size:
            return None
        shifted = part - part[0]  # so that a constant leaves exact zeros
        rows = frozen(shifted - shifted.mean(axis=0))
        contrast, *ends = strongest_stretch(rows, np.arange(n), self.min_size)
        n_as_strong = 1  # the observed order is one of them
        for _ in range(self.n_permutations):
            by_chance = strongest_stretch(rows, self._shuffled(n), self.min_size)
            n_as_strong += by_chance[0] >= contrast * (1 - 1e-9)
            if n_as_strong / (self.n_permutations + 1) > self.alpha:
                return None
        bounds = tuple(first + bound for bound in sorted({0, *ends, n}))
        return Finding(-contrast, bounds, n_as_strong / (self.n_permutations + 1))


def best_splits(rows: Array, cuts: Array, reach: int) -> Array:
    """Move each cut back by up to `reach` rows, to where its two sides differ most."""
    bounds = np.r_[0, cuts, len(rows)]
    for index in range(1, len(bounds) - 1):
        first, cut, stop = bounds[index - 1 : index + 2]
        part = rows[first:stop]
        sums = _running_sums(frozen(part - part.mean(axis=0)), np.arange(len(part)))
        places = range(max(first + 1, cut - reach), cut + 1)
        bounds[index] = max(places, key=lambda at: _contrast(sums, 0, at - first, 1))
    return bounds[1:-1]


def _segment_means(rows: Array, cuts: Array) -> tuple[Array, Array]:
    sizes = np.diff(np.r_[0, cuts, len(rows)])
    return np.add.reduceat(rows, np.r_[0, cuts]) / sizes[:, None], sizes


def strengths(rows: Array, cuts: Array) -> Array:
    """Return the sum of squares that each cut explains between its two segments."""
    means, sizes = _segment_means(rows, cuts)
    weights = sizes[1:] * sizes[:-1] / (sizes[1:] + sizes[:-1])
    return weights * np.sum(np.diff(means, axis=0) ** 2, axis=1)


def dependence(rows: Array, cuts: Array) -> tuple[float, float]:
    """Return the correlation of neighbours within the segments, and its error."""
    means, sizes = _segment_means(rows, cuts)
    residuals = rows - np.repeat(means, sizes, axis=0)
    total = np.sum(residuals**2)
    if total <= 1e-24 * np.sum(rows**2):  # only rounding
        return 0.0, 1.0
    products = np.sum(residuals[1:] * residuals[:-1], axis=1)
    # Taking out each segment's mean lowers it by about one row's share.
    correlation = products.sum() / total + len(sizes) / len(rows)
    return correlation, np.linalg.norm(products) / total
