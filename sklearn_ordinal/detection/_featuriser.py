"""From preprocessed samples to the features of each channel in each window."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

from .._data._description import Description
from .._data._epoch_array import describe
from .._data._recording import Recording, Span
from .._data._samples import Origin, check_samples, to_float
from .._engine._spans import complete_windows, spans
from .._engine._windows import Windows
from .._utils import _limits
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
        views = sliding_window_view(to_float(samples), self.windows.length, axis=1)
        cut = views[:, :: self.windows.step].swapaxes(0, 1)
        good = cut.max(axis=-1) > cut.min(axis=-1)  # neither NaN nor flat
        if not self.per_channel:
            good = good.all(axis=1, keepdims=True)
            return describe(cut[good[:, 0]], self.description), good
        one_channel = Description(1, self.description.sfreq)
        return describe(cut[good][:, None], one_channel), good

    def compute(self, samples: Array, start: int) -> Batch:
        epochs, good = self.epochs(samples, start)
        values = np.full((*good.shape, self.n_features), np.nan)
        if len(epochs):
            rows = self.features.transform(epochs)
            values[good] = rows.toarray() if sparse.issparse(rows) else rows
        return Batch(start + self.windows.step * indices(len(good)), values)

    def _of_span(self, task: tuple[int, Span]) -> Batch:
        start, span = task
        return self.compute(span.read(), start)

    @property
    def _windows_per_batch(self) -> int:
        room = self.description.n_channels * self.windows.extent
        return max(1, _limits.BLOCK_SIZE // room)

    def along(self, recording: Recording, n_jobs: int | None) -> Iterator[Batch]:
        """Yield the windows of a recording; no batch spans a gap."""
        work = recording.shape[0] * recording.shape[1] * _NANOSECONDS
        tasks = spans(recording, self.windows, self._windows_per_batch)
        return run_tasks(self._of_span, tasks, n_jobs=n_jobs, nanoseconds=work)

    def of_stream(self, chunks: Iterable[Array]) -> Iterator[Batch]:
        for start, samples in complete_windows(
            chunks, self.windows, self._windows_per_batch, allow_nan=True
        ):
            yield self.compute(samples, start)
