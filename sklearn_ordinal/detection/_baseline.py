"""The running median of each feature over a recording's own past."""

import numpy as np

from .._utils._jit import frozen, jit
from .._utils._typing import Array


@jit
def _running_median(
    series: Array, first: int, size: int, least: int, out: Array
) -> None:
    """From `first` on, give the median of the `size` values before, skipping NaN."""
    ordered = np.empty(size + 1)
    for row in range(len(series)):
        x, count = series[row], 0
        for t in range(x.size):
            if t >= first:
                middle = (ordered[(count - 1) // 2] + ordered[count // 2]) / 2
                out[row, t - first] = middle if count >= least else np.nan
            # The old value leaves a hole, which moves to where the new one belongs.
            new = x[t]
            old = x[t - size] if t >= size else np.nan
            hole = count if np.isnan(old) else np.searchsorted(ordered[:count], old)
            count += np.isnan(old)
            while hole + 1 < count and not ordered[hole + 1] >= new:
                ordered[hole] = ordered[hole + 1]
                hole = hole + 1
            while hole > 0 and ordered[hole - 1] > new:
                ordered[hole] = ordered[hole - 1]
                hole = hole - 1
            ordered[hole] = new
            count -= np.isnan(new)


class Baseline:
    """Holds the last `size` windows, and needs `least` good ones among them."""

    def __init__(self, size: int, least: int) -> None:
        self.size, self.least = size, min(least, size)
        self.past: Array | None = None

    def subtract(self, values: Array) -> Array:
        """Return the next (n_windows, ...) values minus their medians so far."""
        new = values.reshape(len(values), -1).T
        series = new if self.past is None else np.hstack([self.past, new])
        medians = np.empty(new.shape)
        n_past = series.shape[1] - len(values)
        size = min(self.size, series.shape[1])
        _running_median(frozen(series), n_past, size, self.least, medians)
        self.past = series[:, -self.size :]
        return values - medians.T.reshape(values.shape)
