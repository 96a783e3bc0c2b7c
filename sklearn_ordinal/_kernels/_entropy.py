"""Kernels for Shannon entropy, as (n ln n - Σ k ln k) / n over the counts k."""

from functools import lru_cache

import numpy as np
from numba import uint32, uint64
from scipy.special import xlogy

from .._utils._jit import frozen, jit
from .._utils._typing import Array

_K_LOG_K = xlogy(np.arange(4096), np.arange(4096))


@jit
def _k_log_k(k: int) -> float:
    return _K_LOG_K[uint64(k)] if k < _K_LOG_K.size else k * np.log(k)


@jit
def entropy_of_counts(indptr: Array, counts: Array) -> Array:
    """Return the entropy of each row of a CSR matrix; NaN for an empty row."""
    out = np.empty(indptr.size - 1)
    for row in range(out.size):
        n, total = 0, 0.0
        for entry in range(uint64(indptr[row]), uint64(indptr[row + 1])):
            n += int(counts[entry])
            total += _k_log_k(counts[entry])
        out[row] = (_k_log_k(n) - total) / n
    return out


@lru_cache(maxsize=32)
def _fixed_point_table(length: int) -> tuple[Array, Array, float]:
    """Return k ln k as integers, their differences, and the size of one unit."""
    k = np.arange(length + 2)
    exact = xlogy(k, k)
    unit = 2.0 ** (np.ceil(np.log2(exact[-1])) - 62)
    table = np.rint(exact / unit).astype(np.int64)
    return frozen(table), frozen(np.diff(table)), float(unit)


@jit
def _running_entropy(
    symbols: Array,
    n_symbols: int,
    n_windows: int,
    length: int,
    step: int,
    table: Array,
    gains: Array,
    unit: float,
) -> Array:
    out = np.empty((len(symbols), n_windows))
    histogram = np.zeros(n_symbols + 1, np.uint32)
    omitted, width = uint64(n_symbols), uint64(length)
    # Overlapping windows form one run; otherwise each is a run of its own.
    run = n_windows if step < length else 1
    for index in range(len(symbols)):
        for first in range(0, n_windows, run):
            row, values = symbols[index, first * step :], out[index, first:]
            total = 0
            for t in range(width):
                total += gains[histogram[row[t]]]
                histogram[row[t]] += 1
            values[0] = _entropy(total, width, histogram[omitted], table, unit)
            window, due = uint64(1), step
            for t in range(uint64((run - 1) * step)):
                old, new = row[t], row[t + width]
                fewer = histogram[old] - uint32(1)
                histogram[old] = fewer
                before = histogram[new]
                histogram[new] = before + uint32(1)
                total += gains[before] - gains[uint64(fewer)]
                due -= 1
                if due == 0:
                    values[window] = _entropy(
                        total, width, histogram[omitted], table, unit
                    )
                    window, due = window + uint64(1), step
            if n_symbols < 8 * length:
                histogram[:] = 0
            else:
                for t in range((run - 1) * step, (run - 1) * step + length):
                    histogram[row[t]] = 0
    return out


@jit
def _entropy(
    total: int, length: int, n_omitted: int, table: Array, unit: float
) -> float:
    n = length - n_omitted
    return (table[n] - total + table[n_omitted]) * unit / np.int64(n)


def running_entropy(
    symbols: Array, n_symbols: int, n_windows: int, length: int, step: int
) -> Array:
    """Return the entropy of each window of each row, updating two bins a sample.

    The arguments are those of the tally kernels. The running sum is an integer, so
    it cannot drift: a window's value is the same wherever the run began.
    """
    tables = _fixed_point_table(length)
    return _running_entropy(symbols, n_symbols, n_windows, length, step, *tables)


@jit
def weighted_entropy(
    symbols: Array,
    n_symbols: int,
    n_windows: int,
    length: int,
    step: int,
    weights: Array,
) -> Array:
    """Return the entropy of each window's weights by symbol; 0 if all are 0.

    Each window is summed afresh, since a running sum of floats would keep the
    rounding error of an artefact long after it had passed.
    """
    out, sums = np.empty((len(symbols), n_windows)), np.zeros(n_symbols + 1)
    for index in range(len(symbols)):
        for window in range(n_windows):
            members = symbols[index, window * step : window * step + length]
            own = weights[index, window * step : window * step + length]
            total, entropy, n_kept = 0.0, 0.0, 0
            for t in range(length):
                if members[t] < n_symbols:
                    sums[members[t]] += own[t]
                    total += own[t]
                    n_kept += 1
            for symbol in members:
                if sums[symbol] > 0:
                    entropy -= sums[symbol] / total * np.log(sums[symbol] / total)
                    sums[symbol] = 0
            out[index, window] = entropy if n_kept else np.nan
    return out


@jit
def joint_entropy(a: Array, b: Array, n_a: int, n_b: int, pairs: Array) -> Array:
    """Return the entropy of (a[i], b[j]) for each pair, over the times of `a`.

    Both are (n_windows, n_channels, n_times), and the result (n_windows, n_pairs).
    """
    n = a.shape[2]
    out = np.empty((len(a), len(pairs)))
    counts, cells = np.zeros(n_a * n_b, np.uint32), np.empty(n, np.uint32)
    for window in range(len(a)):
        for index in range(len(pairs)):
            first, second = a[window, pairs[index, 0]], b[window, pairs[index, 1]]
            for t in range(n):
                cells[t] = first[t] * n_b + second[t]
            for t in range(n):
                counts[cells[t]] += 1
            total = 0.0
            if counts.size <= n:
                for cell in range(counts.size):
                    total += _k_log_k(counts[cell])
                    counts[cell] = 0
            else:
                for t in range(n):
                    total += _k_log_k(counts[cells[t]])
                    counts[cells[t]] = 0
            out[window, index] = (_k_log_k(n) - total) / n
    return out


@jit
def entropy_of_weights(weights: Array) -> float:
    total, entropy = weights.sum(), 0.0
    for weight in weights:
        if weight > 0:
            entropy -= weight / total * np.log(weight / total)
    return entropy
