"""The patterns of one block, and the other symbols that measures derive from it."""

from functools import cached_property

import numpy as np

from .._data._samples import to_float
from .._engine._embedding import Embedding
from .._engine._encoding import encode_block
from .._engine._windows import Block
from .._kernels._symbols import Symbols
from .._utils._typing import Array
from ._shapes import N_TRIPLES, classify_triples


class Patterns(Symbols):
    """One encoding of a block, shared by all measures."""

    def __init__(self, block: Block, embedding: Embedding, alpha: float = 2) -> None:
        self.block, self.embedding, self.alpha = block, embedding, alpha
        samples, windows, origin = block
        length = windows.length - embedding.reach
        if length >= 2**32:  # counts have 32 bits
            raise ValueError(
                f"A window may hold fewer than 2**32 patterns, got {length:,}. "
                "Use shorter windows or epochs."
            )
        self.codes = encode_block(samples, origin, embedding)
        n_windows = windows.count(samples.shape[2])
        super().__init__(self.codes, embedding.n_codes, n_windows, length, windows.step)

    def _alike(self, codes: Array, n_codes: int, length: int) -> Symbols:
        return Symbols(codes, n_codes, self.shape[2], length, self.step)

    def transitions(self) -> tuple[Symbols, Symbols]:
        """Return each pattern paired with the one a delay later, and it alone."""
        n, delay = self.n_symbols, self.embedding.delay
        symbols = self.rows.reshape(self.codes.shape).astype(np.int64)
        now, later = symbols[..., :-delay], symbols[..., delay:]
        whole = (now < n) & (later < n)
        pairs, firsts = np.where(whole, now * n + later, n * n), np.where(whole, now, n)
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
        samples, delay = to_float(self.block.samples), self.embedding.delay
        kinds = classify_triples(samples.ravel(), delay).reshape(samples.shape)
        counts = self._alike(
            kinds, N_TRIPLES, self.block.windows.length - 2 * delay
        ).counts
        table = np.zeros((N_TRIPLES, counts.n_seen.size))
        table[counts.symbols, counts.spread(np.arange(table.shape[1]))] = counts.values
        return table.reshape(-1, *self.shape)
