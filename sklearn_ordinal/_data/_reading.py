"""Every accepted form of `X`, read into `Epochs`."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._utils._typing import Array
from .._utils._warnings import warn
from ._description import EVERYTHING, Description, agree_on, in_shared_units, unit_gains
from ._epoch_array import carried_description, describe, is_numbered
from ._epochs import Epochs
from ._layouts import column_doubts, warn_if_transposed, warn_of_channels, warn_of_table
from ._mne import is_mne, mne_description, mne_doubts, mne_samples
from ._opening import is_continuous, open_recording, warn_of_doubts
from ._recording import description_of, span_of
from ._samples import Origin, as_numeric, to_float

MNE_REFUSES = EVERYTHING - {"units"}


def read_epochs(
    X: Any,
    refuse: Collection[str] = (),
    advice: str = "",
    units: tuple[str, ...] | None = None,
) -> Epochs:
    """Check the form of `X`; its values are checked block by block, when read.

    `refuse` says in what the members of a list must not differ, and `advice` what
    else can be done with a recording. Members in unlike units are converted to
    `units`, or else to those of the first.
    """
    if is_continuous(X):
        raise ValueError(
            f"X is one continuous {type(X).__name__}, not epochs. Cut it with "
            f"io.make_epochs{advice}, or pass [X] to take it as one epoch."
        )
    if (items := as_items(X)) is not None:
        return _from_items(items, refuse, units)
    if is_mne(X):
        warn_of_channels(mne_doubts(X))
        return _described(
            _from_array(mne_samples(X)), mne_description(X), from_mne=True
        )
    epochs, own = _from_array(as_numeric(X)), carried_description(X)
    if own and epochs.is_table and own.n_channels > 1:
        if own.channel_names:
            warn(
                f"X is one epoch of {own.n_channels} channels, but its rows are read "
                "as epochs of one channel. Pass X[None]."
            )
        own = Description(1, own.sfreq)
    _warn_of_layout(X, epochs, own)
    return _described(epochs, own, numbered=is_numbered(X)) if own else epochs


def as_items(X: Any) -> Sequence[Any] | None:
    """Return the members of `X` if they must be read one by one."""
    if is_mne(X):  # its epochs are an iterator too
        return None
    if isinstance(X, Iterator):
        X = list(X)
        if not X:
            raise ValueError("X holds no epochs. A generator can be read only once.")
        return X
    if hasattr(X, "iloc") and X.ndim == 2 and X.size and np.ndim(X.iloc[0, 0]) == 1:
        return _from_nested_frame(X)
    if getattr(X, "dtype", None) == np.dtype(object) and getattr(X, "ndim", 0) == 1:
        X = list(X)
        return X if X and not np.isscalar(X[0]) else None
    if not (isinstance(X, list | tuple) and X):
        return None
    if any(getattr(x, "ndim", 0) > 0 or is_mne(x) or is_continuous(x) for x in X):
        return X
    return X if len({np.shape(item) for item in X}) > 1 else None


def _from_nested_frame(frame: Any) -> list[Array]:
    """Read a row for each epoch and a column for each channel, with a series a cell."""
    epochs = []
    for index, cells in enumerate(frame.to_numpy()):
        if len({np.shape(cell) for cell in cells}) > 1:
            raise ValueError(f"The series in row {index} of X differ in length.")
        epochs.append(as_numeric([*map(as_numeric, cells)]))
    names = Description(frame.shape[1], channel_names=tuple(map(str, frame.columns)))
    return [describe(epoch, names) for epoch in epochs]


def _described(epochs: Epochs, description: Description, **form: Any) -> Epochs:
    rates = (description.sfreq,) if description.sfreq else ()
    return replace(epochs, description=description, rates=rates, **form)


def _warn_of_layout(X: Any, epochs: Epochs, own: Description | None) -> None:
    n_times = int(epochs.lengths.max())
    if epochs.is_table:
        warn_of_table(X, len(epochs), n_times)
    elif not (own and own.channel_names):
        warn_if_transposed(epochs.n_channels, n_times, "Each epoch")


def _from_array(array: Array) -> Epochs:
    if array.ndim == 1 and array.size:
        raise ValueError(
            f"X is a 1-D array of {array.size} samples. Reshape your data with "
            "X.reshape(1, -1) if it is one epoch of one channel."
        )
    if array.ndim and not len(array):
        raise ValueError(f"X holds no epochs (shape={array.shape}).")
    if array.ndim not in (2, 3):
        raise ValueError(
            "X must be (n_epochs, n_channels, n_times), (n_epochs, n_times) or a list "
            f"of epochs, got {array.ndim} dimensions (shape={array.shape})."
        )
    if array.ndim == 2 and not array.size:
        raise ValueError(
            f"X has 0 feature(s) (shape={array.shape}) while a minimum of 1 is "
            "required."
        )
    if array.ndim == 2:
        return Epochs(array[:, None], Description(1), is_table=True)
    _check_not_empty(array[0], "X")
    return Epochs(array, Description(array.shape[1]))


def _check_not_empty(epoch: Array, name: str) -> None:
    if not epoch.size:
        raise ValueError(f"{name} holds no {'samples' if len(epoch) else 'channels'}.")


def _from_items(
    items: Sequence[Any], refuse: Collection[str], units: tuple[str, ...] | None = None
) -> Epochs:
    from_mne = all(map(is_mne, items))
    parts = [_read_item(item, index) for index, item in enumerate(items)]
    descriptions = [description for _, description, _ in parts]
    for index, own in enumerate(descriptions):
        if own.n_channels != descriptions[0].n_channels and not from_mne:
            raise ValueError(
                f"Epoch {index} has {own.n_channels} channels, but epoch 0 has "
                f"{descriptions[0].n_channels}. Each must be (n_channels, n_times)."
            )
    joint = agree_on(
        descriptions, "X[{}]", {*refuse, *(MNE_REFUSES if from_mne else ())}
    )
    joint = in_shared_units(joint, descriptions, units)
    data: list[Array] = []
    seams = {}
    for samples, own, own_seams in parts:
        if own_seams.size:
            seams[len(data)] = own_seams
        gains = unit_gains(own, joint)
        data.extend(samples if gains is None else samples * gains)
    if not data:
        raise ValueError("X holds no epochs.")
    epochs = Epochs(
        data,
        joint,
        from_mne=from_mne,
        numbered=not from_mne and any(map(_was_bare, items)),
        rates=tuple(dict.fromkeys(own.sfreq for own in descriptions if own.sfreq)),
        seams=seams,
    )
    _warn_of_layout(items, epochs, joint)
    return epochs


def _was_bare(item: Any) -> bool:
    return is_numbered(item) or carried_description(item) is None


def _read_item(item: Any, index: int) -> tuple[Array, Description, Array]:
    """Return one or several epochs, their description, and the seams of one."""
    no_seams = np.empty(0, int)
    if is_continuous(item):
        samples, description, seams = _read_whole(item)
        _check_not_empty(samples, f"Epoch {index}")
        return samples[None], description, seams
    if is_mne(item):
        warn_of_channels(mne_doubts(item))
        return mne_samples(item), mne_description(item), no_seams
    if hasattr(item, "columns"):
        raise ValueError(
            f"Epoch {index} is a data frame, in which time could run either way. "
            "Pass (n_channels, n_times) arrays, such as frame.to_numpy().T."
        )
    epoch, own = as_numeric(item), carried_description(item)
    if epoch.ndim not in ((2, 3) if own else (1, 2)):
        raise ValueError(
            f"Epoch {index} must be (n_channels, n_times) or (n_times,), got "
            f"shape {epoch.shape}."
        )
    epochs = epoch[(None,) * (3 - epoch.ndim)]
    if len(epochs):
        _check_not_empty(epochs[0], f"Epoch {index}")
    return epochs, own or Description(epochs.shape[1]), no_seams


def _read_whole(data: Any) -> tuple[Array, Description, Array]:
    """Return the samples of a recording's stretches, and where those meet."""
    recording = open_recording(data, doubt_layout=False)
    warn_of_doubts(recording)
    parts = [
        span_of(recording, start, stop).read() for start, stop, _ in recording.stretches
    ]
    # As an array, a recording has NaN where it is masked.
    parts = [to_float(p) if isinstance(p, np.ma.MaskedArray) else p for p in parts]
    samples = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
    seams = np.cumsum([part.shape[1] for part in parts], dtype=np.int64)[:-1]
    return samples, description_of(recording), seams


