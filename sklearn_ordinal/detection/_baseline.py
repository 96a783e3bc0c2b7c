"""The running median of each feature over a recording's own past."""

from collections import deque

import numpy as np
from numba import uint64

from .._utils._jit import frozen, jit, lean_jit
from .._utils._typing import Array


@lean_jit
def _replace(ordered: Array, old: float, new: float, rest: Array) -> None:
    """Swap one value of a sorted array, in two passes without a branch."""
    n = uint64(ordered.size - 1)  # the last stays +inf, and `rest[0]` stays -inf
    following, lower, upper = ordered[1:], rest[:-1], rest[1:]
    for k in range(n):
        here, after = ordered[k], following[k]
        upper[k] = here if here < old else after
    for k in range(n):
        below, above = lower[k], upper[k]
        value = new if new < above else above
        ordered[k] = value if value > below else below


@jit
def _running_median(
    ordered: Array, counts: Array, leaving: Array, arriving: Array, least: int
) -> Array:
    """Give the median before each arrival. NaN sorts as infinity, and never counts."""
    medians = np.empty(arriving.shape)
    rest = np.full(ordered.shape[1], -np.inf)
    for series in range(len(ordered)):
        row, count = ordered[series], counts[series]
        for t in range(len(arriving)):
            middle = (row[(count - 1) // 2] + row[count // 2]) / 2
            medians[t, series] = middle if count >= least else np.nan
            old, new = leaving[t, series], arriving[t, series]
            count += int(np.isnan(old)) - int(np.isnan(new))
            old = np.inf if np.isnan(old) else old
            new = np.inf if np.isnan(new) else new
            _replace(row, old, new, rest)
        counts[series] = count
    return medians


class Baseline:
    """Holds the last `size` windows, and needs `least` good ones among them."""

    def __init__(self, size: int, least: int) -> None:
        self.size, self.least = size, min(least, size)
        self.past: deque[Array] = deque()
        self.ordered = np.empty((0, 0))  # the past of each series, sorted
        self.counts = np.empty(0, np.int64)

    def subtract(self, values: Array) -> Array:
        """Return the next (n_windows, ...) values minus their medians so far."""
        arriving = np.array(values, np.float64).reshape(len(values), -1)
        self._make_room(*arriving.shape)
        leaving = np.full(arriving.shape, np.nan)
        for t, window in enumerate(arriving):
            self.past.append(window)
            if len(self.past) > self.size:
                leaving[t] = self.past.popleft()
        medians = _running_median(
            self.ordered, self.counts, leaving, frozen(arriving), self.least
        )
        return values - medians.reshape(values.shape)

    def _make_room(self, n_new: int, n_series: int) -> None:
        if not self.past:
            self.ordered = np.full((n_series, 1), np.inf)
            self.counts = np.zeros(n_series, np.int64)
        if n_more := min(n_new, self.size - len(self.past)):
            widths = (0, 0), (0, n_more)
            self.ordered = np.pad(self.ordered, widths, constant_values=np.inf)
