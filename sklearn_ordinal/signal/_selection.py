"""Quickselect without branches, which `np.partition` mispredicts on short rows."""

import numpy as np
from numba import uint64

from .._utils._jit import jit, lean_jit
from .._utils._typing import Array

_GOLDEN = (5**0.5 - 1) / 2  # its multiples fall in step with no rhythm or peak


@lean_jit
def _select(values: Array, spare: Array, rank: int) -> float:
    """Both arrays are overwritten."""
    n, place = values.size, 0.0
    while True:
        place = (place + _GOLDEN) % 1
        pivot = values[int(place * n)]
        n_lower = n_higher = 0
        for t in range(uint64(n)):
            value = values[t]
            values[uint64(n_lower)] = spare[uint64(n_higher)] = value
            n_lower += value < pivot
            n_higher += value > pivot
        if rank < n_lower:
            n = n_lower
        elif rank >= n - n_higher:
            rank -= n - n_higher
            n = n_higher
            values, spare = spare, values
        else:
            return pivot


@jit
def select(rows: Array, rank: int) -> Array:
    """Return the value of each row that sorting would put at `rank`."""
    out = np.empty(len(rows))
    values, spare = np.empty(rows.shape[1]), np.empty(rows.shape[1])
    for index in range(len(rows)):
        for t in range(uint64(values.size)):
            values[t] = rows[index, t]
        out[index] = _select(values, spare, rank)
    return out
