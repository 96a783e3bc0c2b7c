"""Cutting recordings into labelled epochs."""

from collections.abc import Iterator
from numbers import Number
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._data._recording import Recording, check_alike
from .._data._samples import Origin, check_samples, may_round, to_float
from .._data._timeline import to_seconds
from .._engine._spans import check_long_enough, count_windows, spans
from .._engine._windows import require_windows
from .._utils import _limits
from .._utils._params import check_int, check_real, is_sequence
from .._utils._typing import Array
from ._labels import make_labellers


class LabelledEpochs(NamedTuple):
    """Epochs with their labels, groups and start times.

    Attributes
    ----------
    X : EpochArray of shape (n_epochs, n_channels, window)
        The samples, with their rate, channel names and units.
    y : ndarray of shape (n_epochs,)
        The label of each epoch.
    groups : ndarray of shape (n_epochs,)
        The group of each epoch, for a cross-validation splitter.
    times : ndarray of shape (n_epochs,)
        Each epoch's start in its recording: in seconds, or without a rate in samples.
    """

    X: Array
    y: Array
    groups: Array
    times: Array


def make_epochs(
    recordings: Any,
    window: int,
    step: int | None = None,
    *,
    groups: Any = None,
    events: Any = None,
    min_overlap: float = 0.5,
    sfreq: float | None = None,
) -> LabelledEpochs:
    """Cut one or several recordings into epochs.

    No epoch spans a gap. The epochs of one gapless recording are read-only views of
    its samples, so overlap costs no memory. Neighbouring epochs are alike: always
    cross-validate with `groups`.

    Parameters
    ----------
    recordings : recording or list of recordings
        Arrays of shape (n_channels, n_times), data frames, `mne.io.Raw` or
        `Recording` objects, all with the same channels and rate.
    window : int
        Samples in an epoch.
    step : int, default=None
        Samples from one epoch to the next; by default `window`.
    groups : sequence, default=None
        One value for each recording, such as its patient; by default its index.
    events : str, list of str, dict or intervals, default=None
        What `y` says. By default it is the text of the annotation that covers the
        epoch, or "". One or several texts give 1 within such annotations and 0
        elsewhere; a dict maps texts to other integers. `(start, stop)` intervals in
        seconds give 1 and 0 too; with several recordings, pass a list for each.
    min_overlap : float, default=0.5
        The share of an epoch that events must cover to label it; 0 means any part.
        Of several labels, the one that covers most wins.
    sfreq : float, default=None
        Sampling rate in Hz, where the recordings carry none.

    Returns
    -------
    X, y, groups, times : LabelledEpochs
        A named tuple.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.io import make_epochs
    >>> eeg = np.zeros((19, 1000))
    >>> X, y, groups, times = make_epochs(eeg, 200, events=[(4, 7)], sfreq=100)
    >>> X.shape, y, times
    ((5, 19, 200), array([0, 0, 1, 1, 0]), array([0., 2., 4., 6., 8.]))
    """
    cutter = _Cutter(recordings, window, step, groups, events, min_overlap, sfreq)
    first, windows = cutter.recordings[0], cutter.windows
    remedy = "Use a larger step, or iter_epochs"
    if len(cutter.recordings) == len(first.stretches) == 1:
        if not isinstance(first._source, np.ndarray):
            _limits.check_size(
                8 * first.shape[0] * first.shape[1], "The recording", remedy
            )
        return next(cutter.batches(count_windows(first, windows)))

    n_epochs = sum(count_windows(r, windows) for r in cutter.recordings)
    _limits.check_output_size(n_epochs, first.shape[0] * windows.length, remedy)
    X = np.empty((n_epochs, first.shape[0], windows.length))
    descriptions, filled = [], 0
    for epochs, *description in cutter.batches(None):
        if may_round(epochs.dtype):
            check_samples(epochs, Origin(epoch=filled), allow_nan=True)
        X[filled : filled + len(epochs)] = epochs
        filled += len(epochs)
        descriptions.append(description)
    return LabelledEpochs(X, *map(np.concatenate, zip(*descriptions, strict=True)))


