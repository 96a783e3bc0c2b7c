"""The smooth increasing map under which a series is most nearly linear and Gaussian.

Mapping ranks to normal scores, as AAFT does, adds a jitter that turns a smooth signal
rough. Here the map's slope is piecewise linear between a few quantiles, and is fitted
by maximum likelihood together with an autoregressive model of the mapped series.
"""

import numpy as np
from numba import uint64
from scipy.special import ndtr

from .._utils._jit import jit
from .._utils._typing import Array

_KNOTS = np.r_[0, ndtr(np.linspace(-2, 2, 7)), 1]
_N_ROUNDS = _N_NEWTON_STEPS = 6


def ar_order(n_times: int) -> int:
    return min(8, n_times // 16)


def _basis(x: Array) -> tuple[Array, Array, Array]:
    """Return each sample's left knot, its way to the next, and each hat's integral."""
    knots = np.unique(np.quantile(x, _KNOTS))
    knots = knots[np.append(True, np.diff(knots) > 1e-12 * np.ptp(x))]
    widths, rows = np.diff(knots), np.arange(x.size)
    left = np.clip(np.searchsorted(knots, x, side="right") - 1, 0, knots.size - 2)
    part = np.minimum((x - knots[left]) / widths[left], 1)
    halves = (np.eye(widths.size, knots.size) + np.eye(widths.size, knots.size, 1)) / 2
    areas = widths[:, None] * halves
    integrals = (np.cumsum(areas, axis=0) - areas)[left]
    integrals[rows, left] += widths[left] * (part - part**2 / 2)
    integrals[rows, left + 1] += widths[left] * part**2 / 2
    return left, part, integrals - integrals.mean(axis=0)


@jit
def _solve(matrix: Array, vector: Array) -> None:
    """Solve a small positive definite system in place."""
    for i in range(vector.size):
        for j in range(i + 1, vector.size):
            factor = matrix[j, i] / matrix[i, i]
            vector[j] -= factor * vector[i]
            for k in range(i, vector.size):
                matrix[j, k] -= factor * matrix[i, k]
    for i in range(vector.size - 1, -1, -1):
        for k in range(i + 1, vector.size):
            vector[i] -= matrix[i, k] * vector[k]
        vector[i] /= matrix[i, i]


@jit
def whitening_filter(products: Array) -> Array:
    """Return (1, -a₁, ..., -aₚ) from the sums of x[t - i] x[t - j]."""
    order = len(products) - 1
    weights = np.empty(order + 1)
    system = np.empty((order, order))
    for i in range(order):
        for j in range(order):
            system[i, j] = products[i + 1, j + 1]
        system[i, i] += 1e-12 * products[0, 0]  # for sines and ramps
        weights[i + 1] = -products[i + 1, 0]
    weights[0] = 1
    _solve(system, weights[1:])
    return weights


@jit
def _newton_steps(energy: Array, left: Array, part: Array, slopes: Array) -> None:
    """Minimise energy / 2 - Σ ln(slope at each sample and knot).

    Steps are relative to the slopes, and short enough to keep them positive.
    """
    size = slopes.size
    curvature = np.empty((size, size))
    step = np.empty(size)
    for _ in range(_N_NEWTON_STEPS):
        for i in range(size):
            step[i] = -1
            for j in range(size):
                curvature[i, j] = energy[i, j] * slopes[i] * slopes[j]
                step[i] += curvature[i, j]
            curvature[i, i] += 1
        for t in range(left.size):
            i, j = uint64(left[t]), uint64(left[t] + 1)
            a = (1 - part[t]) * slopes[i]
            b = part[t] * slopes[j]
            a, b = a / (a + b), b / (a + b)
            step[i] -= a
            step[j] -= b
            curvature[i, i] += a * a
            curvature[i, j] += a * b
            curvature[j, i] += a * b
            curvature[j, j] += b * b
        _solve(curvature, step)
        length = 0.7 / max(step.max(), 0.7)
        for i in range(size):
            slopes[i] *= 1 - step[i] * length


def gaussianise(x: Array) -> Array:
    """Map a centred series that is not constant; the result has unit variance."""
    left, part, integrals = _basis(x / np.ptp(x))
    order = ar_order(x.size)
    size = integrals.shape[1]
    lagged = np.hstack(
        [integrals[order - lag : x.size - lag] for lag in range(order + 1)]
    )
    products = (lagged.T @ lagged).reshape(order + 1, size, order + 1, size)
    products = products.swapaxes(1, 2).copy()
    slopes = np.ones(size)
    for _ in range(_N_ROUNDS):
        weights = whitening_filter(products @ slopes @ slopes)
        # slopes @ energy @ slopes is the sum of the squared prediction errors.
        energy = np.outer(weights, weights).ravel() @ products.reshape(-1, size**2)
        energy = energy.reshape(size, size) + 1e-12 * products[0, 0]
        slopes /= np.sqrt(slopes @ energy @ slopes / len(lagged))
        _newton_steps(energy, left[order:], part[order:], slopes)
    mapped = integrals @ slopes
    return mapped / mapped.std()