def read_series(
    x: Any, *, multichannel: bool = False, can_omit: bool = False
) -> tuple[Epochs, tuple]:
    """Read the input of a plain function, and return the shape of its leading axes.

    The last axis is time; if `multichannel`, the one before it is the channel.
    """
    if hasattr(x, "columns"):
        raise ValueError(
            "x is a data frame, in which time could run either way. Pass an array with "
            "time last, such as frame.to_numpy().T for a column for each channel."
        )
    array, own, seams = _read_any(x)
    n_core = 1 + multichannel
    if array.ndim < n_core or not array.size:
        shape = "(..., n_channels, n_times)" if multichannel else "(..., n_times)"
        raise ValueError(f"x must be a non-empty {shape} array, got {array.shape}.")
    leading = array.shape[:-n_core]
    if array.ndim == 1:
        template, data = "sample {sample}", array[None, None]
    elif array.ndim == 2 and multichannel:
        template, data = "channel {channel}, sample {sample}", array[None]
    elif array.ndim == 2:
        template, data = "row {epoch}, sample {sample}", array[:, None]
    else:
        template, data = Origin().template, array.reshape(-1, *array.shape[-2:])
    is_table = array.ndim == 2 and not multichannel
    if own is None or own.n_channels != data.shape[1]:
        description = Description(data.shape[1], own.sfreq if own else None)
    else:
        description = own
    epochs = Epochs(
        data,
        description,
        is_table,
        Origin(template=template, can_omit=can_omit),
        seams=dict.fromkeys(range(len(data)), seams) if seams.size else {},
    )
    if own is None and (multichannel or is_table):
        _warn_of_layout(array, epochs, own)
    return _described(epochs, description), leading


