"""Kernels on symbols of shape (n_windows, n_channels, n_times).

`pairs` is (n_pairs, 2), and results are (n_windows, n_pairs).
"""

import numpy as np
from numba import uint64

from .._kernels._intrinsics import popcount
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
def information_of_matches(
    codes: Array, n_codes: int, pairs: Array, logs: Array
) -> Array:
    """Return the part of the mutual information in equal and in flipped patterns.

    Flipping the sign of a series turns the code c into `n_codes - 1 - c`.
    """
    n_windows, n_channels, n = codes.shape
    out = np.zeros((n_windows, len(pairs)))
    counts = np.zeros((2, n_codes), np.uint32)
    for window in range(n_windows):
        totals = np.zeros((n_channels, n_codes), np.uint32)
        for channel in range(n_channels):
            for code in codes[window, channel]:
                totals[channel, code] += 1
        for index in range(len(pairs)):
            i, j = pairs[index]
            first, second = codes[window, i], codes[window, j]
            for t in range(uint64(n)):
                if first[t] == second[t] or first[t] + second[t] == n_codes - 1:
                    counts[uint64(first[t] != second[t]), first[t]] += 1
            for flipped, code in np.ndindex(counts.shape):
                count = counts[flipped, code]
                other = n_codes - 1 - code if flipped else code
                expected = logs[totals[i, code]] + logs[totals[j, other]] - logs[n]
                out[window, index] += count * (logs[count] - expected) / n
                counts[flipped, code] = 0
    return out


@jit
def count_differences(planes: Array, pairs: Array) -> Array:
    """Count the times at which two channels differ in any of their planes of bits.

    `planes` is (n_windows, n_channels, n_words, n_planes).
    """
    out = np.empty((len(planes), len(pairs)), np.int64)
    for window in range(len(planes)):
        bits = planes[window]
        for index in range(len(pairs)):
            i = uint64(pairs[index, 0])
            j = uint64(pairs[index, 1])
            total = 0
            for word in range(bits.shape[1]):
                different = uint64(0)
                for plane in range(bits.shape[2]):
                    different |= bits[i, word, plane] ^ bits[j, word, plane]
                total += popcount(different)
            out[window, index] = total
    return out


@jit
def sum_sign_products(moves: Array, falls: Array, pairs: Array) -> Array:
    """Add up the products of two channels' signs, as (n_windows, n_channels, n_words).

    A sign is 0 without its bit in `moves`, and otherwise -1 with that in `falls`.
    """
    out = np.empty((len(moves), len(pairs)), np.int64)
    for window in range(len(moves)):
        moving, falling = moves[window], falls[window]
        for index in range(len(pairs)):
            i = uint64(pairs[index, 0])
            j = uint64(pairs[index, 1])
            total = 0
            for word in range(moving.shape[1]):
                both = moving[i, word] & moving[j, word]
                opposed = both & (falling[i, word] ^ falling[j, word])
                total += popcount(both) - 2 * popcount(opposed)
            out[window, index] = total
    return out


@jit
def weighted_information(
    masks: Array, weights: Array, pairs: Array, logs: Array
) -> Array:
    """Return the mutual information, with each cell of the joint table weighted.

    `masks` is (n_windows, n_channels, n_codes, n_words), with a bit for each time.
    """
    n_windows, n_channels, n_codes, n_words = masks.shape
    out = np.empty((n_windows, len(pairs)))
    n = logs.size - 1
    marginal_logs = np.empty((n_channels, n_codes))
    for window in range(n_windows):
        bits = masks[window]
        for channel, code in np.ndindex(n_channels, n_codes):
            count = 0
            for word in range(n_words):
                count += popcount(bits[channel, code, word])
            marginal_logs[channel, code] = logs[count]
        for index in range(len(pairs)):
            i = uint64(pairs[index, 0])
            j = uint64(pairs[index, 1])
            total = 0.0
            for a in range(n_codes):
                for b in range(n_codes):
                    count = 0
                    for word in range(n_words if weights[a, b] else 0):
                        count += popcount(bits[i, a, word] & bits[j, b, word])
                    expected = marginal_logs[i, a] + marginal_logs[j, b] - logs[n]
                    total += count * (logs[uint64(count)] - expected)
            out[window, index] = total / n
    return out
