"""Running an extractor along a recording, whole or as it arrives."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from .._data._chunks import Stream
from .._data._recording import Recording, description_of, nanoseconds_to_read
from .._data._samples import MissingSamplesError, Origin
from .._data._signals import Signal
from .._utils._limits import check_output_size
from .._utils._numbers import indices
from .._utils._parallel import progress, run_tasks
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
from ._windows import Block, Windows, warn_of_flat, warn_of_thinned


def _compute(extractor: Extractor, block: Block) -> Computed:
    """Give NaN where a channel lacks samples, unless the settings say to omit them."""
    try:
        return extractor(block)
    except MissingSamplesError:  # which is rare, and which the kernels find for free
        omitting = extractor.omitting()
    computed = omitting(block)._replace(is_thinned=False)  # such windows are withheld
    for places, windows in block.partly_missing():
        computed.values[..., places] = omitting.compute(windows)
    return computed


def _compute_span(
    extractor: Extractor, windows: Windows, task: tuple[int, Signal]
) -> Computed:
    start, span = task
    origin = Origin.in_recording(start, span.description)
    return _compute(extractor, Block(span.read()[None], windows, origin))


def label_columns(
    extractor: Extractor, channels: Sequence[str], windows: Windows
) -> tuple[list[str], list[tuple]]:
    """Return the columns' names, and their fields."""
    columns = list(extractor.columns(channels, windows.length))
    return names_of(columns), list(map(tuple, columns))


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
    names, columns = label_columns(extractor, channels, windows)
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
    filled, flat, is_thinned = 0, [], False
    for piece in pieces:
        values[:, filled : filled + piece.n_windows] = piece.values[0]
        filled += piece.n_windows
        flat += [channels[channel] for _, channel in piece.flat]
        is_thinned |= piece.is_thinned
    if is_thinned:
        warn_of_thinned()
    warn_of_flat(flat, extractor.harm_of_flat(n_channels))
    starts = window_starts(recording, windows)
    return course_along(recording, values.T, names, starts, windows.length, columns)


def stream(
    extractor: Extractor,
    arriving: Stream,
    windows: Windows,
    channels: Sequence[str],
) -> Iterator[TimeCourse]:
    """Yield the windows that the chunks complete."""
    n_channels = len(channels)
    check_window_length(extractor, windows)
    extractor.warn_if_unreliable(windows.length, n_channels)
    names, columns = label_columns(extractor, channels, windows)
    n_windows = extractor.windows_per_block(windows, n_channels)
    reported: set[str] = set()
    description = description_of(arriving.first)
    for start, samples in complete_windows(arriving.chunks, windows, n_windows):
        origin = Origin.in_recording(start, description)
        piece = _compute(extractor, Block(samples[None], windows, origin))
        flat = [channels[channel] for _, channel in piece.flat]
        news = [name for name in flat if name not in reported]
        warn_of_flat(news, extractor.harm_of_flat(n_channels))
        reported.update(news)
        starts = start + windows.step * indices(piece.n_windows)
        course = TimeCourse(
            piece.values[0].T, names, starts, windows.length, description.sfreq
        )
        course._columns = columns
        yield course
