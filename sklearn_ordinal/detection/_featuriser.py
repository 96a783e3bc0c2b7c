"""From preprocessed samples to the features of each channel in each window."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import uint64
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

from .._data._description import Description
from .._data._epoch_array import with_description
from .._data._missing import stream_without_dropouts
from .._data._opening import Signal
from .._data._recording import Recording
from .._data._samples import Origin, check_samples, to_float
from .._engine._windows import Windows, complete_windows, count_windows, spans
from .._utils import _limits
from .._utils._jit import frozen, jit
from .._utils._numbers import indices
from .._utils._parallel import run_tasks
from .._utils._typing import Array

_NANOSECONDS = 100  # for a sample, with its preprocessing, roughly


class Batch(NamedTuple):
    starts: Array  # the first sample of each window
    values: Array  # (n_windows, n_channels or 1, n_features), NaN where one is bad


def are_good(values: Array) -> Array:
    """Say which channels of which windows have all their features."""
    return ~np.isnan(values.sum(axis=2))


@jit
def _vary(x: Array, length: int, step: int) -> Array:
    """Say which windows of which channels are neither flat nor hold a NaN."""
    out = np.empty(((x.shape[1] - length) // step + 1, len(x)), np.bool_)
    for channel in range(len(x)):
        for window in range(len(out)):
            samples = x[channel, window * step :]
            moves = has_nan = False
            for t in range(uint64(length)):
                moves |= samples[t] != samples[0]
                has_nan |= np.isnan(samples[t])
            out[window, channel] = moves and not has_nan
    return out


class Featuriser(NamedTuple):
    features: Any
    n_features: int
    windows: Windows
    description: Description  # of the preprocessed recording
    per_channel: bool

    @property
    def channel_names(self) -> list[str]:
        if not self.per_channel:
            return ["all"]
        return [self.description.label(k) for k in range(self.description.n_channels)]

    def epochs(self, samples: Array, start: int = 0) -> tuple[Array, Array]:
        """Return the good windows as epochs, and which (window, channel) those are."""
        check_samples(samples[None], Origin.in_recording(start), allow_nan=True)
        floats = to_float(samples)
        views = sliding_window_view(floats, self.windows.length, axis=1)
        cut = views[:, :: self.windows.step].swapaxes(0, 1)
        good = _vary(frozen(floats), *self.windows)
        if not self.per_channel:
            good = good.all(axis=1, keepdims=True)
            return with_description(cut[good[:, 0]], self.description), good
        one_channel = Description(1, self.description.sfreq)
        return with_description(cut[good][:, None], one_channel), good

    def compute(self, samples: Array, start: int) -> Batch:
        epochs, good = self.epochs(samples, start)
        values = np.full((*good.shape, self.n_features), np.nan)
        if len(epochs):
            rows = self.features.transform(epochs)
            values[good] = rows.toarray() if sparse.issparse(rows) else rows
        return Batch(start + self.windows.step * indices(len(good)), values)

    @property
    def _windows_per_batch(self) -> int:
        room = self.description.n_channels * self.windows.extent
        return max(1, _limits.BLOCK_SIZE // room)

    def tasks(self, recording: Recording) -> Iterator[tuple["Featuriser", int, Signal]]:
        for start, span in spans(recording, self.windows, self._windows_per_batch):
            yield self, start, span

    def of_stream(self, chunks: Iterable[Array]) -> Iterator[Batch]:
        chunks = stream_without_dropouts(chunks, self.description)
        for start, samples in complete_windows(
            chunks, self.windows, self._windows_per_batch
        ):
            yield self.compute(samples, start)


def _of_span(task: tuple[Featuriser, int, Signal]) -> Batch:
    featuriser, start, span = task
    return featuriser.compute(span.read(), start)


def nanoseconds_for(recordings: Iterable[Recording]) -> float:
    return _NANOSECONDS * sum(math.prod(recording.shape) for recording in recordings)


def along(
    prepared: Sequence[tuple[Recording, Featuriser]], n_jobs: int | None
) -> Iterator[Iterator[Batch]]:
    """Yield the batches of each recording, to be used up in turn. None spans a gap.

    The spans of all are one row of tasks, so short recordings keep all workers busy.
    """
    tasks = (task for clean, featuriser in prepared for task in featuriser.tasks(clean))
    work = nanoseconds_for(clean for clean, _ in prepared)
    batches = run_tasks(_of_span, tasks, n_jobs=n_jobs, nanoseconds=work)
    for clean, featuriser in prepared:
        yield _next_windows(batches, count_windows(clean, featuriser.windows))
    next(batches, None)  # so that joblib sees the end


def _next_windows(batches: Iterator[Batch], n_windows: int) -> Iterator[Batch]:
    while n_windows:
        batch = next(batches)
        n_windows -= len(batch.starts)
        yield batch
