"""Sparse histograms of patterns, one for each window of each channel."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from .._utils._lazy import cached_property
from .._utils._typing import Array
from ._pooling import pool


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
