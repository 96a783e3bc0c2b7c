"""Kernels that take the offset and the slope out of each row in one go."""

import numpy as np
from numba import uint64

from .._utils._jit import jit, lean_jit, summing_jit
from .._utils._typing import Array

_ROUNDING = 1e-14  # what a ramp of unit scale leaves, which would pass for noise


@summing_jit
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for t in range(uint64(a.size)):
        total += a[t] * b[t]
    return total


@summing_jit
def _mean(x: Array) -> float:
    total = 0.0
    for t in range(uint64(x.size)):
        total += x[t]
    return total / x.size


@lean_jit
def _shift(row: Array, scale: float, out: Array) -> None:
    """Scale a row and subtract its first sample, so that a constant is exactly 0."""
    first = row[0] / scale
    for t in range(uint64(row.size)):
        out[t] = row[t] / scale - first


@jit
def centre(rows: Array, scales: Array) -> Array:
    out = np.empty(rows.shape)
    for index in range(len(rows)):
        x = out[index]
        _shift(rows[index], scales[index], x)
        mean = _mean(x)
        for t in range(uint64(x.size)):
            x[t] -= mean
    return out


@jit
def detrend(rows: Array, scales: Array, taper: Array) -> Array:
    """Return the scaled rows without their straight line, times the taper."""
    out, n = np.empty(rows.shape), rows.shape[1]
    times = np.arange(n) - (n - 1) / 2
    spread = max(_dot(times, times), 0.5)
    for index in range(len(rows)):
        x = out[index]
        _shift(rows[index], scales[index], x)
        mean = _mean(x)
        slope = _dot(x, times) / spread
        is_more_than_rounding = False
        for t in range(uint64(n)):
            rest = x[t] - mean - slope * times[t]
            is_more_than_rounding |= abs(rest) >= _ROUNDING
            x[t] = rest * taper[t]
        if not is_more_than_rounding:
            x[:] = 0
    return out
