"""The shape of a series' steps and of its course, whatever its size."""

import numpy as np

from .._utils._numbers import centred, indices, nan_mean
from .._utils._typing import Array
from ._blocks import log_or_nan

_QUANTILES = np.array([0, 0.02, 0.16, 0.5, 0.84, 0.98, 1])
_N_PARTS = 8
N_STEP_COLUMNS = _QUANTILES.size + 3


def part_means(x: Array, n_parts: int, has_nan: bool) -> Array:
    """Average nearly equal runs along the last axis; a run of NaN gives NaN."""
    bounds = indices(n_parts + 1) * x.shape[-1] // n_parts
    if not has_nan:
        return np.add.reduceat(x, bounds[:-1], axis=-1) / np.diff(bounds)
    counts = np.add.reduceat(~np.isnan(x), bounds[:-1], axis=-1, dtype=np.int64)
    sums = np.add.reduceat(np.nan_to_num(x), bounds[:-1], axis=-1)
    return sums / np.where(counts > 0, counts, np.nan)


def nan_quantiles(x: Array, levels: Array) -> Array:
    """Do `np.nanquantile` along the last axis, which it then holds, but far faster."""
    ordered = np.sort(x)  # NaN goes last
    counts = np.full((*x.shape[:-1], 1), x.shape[-1])
    if np.isnan(ordered[..., -1]).any():
        counts = np.sum(~np.isnan(ordered), axis=-1, keepdims=True)
    places = levels * np.maximum(counts - 1, 0)
    below = np.take_along_axis(ordered, np.floor(places).astype(np.int64), -1)
    above = np.take_along_axis(ordered, np.ceil(places).astype(np.int64), -1)
    return below + places % 1 * (above - below)


def least_median_greatest(x: Array) -> Array:
    return nan_quantiles(x, np.array([0, 0.5, 1]))


def step_shapes(x: Array, delay: int, has_nan: bool) -> Array:
    """Return how the steps are distributed, and how their size varies over time.

    The result is (n_epochs, N_STEP_COLUMNS), averaged over the channels.
    """
    steps = x[..., delay:] - x[..., :-delay]
    sizes = np.abs(steps)
    mean = nan_mean(sizes, -1) if has_nan else sizes.mean(axis=-1)
    mean = np.where(mean > 0, mean, np.nan)[..., None]
    quantiles = np.arcsinh(nan_quantiles(steps, _QUANTILES) / mean)
    parts = part_means(sizes, min(_N_PARTS, sizes.shape[-1]), has_nan)
    variation = log_or_nan(least_median_greatest(parts) / mean)
    return nan_mean(np.concatenate([quantiles, variation], axis=-1), axis=1)


def waveforms(x: Array, n_parts: int, has_nan: bool) -> Array:
    """Return each centred channel's mean in some parts, with the parts last."""
    deviations = x - nan_mean(x, -1)[..., None] if has_nan else centred(x)
    return part_means(deviations, n_parts, has_nan)
