"""The lengths of the lines in a recurrence plot, without the plot itself."""

from typing import NamedTuple

import numpy as np
from numba import uint64

from .._kernels._intrinsics import closer_than, trailing_zeros
from .._kernels._recurrences import (
    add_runs,
    in_parts,
    keep_shifted,
    mark_column,
    mark_diagonal,
    new_line,
    padded,
)
from .._utils._jit import frozen, jit, lean_jit
from .._utils._numbers import indices
from .._utils._typing import Array

_N_BINS = 1024
_PROBES = np.random.default_rng(0).random((2, 1024))  # they only save time


class Norm(NamedTuple):
    """How the delay vectors of a series are formed and compared."""

    dimension: int
    delay: int
    euclidean: bool  # or else the maximum norm

    @property
    def reach(self) -> int:
        return (self.dimension - 1) * self.delay


@lean_jit
def _distances(
    x: Array, state: int, count: int, diagonal: bool, norm: tuple, out: Array
) -> None:
    """Measure from `count` states to one, or on a `diagonal` to those `state` later.

    Euclidean distances are left squared.
    """
    dimension, delay, euclidean = norm
    for point in range(dimension):
        one = x[point * delay :]
        other = x[point * delay + state :]
        if not diagonal:
            fixed = other[0]
            for t in range(uint64(count)):
                out[t] = (out[t] if point else 0) + (one[t] - fixed) ** 2
        elif euclidean:
            for t in range(uint64(count)):
                out[t] = (out[t] if point else 0) + (one[t] - other[t]) ** 2
        else:
            for t in range(uint64(count)):
                gap = abs(one[t] - other[t])
                out[t] = out[t] if point and out[t] > gap else gap


@jit
def _least_square(radius: float) -> float:
    """Return the least number whose rounded root is not below `radius`."""
    square = radius * radius
    while np.sqrt(square) >= radius:
        square = np.nextafter(square, 0.0)
    while np.sqrt(square) < radius:
        square = np.nextafter(square, np.inf)
    return square


@jit
def _euclidean_lines(
    rows: Array, radii: Array, norm: tuple, diagonal: bool, lines: tuple, out: Array
) -> None:
    n_states = out.shape[1] - 1
    distances = np.zeros(n_states + 64)
    line = new_line(n_states)
    for row in range(len(rows)):
        square = _least_square(radii[row])
        for index in range(*lines):
            count = n_states - index * diagonal
            _distances(rows[row], index, count, diagonal, norm, distances)
            mark_column(distances, 0.0, count, square, line)
            keep_shifted(line, 0, count, line)
            add_runs(line, count, out[row])


@jit
def _diagonal_lines(
    rows: Array, radii: Array, norm: tuple, lags: tuple, out: Array
) -> None:
    (dimension, delay, _) = norm
    n_times = rows.shape[1] - 64
    samples = new_line(n_times)
    line = new_line(n_times)
    for row in range(len(rows)):
        for lag in range(*lags):
            count = out.shape[1] - 1 - lag
            mark_diagonal(rows[row], lag, n_times - lag, radii[row], samples)
            line[: (count >> 6) + 1] = ~uint64(0)
            for point in range(dimension):
                keep_shifted(samples, point * delay, count, line)
            add_runs(line, count, out[row])


@jit
def _vertical_lines(
    rows: Array, radii: Array, norm: tuple, states: tuple, out: Array
) -> None:
    (dimension, delay, _) = norm
    n_times = rows.shape[1] - 64
    line = new_line(n_times)
    count = out.shape[1] - 1
    # States that lie a delay apart share all samples but one, whose columns are kept.
    columns = np.zeros((dimension, line.size), np.uint64)
    for row in range(len(rows)):
        x, radius = rows[row], radii[row]
        for first in range(states[0], min(states[0] + delay, states[1])):
            for turn, state in enumerate(range(first, states[1], delay)):
                line[:] = ~uint64(0)
                for point in range(dimension):
                    column = columns[(turn + point) % dimension]
                    if turn == 0 or point == dimension - 1:
                        mark_column(
                            x, x[state + point * delay], n_times, radius, column
                        )
                    keep_shifted(column, point * delay, count, line)
                add_runs(line, count, out[row])


