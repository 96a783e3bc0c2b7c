"""Kernels that look at the values of a pattern's points, and not only at its code.

They run straight across the rows of a block, as the encoding does.
"""

import numpy as np
from numba import uint64

from .._utils._jit import jit
from .._utils._typing import Array

N_TRIPLES = 4


@jit
def classify_triples(x: Array, delay: int) -> Array:
    """Give 0 to a rise, 1 to a fall, 2 to a turn, 3 to equal neighbours, 4 to NaN."""
    kinds = np.zeros(x.size, np.uint16)
    for t in range(uint64(x.size - 2 * delay)):
        a, b, c = x[t], x[t + uint64(delay)], x[t + uint64(2 * delay)]
        kind = (1 if a > b else 0) if (a > b) == (b > c) else 2
        kind = 3 if (a == b) | (b == c) else kind
        kinds[t] = N_TRIPLES if np.isnan(a) | np.isnan(b) | np.isnan(c) else kind
    return kinds


@jit
def variances(x: Array, order: int, delay: int) -> Array:
    """Return the variance of each pattern's points."""
    sums, squares = np.zeros(x.size), np.zeros(x.size)
    for point in range(1, order):
        later = x[point * delay :]
        for t in range(x.size - (order - 1) * delay):
            rise = later[t] - x[t]  # from the first point, so that offsets cancel
            sums[t] += rise
            squares[t] += rise * rise
    for t in range(x.size):
        squares[t] = squares[t] / order - (sums[t] / order) ** 2
    return squares


@jit
def amplitudes(x: Array, order: int, delay: int) -> Array:
    """Return half the mean absolute value plus half the mean absolute step."""
    out = np.zeros(x.size)
    for point in range(order):
        own, before = x[point * delay :], x[max(point - 1, 0) * delay :]
        for t in range(x.size - (order - 1) * delay):
            out[t] += (abs(own[t]) / order + abs(own[t] - before[t]) / (order - 1)) / 2
    return out
