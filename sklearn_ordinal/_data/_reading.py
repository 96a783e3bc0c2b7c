"""Every accepted form of an estimator's `X` or a function's `x`, read into `Epochs`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._utils._messages import listing
from .._utils._typing import Array
from ._description import (
    Description,
    agree_on,
    in_shared_units,
    one_rate,
    refuse_channels,
    unit_gains,
)
from ._epoch_array import (
    EpochArray,
    carried_description,
    carried_subjects,
    gaps_of,
    is_screened,
    with_description,
)
from ._epochs import Epochs
from ._layouts import refuse_other_tables, refuse_several_series, refuse_transposed
from ._missing import masked_as_nan, without_dropouts
from ._opening import is_continuous, open_recording, refuse_doubtful_channels, signal_of
from ._recording import Recording, description_of, subjects_at
from ._samples import IN_A_RECORDING, Origin, as_numeric, to_float
from ._sources import is_epochs, is_mne, mne_description, mne_doubts, mne_samples
from ._subjects import for_each_epoch, join_subjects


def read_epochs(
    X: Any, advice: str = "", units: tuple[str, ...] | None = None, sfreq: Any = None
) -> Epochs:
    """Check the form of `X`, and put NaN wherever it has no signal.

    Its values are checked block by block, when read. `advice` says what else can be
    done with a recording, and `sfreq` is a declared rate. Members of a list that are
    in unlike units are converted to `units`, or else to those of the first.
    """
    if is_continuous(X):
        raise ValueError(
            f"X is one continuous {type(X).__name__}, not epochs. Cut it with "
            f"io.make_epochs{advice}, or pass [X] to take it as one epoch."
        )
    items = as_items(X)
    epochs = _read_one(X) if items is None else read_list(items, units)
    epochs = replace(epochs, description=epochs.description.declaring(sfreq))
    return epochs if is_screened(X) else epochs.without_dropouts()


def _read_one(X: Any) -> Epochs:
    if is_mne(X):
        epochs = read_mne(X)
        return replace(
            _from_array(np.asarray(epochs.data)), description=epochs.description
        )
    if hasattr(X, "columns"):
        refuse_other_tables(X)
    epochs, carried = _from_array(as_numeric(X)), carried_description(X)
    if carried is None:
        refuse_transposed_epochs(epochs)
        return epochs
    epochs = replace(epochs, subjects=subjects_of(X))
    if not epochs.is_table:
        return replace(epochs, description=carried)
    if carried.n_channels > 1 and carried.channel_names:
        raise ValueError(
            f"X is one epoch of {carried.n_channels} channels, but the rows of a 2-D X "
            "are epochs. Pass X[None], or cut it with io.make_epochs."
        )
    if (gaps := gaps_of(X)) is not None and len(gaps) > 1:
        raise ValueError("X is a slice of a recording with gaps. Pass [X].")
    return replace(epochs, description=carried.of_rows())


def subjects_of(X: Any) -> Array | None:
    """Return the subject of each epoch, if all carry one. No sample is read."""
    if isinstance(X, EpochArray):
        return for_each_epoch(carried_subjects(X), len(X))
    if isinstance(X, Iterator) or hasattr(X, "columns"):
        return None
    items = as_items(X)
    if not items or _subjects_of_member(items[0]) is None:
        return None
    return join_subjects(list(map(_subjects_of_member, items)))


def _subjects_of_member(item: Any) -> Array | None:
    if isinstance(item, Recording):
        return for_each_epoch(subjects_at(item, 0), 1)
    subjects = carried_subjects(item)
    if subjects is None or (item.ndim == 2 and subjects.ndim):
        return None
    return for_each_epoch(subjects, len(item) if item.ndim == 3 else 1)


def as_rows(X: Any) -> Any:
    """Return `X` with one entry for each epoch, so that folds can be taken from it."""
    if is_continuous(X) or not (hasattr(X, "shape") or hasattr(X, "__len__")):
        raise TypeError(
            f"X must hold an entry for each epoch, got a {type(X).__name__}. Cut a "
            "recording with io.make_epochs, and turn a generator into a list."
        )
    if is_mne(X):
        epochs = read_mne(X)
        return with_description(np.asarray(epochs.data), epochs.description)
    if isinstance(X, list | tuple) and any(map(_holds_epochs, X)):
        return [row for x in X for row in (as_rows(x) if _holds_epochs(x) else [x])]
    return masked_as_nan(X)


def _holds_epochs(item: Any) -> bool:
    if isinstance(item, EpochArray):
        return item.ndim == 3
    return is_mne(item) and is_epochs(item)


def count_rows(X: Any) -> int:
    return int(X.shape[0]) if hasattr(X, "shape") else len(X)


def as_items(X: Any) -> Sequence[Any] | None:
    """Return the members of `X` if they must be read one by one."""
    if is_mne(X):  # its epochs are an iterator too
        return None
    if isinstance(X, Iterator):
        items = list(X)
        if not items:
            raise ValueError("X holds no epochs. A generator can be read only once.")
        return items
    if columns_of_series(X):
        return _from_nested_frame(X)
    if getattr(X, "dtype", None) == np.dtype(object) and getattr(X, "ndim", 0) == 1:
        items = list(X)
        return items if items and not np.isscalar(items[0]) else None
    if not (isinstance(X, list | tuple) and X):
        return None
    if any(getattr(x, "ndim", 0) > 0 or is_mne(x) or is_continuous(x) for x in X):
        return X
    # Nested lists of numbers are one array, unless their lengths differ.
    return X if len({np.shape(item) for item in X}) > 1 else None


def columns_of_series(X: Any) -> list[Any]:
    """Return the titles of a data frame's columns that hold a series in each cell."""
    is_frame = hasattr(X, "columns") and (hasattr(X, "iloc") or hasattr(X, "row"))
    if not (is_frame and len(X)):
        return []
    cells = zip(X.columns, X.iloc[0] if hasattr(X, "iloc") else X.row(0), strict=True)
    return [
        title
        for title, cell in cells
        if hasattr(cell, "__len__") and np.ndim(cell) == 1
    ]


