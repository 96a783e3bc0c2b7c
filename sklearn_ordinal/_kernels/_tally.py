"""Kernels that count symbols in windows.

`symbols` has a row for each series, with values below `n_symbols`, or equal to it
where a pattern is omitted. Window `w` of a row is `row[w * step :][:length]`.
Histograms fill the three arrays of a CSR matrix with a row for each window
of each series, so that high orders cost only as much as the patterns seen.
"""

import numpy as np
from numba import uint64

from .._utils._jit import jit
from .._utils._typing import Array


@jit
def _recount(window: Array, lanes: Array, histogram: Array) -> None:
    # Equal neighbours are common, and would each wait for the last increment of the
    # same bin: four interleaved histograms keep the processor busy.
    lanes[:] = 0
    quarter = window.size // 4
    for index in range(uint64(quarter)):
        for lane in range(4):
            lanes[lane, window[uint64(4) * index + uint64(lane)]] += 1
    for symbol in range(histogram.size):
        pairs = lanes[0, symbol] + lanes[1, symbol], lanes[2, symbol] + lanes[3, symbol]
        histogram[symbol] = pairs[0] + pairs[1]
    for t in range(4 * quarter, window.size):
        histogram[window[t]] += 1


@jit
def tally_few(
    symbols: Array,
    n_symbols: int,
    n_windows: int,
    length: int,
    step: int,
    indptr: Array,
    seen: Array,
    counts: Array,
) -> None:
    """Count where scanning every bin is cheap, sliding from window to window."""
    lanes = np.empty((4, n_symbols + 1), np.uint32)
    histogram = np.empty(n_symbols + 1, np.int64)
    size = 0
    for index in range(len(symbols)):
        row = symbols[index]
        for window in range(n_windows):
            start = window * step
            if window and step < length // 3:
                for t in range(uint64(start - step), uint64(start)):
                    histogram[row[t]] -= 1
                    histogram[row[t + uint64(length)]] += 1
            else:
                _recount(row[start : start + length], lanes, histogram)
            for symbol in range(n_symbols):
                seen[uint64(size)], counts[uint64(size)] = symbol, histogram[symbol]
                size += histogram[symbol] > 0
            indptr[index * n_windows + window + 1] = size


@jit
def tally_many(
    symbols: Array,
    n_symbols: int,
    n_windows: int,
    length: int,
    step: int,
    indptr: Array,
    seen: Array,
    counts: Array,
) -> None:
    """Count where bins outnumber a window's symbols, in order of first appearance."""
    histogram = np.zeros(n_symbols + 1, np.int64)
    size = 0
    for index in range(len(symbols)):
        for window in range(n_windows):
            members = symbols[index, window * step : window * step + length]
            for t in range(length):
                histogram[members[t]] += 1
            histogram[n_symbols] = 0
            for t in range(length):
                symbol = members[t]
                seen[uint64(size)], counts[uint64(size)] = symbol, histogram[symbol]
                size += histogram[symbol] > 0
                histogram[symbol] = 0
            indptr[index * n_windows + window + 1] = size


@jit
def sum_by_count(indptr: Array, counts: Array, table: Array) -> Array:
    """Add up `table[count - 1]` over each row."""
    out = np.empty(indptr.size - 1)
    for row in range(out.size):
        total = 0.0
        for entry in range(uint64(indptr[row]), uint64(indptr[row + 1])):
            total += table[uint64(counts[entry] - 1)]
        out[row] = total
    return out


@jit
def compress(table: Array, indptr: Array, seen: Array, counts: Array) -> None:
    """Leave out the zeros of a dense table of counts."""
    size = uint64(0)
    for row in range(len(table)):
        for symbol in range(table.shape[1]):
            seen[size], counts[size] = symbol, table[row, symbol]
            size += uint64(table[row, symbol] > 0)
        indptr[row + 1] = size
