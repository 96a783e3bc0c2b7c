"""Kernels that turn samples, or the means of their runs, into pattern codes."""

import math

import numpy as np
from numba import uint64

from .._utils._jit import jit, lean_jit
from .._utils._typing import Array

# Up to here codes fit 16 bits, and LLVM unrolls the comparisons of a pattern.
MAX_SMALL_ORDER = 8

# How far a change of unit and a sum may move a mean, as a share of its samples' size.
_ROUNDING = 2.0**-49


@jit
def encode_unrolled(
    x: Array, place_values: tuple, delay: int, falling: bool, out: Array
) -> bool:
    # A code sums, over the points, the later points that rank lower times a factorial.
    # The loop over time vectorises because the length of a tuple is a compile-time
    # constant and unsigned indices need no wrap-around.
    order = len(place_values)
    finite = True
    for t in range(uint64(out.size)):
        code = 0
        for i in range(order):
            older = x[t + uint64(i * delay)]
            for j in range(order):
                if j > i:
                    newer = x[t + uint64(j * delay)]
                    if newer <= older if falling else newer < older:
                        code += place_values[i]
        out[t] = code
        finite &= abs(x[t]) < np.inf  # free here; a pass of its own costs a third more
    return finite and _all_finite(x[out.size :])


@jit
def encode_pairwise(
    x: Array, place_values: Array, delay: int, falling: bool, out: Array
) -> bool:
    # One vectorised pass for each pair of points, over a stretch that fits the cache.
    for start in range(0, out.size, 1024):
        codes = out[start : start + 1024]
        codes[:] = 0
        for i, value in enumerate(place_values):
            older = x[start + i * delay :]
            for j in range(i + 1, place_values.size):
                newer = x[start + j * delay :]
                for t in range(uint64(codes.size)):
                    lower = newer[t] <= older[t] if falling else newer[t] < older[t]
                    codes[t] += value if lower else 0
    return _all_finite(x)


@jit
def _all_finite(x: Array) -> bool:
    finite = True
    for t in range(x.size):
        finite &= abs(x[t]) < np.inf
    return finite


def place_values(order: int) -> tuple[int, ...]:
    return tuple(math.factorial(later) for later in reversed(range(order)))


@jit
def coarse_means(
    rows: Array, step: int, scale: int, spacing: int, reach: int, out: Array
) -> None:
    """Fill (n_rows, n_windows, n_means) with each window's means of `scale` samples.

    1 + 5 and 2 + 4 tie in microvolts, but in volts rounding parts them. So a mean
    takes the value of an earlier one that only rounding sets apart, among those that a
    pattern can compare it with: every `spacing` back, up to `reach`.
    """
    slack, nearest = np.empty(out.shape[2]), np.empty(out.shape[2], np.uint64)
    for row, window in np.ndindex(out.shape[0], out.shape[1]):
        samples, means = rows[row, window * step :], out[row, window]
        for t in range(means.size):
            total = size = 0.0
            for k in range(uint64(t * scale), uint64((t + 1) * scale)):
                total += samples[k]
                size += abs(samples[k])
            means[t], slack[t] = total, size
        for t in range(means.size):  # on their own, the divisions vectorise
            means[t], slack[t] = means[t] / scale, _ROUNDING * slack[t] / scale
        # Most lags hold no such pair, which a loop without branches finds out fast.
        for lag in range(spacing, min(reach + 1, means.size), spacing):
            if _has_near_ties(means[lag:], means, slack[lag:], slack):
                _join_near_ties(means, slack, spacing, reach, nearest)
                break


@lean_jit
def _has_near_ties(later: Array, earlier: Array, slack: Array, other: Array) -> bool:
    found = False
    for t in range(later.size):
        gap = abs(later[t] - earlier[t])
        found |= (gap > 0) & (gap <= slack[t] + other[t])
    return found


@lean_jit
def _join_near_ties(
    means: Array, slack: Array, spacing: int, reach: int, nearest: Array
) -> None:
    """Find each mean's nearest match and then copy it, both without a branch."""
    nearest[:] = 0
    for lag in range(reach // spacing * spacing, 0, -spacing):
        later, of_later, lags = means[lag:], slack[lag:], nearest[lag:]
        for t in range(uint64(later.size)):
            is_near = abs(later[t] - means[t]) <= of_later[t] + slack[t]
            lags[t] = uint64(lag) if is_near else lags[t]
    for t in range(uint64(means.size)):
        means[t] = means[t - nearest[t]]
