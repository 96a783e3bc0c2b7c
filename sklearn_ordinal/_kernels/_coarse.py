"""Means of runs of samples, which tie in every unit if they tie in one."""

import numpy as np

from .._utils._jit import jit
from .._utils._typing import Array

# How far a change of unit and a sum may move a mean, as a share of its samples' size.
_ROUNDING = 2.0**-48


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
            for sample in samples[t * scale : (t + 1) * scale]:
                total += sample
                size += abs(sample)
            means[t], slack[t] = total / scale, _ROUNDING * size / scale
            for earlier in range(t - spacing, max(t - reach, 0) - 1, -spacing):
                if abs(means[t] - means[earlier]) <= max(slack[t], slack[earlier]):
                    means[t] = means[earlier]
                    break
