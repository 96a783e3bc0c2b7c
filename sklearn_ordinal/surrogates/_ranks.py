"""Giving a series the values of another, in its own rank order."""

import numpy as np
from numba import uint64

from .._utils._jit import frozen, jit
from .._utils._typing import Array


@jit
def _pack(bits: Array, tags: Array, mask: int, keys: Array) -> None:
    """Make integers that sort as the floats do, with a tag in their lowest bits."""
    for row in range(len(bits)):
        for t in range(bits.shape[1]):
            ordered = bits[row, t] ^ ((bits[row, t] >> 63) & (2**63 - 1))
            keys[row, t] = (ordered & ~mask) | tags[t]


@jit
def _place(keys: Array, times: Array, mask: int, values: Array, out: Array) -> Array:
    changed = np.empty(len(keys), np.bool_)
    for row in range(len(keys)):
        differs = False
        for rank in range(keys.shape[1]):
            t = uint64(times[uint64(keys[row, rank] & mask)])
            differs |= out[row, t] != values[row, rank]
            out[row, t] = values[row, rank]
        changed[row] = differs
    return changed


class Ranker:
    """Ranks centred series of one length, breaking ties in one random order.

    Sorting tagged integers is several times faster than an argsort. The tag replaces
    the last log₂(n) of the 52 bits, so values as close as that count as ties.
    """

    def __init__(self, n_times: int, rng: np.random.Generator) -> None:
        self.times = rng.permutation(n_times)
        self.tags = np.argsort(self.times)
        self.mask = 2 ** n_times.bit_length() - 1

    def place(self, values: Array, like: Array, out: Array) -> Array:
        """Write sorted `values` to `out`, ranked as `like`; say which rows changed."""
        shape = -1, like.shape[-1]
        bits = frozen(like).reshape(shape).view(np.int64)
        keys = np.empty_like(bits)
        _pack(bits, self.tags, self.mask, keys)
        keys.sort()
        rows = frozen(np.broadcast_to(values, like.shape)).reshape(shape)
        changed = _place(keys, self.times, self.mask, rows, out.reshape(shape))
        return changed.reshape(like.shape[:-1])

    def arrange(self, values: Array, like: Array) -> Array:
        out = np.zeros(like.shape)
        self.place(values, like, out)
        return out
