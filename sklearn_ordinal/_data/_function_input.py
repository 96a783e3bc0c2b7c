"""The `x` of the plain functions, with any leading axes, read into `Epochs`."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._utils._typing import Array
from ._description import Description, one_rate
from ._epoch_array import carried_description
from ._epochs import Epochs
from ._layouts import column_doubts, warn_of_channels
from ._mne import is_mne
from ._opening import is_continuous
from ._reading import (
    NO_SEAMS,
    read_list,
    read_mne,
    read_whole_recording,
    warn_of_layout,
)
from ._samples import IN_A_RECORDING, Origin, as_numeric


class FunctionInput(NamedTuple):
    epochs: Epochs
    leading: tuple[int, ...]  # the shape of the axes that the result keeps


def read_series(
    x: Any, *, multichannel: bool = False, can_omit: bool = False
) -> FunctionInput:
    """The last axis is time; if `multichannel`, the one before it is the channel."""
    if hasattr(x, "columns"):
        raise ValueError(
            "x is a data frame, in which time could run either way. Pass an array with "
            "time last, such as frame.to_numpy().T for a column for each channel."
        )
    array, carried, seams = _read_any(x)
    n_core_axes = 2 if multichannel else 1
    if array.ndim < n_core_axes or not array.size:
        shape = "(..., n_channels, n_times)" if multichannel else "(..., n_times)"
        raise ValueError(f"x must be a non-empty {shape} array, got {array.shape}.")

    is_table = array.ndim == 2 and not multichannel
    if array.ndim == 1:
        template, data = "sample {sample}", array[None, None]
    elif is_table:
        template, data = "row {epoch}, sample {sample}", array[:, None]
    elif array.ndim == 2:
        template, data = IN_A_RECORDING, array[None]
    else:
        template = Origin().template
        data = array.reshape(-1, *array.shape[-2:])
    description = Description(data.shape[1], carried.sfreq if carried else None)
    if carried and carried.n_channels == data.shape[1]:
        description = carried
    epochs = Epochs(
        data,
        description,
        is_table,
        Origin(template=template, can_omit=can_omit),
        seams=dict.fromkeys(range(len(data)), seams) if seams.size else {},
    )
    if carried is None and (multichannel or is_table):
        warn_of_layout(array, epochs)
    return FunctionInput(epochs, array.shape[:-n_core_axes])


def rate_of(x: Any) -> float | None:
    """Return the one sampling rate that `x` carries, without reading it."""
    if is_mne(x):
        return x.info["sfreq"]
    if isinstance(x, list | tuple) and x and not np.isscalar(x[0]):
        return one_rate(map(rate_of, x))
    return getattr(x, "sfreq", None)


def _read_any(x: Any) -> tuple[Array, Description | None, Array]:
    """Return the samples, what `x` says of them, and where gaps were."""
    if is_continuous(x):
        return read_whole_recording(x)
    if is_mne(x):
        return read_mne(x)
    if isinstance(x, list | tuple) and any(map(is_continuous, x)):
        epochs = read_list(x, refuse=())
        epochs.refuse_gaps("this function")
        return as_numeric(epochs.data), epochs.description, NO_SEAMS
    return as_numeric(x), carried_description(x), NO_SEAMS


def read_one_epoch(x: Any, min_length: int = 1, needed_by: str = "x") -> Array:
    """Read and check `(n_channels, n_times)` or `(n_times,)`; return it as 2-D."""
    if hasattr(x, "columns"):  # as in a recording, a column for each channel
        warn_of_channels(column_doubts(x))
        x = as_numeric(x).T
    elif not (is_continuous(x) or carried_description(x)):
        x = as_numeric(x)
    n_axes = 2 if is_continuous(x) else x.ndim
    if n_axes not in (1, 2):
        raise ValueError(f"x must be (n_channels, n_times) or 1-D, got {x.shape}.")
    epochs = read_series(x, multichannel=n_axes == 2).epochs
    epochs.warn_of_gaps()
    epochs = replace(epochs, seams={})
    epochs.check_length(min_length, needed_by)
    epochs.check_samples(allow_nan=False)
    return next(epochs.floats())
