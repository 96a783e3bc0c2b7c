"""Arithmetic that keeps clear of overflow and of rounding noise."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ._typing import Array


def unit_scale(x: Array, axis: int | None = None) -> Array:
    """Return the power of two near the largest magnitude in `x`, keeping dimensions.

    Dividing by it is exact, and keeps squares from overflowing or vanishing.
    """
    largest = np.maximum(x.max(axis, keepdims=True), -x.min(axis, keepdims=True))
    return np.ldexp(1.0, np.frexp(largest)[1] - 1)


def centred(x: Array) -> Array:
    """Subtract the mean along the last axis; a constant gives exact zeros."""
    shifted = x - x[..., :1]
    shifted -= shifted.mean(axis=-1, keepdims=True)
    return shifted


def ratio(numerator: Array, denominator: Array) -> Array:
    """Divide, giving 0 where there is nothing to divide by."""
    return numerator / np.where(denominator != 0, denominator, np.inf)


def without_noise(difference: Array) -> Array:
    """Zero what is left of entropies that cancel, which a scaler would blow up."""
    return np.where(abs(difference) < 1e-13, 0, difference)


def spread_sample(n_points: int, size: int) -> Array:
    """Mark one point in each of `size` equal runs, in step with no channel count."""
    bounds = indices(size + 1) * n_points // size
    golden = np.arange(size) * (5**0.5 - 1) / 2 % 1
    chosen = np.zeros(n_points, bool)
    chosen[bounds[:-1] + (golden * np.diff(bounds)).astype(np.int64)] = True
    return chosen


def run_bounds(x: Array) -> Array:
    """Return where each run of equal values starts, and then the length of `x`."""
    return np.flatnonzero(np.concatenate([[True], x[1:] != x[:-1], [True]]))


def pair_keys(pairs: Array) -> Array:
    """Give each row of two indices one integer, which sorts as the rows do.

    It serves in place of `np.unique(axis=0)`, where NumPy turns Ctrl-C into a
    TypeError, which a search takes for a failed fit.
    """
    first, second = pairs.astype(np.int64).T
    return first * (second.max(initial=0) + 1) + second


def indices(*bounds: int) -> Array:
    """Do `np.arange` for indices to compute with; NumPy 1 on Windows gives 32 bits."""
    return np.arange(*bounds, dtype=np.int64)


def ceil_divide(numerator: Any, denominator: int) -> Any:
    """Divide integers, rounding up, exactly whatever their size."""
    return -(-numerator // denominator)


def nan_mean(x: Array, axis: int) -> Array:
    """Do `np.nanmean`, without a warning where all is NaN."""
    counts = np.sum(~np.isnan(x), axis=axis)
    return np.nansum(x, axis=axis) / np.where(counts > 0, counts, np.nan)


def fill(out: Array, parts: Iterable[Array], axis: int = 0) -> Array:
    """Write parts end to end into `out`, and return it.

    Unlike `np.concatenate`, this never holds more than one of them.
    """
    target, n_filled = out.swapaxes(0, axis), 0
    for part in parts:
        target[n_filled : n_filled + part.shape[axis]] = part.swapaxes(0, axis)
        n_filled += part.shape[axis]
    return out
