"""Running an extractor along a recording, whole or as it arrives."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from .._data._recording import Recording, Span
from .._data._samples import Origin, check_samples, to_float
from .._utils._limits import check_output_size
from .._utils._numbers import indices
from .._utils._parallel import progress, run_tasks
from .._utils._typing import Array
from ._course import TimeCourse, course_along
from ._extraction import check_window_length
from ._extractor import Computed, Extractor
from ._spans import check_long_enough, count_windows, spans, window_starts
from ._windows import Block, Windows, warn_of_flat


def _origin(sample: int) -> Origin:
    return Origin(0, sample, "channel {channel}, sample {sample}", can_omit=True)


def _compute_span(
    extractor: Extractor, windows: Windows, task: tuple[int, Span]
) -> Computed:
    start, span = task
    return extractor(Block(span.read()[None], windows, _origin(start)))


def time_course(
    extractor: Extractor,
    recording: Recording,
    windows: Windows,
    channels: Sequence[str],
    *,
    n_jobs: int | None,
    verbose: bool,
) -> TimeCourse:
    n_channels = recording.shape[0]
    check_window_length(extractor, windows)
    check_long_enough(recording, windows.length, "the recording")
    names = extractor.column_names(channels, windows.length)
    n_windows = count_windows(recording, windows)
    check_output_size(n_windows, len(names) + 1, "Use a larger step, or stream()")
    extractor.warn_if_unreliable(windows.length, n_channels)

    pieces = run_tasks(
        partial(_compute_span, extractor, windows),
        spans(recording, windows, extractor.windows_per_block(windows, n_channels)),
        n_jobs=n_jobs,
        nanoseconds=n_windows * n_channels * extractor.nanoseconds(windows),
    )
    values, filled = np.empty((len(names), n_windows)), 0
    flat: list[tuple[int, int]] = []
    for piece in progress(
        pieces, total=n_windows, unit="window", verbose=verbose, size=_n_windows
    ):
        values[:, filled : filled + _n_windows(piece)] = piece.noting(flat)[0]
        filled += _n_windows(piece)
    warn_of_flat((channels[c] for _, c in flat), extractor.harm_of_flat(n_channels))
    starts = window_starts(recording, windows)
    return course_along(recording, values.T, names, starts, windows.length)


def _n_windows(piece: Computed) -> int:
    return piece.values.shape[2]


def stream(
    extractor: Extractor,
    chunks: Iterable[Array],
    windows: Windows,
    channels: Sequence[str],
    sfreq: float | None,
) -> Iterator[TimeCourse]:
    """Yield the windows that `chunks` complete."""
    n_channels = len(channels)
    check_window_length(extractor, windows)
    extractor.warn_if_unreliable(windows.length, n_channels)
    names = extractor.column_names(channels, windows.length)
    piece_size = extractor.windows_per_block(windows, n_channels) * windows.step
    pending: list[Array] = []  # the samples from `start` on
    start = received = 0
    reported: set[str] = set()
    for chunk in chunks:
        for offset in range(0, chunk.shape[1], piece_size):
            piece = chunk[:, offset : offset + piece_size]
            check_samples(piece[None], _origin(received), allow_nan=extractor.allow_nan)
            # A copy, since acquisition loops refill one buffer.
            pending.append(to_float(piece)[:, max(0, start - received) :].copy())
            received += piece.shape[1]
            if count := windows.count(received - start):
                samples = np.concatenate(pending, axis=1)
                _, values, flat = extractor(
                    Block(samples[None], windows, _origin(start))
                )
                new = [channels[c] for _, c in flat if channels[c] not in reported]
                warn_of_flat(new, extractor.harm_of_flat(n_channels))
                reported.update(new)
                starts = start + windows.step * indices(count)
                yield TimeCourse(values[0].T, names, starts, windows.length, sfreq)
                pending = [samples[:, count * windows.step :]]
                start += count * windows.step
