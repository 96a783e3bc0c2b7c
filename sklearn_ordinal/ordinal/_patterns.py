"""The patterns of one block, and what the measures derive from them."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from .._base._typing import Array
from .._base._windows import Block
from ._codes import MAX_SMALL_ORDER, encode_block
from ._embedding import Embedding
from ._entropy import entropy_of_counts, running_entropy
from ._histograms import Histograms
from ._pooling import pooled_statistics
from ._tally import tally_few, tally_many


class Patterns:
    """One encoding of a block, shared by all measures; the rest comes on demand.

    Histograms are over *symbols*: the codes themselves at small orders, and above
    that, where a bin for each code would not fit, their ranks among the codes seen.
    """

    def __init__(self, block: Block, embedding: Embedding) -> None:
        samples, windows, origin = block
        self.block, self.embedding = block, embedding
        n_epochs, n_channels, n_times = samples.shape
        self.shape = n_epochs, n_channels, windows.count(n_times)
        self.length = windows.length - embedding.reach  # patterns in a window
        if self.length >= 2**32:  # counts have 32 bits
            raise ValueError(
                f"A window may hold fewer than 2**32 patterns, got {self.length:,}. "
                "Use shorter windows or epochs."
            )
        codes = encode_block(samples, origin, embedding).reshape(-1, n_times)
        self._code_of_symbol: Array | None = None
        if embedding.order <= MAX_SMALL_ORDER:
            self.symbols, self.n_symbols = codes, embedding.n_codes
        else:
            self._code_of_symbol, inverse = np.unique(codes, return_inverse=True)
            self.symbols = inverse.reshape(codes.shape)
            self.n_symbols = int(np.sum(self._code_of_symbol < embedding.n_codes))

    def codes_of(self, symbols: Array) -> Array:
        if self._code_of_symbol is None:
            return symbols
        return self._code_of_symbol[symbols]

    @property
    def _layout(self) -> tuple[Array, int, int, int, int]:
        n_windows, step = self.shape[2], self.block.windows.step
        return self.symbols, self.n_symbols, n_windows, self.length, step

    @cached_property
    def counts(self) -> Histograms:
        tally = tally_few if self.n_symbols <= self.length else tally_many
        indptr, symbols, counts = tally(*self._layout)
        return Histograms(indptr, symbols, counts, self.shape, self.n_symbols)

    @cached_property
    def frequencies(self) -> Histograms:
        if self.embedding.omit_nan:
            return self.counts.normalised()
        return replace(self.counts, values=self.counts.values / self.length)

    @cached_property
    def entropies(self) -> Array:
        slides = self.shape[2] > 1 and 3 * self.block.windows.step < self.length
        if slides or 4 * self.n_symbols > self.length:
            return running_entropy(*self._layout).reshape(self.shape)
        counts = self.counts
        return entropy_of_counts(counts.indptr, counts.values).reshape(self.shape)

    @cached_property
    def pooled_statistics(self) -> Array:
        """The pooled entropy and the contingency of each window."""
        n_epochs, _, n_windows = self.shape
        return pooled_statistics(*self.counts.arrays).reshape(2, n_epochs, 1, n_windows)
