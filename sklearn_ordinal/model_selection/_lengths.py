"""The refusal of epochs whose length alone would tell their label."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import stats

from .._data._missing import masked_as_nan
from .._data._opening import is_continuous, wrap_recording
from .._data._reading import columns_of_series
from .._engine._base import SeriesEstimator
from .._utils._typing import Array
from ._designs import Design

_TELLING = 0.01  # the p-value below which lengths go with the label


def refuse_telling_lengths(estimator: Any, X: Any, design: Design) -> None:
    """Refuse epochs whose length goes with the label, since it biases most measures."""
    parts = [] if estimator is None else [estimator, *estimator.get_params().values()]
    readers = [part for part in parts if isinstance(part, SeriesEstimator)]
    if not readers:
        return
    is_biased = any(reader._is_biased_by_length for reader in readers)
    has_windows = any(getattr(reader, "window", None) for reader in readers)
    for epochs in _collections(X):
        known, total = np.maximum(1, [_lengths(epoch) for epoch in epochs]).T
        if is_biased and _goes_with_label(np.log(known), design):
            raise ValueError(
                f"The length of the epochs, from {known.min()} to {known.max()} "
                "samples, goes with y. An entropy or the like differs with the length, "
                "even for the same signal. Cut the epochs equally long, or use only "
                'features with a window= and the summary "mean".'
            )
        if has_windows and _goes_with_label(known / total, design):
            raise ValueError(
                "The share of missing samples goes with y, and a window that lacks "
                "some has another entropy or the like. Leave out those epochs, or if "
                "NaN only pads them, pass a list of epochs without it."
            )


def _collections(X: Any) -> Iterator[Any]:
    """Yield the epochs of `X`, or those of each of its columns of series."""
    if titles := columns_of_series(X):
        yield from (X[title] for title in titles)
    elif isinstance(X, list | tuple):
        yield X
    elif isinstance(X, np.ndarray) or hasattr(X, "to_numpy"):
        yield np.asarray(X)


def _lengths(epoch: Any) -> tuple[int, int]:
    """Count the times at which any channel has a sample, and all times."""
    if is_continuous(epoch):
        n_times = wrap_recording(epoch).shape[1]
        return n_times, n_times
    samples = np.atleast_2d(np.asarray(masked_as_nan(epoch)))
    n_times, n_missing = samples.shape[-1], 0
    if samples.dtype.kind == "f" and samples.size and np.isnan(samples[0]).any():
        n_missing = np.isnan(samples).all(axis=0).sum()
    return n_times - n_missing, n_times


def _goes_with_label(values: Array, design: Design) -> bool:
    if not np.ptp(values):
        return False
    means, labels = [], []
    for members in design.groups.members:
        own = values[members]
        if not design.is_between:
            own = own - own.mean()
        for label in np.unique(design.y[members]):
            means.append(own[design.y[members] == label].mean())
            labels.append(label)
    return _association(np.array(means), np.array(labels), design.is_numeric) < _TELLING


def _association(values: Array, labels: Array, is_numeric: bool) -> float:
    """Return the p-value of the share of the values' variance that labels explain."""
    design = np.equal.outer(labels, np.unique(labels)).astype(float)
    if is_numeric:
        design = np.column_stack([np.ones(labels.size), labels])
    n_fitted, n_free = design.shape[1] - 1, labels.size - design.shape[1]
    if n_free < 1 or np.ptp(values) < 1e-9:
        return 1.0
    residuals = values - design @ np.linalg.lstsq(design, values, rcond=None)[0]
    return float(
        stats.beta.cdf(residuals.var() / values.var(), n_free / 2, n_fitted / 2)
    )