def _read_any(x: Any) -> tuple[Array, Description | None, Array]:
    if is_continuous(x):
        return _read_whole(x)
    if is_mne(x):
        return _read_item(x, 0)
    if isinstance(x, list | tuple) and any(map(is_continuous, x)):
        epochs = _from_items(x, ())
        epochs.refuse_gaps("this function")
        return as_numeric(epochs.data), epochs.description, np.empty(0, int)
    return as_numeric(x), carried_description(x), np.empty(0, int)


def read_one_epoch(x: Any, min_length: int = 1, needed_by: str = "x") -> Array:
    """Read and check `(n_channels, n_times)` or `(n_times,)`; return it as 2-D."""
    if hasattr(x, "columns"):  # as in a recording, a column for each channel
        warn_of_channels(column_doubts(x))
        x = as_numeric(x).T
    elif not (is_continuous(x) or carried_description(x)):
        x = as_numeric(x)
    if (n_axes := 2 if is_continuous(x) else x.ndim) not in (1, 2):
        raise ValueError(f"x must be (n_channels, n_times) or 1-D, got {x.shape}.")
    epochs, _ = read_series(x, multichannel=n_axes == 2)
    warn_of_gaps(epochs)
    epochs = replace(epochs, seams={})
    epochs.check_length(min_length, needed_by)
    epochs.check_samples(allow_nan=False)
    return next(epochs.floats())


def warn_of_gaps(epochs: Epochs) -> None:
    """Say so where the two sides of a gap are simply joined."""
    if epochs.seams:
        warn(
            "The recording has gaps, and the samples on their two sides are taken for "
            "neighbours here. Cut it with io.make_epochs."
        )