def line_lengths(rows: Array, radii: Array, norm: Norm, theiler: int | None) -> Array:
    """Count each row's lines by length, as (n_rows, n_states + 1).

    They are the diagonal ones from the lag `theiler` on, or with None the vertical
    ones.
    """
    n_states = rows.shape[1] - norm.reach
    diagonal = theiler is not None
    out = np.zeros((len(rows), n_states + 1), np.int64)
    x = padded(rows)
    lines = range(min(theiler or 0, n_states), n_states)
    for some_rows, part in in_parts(len(rows), lines, rows.shape[1] * norm.dimension):
        given = x[some_rows], frozen(radii[some_rows]), tuple(norm)
        if norm.euclidean:
            _euclidean_lines(*given, diagonal, part, out[some_rows])
        else:
            kernel = _diagonal_lines if diagonal else _vertical_lines
            kernel(*given, part, out[some_rows])
    return out


@jit
def _bin_distances(
    x: Array, norm: tuple, lags: tuple, low: float, high: float, bins: Array
) -> None:
    """Update the count, least and greatest distance of bins from `low` to `high`."""
    n_states = x.size - (norm[0] - 1) * norm[1]
    distances = np.empty(n_states + 64)
    beyond = np.nextafter(high, np.inf)
    for lag in range(*lags):
        count = n_states - lag
        _distances(x, lag, count, True, norm, distances)
        distances[count : count + 64] = np.inf
        for t in range(0, count, 64):
            inside = closer_than(distances, t, 0.0, beyond) & ~closer_than(
                distances, t, 0.0, low
            )
            while inside:
                distance = distances[t + trailing_zeros(inside)]
                place = uint64((distance - low) / (high - low) * (len(bins) - 1))
                bins[place, 0] += 1
                bins[place, 1] = min(bins[place, 1], distance)
                bins[place, 2] = max(bins[place, 2], distance)
                inside &= inside - uint64(1)


def _likely_bound(x: Array, norm: Norm, rate: float) -> float:
    """Guess, from some pairs, a distance a little above the quantile `rate`."""
    firsts = (_PROBES * (x.size - norm.reach)).astype(np.int64)
    points = norm.delay * indices(norm.dimension)[:, None]
    one, other = x[firsts[:, None] + points]
    gaps = abs(one - other)
    distances = np.sort((gaps**2).sum(axis=0) if norm.euclidean else gaps.max(axis=0))
    # About five standard errors of the sample's quantile are added.
    rank = int((rate + 0.15 * rate**0.5) * distances.size) + 4
    return distances[min(rank, distances.size - 1)]


def pair_rank(n_states: int, rate: float) -> int:
    """Return the rank of the pair at the quantile `rate` of all n × n, or < 0."""
    # The main diagonal comes first, and then each pair twice.
    return (int(rate * (n_states**2 - 1)) - n_states) // 2


def radius_for_rate(x: Array, norm: Norm, rate: float) -> float:
    """Return the distance at the quantile `rate` of all n × n, for samples below 2."""
    n_states = x.size - norm.reach
    rank = pair_rank(n_states, rate)
    if rank < 0:
        return 0
    low = 0.0
    largest = 16.0 * norm.dimension  # squared or not
    high = max(_likely_bound(x, norm, rate), 1e-300)
    while low < high:
        bins = np.tile([0, np.inf, 0], (_N_BINS, 1))
        for _, lags in in_parts(1, range(1, n_states), x.size * norm.dimension):
            _bin_distances(frozen(x), tuple(norm), lags, low, high, bins)
        ends = np.cumsum(bins[:, 0])
        if rank >= ends[-1]:  # the guess was too low
            high = largest
            continue
        chosen = np.searchsorted(ends, rank, side="right")
        count, low, high = bins[chosen]
        rank -= int(ends[chosen] - count)
    return np.sqrt(low) if norm.euclidean else low
