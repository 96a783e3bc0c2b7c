"""Kernels that turn samples into pattern codes."""

import math

import numpy as np
from numba import uint64

from .._utils._jit import jit
from .._utils._typing import Array

# Up to here codes fit 16 bits, and LLVM unrolls the comparisons of a pattern.
MAX_SMALL_ORDER = 8


@jit
def encode_unrolled(
    x: Array, place_values: tuple, delay: int, falling: bool, out: Array
) -> bool:
    # A code sums, over the points, the later points that rank lower times a factorial.
    # The loop over time vectorises because the length of a tuple is a compile-time
    # constant and unsigned indices need no wrap-around.
    order = len(place_values)
    finite = True
    for t in range(uint64(out.size)):
        code = 0
        for i in range(order):
            older = x[t + uint64(i * delay)]
            for j in range(order):
                if j > i:
                    newer = x[t + uint64(j * delay)]
                    if newer <= older if falling else newer < older:
                        code += place_values[i]
        out[t] = code
        finite &= abs(x[t]) < np.inf  # free here; a pass of its own costs a third more
    return finite and _all_finite(x[out.size :])


@jit
def encode_pairwise(
    x: Array, place_values: Array, delay: int, falling: bool, out: Array
) -> bool:
    # One vectorised pass for each pair of points, over a stretch that fits the cache.
    for start in range(0, out.size, 1024):
        codes = out[start : start + 1024]
        codes[:] = 0
        for i, value in enumerate(place_values):
            older = x[start + i * delay :]
            for j in range(i + 1, place_values.size):
                newer = x[start + j * delay :]
                for t in range(uint64(codes.size)):
                    lower = newer[t] <= older[t] if falling else newer[t] < older[t]
                    codes[t] += value if lower else 0
    return _all_finite(x)


@jit
def _all_finite(x: Array) -> bool:
    finite = True
    for t in range(x.size):
        finite &= abs(x[t]) < np.inf
    return finite


def place_values(order: int) -> tuple[int, ...]:
    return tuple(math.factorial(later) for later in reversed(range(order)))
