"""No signal is missing data: what is masked, marked bad or a dropout becomes NaN.

A dropout is a voltage of known rate that stays exactly constant for half a second. A
bare array has no unit, so its constant stretches are data.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numba import uint64

from .._utils._jit import jit
from .._utils._messages import listing
from .._utils._numbers import run_bounds
from .._utils._typing import Array
from ._description import Description, exponent
from ._samples import Origin, check_samples, to_float

_DROPOUT_SECONDS = 0.5
_SHORTEST_DROPOUT = 8  # samples; a few equal ones of a slow sensor are no fault


@jit
def _holds_run(x: Array, length: int) -> Array:
    """Say which series of a 3-D array are constant for `length` samples somewhere."""
    found = np.zeros(x.shape[:2], np.bool_)
    n_times, one = uint64(x.shape[2]), uint64(1)
    for epoch in range(uint64(x.shape[0])):
        for channel in range(uint64(x.shape[1])):
            # Any such run holds one of these pairs of neighbours.
            t = uint64(length - 1)
            while t < n_times:
                value = x[epoch, channel, t]
                if x[epoch, channel, t - one] == value:
                    first, stop = t - one, t + one
                    while first and x[epoch, channel, first - one] == value:
                        first -= one
                    while stop < n_times and x[epoch, channel, stop] == value:
                        stop += one
                    found[epoch, channel] |= stop - first >= length
                    t = stop - one
                t += uint64(length - 1)
    return found


def series_with_runs(x: Array, length: int) -> Array:
    """Say which series of (..., n_channels, n_times) are constant for `length`."""
    if x.ndim == 2:
        return series_with_runs(x[None], length)[0]
    if np.ma.isMaskedArray(x) or x.dtype.char in "eg" or not x.dtype.isnative:
        return np.array([series_with_runs(to_float(epoch), length) for epoch in x])
    samples = np.asarray(x).view()
    samples.flags.writeable = False  # so that the kernel compiles less often
    return _holds_run(samples, length)


def in_runs(series: Array, length: int) -> Array:
    """Mark the samples that lie in a run of at least `length` equal ones."""
    lengths = np.diff(run_bounds(series))
    return np.repeat(lengths >= length, lengths)


def dropout_length(description: Description) -> int:
    """Return the samples in the shortest dropout, or 0 if there can be none."""
    if not (description.sfreq and are_voltages(description).any()):
        return 0
    n_samples = math.ceil(_DROPOUT_SECONDS * description.sfreq - 1e-6)
    return max(_SHORTEST_DROPOUT, n_samples)


def are_voltages(description: Description) -> Array:
    units = description.units or ("",) * description.n_channels
    found = np.array([exponent(unit) is not None for unit in units])
    found[list(description.stimuli)] = False  # which rest between triggers
    return found


def series_with_dropouts(x: Array, description: Description) -> Array:
    if length := dropout_length(description):
        return series_with_runs(x, length) & are_voltages(description)
    return np.zeros(x.shape[:-1], bool)


def without_dropouts(x: Array, description: Description) -> Array:
    """Return (..., n_channels, n_times) with NaN in the dropouts; a copy only then."""
    places = np.argwhere(series_with_dropouts(x, description))
    if not places.size:
        return x
    out, length = writable_floats(x), dropout_length(description)
    for place in places:
        series = out[tuple(place)]
        series[in_runs(series, length)] = np.nan
    return out


def times_without_signal(x: Array, description: Description) -> Array:
    """Return the times at which all voltages are NaN, or all signals if none is one."""
    channels = np.flatnonzero(are_voltages(description)).tolist() or description.signals
    times = np.flatnonzero(np.isnan(x[channels[0]]))
    for channel in channels[1:]:
        times = times[np.isnan(x[channel, times])]
    return times


def writable_floats(x: Array) -> Array:
    """Copy samples so that NaN can go into them, unless that would round any."""
    check_samples(x.reshape(-1, *x.shape[-2:]), Origin(), allow_nan=True)
    return np.array(to_float(x))


def stream_without_dropouts(
    chunks: Iterable[Array], description: Description
) -> Iterator[Array]:
    """Yield each sample once it is known whether a dropout holds it."""
    length = dropout_length(description)
    if not length:
        yield from chunks
        return
    voltages = are_voltages(description)
    kept, n_sent = np.empty((description.n_channels, 0)), 0
    for chunk in chunks:
        kept = np.hstack([kept, to_float(chunk)])
        tail = kept[voltages, -length:]
        n_equal = np.cumprod(tail[:, ::-1] == tail[:, -1:], axis=1).sum(axis=1)
        # A run at the end may yet become a dropout, unless it is one already.
        n_ready = kept.shape[1] - n_equal[n_equal < length].max(initial=0)
        if n_ready > n_sent:
            yield without_dropouts(kept, description)[:, n_sent:n_ready]
            n_dropped = max(0, n_ready - length)
            kept, n_sent = kept[:, n_dropped:], n_ready - n_dropped
    if kept.shape[1] > n_sent:
        yield without_dropouts(kept, description)[:, n_sent:]


def masked_as_nan(table: Any) -> Any:
    """Return a table with NaN in its masked cells, which scikit-learn would unmask."""
    if isinstance(table, list | tuple) and any(map(np.ma.isMaskedArray, table)):
        table = np.ma.stack(table)
    return to_float(table) if np.ma.is_masked(table) else table


def refuse_missing_labels(values: Any, name: str, what: str) -> None:
    """Refuse labels, groups or codes of which one is NaN, None or masked."""
    if isinstance(values, list | tuple):
        values = [None if value is np.ma.masked else value for value in values]
    labels = np.asarray(values)
    is_missing = np.ma.getmaskarray(values if np.ma.isMaskedArray(values) else labels)
    if labels.dtype.kind in "fmM":
        is_missing = is_missing | np.isnan(labels)
    elif labels.dtype.kind not in "biu":
        # By their text, which also finds NaN among strings, and pandas' own kinds.
        is_missing = is_missing | np.isin(labels.astype(str), ["nan", "<NA>", "NaT"])
    if labels.dtype == object:
        is_missing |= np.vectorize(lambda label: label is None, [bool])(labels)
    if is_missing.any():
        places = listing(np.flatnonzero(is_missing).tolist())
        raise ValueError(f"{name} is missing (NaN or None) for the {what} {places}.")


def refuse_missing_targets(y: Any, groups: Any) -> None:
    """Do so for whichever of the two is given, with one value for each epoch."""
    for name, values in {"y": y, "groups": groups}.items():
        is_flat = isinstance(values, list | tuple) and not any(
            isinstance(value, list | tuple) or np.ndim(value) for value in values
        )
        if is_flat or getattr(values, "ndim", 0) == 1:
            refuse_missing_labels(values, name, "epochs")
