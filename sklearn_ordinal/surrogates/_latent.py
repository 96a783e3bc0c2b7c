"""The linear Gaussian series behind an observed one, by way of a smooth map.

Equal samples say only that the hidden values lay in a common interval, as after
rounding or clipping. Those values are drawn afresh from the fitted linear model, so
that surrogates are rounded once, like the data, and not twice.
"""

import numpy as np
from numba import uint64
from scipy.special import ndtr

from .._utils._jit import jit
from .._utils._typing import Array

_KNOTS = np.r_[0, ndtr(np.linspace(-2, 2, 7)), 1]
_N_ROUNDS = _N_NEWTON_STEPS = 6

_MAX_ROUNDS, _PATIENCE, _N_SWEEPS = 200, 15, 5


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


def fit_whitening(series: Array) -> tuple[Array, float]:
    """Return the whitening filter of a centred series, and its prediction error."""
    n, order = series.size, ar_order(series.size)
    lagged = np.array([series[order - lag : n - lag] for lag in range(order + 1)])
    weights = whitening_filter(lagged @ lagged.T)
    return weights, max(float(np.sqrt(np.mean((weights @ lagged) ** 2))), 1e-9)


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


@jit
def _resample(
    series: Array,
    low: Array,
    high: Array,
    weights: Array,
    normal: Array,
    uniform: Array,
) -> None:
    """Redraw each value within its interval given all the others, once for each row.

    `weights` turn the series into white noise of unit variance. A Gibbs draw that
    misses the interval gives way to a Metropolis step; each keeps the distribution.
    """
    n, order = series.size, weights.size - 1
    errors = np.zeros(n)
    precisions = np.full(n, 1e-12)
    for lag in range(order + 1):
        for t in range(uint64(order), uint64(n)):
            errors[t] += weights[lag] * series[t - uint64(lag)]
            precisions[t - uint64(lag)] += weights[lag] ** 2
    for sweep in range(len(normal)):
        for t in range(n):
            if low[t] == high[t]:
                continue
            lags = range(uint64(max(0, order - t)), uint64(min(order + 1, n - t)))
            precision, pull = precisions[t], 0.0
            for lag in lags:
                pull += weights[lag] * errors[uint64(t) + lag]
            root = np.sqrt(precision)
            move = normal[sweep, t] / root - pull / precision
            if not low[t] < series[t] + move < high[t]:
                move = (uniform[sweep, 0, t] - 0.5) * min(high[t] - low[t], 2 / root)
                if not low[t] < series[t] + move < high[t]:
                    continue
                gain = -move * (precision * move / 2 + pull)
                if not (gain >= 0 or uniform[sweep, 1, t] < np.exp(gain)):
                    continue
            series[t] += move
            for lag in lags:
                errors[uint64(t) + lag] += weights[lag] * move


def impute(series: Array, low: Array, high: Array, rng: np.random.Generator) -> None:
    """Alternate fitting the linear model and redrawing the tied values, in place.

    The rounding noise leaves slowly from a smooth series, so this goes on until the
    prediction error stops falling.
    """
    n, errors = series.size, []
    for _ in range(_MAX_ROUNDS):
        weights, error = fit_whitening(series)
        errors.append(error)
        if len(errors) > _PATIENCE and errors[-1] > 0.98 * errors[-1 - _PATIENCE]:
            return
        noise = rng.standard_normal((_N_SWEEPS, n)), rng.random((_N_SWEEPS, 2, n))
        _resample(series, low, high, weights / errors[-1], *noise)
