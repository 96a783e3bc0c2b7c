"""The smooth increasing map under which a series is most nearly linear and Gaussian.

Mapping ranks to normal scores, as AAFT does, adds a jitter that turns a smooth signal
rough. Here the map's slope is piecewise linear between a few quantiles, and is fitted
by maximum likelihood together with an autoregressive model of the mapped series.
"""

import numpy as np
from scipy.special import ndtr

from .._utils._typing import Array

_KNOTS = np.r_[0, ndtr(np.linspace(-2, 2, 7)), 1]
_N_ROUNDS = _N_NEWTON_STEPS = 6


def ar_order(n_times: int) -> int:
    return min(8, n_times // 16)


def whitening_filter(products: Array) -> Array:
    """Return (1, -a₁, ..., -aₚ) from the sums of x[t - i] x[t - j]."""
    lagged = products[1:, 1:]
    ridge = 1e-12 * products[0, 0] * np.eye(len(lagged))  # for sines and ramps
    return np.r_[1, -np.linalg.solve(lagged + ridge, products[1:, 0])]


def _basis(x: Array) -> tuple[Array, Array]:
    """Return a hat function for each knot, and its integral, at each sample."""
    knots = np.unique(np.quantile(x, _KNOTS))
    knots = knots[np.r_[True, np.diff(knots) > 1e-12 * np.ptp(x)]]
    widths, rows = np.diff(knots), np.arange(x.size)
    left = np.clip(np.searchsorted(knots, x, side="right") - 1, 0, knots.size - 2)
    part = np.minimum((x - knots[left]) / widths[left], 1)
    hats = np.zeros((x.size, knots.size))
    hats[rows, left], hats[rows, left + 1] = 1 - part, part
    halves = (np.eye(widths.size, knots.size) + np.eye(widths.size, knots.size, 1)) / 2
    areas = widths[:, None] * halves
    integrals = (np.cumsum(areas, axis=0) - areas)[left]
    integrals[rows, left] += widths[left] * (part - part**2 / 2)
    integrals[rows, left + 1] += widths[left] * part**2 / 2
    return hats, integrals - integrals.mean(axis=0)


def gaussianise(x: Array) -> Array:
    """Map a centred series that is not constant; the result has unit variance."""
    hats, integrals = _basis(x / np.ptp(x))
    order, size = ar_order(x.size), hats.shape[1]
    lagged = [integrals[order - lag : x.size - lag] for lag in range(order + 1)]
    products = np.array([[a.T @ b for b in lagged] for a in lagged])
    hats, slopes = hats[order:], np.ones(size)
    for _ in range(_N_ROUNDS):
        weights = whitening_filter(products @ slopes @ slopes)
        # slopes @ energy @ slopes is the sum of the squared prediction errors.
        energy = (
            np.einsum("i,j,ijkl", weights, weights, products) + 1e-12 * products[0, 0]
        )
        slopes /= np.sqrt(slopes @ energy @ slopes / len(hats))
        for _ in range(_N_NEWTON_STEPS):
            # Minimise energy / 2 - Σ ln(slope at each sample and knot), in steps
            # relative to the slopes, short enough to keep them positive.
            shares = hats * slopes / (hats @ slopes)[:, None]
            scaled = energy * np.outer(slopes, slopes)
            gradient = scaled.sum(axis=1) - shares.sum(axis=0) - 1
            step = np.linalg.solve(scaled + shares.T @ shares + np.eye(size), gradient)
            slopes *= 1 - step * 0.7 / max(step.max(), 0.7)
    mapped = integrals @ slopes
    return mapped / mapped.std()
