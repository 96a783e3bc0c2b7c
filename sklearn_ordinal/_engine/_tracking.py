"""Running an extractor along a recording, whole or as it arrives."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from .._data._channels import name_channels
from .._data._recording import Recording, Span, nanoseconds_to_read
from .._data._samples import Origin
from .._utils._limits import check_output_size
from .._utils._numbers import indices
from .._utils._parallel import progress, run_tasks
from .._utils._typing import Array
from ._columns import names_of
from ._course import TimeCourse, course_along
from ._extraction import check_window_length
from ._extractor import Computed, Extractor
from ._spans import (
    check_long_enough,
    complete_windows,
    count_windows,
    spans,
    window_starts,
)
from ._windows import Block, Windows, warn_of_flat


def _block(samples: Array, windows: Windows, start: int) -> Block:
    return Block(samples[None], windows, Origin.in_recording(start, can_omit=True))


def _compute_span(
    extractor: Extractor, windows: Windows, task: tuple[int, Span]
) -> Computed:
    start, span = task
    return extractor(_block(span.read(), windows, start))


def label_columns(
    extractor: Extractor,
    recording: Recording,
    channels: Sequence[str],
    windows: Windows,
) -> tuple[list[str], list[tuple]]:
    """Return the columns' names, and their fields with the channels' real names."""
    columns = list(extractor.columns(channels, windows.length))
    names = names_of(columns)
    are_numbered = tuple(channels) == name_channels(None, None, len(channels))
    if are_numbered and recording.channel_names:
        columns = list(extractor.columns(recording.channel_names, windows.length))
    return names, list(map(tuple, columns))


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
    names, columns = label_columns(extractor, recording, channels, windows)
    n_windows = count_windows(recording, windows)
    check_output_size(n_windows, len(names) + 1, "Use a larger step, or stream()")
    extractor.warn_if_unreliable(windows.length, n_channels)

    work = n_windows * n_channels * extractor.nanoseconds(windows)
    pieces = run_tasks(
        partial(_compute_span, extractor, windows),
        spans(recording, windows, extractor.windows_per_block(windows, n_channels)),
        n_jobs=n_jobs,
        nanoseconds=work + nanoseconds_to_read(recording),
    )
    pieces = progress(
        pieces,
        total=n_windows,
        unit="window",
        verbose=verbose,
        size=lambda piece: piece.n_windows,
    )
    values = np.empty((len(names), n_windows))
    filled, flat = 0, []
    for piece in pieces:
        values[:, filled : filled + piece.n_windows] = piece.values[0]
        filled += piece.n_windows
        flat += [channels[channel] for _, channel in piece.flat]
    warn_of_flat(flat, extractor.harm_of_flat(n_channels))
    starts = window_starts(recording, windows)
    return course_along(recording, values.T, names, starts, windows.length, columns)


def stream(
    extractor: Extractor,
    chunks: Iterable[Array],
    windows: Windows,
    channels: Sequence[str],
    first: Recording,
) -> Iterator[TimeCourse]:
    """Yield the windows that `chunks` complete."""
    n_channels = len(channels)
    check_window_length(extractor, windows)
    extractor.warn_if_unreliable(windows.length, n_channels)
    names, columns = label_columns(extractor, first, channels, windows)
    n_windows = extractor.windows_per_block(windows, n_channels)
    reported: set[str] = set()
    for start, samples in complete_windows(
        chunks, windows, n_windows, allow_nan=extractor.allow_nan
    ):
        piece = extractor(_block(samples, windows, start))
        flat = [channels[channel] for _, channel in piece.flat]
        news = [name for name in flat if name not in reported]
        warn_of_flat(news, extractor.harm_of_flat(n_channels))
        reported.update(news)
        starts = start + windows.step * indices(piece.n_windows)
        course = TimeCourse(
            piece.values[0].T, names, starts, windows.length, first.sfreq
        )
        course._columns = columns
        yield course
