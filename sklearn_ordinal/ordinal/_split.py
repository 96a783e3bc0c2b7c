"""Sharing each tied pattern among all the patterns that breaking its ties could give.

The codes under the two tie rules together tell which points are equal, so patterns are
counted by that pair, and one sparse product spreads the counts.
"""

import math
from functools import cache
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse
from scipy.special import entr

from .._data._samples import Origin
from .._engine._embedding import Embedding
from .._engine._encoding import encode_block
from .._kernels._histograms import Histograms
from .._kernels._symbols import Symbols
from .._utils._lazy import cached_property
from .._utils._numbers import indices
from .._utils._typing import Array
from ._codes import decode


@cache
def _shares(order: int) -> tuple[Array, sparse.csr_array]:
    """Return all pairs of codes, sorted, and the share of each pattern in each."""
    n_codes = math.factorial(order)
    ranks = decode(indices(n_codes), order)
    # From each rank to the next, the value either rises or stays.
    rises = np.array(list(product([0], *[[0, 1]] * (order - 1))))
    tied = rises.cumsum(axis=1)[:, ranks]
    embedding = Embedding(order, 1, falling=True, omit_nan=False, split=True)
    pairs = encode_block(tied, Origin(), embedding)[..., 0].ravel()
    possible, rows, sizes = np.unique(pairs, return_inverse=True, return_counts=True)
    patterns = np.tile(indices(n_codes), len(rises))
    return possible, sparse.csr_array((1 / sizes[rows], (rows, patterns)))


class SplitSymbols(Symbols):
    """Holds pairs of codes, and gives histograms of patterns with fractional counts."""

    _complete = False  # which would promise whole numbers

    def __init__(
        self, pairs: Array, order: int, n_windows: int, length: int, step: int
    ) -> None:
        super().__init__(pairs, math.factorial(order), n_windows, length, step)
        self.order = order

    @cached_property
    def _pairs(self) -> Symbols:
        n_windows = self.shape[2]
        return Symbols(self.codes, self.n_codes**2, n_windows, self.length, self.step)

    def _spread(self, by_pair: sparse.csr_array) -> Histograms:
        possible, shares = _shares(self.order)
        # Where the pairs are few, some that are impossible have a symbol, never used.
        rows = np.searchsorted(possible, self._pairs.code_of_symbol)
        table = by_pair @ shares[np.minimum(rows, possible.size - 1)]
        indptr, symbols = table.indptr.astype(np.int64), table.indices.astype(np.uint32)
        return Histograms(indptr, symbols, table.data, self.shape, self.n_codes)

    @cached_property
    def counts(self) -> Histograms:
        found = self._pairs.counts
        arrays = found.values.astype(np.float64), found.symbols, found.indptr
        shape = found.n_seen.size, found.n_symbols
        return self._spread(sparse.csr_array(arrays, shape))

    @cached_property
    def entropies(self) -> Array:
        return self.sum_over_seen(entr)

    def entropies_by_weight(self, weights: Array) -> Array:
        """Take a weight for each pattern of each row. Weights of 0 alone give 0."""
        n_pairs, n_windows = self._pairs.n_symbols, self.shape[2]
        symbols, values = (
            sliding_window_view(x, self.length, 1)[:, :: self.step][:, :n_windows]
            for x in (self._pairs.rows, weights)
        )
        known = symbols < n_pairs
        weighs = known & (values > 0)
        indptr = np.r_[0, weighs.sum(axis=-1).cumsum()]
        arrays = values[weighs], symbols[weighs], indptr
        by_pair = sparse.csr_array(arrays, (indptr.size - 1, n_pairs))
        by_pair.sum_duplicates()
        shares = self._spread(by_pair).normalised()
        entropies = np.nan_to_num(shares.sum(entr(shares.values)))
        return np.where(known.any(axis=-1).reshape(self.shape), entropies, np.nan)
