"""What tells a lasting rhythm from a blink or the pop of an electrode."""

import numpy as np
from numba import uint64

from .._utils._jit import frozen, jit, summing_jit
from .._utils._numbers import ratio
from .._utils._typing import Array
from ._series import autocovariances

N_PARTS = 8


@summing_jit
def part_step_extremes(rows: Array, delays: Array) -> Array:
    """Return the least and the greatest mean step of a row's parts, over their mean."""
    out = np.zeros((len(rows), delays.size, 2))
    for index in range(len(rows)):
        for column in range(delays.size):
            row, later = rows[index], rows[index, delays[column] :]
            least, greatest, mean = np.inf, 0.0, 0.0
            for part in range(N_PARTS):
                first = part * later.size // N_PARTS
                stop = (part + 1) * later.size // N_PARTS
                size = 0.0
                for t in range(uint64(first), uint64(stop)):
                    size += abs(later[t] - row[t])
                size /= stop - first
                least = min(least, size)
                greatest = max(greatest, size)
                mean += size / N_PARTS
            if mean > 0:
                out[index, column, 0] = least / mean
                out[index, column, 1] = greatest / mean
    return out


@jit
def _centred_ranks(rows: Array, orders: Array) -> Array:
    """Rank each row from the order that sorts it; equal samples share their rank."""
    out, n = np.empty(rows.shape), rows.shape[1]
    for index in range(len(rows)):
        row, order, first = rows[index], orders[index], 0
        while first < n:
            stop = first + 1
            while stop < n and row[order[stop]] == row[order[first]]:
                stop += 1
            for place in range(first, stop):
                out[index, order[place]] = (first + stop - n) / 2
            first = stop
    return out


def rank_rhythms(rows: Array, n_lags: int) -> Array:
    """Return the trough of the ranks' autocorrelation, and its peak after a dip."""
    ranks = _centred_ranks(frozen(rows), frozen(np.argsort(rows)))
    # Sums of products of halves are whole quarters, so this undoes the FFT's rounding.
    covariances = np.rint(4 * autocovariances(ranks, n_lags))
    has_dipped = np.logical_or.accumulate(covariances < 0, axis=1)
    trough = covariances.min(axis=1)
    peak = np.max(covariances * has_dipped, axis=1)
    return ratio(np.column_stack([trough, peak]), covariances[:, :1])
