"""Counting symbols in windows: a sparse histogram for each, and their pools."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
from numba import uint64

from .._utils._jit import jit
from .._utils._numbers import without_noise
from .._utils._parallel import cached_property
from .._utils._typing import Array
from ._entropy import entropy_of_counts, running_entropy

_MAX_BINS = 2**16 - 1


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


@dataclass(frozen=True)
class Histograms:
    """A CSR matrix whose rows are laid out as (n_epochs, n_channels, n_windows)."""

    indptr: Array
    symbols: Array
    values: Array
    shape: tuple[int, int, int]
    n_symbols: int

    @classmethod
    def filled(
        cls,
        kernel: Callable[[Array, Array, Array], None],
        shape: tuple[int, int, int],
        n_symbols: int,
        room: int,
        dtype: type = np.uint32,
    ) -> Self:
        """Let a kernel fill the three arrays, with up to `room` entries a row."""
        indptr = np.zeros(math.prod(shape) + 1, np.int64)
        symbols = np.empty((indptr.size - 1) * room + 1, np.uint32)
        values: Array = np.empty(symbols.size, dtype)
        kernel(indptr, symbols, values)
        return cls(
            indptr, symbols[: indptr[-1]], values[: indptr[-1]], shape, n_symbols
        )

    @property
    def arrays(self) -> tuple[Array, Array, Array, tuple, int]:
        """The fields, as kernels take them."""
        return self.indptr, self.symbols, self.values, self.shape, self.n_symbols

    @cached_property
    def n_seen(self) -> Array:
        return np.diff(self.indptr).reshape(self.shape)

    def sum(self, entries: Array) -> Array:
        """Add up a value for each entry, row by row; NaN for an empty row."""
        filled = self.n_seen > 0
        sums = np.full(self.shape, np.nan)
        if entries.size:
            sums[filled] = np.add.reduceat(entries, self.indptr[:-1][filled.ravel()])
        return sums

    def spread(self, rows: Array) -> Array:
        """Repeat a value for each row, once for each of its entries."""
        return np.repeat(rows.ravel(), self.n_seen.ravel())

    def dense(self) -> Array:
        """Return the matrix with its zeros, as (n_rows, n_symbols)."""
        table = np.zeros((self.n_seen.size, self.n_symbols))
        table[self.spread(np.arange(len(table))), self.symbols] = self.values
        return table

    def normalised(self) -> Self:
        return replace(self, values=self.values / self.spread(self.sum(self.values)))

    def pooled(self, *, normalise: bool) -> "Histograms":
        """Average the channels' frequencies, or else add their counts."""
        shape = self.shape[0], 1, self.shape[2]
        room = min(self.n_symbols, -(-self.symbols.size // math.prod(shape)))
        kernel = partial(pool, *self.arrays, normalise)
        return Histograms.filled(kernel, shape, self.n_symbols, room, np.float64)


class Symbols:
    """Codes below `n_codes`, or equal to it where omitted, in windows of `length`.

    `codes` is (n_epochs, n_channels, n_times), and results are (n_epochs, n_channels,
    n_windows). Histograms are over *symbols*: the codes themselves if they are few,
    and otherwise their ranks among the codes seen. All else comes on demand.
    """

    def __init__(
        self, codes: Array, n_codes: int, n_windows: int, length: int, step: int
    ) -> None:
        self.codes, self.n_codes = codes, n_codes
        self.shape = len(codes), codes.shape[1], n_windows
        self.length, self.step = length, step

    @cached_property
    def _ranked(self) -> tuple[Array, Array]:
        seen, inverse = np.unique(self.codes, return_inverse=True)
        return seen[seen < self.n_codes], inverse

    @cached_property
    def code_of_symbol(self) -> Array:
        return np.arange(self.n_codes) if self.n_codes <= _MAX_BINS else self._ranked[0]

    @property
    def n_symbols(self) -> int:
        return self.code_of_symbol.size

    @cached_property
    def rows(self) -> Array:
        """The symbols, with a row for each channel of each epoch."""
        few = self.n_codes <= _MAX_BINS
        symbols = (
            np.ascontiguousarray(self.codes, np.uint16) if few else self._ranked[1]
        )
        return symbols.reshape(-1, self.codes.shape[2])

    @property
    def layout(self) -> tuple[Array, int, int, int, int]:
        """The arguments of the tally kernels."""
        return self.rows, self.n_symbols, self.shape[2], self.length, self.step

    @cached_property
    def counts(self) -> Histograms:
        tally = tally_few if self.n_symbols <= self.length else tally_many
        room = min(self.n_symbols, self.length)
        return Histograms.filled(
            partial(tally, *self.layout), self.shape, self.n_symbols, room
        )

    @cached_property
    def _complete(self) -> bool:
        return self.counts.values.sum() == self.length * np.prod(self.shape)

    @cached_property
    def frequencies(self) -> Histograms:
        if self._complete:
            return replace(self.counts, values=self.counts.values / self.length)
        return self.counts.normalised()

    def sum_over_seen(self, term: Callable[[Array], Array]) -> Array:
        """Sum `term(p)` over the frequencies that are not 0; NaN if there is none."""
        counts = self.counts
        if self._complete and self.length < counts.values.size:
            # Few counts are possible, so evaluate each only once.
            table = term(np.arange(1, self.length + 1) / self.length)
            return sum_by_count(counts.indptr, counts.values, table).reshape(self.shape)
        return counts.sum(term(self.frequencies.values))

    @cached_property
    def entropies(self) -> Array:
        slides = self.shape[2] > 1 and 3 * self.step < self.length
        if slides or 4 * self.n_symbols > self.length:
            return running_entropy(*self.layout).reshape(self.shape)
        counts = self.counts
        return entropy_of_counts(counts.indptr, counts.values).reshape(self.shape)

    @cached_property
    def pooled_statistics(self) -> Array:
        """The pooled entropy and the contingency of each window."""
        n_epochs, _, n_windows = self.shape
        return pooled_statistics(*self.counts.arrays).reshape(2, n_epochs, 1, n_windows)

    @property
    def divergence(self) -> Array:
        """The Jensen-Shannon divergence of the channels that hold a symbol."""
        n_filled = np.count_nonzero(self.counts.n_seen, axis=1, keepdims=True)
        total = np.nansum(self.entropies, axis=1, keepdims=True)
        return without_noise(
            self.pooled_statistics[0] - total / np.maximum(n_filled, 1)
        )
