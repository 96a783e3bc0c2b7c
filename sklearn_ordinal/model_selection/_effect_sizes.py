"""Effect sizes with their 95% intervals, for each column."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from .._utils._typing import Array

_TAILS = (0.975, 0.025)
_LARGEST = 1e3  # of a t statistic; beyond it SciPy's distributions crawl


class Effects(NamedTuple):
    size: Array
    low: Array
    high: Array


def _solve(
    cdf: Callable[[Array], Array], level: float, low: Array, high: Array
) -> Array:
    """Bisect for the noncentrality at which a falling `cdf` has some level."""
    for _ in range(24):
        middle = (low + high) / 2
        is_above = cdf(middle) > level
        low = np.where(is_above, middle, low)
        high = np.where(is_above, high, middle)
    return (low + high) / 2


def of_t(d: Array, size: Any, freedom: Any) -> Effects:
    """Bound a standardised difference, whose t is d times the root of `size`."""
    t = np.where(abs(d) * np.sqrt(size) < _LARGEST, d * np.sqrt(size), np.nan)
    reach = 4 * np.sqrt(1 + t**2 / (2 * freedom))
    low, high = (
        _solve(
            lambda shift: stats.nct.cdf(t, freedom, shift), level, t - reach, t + reach
        )
        for level in _TAILS
    )
    return Effects(d, low / np.sqrt(size), high / np.sqrt(size))


def of_f(f: Array, n_above: int, n_below: Any) -> Effects:
    known = np.where(f < _LARGEST**2, f, np.nan)
    most = (np.sqrt(n_above * known * (1 + 8 / np.sqrt(n_below))) + 4) ** 2
    low, high = (
        _solve(
            lambda shift: stats.ncf.cdf(known, n_above, n_below, shift),
            level,
            0 * most,
            most,
        )
        for level in _TAILS
    )
    size = n_above + n_below + 1
    explained = f * n_above / (f * n_above + n_below)
    return Effects(explained, low / (low + size), high / (high + size))


def of_correlation(rho: Array, n_subjects: int) -> Effects:
    """Use Fisher's z, with the variance for ranks of Bonett & Wright (2000)."""
    z = np.arctanh(rho.clip(-1, 1))
    reach = stats.norm.ppf(0.975) * np.sqrt(
        (1 + rho**2 / 2) / np.float64(n_subjects - 3)
    )
    return Effects(rho, np.tanh(z - reach), np.tanh(z + reach))


def of_mean(mean: Array, variance: Array, count: Array) -> Effects:
    reach = stats.t.ppf(0.975, count - 1) * np.sqrt(variance / (count - 1))
    return Effects(mean, (mean - reach).clip(-1, 1), (mean + reach).clip(-1, 1))
