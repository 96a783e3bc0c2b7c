"""The patterns of one block, and the other symbols that measures derive from it."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from .._data._samples import check_samples, to_float
from .._engine._counting import count_on_planes, suits_planes
from .._engine._embedding import Embedding
from .._engine._encoding import encode_block
from .._engine._windows import Block
from .._kernels._entropy import entropy_of_counts, entropy_of_table, k_log_k_up_to
from .._kernels._histograms import Histograms
from .._kernels._symbols import Symbols
from .._kernels._tally import compress
from .._utils import _limits
from .._utils._jit import frozen
from .._utils._lazy import cached_property
from .._utils._numbers import unit_scale
from .._utils._typing import Array
from ._shape_kernels import (
    N_TRIPLES,
    classify_triples,
    holds_ties,
    pattern_weights,
    weighted_entropies,
)
from ._split import SplitSymbols

_LONGEST_TABLE = 2**15  # of k ln k; beyond it, logarithms are rare enough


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