def _from_nested_frame(frame: Any) -> list[Array]:
    """Read a row for each epoch and a column for each channel, with a series a cell."""
    series = columns_of_series(frame)
    if others := [title for title in frame.columns if title not in series]:
        raise ValueError(
            f"The column(s) {listing(others)} of X hold no series. Drop them, or send "
            "them elsewhere with a ColumnTransformer."
        )
    rows = frame.to_numpy() if hasattr(frame, "iloc") else frame.iter_rows()
    epochs = []
    for index, cells in enumerate(rows):
        if len({np.shape(cell) for cell in cells}) > 1:
            raise ValueError(f"The series in row {index} of X differ in length.")
        epochs.append(as_numeric([as_numeric(cell) for cell in cells]))
    names = Description(frame.shape[1], channel_names=tuple(map(str, frame.columns)))
    return [with_description(epoch, names) for epoch in epochs]


def refuse_transposed_epochs(epochs: Epochs) -> None:
    n_times = int(epochs.lengths.max())
    refuse_transposed(epochs.n_channels, n_times, "Each epoch", "EpochArray")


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


def read_list(items: Sequence[Any], units: tuple[str, ...] | None = None) -> Epochs:
    members = [_read_member(item, index) for index, item in enumerate(items)]
    descriptions = [member.description for member in members]
    are_bare = not any(map(declares_layout, items))
    if are_bare:
        _check_channel_counts(descriptions)
    joint = agree_on(descriptions, "X[{}]")
    joint = in_shared_units(joint, descriptions, units)

    data: list[Array] = []
    seams = {}
    for member in members:
        if member.seams:  # then it is a recording, and so one epoch
            seams[len(data)] = member.seams[0]
        gains = unit_gains(member.description, joint)
        data.extend(member.data if gains is None else member.data * gains)
    if not data:
        raise ValueError("X holds no epochs.")
    epochs = Epochs(data, joint, seams=seams, subjects=subjects_of(items))
    if are_bare:
        refuse_transposed_epochs(epochs)
    return epochs


def declares_layout(item: Any) -> bool:
    return is_mne(item) or isinstance(item, Recording | EpochArray)


