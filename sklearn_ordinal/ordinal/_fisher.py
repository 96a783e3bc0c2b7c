"""Fisher information, which compares each pattern with its neighbours in a list.

The list is ordpy's: lexicographic in argsort notation.
"""

import math
from functools import cache

import numpy as np
from numba import uint64

from .._kernels._patterns import MAX_SMALL_ORDER
from .._utils._jit import frozen, jit
from .._utils._typing import Array
from ._codes import decode, encode
from ._patterns import Patterns


def _successors(codes: Array, order: int) -> tuple[Array, Array]:
    """Return where in `codes` each one's successor is, and which end the list."""
    if not codes.size:
        return frozen(codes), frozen(codes, np.bool_)
    places = encode(decode(codes, order, notation="argsort"), order)[:, 0]
    ranking = np.argsort(places)
    successors = np.full(codes.size, codes.size)
    adjacent = np.diff(places[ranking]) == 1
    successors[ranking[:-1][adjacent]] = ranking[1:][adjacent]
    return frozen(successors), frozen(np.isin(places, [0, math.factorial(order) - 1]))


@cache
def _all_successors(order: int) -> tuple[Array, Array]:
    return _successors(np.arange(math.factorial(order)), order)


@jit
def _fisher(
    indptr: Array, symbols: Array, counts: Array, successors: Array, ends: Array
) -> Array:
    # Σ (√pᵢ₊₁ - √pᵢ)² = 2 - p_first - p_last - 2 Σ √(pᵢ pᵢ₊₁)
    out = np.empty(indptr.size - 1)
    roots = np.zeros(successors.size + 1)
    for row in range(out.size):
        entries = range(uint64(indptr[row]), uint64(indptr[row + 1]))
        n = outer = products = 0.0
        for entry in entries:
            roots[symbols[entry]] = np.sqrt(float(counts[entry]))
            n += counts[entry]
            outer += counts[entry] * ends[symbols[entry]]
        for entry in entries:
            products += (
                roots[symbols[entry]] * roots[uint64(successors[symbols[entry]])]
            )
        for entry in entries:
            roots[symbols[entry]] = 0
        # A single pattern gives the maximum, even at an end of the list.
        single = indptr[row + 1] - indptr[row] == 1
        out[row] = 1 if single else abs(1 - (outer / 2 + products) / n)
    return out


def fisher_information(patterns: Patterns) -> Array:
    order, counts = patterns.embedding.order, patterns.counts
    if order <= MAX_SMALL_ORDER:
        neighbours = _all_successors(order)
    else:
        neighbours = _successors(patterns.code_of_symbol, order)
    return _fisher(*counts.arrays[:3], *neighbours).reshape(patterns.shape)
