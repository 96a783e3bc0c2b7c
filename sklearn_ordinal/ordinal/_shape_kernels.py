"""Kernels that look at the values of a pattern's points, and not only at its code."""

import numpy as np
from numba import uint64

from .._kernels._entropy import entropy_by_weight
from .._utils._jit import jit, lean_jit
from .._utils._typing import Array

N_TRIPLES = 4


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
