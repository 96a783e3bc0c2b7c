"""Kernels for Shannon entropy, as (n ln n - Σ k ln k) / n over the counts k."""

from functools import lru_cache

import numpy as np
from numba import uint32, uint64
from scipy.special import xlogy

from .._utils._jit import frozen, jit, lean_jit, summing_jit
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


@lru_cache(maxsize=2)
def k_log_k_up_to(largest: int) -> Array:
    return frozen(xlogy(np.arange(largest + 1), np.arange(largest + 1)))


@summing_jit
def entropy_of_table(table: Array, k_log_k: Array) -> Array:
    """Return the entropy of each row of dense counts; NaN for an empty row."""
    out = np.empty(len(table))
    for row in range(len(table)):
        n, total = uint64(0), 0.0
        for symbol in range(table.shape[1]):
            n += table[row, symbol]
            total += k_log_k[table[row, symbol]]
        out[row] = (k_log_k[n] - total) / n
    return out


@lean_jit
def entropy_by_weight(members: Array, weights: Array, sums: Array) -> float:
    """Return the entropy of one window's weights by symbol; 0 if all are 0.

    `sums` is (4, n_symbols + 1) zeros, and is left so. Each window is summed afresh,
    since a running sum would keep the rounding error of an artefact long after it.
    """
    n_symbols, n = sums.shape[1] - 1, uint64(members.size)
    total = entropy = 0.0
    if 4 * n_symbols <= n:
        # As in counting, four lanes spare equal neighbours the wait for each other.
        for quad in range(n >> uint64(2)):
            for lane in range(4):
                t = uint64(4) * quad + uint64(lane)
                sums[lane, members[t]] += weights[t]
        for t in range(n & ~uint64(3), n):
            sums[0, members[t]] += weights[t]
        for symbol in range(n_symbols):
            sums[0, symbol] += sums[1, symbol] + sums[2, symbol] + sums[3, symbol]
            total += sums[0, symbol]
        for symbol in range(n_symbols):
            share = sums[0, symbol] / total
            if share > 0:
                entropy -= share * np.log(share)
        for symbol in range(uint64(n_symbols + 1)):
            sums[0, symbol] = sums[1, symbol] = sums[2, symbol] = sums[3, symbol] = 0
    else:
        for t in range(n):
            if members[t] < n_symbols:
                sums[0, members[t]] += weights[t]
                total += weights[t]
        for symbol in members:
            if sums[0, symbol] > 0:
                entropy -= sums[0, symbol] / total * np.log(sums[0, symbol] / total)
                sums[0, symbol] = 0
    for symbol in members:
        if symbol < n_symbols:
            return entropy
    return np.nan


@jit
def joint_entropy(
    a: Array, b: Array, n_a: int, n_b: int, pairs: Array, k_log_k: Array
) -> Array:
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
                    total += k_log_k[counts[cell]]
                    counts[cell] = 0
            else:
                for t in range(n):
                    total += k_log_k[counts[cells[t]]]
                    counts[cells[t]] = 0
            out[window, index] = (k_log_k[n] - total) / n
    return out


@jit
def entropy_of_weights(weights: Array) -> float:
    total, entropy = weights.sum(), 0.0
    for weight in weights:
        if weight > 0:
            entropy -= weight / total * np.log(weight / total)
    return entropy
