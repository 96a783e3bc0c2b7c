"""Statistical complexity, and its limits in the complexity-entropy plane."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import entr

from .._engine._embedding import MAX_ORDER
from .._utils._params import check_int
from .._utils._typing import Array


def mixture_gain(p: Array, n: int) -> Array:
    """Return what a frequency adds to the entropy of the mixture with uniform."""
    return entr((p + 1 / n) / 2) - entr(1 / n / 2)


def complexity(entropy: Array, gains: Array, n: int) -> Array:
    """Combine an entropy in nats with the sum of its frequencies' `mixture_gain`."""
    largest = math.log(2) / 2 + mixture_gain(np.ones(()), n)
    divergence = math.log(2) / 2 + gains - entropy / 2
    return entropy / math.log(n) * np.maximum(divergence, 0) / largest


def _extreme(entropy: Array, n_equal: Array, start: Array, n: int) -> Array:
    """Give the complexity of one odd frequency beside `n_equal` equal ones.

    The odd one is found by bisection, between `start` and where all are equal.
    """

    def total(term: Callable[[Array], Array], odd: Array) -> Array:
        return term(odd) + n_equal * term((1 - odd) / n_equal)

    low = start
    high = 1 / (n_equal + 1)  # in terms of the entropy
    for _ in range(60):
        odd = (low + high) / 2
        below = total(entr, odd) < entropy
        low = np.where(below, odd, low)
        high = np.where(below, high, odd)
    return complexity(entropy, total(lambda p: mixture_gain(p, n), odd), n)


def complexity_bounds(
    order: int = 4, n_points: int = 501
) -> tuple[Array, Array, Array]:
    """Give the least and the most complexity that a distribution can have.

    Parameters
    ----------
    %(order)s
    n_points : int, default=501
        Number of entropies, evenly spread from 0 to 1.

    Returns
    -------
    entropy, lower, upper : ndarray of shape (n_points,)
        The normalised entropy, and the limits of `complexity` there.

    See Also
    --------
    complexity : The complexity of a series.

    References
    ----------
    %(rosso2007)s

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import complexity_bounds
    >>> entropy, lower, upper = complexity_bounds(order=3, n_points=3)
    >>> entropy
    array([0. , 0.5, 1. ])
    """
    n = math.factorial(check_int(order, "order", 2, MAX_ORDER))
    grid = np.linspace(0, 1, check_int(n_points, "n_points", 2, 10**6))
    nats = grid * math.log(n)
    # The least: one pattern stands out. The most: as few patterns occur as can.
    lower = _extreme(nats, np.full(grid.size, n - 1.0), np.ones(grid.size), n)
    fewest = np.clip(np.ceil(np.exp(nats)), 2, n)
    return grid, lower, _extreme(nats, fewest - 1, np.zeros(grid.size), n)
