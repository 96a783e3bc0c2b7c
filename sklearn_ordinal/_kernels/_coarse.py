"""Means of runs of samples, which tie in every unit if they tie in one."""

import numpy as np
from numba import uint64

from .._utils._jit import jit, lean_jit
from .._utils._typing import Array

# How far a change of unit and a sum may move a mean, as a share of its samples' size.
_ROUNDING = 2.0**-49


@jit
def coarse_means(
    rows: Array, step: int, scale: int, spacing: int, reach: int, out: Array
) -> None:
    """Fill (n_rows, n_windows, n_means) with each window's means of `scale` samples.

    1 + 5 and 2 + 4 tie in microvolts, but in volts rounding parts them. So a mean
    takes the value of an earlier one that only rounding sets apart, among those that a
    pattern can compare it with: every `spacing` back, up to `reach`.
    """
    slack = np.empty(out.shape[2])
    for row, window in np.ndindex(out.shape[0], out.shape[1]):
        samples, means = rows[row, window * step :], out[row, window]
        for t in range(means.size):
            total = size = 0.0
            for k in range(uint64(t * scale), uint64((t + 1) * scale)):
                total += samples[k]
                size += abs(samples[k])
            means[t], slack[t] = total / scale, _ROUNDING * size / scale
        # Most lags hold no such pair, which a loop without branches finds out fast.
        for lag in range(spacing, min(reach + 1, means.size), spacing):
            if _has_near_ties(means[lag:], means, slack[lag:], slack):
                _join_near_ties(means, slack, spacing, reach)
                break


@lean_jit
def _has_near_ties(later: Array, earlier: Array, slack: Array, other: Array) -> bool:
    found = False
    for t in range(later.size):
        gap = abs(later[t] - earlier[t])
        found |= (gap > 0) & (gap <= slack[t] + other[t])
    return found


@lean_jit
def _join_near_ties(means: Array, slack: Array, spacing: int, reach: int) -> None:
    for t in range(means.size):
        for lag in range(spacing, min(reach, t) + 1, spacing):
            earlier = uint64(t - lag)
            if abs(means[t] - means[earlier]) <= slack[t] + slack[earlier]:
                means[t] = means[earlier]
                break
