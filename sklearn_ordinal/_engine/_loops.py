"""Running an extractor: over epochs, along a recording or a stream, and over trials."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, groupby
from typing import Any

import numpy as np

from .._data._epoch_array import with_description
from .._data._epochs import Epochs
from .._data._opening import Signal, Stream
from .._data._recording import Recording, description_of, nanoseconds_to_read
from .._data._samples import MissingSamplesError, Origin, to_float
from .._data._sources import is_epochs, is_mne
from .._utils._limits import check_output_size
from .._utils._numbers import fill, indices
from .._utils._parallel import progress, run_tasks
from .._utils._typing import Array
from ._columns import names_of
from ._course import TimeCourse, course_along
from ._extractor import Computed, Extractor
from ._windows import (
    Block,
    Windows,
    check_long_enough,
    complete_windows,
    count_windows,
    spans,
    warn_of_flat,
    warn_of_thinned,
    window_starts,
)

SUMMARIES = ("mean", "std", "min", "max", "median")


class _Doubts:
    """Gathers what the blocks found, so that it is warned of once."""

    def __init__(self) -> None:
        self.flat: list[tuple[int, int]] = []  # epoch and channel
        self.is_thinned = False

    def note(self, result: Computed) -> Array:
        self.flat += result.flat
        self.is_thinned |= result.is_thinned
        return result.values

    def warn(
        self, flat_names: list[str], extractor: Extractor, n_channels: int
    ) -> None:
        if self.is_thinned:
            warn_of_thinned()
        warn_of_flat(flat_names, extractor.harm_of_flat(n_channels))


def check_window_length(extractor: Extractor, windows: Windows) -> None:
    minimum, needed_by = extractor.min_length()
    if windows.length < minimum:
        raise ValueError(
            f"{needed_by} needs at least {minimum} samples, but "
            f"window={windows.length}."
        )


def check_lengths(extractor: Extractor, epochs: Epochs, windows: Windows | None) -> int:
    """Refuse windows or epochs that are too short; return the shortest window."""
    if windows is None:
        epochs.check_length(*extractor.min_length())
        return int(epochs.lengths.min())
    check_window_length(extractor, windows)
    epochs.check_length(windows.length, f"window={windows.length}")
    return windows.length


def extract(
    extractor: Extractor,
    epochs: Epochs,
    windows: Windows | None = None,
    summaries: Sequence[str] | None = None,
    *,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> Array:
    """Return (n_epochs, n_columns, n_summaries), or n_windows without `summaries`."""
    check_lengths(extractor, epochs, windows)
    if epochs.seams and windows is None:
        extractor, epochs = extractor.across_gaps(epochs)
    elif not summaries:
        epochs.refuse_gaps("a column for each window", ", or set summary=")
    longest = int(epochs.lengths.max())
    largest = windows or Windows(longest, longest)
    n_columns = extractor.n_columns(epochs.n_channels, largest.length)
    depth = len(summaries) if summaries else largest.count(longest)
    check_output_size(
        len(epochs), n_columns * depth, "Use a summary, a larger step or fewer epochs"
    )

    results = run_tasks(
        extractor if windows else partial(_of_whole_epochs, extractor),
        _blocks(extractor, epochs, windows),
        n_jobs=n_jobs,
        nanoseconds=epochs.size / largest.step * extractor.nanoseconds(largest),
    )
    results = progress(
        results,
        total=_count_windows(epochs, windows),
        unit="window",
        verbose=verbose,
        size=lambda result: len(result.values) * result.n_windows,
    )
    out = np.empty((len(epochs), n_columns, depth))
    doubts = _Doubts()
    # A long epoch comes in several results, which follow each other.
    for first, group in groupby(results, lambda result: result.first_epoch):
        pieces = iter(_summarised(map(doubts.note, group), windows, summaries))
        leading = next(pieces)
        fill(out[first : first + len(leading)], chain([leading], pieces), axis=2)
    doubts.warn(epochs.labels(doubts.flat), extractor, epochs.n_channels)
    return out


def _of_whole_epochs(extractor: Extractor, block: Block) -> Computed:
    computed = extractor(block)
    if extractor.allow_nan and np.isnan(computed.values).any():
        extractor.fill_from_the_rest(block, computed.values)
    return computed


def _count_windows(epochs: Epochs, windows: Windows | None) -> int:
    if windows is None:
        return len(epochs)
    return int(np.sum((epochs.lengths - windows.length) // windows.step + 1))


def _summarised(
    pieces: Iterable[Array], windows: Windows | None, summaries: Sequence[str] | None
) -> Iterable[Array]:
    if not summaries:
        return pieces
    if windows or "std" in summaries:
        return [summarise(pieces, summaries)]
    # One window is its own mean, minimum, maximum and median.
    return (np.repeat(values, len(summaries), axis=-1) for values in pieces)


def _blocks(
    extractor: Extractor, epochs: Epochs, windows: Windows | None
) -> Iterator[Block]:
    def windows_of(n_times: int) -> Windows:
        return windows or Windows(n_times, n_times)

    def footprint(n_times: int) -> int:
        cut = windows_of(n_times)
        return max(n_times, cut.count(n_times) * extractor.footprint(cut))

    batches = _stretches(epochs) if epochs.seams else epochs.batches(footprint)
    for origin, batch in batches:
        n_times = batch.shape[2]
        cut = windows_of(n_times)
        n_windows = extractor.windows_per_block(cut, epochs.n_channels)
        for start, stop in cut.spans(n_times, n_windows):
            moved = origin._replace(sample=origin.sample + start)
            yield Block(batch[:, :, start:stop], cut, moved)


def _stretches(epochs: Epochs) -> Iterator[tuple[Origin, Array]]:
    for index, epoch in enumerate(epochs.data):
        for start, stop in epochs.stretches(index):
            origin = epochs.origin_at(index, start)
            yield origin, epoch[None, :, start:stop]


def apply_to_series(extractor: Extractor, epochs: Epochs, trailing: tuple = ()) -> Any:
    """Compute on what `read_series` gave; `trailing` shapes the columns."""
    length = check_lengths(extractor, epochs, None)
    extractor.warn_if_unreliable(length, epochs.n_channels)
    return extract(extractor, epochs).reshape(epochs.leading + trailing)[()]


def summarise(pieces: Iterable[Array], names: Sequence[str]) -> Array:
    """Summarise windows that arrive in pieces along the last axis, skipping NaN.

    The summaries replace that axis. Only the median has to keep the pieces.
    """
    count = mean = squares = np.zeros(1)
    low = high = np.full(1, np.nan)
    kept = []
    for values in pieces:
        if "mean" in names or "std" in names:
            # The pairwise update of Chan, Golub & LeVeque.
            new_count, new_mean, new_squares = _moments(values, "std" in names)
            share = new_count / np.maximum(count + new_count, 1)
            shift = new_mean - mean
            squares = squares + new_squares + count * share * shift * shift
            mean = mean + share * shift
            count = count + new_count
        if "min" in names:
            low = np.fmin(low, np.fmin.reduce(values, axis=-1))
        if "max" in names:
            high = np.fmax(high, np.fmax.reduce(values, axis=-1))
        if "median" in names:
            kept.append(values)
    count = np.where(count > 0, count, np.nan)
    finish = {
        "mean": lambda: np.where(count > 0, mean, np.nan),
        "std": lambda: np.sqrt(squares / count),
        "min": lambda: low,
        "max": lambda: high,
        "median": lambda: _median(np.concatenate(kept, axis=-1)),
    }
    return np.stack([finish[name]() for name in names], axis=-1)


def _moments(values: Array, with_squares: bool) -> tuple[Array, Array, Array | float]:
    present = ~np.isnan(values)
    count = present.sum(axis=-1)
    mean = np.where(present, values, 0).sum(axis=-1) / np.maximum(count, 1)
    if not with_squares:
        return count, mean, 0.0
    return count, mean, np.nansum((values - mean[..., None]) ** 2, axis=-1)


def _median(values: Array) -> Array:
    empty = np.isnan(values).all(axis=-1)
    values[empty] = 0  # NumPy would warn about them
    return np.where(empty, np.nan, np.nanmedian(values, axis=-1))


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
    doubts = _Doubts()
    (values,) = fill(np.empty((1, len(names), n_windows)), map(doubts.note, pieces), 2)
    doubts.warn([channels[k] for _, k in doubts.flat], extractor, n_channels)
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