def _check_channel_counts(descriptions: Sequence[Description]) -> None:
    expected = descriptions[0].n_channels
    for index, description in enumerate(descriptions):
        if description.n_channels != expected:
            raise ValueError(
                f"Epoch {index} has {description.n_channels} channels, but epoch 0 has "
                f"{expected}. Each must be (n_channels, n_times)."
            )


def _read_member(item: Any, index: int) -> Epochs:
    """Read one member of a list as (n_epochs, n_channels, n_times)."""
    if is_continuous(item) or (gaps_of(item) is not None and item.ndim == 2):
        member = read_whole_recording(item)
        _check_not_empty(member.data[0], f"Epoch {index}")
        return member
    if is_mne(item):
        return read_mne(item)
    if hasattr(item, "columns"):
        raise ValueError(
            f"Epoch {index} is a data frame, in which time could run either way. "
            "Pass (n_channels, n_times) arrays, such as frame.to_numpy().T."
        )
    samples = as_numeric(item)
    carried = carried_description(item)
    if samples.ndim not in ((2, 3) if carried else (1, 2)):
        raise ValueError(
            f"Epoch {index} must be (n_channels, n_times) or (n_times,), got "
            f"shape {samples.shape}."
        )
    while samples.ndim < 3:
        samples = samples[None]
    if len(samples):
        _check_not_empty(samples[0], f"Epoch {index}")
    return Epochs(samples, carried or Description(samples.shape[1]))


def read_mne(epochs: Any) -> Epochs:
    refuse_channels(mne_doubts(epochs))
    return Epochs(mne_samples(epochs), mne_description(epochs))


def read_whole_recording(data: Any) -> Epochs:
    """Join the samples of a recording's stretches into one epoch."""
    recording = open_recording(data)
    refuse_doubtful_channels(recording)
    parts = []
    for stretch in recording.stretches:
        part = signal_of(recording, stretch.start, stretch.stop).read()
        # As an array, a recording has NaN where it is masked.
        parts.append(to_float(part) if isinstance(part, np.ma.MaskedArray) else part)
    samples = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
    ends = np.cumsum([part.shape[1] for part in parts], dtype=np.int64)
    return Epochs(
        samples[None],
        description_of(recording),
        seams={0: ends[:-1]} if parts[1:] else {},
    )


def read_series(
    x: Any, *, multichannel: bool = False, can_omit: bool = False
) -> Epochs:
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
        leading=array.shape[:-n_core_axes],
        seams={} if seams is None else dict.fromkeys(range(len(data)), seams),
    )
    if carried is None and not is_table:
        refuse_transposed_epochs(epochs)
    return epochs


def rate_of(x: Any) -> float | None:
    """Return the one sampling rate that `x` carries, without reading it."""
    if is_mne(x):
        return x.info["sfreq"]
    if isinstance(x, list | tuple) and x and not np.isscalar(x[0]):
        return one_rate(map(rate_of, x))
    return getattr(x, "sfreq", None)


def _read_any(x: Any) -> tuple[Array, Description | None, Array | None]:
    """Return the samples, what `x` says of them, and where gaps were."""
    if is_continuous(x) or (gaps_of(x) is not None and x.ndim == 2):
        whole = read_whole_recording(x)
        return whole.data[0], whole.description, whole.seams.get(0)
    if is_mne(x):
        epochs = read_mne(x)
        return np.asarray(epochs.data), epochs.description, None
    if isinstance(x, list | tuple) and x and np.iterable(x[0]):
        _refuse_unequal_shapes(x)
    if isinstance(x, list | tuple) and any(map(declares_layout, x)):
        epochs = read_list(x)
        epochs.refuse_gaps("this function")
        samples = as_numeric(epochs.data)
        keep_their_axis = all(getattr(member, "ndim", 2) == 3 for member in x)
        if keep_their_axis:
            samples = samples.reshape(len(x), -1, *samples.shape[1:])
        return samples, epochs.description, None
    return as_numeric(x), carried_description(x), None


def _refuse_unequal_shapes(members: Sequence[Any]) -> None:
    shapes = {np.shape(member) for member in members if not is_mne(member)}
    if len(shapes) > 1:
        raise ValueError(
            f"x holds series of different shapes, such as {min(shapes)} and "
            f"{max(shapes)}. Call the function on each, or use an estimator."
        )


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
    epochs = read_series(x, multichannel=n_axes == 2)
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