def iter_epochs(
    recordings: Any,
    window: int,
    step: int | None = None,
    *,
    groups: Any = None,
    events: Any = None,
    min_overlap: float = 0.5,
    sfreq: float | None = None,
    batch_size: int | None = None,
) -> Iterator[LabelledEpochs]:
    """Yield the epochs of `make_epochs` in batches, reading only as much as needed.

    The parameters are those of `make_epochs`, and `batch_size`: the most epochs in a
    batch, by default about two million samples' worth. A batch comes from a single
    recording.
    """
    cutter = _Cutter(recordings, window, step, groups, events, min_overlap, sfreq)
    return cutter.batches(
        None if batch_size is None else check_int(batch_size, "batch_size")
    )


class _Cutter:
    """The checked arguments of `make_epochs`."""

    def __init__(
        self,
        recordings: Any,
        window: Any,
        step: Any,
        groups: Any,
        events: Any,
        min_overlap: Any,
        sfreq: Any,
    ) -> None:
        self.windows = require_windows(window, step)
        self.min_overlap = check_real(min_overlap, "min_overlap", 0, 1, closed=True)
        self.recordings = _check_recordings(recordings, sfreq, self.windows.length)
        self.groups = _check_groups(groups, len(self.recordings))
        self.labellers = make_labellers(events, self.recordings)
        timed = any(any(labeller.events) for labeller in self.labellers)
        if timed and self.recordings[0].sfreq is None:
            raise ValueError(
                "Events are in seconds, so the rate is needed: pass sfreq=."
            )

    def batches(self, size: int | None) -> Iterator[LabelledEpochs]:
        length, step = self.windows
        for index, recording in enumerate(self.recordings):
            fitting = _limits.BLOCK_SIZE // (recording.shape[0] * max(length, step))
            rate = recording.sfreq or 1.0
            for start, span in spans(recording, self.windows, size or max(1, fitting)):
                samples = span.read()
                if isinstance(samples, np.ma.MaskedArray):
                    check_samples(samples[None], Origin(sample=start), allow_nan=True)
                    samples = to_float(samples)
                X = sliding_window_view(samples, length, axis=1)[:, ::step].swapaxes(
                    0, 1
                )
                starts = start + step * np.arange(len(X))
                times = to_seconds(starts, rate, recording.stretches)
                y = self.labellers[index](times, length / rate, self.min_overlap)
                yield LabelledEpochs(X, y, self.groups[[index] * len(X)], times)


def _check_recordings(given: Any, sfreq: Any, length: int) -> list[Recording]:
    # A list of lists of numbers is one recording, as an array of its shape would be.
    several = isinstance(given, list | tuple) and not any(
        isinstance(item, list | tuple | Number) for item in given
    )
    recordings = [
        Recording(item, sfreq=sfreq) for item in (given if several else [given])
    ]
    if not recordings:
        raise ValueError("recordings is empty.")
    known = max(range(len(recordings)), key=lambda i: bool(recordings[i].channel_names))
    for index, recording in enumerate(recordings):
        check_long_enough(recording, length, f"recording {index}")
        check_alike(
            recording, recordings[known], f"Recording {index}", f"recording {known}"
        )
        if (recording.sfreq is None) != (recordings[known].sfreq is None):
            raise ValueError(
                "Only some recordings carry a rate: pass sfreq= for the rest."
            )
    return recordings


def _check_groups(groups: Any, n_recordings: int) -> Array:
    if groups is None:
        return np.arange(n_recordings)
    values = np.asarray(groups if is_sequence(groups) else [groups])
    if values.shape != (n_recordings,):
        raise ValueError(
            f"groups must hold one value for each of the {n_recordings} recording(s), "
            f"got shape {values.shape}."
        )
    return values
