"""The `x` of the plain functions, with any leading axes, read into `Epochs`."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._utils._typing import Array
from ._description import Description, one_rate
from ._epoch_array import carried_description, gaps_of
from ._epochs import Epochs
from ._layouts import refuse_several_series
from ._missing import without_dropouts
from ._mne import is_mne
from ._opening import is_continuous, open_recording
from ._reading import (
    NO_SEAMS,
    declares_layout,
    read_list,
    read_mne,
    read_whole_recording,
    refuse_transposed_epochs,
)
from ._recording import description_of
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
    refuse_several_series(x)
    array, carried, seams = _read_any(x)
    if carried:
        array = without_dropouts(array, carried)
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
    description = carried or Description(data.shape[1])
    if carried and is_table:
        description = carried.of_rows()
    epochs = Epochs(
        data,
        description,
        is_table,
        Origin(template=template, can_omit=can_omit),
        seams=dict.fromkeys(range(len(data)), seams) if seams.size else {},
    )
    if carried is None and not is_table:
        refuse_transposed_epochs(epochs)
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
    if is_continuous(x) or (gaps_of(x) is not None and x.ndim == 2):
        return read_whole_recording(x)
    if is_mne(x):
        return read_mne(x)
    if isinstance(x, list | tuple) and any(map(declares_layout, x)):
        epochs = read_list(x)
        epochs.refuse_gaps("this function")
        samples = as_numeric(epochs.data)
        if all(
            getattr(member, "ndim", 2) == 3 for member in x
        ):  # which keep their axis
            samples = samples.reshape(len(x), -1, *samples.shape[1:])
        return samples, epochs.description, NO_SEAMS
    return as_numeric(x), carried_description(x), NO_SEAMS


def read_one_epoch(
    x: Any, min_length: int = 1, needed_by: str = "x", *, follows_time: bool = False
) -> Array:
    """Read and check `(n_channels, n_times)` or `(n_times,)`; return it as 2-D."""
    if hasattr(x, "columns"):  # as in a recording, a column for each channel
        x = open_recording(x)
    elif not (is_continuous(x) or carried_description(x)):
        refuse_several_series(x)
        x = as_numeric(x)
    n_axes = 2 if is_continuous(x) else x.ndim
    if n_axes not in (1, 2):
        raise ValueError(f"x must be (n_channels, n_times) or 1-D, got {x.shape}.")
    epochs = read_series(x, multichannel=n_axes == 2).epochs
    if follows_time:
        epochs.refuse_gaps(needed_by.lower())
    epochs = replace(epochs, seams={})
    epochs.check_length(min_length, needed_by)
    epochs.check_samples(allow_nan=False)
    return next(epochs.floats())


def read_states(
    x: Any, min_length: int = 1, needed_by: str = "x", *, follows_time: bool = False
) -> Array:
    """Do `read_one_epoch` for channels that are taken together, so not for stimuli."""
    samples = read_one_epoch(x, min_length, needed_by, follows_time=follows_time)
    described = is_continuous(x) or carried_description(x)
    return samples[description_of(open_recording(x)).signals] if described else samples
