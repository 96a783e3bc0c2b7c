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
from .._engine._spans import spans
from .._engine._windows import Windows
from .._utils import _limits
from .._utils._numbers import indices
from .._utils._parallel import run_tasks
from .._utils._typing import Array

_NANOSECONDS = 100  # for a sample, with its preprocessing, roughly


class Batch(NamedTuple):
    starts: Array  # the first sample of each window
    values: Array  # (n_windows, n_channels or 1, n_features), NaN where one is bad


class Featuriser(NamedTuple):
    features: Any
    n_features: int
    windows: Windows
    description: Description  # of the preprocessed recording
    per_channel: bool

    @property
    def channel_names(self) -> list[str]:
        own = self.description
        return (
            list(map(own.label, range(own.n_channels))) if self.per_channel else ["all"]
        )

    def epochs(self, samples: Array, start: int = 0) -> tuple[Array, Array]:
        """Return the good windows as epochs, and which (window, channel) those are."""
        origin = Origin(0, start, "channel {channel}, sample {sample}")
        check_samples(samples[None], origin, allow_nan=True)
        length, step = self.windows
        cut = sliding_window_view(to_float(samples), length, 1)[:, ::step].swapaxes(
            0, 1
        )
        good = cut.max(axis=-1) > cut.min(axis=-1)  # neither NaN nor flat
        own = self.description
        if not self.per_channel:
            good = good.all(axis=1, keepdims=True)
            return describe(cut[good[:, 0]], own), good
        return describe(cut[good][:, None], Description(1, own.sfreq)), good

    def compute(self, samples: Array, start: int) -> Batch:
        epochs, good = self.epochs(samples, start)
        values = np.full((*good.shape, self.n_features), np.nan)
        if len(epochs):
            rows = self.features.transform(epochs)
            values[good] = rows.toarray() if sparse.issparse(rows) else rows
        return Batch(start + self.windows.step * indices(len(good)), values)

    def _of_span(self, task: tuple[int, Span]) -> Batch:
        return self.compute(task[1].read(), task[0])

    @property
    def _n_windows(self) -> int:
        return max(
            1, _limits.BLOCK_SIZE // (self.description.n_channels * max(self.windows))
        )

    def along(self, recording: Recording, n_jobs: int | None) -> Iterator[Batch]:
        """Yield the windows of a recording; no batch spans a gap."""
        work = recording.shape[0] * recording.shape[1] * _NANOSECONDS
        tasks = spans(recording, self.windows, self._n_windows)
        return run_tasks(self._of_span, tasks, n_jobs=n_jobs, nanoseconds=work)

    def of_stream(self, chunks: Iterable[Array]) -> Iterator[Batch]:
        kept, start, received = np.empty((self.description.n_channels, 0)), 0, 0
        for chunk in chunks:
            kept = np.hstack([kept, np.asarray(chunk)[:, max(0, start - received) :]])
            received += chunk.shape[1]
            for first, last in self.windows.spans(kept.shape[1], self._n_windows):
                yield self.compute(kept[:, first:last], start + first)
            done = self.windows.count(kept.shape[1]) * self.windows.step
            kept, start = kept[:, done:], start + done
