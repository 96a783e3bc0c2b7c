"""The patterns of one block, and the other symbols that measures derive from it."""

import math
from collections.abc import Iterator
from functools import cache, partial
from itertools import product

import numpy as np
from numba import uint64
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse
from scipy.special import entr

from .._data._samples import Origin, check_samples, to_float
from .._engine._embedding import Embedding
from .._engine._encoding import count_on_planes, encode_block, suits_planes
from .._engine._windows import Block
from .._kernels._entropy import (
    entropy_by_weight,
    entropy_of_counts,
    entropy_of_table,
    k_log_k_up_to,
)
from .._kernels._histograms import Histograms, Symbols, compress
from .._utils import _limits
from .._utils._jit import frozen, jit, lean_jit
from .._utils._numbers import indices, unit_scale
from .._utils._parallel import cached_property
from .._utils._typing import Array
from ._codes import decode

N_TRIPLES = 4

_LONGEST_TABLE = 2**15  # of k ln k; beyond it, logarithms are rare enough


@jit
def classify_triples(x: Array, delay: int) -> Array:
    """Give 0 to a rise, 1 to a fall, 2 to a turn, 3 to equal neighbours, 4 to NaN."""
    kinds = np.zeros(x.size, np.uint16)
    for t in range(uint64(x.size - 2 * delay)):
        a = x[t]
        b = x[t + uint64(delay)]
        c = x[t + uint64(2 * delay)]
        kind = (1 if a > b else 0) if (a > b) == (b > c) else 2
        kind = 3 if (a == b) | (b == c) else kind
        kinds[t] = N_TRIPLES if np.isnan(a) | np.isnan(b) | np.isnan(c) else kind
    return kinds


@jit
def holds_ties(rows: Array, lags: Array) -> bool:
    """Say whether two samples of a row that lie one of the lags apart are equal."""
    for index in range(len(rows)):
        for lag in lags:
            earlier, later, found = rows[index], rows[index, lag:], False
            for t in range(uint64(later.size)):
                found |= earlier[t] == later[t]
            if found:
                return True
    return False


@lean_jit
def _variances(x: Array, points: tuple, delay: int, out: Array) -> None:
    order = len(points)  # known at compile time, so the loop over time vectorises
    for t in range(uint64(x.size - (order - 1) * delay)):
        total = squares = 0.0
        for point in range(1, order):
            rise = x[t + uint64(point * delay)] - x[t]  # so that offsets cancel
            total += rise
            squares += rise * rise
        out[t] = squares - total * total * (1 / order)


@lean_jit
def _amplitudes(x: Array, points: tuple, delay: int, out: Array) -> None:
    order = len(points)
    for t in range(uint64(x.size - (order - 1) * delay)):
        values, steps = abs(x[t]), 0.0
        for point in range(1, order):
            sample = x[t + uint64(point * delay)]
            values += abs(sample)
            steps += abs(sample - x[t + uint64((point - 1) * delay)])
        out[t] = values * (order - 1) + steps * order


@jit
def pattern_weights(x: Array, points: tuple, delay: int, by_variance: bool) -> Array:
    """Return the weights of `weighted_entropies`, in the shape of the rows."""
    out = np.zeros(x.shape)
    for row in range(len(x)):
        if by_variance:
            _variances(x[row], points, delay, out[row])
        else:
            _amplitudes(x[row], points, delay, out[row])
    return out


@jit
def weighted_entropies(
    x: Array, points: tuple, delay: int, by_variance: bool, layout: tuple
) -> Array:
    """Return the entropy of each window of each row, with its patterns weighted.

    A weight is in proportion to the variance of the points, or else to their mean
    absolute value plus their mean absolute step.
    """
    symbols, n_symbols, n_windows, length, step = layout
    out = np.empty((len(x), n_windows))
    weights = np.empty(x.shape[1])
    sums = np.zeros((4, n_symbols + 1))
    for row in range(len(x)):
        if by_variance:
            _variances(x[row], points, delay, weights)
        else:
            _amplitudes(x[row], points, delay, weights)
        for window in range(n_windows):
            span = slice(window * step, window * step + length)
            out[row, window] = entropy_by_weight(
                symbols[row, span], weights[span], sums
            )
    return out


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


def _is_tied(block: Block, embeddings: tuple[Embedding, ...]) -> bool:
    lags = {k * e.delay for e in embeddings for k in range(1, e.order)}
    rows = to_float(block.samples).reshape(-1, block.samples.shape[2])
    return holds_ties(frozen(rows), np.array(sorted(lags), np.int64))


