"""Kernels on symbols of shape (n_windows, n_channels, n_times).

`pairs` is (n_pairs, 2), and results are (n_windows, n_pairs).
"""

import numpy as np
from numba import uint64

from .._utils._jit import jit
from .._utils._typing import Array


@jit
def equiprobable_bins(rows: Array, orders: Array, n_bins: int) -> Array:
    """Bin each row, given its argsort; equal values go by their middle rank."""
    n = rows.shape[1]
    out = np.empty(rows.shape, np.uint32)
    for index in range(len(rows)):
        row, order, first, level = rows[index], orders[index], 0, 0
        for stop in range(1, n + 1):
            if stop == n or row[order[stop]] != row[order[first]]:
                while (first + stop) * n_bins >= 2 * n * (level + 1):
                    level += 1
                for rank in range(first, stop):
                    out[index, order[rank]] = level
                first = stop
    return out


@jit
def matching_patterns(codes: Array, n_codes: int, pairs: Array) -> tuple[Array, Array]:
    """Return the share of equal patterns, and the information in equal or flipped ones.

    Flipping the sign of a series turns the code c into `n_codes - 1 - c`.
    """
    n_windows, n_channels, n = codes.shape
    shares, information = np.empty((2, n_windows, len(pairs)))
    for window in range(n_windows):
        totals = np.zeros((n_channels, n_codes))
        for channel in range(n_channels):
            for code in codes[window, channel]:
                totals[channel, code] += 1
        for index in range(len(pairs)):
            i, j = pairs[index]
            first, second = codes[window, i], codes[window, j]
            equal, flipped = np.zeros(n_codes, np.int64), np.zeros(n_codes, np.int64)
            for t in range(uint64(n)):
                equal[first[t]] += first[t] == second[t]
                flipped[first[t]] += first[t] + second[t] == n_codes - 1
            total = 0.0
            for code in range(n_codes):
                for count, other in (
                    (equal[code], code),
                    (flipped[code], n_codes - 1 - code),
                ):
                    if count:
                        total += count * np.log(
                            count * n / (totals[i, code] * totals[j, other])
                        )
            shares[window, index], information[window, index] = (
                equal.sum() / n,
                total / n,
            )
    return shares, information
