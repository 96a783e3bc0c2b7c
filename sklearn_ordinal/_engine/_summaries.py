"""Summaries over the windows of an epoch."""

from collections.abc import Iterable, Sequence

import numpy as np

from .._utils._typing import Array

SUMMARIES = ("mean", "std", "min", "max", "median")


def summarise(pieces: Iterable[Array], names: Sequence[str]) -> Array:
    """Summarise windows that arrive in pieces along the last axis, skipping NaN.

    The summaries replace that axis. Only the median has to keep the pieces.
    """
    count = mean = squares = np.zeros(1)
    low = high = np.full(1, np.nan)
    kept = []
    for values in pieces:
        if "mean" in names or "std" in names:
            # The pairwise update of Chan, Golub & LeVeque.
            new_count, new_mean, new_squares = _moments(values, "std" in names)
            share = new_count / np.maximum(count + new_count, 1)
            shift = new_mean - mean
            squares = squares + new_squares + count * share * shift * shift
            mean = mean + share * shift
            count = count + new_count
        if "min" in names:
            low = np.fmin(low, np.fmin.reduce(values, axis=-1))
        if "max" in names:
            high = np.fmax(high, np.fmax.reduce(values, axis=-1))
        if "median" in names:
            kept.append(values)
    count = np.where(count > 0, count, np.nan)
    finish = {
        "mean": lambda: np.where(count > 0, mean, np.nan),
        "std": lambda: np.sqrt(squares / count),
        "min": lambda: low,
        "max": lambda: high,
        "median": lambda: _median(np.concatenate(kept, axis=-1)),
    }
    return np.stack([finish[name]() for name in names], axis=-1)


def _moments(values: Array, with_squares: bool) -> tuple[Array, Array, Array | float]:
    present = ~np.isnan(values)
    count = present.sum(axis=-1)
    mean = np.where(present, values, 0).sum(axis=-1) / np.maximum(count, 1)
    if not with_squares:
        return count, mean, 0.0
    return count, mean, np.nansum((values - mean[..., None]) ** 2, axis=-1)


def _median(values: Array) -> Array:
    empty = np.isnan(values).all(axis=-1)
    values[empty] = 0  # NumPy would warn about them
    return np.where(empty, np.nan, np.nanmedian(values, axis=-1))
