"""Correspondence analysis of each window's own channel × pattern table."""

import numpy as np
from numba import uint64

from .._kernels._histograms import Histograms
from .._utils._jit import jit
from .._utils._typing import Array

# Plain loops throughout: array expressions would triple the time to compile.


@jit
def _trace(matrix: Array) -> float:
    total = 0.0
    for i in range(len(matrix)):
        total += matrix[i, i]
    return total


@jit
def _scale(matrix: Array, factor: float, out: Array) -> None:
    source, target = matrix.ravel(), out.ravel()
    for i in range(source.size):
        target[i] = factor * source[i]


@jit
def _leading_projector(gram: Array, power: Array, square: Array) -> int:
    """Square the matrix until `power` is v vᵀ; return where |v| is largest.

    Each step squares the ratio of the two largest eigenvalues, so even 0.986 takes a
    dozen small products, far less than a full decomposition. If the two are equal,
    a row of `power` is still a vector of their common space, as good as any.
    """
    _scale(gram, 1 / _trace(gram), power)
    for _ in range(60):
        np.dot(power, power, square)
        purity = _trace(square)
        _scale(square, 1 / purity, power)
        if purity > 1 - 1e-8:  # what was left before has just been squared again
            break
    best = 0
    for i in range(len(power)):
        best = i if power[i, i] > power[best, best] else best
    return best


@jit
def _analyse(residuals: Array, coordinates: Array, unexplained: Array) -> None:
    """Fill in the rows' coordinates, and the sum of squares left after each axis."""
    wide = residuals.shape[0] <= residuals.shape[1]
    gram = np.dot(residuals, residuals.T) if wide else np.dot(residuals.T, residuals)
    power = np.empty(gram.shape)
    square = np.empty(gram.shape)
    left = _trace(gram)
    noise = max(1e-13 * left, 1e-28)
    for axis in range(unexplained.size):
        if left <= noise:
            break
        vector = power[_leading_projector(gram, power, square)]
        norm = np.dot(vector, vector)
        inertia = np.dot(vector, np.dot(gram, vector)) / norm
        scores = vector if wide else np.dot(residuals, vector)
        factor = np.sqrt((inertia if wide else 1) / norm)
        for row in range(scores.size):
            coordinates[row, axis] = factor * scores[row]
        for i in range(vector.size):
            for j in range(vector.size):
                gram[i, j] -= inertia / norm * vector[i] * vector[j]
        left -= inertia
        unexplained[axis] = left if left > noise else 0


@jit
def _channel_axes(
    counts: tuple, pooled: tuple, coordinates: Array, unexplained: Array
) -> None:
    indptr, symbols, values, (n_epochs, n_channels, n_windows), n_symbols = counts
    pooled_indptr, pooled_symbols, masses, _, _ = pooled
    column_of = np.empty(n_symbols, np.uint64)
    for index in range(n_epochs * n_windows):
        first = pooled_indptr[index]
        size = pooled_indptr[index + 1] - pooled_indptr[index]
        roots = np.empty(size)
        residuals = np.zeros((n_channels, size))
        for column in range(size):
            column_of[pooled_symbols[first + column]] = column
            roots[column] = np.sqrt(masses[first + column])
        for channel in range(n_channels):
            row = (
                index // n_windows * n_channels + channel
            ) * n_windows + index % n_windows
            profile, total = residuals[channel], 0.0
            for entry in range(uint64(indptr[row]), uint64(indptr[row + 1])):
                profile[column_of[symbols[entry]]] = values[entry]
                total += values[entry]
            for column in range(size if total else 0):
                profile[column] = (
                    profile[column] / (total * roots[column]) - roots[column]
                )
        if size:
            _analyse(residuals, coordinates[index], unexplained[index])


def channel_axes(counts: Histograms, n_axes: int) -> tuple[Array, Array]:
    """Return the channels' coordinates, and the contingency left after each axis.

    The shapes are (n_epochs, n_channels, n_axes, n_windows) and (n_epochs, n_axes,
    n_windows). Signs are arbitrary, and a channel without patterns gets NaN.
    """
    pooled = counts.pooled(normalise=True)
    n_epochs, n_channels, n_windows = counts.shape
    coordinates: Array = np.zeros((n_epochs * n_windows, n_channels, n_axes))
    unexplained: Array = np.zeros((n_epochs * n_windows, n_axes))
    _channel_axes(counts.arrays, pooled.arrays, coordinates, unexplained)
    coordinates = np.moveaxis(
        coordinates.reshape(n_epochs, n_windows, n_channels, -1), 1, -1
    )
    unexplained = np.moveaxis(unexplained.reshape(n_epochs, n_windows, -1), 1, -1)
    filled = counts.n_seen > 0
    n_filled = filled.sum(axis=1, keepdims=True)
    return (
        np.where(filled[:, :, None], coordinates, np.nan),
        unexplained / np.where(n_filled > 0, n_filled, np.nan),
    )


@jit
def align_signs(coordinates: Array, memory: int) -> None:
    """Turn each column of (n_channels, n_windows) to agree with the last `memory`.

    The last one alone is too noisy, and each slip would last. The first column gets its
    largest coordinate positive; columns of zeros and NaN are passed over.
    """
    recent = np.zeros((memory, len(coordinates)))
    total = np.zeros(len(coordinates))
    n_seen = 0
    for window in range(coordinates.shape[1]):
        agreement = largest = 0.0
        for channel, value in enumerate(coordinates[:, window]):
            if not np.isnan(value):
                agreement += value * total[channel]
                largest = value if abs(value) > abs(largest) else largest
        if largest == 0:
            continue
        sign = np.sign(agreement if agreement else largest)
        oldest = recent[n_seen % memory]
        for channel in range(len(coordinates)):
            coordinates[channel, window] *= sign
            value = coordinates[channel, window]
            value = 0.0 if np.isnan(value) else value
            total[channel] += value - oldest[channel]
            oldest[channel] = value
        n_seen += 1
