"""Kernels that bring together the histograms of a window's channels.

They take the CSR arrays of counts, with rows laid out as `shape`, which is
(n_epochs, n_channels, n_windows). Channels without any pattern drop out.
"""

import numpy as np
from numba import uint64

from .._utils._jit import jit
from .._utils._typing import Array


@jit
def _add_channels(
    indptr: Array,
    symbols: Array,
    counts: Array,
    rows: range,
    normalise: bool,
    sums: Array,
    seen: Array,
) -> tuple[int, int]:
    """Add `rows` into `sums`; return the numbers of symbols `seen` and of channels."""
    n_seen = n_filled = 0
    for row in rows:
        first, last = indptr[row], indptr[row + 1]
        n_filled += last > first
        scale = 1 / counts[first:last].sum() if normalise else 1.0
        for entry in range(uint64(first), uint64(last)):
            symbol = symbols[entry]
            seen[uint64(n_seen)] = symbol
            n_seen += sums[symbol] == 0
            sums[symbol] += counts[entry] * scale
    return n_seen, n_filled


@jit
def _channel_rows(index: int, shape: tuple) -> range:
    _, n_channels, n_windows = shape
    first = index // n_windows * n_channels * n_windows + index % n_windows
    return range(first, first + n_channels * n_windows, n_windows)


@jit
def pool(
    indptr: Array,
    symbols: Array,
    counts: Array,
    shape: tuple,
    n_symbols: int,
    normalise: bool,
    pooled_indptr: Array,
    seen: Array,
    values: Array,
) -> None:
    """Fill the CSR arrays of each window's mean frequencies, or summed counts."""
    sums = np.zeros(n_symbols)
    for index in range(pooled_indptr.size - 1):
        first, rows = pooled_indptr[index], _channel_rows(index, shape)
        n_seen, n_filled = _add_channels(
            indptr, symbols, counts, rows, normalise, sums, seen[first:]
        )
        for entry in range(first, first + n_seen):
            values[entry] = sums[seen[entry]] / (n_filled if normalise else 1)
            sums[seen[entry]] = 0
        pooled_indptr[index + 1] = first + n_seen


@jit
def pooled_statistics(
    indptr: Array, symbols: Array, counts: Array, shape: tuple, n_symbols: int
) -> Array:
    """Return each window's pooled entropy and contingency, as two rows."""
    out = np.full((2, shape[0] * shape[2]), np.nan)
    sums, seen = np.zeros(n_symbols), np.empty(n_symbols + 1, np.uint32)
    for index in range(out.shape[1]):
        rows = _channel_rows(index, shape)
        n_seen, n_filled = _add_channels(
            indptr, symbols, counts, rows, True, sums, seen
        )
        entropy = excess = 0.0
        for symbol in seen[:n_seen]:
            share = sums[symbol] / n_filled
            entropy -= share * np.log(share)
            sums[symbol] = 1 / share
        for row in rows:
            # Σ (p - r)² / r over all patterns equals Σ p² / r - 1 over those seen.
            n, squares = 0.0, 0.0
            for entry in range(uint64(indptr[row]), uint64(indptr[row + 1])):
                count = float(counts[entry])
                n += count
                squares += count * count * sums[symbols[entry]]
            excess += squares / (n * n) - 1 if n else 0.0
        for symbol in seen[:n_seen]:
            sums[symbol] = 0
        if n_filled:
            # Exact zeros where they are due: a scaler would blow up rounding noise.
            out[0, index] = entropy if n_seen > 1 else 0.0
            out[1, index] = (
                max(excess / n_filled, 0) if min(n_filled, n_seen) > 1 else 0
            )
    return out
