"""Windows of symbols, and what is counted in them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from .._utils._lazy import cached_property
from .._utils._numbers import without_noise
from .._utils._typing import Array
from ._entropy import entropy_of_counts, running_entropy
from ._histograms import Histograms
from ._pooling import pooled_statistics
from ._tally import sum_by_count, tally_few, tally_many

_MAX_BINS = 2**16 - 1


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
