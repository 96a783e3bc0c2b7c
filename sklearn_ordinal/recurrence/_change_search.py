"""Finding and testing the changes in a table of rows."""

import heapq
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numba import uint64
from scipy import fft
from scipy.ndimage import median_filter
from scipy.stats import median_abs_deviation

from .._utils._jit import frozen, jit, summing_jit
from .._utils._numbers import ceil_divide, centred, ratio
from .._utils._typing import Array

_MOST_ROWS_IN_FULL = 100  # above, the scan takes steps and then refines its best

_FEWEST_FOR_PAIRS = 30
_N_COMPONENTS = 4  # on which steps are told from drifts
_OUTLYING = 6  # median absolute deviations beyond the usual distance between rows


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
def _running_sums(rows: Array) -> Array:
    sums = np.empty((len(rows) + 1, rows.shape[1]))
    sums[0] = 0
    for place in range(len(rows)):
        row, before, after = rows[place], sums[place], sums[place + 1]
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
def strongest_stretch(rows: Array, min_size: int) -> tuple:
    """Return the contrast, start and stop of the centred rows that differ most."""
    sums, n = _running_sums(rows), len(rows)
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


@summing_jit
def _gain(sums: Array, start: int, stop: int) -> float:
    total = 0.0
    for column in range(uint64(sums.shape[1])):
        total += (sums[stop, column] - sums[start, column]) ** 2
    return total / (stop - start)


