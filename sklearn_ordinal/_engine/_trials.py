"""The event-related course: each window over all trials, on the epochs' time axis."""

from functools import partial
from typing import Any

import numpy as np

from .._data._epoch_array import with_description
from .._data._epochs import Epochs
from .._data._mne import is_epochs, is_mne
from .._data._recording import Recording
from .._data._samples import to_float
from .._utils._limits import check_output_size
from .._utils._numbers import indices
from .._utils._parallel import run_tasks
from .._utils._typing import Array
from ._extraction import check_lengths
from ._extractor import Extractor
from ._windows import Block, Windows, warn_of_flat


def are_trials(X: Any) -> bool:
    if is_mne(X):
        return is_epochs(X)
    if isinstance(X, list | tuple) and X:
        return is_mne(X[0]) or isinstance(X[0], Recording) or np.ndim(X[0]) == 2
    return getattr(X, "ndim", 0) == 3


def time_axis_of(X: Any, epochs: Epochs) -> Recording:
    """Return a recording without samples that is like one of the epochs."""
    if epochs.lengths.min() != epochs.lengths.max():
        raise ValueError(
            "An event-related course needs equally long epochs, but they have "
            f"{epochs.lengths.min()} to {epochs.lengths.max()} samples. For several "
            "recordings, call time_course on each."
        )
    epochs.refuse_gaps("an event-related course")
    members = X if isinstance(X, list | tuple) else [X]
    onsets = {round(float(one.times[0]), 9) for one in members if is_mne(one)} or {0.0}
    if len(onsets) > 1:
        raise ValueError(f"The epochs begin at different times: {sorted(onsets)} s.")
    n_times, description = int(epochs.lengths[0]), epochs.description
    blank = with_description(
        np.broadcast_to(0.0, (epochs.n_channels, n_times)), description
    )
    return Recording(blank, stretches=[(0, n_times, onsets.pop())])


def over_trials(
    extractor: Extractor, epochs: Epochs, windows: Windows, n_jobs: int | None
) -> tuple[Array, Array]:
    """Return (n_windows, n_columns) values, and each window's first sample."""
    check_lengths(extractor, epochs, windows)
    epochs.check_samples(allow_nan=True)
    extractor = extractor.omitting()  # the other trials stand in for a missing one
    n_trials, n_times = len(epochs), int(epochs.lengths[0])
    n_windows = windows.count(n_times)
    n_columns = extractor.n_columns(epochs.n_channels, windows.length)
    check_output_size(n_windows, n_columns, "Use a larger step")
    n_pooled = n_trials if extractor.pools_trials else 1
    extractor.warn_if_unreliable(windows.length * n_pooled, epochs.n_channels)

    # Each window is copied, as if none overlapped.
    copied = Windows(windows.length, windows.length)
    per_block = extractor.windows_per_block(copied, n_trials * epochs.n_channels)
    blocks = (
        Block(
            np.ma.stack([x[:, start:stop] for x in epochs.data])
            if isinstance(epochs.data, list)
            else epochs.data[:, :, start:stop],
            windows,
            epochs.origin_at(sample=start),
        )
        for start, stop in windows.spans(n_times, per_block)
    )
    work = n_windows * n_trials * epochs.n_channels * extractor.nanoseconds(copied)
    compute = partial(_of_block, extractor)
    parts, flat = [], []
    for values, flat_series in run_tasks(
        compute, blocks, n_jobs=n_jobs, nanoseconds=work
    ):
        parts.append(values)
        flat += flat_series
    warn_of_flat(epochs.labels(flat), extractor.harm_of_flat(epochs.n_channels))
    return np.hstack(parts).T, windows.step * indices(n_windows)


def _of_block(extractor: Extractor, block: Block) -> tuple[Array, list]:
    block = block._replace(samples=to_float(block.samples))
    return extractor.over_trials(block), extractor.flat_series(block)