class Shared:
    """What all delays derive from a block, each on demand and checking the samples."""

    def __init__(self, block: Block, embeddings: tuple[Embedding, ...]) -> None:
        if embeddings[0].split and not _is_tied(block, embeddings):
            embeddings = tuple(e._replace(split=False) for e in embeddings)
        self.block, self.embeddings = block, embeddings
        self.on_planes = suits_planes(block, embeddings)

    @cached_property
    def tables(self) -> Array:
        """The dense counts of each delay, if `on_planes`."""
        return count_on_planes(self.block, self.embeddings)

    @cached_property
    def floats(self) -> Array:
        samples, _, origin = self.block
        if "tables" not in vars(self):  # counting has checked them
            check_samples(samples, origin, allow_nan=self.embeddings[0].omit_nan)
        return to_float(samples)

    @cached_property
    def unit_rows(self) -> Array:
        """The series, scaled so that their squares neither overflow nor vanish."""
        x = self.floats.reshape(-1, self.floats.shape[-1])
        known = np.nan_to_num(x) if self.embeddings[0].omit_nan else x
        scale = unit_scale(known, axis=-1)
        return x if scale.min() > 1e-100 and scale.max() < 1e100 else frozen(x / scale)

    def encode(self, embedding: Embedding) -> Array:
        samples, _, origin = self.block
        several = len(self.embeddings) > 1 and samples.size <= 2 * _limits.BLOCK_SIZE
        converts = samples.dtype != np.float64 or not samples.flags.c_contiguous
        return encode_block(
            self.floats if several and converts else samples, origin, embedding
        )

    def patterns(self, alpha: float = 2) -> Iterator["Patterns"]:
        kind = SplitPatterns if self.embeddings[0].split else Patterns
        return (kind(self, index, alpha) for index in range(len(self.embeddings)))


class Patterns(Symbols):
    """The patterns of a block at one delay, shared by all measures."""

    def __init__(self, shared: Shared, index: int, alpha: float) -> None:
        self.shared, self.index, self.alpha = shared, index, alpha
        self.block, self.embedding = shared.block, shared.embeddings[index]
        samples, windows, _ = self.block
        self.length = windows.length - self.embedding.reach
        self.step = windows.step
        if self.length >= 2**32:  # counts have 32 bits
            raise ValueError(
                f"A window may hold fewer than 2**32 patterns, got {self.length:,}. "
                "Use shorter windows or epochs."
            )
        self.shape = len(samples), samples.shape[1], windows.count(samples.shape[2])
        self.n_codes = self.embedding.n_codes

    @cached_property
    def codes(self) -> Array:
        return self.shared.encode(self.embedding)

    @property
    def _table(self) -> Array:
        return self.shared.tables[self.index].reshape(-1, self.n_codes)

    @cached_property
    def counts(self) -> Histograms:
        if not self.shared.on_planes:
            return super().counts
        kernel = partial(compress, self._table)
        return Histograms.filled(kernel, self.shape, self.n_codes, self.n_codes)

    @cached_property
    def entropies(self) -> Array:
        if not self.shared.on_planes:
            return super().entropies
        if self.length > _LONGEST_TABLE:
            return entropy_of_counts(self.counts.indptr, self.counts.values).reshape(
                self.shape
            )
        k_log_k = k_log_k_up_to(self.block.windows.length)
        return entropy_of_table(self._table, k_log_k).reshape(self.shape)

    def weighted_entropies(self, by_variance: bool) -> Array:
        points, delay = (0,) * self.embedding.order, self.embedding.delay
        rows = self.shared.unit_rows
        values = weighted_entropies(rows, points, delay, by_variance, self.layout)
        return values.reshape(self.shape)

    def _alike(self, codes: Array, n_codes: int, length: int) -> Symbols:
        return Symbols(codes, n_codes, self.shape[2], length, self.step)

    def transitions(self) -> tuple[Symbols, Symbols]:
        """Return each pattern paired with the one a delay later, and it alone."""
        n, delay = self.n_symbols, self.embedding.delay
        symbols = self.rows.reshape(self.codes.shape).astype(np.int64)
        now, later = symbols[..., :-delay], symbols[..., delay:]
        whole = (now < n) & (later < n)
        pairs = np.where(whole, now * n + later, n * n)
        firsts = np.where(whole, now, n)
        length = self.length - delay
        return self._alike(pairs, n * n, length), self._alike(firsts, n, length)

    def both_directions(self) -> Symbols:
        """Return each series and its time reversal, as an epoch of two channels."""
        n_patterns = self.codes.shape[2] - self.embedding.reach
        # Encoded afresh: reversing the labels would reverse the tie rule too.
        backward = encode_block(
            self.block.samples[..., ::-1], self.block.origin, self.embedding
        )
        both = self.codes[..., :n_patterns], backward[..., :n_patterns][..., ::-1]
        codes = np.stack(both, axis=2).reshape(-1, 2, n_patterns)
        return self._alike(codes, self.embedding.n_codes, self.length)

    @cached_property
    def triples(self) -> Array:
        """How many triples rise, fall, turn or tie, along the first axis."""
        samples, delay = self.shared.floats, self.embedding.delay
        kinds = classify_triples(samples.ravel(), delay).reshape(samples.shape)
        counts = self._alike(
            kinds, N_TRIPLES, self.block.windows.length - 2 * delay
        ).counts
        table = np.zeros((N_TRIPLES, counts.n_seen.size))
        table[counts.symbols, counts.spread(np.arange(table.shape[1]))] = counts.values
        return table.reshape(-1, *self.shape)


class SplitPatterns(SplitSymbols, Patterns):
    """The patterns of a block that holds ties, under `ties="split"`."""

    def __init__(self, shared: Shared, index: int, alpha: float) -> None:
        Patterns.__init__(self, shared, index, alpha)
        self.order = self.embedding.order

    def weighted_entropies(self, by_variance: bool) -> Array:
        points, delay = (0,) * self.order, self.embedding.delay
        rows = self.shared.unit_rows
        return self.entropies_by_weight(
            pattern_weights(rows, points, delay, by_variance)
        )

    def both_directions(self) -> Symbols:
        codes, n_windows = super().both_directions().codes, self.shape[2]
        return SplitSymbols(codes, self.order, n_windows, self.length, self.step)