@jit
def best_steps(rows: Array, penalty: float, min_size: int) -> float:
    """Return the most that a staircase explains of centred rows, less its penalties.

    It has at least one step. Far back, only some starts of the last stair are tried.
    """
    n = len(rows)
    sums = _running_sums(rows)
    best = np.full(n + 1, -np.inf)  # for the rows before each place
    starts = np.zeros(n + 1, np.int64)  # of the last stair of that staircase
    for stop in range(min_size, n + 1):
        if stop < n:
            best[stop] = _gain(sums, 0, stop)
        start, length = starts[stop - 1], min_size
        while True:
            value = best[start] + _gain(sums, start, stop) - penalty
            if value > best[stop]:
                best[stop], starts[stop] = value, start
            if stop - length < min_size:
                break
            start = stop - length
            length += max(1, length // 8)
    return best[n]


def _penalty(rows: Array) -> float:
    """Return what a step must explain to stand out from the rows' own noise."""
    noise = np.mean(np.diff(rows, axis=0) ** 2, axis=0) / 2
    return float(noise.sum() + 2 * noise.max() * np.log(len(rows)))


def _leading_components(rows: Array) -> Array:
    rows = centred(rows.T).T
    if rows.shape[1] <= _N_COMPONENTS:
        return rows
    if rows.shape[1] <= len(rows):
        return rows @ np.linalg.eigh(rows.T @ rows)[1][:, -_N_COMPONENTS:]
    values, vectors = np.linalg.eigh(rows @ rows.T)
    return (vectors * np.sqrt(values.clip(0)))[:, -_N_COMPONENTS:]


def _limit(distances: Array) -> float:
    """Return the distance beyond which a row is an outlier; equal rows do not count."""
    usual = distances[distances > 0] if distances.any() else distances
    return float(np.median(usual) + _OUTLYING * median_abs_deviation(usual))


def without_outliers(rows: Array, min_size: int) -> Array:
    """Replace the rows that lie far off for less long than a segment lasts."""
    whole_windows = np.arange(len(rows)).clip(min_size - 1, len(rows) - min_size)
    medians = median_filter(rows, (2 * min_size - 1, 1))[whole_windows]
    limit = _limit(np.linalg.norm(np.diff(rows, axis=0), axis=1) / np.sqrt(2))
    # Only gross ones, since medians in place of ordinary rows would look like stairs.
    is_far = np.linalg.norm(rows - medians, axis=1, keepdims=True) > 2 * limit
    return np.where(is_far, medians, rows)


def _winsorised(rows: Array) -> Array:
    """Draw in the far rows whatever their order, as a test by shuffles needs."""
    offsets = rows - np.median(rows, axis=0)
    lengths = np.linalg.norm(offsets, axis=1, keepdims=True)
    return offsets * ratio(np.minimum(lengths, _limit(lengths)), lengths)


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

    def cuts(self, rows: Array, cleaned: Array) -> Iterator[dict[int, float]]:
        """Yield the one or two cuts of each finding, with their p-value.

        `cleaned` is the same rows without outliers.
        """
        waiting: list[Finding] = []
        bounds: tuple[int, ...] = 0, len(rows)
        while True:
            for first, stop in pairwise(bounds):
                if finding := self._test(rows[first:stop], cleaned[first:stop], first):
                    heapq.heappush(waiting, finding)
            if not waiting:
                return
            _, bounds, pvalue = heapq.heappop(waiting)
            yield dict.fromkeys(bounds[1:-1], pvalue)

    def _test(self, part: Array, cleaned: Array, first: int) -> Finding | None:
        n = len(part)
        if n < 2 * self.min_size or not np.ptp(cleaned, axis=0).any():
            return None
        by_shuffles = self._against_shuffles(_leading_components(_winsorised(part)))
        if by_shuffles > self.alpha:
            return None
        # Rows that drift pass that test too, but make no steps.
        leading = _leading_components(cleaned)
        by_drifts = self._against_drifts(leading)
        if by_drifts > self.alpha:
            return None
        rows = frozen(centred(cleaned.T).T)
        contrast, *ends = strongest_stretch(rows, self.min_size)
        cuts = _needed(leading, sorted(set(ends) - {0, n}))
        bounds = tuple(first + bound for bound in (0, *cuts, n))
        return Finding(-contrast, bounds, max(by_shuffles, by_drifts))

    def _against_shuffles(self, rows: Array) -> float:
        """Shuffle pairs of rows, which keeps some of what neighbours have in common.

        A short series has too few pairs, and a segment of two rows would survive.
        """
        n, penalty = len(rows), _penalty(rows)
        size = 2 if n >= _FEWEST_FOR_PAIRS and self.min_size > 2 else 1

        def by_chance() -> float:
            firsts = size * self.rng.permutation(ceil_divide(n, size))
            order = np.add.outer(firsts, np.arange(size)).ravel()
            return self._steps(rows[order[order < n]], penalty)

        return self._pvalue(self._steps(rows, penalty), by_chance)

    def _against_drifts(self, rows: Array) -> float:
        """Draw stationary series with the same spectrum, by flipping cosines."""
        cosines = fft.dct(rows, axis=0, norm="ortho")

        def by_chance() -> float:
            signs = self.rng.choice([-1.0, 1.0], (len(rows), 1))
            drift = fft.idct(cosines * signs, axis=0, norm="ortho")
            return self._steps(drift, _penalty(drift))

        return self._pvalue(self._steps(rows, _penalty(rows)), by_chance)

    def _steps(self, rows: Array, penalty: float) -> float:
        return best_steps(frozen(rows), penalty, self.min_size)

    def _pvalue(self, observed: float, by_chance: Callable[[], float]) -> float:
        """Stop as soon as it is known to exceed `alpha`."""
        n_as_strong, total = 1, self.n_permutations + 1  # the observed is one of them
        for _ in range(self.n_permutations):
            n_as_strong += by_chance() >= observed - 1e-9 * abs(observed)
            if n_as_strong / total > self.alpha:
                break
        return n_as_strong / total


def _needed(rows: Array, cuts: list[int]) -> list[int]:
    """Drop the weaker end of a stretch, if that explains no more than noise would."""
    explained = strengths(rows, np.array(cuts))
    if len(cuts) == 2 and explained.min() < _penalty(rows):
        return [cuts[explained.argmax()]]
    return cuts


def best_splits(rows: Array, cuts: Array, reach: int) -> Array:
    """Move each cut back by up to `reach` rows, to where its two sides differ most."""
    bounds = np.r_[0, cuts, len(rows)]
    for index in range(1, len(bounds) - 1):
        first, cut, stop = bounds[index - 1 : index + 2]
        part = rows[first:stop]
        sums = _running_sums(frozen(part - part.mean(axis=0)))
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
